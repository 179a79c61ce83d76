//! Robust optimisation with a limited change after the costs are known.
//!
//! We choose a path, a tree, a selection, an assignment, a flow or a point of a linear program. An adversary raises
//! costs within a budget, and we may then change the solution by at most `recovery` (Nasrabadi and Orlin, "Robust
//! optimization with incremental recourse"). The instance decides which [`Task`] this is.
//!
//! ```
//! use incremental::{Choice, Element, Graph, Instance, Nominal, Options, Status};
//!
//! let arc = |from, to, cost, deviation| (from, to, Element::new(cost).with_deviation(deviation));
//! let graph = Graph::directed([
//!     arc("s", "a", 1.0, 6.0),
//!     arc("a", "t", 1.0, 6.0),
//!     arc("a", "t", 2.0, 1.0),
//!     arc("s", "a", 3.0, 0.0),
//! ])?;
//! let instance = Instance::new(Nominal::shortest_path(graph, "s", "t")?)?.with_recovery(1.0)?.with_count(1);
//!
//! let outcome = incremental::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(4.0)));
//! // Either arc of the cheap path may fail, and each has a spare.
//! assert_eq!(outcome.solution.unwrap().initial, Choice::Elements(vec![0, 1]));
//! # Ok::<(), incremental::Error>(())
//! ```

mod attack;
mod detours;
mod file;
pub mod generate;
mod instance;
mod labels;
mod layers;
mod options;
mod plan;
mod rerouting;
mod solution;
mod solve;

pub use instance::{Instance, Task};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::{
    CancelFlag, Error, Futures, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod,
    Statistics, Status, StopReason, petgraph,
};
pub use robnet_nominal::Roster;
pub use robnet_nominal::two_stage::{Choice, Contingency, Distance, Increase};
pub use robnet_nominal::uncertainty::Uncertainty;
pub use robnet_nominal::{Constraint, Element, Family, Graph, Nominal, Relation};
pub use solution::{Solution, evaluate, verify};
pub use solve::solve;

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "incremental";

/// The whole problem as one mixed-integer program, in MPS text for any MIP solver.
///
/// Its first variables are the first stage, unless that is fixed. Fails under a budget of type `count`, and
/// under an amount for a path, an assignment, or a tree whose nodes times edges is above 250,000.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    Ok(instance.problem.compact_model()?.to_mps(PROBLEM))
}
