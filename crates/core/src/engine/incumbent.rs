//! The best solution so far, and which bounds it makes useless.

use super::lp::Bound;
use super::{Model, Settings};
use crate::{OPTIMALITY_TOLERANCE, Outcome, Sense};

/// A bound must pass a multiple of the step by this share of a step to be rounded up to the next.
const STEP_MARGIN: f64 = 1e-6;

/// The noise of a bound is a generous estimate; its own rounding error stays below this share of it.
const LIKELY_ERROR: f64 = 0.02;

/// The values `origin + k * step` that solutions can take.
#[derive(Debug, Clone, Copy)]
struct Lattice {
    origin: f64,
    step: f64,
}

#[derive(Debug)]
pub(super) struct Incumbent<S> {
    solution: Option<S>,
    /// The value of `solution`, or else the cutoff.
    value: f64,
    /// The value of the best point of the current master, which the outer separators have yet to see.
    pub master_value: f64,
    lattice: Option<Lattice>,
    pub improvements: u64,
    is_announced: bool,
}

impl<S> Incumbent<S> {
    pub fn new(model: &Model, settings: &Settings) -> Self {
        let given = settings.objective_step.map(|step| Lattice { origin: 0.0, step });
        let found = model.cost_divisor().map(|step| Lattice { origin: model.offset, step });
        let lattice = found.into_iter().chain(given).max_by(|a, b| a.step.total_cmp(&b.step));
        Self {
            solution: None,
            value: settings.cutoff,
            master_value: f64::INFINITY,
            lattice,
            improvements: 0,
            is_announced: true,
        }
    }

    /// Keeps `solution` if it is the best so far, and says whether it is.
    pub fn offer(&mut self, solution: S, value: f64) -> bool {
        let better = value < self.value && value.is_finite();
        if better {
            (self.solution, self.value) = (Some(solution), value);
            self.improvements += 1;
            self.is_announced = false;
        }
        better
    }

    pub fn solution(&self) -> Option<&S> {
        self.solution.as_ref()
    }

    /// Shows the solution to `listener` if it is new since the last call.
    pub fn announce(&mut self, listener: impl FnOnce(&S, f64)) {
        if !std::mem::replace(&mut self.is_announced, true)
            && let Some(solution) = &self.solution
        {
            listener(solution, self.value);
        }
    }

    /// The value of the best solution, or infinity.
    pub fn objective(&self) -> f64 {
        if self.solution.is_some() { self.value } else { f64::INFINITY }
    }

    /// The value that a solution has to beat.
    pub fn cutoff(&self) -> f64 {
        self.value
    }

    /// The value that a node has to beat.
    pub fn target(&self) -> f64 {
        self.value.min(self.master_value)
    }

    pub fn step(&self) -> Option<f64> {
        self.lattice.map(|lattice| lattice.step)
    }

    /// The least bound that prunes a node, for bounds with the rounding error `noise`.
    pub fn limit(&self, noise: f64) -> f64 {
        let target = self.target();
        let error = LIKELY_ERROR * noise;
        // Next to zero no relative tolerance helps. Elsewhere a bound that has lost its digits must not close a gap.
        let tolerance = if target.abs() <= error { noise } else { OPTIMALITY_TOLERANCE / 2.0 * target.abs() };
        match self.lattice {
            _ if target == f64::INFINITY => target,
            None => target - tolerance + error,
            Some(Lattice { origin, step }) => {
                // A value that is a multiple but for rounding must not be taken for one above it.
                let steps = (target - origin) / step;
                let margin = (STEP_MARGIN + 8.0 * f64::EPSILON * (target / step).abs()).min(0.5);
                let next_better = origin + ((steps - margin).ceil() - 1.0) * step;
                let by_step = (next_better + STEP_MARGIN * step + noise).max(next_better.next_up());
                by_step.min(target - tolerance.min(noise) + error)
            }
        }
    }

    pub fn prunes(&self, bound: Bound) -> bool {
        bound.value >= self.limit(bound.noise)
    }

    /// `bound`, raised to the next value that a solution can take.
    pub fn rounded(&self, bound: Bound) -> f64 {
        match self.lattice {
            Some(Lattice { origin, step }) if bound.value.is_finite() => {
                origin + ((bound.value - bound.noise - origin) / step - STEP_MARGIN).ceil() * step
            }
            _ => bound.value - bound.noise,
        }
    }

    /// The outcome of a search that has left only nodes of at least `bound`.
    pub fn into_outcome(self, bound: f64) -> Outcome<S> {
        let closed = self.prunes(Bound::exact(bound));
        match self.solution {
            Some(solution) if closed => Outcome::optimal(solution, self.value),
            Some(solution) => Outcome::bounded(solution, self.value, bound, Sense::Minimise),
            None if closed => Outcome::infeasible(),
            None => Outcome::unknown(bound),
        }
    }
}
