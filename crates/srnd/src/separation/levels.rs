//! Cuts from the node potentials of a cheapest way to make a point carry a scenario.
//!
//! A minimum cut knows nothing of costs, so the LP can often dodge it for next to nothing. The level sets of the
//! potentials are the dual solution of the repair: together they charge the LP its whole price.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::UnionFind;
use robnet_core::tolerance::SUPPORT;

use super::Point;
use crate::demand::Set;
use crate::heuristic::min_cost_flow::{Offer, cheapest_flow};

/// The violated components of the level sets, and the nodes by rising potential, which is the direction of flow.
pub(super) fn violated_levels(point: &Point, scenario: &[f64], monitor: &Monitor) -> Option<(Vec<Set>, Vec<usize>)> {
    let block = point.block;
    let offer =
        |edge: usize| Offer { free: point.values[edge].max(0.0), price: block.costs[edge], limit: f64::INFINITY };
    let potentials = cheapest_flow(block, scenario, offer, monitor)?.potentials;
    let order = (0..block.node_count()).sorted_by(|&a, &b| potentials[a].total_cmp(&potentials[b])).collect_vec();
    let tolerance = SUPPORT * (potentials[order[order.len() - 1]] - potentials[order[0]]);
    let mut levels = order.chunk_by(|&a, &b| potentials[b] - potentials[a] <= tolerance).collect_vec();
    let mut found = Vec::new();
    for _ in ["senders", "receivers"] {
        let mut components = UnionFind::new(block.node_count());
        let mut members: Vec<Option<Set>> = vec![None; block.node_count()];
        for level in levels.iter().take_while(|_| !monitor.should_stop()) {
            for &node in *level {
                let mut set = block.set_of([node]);
                for next in block.graph.from(node).iter().map(|step| step.node as usize) {
                    if let Some(other) = members[components.find(next)].take() {
                        set |= other;
                        components.union(node, next);
                    }
                }
                members[components.find(node)] = Some(set);
            }
            let grown = level.iter().map(|&node| components.find(node)).unique();
            found.extend(grown.filter_map(|root| members[root].as_ref()).filter(|set| point.breaks(set)).cloned());
        }
        levels.reverse();
    }
    Some((found, order))
}
