//! Branch-and-cut over first stages, in a model that may underrate them.

use std::sync::mpsc::{self, Receiver, Sender};

use itertools::Itertools;
use robnet_core::engine::{self, Context, Row, Search, Separator, Settings, Var};
use robnet_core::incumbent::pruning_level;
use robnet_core::{Error, Monitor, Statistics, Status};

use super::solver::{LEAST_EFFORT, within_gap};
use super::{Plan, Solver, Stages};
use crate::set::FeasibleSet;
use crate::uncertainty::Scenario;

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

/// Decides what the first stages that a search meets are worth.
pub(super) trait Judge {
    /// Only points below this are of interest.
    fn target(&self) -> f64;

    /// Whether it excludes every first stage that it sees, so that other threads need not wait for its word.
    fn excludes_all(&self) -> bool {
        false
    }

    /// Elements that cost more than this are of no interest.
    fn ceiling(&self) -> f64 {
        f64::INFINITY
    }

    /// Sees a first stage whose `value` in the model is below the target, and says whether to exclude it from now on.
    fn visit(&mut self, initial: &Plan, value: f64, kept: f64) -> Result<bool, Error>;

    /// Sees the fractional first stage of a root.
    fn round(&mut self, _values: &[f64], _value: f64) -> Result<(), Error> {
        Ok(())
    }

    /// Gets a turn after the search has made this many simplex `iterations`.
    fn take_turn(&mut self, _iterations: u64) -> Result<(), Error> {
        Ok(())
    }

    /// Learns that no first stage that the search still sees is below `bound`.
    fn progress(&mut self, bound: f64);

    fn statistics(&mut self) -> &mut Statistics;
}

/// Evaluates each first stage, since its value in the model is not that of a solution.
pub(super) struct Exact<'s, 'a> {
    pub solver: &'s mut Solver<'a>,
    /// For a few of the first stages that the model rates lowest, that value and a scenario that refutes it.
    pub met: Vec<(f64, Scenario)>,
    /// The least that an excluded first stage may be worth.
    excluded: f64,
}

impl<'s, 'a> Exact<'s, 'a> {
    const MOST_MET: usize = 16;

    pub fn new(solver: &'s mut Solver<'a>) -> Self {
        Self { solver, met: Vec::new(), excluded: f64::INFINITY }
    }

    fn evaluate(&mut self, initial: &Plan, value: f64) -> Result<f64, Error> {
        let elements = initial.elements();
        // An evaluation with little effort may have left the question open.
        let is_open = |&lower: &f64| self.solver.effort == usize::MAX && lower < pruning_level(self.target());
        if self.solver.evaluated.get(&elements).is_none_or(is_open) {
            let scenario = self.solver.challenge(initial, None)?;
            self.met.insert(self.met.partition_point(|met| met.0 <= value), (value, scenario));
            self.met.truncate(Self::MOST_MET);
        }
        Ok(self.solver.evaluated[&elements])
    }
}

impl Judge for Exact<'_, '_> {
    fn target(&self) -> f64 {
        self.solver.target()
    }

    fn excludes_all(&self) -> bool {
        true
    }

    fn ceiling(&self) -> f64 {
        self.solver.ceiling()
    }

    fn visit(&mut self, initial: &Plan, value: f64, _: f64) -> Result<bool, Error> {
        if self.solver.problem.first_set().check(&initial.elements()).is_ok() {
            let lower = if self.solver.monitor.should_stop() { value } else { self.evaluate(initial, value)? };
            self.excluded = self.excluded.min(if self.solver.monitor.should_stop() { lower.max(value) } else { lower });
        }
        Ok(true)
    }

    fn round(&mut self, values: &[f64], value: f64) -> Result<(), Error> {
        let set = self.solver.problem.first_set();
        let indifferent = if matches!(set, FeasibleSet::Paths(_)) { 1.0 } else { 0.5 };
        let regrets = values.iter().map(|value| indifferent - value.min(1.0)).collect_vec();
        let nearest = set.minimise(&regrets, self.solver.monitor)?.solution;
        let effort = std::mem::replace(&mut self.solver.effort, LEAST_EFFORT);
        let evaluated = nearest.map_or(Ok(()), |elements| self.evaluate(&Plan::of_elements(elements), value).map(drop));
        self.solver.effort = effort;
        evaluated
    }

    fn take_turn(&mut self, iterations: u64) -> Result<(), Error> {
        self.solver.improver.map_or(Ok(()), |improve| improve(self.solver, iterations))
    }

    fn progress(&mut self, bound: f64) {
        self.solver.raise_bound(bound.min(self.excluded));
        if self.solver.bound == f64::INFINITY {
            self.solver.verdict = Some(Status::Infeasible);
        }
    }

    fn statistics(&mut self) -> &mut Statistics {
        &mut self.solver.statistics
    }
}

/// Takes the value in the model for the true one.
pub(super) struct Lenient<'m> {
    pub best: Relaxed,
    pub statistics: Statistics,
    monitor: &'m Monitor,
}

impl<'m> Lenient<'m> {
    pub fn new(monitor: &'m Monitor) -> Self {
        let best = Relaxed { bound: f64::NEG_INFINITY, value: f64::INFINITY, initial: None, kept: 0.0 };
        Self { best, statistics: Statistics::default(), monitor }
    }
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

    fn statistics(&mut self) -> &mut Statistics {
        &mut self.statistics
    }
}

/// What a search that has reached a limit knows.
pub(super) struct Unfinished {
    pub bound: f64,
    /// The first stage at the root; empty if its LP was not solved.
    pub root: Vec<f64>,
    /// The rows of the root that have a dual value.
    pub duals: Vec<(Row, f64)>,
}

/// Searches the model of `stages` up to the node limit of `settings`, from `cuts`, which it replaces by those of its root.
/// None if no point below the judge's target is left.
pub(super) fn search_judged(
    stages: &Stages,
    kept: &[Var],
    mut settings: Settings,
    cuts: &mut Vec<Row>,
    rounds_root: bool,
    judge: &mut dyn Judge,
    monitor: &Monitor,
) -> Result<Option<Unfinished>, Error> {
    settings.cutoff = judge.target();
    if !stages.has_attack_rows() {
        // These LPs are so degenerate that strong branching costs more than it saves.
        settings.reliability = 0;
    }
    let search = Search::new(&stages.model, &settings).cuts(cuts.drain(..));
    let (sender, met) = mpsc::channel();
    let mut judged = Judged { stages, kept, judge, duals: Vec::new(), iterations: 0, met };
    let report = if judged.judge.excludes_all() {
        search.run_parallel(&mut judged, |_| Scout { stages, met: sender.clone() }, &monitor.for_subproblem())?
    } else {
        search.run(&mut judged, &monitor.for_subproblem())?
    };
    judged.judge_met()?;
    let duals = judged.duals;
    let count = |name| report.outcome.statistics.get(name).unwrap_or(0.0) as u64;
    ["nodes", "lp_iterations", "cuts"].into_iter().for_each(|name| judge.statistics().count(name, count(name)));
    if matches!(report.outcome.status, Status::Optimal | Status::Infeasible) {
        return Ok(None);
    }
    if count("nodes") < settings.node_limit / 1000 && !monitor.should_stop() {
        return Err(Error::SolverFailed("the LPs of the search are too ill-conditioned".to_owned()));
    }
    let mut found = Unfinished { bound: report.outcome.bound.unwrap_or(f64::NEG_INFINITY), root: Vec::new(), duals };
    if let Some(root) = report.root {
        (found.root, *cuts) = (stages.first().iter().map(|&var| root.values[var]).collect(), root.cuts);
        if rounds_root && root.bound < judge.target() && !monitor.should_stop() {
            judge.round(&found.root, root.bound)?;
        }
    }
    Ok(Some(found))
}

struct Judged<'s, 'a, 'j> {
    stages: &'s Stages<'a>,
    kept: &'s [Var],
    judge: &'s mut (dyn Judge + 'j),
    duals: Vec<(Row, f64)>,
    /// The simplex iterations at the judge's last turn.
    iterations: u64,
    /// The first stages that other threads have met and excluded, with their values in the model.
    met: Receiver<(Plan, f64)>,
}

/// The row that excludes the integral first stage of `context` alone.
fn exclude(stages: &Stages, context: &mut Context<()>) {
    let differences = stages.first().iter().map(|&var| (var, 1.0 - 2.0 * context[var])).collect_vec();
    let size = differences.iter().filter(|term| term.1 < 0.0).count();
    context.add(Row::at_least(differences, 1.0 - size as f64));
}

/// Searches on a further thread, and leaves the first stages that it meets to the judge.
struct Scout<'s, 'a> {
    stages: &'s Stages<'a>,
    met: Sender<(Plan, f64)>,
}

impl Scout<'_, '_> {
    fn pass_on(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        if context.is_integral()
            && self.met.send((self.stages.first_plan(context.point()), context.lp().objective())).is_ok()
        {
            exclude(self.stages, context);
        }
        Ok(())
    }
}

impl engine::Problem for Scout<'_, '_> {
    type Solution = ();

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![
            Separator::required("feasible_set", |this: &mut Self, context| this.stages.separate(context)),
            Separator::required("evaluation", Self::pass_on).deferred(),
        ]
    }

    fn solution(&mut self, _: &[f64]) -> Result<Option<((), f64)>, Error> {
        Ok(None)
    }
}

impl Judged<'_, '_, '_> {
    fn judge_met(&mut self) -> Result<(), Error> {
        self.met.try_iter().try_for_each(|(initial, value)| self.judge.visit(&initial, value, 0.0).map(drop))
    }

    fn judge_point(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        if context.is_integral() {
            let initial = self.stages.first_plan(context.point());
            if self.judge.visit(&initial, context.lp().objective(), self.kept.iter().map(|&var| context[var]).sum())? {
                exclude(self.stages, context);
            }
            context.propose((), self.judge.target());
        }
        Ok(())
    }
}

impl engine::Problem for Judged<'_, '_, '_> {
    type Solution = ();

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![
            Separator::required("feasible_set", |this: &mut Self, context| this.stages.separate(context)),
            Separator::required("evaluation", Self::judge_point).deferred(),
        ]
    }

    fn heuristic(&mut self, context: &mut Context<()>) -> Result<(), Error> {
        if context.depth() == 0 {
            let priced = context.lp().rows().iter().zip(context.lp().duals()).filter(|(_, dual)| **dual != 0.0);
            self.duals = priced.map(|(row, &dual)| (row.clone(), dual)).collect();
        }
        self.judge_met()?;
        let iterations = context.lp().iterations();
        self.judge.take_turn(iterations - std::mem::replace(&mut self.iterations, iterations))?;
        context.propose((), self.judge.target());
        Ok(())
    }

    fn solution(&mut self, _: &[f64]) -> Result<Option<((), f64)>, Error> {
        Ok(Some(((), self.judge.target())).filter(|solution| solution.1.is_finite()))
    }
}
