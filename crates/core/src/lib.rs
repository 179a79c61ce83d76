//! What all robnet solvers share.
//!
//! Users of a problem crate meet [`RunOptions`], [`Outcome`], [`Error`] and [`NodeId`], which
//! every problem crate re-exports. The modules are for authors of solvers:
//!
//! - [`graph`]: flat graphs, shortest paths, spanning trees, maximum flows and minimum cuts;
//! - [`network`]: a graph with the user's node ids, built from records or from `petgraph`;
//! - [`json`], [`text`] and [`check`]: reading and validating instances;
//! - [`tolerance`]: every tolerance by its purpose, and compensated sums;
//! - [`futures`]: the draws on which a plan is tried;
//! - [`lattice`]: rounding bounds up to the values that solutions can take;
//! - [`incumbent`] and [`frontier`]: the best solution and the open parts of a search;
//! - [`budget`]: Bertsimas-Sim uncertainty and the search over its thresholds;
//! - `engine` (feature `engine`): branch-and-cut and Benders decomposition over COIN-OR.

pub mod budget;
pub mod check;
#[cfg(feature = "engine")]
pub mod engine;
mod error;
#[doc(hidden)]
pub mod file;
pub mod frontier;
pub mod futures;
pub mod graph;
pub mod incumbent;
pub mod json;
pub mod lattice;
mod memory;
mod method;
mod monitor;
pub mod multiplier;
pub mod network;
mod options;
mod outcome;
#[doc(hidden)]
pub mod parallel;
#[doc(hidden)]
pub mod pricing;
pub mod random;
pub mod text;
pub mod tolerance;

pub use error::Error;
pub use futures::Futures;
pub use method::SolveMethod;
pub use monitor::Monitor;
pub use network::NodeId;
pub use options::{CancelFlag, Progress, ProgressCallback, RunOptions};
pub use outcome::{OPTIMALITY_TOLERANCE, Outcome, Sense, Statistics, Status, StopReason};
pub use petgraph;

#[doc(hidden)]
pub use {method::deserialize_method, serde};
