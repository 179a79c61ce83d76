//! Two plans against budgeted uncertainty.
//!
//! We fix two solutions of a nominal problem, an adversary raises costs within a budget that it may split freely, and
//! we pay for the plan that is then cheaper (Chassein, "Having a plan B for robust optimization"). The families are
//! subsets, selections, spanning trees, paths, assignments and knapsacks.
//!
//! ```
//! use two_adapt::{Element, Instance, Nominal, Options, Status};
//!
//! let items = [(1.0, 6.0), (2.0, 3.0), (4.0, 0.0)].map(|(cost, rise)| Element::new(cost).with_deviation(rise));
//! let instance = Instance::new(Nominal::selection(items, 1)?)?.with_budget(1.0)?;
//!
//! let outcome = two_adapt::solve(&instance, &Options::default())?;
//! assert_eq!(outcome.status, Status::Optimal);
//! // The adversary can only level the two cheap items at 11/3; the best single plan costs 4.
//! assert!((outcome.objective.unwrap() - 11.0 / 3.0).abs() < 1e-12);
//! assert_eq!(outcome.solution.unwrap().plans, [[0], [1]]);
//! # Ok::<(), two_adapt::Error>(())
//! ```

mod compact;
mod coordination;
mod file;
pub mod generate;
mod instance;
mod options;
mod plan;
mod points;
mod search;
mod simulation;
mod single;
mod solution;
mod solve;

pub use compact::compact_mps;
pub use coordination::Costs;
pub use instance::Instance;
pub use options::{Coordination, Method, Options};
pub use plan::{Plan, price};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use robnet_nominal::{Element, Family, Graph, Nominal};
pub use simulation::{simulate, simulate_futures};
pub use single::single_plan;
pub use solution::{Increase, Solution, evaluate, verify};
pub use solve::{approximate_with, solve};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "two-adapt";

type Pair = [Vec<usize>; 2];

/// The sum of `values` over `plan`; 0 and not -0 for an empty one.
fn total(values: &[f64], plan: &[usize]) -> f64 {
    robnet_core::tolerance::Sum::of(plan.iter().map(|&element| values[element]))
}
