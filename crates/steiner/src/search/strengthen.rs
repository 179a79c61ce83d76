//! Lifts the bound of a part by rounds of Lagrangian sweeps and cut separation.

use rand::Rng;

use super::Search;
use super::branch::Branching;
use super::part::Part;
use crate::ascent::Context;
use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::relaxation::Relaxation;
use crate::{Effort, Tree};

const SWEEPS_PER_ROUND: usize = 20;
/// The steps of a sweep, with its share of the separation, for each entry of the rows.
const STEPS_PER_ENTRY: usize = 3;
/// An arc that the relaxation uses in full keeps this share of its cost, which breaks ties.
const LEAST_LENGTH: f64 = 1e-3;
/// The first cuts may cost this many scans of the digraph.
const MOAT_EFFORT: usize = 100;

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
    fn patience(self) -> (usize, f64) {
        match self {
            Self::Probe => (2, 0.2),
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
        let (is_root, (rounds, share)) = (stage != Stage::Below, stage.patience());
        let mut history = vec![f64::NEG_INFINITY; rounds];
        let mut own_bound = f64::NEG_INFINITY;
        for round in 0.. {
            let lattice = part.graph.lattice();
            let relaxation = part.relaxation.as_mut()?;
            relaxation.improve(&part.graph, SWEEPS_PER_ROUND, search.monitor);
            search.counts.sweeps += SWEEPS_PER_ROUND as u64;
            search.work += SWEEPS_PER_ROUND * STEPS_PER_ENTRY * relaxation.size();
            search.adopt_team_best();
            search.price(part)?;
            own_bound = own_bound.max(search.solver.duals.bound);
            search.report(lattice.round_up(part.bound).min(elsewhere));
            let relaxation = part.relaxation.as_mut()?;
            if is_root {
                relaxation.sharpen_for(search.upper() - own_bound);
            }
            search.solver.separator.separate(&part.graph, relaxation, search.monitor);
            let tree = search.follow_point(reduction, part);
            search.apply_reduced_costs(part, search.cutoff(lattice))?;
            if let Some(tree) = tree.filter(|_| search.is_heuristics_turn()) {
                search.polish_and_recombine(reduction, whole, tree);
            }
            search.give_heuristics_a_turn(reduction, whole);
            search.give_race_a_turn();

            history.push(own_bound);
            let gap = search.cutoff(lattice) - own_bound;
            let has_stalled = round >= rounds && own_bound - history[round] <= share * gap;
            let has_shrunk = stage == Stage::Probe && 3 * part.graph.arc_count() < whole.arc_count();
            if has_stalled || has_shrunk || search.is_stopped() {
                break;
            }
        }
        if is_root && !search.is_stopped() {
            let values = part.relaxation.as_ref()?.arc_values(&part.graph);
            let support = (0..values.len()).filter(|&arc| values[arc] > 0.05).map(|arc| part.graph.edge[arc]);
            search.solve_within(reduction, support, part.graph.root?, Effort::Optimum);
        }
        (part.bound < search.cutoff(part.graph.lattice())).then_some(())
    }
}

impl Search<'_> {
    /// Fills `solver.duals` from the part's multipliers and a dual ascent on top. None if that settles the part.
    pub(super) fn price(&mut self, part: &mut Part) -> Option<()> {
        let cutoff = self.cutoff(part.graph.lattice());
        match &part.relaxation {
            Some(relaxation) => relaxation.duals(&part.graph, &mut self.solver.duals),
            None => self.solver.duals.reset(&part.graph),
        }
        self.continue_ascent(&part.graph, cutoff);
        part.bound = part.bound.max(self.solver.duals.bound);
        (part.bound < cutoff).then_some(())
    }

    /// A relaxation whose first cuts and multipliers are those of a dual ascent.
    fn relaxation_from_moats(&mut self, graph: &Digraph) -> Relaxation {
        let mut relaxation = Relaxation::new(graph);
        let mut inside = vec![false; graph.node_count()];
        let mut effort = MOAT_EFFORT * graph.arc_count();
        let mut observer = |moat: &[u32], payer: u32, amount: f64| {
            if effort > 0 {
                effort = effort.saturating_sub(moat.iter().map(|&node| graph.entering(node as usize).len()).sum());
                moat.iter().for_each(|&node| inside[node as usize] = true);
                relaxation.add_cut(graph, moat, |node| inside[node as usize], payer, amount);
                moat.iter().for_each(|&node| inside[node as usize] = false);
            }
        };
        self.solver.duals.reset(graph);
        let (cutoff, monitor) = (self.upper(), self.monitor);
        let context = Context { cutoff, monitor, random: &mut self.random, observer: Some(&mut observer) };
        self.solver.ascent.run(graph, &mut self.solver.duals, context);
        relaxation.balance(graph);
        relaxation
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
