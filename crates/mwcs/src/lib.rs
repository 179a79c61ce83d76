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
mod corridor_file;
mod file;
#[cfg(feature = "lp")]
mod formulation;
pub mod generate;
mod heuristic;
mod instance;
mod job;
mod options;
mod reduction;
mod relaxation;
mod solution;

use robnet_core::{Monitor, Sense};

#[cfg(feature = "lp")]
pub use compact::compact_mps;
pub use instance::{Edge, Instance, Node};
pub use options::{Method, Options};
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use solution::{Solution, evaluate};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "maximum-weight-connected-subgraph";

/// Finds the heaviest connected subgraph. It maximises, so the bound is at least the objective.
///
/// Reaching a limit is an outcome, not an error: it returns the best subgraph and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the method cannot solve this variant.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    let mut job = job::Job::new(instance, options, &monitor)?;
    let bound = job.run()?;
    let outcome = match job.best {
        Some(best) => {
            let id = |&node: &u32| instance.network().id(node as usize);
            let solution = Solution::new(instance, best.nodes.iter().map(id), best.edges, best.nodes.first().map(id))?;
            let objective = evaluate(instance, &solution)?;
            Outcome::bounded(solution, objective, bound, Sense::Maximise)
        }
        None if bound == f64::NEG_INFINITY => Outcome::infeasible(),
        None => Outcome::unknown(bound),
    };
    Ok(monitor.finish(outcome.with_statistics(job.statistics)))
}
