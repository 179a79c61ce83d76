//! The bottleneck Steiner distance test of Duin and Volgenant, for the whole graph at once.
//!
//! An edge is not needed if a walk between its ends splits, at terminals, into pieces that each
//! cost no more than the edge. For pieces up to some length, any node whose prize is at least that
//! length serves as a terminal. The walks run through Mehlhorn's Voronoi spanning tree.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::Adjacency;

use super::regions::Regions;
use crate::{NONE, Problem};

/// Clears `keep` for edges that can be replaced. Walks pay the problem's costs, while the edge
/// under test is credited with only its `least_cost`.
pub fn rule_out_by_bottlenecks(problem: &Problem, least_cost: &[f64], keep: &mut [bool], monitor: &Monitor) {
    let graph = Adjacency::undirected(problem.node_count(), &problem.ends);
    for longest_piece in piece_limits(problem) {
        if monitor.should_stop() {
            return;
        }
        let regions = Regions::new(problem, &graph, keep, longest_piece);
        // The edges of the walks themselves are never deleted, which makes ties safe.
        let mut on_a_walk = vec![false; problem.ends.len()];
        regions.via.iter().filter(|&&edge| edge != NONE).for_each(|&edge| on_a_walk[edge as usize] = true);
        regions.bridges.iter().for_each(|&(_, edge)| on_a_walk[edge] = true);
        for edge in (0..keep.len()).filter(|&edge| !on_a_walk[edge]) {
            keep[edge] = keep[edge] && regions.bottleneck(problem.ends[edge]) > least_cost[edge].min(longest_piece);
        }
    }
}

/// A few prizes, ascending, that admit very different numbers of terminals and are long enough to matter.
fn piece_limits(problem: &Problem) -> Vec<f64> {
    let mut costs = problem.costs.iter().copied().step_by(problem.costs.len() / 256 + 1).collect_vec();
    costs.sort_unstable_by(f64::total_cmp);
    // About one edge per node is needed in any case.
    let needed_share = (problem.node_count() as f64 / problem.costs.len() as f64).min(0.5);
    let mut limits = Vec::new();
    let mut terminals_before = usize::MAX;
    for share in [needed_share, (3.0 * needed_share).min(0.8), 0.99] {
        let Some(&cost) = costs.get((share * costs.len() as f64) as usize) else { break };
        let terminals = problem.prizes.iter().copied().filter(|&prize| prize >= cost && prize > 0.0);
        let (count, least_prize) =
            terminals.fold((0, f64::INFINITY), |(count, least), prize| (count + 1, prize.min(least)));
        if count >= 2 && count < terminals_before {
            limits.push(least_prize);
            terminals_before = count;
        }
    }
    limits
}
