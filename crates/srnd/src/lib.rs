//! Single-commodity robust network design.
//!
//! Each edge of an undirected graph has a price per unit of capacity. A scenario gives each node a supply or a
//! demand. The task is to buy the cheapest capacities with which every scenario can be routed, each by a flow of its
//! own. The scenarios are a list, a Hose set (bounds on each node's balance), or a Hose set cut by linear
//! constraints (Schmidt, "Robust design of single-commodity networks").
//!
//! ```
//! use srnd::{Instance, Options, Status};
//!
//! let instance = Instance::new([("a", "b", 2.0), ("b", "c", 3.0), ("a", "c", 4.0)])?.with_scenarios([
//!     [("a", 1.0), ("b", -1.0)],
//!     [("b", 1.0), ("c", -1.0)],
//!     [("a", 1.0), ("c", -1.0)],
//! ])?;
//!
//! let outcome = srnd::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(5.0)));
//! assert_eq!(outcome.solution.unwrap().capacities, [1.0, 1.0, 0.0]);
//! # Ok::<(), srnd::Error>(())
//! ```

mod block;
mod demand;
mod file;
mod formulation;
pub mod generate;
mod heuristic;
mod instance;
mod merging;
mod options;
mod plan;
mod polytope;
mod reduction;
mod separation;
pub mod sndlib;
mod solution;
mod solve;
mod special;
mod vertices;
mod worst_cut;

use robnet_core::Monitor;

pub use instance::{Constraint, Edge, Instance, Node, Uncertainty};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use solution::{Solution, Violation, evaluate, find_violation, verify};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "single-commodity-network-design";

/// Finds the cheapest capacities that carry every scenario.
///
/// Reaching a limit is an outcome, not an error: it returns the best design and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the method cannot solve this instance.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    Ok(monitor.conclude(solve::solve(instance, options, &monitor)?))
}

/// The model of [`Method::Flow`] for the unreduced graph, as MPS text for any MIP solver.
///
/// Its first variables are the capacities, in order. Fails if scenarios or vertices times edges is above 500,000.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let formulated = formulation::flow::formulate(&block::Block::of(instance)?, &robnet_core::Monitor::unlimited())?;
    Ok(formulated.map(|(model, _)| model.to_mps(PROBLEM)).unwrap_or_default())
}
