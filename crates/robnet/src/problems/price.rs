//! Further solves that put an answer in perspective, such as the optimum without uncertainty.

use robnet_core::{Outcome, RunOptions, Status, tolerance};

use super::problem::Solver;
use crate::report::Report;
use crate::words::{difference, percent, rounded};

/// The objective of a solve made for comparison, if it is proved optimal.
pub fn proved<S>(outcome: Outcome<S>) -> Option<f64> {
    outcome.objective.filter(|_| outcome.status == Status::Optimal)
}

/// `amount`, followed by its share of `whole` in brackets unless that is 0.
pub fn with_share(amount: f64, whole: f64) -> String {
    if whole == 0.0 { rounded(amount) } else { format!("{} ({})", rounded(amount), percent(amount / whole.abs())) }
}

/// The optimum of the instance that `variant` gives, if there is time to prove it.
pub fn optimum<P: Solver<Options: Default>>(
    run: &RunOptions,
    variant: impl FnOnce() -> Option<P::Instance>,
) -> Option<f64> {
    let has_time = !run.cancel.is_cancelled() && run.time_limit.is_none_or(|left| !left.is_zero());
    let mut options = P::Options::default();
    *P::run_options(&mut options) = run.clone();
    proved(P::solve(&has_time.then(variant)??, &options).ok()?)
}

pub fn report(objective: f64, optimum: f64, report: &mut Report) {
    let price =
        if tolerance::agree(objective, optimum, tolerance::OPTIMALITY) { 0.0 } else { difference(objective, optimum) };
    let (size, side) = (price.abs(), if price < 0.0 { "under" } else { "over" });
    let text = format!("{} {side} the nominal optimum of {}", with_share(size, optimum), rounded(optimum));
    report.line("price of robustness", text);
    report.figure("nominal_optimum", optimum);
    report.figure("price_of_robustness", size);
}
