//! Searches on top of a front end's own solver, which they call with nodes and edges decided.
//!
//! Values are minimised, and nodes and edges have the numbers of the front end's instance.

mod cancellation;
mod ranking;

pub use cancellation::{Item, Magnitudes, solve_precisely};
pub use ranking::{Rankable, rank};
use robnet_core::{Monitor, Outcome, Sense, Statistics};

/// What a solution must and must not hold.
#[derive(Debug, Clone, Default)]
pub struct Restriction {
    /// Nodes that are in.
    pub required: Vec<u32>,
    /// Nodes that are out.
    pub excluded: Vec<u32>,
    /// Edges that are in.
    pub required_edges: Vec<u32>,
    /// Edges that are out.
    pub excluded_edges: Vec<u32>,
}

/// For each of the numbers below `count`, whether it is `listed`.
pub fn flags(count: usize, listed: impl IntoIterator<Item = u32>) -> Vec<bool> {
    let mut flags = vec![false; count];
    listed.into_iter().for_each(|number| flags[number as usize] = true);
    flags
}

/// A solution with its value by the definition.
#[derive(Debug, Clone)]
pub struct Answer<S> {
    /// The front end's own form.
    pub solution: S,
    /// Its value.
    pub value: f64,
    /// Its nodes.
    pub nodes: Vec<u32>,
}

/// What a solve under a restriction and a cutoff has found.
#[derive(Debug, Clone)]
pub struct Solved<S> {
    /// The best solution met.
    pub best: Option<Answer<S>>,
    /// A bound on the solutions that could beat it and the cutoff; infinite if there are none.
    pub bound: f64,
    /// Whether it is rounding that keeps the bound finite.
    pub is_blurred: bool,
}

impl<S> Solved<S> {
    /// The result of a complete search that has found nothing.
    pub const NOTHING: Self = Self { best: None, bound: f64::INFINITY, is_blurred: false };

    /// The value of the best solution, or infinity.
    pub fn value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.value)
    }

    /// Keeps `answer` if it is better.
    pub fn offer(&mut self, answer: Option<Answer<S>>) {
        if let Some(answer) = answer.filter(|answer| answer.value < self.value()) {
            self.best = Some(answer);
        }
    }

    /// The outcome for a user, whose objective is the negated value if the `sense` is to maximise.
    pub fn into_outcome(self, sense: Sense, why_infeasible: impl FnOnce() -> String) -> Outcome<S> {
        let sign = if sense == Sense::Maximise { -1.0 } else { 1.0 };
        let outcome = match self.best {
            Some(best) => Outcome::bounded(best.solution, sign * best.value, sign * self.bound, sense),
            None if self.bound == f64::INFINITY => Outcome::infeasible().with_reason(why_infeasible()),
            None => Outcome::unknown(sign * self.bound),
        };
        if self.is_blurred && outcome.bound != outcome.objective {
            return outcome.with_reason("large numbers cancel in the objective, and rounding hides its last digits");
        }
        outcome
    }
}

/// Stamps the outcomes of one call, the best first.
pub fn conclude<S: 'static>(
    outcomes: impl Iterator<Item = Outcome<S>>,
    statistics: &Statistics,
    monitor: &Monitor,
) -> Vec<Outcome<S>> {
    let stamped = outcomes.map(|outcome| outcome.with_statistics(statistics.clone())).enumerate();
    stamped.map(|(rank, outcome)| if rank == 0 { monitor.conclude(outcome) } else { monitor.finish(outcome) }).collect()
}
