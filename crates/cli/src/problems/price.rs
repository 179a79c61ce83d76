//! The price of robustness: how far the worst case lies from the optimum without uncertainty.

use robnet_core::{Outcome, RunOptions, Status};

use crate::report::{Report, difference, number, percent};

/// The objective of a solve made for comparison, if it is proved optimal.
pub fn proved<S>(outcome: Outcome<S>) -> Option<f64> {
    outcome.objective.filter(|_| outcome.status == Status::Optimal)
}

/// `amount`, followed by its share of `whole` in brackets unless that is 0.
pub fn with_share(amount: f64, whole: f64) -> String {
    if whole == 0.0 { number(amount) } else { format!("{} ({})", number(amount), percent(amount / whole.abs())) }
}

/// The optimum without uncertainty, by `solve`, if there is time to prove it.
pub fn nominal_optimum<S>(run: &RunOptions, solve: impl FnOnce(RunOptions) -> Option<Outcome<S>>) -> Option<f64> {
    let has_time = !run.cancel.is_cancelled() && run.time_limit.is_none_or(|left| !left.is_zero());
    has_time.then(|| solve(run.clone()))?.and_then(proved)
}

pub fn report(objective: f64, optimum: f64, report: &mut Report) {
    let price = difference(objective, optimum);
    let price = if price.abs() <= 1e-9 * optimum.abs() { 0.0 } else { price };
    let (size, side) = (price.abs(), if price < 0.0 { "under" } else { "over" });
    let text = format!("{} {side} the nominal optimum of {}", with_share(size, optimum), number(optimum));
    report.line("price of robustness", text);
}
