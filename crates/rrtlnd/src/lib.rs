//! Recoverable robust two-level network design.
//!
//! A tree must connect the customers to a root. Each edge is built in a secondary technology or in a dearer primary
//! one, and the primary edges form a subtree at the root. A scenario then names the nodes that need primary service,
//! and the secondary edges on their paths are upgraded at a late price. The aim is the least building cost plus worst
//! upgrade cost (Álvarez-Miranda, "Networks, uncertainty, applications and a crusade for optimality", chapter 3).
//!
//! ```
//! use rrtlnd::{Edge, Instance, Options, Scenario, Status};
//!
//! let instance = Instance::new([
//!     ("exchange", "hub", Edge::new(3.0, 6.0).with_recovery_cost(5.0)),
//!     ("hub", "a", Edge::new(2.0, 4.0).with_recovery_cost(3.0)),
//!     ("hub", "b", Edge::new(2.0, 4.0).with_recovery_cost(3.0)),
//!     ("exchange", "a", Edge::new(2.0, 8.0).with_recovery_cost(9.0)),
//! ])?
//! .with_root("exchange")?
//! .with_scenarios([Scenario::new(["a"]), Scenario::new(["b"])])?;
//!
//! let outcome = rrtlnd::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(13.0)));
//! // Both scenarios need the trunk, so it is primary from the start.
//! assert_eq!(outcome.solution.unwrap().primary_edges, [0]);
//! # Ok::<(), rrtlnd::Error>(())
//! ```

mod cuts;
mod cutting;
mod design;
mod domain;
mod file;
mod flow;
pub mod generate;
mod heuristic;
mod instance;
mod job;
mod options;
mod plan;
mod rooted;
mod search;
mod solution;
mod trunk;

use robnet_core::Monitor;

pub use instance::{Edge, Instance, Node, Policy, Scenario};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use solution::{Recovery, Solution, evaluate, verify};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "recoverable-two-level-network";

/// Finds the best tree with its primary part, and the upgrades of each scenario.
///
/// Reaching a limit is an outcome, not an error: it returns the best design and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the method cannot take this graph.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    Ok(monitor.conclude(job::solve(instance, options, &monitor)?))
}

/// The share of the optimum under the policy `against` that the recoverable policy saves, from 0 to 1.
///
/// It takes two solves, each within the limits of `options`, and is `None` unless both end in a proved optimum.
pub fn gain_of_recovery(instance: &Instance, against: Policy, options: &Options) -> Result<Option<f64>, Error> {
    let optimum = |policy| {
        let outcome = solve(&instance.clone().with_policy(policy), options)?;
        Ok::<_, Error>(outcome.objective.filter(|_| outcome.status == Status::Optimal))
    };
    let optima = optimum(Policy::Recoverable)?.zip(optimum(against)?);
    Ok(optima.map(|(ours, other)| if other > 0.0 { (other - ours) / other } else { 0.0 }))
}

/// The model of [`Method::Flow`] as MPS text, for another MIP solver.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    Ok(flow::whole_model(instance)?.to_mps("rrtlnd"))
}
