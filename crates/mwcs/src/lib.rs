//! Maximum weight connected subgraphs.
//!
//! Nodes have weights of either sign, and the task is the heaviest set of nodes that hangs together:
//! an active module in a gene network, or a wildlife corridor between reserves. The graph may be
//! directed, and may have a root, terminals, a cost limit, an exact size and edge weights
//! (Álvarez-Miranda, "Networks, uncertainty, applications and a crusade for optimality", chapters 9
//! and 10).
//!
//! ```
//! use mwcs::{Edge, Instance, Node, Options};
//!
//! let scores = [("TP53", 5.0), ("MDM2", -2.0), ("ATM", 4.0), ("BCR", -6.0), ("ABL1", 3.0)];
//! let links = [("TP53", "MDM2"), ("MDM2", "ATM"), ("ATM", "BCR"), ("BCR", "ABL1")];
//! let instance = Instance::new(
//!     scores.map(|(gene, score)| (gene, Node::new(score))),
//!     links.map(|(a, b)| (a, b, Edge::default())),
//! )?;
//!
//! let outcome = mwcs::solve(&instance, &Options::default())?;
//! assert_eq!(outcome.objective, Some(7.0));
//! assert_eq!(outcome.solution.unwrap().nodes, ["TP53".into(), "MDM2".into(), "ATM".into()]);
//! # Ok::<(), mwcs::Error>(())
//! ```

#[cfg(feature = "lp")]
mod compact;
#[cfg(feature = "lp")]
mod constrained;

#[cfg(feature = "lp")]
mod formulation;
pub mod generate;
mod heuristic;
mod instance;
mod job;
mod options;
mod plain;
mod plan;
mod reduction;
mod relaxation;
mod session;
mod solution;

use robnet_core::Monitor;
use robnet_steiner::restriction::{conclude, rank};

use crate::session::Session;

#[cfg(feature = "lp")]
pub use compact::compact_mps;
pub use instance::{Edge, Instance, Mixture, Node, Scores, Scoring, Signal};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use solution::{Solution, evaluate, verify};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "maximum-weight-connected-subgraph";

/// Finds the heaviest connected subgraph. It maximises, so the bound is at least the objective.
///
/// Reaching a limit is an outcome, not an error: it returns the best subgraph and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the method cannot solve this variant.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    Ok(solve_best(instance, options, 1)?.swap_remove(0))
}

/// The `count` best subgraphs with distinct node sets, best first; fewer if there are no more, but at least one outcome.
///
/// The bound of each holds for all subgraphs but the earlier ones.
pub fn solve_best(instance: &Instance, options: &Options, count: usize) -> Result<Vec<Outcome<Solution>>, Error> {
    let monitor = Monitor::start(&options.run)?;
    let mut session = Session::new(instance, options, &monitor);
    let ranked = rank(&mut session, count, Session::solve_whole, &monitor)?;
    let outcomes = ranked.into_iter().map(|solved| solved.into_outcome(Sense::Maximise, || session.why_infeasible()));
    Ok(conclude(outcomes, &session.statistics, &monitor))
}
