//! The one list of problems. Each has a file here that implements [`problem::Problem`].

// A build with few problems leaves parts of the shared adapter code unused.
#![cfg_attr(not(feature = "all-problems"), allow(unused))]

mod class;
mod decision;
#[cfg(any(feature = "budgeted", feature = "two-adapt", feature = "incremental"))]
mod elements;
mod model;
mod price;
mod problem;
mod stages;

use std::any::Any;
use std::sync::Arc;

use robnet_core::check;

pub use self::class::Class;
pub use self::decision::{Decision, Form};
pub use self::model::{AnyProblem, Method, Model};
use self::problem::Solver;
pub use self::problem::{Deviation, MissingCost, Scenarios, Tables};
use crate::error::Error;

macro_rules! problems {
    ($($feature:literal => $file:ident::$adapter:ident,)+) => {
        $(#[cfg(feature = $feature)] mod $file;)+

        pub const ALL: &[&dyn AnyProblem] = &[$(#[cfg(feature = $feature)] &$file::$adapter),+];

        /// Hides the type of a problem crate's `Instance`; none if it is no such thing.
        pub fn hide(instance: Box<dyn Any>) -> Option<Arc<dyn Model>> {
            $(
                #[cfg(feature = $feature)]
                let instance = match instance.downcast::<<$file::$adapter as Solver>::Instance>() {
                    Ok(instance) => return Some(model::model::<$file::$adapter>(*instance)),
                    Err(other) => other,
                };
            )+
            drop(instance);
            None
        }
    };
}

problems! {
    "pcstt" => pcstt::Pcstt,
    "mmr-st" => mmr_st::MmrSt,
    "rrst" => rrst::Rrst,
    "recoverable" => recoverable::Recoverable,
    "incremental" => incremental::Incremental,
    "srnd" => srnd::Srnd,
    "rrufl" => rrufl::Rrufl,
    "rrtlnd" => rrtlnd::Rrtlnd,
    "mwcs" => mwcs::Mwcs,
    "budgeted" => budgeted::Budgeted,
    "two-adapt" => two_adapt::TwoAdapt,
    "vulnerability" => vulnerability::Vulnerability,
}

/// The problem with this JSON name or crate name.
pub fn find(name: &str) -> Result<&'static dyn AnyProblem, Error> {
    let names = |problem: &&dyn AnyProblem| problem.names().iter().copied().chain([problem.package()]);
    ALL.iter()
        .copied()
        .find(|problem| names(problem).any(|known| known == name))
        .ok_or_else(|| Error::input(check::unknown_word("problem", name, ALL.iter().flat_map(names))))
}
