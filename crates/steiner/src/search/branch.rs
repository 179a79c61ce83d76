//! Branch-and-bound on the nodes of a rooted digraph.

use std::sync::Mutex;
use std::time::Duration;

use super::Search;
use super::frontier::{Frontier, Half, Split};
use super::part::Part;
use super::strengthen::Stage;
use super::team::lock;
use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::{Effort, REQUIRED};

/// A dive may take this many nodes, and earns more as it settles its part: `DIVE_NODES` for all of it.
const DIVE_START: f64 = 20.0;
const DIVE_NODES: f64 = 800.0;
/// The steps that an idle thread gives to the subset programme before it looks for parts again.
const IDLE_STEPS: usize = 1 << 20;

/// One thread's search in a rooted digraph.
pub(super) struct Branching<'s, 'a> {
    pub search: &'s mut Search<'a>,
    pub reduction: &'s Reduction,
    /// The digraph of the whole reduced problem.
    pub whole: &'s Digraph,
    /// Parts with more arcs than this are not worth a dive.
    dive_limit: f64,
    /// For each node, how much the last dual ascent and its tree made of it as a junction.
    prominence: Vec<f32>,
}

impl<'s, 'a> Branching<'s, 'a> {
    pub fn new(search: &'s mut Search<'a>, reduction: &'s Reduction, whole: &'s Digraph) -> Self {
        Self {
            search,
            reduction,
            whole,
            prominence: vec![0.0; whole.node_count()],
            dive_limit: whole.arc_count() as f64,
        }
    }

    /// Adds `split` to the `frontier`, and works on that until no thread has a part left or the search is stopped.
    pub fn explore(&mut self, frontier: &Mutex<Frontier>, thread: usize, mut split: Option<Split>) {
        let lattice = self.whole.lattice();
        loop {
            self.search.adopt_team_best();
            let (goes_down, mut parts) = (split.is_some(), lock(frontier));
            parts.put(thread, split.take(), self.search.cutoff(lattice));
            let is_over = parts.bound_besides(thread) == f64::INFINITY;
            if is_over || self.search.is_stopped() || self.search.settings.effort == Effort::Heuristic {
                return;
            }
            let (half, elsewhere) = (parts.take(thread, goes_down, self.search.monitor), parts.bound_besides(thread));
            drop(parts);
            let Some(mut part) = half.map(Half::into_part) else {
                self.work_aside();
                continue;
            };
            self.search.report(lattice.round_up(part.bound.min(elsewhere)));
            let is_open = self.ascend(&mut part).and_then(|()| self.strengthen(&mut part, Stage::Below, elsewhere));
            split = is_open.and_then(|()| self.dive_or_split(part));
            self.search.give_heuristics_a_turn(self.reduction, self.whole);
            self.search.give_race_a_turn();
            self.search.counts.nodes += 1;
        }
    }

    /// What a thread does while no part waits.
    fn work_aside(&mut self) {
        if self.search.race(IDLE_STEPS) {
            return;
        }
        if self.reduction.problem.directed {
            std::thread::sleep(Duration::from_micros(200));
        } else {
            self.search.look_for_better(self.reduction, self.whole);
        }
    }

    /// Splits `part`, unless a dive settles it.
    pub fn dive_or_split(&mut self, part: Part) -> Option<Split> {
        let arcs = part.graph.arc_count() as f64;
        if arcs <= self.dive_limit && part.relaxation.is_some() {
            if self.is_settled_by_dive(&part) {
                self.dive_limit = self.dive_limit.max(1.3 * arcs);
                return None;
            }
            self.dive_limit = 0.8 * arcs;
        }
        self.dive_limit *= 1.01;
        self.split(part)
    }

    pub fn is_settled_by_dive(&mut self, part: &Part) -> bool {
        self.dive(Part { graph: part.graph.clone(), relaxation: None, bound: part.bound }, 1.0, &mut { DIVE_START })
    }

    /// Searches `part`, which is this `share` of the dive, by dual ascent alone. That is many times faster
    /// per node. True if it settles the part with the `nodes_left`.
    fn dive(&mut self, mut part: Part, share: f64, nodes_left: &mut f64) -> bool {
        if *nodes_left < 1.0 || self.search.is_stopped() {
            return false;
        }
        *nodes_left -= 1.0;
        self.search.counts.dive_nodes += 1;
        let Some(Split { part, node, .. }) = self.ascend(&mut part).and_then(|()| self.split(part)) else {
            *nodes_left += share * DIVE_NODES;
            return true;
        };
        [false, true].into_iter().all(|is_in| self.dive(part.decided(node, is_in), 0.5 * share, nodes_left))
    }

    /// Alternates dual ascent and its tests while the part shrinks. None if that settles it.
    pub fn ascend(&mut self, part: &mut Part) -> Option<()> {
        let search = &mut *self.search;
        let lattice = part.graph.lattice();
        loop {
            search.ascend(&part.graph, search.cutoff(lattice));
            part.bound = part.bound.max(search.solver.duals.bound);
            if part.bound >= search.cutoff(lattice) {
                return None;
            }
            let graph = &part.graph;
            self.prominence.fill(0.0);
            for edge in search.try_duals(self.reduction, graph, graph.root?).into_iter().flat_map(|tree| tree.edges) {
                self.reduction.problem.ends[edge as usize].iter().for_each(|&end| self.prominence[end as usize] += 1.0);
            }
            for (&tail, &reduced_cost) in graph.tail.iter().zip(&search.solver.duals.cost) {
                self.prominence[tail as usize] += if reduced_cost == 0.0 { 0.6 } else { 0.1 };
            }
            let arcs = graph.arc_count();
            search.apply_reduced_costs(part, search.cutoff(lattice))?;
            if part.graph.arc_count() as f64 >= 0.9 * arcs as f64 || search.is_stopped() {
                return Some(());
            }
        }
    }

    /// None if every node is decided, which leaves only a minimum spanning tree to find.
    fn split(&mut self, part: Part) -> Option<Split> {
        let graph = &part.graph;
        let undecided = (0..graph.node_count()).filter(|&node| graph.is_undecided(node));
        let Some((_, node)) = undecided.map(|node| (self.score(&part, node), node)).max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            let inside: Vec<bool> = graph.prize.iter().map(|&prize| prize == REQUIRED).collect();
            let tree = self.search.solver.spanner.span(&self.reduction.problem, &inside, graph.root)?;
            self.search.offer(self.reduction, &tree);
            return None;
        };
        let try_in_first = part.relaxation.as_ref().is_none_or(|relaxation| relaxation.node_value(node) > 0.3);
        Some(Split { part, node: node as u32, try_in_first })
    }

    /// How much branching on `node` promises: most for a junction that is half in.
    fn score(&self, part: &Part, node: usize) -> f32 {
        let Some(relaxation) = &part.relaxation else { return self.prominence[node] };
        let (value, values) = (relaxation.node_value(node), relaxation.arc_values(&part.graph));
        let outflow: f32 = part.graph.out.from(node).iter().map(|step| values[step.edge as usize]).sum();
        self.prominence[node] * (value.min(1.0 - value) + 0.01) * (0.1 + outflow / value.max(0.1))
    }
}

impl Search<'_> {
    /// Shrinks `part` by the current duals. None if its bound has reached `cutoff`.
    pub(super) fn apply_reduced_costs(&mut self, part: &mut Part, cutoff: f64) -> Option<()> {
        if part.bound >= cutoff {
            return None;
        }
        if self.settings.reductions {
            let test = &mut self.solver.test;
            let ruled_out = test.run(&part.graph, &self.solver.duals, cutoff);
            test.required.iter().for_each(|&node| part.graph.prize[node as usize] = REQUIRED);
            if ruled_out > part.graph.arc_count() / 50 {
                *part = part.restricted(&test.keep);
            }
        }
        (part.graph.offset < cutoff).then_some(())
    }
}
