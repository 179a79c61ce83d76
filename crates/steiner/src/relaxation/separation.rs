//! Finds the cuts that the current point violates.

use robnet_core::Monitor;
use robnet_core::graph::MaxFlow;

use super::Relaxation;
use crate::digraph::Digraph;
use crate::{NONE, REQUIRED, refill};

/// An arc with less than this is taken as unused.
const USED: f32 = 1e-3;
/// The point is only approximate, so smaller violations may be noise.
const VIOLATION: f64 = 0.03;
/// The most cuts for one node in one round.
const NESTED_CUTS: usize = 3;
/// Flows are dear, so they rest for some rounds when they find cuts for less than this share of the sinks.
const FRUITFUL: f64 = 0.15;
const RESTING_ROUNDS: u8 = 2;

/// The buffers of separation.
#[derive(Debug, Default)]
pub struct Separator {
    flow: MaxFlow,
    /// Each arc's number in `flow`, if it is used.
    flow_arc: Vec<u32>,
    set: Vec<u32>,
}

impl Separator {
    /// Adds violated cuts to `relaxation`.
    pub fn separate(&mut self, graph: &Digraph, relaxation: &mut Relaxation, monitor: &Monitor) {
        let Some(root) = graph.root else { return };
        separate_pairs(graph, relaxation);
        if relaxation.flows_rest > 0 {
            relaxation.flows_rest -= 1;
        } else if self.separate_by_flows(graph, relaxation, root as usize, monitor) < FRUITFUL {
            relaxation.flows_rest = RESTING_ROUNDS;
        }
        relaxation.drop_repeats();
    }

    /// Returns the share of the sinks that were short of flow.
    fn separate_by_flows(
        &mut self,
        graph: &Digraph,
        relaxation: &mut Relaxation,
        root: usize,
        monitor: &Monitor,
    ) -> f64 {
        self.flow.clear(graph.node_count());
        refill(&mut self.flow_arc, graph.arc_count(), NONE);
        for (arc, &value) in relaxation.arc_values(graph).iter().enumerate().filter(|(_, value)| **value > USED) {
            self.flow_arc[arc] =
                self.flow.add_arc(graph.tail[arc] as usize, graph.head[arc] as usize, value.into()) as u32;
        }
        // A node that has been dealt with is fed straight from the root. That keeps later flows
        // short and their cuts different; with the largest values first, it hides no violation.
        let is_sink = |&node: &usize| node != root && (graph.leaf[node] || graph.prize[node] == REQUIRED);
        let mut sinks: Vec<(usize, f64, usize)> = (0..graph.node_count())
            .filter(is_sink)
            .map(|node| (node, f64::from(relaxation.node_value(node))))
            .filter(|&(_, value)| value > 2.0 * VIOLATION)
            .map(|(node, value)| (node, value, self.flow.add_arc(root, node, 0.0)))
            .collect();
        sinks.sort_by(|a, b| b.1.total_cmp(&a.1));

        let mut short = 0.0;
        let most_entries = relaxation.size() + 10 * graph.arc_count();
        for (index, &(sink, value, feed)) in sinks.iter().enumerate() {
            if relaxation.size() > most_entries || index % 64 == 0 && monitor.should_stop() {
                break;
            }
            let wanted = value - VIOLATION;
            let mut arrived = self.flow.solve(root, sink, wanted);
            short += f64::from(arrived < wanted);
            for _ in 0..NESTED_CUTS {
                if arrived >= wanted {
                    break;
                }
                self.set.clear();
                self.set.extend_from_slice(self.flow.sink_side());
                relaxation.add_cut(graph, &self.set, |node| self.flow.in_side(node as usize), sink as u32, 0.0);
                // Filling the cut brings the next one into view.
                for arc in self.set.iter().flat_map(|&node| graph.entering(node as usize)) {
                    if self.flow_arc[arc] != NONE && !self.flow.in_side(graph.tail[arc] as usize) {
                        self.flow.raise_capacity(self.flow_arc[arc] as usize, 1.0);
                    }
                }
                let before = std::mem::replace(&mut arrived, self.flow.resume(wanted));
                if arrived == before {
                    break;
                }
            }
            self.flow.set_capacity(feed, value);
        }
        short / sinks.len().max(1) as f64
    }
}

/// The cuts of two nodes: an arc and its reverse together weigh no more than either end.
fn separate_pairs(graph: &Digraph, relaxation: &mut Relaxation) {
    let mut from = vec![0.0; graph.node_count()];
    for node in (0..graph.node_count()).filter(|&node| Some(node as u32) != graph.root) {
        let values = relaxation.arc_values(graph);
        graph.entering(node).for_each(|arc| from[graph.tail[arc] as usize] = values[arc]);
        for step in graph.out.from(node) {
            let value = relaxation.arc_values(graph)[step.edge as usize];
            if value > USED && value + from[step.node as usize] > relaxation.node_value(node) + VIOLATION as f32 {
                let pair = [node as u32, step.node];
                relaxation.add_cut(graph, &pair, |other| pair.contains(&other), step.node, 0.0);
            }
        }
        graph.entering(node).for_each(|arc| from[graph.tail[arc] as usize] = 0.0);
    }
}
