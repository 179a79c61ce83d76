//! The experiments, a module per problem.

mod arslan;
mod budgeted;
mod incremental;
mod mmr_st;
mod mwcs;
mod pcstt;
mod recoverable;
mod rrst;
mod rrtlnd;
mod rrufl;
mod srnd;
mod two_adapt;
mod vulnerability;

use crate::study::Study;

pub fn all() -> Vec<Study> {
    let by_problem: &[fn() -> Vec<Study>] = &[
        pcstt::studies,
        mmr_st::studies,
        rrst::studies,
        recoverable::studies,
        incremental::studies,
        srnd::studies,
        rrufl::studies,
        rrtlnd::studies,
        mwcs::studies,
        budgeted::studies,
        two_adapt::studies,
        arslan::studies,
        vulnerability::studies,
    ];
    by_problem.iter().flat_map(|studies| studies()).collect()
}
