//! Splits a connected piece into its biconnected blocks.

use itertools::Itertools;
use robnet_core::graph::blocks;

use super::Piece;
use crate::demand::add_load;

const UNSEEN: usize = usize::MAX;

/// The blocks, in each of which a cut vertex stands for all that hangs off it. `None` if there is only one.
pub(super) fn split(piece: &Piece) -> Option<Vec<Piece>> {
    let block = &piece.block;
    if block.edge_count() < 2 {
        return None;
    }
    let parts = blocks(block.node_count(), &block.ends);
    if parts.len() < 2 {
        return None;
    }
    let (mut home, mut place) = (vec![UNSEEN; block.node_count()], vec![0; block.node_count()]);
    for (index, part) in parts.iter().enumerate() {
        part.members.iter().zip(1..).for_each(|(&node, at)| (home[node], place[node]) = (index, at));
    }

    let mut hanging = (0..block.node_count()).map(|node| block.demand.load(node).to_vec()).collect_vec();
    let mut pieces = Vec::new();
    for (index, part) in parts.iter().enumerate().rev() {
        let mut below = vec![0.0; block.demand.width()];
        part.members.iter().for_each(|&node| add_load(&mut below, &hanging[node], 1.0));
        add_load(&mut hanging[part.top], &below, 1.0);
        let mut loads = if block.demand.is_list() { vec![0.0; below.len()] } else { block.demand.total().to_vec() };
        add_load(&mut loads, &below, -1.0);
        loads.extend(part.members.iter().flat_map(|&node| &hanging[node]));

        let local = |mut node: usize| {
            while home[node] != UNSEEN && home[node] > index {
                node = parts[home[node]].top;
            }
            if home[node] == index { place[node] } else { 0 }
        };
        let demand = block.demand.regrouped(part.members.len() + 1, loads, local);
        let ends = part.edges.iter().map(|&edge| block.ends_of(edge).map(|end| local(end) as u32)).collect();
        let costs = part.edges.iter().map(|&edge| block.costs[edge]).collect();
        let origins = part.edges.iter().map(|&edge| piece.origins[edge].clone()).collect();
        pieces.push(Piece { block: block.derived(ends, costs, demand), origins });
    }
    Some(pieces)
}
