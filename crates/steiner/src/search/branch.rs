//! Branch-and-bound on the nodes of a rooted digraph.

use std::rc::Rc;

use super::Search;
use super::part::Part;
use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::subsets::{Progress, SubsetSearch};
use crate::{Effort, REQUIRED};

/// Above this many bytes in open parts, the search goes depth-first, which adds few more.
const MEMORY: usize = 150 << 20;
/// The nodes that one dive may take; about as much work as a few nodes with Lagrangian rounds.
const DIVE_NODES: u32 = 60;
/// A Lagrangian sweep takes about this many steps of the subset programme for each arc.
const STEPS_PER_ARC: usize = 40;

/// The sweeps that the subset programme may spend before the first one is made. With many terminals it rarely wins.
fn head_start(terminals: usize) -> u64 {
    3000 >> (terminals.saturating_sub(12) / 3)
}

/// A part with the node that splits it.
struct Split {
    part: Part,
    node: u32,
    try_in_first: bool,
}

/// One half of a split that has not been looked at yet.
struct Waiting {
    split: Rc<Split>,
    is_in: bool,
}

/// The search in one rooted digraph.
pub(super) struct Branching<'s, 'a> {
    search: &'s mut Search<'a>,
    reduction: &'s Reduction,
    root: u32,
    /// Parts with more arcs than this are not worth a dive.
    dive_limit: f64,
    /// For each node, how much the last dual ascent and its tree made of it as a junction.
    prominence: Vec<f32>,
    /// The search's work at the last turn of the programme that races it, and that programme, where it applies.
    subsets: Option<(u64, SubsetSearch)>,
    /// Whether that programme has settled every part at once.
    is_settled: bool,
}

impl<'s, 'a> Branching<'s, 'a> {
    pub fn run(search: &'s mut Search<'a>, reduction: &'s Reduction, root: u32, bound: f64) -> f64 {
        let graph = Digraph::new(&reduction.problem, Some(root), reduction.offset);
        let (prominence, dive_limit) = (vec![0.0; graph.node_count()], graph.arc_count() as f64);
        Self { search, reduction, root, prominence, dive_limit, subsets: None, is_settled: false }.explore(Part {
            graph,
            relaxation: None,
            bound,
        })
    }

    /// Least bound first, but straight down after every split.
    fn explore(&mut self, mut part: Part) -> f64 {
        let lattice = part.graph.lattice();
        let bound_of = |child: &Waiting| child.split.part.bound;
        let mut waiting: Vec<Waiting> = Vec::new();
        loop {
            let elsewhere = waiting.iter().map(bound_of).fold(f64::INFINITY, f64::min);
            self.search.report(lattice.round_up(part.bound.min(elsewhere)));
            let split = self.examine(part, elsewhere);
            self.search.nodes += 1;
            if self.is_settled {
                return f64::INFINITY;
            }
            let goes_down = split.is_some();
            if let Some(split) = split.map(Rc::new) {
                let order = [!split.try_in_first, split.try_in_first];
                waiting.extend(order.map(|is_in| Waiting { split: Rc::clone(&split), is_in }));
            }
            let cutoff = self.search.cutoff(lattice);
            waiting.retain(|child| bound_of(child) < cutoff);
            let Some((best, least)) = waiting.iter().map(bound_of).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
            else {
                return f64::INFINITY;
            };
            if self.search.is_stopped() || self.search.settings.effort == Effort::Heuristic {
                return least;
            }
            let is_full = || waiting.iter().map(|child| child.split.part.bytes()).sum::<usize>() > MEMORY;
            let Waiting { split, is_in } =
                waiting.remove(if goes_down || is_full() { waiting.len() - 1 } else { best });
            part = split.part.decided(split.node, is_in);
        }
    }

    /// Bounds and shrinks `part`, and splits it unless that settles it.
    fn examine(&mut self, mut part: Part, elsewhere: f64) -> Option<Split> {
        self.ascend(&mut part)?;
        if self.search.settings.effort != Effort::Heuristic && !self.search.is_stopped() {
            self.give_subsets_a_turn(&part)?;
            self.search.strengthen(self.reduction, &mut part, elsewhere)?;
            let arcs = part.graph.arc_count() as f64;
            if arcs <= self.dive_limit {
                let plain = Part { graph: part.graph.clone(), relaxation: None, bound: part.bound };
                if self.dive(plain, &mut { DIVE_NODES }) {
                    self.dive_limit = self.dive_limit.max(1.3 * arcs);
                    return None;
                }
                self.dive_limit = 0.8 * arcs;
            }
            self.dive_limit *= 1.01;
        }
        self.split(part)
    }

    /// Lets the programme work about as long as the search has since its last turn. None if it finishes.
    fn give_subsets_a_turn(&mut self, part: &Part) -> Option<()> {
        let search = &mut *self.search;
        let work = search.sweeps + 4 * search.ascents;
        if part.relaxation.is_none() {
            let subsets = SubsetSearch::new(&part.graph, &mut search.solver.ascent, search.monitor, &mut search.random);
            self.subsets = subsets.map(|subsets| (work.wrapping_sub(head_start(subsets.terminal_count())), subsets));
        }
        let Some((last_turn, subsets)) = &mut self.subsets else { return Some(()) };
        let steps =
            work.wrapping_sub(std::mem::replace(last_turn, work)) as usize * STEPS_PER_ARC * part.graph.arc_count();
        match subsets.advance(steps, search.cutoff(subsets.lattice()), search.monitor) {
            Progress::Unfinished => {}
            Progress::GivenUp => self.subsets = None,
            Progress::Finished(inside) => {
                let tree = inside
                    .and_then(|inside| search.solver.spanner.span(&self.reduction.problem, &inside, Some(self.root)));
                tree.iter().for_each(|tree| search.offer(self.reduction, tree));
                self.is_settled = true;
            }
        }
        (!self.is_settled).then_some(())
    }

    /// Searches `part` by dual ascent alone, which is many times faster per node. True if that
    /// settles it within `nodes_left`.
    fn dive(&mut self, mut part: Part, nodes_left: &mut u32) -> bool {
        if *nodes_left == 0 || self.search.is_stopped() {
            return false;
        }
        *nodes_left -= 1;
        self.search.dive_nodes += 1;
        let Some(Split { part, node, .. }) = self.ascend(&mut part).and_then(|()| self.split(part)) else {
            return true;
        };
        [false, true].into_iter().all(|is_in| self.dive(part.decided(node, is_in), nodes_left))
    }

    /// Alternates dual ascent and its tests while the part shrinks. None if that settles it.
    fn ascend(&mut self, part: &mut Part) -> Option<()> {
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
            for edge in search.try_duals(self.reduction, graph, self.root).into_iter().flat_map(|tree| tree.edges) {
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
            let tree = self.search.solver.spanner.span(&self.reduction.problem, &inside, Some(self.root))?;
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
