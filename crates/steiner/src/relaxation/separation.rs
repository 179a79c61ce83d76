//! Finds the cuts that the current point violates.

use rand::seq::SliceRandom;
use robnet_core::random::Random;
use robnet_core::{Monitor, parallel};

use super::inflow::Inflow;
use super::{Cuts, Relaxation};
use crate::REQUIRED;
use crate::digraph::Digraph;

/// How closely separation looks at the point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Precision {
    /// An arc with less than this is taken as unused.
    used: f32,
    /// The point is only approximate, so smaller violations may be noise.
    violation: f64,
    /// The search for short cuts ends for the round once the flows have cost this many scans of the digraph.
    creep_effort: usize,
}

impl Precision {
    pub const FINE: Self = Self { used: 1e-3, violation: 0.015, creep_effort: 40 };
    /// Several times faster, and as good while the point is far from the optimum.
    pub const COARSE: Self = Self { used: 0.02, violation: 0.1, creep_effort: 0 };
}

/// What every arc carries on top of its value in the search for short cuts.
const CREEP: f32 = 0.005;
/// The flows of one round add at most about this many entries for each arc.
const ENTRIES_PER_ARC: usize = 10;

/// Flows are dear, so they rest for some rounds when they find cuts for less than this share of the sinks.
const FRUITFUL: f64 = 0.15;
const FRUITFUL_IF_SHORT: f64 = 0.03;
const RESTING_ROUNDS: u8 = 2;

/// The buffers of separation, one for each thread.
#[derive(Debug, Default)]
pub struct Separator {
    flows: Vec<Inflow>,
}

/// What separation has found.
#[derive(Default)]
pub struct Harvest {
    cuts: Cuts,
    /// The sinks that flows were sent to, unless those rested.
    sinks: Option<usize>,
    /// Those that were short of flow.
    short: usize,
    /// The steps taken.
    pub work: usize,
}

impl Harvest {
    pub fn add_to(self, relaxation: &mut Relaxation) {
        let fruitful = if relaxation.has_short_cuts { FRUITFUL_IF_SHORT } else { FRUITFUL };
        match self.sinks {
            None => relaxation.flows_rest -= 1,
            Some(sinks) if (self.short as f64) < fruitful * sinks.max(1) as f64 => {
                relaxation.flows_rest = RESTING_ROUNDS
            }
            Some(_) => {}
        }
        relaxation.add(self.cuts);
    }
}

impl Separator {
    /// Finds cuts that the point of `relaxation` violates.
    pub fn separate(
        &mut self,
        graph: &Digraph,
        relaxation: &Relaxation,
        precision: Precision,
        threads: usize,
        random: &mut Random,
        monitor: &Monitor,
    ) -> Harvest {
        let mut harvest = Harvest { cuts: separate_pairs(graph, relaxation), ..Harvest::default() };
        if relaxation.flows_rest == 0 {
            let sinks = sinks(graph, relaxation, random);
            harvest.sinks = Some(sinks.len());
            let flows = Flows { graph, relaxation, sinks: &sinks, precision, threads, monitor };
            self.flows.resize_with(threads, Inflow::default);
            let jobs = self.flows.iter_mut().enumerate();
            for share in parallel::map(jobs, &|(thread, flow)| flows.separate(thread, flow)) {
                harvest.cuts.0.append(&share.cuts.0);
                harvest.short += share.short;
                harvest.work += share.work;
            }
        }
        harvest
    }
}

/// The nodes at which a tree may end, with their values, the largest first.
fn sinks(graph: &Digraph, relaxation: &Relaxation, random: &mut Random) -> Vec<(u32, f64)> {
    let is_sink =
        |&node: &usize| Some(node as u32) != graph.root && (graph.leaf[node] || graph.prize[node] == REQUIRED);
    let valued = |node: usize| (node as u32, f64::from(relaxation.node_value(node).min(1.0)));
    let sinks = (0..graph.node_count()).filter(is_sink).map(valued);
    let mut sinks: Vec<(u32, f64)> = sinks.filter(|&(_, value)| value > 2.0 * Precision::FINE.violation).collect();
    // Another order among equals brings other cuts into view.
    sinks.shuffle(random);
    sinks.sort_by(|a, b| b.1.total_cmp(&a.1));
    sinks
}

/// One round of flows into the sinks.
struct Flows<'a> {
    graph: &'a Digraph,
    relaxation: &'a Relaxation,
    sinks: &'a [(u32, f64)],
    precision: Precision,
    threads: usize,
    monitor: &'a Monitor,
}

impl Flows<'_> {
    /// Takes the share of the sinks that falls to this `thread`.
    ///
    /// The cut next to the sink is cheap to find, but the point gets around it by the next unused arc. With a creep on
    /// every arc, the least cut is also one of few arcs, which lasts (Koch and Martin, "Solving Steiner tree problems
    /// in graphs to optimality").
    fn separate(&self, thread: usize, flow: &mut Inflow) -> Harvest {
        let Self { graph, relaxation, precision: Precision { used, violation, creep_effort }, threads, .. } = *self;
        flow.load(graph, relaxation.arc_values(graph).iter().map(|&value| if value > used { value } else { 0.0 }));
        graph.root.iter().for_each(|&root| flow.add_source(root));
        let (mut harvest, mut set) = (Harvest::default(), Vec::new());
        let creep_until = if relaxation.has_short_cuts { creep_effort * graph.arc_count() / threads } else { 0 };
        let most_entries = ENTRIES_PER_ARC * graph.arc_count() / threads;
        for (index, &(sink, value)) in self.sinks.iter().enumerate() {
            if harvest.cuts.0.size() > most_entries || index % 8 == 0 && self.monitor.should_stop() {
                break;
            }
            if index % threads == thread {
                flow.aim_at(graph, sink);
                for creep in [0.0, CREEP].into_iter().take(1 + usize::from(flow.work < creep_until)) {
                    let Some(side) = flow.cut_below(graph, (value - violation) as f32, creep) else { break };
                    harvest.short += usize::from(creep == 0.0);
                    if creep == 0.0 || side.len() != set.len() {
                        side.clone_into(&mut set);
                        harvest.cuts.add(graph, &set, |node| flow.is_on_sink_side(node), sink, 0.0);
                    }
                }
            }
            // That keeps later flows short and their cuts different. With the largest values first, it hides no violation.
            flow.add_source(sink);
        }
        Harvest { work: std::mem::take(&mut flow.work), ..harvest }
    }
}

/// The cuts of two nodes: an arc and its reverse together weigh no more than either end.
fn separate_pairs(graph: &Digraph, relaxation: &Relaxation) -> Cuts {
    let Precision { used, violation, .. } = Precision::FINE;
    let mut cuts = Cuts::default();
    let mut from = vec![0.0; graph.node_count()];
    for node in (0..graph.node_count()).filter(|&node| Some(node as u32) != graph.root) {
        let values = relaxation.arc_values(graph);
        graph.entering(node).for_each(|arc| from[graph.tail[arc] as usize] = values[arc]);
        for step in graph.out.from(node) {
            let value = relaxation.arc_values(graph)[step.edge as usize];
            if value > used && value + from[step.node as usize] > relaxation.node_value(node) + violation as f32 {
                let pair = [node as u32, step.node];
                cuts.add(graph, &pair, |other| pair.contains(&other), step.node, 0.0);
            }
        }
        graph.entering(node).for_each(|arc| from[graph.tail[arc] as usize] = 0.0);
    }
    cuts
}
