//! The tables that compare methods. Each also has the default method, which the thesis lacks.

use std::fmt::Display;
use std::sync::Arc;

use itertools::{Itertools, iproduct};
use robnet::pcstt::Method;

use super::grid::{DEVIATIONS, Extent, Graph, Group, Setting, budget_pairs};
use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Context, Plan, Scale};
use crate::summary::Summary;
use crate::table::Table;

type Approach = (&'static str, Method);

/// The default, then the methods under the thesis's names.
const APPROACHES: [Approach; 5] = [
    ("Default", Method::ThresholdSearch),
    ("Compact", Method::Compact),
    ("R-Cuts", Method::RobustnessCuts),
    ("C-Cuts", Method::CompactCuts),
    ("R-Cuts+Compact", Method::MixedCuts),
];

/// Some instances, each to be solved by some approaches.
struct Comparison {
    cases: Vec<(Arc<Graph>, Setting)>,
    approaches: &'static [Approach],
}

impl Comparison {
    fn without_limits(
        graphs: &[Arc<Graph>],
        deviations: (f64, f64),
        budgets: impl Iterator<Item = (u32, u32)> + Clone,
    ) -> Self {
        let cases =
            iproduct!(graphs, budgets).map(|(graph, budgets)| (Arc::clone(graph), Setting::new(deviations, budgets)));
        Self { cases: cases.collect(), approaches: &APPROACHES[..4] }
    }

    /// The thesis does not say which budgets it ran; these are the four of its figures.
    fn with_limits(graphs: &[Arc<Graph>], percent_step: usize, approaches: &'static [Approach]) -> Self {
        let graphs = graphs.iter().filter(|graph| graph.is_run_under_limits());
        let cases = iproduct!(graphs, [(0, 0), (0, 50), (50, 0), (50, 50)], (0..=100).step_by(percent_step)).map(
            |(graph, budgets, percent)| {
                (Arc::clone(graph), Setting { limit: Some(percent), ..Setting::new(DEVIATIONS[0], budgets) })
            },
        );
        Self { cases: cases.collect(), approaches }
    }

    /// For each case that every approach has run, their records.
    fn records<'a>(&self, records: &'a Records) -> Vec<Vec<&'a Record>> {
        let of_case = |(graph, setting): &(Arc<Graph>, Setting)| {
            self.approaches.iter().map(|&(_, method)| records.get(&Setting { method, ..*setting }.key(graph))).collect()
        };
        self.cases.iter().filter_map(of_case).collect()
    }

    /// A row per approach: times over the cases that all solve, and gaps over the others.
    fn summarise(&self, records: &Records, keys: &[&dyn Display], table: &mut Table) {
        let cases = self.records(records);
        let (easy, hard): (Vec<_>, Vec<_>) =
            cases.iter().partition(|case| case.iter().all(|record| record.is_proved()));
        for (at, (name, _)) in self.approaches.iter().enumerate() {
            let keys = [keys, &[name]].concat();
            table.set(&keys, "solved", cases.iter().filter(|case| case[at].is_proved()).count() as f64, 0);
            table.set(&keys, "default_solved", cases.iter().filter(|case| case[0].is_proved()).count() as f64, 0);
            let gaps = cases.iter().map(|case| 100.0 * case[0].gap.unwrap_or(1.0));
            table.set(&keys, "default_gap_pct_max", gaps.reduce(f64::max), 3);
            table.set(&keys, "runs", cases.len() as f64, 0);
            table.set_summary(&keys, "time_s", Summary::of(easy.iter().map(|case| case[at].statistics.seconds)), 3);
            table.set_summary(
                &keys,
                "gap_pct",
                Summary::of(hard.iter().filter_map(|case| Some(100.0 * case[at].gap?))),
                3,
            );
        }
    }
}

fn plan(
    context: &Context,
    extent: Extent,
    comparisons: Vec<Comparison>,
    tabulate: impl Fn(&[Comparison], &Records) -> Table + 'static,
) -> Plan {
    let runs = (comparisons.iter())
        .flat_map(|comparison| iproduct!(&comparison.cases, comparison.approaches))
        .map(|((graph, setting), &(_, method))| Setting { method, ..*setting }.run(graph, extent))
        .collect();
    let (instances, note) = extent.provenance(context);
    Plan { instances, note, runs, tabulate: Box::new(move |records| tabulate(&comparisons, records)) }
}

fn one_summary(comparisons: &[Comparison], records: &Records) -> Table {
    let mut table = Table::new(&["approach"]);
    comparisons[0].summarise(records, &[], &mut table);
    table
}

pub fn by_method(context: &Context, group: Group) -> Result<Plan, Failure> {
    let extent = Extent::heavy(context);
    let comparison = Comparison::without_limits(&group.graphs(context, extent)?, DEVIATIONS[0], budget_pairs());
    Ok(plan(context, extent, vec![comparison], one_summary))
}

pub fn by_deviations(context: &Context, group: Group) -> Result<Plan, Failure> {
    let extent = Extent::heavy(context);
    let graphs = group.graphs(context, extent)?;
    let stride = if context.scale == Scale::Full { 1 } else { 5 };
    let comparisons =
        DEVIATIONS.map(|deviations| Comparison::without_limits(&graphs, deviations, budget_pairs().step_by(stride)));
    Ok(plan(context, extent, comparisons.into(), |comparisons, records| {
        let mut table = Table::new(&["alpha", "beta", "approach"]);
        for (comparison, (alpha, beta)) in comparisons.iter().zip(DEVIATIONS) {
            comparison.summarise(records, &[&alpha, &beta], &mut table);
        }
        table
    }))
}

pub fn under_limits(context: &Context, group: Group) -> Result<Plan, Failure> {
    let extent = Extent::heavy(context);
    let percent_step = if context.scale == Scale::Full { 5 } else { 25 };
    Ok(plan(
        context,
        extent,
        vec![Comparison::with_limits(&group.graphs(context, extent)?, percent_step, &APPROACHES)],
        one_summary,
    ))
}

pub fn default_under_limits(context: &Context) -> Result<Plan, Failure> {
    let extent = Extent::light(context);
    let comparison =
        |group: Group| Ok::<_, Failure>(Comparison::with_limits(&group.graphs(context, extent)?, 5, &APPROACHES[..1]));
    Ok(plan(context, extent, vec![comparison(Group::P)?, comparison(Group::K)?], |comparisons, records| {
        let mut table = Table::new(&["graphs", "approach"]);
        comparisons
            .iter()
            .zip(["P", "K100"])
            .for_each(|(comparison, name)| comparison.summarise(records, &[&name], &mut table));
        table
    }))
}

pub fn by_budgets(context: &Context, group: Group) -> Result<Plan, Failure> {
    let extent = Extent::heavy(context);
    let graphs = group.graphs(context, extent)?;
    let comparisons = budget_pairs()
        .map(|budgets| Comparison::without_limits(&graphs, DEVIATIONS[0], [budgets].into_iter()))
        .collect_vec();
    Ok(plan(context, extent, comparisons, |comparisons, records| {
        let mut table = Table::new(&["edge_budget", "node_budget"]);
        for (comparison, (edges, nodes)) in comparisons.iter().zip(budget_pairs()) {
            let cases = comparison.records(records);
            table.note_open(&[&edges, &nodes], cases.iter().flatten().copied());
            for (at, (name, method)) in comparison.approaches.iter().enumerate() {
                let mut set_mean = |column: &str, decimals, figure: &dyn Fn(&Record) -> f64| {
                    let mean = Summary::of(cases.iter().map(|case| figure(case[at]))).map(|summary| summary.mean);
                    table.set(
                        &[&edges, &nodes],
                        &format!("{}_{column}", name.to_lowercase().replace('-', "_")),
                        mean,
                        decimals,
                    );
                };
                set_mean("gap_pct", 3, &|record| 100.0 * record.gap.unwrap_or(1.0));
                set_mean("time_s", 2, &|record| record.statistics.seconds);
                let counters = [
                    ("connectivity_cuts", "cuts_connectivity"),
                    ("robust_cuts", "cuts_robustness"),
                    ("bb_nodes", "lp_nodes"),
                ];
                for (column, counter) in counters.into_iter().filter(|_| *method != Method::ThresholdSearch) {
                    set_mean(column, 2, &|record| record.statistics.get(counter).unwrap_or(0.0));
                }
            }
        }
        table
    }))
}
