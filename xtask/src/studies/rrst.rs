//! Recoverable robust spanning trees. Hradovich's chapter 2 has no computations, so the studies are our own.

use itertools::{Itertools, iproduct};
use robnet::rrst::generate::{CostModel, RandomGraph};
use robnet::rrst::{Instance, Method, Solution};

use crate::Failure;
use crate::journal::Records;
use crate::study::{Context, Instances, Plan, Run, Scale, Study};
use crate::summary::Summary;
use crate::table::Table;
use crate::verdict::Judging;

pub fn studies() -> Vec<Study> {
    vec![
        Study {
            id: "rrst-intervals",
            title: "Seconds of the three interval methods, by size",
            quick: true,
            plan: intervals,
            judging: Judging::default(),
        },
        Study {
            id: "rrst-curve",
            title: "The optimum under intervals, by recovery limit",
            quick: false,
            plan: curve,
            judging: Judging::default(),
        },
        Study {
            id: "rrst-budgets",
            title: "Exact solves under budgets, and true ratios of the approximations",
            quick: true,
            plan: budgets,
            judging: Judging::default(),
        },
    ]
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Budget {
    Intervals,
    /// A tenth of all deviations.
    Amount,
    Count(usize),
}

#[derive(Clone, Copy)]
struct Setting {
    nodes: usize,
    is_complete: bool,
    costs: CostModel,
    recovery: f64,
    budget: Budget,
    method: Method,
}

impl Setting {
    fn opposed(nodes: usize, recovery: f64, method: Method) -> Self {
        Self { nodes, is_complete: false, costs: CostModel::Opposed, recovery, budget: Budget::Intervals, method }
    }

    fn edges(self) -> usize {
        (self.nodes * (self.nodes - 1) / 2).min(if self.is_complete { usize::MAX } else { 4 * self.nodes })
    }

    fn key(self, seed: u64) -> String {
        let Self { nodes, costs, recovery, budget, method, .. } = self;
        format!("rrst/{nodes}x{}/{costs:?}/recovery={recovery}/{budget:?}/seed={seed}/{method}", self.edges())
    }

    fn run(self, seed: u64) -> Run {
        let build = move || {
            let mut class = RandomGraph::default();
            (class.nodes, class.edges, class.costs, class.recovery_share) =
                (self.nodes, self.edges(), self.costs, self.recovery);
            match self.budget {
                Budget::Intervals => {}
                Budget::Amount => class.budget_share = 0.1,
                Budget::Count(count) => class.budget_count = count,
            }
            Ok(class.generate(seed)?)
        };
        Run::new(self.key(seed), 60, self.method, build).with_figures(
            |record, _: &Instance, solution: Option<Solution>, _| {
                Ok(record.with("guarantee", solution.and_then(|solution| solution.guarantee).unwrap_or(f64::NAN)))
            },
        )
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    Summary::of(values).map(|summary| summary.mean)
}

fn plan(
    note: &str,
    settings: &[Setting],
    seeds: u64,
    tabulate: impl Fn(&Records) -> Table + 'static,
) -> Result<Plan, Failure> {
    let runs = iproduct!(settings, 0..seeds).map(|(setting, seed)| setting.run(seed)).collect();
    Ok(Plan {
        instances: Instances::StandIn,
        note: format!("{note} Seeds: {seeds}."),
        runs,
        tabulate: Box::new(tabulate),
    })
}

fn intervals(context: &Context) -> Result<Plan, Failure> {
    let (sizes, seeds): (&[usize], _) = match context.scale {
        Scale::Quick => (&[50, 2000], 1),
        Scale::Sample => (&[50, 200, 500, 2000, 5000, 20_000], 1),
        Scale::Full => (&[50, 200, 500, 2000, 5000, 20_000, 60_000, 250_000], 10),
    };
    let reach = [(Method::AugmentingPath, usize::MAX), (Method::PrimalDual, 500), (Method::IterativeRelaxation, 200)];
    let settings = iproduct!([false, true], sizes, reach)
        .filter(|&(is_complete, &nodes, (_, most))| nodes <= if is_complete { most.min(2000) / 4 } else { most })
        .map(|(is_complete, &nodes, (method, _))| Setting { is_complete, ..Setting::opposed(nodes, 0.1, method) })
        .collect_vec();
    let note =
        "Random graphs with four edges per node, and complete graphs; opposed costs; a tenth of the nodes as recovery.";
    plan(note, &settings.clone(), seeds, move |records| {
        let mut table = Table::new(&["nodes", "edges"]);
        for setting in &settings {
            let proved =
                (0..seeds).filter_map(|seed| records.get(&setting.key(seed))).filter(|record| record.is_proved());
            let seconds = mean(proved.map(|record| record.statistics.seconds));
            table.set(&[&setting.nodes, &setting.edges()], &format!("{}_seconds", setting.method), seconds, 3);
        }
        table
    })
}

fn curve(context: &Context) -> Result<Plan, Failure> {
    let seeds = if context.scale == Scale::Full { 10 } else { 3 };
    let setting =
        |(costs, tenths)| Setting { costs, ..Setting::opposed(1000, f64::from(tenths) / 10.0, Method::AugmentingPath) };
    let settings = iproduct!([CostModel::Uniform, CostModel::Opposed], 0..=10u8).map(setting).collect_vec();
    plan(
        "1000 nodes and 4000 edges. The optimum is in percent of that without recovery.",
        &settings.clone(),
        seeds,
        move |records| {
            let mut table = Table::new(&["recovery_share"]);
            for &setting in &settings {
                let optimum = |setting: Setting, seed| records.get(&setting.key(seed))?.objective;
                let share =
                    |seed| Some(100.0 * optimum(setting, seed)? / optimum(Setting { recovery: 0.0, ..setting }, seed)?);
                table.set(
                    &[&setting.recovery],
                    &format!("{:?}_costs", setting.costs).to_lowercase(),
                    mean((0..seeds).filter_map(share)),
                    1,
                );
            }
            let label = "optimum in % of that without recovery";
            table.plot("The gain of recovery", "recovery_share", label, &["uniform_costs", "opposed_costs"]);
            table
        },
    )
}

fn budgets(context: &Context) -> Result<Plan, Failure> {
    use Budget::{Amount, Count};
    let (sizes, recoveries, seeds): (Vec<(Budget, usize)>, &[f64], _) = match context.scale {
        Scale::Quick => (vec![(Amount, 30), (Count(1), 12)], &[0.3], 1),
        Scale::Sample => {
            (vec![(Amount, 30), (Amount, 60), (Count(1), 30), (Count(2), 20), (Count(3), 15)], &[0.1, 0.5], 2)
        }
        Scale::Full => {
            let counts = iproduct!([1, 2, 3, 5].map(Count), [10, 20, 30]);
            (
                [30, 60, 100, 200].map(|nodes| (Amount, nodes)).into_iter().chain(counts).collect(),
                &[0.1, 0.3, 0.5, 0.7, 0.9],
                10,
            )
        }
    };
    let settings = iproduct!(sizes, recoveries, [Method::Auto, Method::ApproxNominal, Method::ApproxProportional])
        .filter(|&((budget, _), _, method)| budget == Amount || method != Method::ApproxProportional)
        .map(|((budget, nodes), &recovery, method)| Setting {
            budget,
            costs: CostModel::Uniform,
            ..Setting::opposed(nodes, recovery, method)
        })
        .collect_vec();
    let note = "Four edges per node and uniform costs; the amount is a tenth of all deviations. True ratios are over the proved optima.";
    plan(note, &settings.clone(), seeds, move |records| {
        let mut table = Table::new(&["budget", "nodes", "recovery_share"]);
        for &setting in &settings {
            let budget = format!("{:?}", setting.budget).to_lowercase();
            let mut set = |column: &str, value, decimals| {
                table.set(&[&budget, &setting.nodes, &setting.recovery], column, value, decimals)
            };
            let runs = || (0..seeds).filter_map(|seed| records.get(&setting.key(seed)));
            if setting.method == Method::Auto {
                set("proved", Some(runs().filter(|run| run.is_proved()).count() as f64), 0);
                set("seconds", mean(runs().map(|run| run.statistics.seconds)), 2);
                set("gap_pct", mean(runs().filter_map(|run| Some(100.0 * run.gap?))), 2);
            } else {
                let optimum = |seed| {
                    records
                        .get(&Setting { method: Method::Auto, ..setting }.key(seed))
                        .filter(|run| run.is_proved())?
                        .objective
                };
                let ratio = |seed| Some(records.get(&setting.key(seed))?.objective? / optimum(seed)?);
                set(&format!("{}_ratio", setting.method), mean((0..seeds).filter_map(ratio)), 3);
                set(
                    &format!("{}_guarantee", setting.method),
                    mean(runs().filter_map(|run| run.statistics.get("guarantee"))),
                    2,
                );
            }
        }
        table
    })
}
