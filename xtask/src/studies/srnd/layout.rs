//! Tables whose rows are groups of instances and whose columns are figures over each group.

use std::fmt::Display;

use itertools::{Itertools, iproduct};

use super::case::{Case, Task};
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, by_scale};
use crate::summary::Summary;
use crate::table::Table;

pub const CUT_SET: Task = Task::Solve("{}");
/// Its bound is that of the linear relaxation.
pub const RELAXATION: Task = Task::Solve(r#"{"method": "round-up"}"#);

/// The keys of a row, and its instances.
pub type Group = (Vec<String>, Vec<Case>);

/// A figure of one instance, from the records of two tasks.
type Figure = fn(&Record, &Record) -> Option<f64>;

pub struct Column {
    name: String,
    tasks: [Task; 2],
    figure: Figure,
    /// Whether the figures are added up rather than averaged.
    total: bool,
    decimals: usize,
}

impl Column {
    pub fn comparing(name: impl Display, tasks: [Task; 2], figure: Figure) -> Self {
        Self { name: name.to_string(), tasks, figure, total: false, decimals: 2 }
    }

    pub fn mean(name: impl Display, task: Task, decimals: usize, figure: Figure) -> Self {
        Self { decimals, ..Self::comparing(name, [task; 2], figure) }
    }

    pub fn objective(name: &str, task: Task) -> Self {
        Self::mean(name, task, 0, |run, _| run.objective)
    }

    pub fn solved(name: impl Display, task: Task) -> Self {
        Self { total: true, ..Self::mean(name, task, 0, |run, _| Some(f64::from(run.is_proved()))) }
    }

    pub fn lp_gap() -> Self {
        Self::comparing("lp_gap_pct", [CUT_SET, RELAXATION], |exact, relaxed| gap(exact, relaxed.bound))
    }

    /// The proofs of `task`, and their mean time, nodes and root gap. Names begin with `prefix`.
    pub fn search(prefix: &str, solved: &str, task: Task) -> Vec<Self> {
        vec![
            Self::solved(format!("{prefix}{solved}"), task),
            Self::mean(format!("{prefix}cpu_s"), task, 2, |run, _| run.is_proved().then_some(run.statistics.seconds)),
            Self::mean(format!("{prefix}bb_nodes"), task, 0, |run, _| {
                run.statistics.get("nodes").filter(|_| run.is_proved())
            }),
            Self::mean(format!("{prefix}root_gap_pct"), task, 2, |run, _| gap(run, run.statistics.get("root_bound"))),
        ]
    }
}

/// How far `bound` is below a proved optimum, in percent.
fn gap(exact: &Record, bound: Option<f64>) -> Option<f64> {
    change(bound, exact.objective.filter(|_| exact.is_proved())).map(|change| -change)
}

/// By how many percent `value` is above `reference`.
pub fn change(value: Option<f64>, reference: Option<f64>) -> Option<f64> {
    Some(100.0 * (value? / reference.filter(|&reference| reference > 0.0)? - 1.0))
}

pub fn keys<const N: usize>(values: [&dyn Display; N]) -> Vec<String> {
    values.iter().map(ToString::to_string).collect()
}

/// The plan of a table on regenerated instances. At full scale a run may take `full_seconds`.
pub fn plan(
    context: &Context,
    key_columns: &'static [&'static str],
    groups: Vec<Group>,
    columns: Vec<Column>,
    full_seconds: u64,
    note: &str,
) -> Plan {
    let seconds = by_scale(context, 5, 20, full_seconds);
    let cases = groups.iter().flat_map(|group| &group.1);
    let runs = iproduct!(cases, columns.iter().flat_map(|column| column.tasks).collect_vec());
    let runs = runs.unique_by(|(case, task)| case.key(*task)).map(|(case, task)| case.run(task, seconds)).collect();
    let tabulate = move |records: &Records| {
        let mut table = Table::new(key_columns);
        for (keys, cases) in &groups {
            let keys = keys.iter().map(|key| key as &dyn Display).collect_vec();
            table.set(&keys, "instances", cases.len() as f64, 0);
            for column in &columns {
                let figure = |case: &Case| {
                    let [first, second] = column.tasks.map(|task| records.get(&case.key(task)));
                    (column.figure)(first?, second?)
                };
                let figures = cases.iter().filter_map(figure).collect_vec();
                match column.total {
                    true => table.set(&keys, &column.name, figures.into_iter().reduce(|a, b| a + b), column.decimals),
                    false => table.set_mean(&keys, &column.name, Summary::of(figures), column.decimals),
                }
            }
            let tasks = columns.iter().flat_map(|column| column.tasks).unique();
            table.note_open(
                &keys,
                iproduct!(tasks.collect_vec(), cases).filter_map(|(task, case)| records.get(&case.key(task))),
            );
        }
        table
    };
    let note = format!(
        "{note} Counts are out of `instances`; mean times, nodes and gaps are over the \
         proved runs, as in the source, and our times are wall-clock seconds."
    );
    Plan { instances: Instances::Regenerated, note: note.trim().to_owned(), runs, tabulate: Box::new(tabulate) }
}
