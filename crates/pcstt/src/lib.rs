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

mod file;
pub mod generate;
mod incumbent;
mod instance;
mod options;
mod reduction;
mod solution;
mod threshold;

use robnet_core::{Monitor, Sense};

use crate::incumbent::Incumbent;
use crate::reduction::Remainder;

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
    if matches!(instance.variant(), Variant::CostLimit(_) | Variant::LostPrizeLimit(_)) {
        return Err(Error::does_not_fit(options.method, "cannot keep a limit on cost or lost prize"));
    }
    if options.method == Method::DualAscent && instance.is_robust() {
        return Err(Error::does_not_fit(options.method, "solves only nominal instances; use `threshold-search`"));
    }
    let mut remainder = Remainder::whole(instance);
    // The nominal solver has stronger reductions of its own.
    if options.reductions && instance.is_robust() {
        remainder.reduce(instance, &monitor)?;
    }
    let incumbent = Incumbent::new(instance, &remainder);
    let (bound, statistics) = threshold::solve(instance, options, remainder, &incumbent, &monitor)?;
    let outcome = match incumbent.best().map(|best| best.tree) {
        Some(tree) => {
            let nodes = tree.nodes.iter().map(|&node| instance.network().id(node as usize));
            let solution = Solution::new(instance, nodes, tree.edges.iter().map(|&edge| edge as usize))?;
            let objective = solution.objective(instance.variant());
            Outcome::bounded(solution, objective, bound, Sense::Minimise)
        }
        None if bound == f64::INFINITY => Outcome::infeasible(),
        None => Outcome::unknown(bound),
    };
    Ok(monitor.finish(outcome.with_statistics(statistics)))
}
