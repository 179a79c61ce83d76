//! Steiner trees and prize-collecting Steiner trees, nominal or robust.
//!
//! Edges have costs and nodes have prizes. A solution is a tree; it pays for its edges and for the
//! prizes it leaves out. In the robust problem an adversary then raises up to `edge_budget` of those
//! costs and up to `node_budget` of those prizes by their deviations (Álvarez-Miranda, "Networks,
//! uncertainty, applications and a crusade for optimality", chapter 2).
//!
//! ```
//! use pcstt::{Edge, Instance, Node, Options, Status};
//!
//! let instance = Instance::new(
//!     [("a", Node::new(10.0)), ("b", Node::new(9.0))],
//!     [
//!         ("a", "b", Edge::new(4.0).with_deviation(5.0)),
//!         ("a", "s", Edge::new(3.0).with_deviation(1.0)),
//!         ("s", "b", Edge::new(3.0).with_deviation(1.0)),
//!     ],
//! )?
//! .with_budgets(1.0, 0.0)?;
//!
//! let outcome = pcstt::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(7.0)));
//! // The direct edge is cheaper on paper, but the detour is safer.
//! assert_eq!(outcome.solution.unwrap().edges, [1, 2]);
//! # Ok::<(), pcstt::Error>(())
//! ```

#[cfg(feature = "lp")]
mod cutting;

mod band;
pub mod generate;
mod incumbent;
mod instance;
mod job;
mod nominal;
mod options;
mod plain;
mod plan;
mod reduction;
mod session;
mod sides;
mod solution;
mod threshold;
mod treewidth;

use robnet_core::Monitor;
use robnet_steiner::restriction::{Restriction, conclude, rank};

use crate::session::Session;

#[cfg(feature = "lp")]
pub use cutting::compact_mps;
pub use instance::{Edge, Instance, Node, Variant};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use solution::{Solution, evaluate, verify};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "prize-collecting-steiner-tree";

/// Finds the best tree. All variants minimise, so the bound is at most the objective.
///
/// Reaching a limit is an outcome, not an error: it returns the best tree and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the method cannot solve this variant.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    Ok(solve_best(instance, options, 1)?.swap_remove(0))
}

/// The `count` best solutions with distinct node sets, best first; fewer if there are no more, but at least one outcome.
///
/// The bound of each holds for all solutions but the earlier ones.
pub fn solve_best(instance: &Instance, options: &Options, count: usize) -> Result<Vec<Outcome<Solution>>, Error> {
    let monitor = Monitor::start(&options.run)?;
    let mut session = Session::new(instance, options, &monitor);
    let ranked = rank(&mut session, count, Session::solve_whole, &monitor)?;
    let why_infeasible = || session.why_infeasible(&Restriction::default());
    let outcomes = ranked.into_iter().map(|solved| solved.into_outcome(Sense::Minimise, why_infeasible));
    Ok(conclude(outcomes, &session.statistics, &monitor))
}
