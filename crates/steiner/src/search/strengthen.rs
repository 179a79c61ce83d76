//! Lifts the bound of a part by rounds of Lagrangian sweeps and cut separation.

use rand::Rng;

use super::Search;
use super::branch::Branching;
use super::part::Part;

use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::relaxation::Relaxation;
use crate::{Effort, Tree};

const SWEEPS_PER_ROUND: usize = 20;
/// The steps of a sweep for each entry of the rows.
const STEPS_PER_ENTRY: usize = 3;
/// An arc that the relaxation uses in full keeps this share of its cost, which breaks ties.
const LEAST_LENGTH: f64 = 1e-3;
/// The first cuts may cost this many scans of the digraph.
const MOAT_EFFORT: usize = 100;

/// And those of each later dual ascent.
const LATER_MOAT_EFFORT: usize = 20;
/// A later moat becomes a cut if the point falls this far short of it.
const LEAST_SHORTFALL: f32 = 0.01;

/// An arc is in the support if the relaxation uses it more than this.
const IN_SUPPORT: f32 = 0.05;
/// On more arcs than this, the support is also searched after a round that gains less than the share `SLOW` of the
/// gap, but only when the search has worked `SUPPORT_PAUSE` times as long as that last took.
const WORTH_EARLY_SUPPORT: usize = 3000;
const SLOW: f64 = 0.35;
const SUPPORT_PAUSE: usize = 5;

/// Which moats of a dual ascent become cuts.
#[derive(Clone, Copy, PartialEq)]
enum Moats {
    /// All, with their dual values as multipliers.
    All,
    /// Those that cut off the point. They lie where the reduced costs leave room for the bound to rise.
    Violated,
}

/// How long the rounds go on.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// At the root, while they gain fast and the digraph is not so much smaller that a restart would pay.
    Probe,
    Root,
    Below,
}

impl Stage {
    /// Rounds end when this many of them gained less than this share of the gap that is left.
    fn patience(self, is_sparse: bool) -> (usize, f64) {
        match self {
            Self::Probe => (2, if is_sparse { 0.05 } else { 0.2 }),
            Self::Root => (6, 0.05),
            Self::Below => (2, 0.15),
        }
    }
}

impl Branching<'_, '_> {
    /// None if that settles the part. `elsewhere` bounds the other open parts.
    pub(super) fn strengthen(&mut self, part: &mut Part, stage: Stage, elsewhere: f64) -> Option<()> {
        let (search, reduction, whole) = (&mut *self.search, self.reduction, self.whole);
        if search.is_stopped() || search.settings.effort == Effort::Heuristic {
            return Some(());
        }
        if part.relaxation.is_none() {
            if stage == Stage::Below {
                return Some(());
            }
            part.relaxation = Some(search.relaxation_from_moats(&part.graph));
        }
        let (is_root, is_sparse) = (stage != Stage::Below, reduction.problem.is_sparse());
        let (rounds, share) = stage.patience(is_sparse);
        let mut support_due = 0;
        let mut history = vec![f64::NEG_INFINITY; rounds];
        let mut own_bound = f64::NEG_INFINITY;
        for round in 0.. {
            let lattice = part.graph.lattice();
            let relaxation = part.relaxation.as_mut()?;
            search.sweep(&part.graph, relaxation);
            if is_root && is_sparse {
                search.separate(&part.graph, relaxation);
                search.sweep(&part.graph, relaxation);
            }
            search.adopt_team_best();
            search.audit_cuts(reduction, part, stage);
            search.price(part)?;
            own_bound = own_bound.max(search.solver.duals.bound);
            search.report(lattice.round_up(part.bound).min(elsewhere));
            let relaxation = part.relaxation.as_mut()?;
            if is_root {
                relaxation.sharpen_for(search.upper() - own_bound);
            }
            search.separate(&part.graph, relaxation);
            let tree = search.follow_point(reduction, part);
            search.apply_reduced_costs(part, search.cutoff(lattice))?;
            if let Some(tree) = tree.filter(|_| search.is_heuristics_turn()) {
                search.polish_and_recombine(reduction, whole, tree);
            }
            search.give_heuristics_a_turn(reduction, whole);
            search.give_race_a_turn();

            history.push(own_bound);
            if is_root && search.is_logged() {
                let size = part.relaxation.as_ref().map_or(0, Relaxation::size);
                log::debug!(
                    "round {round}: {} arcs, {size} entries, gap {:.1}",
                    part.graph.arc_count(),
                    search.upper() - own_bound
                );
            }
            let gap = search.cutoff(lattice) - own_bound;
            // A bound that slows down far from the incumbent may be nearer to the optimum than that is.
            let has_slowed = own_bound - history[history.len() - 2] < SLOW * gap;
            if is_root && has_slowed && part.graph.arc_count() > WORTH_EARLY_SUPPORT && search.work >= support_due {
                support_due = search.work + SUPPORT_PAUSE * search.solve_support(reduction, part);
            }
            let has_stalled = round >= rounds && own_bound - history[round] <= share * gap;
            let has_shrunk = stage == Stage::Probe && 3 * part.graph.arc_count() < whole.arc_count();
            if has_stalled || has_shrunk || search.is_stopped() {
                break;
            }
        }
        if is_root {
            search.solve_support(reduction, part);
        }
        (part.bound < search.cutoff(part.graph.lattice())).then_some(())
    }
}

impl Search<'_> {
    fn sweep(&mut self, graph: &Digraph, relaxation: &mut Relaxation) {
        relaxation.improve(graph, SWEEPS_PER_ROUND, self.monitor);
        self.counts.sweeps += SWEEPS_PER_ROUND as u64;
        self.work += SWEEPS_PER_ROUND * STEPS_PER_ENTRY * relaxation.size();
    }

    fn separate(&mut self, graph: &Digraph, relaxation: &mut Relaxation) {
        self.work += self.solver.separator.separate(graph, relaxation, &mut self.random, self.monitor);
    }

    /// Looks for the best tree on the arcs that the relaxation uses. Returns the steps that took.
    fn solve_support(&mut self, reduction: &Reduction, Part { graph, relaxation, .. }: &Part) -> usize {
        let (Some(relaxation), Some(root), false) = (relaxation, graph.root, self.is_stopped()) else { return 0 };
        let used = relaxation.arc_values(graph).iter().zip(&graph.edge).filter(|(value, _)| **value > IN_SUPPORT);
        self.solve_within(reduction, used.map(|(_, &edge)| edge), root, Effort::Optimum)
    }

    /// Fills `solver.duals` from the part's multipliers and a dual ascent on top. None if that settles the part.
    pub(super) fn price(&mut self, part: &mut Part) -> Option<()> {
        let cutoff = self.cutoff(part.graph.lattice());
        match &mut part.relaxation {
            Some(relaxation) => {
                relaxation.duals(&part.graph, &mut self.solver.duals);
                match relaxation.has_short_cuts {
                    true => self.ascend_into(relaxation, &part.graph, cutoff, Moats::Violated),
                    false => self.continue_ascent(&part.graph, cutoff, None),
                }
            }
            None => self.ascend(&part.graph, cutoff),
        }
        part.bound = part.bound.max(self.solver.duals.bound);
        (part.bound < cutoff).then_some(())
    }

    /// A relaxation whose first cuts and multipliers are those of a dual ascent.
    fn relaxation_from_moats(&mut self, graph: &Digraph) -> Relaxation {
        let mut relaxation = Relaxation::new(graph);
        self.solver.duals.reset(graph);
        self.ascend_into(&mut relaxation, graph, self.upper(), Moats::All);
        relaxation.balance(graph);
        relaxation
    }

    /// Goes on with dual ascent, and makes cuts of its `moats`.
    fn ascend_into(&mut self, relaxation: &mut Relaxation, graph: &Digraph, cutoff: f64, moats: Moats) {
        let mut inside = vec![false; graph.node_count()];
        let mut effort = graph.arc_count() * if moats == Moats::All { MOAT_EFFORT } else { LATER_MOAT_EFFORT };
        let mut observer = |moat: &[u32], payer: u32, amount: f64| {
            if effort > 0 {
                effort = effort.saturating_sub(moat.iter().map(|&node| graph.entering(node as usize).len()).sum());
                moat.iter().for_each(|&node| inside[node as usize] = true);
                let is_inside = |node: u32| inside[node as usize];
                match moats {
                    Moats::All => relaxation.add_cut(graph, moat, is_inside, payer, amount),
                    Moats::Violated if relaxation.shortfall(graph, moat, is_inside, payer) > LEAST_SHORTFALL => {
                        relaxation.add_cut(graph, moat, is_inside, payer, 0.0);
                    }
                    Moats::Violated => {}
                }
                moat.iter().for_each(|&node| inside[node as usize] = false);
            }
        };
        self.continue_ascent(graph, cutoff, Some(&mut observer));
    }

    /// Grows a tree under costs that favour the arcs which the relaxation uses.
    fn follow_point(&mut self, reduction: &Reduction, part: &Part) -> Option<Tree> {
        let (relaxation, root) = (part.relaxation.as_ref()?, part.graph.root?);
        let graph = &part.graph;
        let length = |(&value, cost): (&f32, &f64)| {
            cost * (f64::from(1.0 - value) * self.random.random_range(0.8..1.2) + LEAST_LENGTH)
        };
        let lengths: Vec<f64> = relaxation.arc_values(graph).iter().zip(&graph.cost).map(length).collect();
        let inside = self.solver.grower.grow(graph, &[root], |arc| lengths[arc]);
        let tree = self.solver.spanner.span(&reduction.problem, inside, Some(root))?;
        self.offer(reduction, &tree);
        Some(tree)
    }
}
