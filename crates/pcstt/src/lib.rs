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
mod file;
pub mod generate;
mod incumbent;
mod instance;
mod job;
mod nominal;
mod options;
mod reduction;
mod sides;
mod solution;
mod threshold;
mod treewidth;

use robnet_core::{Monitor, Sense};

use crate::job::Job;

#[cfg(feature = "lp")]
pub use cutting::compact_mps;
pub use instance::{Edge, Instance, Node, Variant};
pub use options::{Method, Options};
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use solution::{Solution, evaluate};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "prize-collecting-steiner-tree";

/// Finds the best tree. All variants minimise, so the bound is at most the objective.
///
/// Reaching a limit is an outcome, not an error: it returns the best tree and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the method cannot solve this variant.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    let job = Job::new(instance, options, &monitor)?;
    let bound = job.run()?;
    let outcome = match job.incumbent.best().map(|best| best.tree) {
        Some(tree) => {
            let nodes = tree.nodes.iter().map(|&node| instance.network().id(node as usize));
            let solution = Solution::new(instance, nodes, tree.edges.iter().map(|&edge| edge as usize))?;
            let objective = solution.objective(instance.variant());
            Outcome::bounded(solution, objective, bound, Sense::Minimise)
        }
        None if bound == f64::INFINITY => Outcome::infeasible(),
        None => Outcome::unknown(bound),
    };
    Ok(monitor.finish(outcome.with_statistics(job.into_statistics())))
}
