//! The report on a first stage, its worst case and its repair, for the problems that have those.

use std::collections::BTreeMap;

use robnet_core::{Outcome, RunOptions, Status};

use super::Increase;
use crate::drawing::{Drawing, Role, Style};
use crate::report::{Report, number, percent};

/// A solution with each stage as the values of the elements it uses.
pub struct Stages<'a> {
    pub initial: Vec<(usize, f64)>,
    pub recovered: Vec<(usize, f64)>,
    pub costs: [f64; 2],
    pub scenario: &'a [Increase],
    pub scenario_index: Option<usize>,
    /// Whether the search for the worst case was cut short.
    pub is_estimate: bool,
    pub guarantee: Option<f64>,
}

/// The view of a `Solution`; `entries` turns one of its stages into elements and values.
macro_rules! stages_of {
    ($solution:expr, $entries:expr) => {
        stages::Stages {
            initial: $entries(&$solution.initial),
            recovered: $entries(&$solution.recovered),
            costs: [$solution.initial_cost, $solution.recovered_cost],
            scenario: $solution.scenario.as_deref().unwrap_or_default(),
            scenario_index: $solution.scenario_index,
            is_estimate: !$solution.contingencies.is_empty(),
            guarantee: $solution.guarantee,
        }
    };
}
pub(super) use stages_of;

pub fn chosen(elements: &[usize]) -> Vec<(usize, f64)> {
    elements.iter().map(|&element| (element, 1.0)).collect()
}

/// The optimum without uncertainty, by `solve`, if there is time to prove it.
pub fn nominal_optimum<S>(run: &RunOptions, solve: impl FnOnce(RunOptions) -> Option<Outcome<S>>) -> Option<f64> {
    let has_time = !run.cancel.is_cancelled() && run.time_limit.is_none_or(|left| !left.is_zero());
    has_time.then(|| solve(run.clone()))?.filter(|outcome| outcome.status == Status::Optimal)?.objective
}

impl Stages<'_> {
    #[allow(dead_code, reason = "knapsacks and 0/1 programs have no graph")]
    pub fn mark(&self, drawing: &mut Drawing) {
        let (dropped, added, kept) =
            (Role("dropped later", Style::Alert), Role("added later", Style::Later), Role("kept", Style::Main));
        drawing.mark_edges(self.initial.iter().map(|entry| entry.0), dropped);
        for &(edge, _) in &self.recovered {
            drawing.edges[edge].role = if drawing.edges[edge].role == dropped { kept } else { added };
        }
        drawing.mark_ends(Role("node", Style::Main));
    }

    pub fn report(&self, nominal_optimum: Option<f64>, name: impl Fn(usize) -> String, report: &mut Report) {
        report.line("first stage cost", number(self.costs[0]));
        report.line(
            "second stage cost",
            format_args!("{}{}", if self.is_estimate { "at most " } else { "" }, number(self.costs[1])),
        );
        if let Some(optimum) = nominal_optimum {
            let price = self.costs[0] + self.costs[1] - optimum;
            let price = if price.abs() <= 1e-9 * optimum.abs() { 0.0 } else { price };
            let share = if optimum == 0.0 { String::new() } else { format!(" ({})", percent(price / optimum.abs())) };
            report.line(
                "price of robustness",
                format_args!("{}{share} over the nominal optimum of {}", short(price), number(optimum)),
            );
        }
        if let Some(ratio) = self.guarantee {
            report.line("guarantee", format_args!("at most {} times the optimum", short(ratio)));
        }
        report.gap();
        let is_binary = self.initial.iter().chain(&self.recovered).all(|entry| entry.1 == 1.0);
        let entry = |(element, value): (usize, f64)| {
            if is_binary { name(element) } else { format!("{}: {}", name(element), short(value)) }
        };
        report.list("first stage", self.initial.iter().copied().map(entry));
        match self.scenario_index {
            Some(index) => report.line("worst case", format_args!("scenario {index}")),
            None => report.list(
                "worst case",
                self.scenario.iter().map(|raised| format!("{} +{}", name(raised.index), short(raised.increase))),
            ),
        }
        let mut changes: BTreeMap<usize, f64> = self.recovered.iter().copied().collect();
        self.initial.iter().for_each(|&(element, value)| *changes.entry(element).or_default() -= value);
        let noise = 1e-9 * self.initial.iter().map(|entry| entry.1).fold(0.0, f64::max);
        for (label, sign) in [("recovery drops", -1.0), ("recovery adds", 1.0)] {
            report.list(
                label,
                changes
                    .iter()
                    .map(|(&element, change)| (element, sign * change))
                    .filter(|change| change.1 > noise)
                    .map(entry),
            );
        }
    }
}

/// A derived number, to seven significant digits.
fn short(value: f64) -> String {
    number(format!("{value:.6e}").parse().unwrap_or(value))
}
