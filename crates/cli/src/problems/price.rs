//! The price of robustness: how far the worst case lies from the optimum without uncertainty.

use robnet_core::{Outcome, RunOptions, Status};

use crate::report::{Report, difference, number, percent};

/// The optimum without uncertainty, by `solve`, if there is time to prove it.
pub fn nominal_optimum<S>(run: &RunOptions, solve: impl FnOnce(RunOptions) -> Option<Outcome<S>>) -> Option<f64> {
    let has_time = !run.cancel.is_cancelled() && run.time_limit.is_none_or(|left| !left.is_zero());
    has_time.then(|| solve(run.clone()))?.filter(|outcome| outcome.status == Status::Optimal)?.objective
}

pub fn report(objective: f64, optimum: f64, report: &mut Report) {
    let price = difference(objective, optimum);
    let price = if price.abs() <= 1e-9 * optimum.abs() { 0.0 } else { price };
    let (size, side) = (price.abs(), if price < 0.0 { "under" } else { "over" });
    let share = if optimum == 0.0 { String::new() } else { format!(" ({})", percent(size / optimum.abs())) };
    let text = format!("{}{share} {side} the nominal optimum of {}", number(size), number(optimum));
    report.line("price of robustness", text);
}
