//! Makes any 0/1 solver robust against budgeted uncertainty.
//!
//! Every element has a cost and a deviation, and an adversary raises a limited number of the chosen costs (Bertsimas
//! and Sim, "Robust discrete optimization and network flows"). There may be several groups of elements with a budget
//! each, and constraints whose weights are uncertain in the same way. The robust optimum comes from a few calls of a
//! solver that knows nothing of this.
//!
//! [`robustify`] wraps a solver of yours:
//!
//! ```
//! use budgeted::{Answer, Options, Status, Subproblem, Uncertainty};
//!
//! let two_cheapest = |subproblem: &Subproblem| {
//!     let mut items: Vec<usize> = (0..subproblem.costs.len()).collect();
//!     items.sort_by(|&a, &b| subproblem.costs[a].total_cmp(&subproblem.costs[b]));
//!     Ok(Answer::Optimal(items[..2].to_vec()))
//! };
//! let uncertainty = Uncertainty::new([(1.0, 9.0), (2.0, 6.0), (4.0, 2.0), (5.0, 0.0)])?.with_budget(1.0)?;
//!
//! let outcome = budgeted::robustify(&uncertainty, two_cheapest, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(11.0)));
//! # Ok::<(), budgeted::Error>(())
//! ```
//!
//! [`solve`] brings its own for subsets, selections, knapsacks, paths, spanning trees and assignments:
//!
//! ```
//! use budgeted::{Element, Graph, Instance, Nominal, Options};
//!
//! let road = |from, to, cost, deviation| (from, to, Element::new(cost).with_deviation(deviation));
//! let roads = Graph::undirected([road("s", "a", 1.0, 4.0), road("a", "t", 1.0, 4.0), road("s", "t", 4.0, 1.0)])?;
//! let instance = Instance::new(Nominal::shortest_path(roads, "s", "t")?)?.with_budget(1.0)?;
//! assert_eq!(budgeted::solve(&instance, &Options::default())?.solution.unwrap().chosen, [2]);
//! # Ok::<(), budgeted::Error>(())
//! ```

mod file;
mod formulation;
pub mod generate;
mod heuristic;
mod instance;
mod options;
mod plan;
mod search;
mod solution;
mod solve;
mod subproblem;
mod uncertainty;

pub use formulation::compact_mps;
pub use instance::Instance;
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use robnet_nominal::{Element, Family, Graph, Nominal};
pub use solution::{Increase, Solution, evaluate, verify};
pub use solve::{robustify, solve};
pub use subproblem::{Answer, Limit, Subproblem};
pub use uncertainty::{Constraint, Uncertainty};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "budgeted";

/// The sum of `values` over `chosen`; 0 and not -0 for none.
fn total(values: &[f64], chosen: &[usize]) -> f64 {
    robnet_core::tolerance::Sum::of(chosen.iter().map(|&element| values[element]))
}
