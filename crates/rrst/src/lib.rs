//! Recoverable robust spanning trees and matroid bases.
//!
//! We buy a spanning tree. An adversary then picks the second-stage costs, and we move to a tree that has at
//! most `recovery` other edges. Both trees are paid in full, and the sum is minimised against the worst case
//! (Hradovich's doctoral thesis, chapter 2). The bases of any
//! [`Matroid`] can take the place of the trees.
//!
//! ```
//! use rrst::{Costs, Instance, Options, Status};
//!
//! let instance = Instance::spanning_tree([
//!     ("a", "b", Costs::new(1.0, 2.0).with_deviation(9.0)),
//!     ("b", "c", Costs::new(1.0, 2.0)),
//!     ("a", "c", Costs::new(8.0, 3.0)),
//! ])?
//! .with_recovery(1);
//!
//! let outcome = rrst::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(7.0)));
//! // The risky edge is bought first, and replaced when it turns out dear.
//! let solution = outcome.solution.unwrap();
//! assert_eq!((solution.initial, solution.recovered), (vec![0, 1], vec![1, 2]));
//! # Ok::<(), rrst::Error>(())
//! ```
//!
//! Without the default feature `lp` the crate is pure Rust. It then solves intervals by augmenting paths and by
//! the primal-dual method, and a count by attack branching, and refuses what needs an LP.

mod approximation;
mod curve;
mod file;
pub mod generate;
mod instance;
mod linear;
mod options;
mod plan;
mod primal_dual;
#[cfg(feature = "lp")]
mod relaxation;
mod solution;
mod solve;

pub use curve::cost_curve;
pub use instance::Instance;
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::{
    CancelFlag, Error, Futures, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod,
    Statistics, Status, StopReason, petgraph,
};
pub use robnet_nominal::Roster;
pub use robnet_nominal::matroid::Matroid;
pub use robnet_nominal::two_stage::{Certificate, Contingency, Costs, Increase};
pub use robnet_nominal::uncertainty::Uncertainty;
pub use solution::{Solution, evaluate, verify};
pub use solve::solve;

/// The value of `problem` in JSON instances and results with a graph.
pub const TREE_PROBLEM: &str = "recoverable-spanning-tree";
/// The value of `problem` in JSON instances and results with another matroid.
pub const MATROID_PROBLEM: &str = "recoverable-matroid-basis";

/// The whole problem as one mixed-integer program, in MPS text for any MIP solver.
///
/// Its first variables are the first stage, unless that is fixed. Fails under a budget of type `count`, for a
/// matroid other than a graph's or a partition, and under an amount if nodes times edges is above 250,000.
#[cfg(feature = "lp")]
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    Ok(instance.problem.compact_model()?.to_mps("rrst"))
}
