//! Splits a connected piece into its biconnected blocks.

use itertools::Itertools;
use robnet_core::graph::blocks;

use super::Piece;
use crate::merging::Total;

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

    let own = |node: usize| block.demand.load(node).iter().copied().map(Total::of).collect_vec();
    let mut hanging = (0..block.node_count()).map(own).collect_vec();
    let mut all = vec![Total::default(); block.demand.width()];
    hanging.iter().for_each(|load| include(&mut all, load, 1.0));
    let mut pieces = Vec::new();
    for (index, part) in parts.iter().enumerate().rev() {
        let mut below = vec![Total::default(); all.len()];
        part.members.iter().for_each(|&node| include(&mut below, &hanging[node], 1.0));
        include(&mut hanging[part.top], &below, 1.0);
        let mut loads = all.clone();
        include(&mut loads, &below, -1.0);
        loads.extend(part.members.iter().flat_map(|&node| &hanging[node]));

        let local = |mut node: usize| {
            while home[node] != UNSEEN && home[node] > index {
                node = parts[home[node]].top;
            }
            if home[node] == index { place[node] } else { 0 }
        };
        let demand = block.demand.regrouped(part.members.len() + 1, &loads, local);
        let origins = part.edges.iter().map(|&edge| piece.origins[edge].clone()).collect();
        pieces
            .push(Piece { block: block.derived(&part.edges, |edge| block.ends_of(edge).map(local), demand), origins });
    }
    Some(pieces)
}

fn include(load: &mut [Total], other: &[Total], sign: f64) {
    load.iter_mut().zip(other).for_each(|(total, other)| total.include(other, sign));
}
