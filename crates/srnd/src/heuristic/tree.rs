//! Designs on spanning trees. Each edge of a tree is a cut, so they need no check but that of the limits.

use std::cmp::Reverse;

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::{Adjacency, ShortestPaths, UnionFind, greedy_forest};

use crate::block::{Block, Design};
use crate::demand::add_load;

/// The arcs and loads that the search for the best root may look at.
const ROOT_EFFORT: usize = 2_000_000;

/// The cheapest of some trees of shortest paths, with the degree bound. The block has to be connected. If no
/// such tree is within the limits, the design buys all that it may.
pub(crate) fn first_design(block: &Block, monitor: &Monitor) -> Design {
    if block.edge_count() == 1 {
        let capacity = block.need(&block.set_of([0])).min(block.limits[0]);
        return Design::new(vec![capacity], block.cost(&[capacity]));
    }
    let mut paths = ShortestPaths::default();
    let mut from = |root: usize| {
        paths.run(&block.graph, [root], |edge| block.costs[edge]);
        sized(block, (0..block.node_count()).filter_map(|node| Some(paths.previous(node)?.edge as usize)))
    };
    let admitted = |capacities: Vec<f64>| block.admits(&capacities).then_some(capacities);
    let mut design = Design::new(admitted(from(0)).unwrap_or_else(|| block.fullest()), block.degree_bound());
    let tries = ROOT_EFFORT / (block.edge_count() + block.node_count() * block.demand.width());
    let roots = (1..block.node_count()).sorted_by_key(|&node| Reverse(block.graph.from(node).len())).take(tries);
    roots.take_while(|_| !monitor.should_stop()).for_each(|root| design.improve(block, admitted(from(root))));
    design
}

/// The tree of the edges that have most capacity at `point`.
pub(crate) fn following(block: &Block, point: &[f64]) -> Vec<f64> {
    let order = (0..block.edge_count())
        .sorted_by(|&a, &b| point[b].total_cmp(&point[a]).then(block.costs[a].total_cmp(&block.costs[b])));
    let mut tree = Vec::new();
    greedy_forest(&block.ends, order, &mut UnionFind::new(block.node_count()), &mut tree);
    sized(block, tree.into_iter())
}

/// Gives each edge of a spanning `forest` what its cut needs; for a polytope, what the enclosing Hose set needs.
fn sized(block: &Block, forest: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
    let count = block.node_count();
    let steps = forest.flat_map(|edge| {
        let [a, b] = block.ends[edge];
        [(a, b, edge as u32), (b, a, edge as u32)]
    });
    let graph = Adjacency::from_steps(count, steps);
    let mut degrees = (0..count).map(|node| graph.from(node).len()).collect_vec();
    let mut leaves = degrees.iter().positions(|&degree| degree == 1).collect_vec();
    let mut loads = (0..count).map(|node| block.demand.load(node).to_vec()).collect_vec();
    let mut terminals = (0..count).map(|node| usize::from(block.demand.is_terminal(node))).collect_vec();
    let all_terminals: usize = terminals.iter().sum();
    let mut capacities = vec![0.0; block.edge_count()];
    while let Some(leaf) = leaves.pop() {
        degrees[leaf] = 0;
        let Some(step) = graph.from(leaf).iter().find(|step| degrees[step.node as usize] > 0) else { continue };
        let (parent, load) = (step.node as usize, std::mem::take(&mut loads[leaf]));
        if (1..all_terminals).contains(&terminals[leaf]) {
            let edge = step.edge as usize;
            capacities[edge] = block.enough_for(block.demand.crossing_of(&load) - block.installed[edge]);
        }
        terminals[parent] += terminals[leaf];
        add_load(&mut loads[parent], &load, 1.0);
        degrees[parent] -= 1;
        leaves.extend((degrees[parent] == 1).then_some(parent));
    }
    capacities
}
