//! The problems that the command knows. Each has one file here that implements [`Problem`].

mod class;
mod price;
mod problem;
#[cfg(any(feature = "rrst", feature = "recoverable", feature = "incremental"))]
mod stages;

#[cfg(feature = "budgeted")]
mod budgeted;
#[cfg(feature = "incremental")]
mod incremental;
#[cfg(feature = "mmr-st")]
mod mmr_st;
#[cfg(feature = "mwcs")]
mod mwcs;
#[cfg(feature = "pcstt")]
mod pcstt;
#[cfg(feature = "recoverable")]
mod recoverable;
#[cfg(feature = "rrst")]
mod rrst;
#[cfg(feature = "rrtlnd")]
mod rrtlnd;
#[cfg(feature = "rrufl")]
mod rrufl;
#[cfg(feature = "srnd")]
mod srnd;
#[cfg(feature = "two-adapt")]
mod two_adapt;
#[cfg(feature = "vulnerability")]
mod vulnerability;

use robnet_core::check;

pub use class::Class;
pub use problem::{AnyProblem, Problem};

use crate::failure::Failure;

pub const ALL: &[&dyn AnyProblem] = &[
    #[cfg(feature = "pcstt")]
    &pcstt::Pcstt,
    #[cfg(feature = "mmr-st")]
    &mmr_st::MmrSt,
    #[cfg(feature = "rrst")]
    &rrst::Rrst,
    #[cfg(feature = "recoverable")]
    &recoverable::Recoverable,
    #[cfg(feature = "incremental")]
    &incremental::Incremental,
    #[cfg(feature = "srnd")]
    &srnd::Srnd,
    #[cfg(feature = "rrufl")]
    &rrufl::Rrufl,
    #[cfg(feature = "rrtlnd")]
    &rrtlnd::Rrtlnd,
    #[cfg(feature = "mwcs")]
    &mwcs::Mwcs,
    #[cfg(feature = "budgeted")]
    &budgeted::Budgeted,
    #[cfg(feature = "two-adapt")]
    &two_adapt::TwoAdapt,
    #[cfg(feature = "vulnerability")]
    &vulnerability::Vulnerability,
];

/// The problem with this JSON name or crate name.
pub fn find(name: &str) -> Result<&'static dyn AnyProblem, Failure> {
    let names = |problem: &&dyn AnyProblem| problem.names().iter().copied().chain([problem.package()]);
    ALL.iter()
        .copied()
        .find(|problem| names(problem).any(|known| known == name))
        .ok_or_else(|| Failure::Usage(check::unknown_word("problem", name, ALL.iter().flat_map(names))))
}
