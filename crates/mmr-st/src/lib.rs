//! Minmax regret spanning trees with interval costs.
//!
//! Each edge's cost is known only to lie in an interval. The regret of a spanning tree in a scenario is its cost
//! less that of the best tree for the scenario. The problem asks for the tree whose largest regret is smallest
//! (Álvarez-Miranda, "Networks, uncertainty, applications and a crusade for optimality", chapter 6).
//!
//! ```
//! use mmr_st::{Edge, Instance, Options, Status};
//!
//! let instance = Instance::new([
//!     ("a", "b", Edge::new(0.0, 5.0)),
//!     ("b", "c", Edge::new(1.0, 6.0)),
//!     ("c", "d", Edge::new(0.0, 6.0)),
//!     ("d", "a", Edge::new(1.0, 3.0)),
//!     ("a", "c", Edge::new(3.0, 11.0)),
//! ])?;
//!
//! let outcome = mmr_st::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(6.0)));
//! // The tree that is cheapest at the midpoints, [0, 2, 3], risks a regret of 7.
//! assert_eq!(outcome.solution.unwrap().edges, [0, 1, 3]);
//! # Ok::<(), mmr_st::Error>(())
//! ```

mod best;
mod compact;
mod cut_set;
mod equal_intervals;
mod file;
mod flood;
pub mod generate;
mod heuristic;
mod instance;
mod options;
mod piece;
mod plan;
mod polymatroid;
mod reduction;
mod solution;
mod solve;
mod trees;

use robnet_core::Monitor;

pub use instance::{Edge, Instance, Node};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use solution::{Solution, evaluate, verify};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "minmax-regret-spanning-tree";

/// Finds the spanning tree of the least maximum regret. A disconnected graph is infeasible.
///
/// Reaching a limit is an outcome, not an error: it returns the best tree and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the instance is too large for [`Method::Milp`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    Ok(monitor.conclude(solve::solve(instance, options, &monitor)?))
}

/// The compact model of [`Method::Milp`] for the unreduced graph, as MPS text for any MIP solver.
///
/// Its first variables are the edges, in order, less those that the required and excluded ones settle. Fails if those
/// leave no tree, or if nodes times edges is above 250,000.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let is_fixed = !instance.required.is_empty() || !instance.excluded.is_empty();
    let whole = if is_fixed {
        piece::Piece::undecided(instance).map_err(|reason| Error::invalid("edges", reason))?
    } else {
        piece::Piece::whole(instance)
    };
    compact::check_size(&whole)?;
    Ok(compact::formulate(&whole).0.to_mps(PROBLEM))
}
