//! Linear programs, branch-and-cut and Benders decomposition over COIN-OR. Everything minimises.
//!
//! One [`Model`] of variables and [`Row`]s serves three solvers:
//!
//! | Solver | For |
//! |---|---|
//! | [`Search::run`] | a [`Problem`] with lazy rows, cuts, heuristics and a solution type of its own |
//! | [`Model::solve`], [`Model::solve_with_cbc`] | a compact model, by the same search or by Cbc |
//! | [`Lp`] | the relaxation, changed and re-solved from its last basis |
//!
//! Data may have any magnitude: rows, continuous variables and the objective are scaled inside. No status rests on
//! Clp's word: each is checked on the model's own numbers, and repaired where the check fails.
//!
//! ```
//! use robnet_core::Monitor;
//! use robnet_core::engine::{Model, Row, Settings};
//!
//! let mut model = Model::new();
//! let items = [-5.0, -4.0, -3.0].map(|cost| model.binary(cost));
//! model.add_row(Row::at_most(items.into_iter().zip([4.0, 3.0, 2.0]), 5.0));
//! let outcome = model.solve(&Settings::default(), &Monitor::unlimited())?;
//! assert_eq!(outcome.objective, Some(-7.0));
//! assert_eq!(outcome.solution.unwrap()[items[0]], 0.0);
//! # Ok::<(), robnet_core::Error>(())
//! ```

mod cbc;
mod compact;
mod completion;
mod connection;
mod context;
mod domain;
mod incumbent;
mod lp;
mod model;
mod mps;
mod pool;
mod problem;
mod pseudocosts;
mod relaxation;
mod row;
mod scaling;
mod search;
mod settings;
mod subtours;
mod tightening;
mod tree;

pub use context::Context;
pub use domain::Domain;
pub use lp::{Basis, Lp, LpStatus};
pub use model::{Model, Var};
pub use problem::{Branching, Problem, Separate, Separator};
pub use row::Row;
pub use search::{Report, Root, Search};
pub use settings::Settings;
pub use subtours::Subtours;

impl From<robnet_coin::Error> for crate::Error {
    fn from(error: robnet_coin::Error) -> Self {
        Self::SolverFailed(error.to_string())
    }
}
