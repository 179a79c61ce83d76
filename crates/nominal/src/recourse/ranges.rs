//! Branch-and-cut for a polytope: an integral first stage, a continuous second one and the adversary's dual.
//!
//! That model is weak, since a fractional first stage spreads the second below the price of the amount at no
//! charge. Confining the price to a range allows rows for its product with the first stage, which close most
//! of the gap. So the search splits the range of the price first, and branches on elements within each part.

use itertools::Itertools;
use robnet_core::engine::{self, Context, Report, Row, Search, Separator, Settings, Var};
use robnet_core::{Error, Monitor, OPTIMALITY_TOLERANCE, Statistics, Status};

use super::generation::excluding;
use super::solver::within_gap;
use super::stages::Charges;
use super::{Plan, Problem, Second, SecondStage, Solver, Stages};
use crate::lp::{constraints, separate_all};
use crate::set::FeasibleSet;
use crate::uncertainty::{CostSet, Uncertainty};

/// A wider range is split on the strength of its root alone.
const WIDEST_SEARCHED: f64 = 1.0 / 8.0;
const NARROWEST: f64 = 1.0 / 1024.0;
/// A split pays if it closes this share of the gap.
const WORTHWHILE_GAIN: f64 = 0.15;
/// The nodes of the first search of a range; each further one gets [`GROWTH`] times as many.
const FIRST_NODES: u64 = 200;
const GROWTH: u64 = 6;

/// The best that a relaxed model can do.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Relaxed {
    /// No point of the model is lower.
    pub bound: f64,
    /// The value of the best point found.
    pub value: f64,
    /// Its first stage.
    pub initial: Option<Plan>,
    /// How much its stages have in common.
    pub kept: f64,
}

/// Decides what the first stages that the search meets are worth.
trait Judge {
    /// Only points below this are of interest.
    fn target(&self) -> f64;

    /// Sees a first stage whose relaxed value is below the target, and says whether to exclude it from now on.
    fn visit(&mut self, initial: &Plan, value: f64, kept: f64) -> Result<bool, Error>;

    /// Sees the first stage at the root of a range.
    fn round(&mut self, _values: &[f64]) -> Result<(), Error> {
        Ok(())
    }

    /// Learns that no first stage that the search still sees is below `bound`.
    fn progress(&mut self, bound: f64);
}

/// Evaluates each first stage, since the relaxed value is not that of a solution.
struct Exact<'s, 'a> {
    solver: &'s mut Solver<'a>,
    /// The least that an excluded first stage may be worth.
    excluded: f64,
}

impl Judge for Exact<'_, '_> {
    fn target(&self) -> f64 {
        self.solver.target()
    }

    fn visit(&mut self, initial: &Plan, value: f64, _: f64) -> Result<bool, Error> {
        if self.solver.problem.set.check(&initial.elements()).is_ok() {
            self.solver.consider(initial)?;
            let lower = self.solver.evaluated.get(&initial.elements()).copied().unwrap_or(f64::NEG_INFINITY);
            self.excluded = self.excluded.min(if self.solver.monitor.should_stop() { lower.max(value) } else { lower });
        }
        Ok(true)
    }

    fn round(&mut self, values: &[f64]) -> Result<(), Error> {
        let set = &self.solver.problem.set;
        let indifferent = if matches!(set, FeasibleSet::Paths(_)) { 1.0 } else { 0.5 };
        let regrets = values.iter().map(|value| indifferent - value.min(1.0)).collect_vec();
        let nearest = set.minimise(&regrets, self.solver.monitor)?.solution;
        nearest.map_or(Ok(()), |elements| self.solver.consider(&Plan::of_elements(elements)))
    }

    fn progress(&mut self, bound: f64) {
        self.solver.raise_bound(bound.min(self.excluded));
    }
}

/// Takes the relaxed value for the true one.
struct Lenient<'m> {
    best: Relaxed,
    monitor: &'m Monitor,
}

impl Judge for Lenient<'_> {
    fn target(&self) -> f64 {
        within_gap(self.best.value, self.monitor)
    }

    fn visit(&mut self, initial: &Plan, value: f64, kept: f64) -> Result<bool, Error> {
        if value < self.best.value {
            self.best = Relaxed { value, initial: Some(initial.clone()), kept, ..self.best };
        }
        Ok(false)
    }

    fn progress(&mut self, bound: f64) {
        self.best.bound = self.best.bound.max(bound);
    }
}

impl Solver<'_> {
    /// Solves the problem exactly if the set is 0/1 and the uncertainty a polytope. `second_stage` only decides
    /// how many first stages have to be evaluated.
    pub fn branch_and_cut(&mut self, second_stage: SecondStage) -> Result<(), Error> {
        self.start_with_bound()?;
        if !self.is_settled() {
            let (costs, bound) = (self.costs.clone(), self.bound);
            let ranges = Ranges {
                problem: self.problem,
                costs: &costs,
                second_stage,
                monitor: self.monitor,
                splits: self.reductions,
            };
            let statistics = ranges.search(&mut Exact { solver: self, excluded: f64::INFINITY }, bound)?;
            self.statistics.absorb(&statistics);
            if self.best.is_none() && self.bound == f64::INFINITY {
                self.verdict = Some(Status::Infeasible);
            }
        }
        Ok(())
    }

    /// Minimises over 0/1 first stages with `second_stage` in place of the true one, under a polytope.
    pub fn relax(&mut self, second_stage: SecondStage) -> Result<Relaxed, Error> {
        let best = Relaxed { bound: f64::NEG_INFINITY, value: f64::INFINITY, initial: None, kept: 0.0 };
        let mut judge = Lenient { best, monitor: self.monitor };
        let ranges = Ranges {
            problem: self.problem,
            costs: &self.costs,
            second_stage,
            monitor: self.monitor,
            splits: self.reductions,
        };
        let statistics = ranges.search(&mut judge, f64::NEG_INFINITY)?;
        self.statistics.absorb(&statistics);
        Ok(judge.best)
    }
}

/// A part of the prices that is still open.
#[derive(Clone)]
struct Range {
    ends: [f64; 2],
    bound: f64,
    /// The nodes that its next search may take.
    nodes: u64,
    cuts: Vec<Row>,
}

struct Ranges<'a> {
    problem: &'a Problem,
    costs: &'a CostSet,
    second_stage: SecondStage<'a>,
    monitor: &'a Monitor,
    splits: bool,
}

impl Ranges<'_> {
    /// Always works on the range of least bound, for a limited number of nodes, so that the bound rises steadily.
    fn search(&self, judge: &mut dyn Judge, bound: f64) -> Result<Statistics, Error> {
        let splits = self.splits && matches!(self.costs.uncertainty(), Uncertainty::Amount(_));
        let ends = [0.0, if self.costs.uncertainty().rows().is_empty() { 1.0 } else { f64::INFINITY }];
        let mut open = vec![Range { ends, bound, nodes: 1, cuts: Vec::new() }];
        let mut statistics = Statistics::default();
        loop {
            let target = judge.target();
            open.retain(|range| {
                target.is_infinite() || range.bound < target - OPTIMALITY_TOLERANCE / 2.0 * target.abs()
            });
            let lowest = open.iter().map(|range| range.bound).position_min_by(f64::total_cmp);
            judge.progress(lowest.map_or(target, |at| open[at].bound));
            let Some(mut range) = lowest.filter(|_| !self.monitor.should_stop()).map(|at| open.swap_remove(at)) else {
                break;
            };

            let report = self.search_range(&mut range, splits, judge)?;
            for name in ["nodes", "lp_iterations", "cuts"] {
                statistics.count(name, report.outcome.statistics.get(name).unwrap_or(0.0) as u64);
            }
            statistics.count("ranges", 1);
            if matches!(report.outcome.status, Status::Optimal | Status::Infeasible) {
                continue;
            }
            let before = range.bound;
            range.bound = range.bound.max(report.outcome.bound.unwrap_or(f64::NEG_INFINITY));
            let ([low, high], was_root) = (range.ends, range.nodes == 1);
            let has_gained = was_root && range.bound - before >= WORTHWHILE_GAIN * (judge.target() - before);
            if splits && high - low > NARROWEST && (high - low > WIDEST_SEARCHED || has_gained) {
                let middle = low.midpoint(high);
                open.extend([[low, middle], [middle, high]].map(|ends| Range { ends, ..range.clone() }));
            } else if !was_root
                && range.nodes > 2 * report.outcome.statistics.get("nodes").unwrap_or(0.0) as u64
                && !self.monitor.should_stop()
            {
                return Err(Error::SolverFailed("the LPs of the search are too ill-conditioned".to_owned()));
            } else {
                open.push(Range { nodes: range.nodes.saturating_mul(GROWTH).max(FIRST_NODES), ..range });
            }
        }
        Ok(statistics)
    }

    fn search_range(&self, range: &mut Range, tightens: bool, judge: &mut dyn Judge) -> Result<Report<()>, Error> {
        let mut stages = Stages::new(self.problem, None);
        let second = (self.second_stage)(&mut stages);
        let charges = stages.charge_worst_cost(self.costs, &second.recovered, range.ends);
        if tightens {
            tighten(&mut stages, &second, &charges, range.ends);
        }
        let mut settings = Settings::default();
        (settings.cutoff, settings.node_limit) = (judge.target(), range.nodes);
        let search = Search::new(&stages.model, &settings).cuts(range.cuts.drain(..));
        let report =
            search.run(&mut InRange { stages: &stages, second: &second, judge }, &self.monitor.for_subproblem())?;
        if let Some(root) = &report.root {
            range.cuts.clone_from(&root.cuts);
            if range.nodes == 1 && root.bound < judge.target() && !self.monitor.should_stop() {
                judge.round(&stages.first().iter().map(|&var| root.values[var]).collect_vec())?;
            }
        }
        Ok(report)
    }
}

/// With the price at `low + (high - low) * position`, adds the product of `position` with each element of the
/// first stage. What is kept of an element beyond the price times its first-stage value pays the deviation.
fn tighten(stages: &mut Stages, second: &Second, charges: &Charges, [low, high]: [f64; 2]) {
    let first = stages.first().to_vec();
    let rows = constraints(&stages.problem().set);
    let model = &mut stages.model;
    let position = model.continuous(0.0, 0.0, 1.0);
    model.add_row(Row::equal(charges.price.map(|price| (price, 1.0)).into_iter().chain([(position, low - high)]), low));
    let products: Vec<Var> = first.iter().map(|_| model.continuous(0.0, 0.0, 1.0)).collect();
    for (&chosen, &product, &kept, excess) in itertools::izip!(&first, &products, &second.kept, &charges.excesses) {
        model.add_row(Row::at_most([(product, 1.0), (chosen, -1.0)], 0.0));
        model.add_lazy_row(Row::at_most([(product, 1.0), (position, -1.0)], 0.0));
        model.add_lazy_row(Row::at_most([(chosen, 1.0), (position, 1.0), (product, -1.0)], 1.0));
        if let Some((excess, _)) = excess {
            model.add_row(Row::at_most([(kept, 1.0), (chosen, -low), (product, low - high), (*excess, -1.0)], 0.0));
        }
    }
    // Each row of the set, times `position` and times its complement.
    for row in rows {
        let [lower, upper] = row.range().map(|side| if side.is_finite() { 0.0 } else { side });
        let terms = |vars: &'_ [Var], sign: f64| {
            row.terms.iter().map(|&(element, factor)| (vars[element], sign * factor)).collect_vec()
        };
        model.add_row(Row::between(terms(&products, 1.0).into_iter().chain([(position, -row.rhs)]), lower, upper));
        if lower != upper {
            let rest = [terms(&first, 1.0), terms(&products, -1.0), vec![(position, row.rhs)]].concat();
            model.add_row(Row::between(rest, lower + row.rhs, upper + row.rhs));
        }
    }
}

struct InRange<'s, 'a, 'j> {
    stages: &'s Stages<'a>,
    second: &'s Second,
    judge: &'s mut (dyn Judge + 'j),
}

impl InRange<'_, '_, '_> {
    fn judge_point(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        if context.is_integral() {
            let (point, initial) = (context.point(), self.stages.first_plan(context.point()));
            let kept = self.second.kept.iter().map(|&var| point[var]).sum();
            if self.judge.visit(&initial, context.lp().objective(), kept)? {
                context.add(excluding(self.stages.first(), &initial));
            }
            context.propose((), self.judge.target());
        }
        Ok(())
    }
}

impl engine::Problem for InRange<'_, '_, '_> {
    type Solution = ();

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![
            Separator::required("feasible_set", |this: &mut Self, context| {
                separate_all(&this.stages.formulations, context)
            }),
            Separator::required("evaluation", Self::judge_point).deferred(),
        ]
    }

    fn solution(&mut self, _: &[f64]) -> Result<Option<((), f64)>, Error> {
        Ok(Some(((), self.judge.target())).filter(|solution| solution.1.is_finite()))
    }
}
