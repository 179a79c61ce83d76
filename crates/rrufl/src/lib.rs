//! Recoverable robust uncapacitated facility location, and the plain problem.
//!
//! Sites are opened and customers allocated before it is known which customers appear, which sites are usable and
//! what things cost. Each scenario then repairs the plan at its own prices: it opens further sites, allocates the
//! customers that were left out, and reallocates those whose link has failed. The aim is the least first-stage cost
//! plus worst recovery cost (Álvarez-Miranda, "Networks, uncertainty, applications and a crusade for optimality",
//! chapter 4). Without scenarios it is plain uncapacitated facility location.
//!
//! ```
//! use rrufl::{Customer, Facility, Instance, Link, Options, Scenario, Status};
//!
//! let site = Facility::new(2.0).with_late_opening_cost(5.0);
//! let instance = Instance::new(
//!     [("near", site), ("safe", site)],
//!     [("town", Customer::default())],
//!     [("town", "near", Link::new(1.0).with_late_cost(4.0)), ("town", "safe", Link::new(2.0).with_late_cost(4.0))],
//! )?
//! .with_scenarios([Scenario::default(), Scenario::default().with_facilities(["safe"])])?;
//!
//! let outcome = rrufl::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(4.0)));
//! assert_eq!(outcome.solution.unwrap().facilities, ["safe".into()]);
//! # Ok::<(), rrufl::Error>(())
//! ```

mod benders;
mod compact;
mod cutting;
mod data;
mod draft;
mod file;
mod first_stage;
pub mod generate;
mod heuristic;
mod instance;
mod options;
mod orlib;
mod plain;
mod plan;
mod recovery;
mod scenario;
mod solution;
mod solve;

use robnet_core::Monitor;

use crate::data::{Data, MOST_MODELLED_LINKS};

pub use instance::{Customer, Facility, Instance, Link, LinkRecord, Policy};
pub use options::{Method, Options};
pub use plan::{Plan, price, simulate};
pub use robnet_core::futures::Futures;
pub use robnet_core::{
    CancelFlag, Error, NodeId, Outcome, Progress, ProgressCallback, RunOptions, Sense, SolveMethod, Statistics, Status,
    StopReason, petgraph,
};
pub use scenario::Scenario;
pub use solution::{Recovery, Solution, evaluate, verify};

/// The value of `problem` in JSON instances and results.
pub const PROBLEM: &str = "recoverable-facility-location";

/// Finds the best first stage, and a recovery for each scenario.
///
/// Reaching a limit is an outcome, not an error: it returns the best plan and a valid bound.
/// The error is [`Error::MethodDoesNotFit`] if the instance is beyond the method's size limit.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    Ok(monitor.conclude(solve::solve(instance, options, &monitor)?))
}

/// The share of the optimum without recovery that recovery saves, from 0 to 1.
///
/// It takes two solves, each within the limits of `options`, and is `None` unless both end in a proved optimum.
pub fn gain_of_recovery(instance: &Instance, options: &Options) -> Result<Option<f64>, Error> {
    let optimum = |policy| {
        let outcome = solve(&instance.clone().with_policy(policy), options)?;
        Ok::<_, Error>(outcome.objective.filter(|_| outcome.status == Status::Optimal))
    };
    let optima = optimum(Policy::Recoverable)?.zip(optimum(Policy::NoRecovery)?);
    Ok(optima.map(|(with, without)| if without > 0.0 { (without - with) / without } else { 0.0 }))
}

/// The model of [`Method::Compact`] as MPS text, for another MIP solver.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let data = Data::new(instance, Method::Compact, false)?;
    data.check_model_size(Method::Compact, MOST_MODELLED_LINKS)?;
    if let Some(reason) = data.contradiction().filter(|_| !data.required.is_empty()) {
        return Err(Error::invalid("required_sites", reason));
    }
    Ok(compact::formulate(&data).0.to_mps("rrufl"))
}
