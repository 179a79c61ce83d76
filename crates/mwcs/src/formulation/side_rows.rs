//! The rows on the node variables that all models share.

use std::collections::BTreeSet;

use itertools::Itertools;
use robnet_core::engine::{Model, Row, Var};
use robnet_core::graph::Adjacency;
use robnet_core::tolerance::ACCUMULATED;

use crate::job::Job;
use crate::plain::Plain;
use crate::relaxation::Relaxation;

/// A node with more neighbours is no cell of a grid, and would be on too many 4-cycles.
const GRID_DEGREE: usize = 4;

pub fn add_limits(model: &mut Model, job: &Job, graph: &Relaxation, chosen: &[Var]) {
    let plain = job.plain;
    if plain.has_cost_limit() {
        let costs = graph.nodes.iter().map(|&node| plain.node(node).cost);
        let (affordable, too_dear): (Vec<_>, Vec<_>) =
            chosen.iter().copied().zip(costs).partition(|&(_, cost)| cost <= plain.most_cost);
        model.add_row(Row::at_most(affordable, plain.most_cost));
        // A row of its own keeps the price of a parcel that is not for sale out of the limit's scale.
        model.add_row(Row::at_most(too_dear.into_iter().map(|(var, _)| (var, 1.0)), 0.0));
    }
    if let Some(count) = plain.cardinality {
        model.add_row(Row::equal(chosen.iter().map(|&var| (var, 1.0)), count as f64));
    }
}

/// A positive edge is collected if both its ends are, whether or not it spans anything.
pub fn add_rewarding_edges(model: &mut Model, job: &Job, graph: &Relaxation, chosen: &[Var]) {
    let plain = job.plain;
    for (_, ends, weight) in plain.rewarding_edges() {
        if let [Ok(a), Ok(b)] = ends.map(|end| graph.nodes.binary_search(&end)) {
            let collected = model.continuous(-weight, 0.0, 1.0);
            for end in [a, b] {
                model.add_row(Row::at_most([(collected, 1.0), (chosen[end], -1.0)], 0.0));
            }
        }
    }
}

/// A signal is earned if one of its holders is chosen. A node with no variable is not.
pub fn add_shared_signals(model: &mut Model, plain: &Plain, chosen: impl Fn(u32) -> Option<Var>) {
    for signal in &plain.shared {
        let earned = model.continuous(-signal.weight, 0.0, 1.0);
        let holders = signal.holders.iter().filter_map(|&node| chosen(node)).map(|var| (var, 1.0));
        model.add_row(Row::at_least(holders.chain([(earned, -1.0)]), 0.0));
    }
}

/// A cell of a 4-cycle that does not hold the `root` needs a chosen node next to the cycle.
pub fn add_four_cycles(model: &mut Model, graph: &Relaxation, root: u32, chosen: &[Var], directed: bool) {
    let around = Adjacency::undirected(graph.nodes.len(), &graph.ends);
    let entering = if directed { Adjacency::reversed(graph.nodes.len(), &graph.ends) } else { around.clone() };
    let is_cell = |&node: &u32| {
        around.from(node as usize).len() <= GRID_DEGREE * (1 + usize::from(directed))
            && graph.nodes[node as usize] != root
    };
    let cells_around = |node: u32| {
        around.from(node as usize).iter().map(|step| step.node).filter(is_cell).sorted().dedup().collect_vec()
    };
    for first in (0..graph.nodes.len() as u32).filter(is_cell) {
        for (left, right) in cells_around(first).into_iter().filter(|&node| node > first).tuple_combinations() {
            for across in
                cells_around(left).into_iter().filter(|&node| node > first && cells_around(right).contains(&node))
            {
                let cycle = [first, left, across, right];
                let ways_in = cycle.iter().flat_map(|&node| entering.from(node as usize)).map(|step| step.node);
                let ways_in: BTreeSet<u32> = ways_in.filter(|node| !cycle.contains(node)).collect();
                for cell in cycle {
                    let terms = ways_in.iter().map(|&node| (chosen[node as usize], 1.0));
                    model.add_lazy_row(Row::at_least(terms.chain([(chosen[cell as usize], -1.0)]), 0.0));
                }
            }
        }
    }
}

/// A set of `items` that costs more than `most` and that `point` nearly holds, found greedily and
/// extended by all dearer items.
pub fn extended_cover(items: &[(Var, f64)], most: f64, point: &[f64]) -> Option<Row> {
    let missing_per_cost = |&(var, cost): &(Var, f64)| (1.0 - point[var]).max(0.0) / cost;
    let mut candidates = items.iter().copied().filter(|&(var, cost)| cost > 0.0 && point[var] > 0.0).collect_vec();
    candidates.sort_by(|a, b| missing_per_cost(a).total_cmp(&missing_per_cost(b)).then(b.1.total_cmp(&a.1)));
    let mut total = 0.0;
    let size = 1 + candidates.iter().position(|(_, cost)| {
        total += cost;
        total > most
    })?;
    let mut cover = candidates[..size].to_vec();
    cover.sort_by(|a, b| point[a.0].total_cmp(&point[b.0]).then(a.1.total_cmp(&b.1)));
    cover.retain(|&(_, cost)| {
        let is_spare = total - cost > most * (1.0 + ACCUMULATED);
        total -= if is_spare { cost } else { 0.0 };
        !is_spare
    });
    let dearest = cover.iter().map(|&(_, cost)| cost).fold(0.0, f64::max);
    let members: BTreeSet<usize> = cover.iter().map(|(var, _)| var.index()).collect();
    let extended = items.iter().filter(|(var, cost)| *cost >= dearest || members.contains(&var.index()));
    Some(Row::at_most(extended.map(|&(var, _)| (var, 1.0)), cover.len() as f64 - 1.0))
}
