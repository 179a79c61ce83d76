//! Lifts the bound of a part by rounds of Lagrangian sweeps and cut separation.

use super::Search;
use super::branch::Branching;
use super::improve::WindowSize;
use super::part::Part;
use crate::reduction::Reduction;
use crate::relaxation::{Precision, Relaxation};
use crate::{Effort, Tree};

/// The first rounds on a sprawling graph, in which the point is still far from the optimum.
const COARSE_ROUNDS: usize = 5;
/// Short steps spread the multipliers faster. They start so short that this factor in each of those rounds restores them.
const STEP_GROWTH: f64 = 1.4;
/// In the very first, the point suggests no better tree than the moats did.
const VAGUE_ROUNDS: usize = 2;
/// A reduced cost below this share of the gap rarely helps to rule out its arc.
const TELLING_COST: f64 = 0.2;

/// An arc is in the support if the relaxation uses it more than this.
const IN_SUPPORT: f32 = 0.05;
/// On more arcs than this, the support is also searched after a round that gains less than the share `SLOW` of the
/// gap, but only when the search has worked `SUPPORT_PAUSE` times as long as that last took.
const WORTH_EARLY_SUPPORT: usize = 3000;
const SLOW: f64 = 0.35;
const SUPPORT_PAUSE: usize = 5;

const ON_SUPPORT: WindowSize = WindowSize { nodes: 3000, steps_per_edge: 6000 };
const ON_ALL_ARCS: WindowSize = WindowSize { nodes: 1000, steps_per_edge: 30_000 };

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
        let (is_root, is_sparse) = (stage != Stage::Below, reduction.problem.is_sparse());
        let is_sprawling = is_root && reduction.problem.is_sprawling();
        let mut coarse_rounds = 0;
        if part.relaxation.is_none() {
            if !is_root {
                return Some(());
            }
            coarse_rounds = if is_sprawling { COARSE_ROUNDS } else { 0 };
            let relaxation = part.relaxation.insert(search.relaxation_from_moats(&reduction.problem, &part.graph));
            relaxation.scale_step(STEP_GROWTH.powi(-(coarse_rounds as i32)));
        }
        let (rounds, share) = stage.patience(is_sparse);
        let mut support_due = 0;
        let mut history = vec![f64::NEG_INFINITY; rounds];
        let mut own_bound = f64::NEG_INFINITY;
        let mut tree = None;
        for round in 0.. {
            let lattice = part.graph.lattice();
            let relaxation = part.relaxation.as_mut()?;
            let is_coarse = round < coarse_rounds;
            let precision = if is_coarse { Precision::COARSE } else { Precision::FINE };
            search.sweep(&part.graph, relaxation, precision, is_sprawling);
            if is_root && is_sparse {
                search.separate(&part.graph, relaxation, precision);
                search.sweep(&part.graph, relaxation, precision, is_sprawling);
            }
            search.adopt_team_best();
            search.audit_cuts(reduction, part, stage);
            search.price_and_separate(part, precision)?;
            own_bound = own_bound.max(search.solver.duals.bound);
            search.report(lattice.round_up(part.bound).min(elsewhere));
            if is_coarse {
                part.relaxation.as_mut()?.scale_step(STEP_GROWTH);
            } else if is_root {
                part.relaxation.as_mut()?.sharpen_for(search.upper() - own_bound);
            }
            let is_vague = is_coarse && round < VAGUE_ROUNDS;
            tree = if is_vague { None } else { search.follow_point(&reduction.problem, part) };
            tree.iter().for_each(|tree| search.offer(reduction, tree));
            if !is_sprawling || search.may_rule_out(part) {
                search.apply_reduced_costs(part, search.cutoff(lattice))?;
            }
            if let Some(tree) = tree.as_ref().filter(|_| !is_sprawling && search.is_heuristics_turn()) {
                search.polish_and_recombine(reduction, whole, tree.clone());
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
            let is_worthwhile = is_root && !is_vague && (has_slowed || is_sprawling);
            if is_worthwhile && part.graph.arc_count() > WORTH_EARLY_SUPPORT && search.work >= support_due {
                support_due = search.work + SUPPORT_PAUSE * search.solve_support(reduction, part, tree.clone());
            }
            let has_stalled = round >= rounds.max(coarse_rounds + 1) && own_bound - history[round] <= share * gap;
            let has_shrunk = 3 * part.graph.arc_count() < whole.arc_count();
            // Further rounds on a sprawling graph cost more than the extended reductions, which make them cheaper.
            let is_due = is_sprawling && round > coarse_rounds;
            if has_stalled || stage == Stage::Probe && (has_shrunk || is_due) || search.is_stopped() {
                break;
            }
        }
        if is_root {
            search.solve_support(reduction, part, tree.clone());
        }
        if let Some(tree) = tree.filter(|_| is_sprawling && stage == Stage::Root && !search.is_nested) {
            search.solve_windows(reduction, part.graph.edge.iter().copied(), tree, ON_ALL_ARCS);
        }
        (part.bound < search.cutoff(part.graph.lattice())).then_some(())
    }
}

impl Search<'_> {
    /// Whether the gap is small enough, beside the reduced costs, that the test on them may be worth its time.
    fn may_rule_out(&self, part: &Part) -> bool {
        let gap = self.upper() - self.solver.duals.bound;
        self.solver.duals.cost.iter().filter(|&&cost| cost > TELLING_COST * gap).count() > part.graph.arc_count() / 50
    }

    /// Looks for the best tree on the arcs that the relaxation uses, and on those of `tree`. Returns the steps that took.
    fn solve_support(&mut self, reduction: &Reduction, part: &Part, tree: Option<Tree>) -> usize {
        let Part { graph, relaxation, .. } = part;
        let (Some(relaxation), Some(root), false) = (relaxation, graph.root, self.is_stopped()) else { return 0 };
        let used = relaxation.arc_values(graph).iter().zip(&graph.edge).filter(|(value, _)| **value > IN_SUPPORT);
        let edges = used.map(|(_, &edge)| edge);
        match tree.filter(|_| !self.is_nested && reduction.problem.is_sprawling()) {
            Some(tree) => self.solve_windows(reduction, edges, tree, ON_SUPPORT),
            None => self.solve_within(reduction, edges, root, Effort::Optimum),
        }
    }
}
