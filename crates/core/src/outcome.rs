//! What a solve returns.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// The relative gap at or below which a solution counts as optimal.
pub const OPTIMALITY_TOLERANCE: f64 = crate::tolerance::OPTIMALITY;

/// Whether smaller or larger objectives are better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sense {
    /// The bound is at most the objective.
    Minimise,
    /// The bound is at least the objective.
    Maximise,
}

/// What a solve established.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The solution is proved optimal.
    Optimal,
    /// There is a solution, but no proof that it is the best.
    Feasible,
    /// It is proved that there is no solution.
    Infeasible,
    /// Solutions can be arbitrarily good.
    Unbounded,
    /// The solver stopped with no solution and no proof that there is none.
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Unknown => "unknown",
        })
    }
}

/// The limit that ended a solve before its proof.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit passed.
    TimeLimit,
    /// The cancel flag was raised.
    Cancelled,
    /// The requested gap was reached.
    Gap,
    /// The process reached the memory limit.
    MemoryLimit,
}

/// The time and the work that a solve took.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Wall-clock seconds.
    pub seconds: f64,
    #[serde(flatten)]
    figures: BTreeMap<String, serde_number::Figure>,
}

impl Statistics {
    /// Adds `amount` to the counter `name`, which starts at 0.
    pub fn count(&mut self, name: &str, amount: u64) {
        self.set(name, self.get(name).unwrap_or(0.0) + amount as f64);
    }

    /// Records a figure that is not a count, such as the root bound. Infinite values are left out.
    pub fn set(&mut self, name: &str, value: f64) {
        if value.is_finite() {
            self.figures.insert(name.to_owned(), serde_number::Figure(value));
        }
    }

    /// The counter or figure `name`, if the method keeps it.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.figures.get(name).map(|figure| figure.0)
    }

    /// All counters and figures, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.figures.iter().map(|(name, figure)| (name.as_str(), figure.0))
    }

    /// Adds every figure of `other`, the statistics of a subproblem, to these.
    pub fn absorb(&mut self, other: &Self) {
        for (name, value) in other.iter() {
            self.set(name, self.get(name).unwrap_or(0.0) + value);
        }
    }

    /// Adds the counters of one of several branch-and-cut searches. Its `nodes` count as `lp_nodes`,
    /// and its root bound, which no sum would make sense of, is left out.
    pub fn absorb_search(&mut self, other: &Self) {
        for (name, value) in other.iter().filter(|&(name, _)| name != "root_bound") {
            let name = if name == "nodes" { "lp_nodes" } else { name };
            self.set(name, self.get(name).unwrap_or(0.0) + value);
        }
    }
}

mod serde_number {
    use serde::{Deserialize, Serialize, Serializer};

    /// A number that is written without a fraction when it has none, as counters should be.
    #[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
    pub struct Figure(pub f64);

    impl Serialize for Figure {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let whole = self.0 as i64;
            if whole as f64 == self.0 { out.serialize_i64(whole) } else { out.serialize_f64(self.0) }
        }
    }
}

/// The result of a solve, with a solution of type `S`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome<S> {
    /// What was established.
    pub status: Status,
    /// The value of `solution`, computed from the problem's definition.
    pub objective: Option<f64>,
    /// A value that no solution beats.
    pub bound: Option<f64>,
    /// The best solution found; present when the status is optimal or feasible.
    pub solution: Option<S>,
    /// The limit that cut the solve short, if one did.
    pub stopped_by: Option<StopReason>,
    /// Why there is no solution, or why a verdict could not be confirmed.
    pub reason: Option<String>,
    /// The time and work taken.
    pub statistics: Statistics,
}

impl<S> Outcome<S> {
    fn empty(status: Status) -> Self {
        let statistics = Statistics::default();
        Self { status, objective: None, bound: None, solution: None, stopped_by: None, reason: None, statistics }
    }

    /// A solution whose optimality the solver has proved.
    pub fn optimal(solution: S, objective: f64) -> Self {
        Self::bounded(solution, objective, objective, Sense::Minimise)
    }

    /// A solution with a bound, which is infinite if there is none. It is optimal when the two
    /// meet within [`OPTIMALITY_TOLERANCE`].
    pub fn bounded(solution: S, objective: f64, bound: f64, sense: Sense) -> Self {
        let shortfall = match sense {
            Sense::Minimise => objective - bound,
            Sense::Maximise => bound - objective,
        };
        let proved = shortfall <= OPTIMALITY_TOLERANCE * objective.abs();
        let bound = if proved { objective } else { bound };
        Self {
            // Adding zero turns -0.0 into 0.0.
            objective: Some(objective + 0.0),
            bound: bound.is_finite().then_some(bound + 0.0),
            solution: Some(solution),
            ..Self::empty(if proved { Status::Optimal } else { Status::Feasible })
        }
    }

    /// A proof that there is no solution.
    pub fn infeasible() -> Self {
        Self::empty(Status::Infeasible)
    }

    /// A proof that solutions can be arbitrarily good.
    pub fn unbounded() -> Self {
        Self::empty(Status::Unbounded)
    }

    /// A stop with no solution. `bound` is infinite if there is none.
    pub fn unknown(bound: f64) -> Self {
        Self { bound: bound.is_finite().then_some(bound), ..Self::empty(Status::Unknown) }
    }

    /// This outcome with `statistics`.
    pub fn with_statistics(self, statistics: Statistics) -> Self {
        Self { statistics, ..self }
    }

    /// This outcome with a [`reason`](Self::reason).
    pub fn with_reason(self, reason: impl fmt::Display) -> Self {
        Self { reason: Some(reason.to_string()), ..self }
    }

    /// This outcome with its solution converted.
    pub fn map<T>(self, convert: impl FnOnce(S) -> T) -> Outcome<T> {
        let Self { status, objective, bound, solution, stopped_by, reason, statistics } = self;
        Outcome { status, objective, bound, solution: solution.map(convert), stopped_by, reason, statistics }
    }

    /// The distance between objective and bound, as a share of the larger of their magnitudes.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective?, self.bound?))
    }
}

pub(crate) fn relative_gap(objective: f64, bound: f64) -> f64 {
    if objective == bound { 0.0 } else { (objective - bound).abs() / objective.abs().max(bound.abs()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn optimality_is_relative_at_every_scale() {
        for scale in [1e-14, 1.0, 1e14] {
            let status = |bound: f64, sense| Outcome::bounded((), scale, bound * scale, sense).status;
            assert_eq!(status(1.0 - 1e-10, Sense::Minimise), Status::Optimal);
            assert_eq!(status(1.0 - 1e-8, Sense::Minimise), Status::Feasible);
            assert_eq!(status(1.0 + 1e-8, Sense::Maximise), Status::Feasible);
        }
    }

    #[test]
    fn a_missing_bound_gives_no_gap() {
        let outcome = Outcome::bounded((), 3.0, f64::NEG_INFINITY, Sense::Minimise);
        assert_eq!((outcome.status, outcome.bound, outcome.gap()), (Status::Feasible, None, None));
    }

    #[test]
    fn counters_are_written_as_integers() {
        let mut statistics = Statistics::default();
        statistics.count("nodes", 2);
        statistics.count("nodes", 3);
        statistics.set("root_bound", 1.5);
        let text = serde_json::to_string(&statistics).unwrap();
        assert_eq!(text, r#"{"seconds":0.0,"nodes":5,"root_bound":1.5}"#);
        assert_eq!(serde_json::from_str::<Statistics>(&text).unwrap(), statistics);
    }
}
