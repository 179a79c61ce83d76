//! The best solution so far, and which of the LP's bounds, each with its rounding error, it makes useless.

use super::lp::Bound;
use super::{Model, Settings};
use crate::lattice::Lattice;
use crate::tolerance::lp::{LIKELY_ERROR, STEP_MARGIN};
use crate::tolerance::{OPTIMALITY, PRUNING};
use crate::{Outcome, incumbent};

#[derive(Debug)]
pub(super) struct Incumbent<S> {
    best: incumbent::Incumbent<S>,
    /// The value of the best point of the current master, which the outer separators have yet to see.
    pub master_value: f64,
    /// The least that a unit of a variable costs, which is the only yardstick next to a value of zero.
    pub smallest_cost: f64,
    pub improvements: u64,
    is_announced: bool,
}

impl<S> Incumbent<S> {
    pub fn new(model: &Model, settings: &Settings) -> Self {
        let given = Lattice::with_unit(0.0, settings.objective_step.unwrap_or(0.0));
        let found = Lattice::with_unit(model.offset, model.cost_divisor().unwrap_or(0.0));
        let lattice = if found.unit() > given.unit() { found } else { given };
        let best = incumbent::Incumbent::on(lattice).below(settings.cutoff);
        Self { best, master_value: f64::INFINITY, smallest_cost: 0.0, improvements: 0, is_announced: true }
    }

    /// Keeps `solution` if it is the best so far, and says whether it is.
    pub fn offer(&mut self, solution: S, value: f64) -> bool {
        let is_better = self.best.offer(value, || solution);
        self.improvements += u64::from(is_better);
        self.is_announced &= !is_better;
        is_better
    }

    /// Takes over a `solution` that another thread has found.
    pub fn adopt(&mut self, solution: S, value: f64) {
        self.is_announced &= !self.best.offer(value, || solution);
    }

    pub fn solution(&self) -> Option<&S> {
        self.best.solution()
    }

    /// Shows the solution to `listener` if it is new since the last call.
    pub fn announce(&mut self, listener: impl FnOnce(&S, f64)) {
        if !std::mem::replace(&mut self.is_announced, true)
            && let Some(solution) = self.best.solution()
        {
            listener(solution, self.best.value());
        }
    }

    /// The value of the best solution, or infinity.
    pub fn objective(&self) -> f64 {
        self.best.objective()
    }

    /// The value that a solution has to beat.
    pub fn cutoff(&self) -> f64 {
        self.best.value()
    }

    /// The value that a node has to beat.
    pub fn target(&self) -> f64 {
        self.cutoff().min(self.master_value)
    }

    /// The distance between the values that solutions can take, or 0.
    pub fn step(&self) -> f64 {
        self.best.lattice().unit()
    }

    /// The least bound that prunes a node, for bounds with the rounding error `noise`.
    pub fn limit(&self, noise: f64) -> f64 {
        let target = self.target();
        if target == f64::INFINITY {
            return target;
        }
        // Next to zero no relative tolerance helps. Elsewhere a bound that has lost its digits must not close a gap.
        let near_zero = noise.min(OPTIMALITY * self.smallest_cost);
        let tolerance = if target.abs() <= LIKELY_ERROR * near_zero { near_zero } else { PRUNING * target.abs() };
        // Whole values are told apart for as long as the bounds have the digits.
        let tolerance = if self.step() > 0.0 { tolerance.min(noise) } else { tolerance };
        let by_step = self.best.lattice().threshold(target) + STEP_MARGIN * self.step() + noise;
        by_step.min(target - tolerance + LIKELY_ERROR * noise)
    }

    pub fn prunes(&self, bound: Bound) -> bool {
        bound.value >= self.limit(bound.noise)
    }

    /// `bound`, less its noise and raised to the next value that a solution can take.
    pub fn rounded(&self, bound: Bound) -> f64 {
        self.best.lattice().round_up(bound.value - bound.noise - STEP_MARGIN * self.step())
    }

    /// The outcome of a search that has left only nodes of at least `bound`.
    pub fn into_outcome(self, bound: f64) -> Outcome<S> {
        let bound = if self.prunes(Bound::exact(bound)) { f64::INFINITY } else { bound };
        self.best.into_outcome(bound)
    }
}
