//! The report on a first stage, its worst case and its repair, for the problems that have those.

use std::collections::BTreeMap;

use robnet_core::tolerance;

use super::price;
use crate::drawing::{Drawing, Role, Style};
use crate::report::{Names, Report};
use crate::words::rounded;

/// A solution with each stage as the values of the elements it uses.
pub struct Stages {
    pub initial: Vec<(usize, f64)>,
    pub recovered: Vec<(usize, f64)>,
    pub costs: [f64; 2],
    /// Elements and what the worst case adds to their costs.
    pub scenario: Vec<(usize, f64)>,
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
            scenario: $solution.scenario.iter().flatten().map(|raised| (raised.index, raised.increase)).collect(),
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

impl Stages {
    pub fn mark(&self, drawing: &mut Drawing) {
        let (dropped, added, kept) =
            (Role("dropped later", Style::Alert), Role("added later", Style::Later), Role("kept", Style::Main));
        drawing.mark_edges(self.initial.iter().map(|entry| entry.0), dropped);
        for &(edge, _) in &self.recovered {
            drawing.edges[edge].role = if drawing.edges[edge].role == dropped { kept } else { added };
        }
        drawing.mark_ends(Role("node", Style::Main));
    }

    pub fn report(
        &self,
        nominal_optimum: Option<f64>,
        names: Names,
        name: impl Fn(usize) -> String,
        report: &mut Report,
    ) {
        report.line("first stage cost", rounded(self.costs[0]));
        report.line(
            "second stage cost",
            format_args!("{}{}", if self.is_estimate { "at most " } else { "" }, rounded(self.costs[1])),
        );
        if let Some(optimum) = nominal_optimum {
            price::report(self.costs[0] + self.costs[1], optimum, report);
        }
        if let Some(ratio) = self.guarantee {
            report.line("guarantee", format_args!("at most {} times the optimum", rounded(ratio)));
        }
        report.gap();
        let is_binary = self.initial.iter().chain(&self.recovered).all(|entry| entry.1 == 1.0);
        let entry = |(element, value): (usize, f64)| {
            if is_binary { name(element) } else { format!("{}: {}", name(element), rounded(value)) }
        };
        report.list("first stage", self.initial.iter().copied().map(entry));
        match self.scenario_index {
            Some(index) => report.line("worst case", names.scenario(index)),
            None => report.list(
                "worst case",
                self.scenario.iter().map(|&(element, increase)| format!("{} +{}", name(element), rounded(increase))),
            ),
        }
        let mut values: BTreeMap<usize, [f64; 2]> =
            self.recovered.iter().map(|&(at, value)| (at, [0.0, value])).collect();
        self.initial.iter().for_each(|&(element, value)| values.entry(element).or_default()[0] = value);
        values.retain(|_, &mut [before, after]| !tolerance::agree(before, after, tolerance::STATED));
        for (label, sign) in [("recovery drops", -1.0), ("recovery adds", 1.0)] {
            report.list(
                label,
                values
                    .iter()
                    .map(|(&element, [before, after])| (element, sign * (after - before)))
                    .filter(|change| change.1 > 0.0)
                    .map(entry),
            );
        }
    }
}
