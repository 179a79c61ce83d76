//! Chassein's experiment with two spanning trees, and the growth of the running time.

use itertools::{Itertools, iproduct};
use robnet::two_adapt::generate::Complete;
use robnet::two_adapt::{self, Instance, Method, Solution, SolveMethod};
use robnet_core::RunOptions;

use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, Run, Scale, Study};
use crate::table::Table;
use crate::verdict::Judging;

/// The figures of the simulation, and their decimals.
const FIGURES: [(&str, usize); 8] = [
    ("single_worst_case", 1),
    ("pair_worst_case", 1),
    ("gain_pct", 1),
    ("shared_edges", 0),
    ("single_mean", 1),
    ("pair_mean", 1),
    ("single_quantile", 1),
    ("pair_quantile", 1),
];

pub fn studies() -> Vec<Study> {
    vec![
        Study {
            id: "chassein-plan-b",
            title: "One spanning tree against two on 20 nodes, in the worst case and in a simulation",
            quick: true,
            plan: |context| Ok(simulation(context)),
            judging: Judging::default(),
        },
        Study {
            id: "two-adapt-methods",
            title: "Seconds of every method, by size and number of distinct deviations",
            quick: false,
            plan: |context| Ok(methods(context)),
            judging: Judging::default(),
        },
    ]
}

fn simulate(
    mut record: Record,
    instance: &Instance,
    plans: &[Vec<usize>; 2],
    seed: u64,
    run: &RunOptions,
) -> Result<Record, Failure> {
    const SCENARIOS: usize = 100_000;
    let single = two_adapt::single_plan(instance, run)?;
    let [one, two] = [single.objective, record.objective].map(|objective| objective.unwrap_or(f64::NAN));
    for (name, plans, worst) in [("single", single.solution.as_slice(), one), ("pair", &plans[..], two)] {
        let mut costs = two_adapt::simulate(instance, plans, 0.05, SCENARIOS, seed)?;
        costs.sort_by(f64::total_cmp);
        record = (record.with(&format!("{name}_worst_case"), worst))
            .with(&format!("{name}_mean"), costs.iter().sum::<f64>() / SCENARIOS as f64)
            .with(&format!("{name}_quantile"), costs[SCENARIOS - SCENARIOS / 1000 - 1]);
    }
    let shared = plans[0].iter().filter(|edge| plans[1].contains(edge)).count();
    Ok(record.with("gain_pct", 100.0 * (1.0 - two / one)).with("shared_edges", shared as f64))
}

fn simulation(context: &Context) -> Plan {
    let seeds = 0..if context.scale == Scale::Quick { 2 } else { 10 };
    let key = |seed: u64| format!("two-adapt/simulation/seed={seed}/{}", Method::default());
    let run = |seed: u64| {
        let run = Run::new(key(seed), 60, Method::default(), move || Ok(Complete::default().generate(seed)?));
        run.with_figures(move |record, instance, found: Option<Solution>, run| {
            simulate(record, instance, &found.unwrap_or_default().plans, seed, run)
        })
    };
    let runs = seeds.clone().map(run).collect();
    let tabulate = move |records: &Records| {
        let mut table = Table::new(&["seed"]);
        for (seed, record) in seeds.clone().filter_map(|seed| Some((seed, records.get(&key(seed))?))) {
            for (name, decimals) in FIGURES {
                table.set(&[&seed], name, record.statistics.get(name), decimals);
            }
            table.set(&[&seed], "seconds", record.statistics.seconds, 3);
        }
        table
    };
    let note = "Complete Euclidean graphs, deviations of 10, 20 or 30, and a budget of 10. In each of 100,000 scenarios \
                an edge deviates with probability 0.05; the quantile is that of 99.9%. The source prints no numbers.";
    Plan { instances: Instances::Regenerated, note: note.to_owned(), runs, tabulate: Box::new(tabulate) }
}

fn methods(context: &Context) -> Plan {
    let (sizes, seconds): (&[usize], _) =
        if context.scale == Scale::Full { (&[20, 50, 100, 200], 60) } else { (&[20, 50], 10) };
    let settings = iproduct!(sizes.iter().copied(), [3_usize, 30], Method::ALL.iter().copied()).collect_vec();
    let key = |(nodes, levels, method)| format!("two-adapt/complete-{nodes}/levels={levels}/{method}");
    let run = |&setting @ (nodes, levels, method): &(usize, usize, Method)| {
        Run::new(key(setting), seconds, method, move || {
            let mut class = Complete::default();
            (class.nodes, class.levels) = (nodes, levels);
            Ok(class.generate(0)?)
        })
    };
    let runs = settings.iter().map(run).collect();
    let tabulate = move |records: &Records| {
        let mut table = Table::new(&["nodes", "deviations"]);
        for &setting @ (nodes, levels, method) in &settings {
            let finished = records.get(&key(setting)).filter(|record| record.stopped_by.is_none());
            table.set(&[&nodes, &levels], &format!("{method}_seconds"), finished.map(|run| run.statistics.seconds), 3);
            if matches!(method, Method::BranchAndBound | Method::Approximate) {
                table.set(&[&nodes, &levels], &format!("{method}_value"), finished.and_then(|run| run.objective), 1);
            }
        }
        table
    };
    let note = "One complete Euclidean graph for each row, with a budget of 10. A stopped run leaves its cells empty.";
    Plan { instances: Instances::Regenerated, note: note.to_owned(), runs, tabulate: Box::new(tabulate) }
}
