//! Recoverable robust knapsacks, assignments and 0/1 programs.
//!
//! We choose a solution. An adversary then picks the second-stage costs, and we move to a solution that is near
//! the first, such as one that keeps 70% of its items. Both are paid in full, and the sum is minimised against the
//! worst case (Hradovich's doctoral thesis, chapter 3).
//!
//! ```
//! use recoverable::{Costs, Instance, Options, Recovery, Status, Uncertainty};
//!
//! // Each item has a weight and its costs; the chosen ones must weigh at least 1.
//! let items = [(1.0, Costs::new(1.0, 2.0).with_deviation(8.0)), (1.0, Costs::new(3.0, 3.0).with_deviation(9.0))];
//! let instance = Instance::knapsack(items, 1.0)?
//!     .with_recovery(Recovery::Fraction(1.0))?
//!     .with_uncertainty(Uncertainty::Amount(10.0))?;
//!
//! let outcome = recoverable::solve(&instance, &Options::default())?;
//! // The adversary levels both items at 7.5.
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(8.5)));
//! assert_eq!(outcome.solution.unwrap().initial, [0]);
//! # Ok::<(), recoverable::Error>(())
//! ```

mod approximation;
mod bounds;
mod file;
pub mod generate;
mod instance;
mod options;
mod plan;
mod scenario;
mod solution;
mod solve;

pub use approximation::{RatioBounds, ratio_bounds};
pub use instance::{Instance, Kind};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::{
    CancelFlag, Error, Futures, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod,
    Statistics, Status, StopReason, petgraph,
};
pub use robnet_nominal::Roster;
pub use robnet_nominal::two_stage::{Contingency, Costs, Distance, Increase, Recovery};
pub use robnet_nominal::uncertainty::Uncertainty;
pub use robnet_nominal::{Constraint, Relation};
pub use scenario::heuristic_scenario;
pub use solution::{Solution, evaluate, verify};
pub use solve::solve;

/// The values of `problem` in JSON instances and results, in the order of [`Kind`].
pub const PROBLEMS: &[&str] = &["recoverable-knapsack", "recoverable-assignment", "recoverable-binary"];

/// The whole problem as one mixed-integer program, in MPS text for any MIP solver.
///
/// Its first variables are the first stage, unless that is fixed. Fails unless the uncertainty comes down to
/// intervals or a list of scenarios.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    Ok(instance.problem.compact_model()?.to_mps("recoverable"))
}
