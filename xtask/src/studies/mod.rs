//! The experiments, a module per problem.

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

use crate::study::Study;

pub fn all() -> Vec<Study> {
    let by_problem: &[fn() -> Vec<Study>] = &[
        #[cfg(feature = "pcstt")]
        pcstt::studies,
        #[cfg(feature = "mmr-st")]
        mmr_st::studies,
        #[cfg(feature = "rrst")]
        rrst::studies,
        #[cfg(feature = "recoverable")]
        recoverable::studies,
        #[cfg(feature = "incremental")]
        incremental::studies,
        #[cfg(feature = "srnd")]
        srnd::studies,
        #[cfg(feature = "rrufl")]
        rrufl::studies,
        #[cfg(feature = "rrtlnd")]
        rrtlnd::studies,
        #[cfg(feature = "mwcs")]
        mwcs::studies,
        #[cfg(feature = "budgeted")]
        budgeted::studies,
        #[cfg(feature = "two-adapt")]
        two_adapt::studies,
        #[cfg(feature = "vulnerability")]
        vulnerability::studies,
    ];
    by_problem.iter().flat_map(|studies| studies()).collect()
}
