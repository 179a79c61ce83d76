//! The steps of one round on a relaxation: sweeps, prices, cuts and a tree.

use rand::Rng;
use robnet_core::random::seeded;

use robnet_core::parallel;

use super::Search;
use super::part::Part;
use crate::digraph::Digraph;
use crate::relaxation::{Cuts, Precision, Relaxation};
use crate::{Problem, Tree};

const SWEEPS_PER_ROUND: usize = 20;
/// The steps of a sweep for each entry of the rows.
const STEPS_PER_ENTRY: usize = 3;
/// A step uses a further thread for each this many arcs.
const ARCS_PER_THREAD: usize = 4000;
/// An arc that the relaxation uses in full keeps this share of its cost, which breaks ties.
const LEAST_LENGTH: f64 = 1e-3;
/// The first cuts may cost this many scans of the digraph.
const MOAT_EFFORT: usize = 100;

/// And those of each later dual ascent.
const LATER_MOAT_EFFORT: usize = 20;
/// A later moat becomes a cut if the point falls this far short of it.
const LEAST_SHORTFALL: f32 = 0.01;

/// Which moats of a dual ascent become cuts.
#[derive(Clone, Copy, PartialEq)]
enum Moats {
    /// All, with their dual values as multipliers.
    All,
    /// Those that cut off the point. They lie where the reduced costs leave room for the bound to rise.
    Violated,
}

impl Search<'_> {
    /// Only the rows of a graph that `is_sprawling` lie far enough apart for several threads.
    pub(super) fn sweep(
        &mut self,
        graph: &Digraph,
        relaxation: &mut Relaxation,
        precision: Precision,
        is_sprawling: bool,
    ) {
        if is_sprawling {
            relaxation.order_by_place(graph, self.threads_for(graph));
        }
        relaxation.drop_repeats(is_sprawling);
        relaxation.improve(graph, SWEEPS_PER_ROUND, self.monitor);
        relaxation.retire_idle_cuts(precision);
        self.counts.sweeps += SWEEPS_PER_ROUND as u64;
        self.work += SWEEPS_PER_ROUND * STEPS_PER_ENTRY * relaxation.size();
    }

    pub(super) fn separate(&mut self, graph: &Digraph, relaxation: &mut Relaxation, precision: Precision) {
        let (threads, separator) = (self.threads_for(graph), &mut self.solver.separator);
        let harvest = separator.separate(graph, relaxation, precision, threads, &mut self.random, self.monitor);
        self.work += harvest.work;
        harvest.add_to(relaxation);
    }

    fn threads_for(&self, graph: &Digraph) -> usize {
        self.threads.min(1 + graph.arc_count() / ARCS_PER_THREAD)
    }

    /// [`price`](Self::price) and [`separate`](Self::separate), side by side if there are threads to spare.
    pub(super) fn price_and_separate(&mut self, part: &mut Part, precision: Precision) -> Option<()> {
        let (graph, relaxation) = (&part.graph, part.relaxation.as_mut()?);
        let (threads, monitor) = (self.threads_for(graph), self.monitor);
        if threads == 1 {
            self.price(part)?;
            self.separate(&part.graph, part.relaxation.as_mut()?, precision);
            return Some(());
        }
        let (mut separator, mut random) = (std::mem::take(&mut self.solver.separator), seeded(self.random.random()));
        let (moats, harvest) = parallel::join(
            threads,
            || self.ascend_above(graph, relaxation),
            || separator.separate(graph, relaxation, precision, threads - 1, &mut random, monitor),
        );
        self.solver.separator = separator;
        self.work += harvest.work;
        relaxation.add(moats);
        harvest.add_to(relaxation);
        self.take_bound(part)
    }

    /// Fills `solver.duals` from the part's multipliers and a dual ascent on top. None if that settles the part.
    pub(super) fn price(&mut self, part: &mut Part) -> Option<()> {
        match &mut part.relaxation {
            Some(relaxation) => relaxation.add(self.ascend_above(&part.graph, relaxation)),
            None => self.ascend(&part.graph, self.cutoff(part.graph.lattice())),
        }
        self.take_bound(part)
    }

    fn take_bound(&self, part: &mut Part) -> Option<()> {
        part.bound = part.bound.max(self.solver.duals.bound);
        (part.bound < self.cutoff(part.graph.lattice())).then_some(())
    }

    /// Runs dual ascent on top of the multipliers, and returns the moats that are worth adding.
    fn ascend_above(&mut self, graph: &Digraph, relaxation: &Relaxation) -> Cuts {
        let cutoff = self.cutoff(graph.lattice());
        relaxation.duals(graph, &mut self.solver.duals);
        if relaxation.has_short_cuts {
            return self.ascend_for_cuts(relaxation, graph, cutoff, Moats::Violated);
        }
        self.continue_ascent(graph, cutoff, None);
        Cuts::default()
    }

    /// A relaxation whose first cuts and multipliers are those of a dual ascent.
    pub(super) fn relaxation_from_moats(&mut self, problem: &Problem, graph: &Digraph) -> Relaxation {
        let mut relaxation = Relaxation::new(graph);
        self.solver.duals.reset(graph);
        relaxation.add(self.ascend_for_cuts(&relaxation, graph, self.upper(), Moats::All));
        relaxation.balance(graph);
        if problem.is_sprawling()
            && let Some(tree) = graph.root.and_then(|root| self.solver.follow_duals(problem, graph, root))
        {
            relaxation.start_at(graph, &tree);
        }
        relaxation
    }

    /// Goes on with dual ascent, and makes cuts of its `moats`.
    fn ascend_for_cuts(&mut self, relaxation: &Relaxation, graph: &Digraph, cutoff: f64, moats: Moats) -> Cuts {
        let mut inside = vec![false; graph.node_count()];
        let mut effort = graph.arc_count() * if moats == Moats::All { MOAT_EFFORT } else { LATER_MOAT_EFFORT };
        let mut cuts = Cuts::default();
        let mut observer = |moat: &[u32], payer: u32, amount: f64| {
            if effort > 0 {
                effort = effort.saturating_sub(moat.iter().map(|&node| graph.entering(node as usize).len()).sum());
                moat.iter().for_each(|&node| inside[node as usize] = true);
                let is_inside = |node: u32| inside[node as usize];
                match moats {
                    Moats::All => cuts.add(graph, moat, is_inside, payer, amount),
                    Moats::Violated if relaxation.shortfall(graph, moat, is_inside, payer) > LEAST_SHORTFALL => {
                        cuts.add(graph, moat, is_inside, payer, 0.0);
                    }
                    Moats::Violated => {}
                }
                moat.iter().for_each(|&node| inside[node as usize] = false);
            }
        };
        self.continue_ascent(graph, cutoff, Some(&mut observer));
        cuts
    }

    /// Grows a tree under costs that favour the arcs which the relaxation uses.
    pub(super) fn follow_point(&mut self, problem: &Problem, part: &Part) -> Option<Tree> {
        let (relaxation, root) = (part.relaxation.as_ref()?, part.graph.root?);
        let graph = &part.graph;
        let length = |(&value, cost): (&f32, &f64)| {
            cost * (f64::from(1.0 - value).max(0.0) * self.random.random_range(0.8..1.2) + LEAST_LENGTH)
        };
        let lengths: Vec<f64> = relaxation.arc_values(graph).iter().zip(&graph.cost).map(length).collect();
        let inside = self.solver.grower.grow(graph, &[root], |arc| lengths[arc]);
        self.solver.spanner.span(problem, inside, Some(root))
    }
}
