//! Minimum-cost flows by successive shortest paths.

use robnet_core::Monitor;
use robnet_core::graph::{Adjacency, ShortestPaths};
use robnet_core::tolerance::ROUNDING;

use crate::block::Block;
use crate::instance::supply;

/// What an edge offers in each direction: `free` units for nothing, and more at `price` up to `limit` in all.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub free: f64,
    pub price: f64,
    pub limit: f64,
}

impl Offer {
    /// What `edge` offers once `bought` is paid for.
    pub fn beyond(block: &Block, edge: usize, bought: f64) -> Self {
        let installed = block.installed[edge];
        Self { free: installed + bought, price: block.costs[edge], limit: installed + block.limits[edge] }
    }

    /// The price of adding to `flow`, and the flow up to which it holds.
    fn next(self, flow: f64) -> (f64, f64) {
        match flow {
            _ if flow < -self.free => (-self.price, -self.free),
            _ if flow < self.free => (0.0, self.free),
            _ if flow < self.limit => (self.price, self.limit),
            _ => (f64::INFINITY, flow),
        }
    }
}

pub(crate) struct Flow {
    /// The amount on each edge, in whichever direction.
    pub amounts: Vec<f64>,
    /// The dual solution. It rises along the flow.
    pub potentials: Vec<f64>,
}

/// A cheapest flow for `scenario`. `None` if there is no flow, or if stopped.
pub(crate) fn cheapest_flow(
    block: &Block,
    scenario: &[f64],
    offer: impl Fn(usize) -> Offer,
    monitor: &Monitor,
) -> Option<Flow> {
    // Arc `2e` runs from the first end of edge `e`, and arc `2e + 1` back.
    let arcs = block.ends.iter().zip(0..).flat_map(|(&[a, b], edge)| [(a, b, 2 * edge), (b, a, 2 * edge + 1)]);
    let graph = Adjacency::from_steps(block.node_count(), arcs);
    let sign = |arc: usize| if arc.is_multiple_of(2) { 1.0 } else { -1.0 };
    let negligible = (ROUNDING * supply(scenario.iter().copied())).min(0.5);
    let (mut excess, mut flows) = (scenario.to_vec(), vec![0.0; block.edge_count()]);
    let (mut potentials, mut paths) = (vec![0.0; block.node_count()], ShortestPaths::default());
    for source in 0..block.node_count() {
        while excess[source] > negligible {
            if monitor.should_stop() {
                return None;
            }
            let next = |arc: usize| offer(arc / 2).next(sign(arc) * flows[arc / 2]);
            let length = |arc: usize| {
                let ends = block.ends_of(arc / 2);
                f64::max(next(arc).0 + sign(arc) * (potentials[ends[0]] - potentials[ends[1]]), 0.0) + 0.0
            };
            let Some(sink) = paths.run_until(&graph, [source], length, |node, _| excess[node] < 0.0) else {
                if excess[source] > block.noise.max((100.0 * negligible).min(0.5)) {
                    return None;
                }
                break;
            };
            let path: Vec<(usize, f64)> = paths.path_to(sink)?.into_iter().map(|arc| (arc, next(arc).1)).collect();
            let room = |flows: &[f64], (arc, end): (usize, f64)| end - sign(arc) * flows[arc / 2];
            let amount = path.iter().map(|&step| room(&flows, step)).fold(excess[source].min(-excess[sink]), f64::min);
            for (arc, end) in path {
                let filled = room(&flows, (arc, end)) <= amount;
                flows[arc / 2] = if filled { sign(arc) * end } else { flows[arc / 2] + sign(arc) * amount };
            }
            excess[source] -= amount;
            excess[sink] += amount;
            for (node, potential) in potentials.iter_mut().enumerate() {
                *potential += paths.distance(node).min(paths.distance(sink)) - paths.distance(sink);
            }
        }
    }
    Some(Flow { amounts: flows.into_iter().map(f64::abs).collect(), potentials })
}

/// The capacities that carry a cheapest flow for each scenario of a list.
pub(crate) fn separate_flows(block: &Block, offer: impl Fn(usize) -> Offer, monitor: &Monitor) -> Option<Vec<f64>> {
    let mut capacities = vec![0.0; block.edge_count()];
    for scenario in block.demand.scenarios() {
        cover(block, &mut capacities, &cheapest_flow(block, &scenario, &offer, monitor)?.amounts);
    }
    Some(capacities)
}

/// Raises `capacities` so that they carry `flows`, and says whether any rose.
pub(crate) fn cover(block: &Block, capacities: &mut [f64], flows: &[f64]) -> bool {
    let mut raised = false;
    for (edge, (capacity, flow)) in capacities.iter_mut().zip(flows).enumerate() {
        let needed = block.capacity_for(flow - block.installed[edge]).min(block.limits[edge]);
        raised |= needed > *capacity;
        *capacity = capacity.max(needed);
    }
    raised
}
