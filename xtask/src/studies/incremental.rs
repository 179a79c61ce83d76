//! Incremental recourse. Nasrabadi and Orlin report no computations, so the studies are our own.

use itertools::{Itertools, iproduct};
use robnet::incremental::Family::{LinearProgram, MinCostFlow, ShortestPath, SpanningTree};
use robnet::incremental::Method::{Auto, Lagrangian, Layered, Lp, Mip, ScenarioGeneration, Swap};
use robnet::incremental::generate::Uniform;
use robnet::incremental::{Family, Method};

use crate::record::Record;
use crate::study::{Context, Instances, Plan, Run, Scale, Study};
use crate::summary::Summary;
use crate::table::Table;
use crate::verdict::Judging;

pub fn studies() -> Vec<Study> {
    vec![
        Study {
            id: "incremental-methods",
            title: "Seconds of every method, by family, task and size",
            quick: true,
            plan: |context| Ok(methods(context)),
            judging: Judging::default(),
        },
        Study {
            id: "incremental-recovery",
            title: "The robust optimum, by recovery limit",
            quick: false,
            plan: |context| Ok(recovery(context)),
            judging: Judging::default(),
        },
    ]
}

#[derive(Debug, Clone, Copy)]
enum Task {
    Incremental,
    WorstAmount,
    WorstCount,
    RobustAmount,
    RobustCount,
}

/// The cells of the method table that are studied, each with its largest size and its methods besides the default.
const CELLS: [(Family, Task, usize, &[Method]); 14] = [
    (ShortestPath, Task::Incremental, 50_176, &[Layered]),
    (ShortestPath, Task::WorstAmount, 10_000, &[Layered, ScenarioGeneration]),
    (ShortestPath, Task::WorstCount, 900, &[Mip, ScenarioGeneration]),
    (ShortestPath, Task::RobustAmount, 100, &[Mip, ScenarioGeneration]),
    (ShortestPath, Task::RobustCount, 100, &[]),
    (SpanningTree, Task::Incremental, 50_176, &[Swap, Lagrangian]),
    (SpanningTree, Task::WorstAmount, 900, &[Lp, ScenarioGeneration]),
    (SpanningTree, Task::WorstCount, 900, &[]),
    (SpanningTree, Task::RobustAmount, 100, &[Mip, ScenarioGeneration]),
    (SpanningTree, Task::RobustCount, 25, &[]),
    (MinCostFlow, Task::WorstCount, 100, &[Mip, ScenarioGeneration]),
    (MinCostFlow, Task::RobustAmount, 900, &[Lp, ScenarioGeneration]),
    (MinCostFlow, Task::RobustCount, 100, &[]),
    (LinearProgram, Task::RobustAmount, 100, &[Lp, ScenarioGeneration]),
];

#[derive(Clone, Copy)]
struct Setting {
    family: Family,
    task: Task,
    size: usize,
    recovery: u32,
    method: Method,
}

impl Setting {
    fn key(self, seed: u64) -> String {
        let Self { family, task, size, recovery, method } = self;
        format!("incremental/{family}-{size}/{task:?}/recovery={recovery}/seed={seed}/{method}")
    }

    fn run(self, seed: u64, seconds: u64) -> Run {
        Run::new(self.key(seed), seconds, self.method, move || {
            let mut class = Uniform::default();
            (class.nominal, class.size, class.grid, class.recovery) =
                (self.family, self.size, true, self.recovery.into());
            (class.given, class.amount, class.count) = match self.task {
                Task::Incremental => (true, 0.0, 0),
                Task::WorstAmount => (true, 200.0, 0),
                Task::WorstCount => (true, 0.0, 2),
                Task::RobustAmount => (false, 200.0, 0),
                Task::RobustCount => (false, 0.0, 2),
            };
            Ok(class.generate(seed)?)
        })
    }
}

/// Runs `settings`, and has `enter` put the proved records of each into the table.
fn plan(
    context: &Context,
    settings: Vec<Setting>,
    keys: &'static [&str],
    enter: fn(&mut Table, Setting, &[&Record]),
) -> Plan {
    let (seeds, seconds) = if context.scale == Scale::Full { (5, 60) } else { (1, 10) };
    let runs = iproduct!(&settings, 0..seeds).map(|(setting, seed)| setting.run(seed, seconds)).collect();
    let note = format!(
        "Square grids, costs and deviations from 1 to 100, no first-stage costs, an amount of 200 or a count of 2. \
         Means are over those of {seeds} seeds that are proved; a cell without any is empty."
    );
    let tabulate = move |records: &crate::journal::Records| {
        let mut table = Table::new(keys);
        for &setting in &settings {
            let proved = (0..seeds).filter_map(|seed| records.get(&setting.key(seed))).filter(|run| run.is_proved());
            enter(&mut table, setting, &proved.collect_vec());
        }
        table
    };
    Plan { instances: Instances::StandIn, note, runs, tabulate: Box::new(tabulate) }
}

fn methods(context: &Context) -> Plan {
    let mut settings = Vec::new();
    for ((family, task, largest, methods), size) in iproduct!(CELLS, [16, 25, 100, 900, 10_000, 50_176]) {
        let is_wanted = match context.scale {
            Scale::Quick => size == 16,
            Scale::Sample => size == largest,
            Scale::Full => (25..=largest).contains(&size),
        };
        let recovery = if matches!(task, Task::Incremental) { 5 } else { 2 };
        settings.extend([Auto].iter().chain(methods).filter(|_| is_wanted).map(|&method| Setting {
            family,
            task,
            size,
            recovery,
            method,
        }));
    }
    plan(
        context,
        settings,
        &["family", "task", "size", "recovery"],
        |table, Setting { family, task, size, recovery, method }, runs| {
            let seconds = Summary::of(runs.iter().map(|run| run.statistics.seconds)).map(|summary| summary.mean);
            table.set(&[&family, &format!("{task:?}"), &size, &recovery], &format!("{method}_seconds"), seconds, 3);
        },
    )
}

fn recovery(context: &Context) -> Plan {
    let cells =
        iproduct!([ShortestPath, SpanningTree, MinCostFlow], [Task::RobustAmount, Task::RobustCount], [0, 1, 2, 5, 20]);
    let settings =
        cells.map(|(family, task, recovery)| Setting { family, task, size: 25, recovery, method: Auto }).collect();
    plan(context, settings, &["family", "task"], |table, Setting { family, task, recovery, .. }, runs| {
        let optimum = Summary::of(runs.iter().filter_map(|run| run.objective)).map(|summary| summary.mean);
        table.set(&[&family, &format!("{task:?}")], &format!("recovery_{recovery}"), optimum, 1);
    })
}
