//! Splits a connected piece into its biconnected blocks.

use itertools::Itertools;

use super::Piece;
use crate::demand::add_load;

const UNSEEN: usize = usize::MAX;

/// The blocks, in each of which a cut vertex stands for all that hangs off it. `None` if there is only one.
pub(super) fn split(piece: &Piece) -> Option<Vec<Piece>> {
    let block = &piece.block;
    if block.edge_count() < 2 {
        return None;
    }
    let (order, parent, opens) = depth_first(piece);
    // A node belongs to the block of the edge to its parent, which is named after its first node.
    let mut home = vec![UNSEEN; order.len()];
    let mut tops = Vec::new();
    let mut members: Vec<Vec<usize>> = Vec::new();
    let (mut place, mut rank) = (vec![0; order.len()], vec![0; order.len()]);
    for (at, &node) in order.iter().enumerate().skip(1) {
        if opens[node] {
            tops.push(parent[node]);
            members.push(Vec::new());
        }
        home[node] = if opens[node] { tops.len() - 1 } else { home[parent[node]] };
        members[home[node]].push(node);
        (place[node], rank[node]) = (members[home[node]].len(), at);
    }
    if tops.len() < 2 {
        return None;
    }
    let mut edges = vec![Vec::new(); tops.len()];
    for edge in 0..block.edge_count() {
        let [a, b] = block.ends_of(edge);
        edges[home[if rank[a] > rank[b] { a } else { b }]].push(edge);
    }

    let mut hanging = (0..order.len()).map(|node| block.demand.load(node).to_vec()).collect_vec();
    let mut pieces = Vec::new();
    for index in (0..tops.len()).rev() {
        let mut below = vec![0.0; block.demand.width()];
        members[index].iter().for_each(|&node| add_load(&mut below, &hanging[node], 1.0));
        add_load(&mut hanging[tops[index]], &below, 1.0);
        let mut loads = if block.demand.is_list() { vec![0.0; below.len()] } else { block.demand.total().to_vec() };
        add_load(&mut loads, &below, -1.0);
        loads.extend(members[index].iter().flat_map(|&node| &hanging[node]));

        let local = |mut node: usize| {
            while home[node] != UNSEEN && home[node] > index {
                node = tops[home[node]];
            }
            if home[node] == index { place[node] } else { 0 }
        };
        let demand = block.demand.regrouped(members[index].len() + 1, loads, local);
        let ends = edges[index].iter().map(|&edge| block.ends_of(edge).map(|end| local(end) as u32)).collect();
        let costs = edges[index].iter().map(|&edge| block.costs[edge]).collect();
        let origins = edges[index].iter().map(|&edge| piece.origins[edge].clone()).collect();
        pieces.push(Piece { block: block.derived(ends, costs, demand), origins });
    }
    Some(pieces)
}

/// The nodes in depth-first order, their parents, and whether the edge to the parent begins a new block.
fn depth_first(piece: &Piece) -> (Vec<usize>, Vec<usize>, Vec<bool>) {
    let (graph, count) = (&piece.block.graph, piece.block.node_count());
    let (mut order, mut parent, mut opens) = (vec![0], vec![0; count], vec![false; count]);
    let (mut number, mut low) = (vec![UNSEEN; count], vec![0; count]);
    number[0] = 0;
    let mut stack = vec![(0, graph.from(0).iter())];
    while let Some((node, steps)) = stack.last_mut() {
        let node = *node;
        match steps.next().map(|step| step.node as usize) {
            Some(next) if number[next] == UNSEEN => {
                (number[next], low[next], parent[next]) = (order.len(), order.len(), node);
                order.push(next);
                stack.push((next, graph.from(next).iter()));
            }
            Some(next) => low[node] = low[node].min(number[next]),
            None => {
                stack.pop();
                opens[node] = low[node] >= number[parent[node]];
                low[parent[node]] = low[parent[node]].min(low[node]);
            }
        }
    }
    (order, parent, opens)
}
