//! Bounds a box of a limit variant by putting a price on the limited side.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::multiplier::{Line, MultiplierSearch};
use robnet_core::tolerance::OPTIMALITY;
use robnet_steiner::{Effort, Solver};

use super::fitting::fit;
use crate::band::Band;
use crate::job::Job;
use crate::nominal::{Nominal, Weights};
use crate::reduction::Remainder;
use crate::sides::{EDGES, Limit};

/// The multipliers that one box may try.
const MOST_MULTIPLIERS: usize = 16;
/// The share of a box's gap that a nominal solve need not close.
const SLACK: f64 = 0.1;
/// Once the first trees are there, one that uses less than this share of a cost limit is not grown to it.
const WORTH_GROWING: f64 = 0.5;

/// What a box hands down to its parts.
#[derive(Clone)]
pub struct State {
    pub remainder: Remainder,
    /// The price of the limited side that gave the best bound.
    pub multiplier: f64,
    /// A bound on the trees of the box.
    pub bound: f64,
    /// Whether the box has had its wait among the pieces.
    pub is_due: bool,
    /// The splits in a row that have hardly shrunk the remainder.
    pub idle_splits: u32,
    /// The customers that only one of the last trees over and under the limit holds.
    pub disputed: Vec<u32>,
}

/// A box with its limit moved into the objective.
pub struct Relaxed<'a> {
    pub job: &'a Job<'a>,
    pub limit: Limit,
    pub ranges: [Band; 2],
}

impl Relaxed<'_> {
    /// Searches for the best multiplier, from the state's own. Every tree met is fitted to the limit
    /// and offered. Shrinks the remainder, and returns the best bound: infinite if it closes the box.
    pub fn bound(&self, state: &mut State, solver: &mut Solver) -> Result<f64, Error> {
        let (job, limit) = (self.job, self.limit);
        if self.ranges[limit.side].constant() > limit.most || !self.keep_within_reach(&mut state.remainder, solver)? {
            return Ok(f64::INFINITY);
        }
        if job.quiet.should_stop() && job.incumbent.objective().is_finite() {
            return Ok(0.0);
        }
        let mut best = f64::NEG_INFINITY;
        let mut search = MultiplierSearch::new(state.multiplier, MOST_MULTIPLIERS);

        while let Some(multiplier) = search.multiplier() {
            let Some(nominal) = self.nominal(state, multiplier) else { return Ok(f64::INFINITY) };
            let mut settings = job.settings(&nominal, Effort::Optimum, 1, f64::INFINITY);
            settings.slack = self.slack(best.max(state.bound));
            let found = job.solve_nominal(&nominal, &settings, solver, &job.quiet)?;
            let Some(tree) = found.tree.map(|tree| nominal.candidate(&tree)) else {
                return Ok(if found.bound == f64::INFINITY { found.bound } else { best.max(0.0) });
            };
            let sides = job.incumbent.sides_in(&tree, self.ranges);
            if limit.side == EDGES && state.bound > 0.0 && sides[EDGES] < WORTH_GROWING * limit.most {
                job.incumbent.offer(&tree);
            } else {
                fit(job, limit, &job.remainder, &tree);
            }
            let bound = found.bound + nominal.constant - self.allowance(multiplier);
            if bound > best {
                (best, state.multiplier) = (bound, multiplier);
            }
            if best.max(0.0) >= job.incumbent.cutoff() {
                return Ok(f64::INFINITY);
            }
            search.observe(Line::new(sides[limit.objective()], sides[limit.side] - limit.most), tree.nodes);
            if job.quiet.should_stop() || search.ceiling() - best < 2.0 * self.slack(search.ceiling()) {
                break;
            }
        }
        let customers = search
            .over()
            .into_iter()
            .chain(search.under())
            .flatten()
            .copied()
            .filter(|&node| job.leaves[node as usize])
            .sorted();
        state.disputed = customers.dedup_with_count().filter(|&(trees, _)| trees == 1).map(|(_, node)| node).collect();
        if !job.quiet.should_stop()
            && let Some(nominal) = self.nominal(state, state.multiplier)
        {
            let cutoff = job.incumbent.cutoff() + self.allowance(state.multiplier);
            if job.screen(&nominal, cutoff, &mut state.remainder, solver)?.is_closed() {
                return Ok(f64::INFINITY);
            }
        }
        Ok(best.max(0.0))
    }

    /// How much of the best possible bound a box can do without, if `bound` leaves it open anyway.
    fn slack(&self, bound: f64) -> f64 {
        let gap = self.job.incumbent.objective() - bound;
        if bound > 0.0 && gap.is_finite() { SLACK * gap.max(0.0) } else { 0.0 }
    }

    /// Keeps what a tree can reach for the most it may cost. False if that is nothing.
    fn keep_within_reach(&self, remainder: &mut Remainder, solver: &mut Solver) -> Result<bool, Error> {
        let (job, objective) = (self.job, self.job.incumbent.objective());
        if job.options.reductions {
            remainder.keep_affordable(job.plain, objective);
        }
        let costs_alone =
            Nominal::new(job.plain, remainder, self.ranges, Weights { sides: [1.0, 0.0], ..Weights::EVEN });
        let Some(nominal) = costs_alone else { return Ok(false) };
        let cutoff = self.limit.caps(objective)[EDGES] * (1.0 + OPTIMALITY);
        Ok(remainder.required.is_empty() || !job.screen(&nominal, cutoff, remainder, solver)?.is_closed())
    }

    /// The most that the limited side adds to a feasible tree's value, with room for the errors of
    /// a solve whose values are far larger than the objective.
    fn allowance(&self, multiplier: f64) -> f64 {
        multiplier * self.limit.most * (1.0 + OPTIMALITY)
    }

    fn nominal(&self, state: &State, multiplier: f64) -> Option<Nominal> {
        let mut weights = Weights::EVEN;
        weights.sides[self.limit.side] = multiplier;
        Nominal::new(self.job.plain, &state.remainder, self.ranges, weights)
    }
}
