//! What a nominal solver is asked, and what it answers.

use std::time::Duration;

/// A problem without uncertainty: the cheapest solution under `costs` that keeps the `limits`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Subproblem {
    /// The cost of each element. None is below its nominal cost, so a solver that needs them positive stays valid.
    pub costs: Vec<f64>,
    /// One for each constraint, in their order.
    pub limits: Vec<Limit>,
    /// Only a solution that costs less is of use. It may be infinite, and the solver may ignore it.
    pub cutoff: f64,
    /// What is left of the time limit. The search cannot interrupt the solver.
    pub time_left: Option<Duration>,
}

/// A constraint with certain weights. None of its numbers is negative.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// The weight of each element.
    pub weights: Vec<f64>,
    /// The most that the chosen elements may weigh.
    pub capacity: f64,
}

/// What a solver has found out about a [`Subproblem`]. A solution is a list of distinct elements, in any order.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// A cheapest solution.
    Optimal(Vec<usize>),
    /// A solution, and a value that none costs less than; minus infinity for a plain heuristic.
    Feasible(Vec<usize>, f64),
    /// There is no solution, or none below the cutoff.
    Infeasible,
    /// No solution was found, but none costs less than this.
    Unknown(f64),
}
