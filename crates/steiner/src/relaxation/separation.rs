//! Finds the cuts that the current point violates.

use rand::seq::SliceRandom;
use robnet_core::Monitor;
use robnet_core::random::Random;

use super::Relaxation;
use super::inflow::Inflow;
use crate::REQUIRED;
use crate::digraph::Digraph;

/// An arc with less than this is taken as unused.
const USED: f32 = 1e-3;
/// The point is only approximate, so smaller violations may be noise.
const VIOLATION: f64 = 0.015;
/// What every arc carries on top of its value in the search for short cuts.
const CREEP: f32 = 0.005;
/// That search ends for the round once the flows have cost this many scans of the digraph.
const CREEP_EFFORT: usize = 40;

/// Flows are dear, so they rest for some rounds when they find cuts for less than this share of the sinks.
const FRUITFUL: f64 = 0.15;
const FRUITFUL_IF_SHORT: f64 = 0.03;
const RESTING_ROUNDS: u8 = 2;

/// The buffers of separation.
#[derive(Debug, Default)]
pub struct Separator {
    flow: Inflow,
    set: Vec<u32>,
}

impl Separator {
    /// Adds violated cuts to `relaxation`, and returns the steps that took.
    pub fn separate(
        &mut self,
        graph: &Digraph,
        relaxation: &mut Relaxation,
        random: &mut Random,
        monitor: &Monitor,
    ) -> usize {
        let Some(root) = graph.root else { return 0 };
        separate_pairs(graph, relaxation);
        let fruitful = if relaxation.has_short_cuts { FRUITFUL_IF_SHORT } else { FRUITFUL };
        if relaxation.flows_rest > 0 {
            relaxation.flows_rest -= 1;
        } else if self.separate_by_flows(graph, relaxation, root as usize, random, monitor) < fruitful {
            relaxation.flows_rest = RESTING_ROUNDS;
        }
        relaxation.drop_repeats();
        std::mem::take(&mut self.flow.work)
    }

    /// Returns the share of the sinks that were short of flow.
    ///
    /// The cut next to the sink is cheap to find, but the point gets around it by the next unused arc. With a creep on
    /// every arc, the least cut is also one of few arcs, which lasts (Koch and Martin, "Solving Steiner tree problems
    /// in graphs to optimality").
    fn separate_by_flows(
        &mut self,
        graph: &Digraph,
        relaxation: &mut Relaxation,
        root: usize,
        random: &mut Random,
        monitor: &Monitor,
    ) -> f64 {
        let is_sink = |&node: &usize| node != root && (graph.leaf[node] || graph.prize[node] == REQUIRED);
        let sinks =
            (0..graph.node_count()).filter(is_sink).map(|node| (node, f64::from(relaxation.node_value(node).min(1.0))));
        let mut sinks: Vec<(usize, f64)> = sinks.filter(|&(_, value)| value > 2.0 * VIOLATION).collect();
        // Another order among equals brings other cuts into view.
        sinks.shuffle(random);
        sinks.sort_by(|a, b| b.1.total_cmp(&a.1));

        self.flow.load(graph, relaxation.arc_values(graph).iter().map(|&value| if value > USED { value } else { 0.0 }));
        self.flow.add_source(root as u32);
        let mut short = 0.0;
        let creep_until = if relaxation.has_short_cuts { CREEP_EFFORT * graph.arc_count() } else { 0 };
        let most_entries = relaxation.size() + 10 * graph.arc_count();
        for (index, &(sink, value)) in sinks.iter().enumerate() {
            if relaxation.size() > most_entries || index % 8 == 0 && monitor.should_stop() {
                break;
            }
            self.flow.aim_at(graph, sink as u32);
            let wanted = (value - VIOLATION) as f32;
            for creep in [0.0, CREEP].into_iter().take(1 + usize::from(self.flow.work < creep_until)) {
                let Some(set) = self.flow.cut_below(graph, wanted, creep) else { break };
                short += f64::from(creep == 0.0);
                if creep == 0.0 || set.len() != self.set.len() {
                    set.clone_into(&mut self.set);
                    relaxation.add_cut(graph, &self.set, |node| self.flow.is_on_sink_side(node), sink as u32, 0.0);
                }
            }
            // That keeps later flows short and their cuts different. With the largest values first, it hides no violation.
            self.flow.add_source(sink as u32);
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
