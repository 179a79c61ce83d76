//! Section 3.5 of Hradovich's thesis: recoverable robust assignments and knapsacks.

use std::fmt::Display;

use itertools::{Itertools, iproduct};
use robnet::recoverable::Method::{AdversarialBound, Approx, Auto, HeuristicBound, LagrangianBound, SelectionBound};
use robnet::recoverable::generate::{Assignment, Knapsack};
use robnet::recoverable::{Instance, Method, Solution, SolveMethod};

use crate::journal::Records;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, Run, Scale, Study};
use crate::summary::Summary;
use crate::table::Table;
use crate::verdict::{Judging, Rule};

const ASSIGNMENT: &str = "assignment";
const KNAPSACK: &str = "knapsack";
/// The thesis's accuracy for the evaluations and the adversarial bound.
const ACCURACY: f64 = 0.01;

pub fn studies() -> Vec<Study> {
    vec![
        Study {
            id: "hradovich-3.5",
            title: "Figures 3.2 to 3.13: ratios and seconds by recovery fraction, with the true ratio",
            quick: true,
            plan: |context| Ok(Grid::new(context).plan(curves)),
            judging: Judging::default(),
        },
        Study {
            id: "hradovich-3.5-text",
            title: "What the text says about those figures, with the true ratio",
            quick: true,
            plan: |context| Ok(Grid::new(context).plan(claims)),
            judging: Judging::by(&[Rule::Holds("holds")], 600),
        },
    ]
}

#[derive(Clone, Copy)]
struct Point {
    problem: &'static str,
    size: usize,
    fraction: f64,
}

impl Point {
    /// The thesis runs its bounds on the two smaller sizes. The largest assignments are beyond the exact method.
    fn methods(self, scale: Scale) -> &'static [Method] {
        match (self.problem, self.size) {
            (ASSIGNMENT, 100) => &[Approx],
            _ if scale == Scale::Quick => &[Approx, Auto, HeuristicBound, SelectionBound],
            (ASSIGNMENT, _) => &[Approx, Auto, HeuristicBound, AdversarialBound, SelectionBound, LagrangianBound],
            (_, 1000) => &[Approx, Auto],
            _ => &[Approx, Auto, HeuristicBound, AdversarialBound, SelectionBound],
        }
    }

    fn key(self, seed: u64, method: Method) -> String {
        format!("recoverable/{}-{}/fraction={}/seed={seed}/{method}", self.problem, self.size, self.fraction)
    }

    fn run(self, seed: u64, method: Method, seconds: u64) -> Run {
        let build = move || {
            let (mut assignment, mut knapsack) = (Assignment::default(), Knapsack::default());
            (assignment.size, assignment.recovery_fraction) = (self.size, self.fraction);
            (knapsack.items, knapsack.recovery_fraction) = (self.size, self.fraction);
            Ok(if self.problem == ASSIGNMENT { assignment.generate(seed)? } else { knapsack.generate(seed)? })
        };
        let run = Run::new(self.key(seed, method), seconds, method, build)
            .with_switches(&serde_json::json!({"accuracy": ACCURACY}));
        run.with_figures(|record, _: &Instance, solution: Option<Solution>, _| {
            Ok(record.with("rho0", solution.and_then(|solution| solution.guarantee).unwrap_or(f64::NAN)))
        })
    }
}

struct Grid {
    points: Vec<Point>,
    seeds: u64,
    scale: Scale,
}

/// The records of one instance.
struct Solved<'a> {
    point: Point,
    seed: u64,
    records: &'a Records,
}

impl Solved<'_> {
    fn by(&self, method: Method) -> Option<&Record> {
        self.records.get(&self.point.key(self.seed, method))
    }

    fn figure(&self, name: &str) -> Option<f64> {
        self.by(Approx)?.statistics.get(name)
    }

    /// The value of the approximation over the bound of `method`.
    fn ratio(&self, method: Method) -> Option<f64> {
        Some(self.by(Approx)?.objective? / self.by(method)?.bound?).filter(|ratio| ratio.is_finite())
    }

    fn true_ratio(&self) -> Option<f64> {
        self.by(Auto).filter(|run| run.is_proved()).and_then(|_| self.ratio(Auto))
    }
}

impl Grid {
    fn new(context: &Context) -> Self {
        let all =
            [(ASSIGNMENT, 10), (ASSIGNMENT, 25), (ASSIGNMENT, 100), (KNAPSACK, 100), (KNAPSACK, 400), (KNAPSACK, 1000)];
        let (sizes, tenths, seeds) = match context.scale {
            Scale::Quick => (vec![all[0], all[3]], vec![3, 9], 1),
            Scale::Sample => (vec![all[0], all[1], all[2], all[3], all[5]], vec![2, 5, 8], 1),
            Scale::Full => (all.to_vec(), (1..=9).collect(), 10),
        };
        let points = iproduct!(sizes, tenths).map(|((problem, size), tenths)| Point {
            problem,
            size,
            fraction: f64::from(tenths) / 10.0,
        });
        Self { points: points.collect(), seeds, scale: context.scale }
    }

    fn plan(self, tabulate: fn(&Self, &Records) -> Table) -> Plan {
        let (scale, seconds) = (self.scale, if self.scale == Scale::Full { 600 } else { 20 });
        let runs = iproduct!(&self.points, 0..self.seeds)
            .flat_map(|(point, seed)| point.methods(scale).iter().map(move |&method| point.run(seed, method, seconds)))
            .collect();
        let note = format!(
            "The thesis's generator, with {} of its 10 instances for each point. A ratio is the value of the approximation over a \
             lower bound; the true ratio is over the optimum, where that is proved. Seconds are those of one method alone.",
            self.seeds
        );
        Plan {
            instances: Instances::Regenerated,
            note,
            runs,
            tabulate: Box::new(move |records| tabulate(&self, records)),
        }
    }

    fn mean(&self, point: Point, records: &Records, value: impl Fn(&Solved) -> Option<f64>) -> Option<f64> {
        Some(Summary::of((0..self.seeds).filter_map(|seed| value(&Solved { point, seed, records })))?.mean)
    }
}

fn curves(grid: &Grid, records: &Records) -> Table {
    let mut table = Table::new(&["problem", "size", "recovery_fraction"]);
    for &point in &grid.points {
        let mut set = |column: &str, decimals, value: &dyn Fn(&Solved) -> Option<f64>| {
            table.set(
                &[&point.problem, &point.size, &point.fraction],
                column,
                grid.mean(point, records, value),
                decimals,
            );
        };
        set("rho0", 3, &|solved| solved.figure("rho0"));
        set("rho0_seconds", 2, &|solved| solved.figure("ratio_seconds"));
        set("true_ratio", 3, &|solved| solved.true_ratio());
        set("proved_pct", 0, &|solved| Some(100.0 * f64::from(solved.by(Auto)?.is_proved())));
        set("exact_gap_pct", 2, &|solved| Some(100.0 * solved.by(Auto)?.gap?));
        set("exact_seconds", 2, &|solved| Some(solved.by(Auto)?.statistics.seconds));
        for &method in point.methods(grid.scale).iter().skip(2) {
            let name = method.to_string().replace("-bound", "");
            set(&format!("{name}_ratio"), 3, &|solved| solved.ratio(method));
            set(&format!("{name}_seconds"), 2, &|solved| Some(solved.by(method)?.statistics.seconds));
        }
    }
    table.plot("The guarantee of the approximation", "recovery_fraction", "mean rho0", &["rho0"]);
    table.plot("Its true ratio, where the optimum is proved", "recovery_fraction", "mean ratio", &["true_ratio"]);
    table
}

/// What a claim says of the means at its points.
#[derive(Clone, Copy)]
enum Claim {
    Below(f64),
    About(f64),
    Above(f64),
}

fn claims(grid: &Grid, records: &Records) -> Table {
    use Claim::{About, Above, Below};
    type Value = fn(&Solved) -> Option<f64>;
    let rho0: (&str, Value) = ("mean rho0", |solved| solved.figure("rho0"));
    let seconds: (&str, Value) = ("mean seconds for rho0", |solved| solved.figure("ratio_seconds"));
    let selection: (&str, Value) =
        ("selection bound", |solved| Some(solved.ratio(AdversarialBound)? / solved.ratio(SelectionBound)?));
    let better: (&str, Value) = ("mean ratio to the better of the adversarial and selection bounds", |solved| {
        Some(solved.ratio(AdversarialBound)?.min(solved.ratio(SelectionBound)?))
    });
    let rows = [
        ("3.2", ASSIGNMENT, &[10, 25, 100][..], ("all", 0.0..1.0), rho0, Below(2.0)),
        ("3.2", ASSIGNMENT, &[100], ("all", 0.0..1.0), rho0, Below(1.2)),
        ("3.3", ASSIGNMENT, &[100], ("all", 0.0..1.0), seconds, Below(25.0)),
        ("3.6", ASSIGNMENT, &[25], ("<0.5", 0.0..0.45), selection, Above(1.0)),
        ("3.8", KNAPSACK, &[100, 400, 1000], ("all", 0.0..1.0), rho0, Below(2.0)),
        ("3.8", KNAPSACK, &[1000], ("all", 0.0..1.0), rho0, About(1.975)),
        ("3.10", KNAPSACK, &[100], ("all", 0.0..1.0), better, Below(1.5)),
        ("3.10", KNAPSACK, &[100], ("<0.4", 0.0..0.35), selection, Above(1.0)),
        ("3.10", KNAPSACK, &[100], (">0.4", 0.45..1.0), selection, Below(1.0)),
    ];
    let mut table = Table::new(&["figure", "problem", "size", "recovery_fraction", "quantity"]);
    for (figure, problem, sizes, (label, fractions), (quantity, value), claim) in rows {
        let is_meant = |point: &&Point| {
            point.problem == problem && sizes.contains(&point.size) && fractions.contains(&point.fraction)
        };
        let means = |value: Value| {
            Summary::of(grid.points.iter().filter(is_meant).filter_map(|&point| grid.mean(point, records, value)))
        };
        // The point that is hardest on the claim speaks for it; the selection bound is given over the adversarial one.
        let verdict = means(value).map(|means| match claim {
            Below(limit) => (means.max, means.max <= limit),
            About(typical) => (means.mean, (means.mean - typical).abs() <= 0.1),
            Above(limit) => (means.min, means.min > limit),
        });
        let sizes = sizes.iter().join(";");
        let keys: [&dyn Display; 5] = [&figure, &problem, &sizes, &label, &quantity];
        table.set_text(&keys, "relation", "");
        table.set(&keys, "value", verdict.map(|verdict| verdict.0), 3);
        let holds =
            verdict.filter(|_| quantity != seconds.0).map_or("", |verdict| if verdict.1 { "yes" } else { "no" });
        table.set_text(&keys, "holds", holds);
        let is_used = |method: &&Method| {
            **method == Approx || quantity != rho0.0 && matches!(method, AdversarialBound | SelectionBound)
        };
        let runs = iproduct!(grid.points.iter().filter(is_meant), 0..grid.seeds, Method::ALL.iter().filter(is_used));
        table.note_open(&keys, runs.filter_map(|(point, seed, &method)| records.get(&point.key(seed, method))));
        table.set(&keys, "true_ratio", means(|solved| solved.true_ratio()).map(|means| means.mean), 3);
    }
    table
}
