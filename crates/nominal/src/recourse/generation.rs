//! Scenario generation (Zeng and Zhao, "Solving two-stage robust optimization problems using a
//! column-and-constraint generation method"), and the LPs that need no such loop.

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Search, Var};
use robnet_core::{Error, Outcome, Status};

use super::mip::solve_lp;
use super::stages::plan_at;
use super::{Adversary, Plan, SecondStage, Solver, Stages};
use crate::lp::{search, settings_for};
use crate::set::{FeasibleSet, Program};
use crate::uncertainty::Scenario;

/// For a continuous set, a first stage whose value is this near to the master's is as good as LPs can tell.
const LP_ACCURACY: f64 = 1e-8;
/// Beyond this many elements the LP of a 0/1 set is too slow to be worth its hint.
const MOST_FOR_HINT: usize = 50_000;

/// Minimises the first-stage cost plus the dearest of some scenarios, each with a second stage of its own.
struct Master<'a> {
    stages: Stages<'a>,
    dearest: Var,
    scenarios: Vec<Vec<f64>>,
    cuts: Vec<Row>,
}

impl Master<'_> {
    /// False if the master has these `costs` already.
    fn add(&mut self, costs: Vec<f64>) -> bool {
        if self.scenarios.contains(&costs) {
            return false;
        }
        let is_integral = matches!(self.stages.problem().set, FeasibleSet::Bases(_));
        let recovered = self.stages.add_recovery(!is_integral).recovered;
        let terms = recovered.into_iter().zip(costs.iter().copied()).chain([(self.dearest, -1.0)]);
        self.stages.model.add_row(Row::at_most(terms, 0.0));
        self.scenarios.push(costs);
        true
    }
}

/// The row that every 0/1 value of `vars` satisfies but `plan`.
pub(super) fn excluding(vars: &[Var], plan: &Plan) -> Row {
    Row::at_least(
        vars.iter().zip(plan.values(vars.len())).map(|(&var, value)| (var, 1.0 - 2.0 * value)),
        1.0 - plan.size(),
    )
}

impl Solver<'_> {
    /// Solves the problem exactly, for any set and any uncertainty. A master chooses the first stage that is best
    /// against the scenarios so far, and the adversary adds one against that.
    pub fn generate_scenarios(&mut self) -> Result<(), Error> {
        self.start_with_bound()?;
        let mut stages = Stages::new(self.problem, None);
        let dearest = stages.model.continuous(1.0, f64::NEG_INFINITY, f64::INFINITY);
        let mut master = Master { stages, dearest, scenarios: Vec::new(), cuts: Vec::new() };
        let first = self.best.as_ref().map_or_else(|| self.costs.first_scenario(), |best| best.worst.scenario.clone());
        master.add(self.costs.costs(&first));
        if let FeasibleSet::Continuous(program) = &self.problem.set {
            self.stop_rays(program, &mut master)?;
        }
        // The least objective of a first stage that the master no longer sees.
        let mut excluded = f64::INFINITY;
        while !self.is_settled() && !self.monitor.should_stop() {
            let found = self.solve_master(&mut master)?;
            self.statistics.absorb(&found.statistics);
            self.statistics.count("masters", 1);
            let bound = match found.status {
                Status::Infeasible if self.best.is_some() => self.target(),
                Status::Infeasible => {
                    self.verdict = Some(Status::Infeasible);
                    break;
                }
                Status::Unbounded => return Err(Error::SolverFailed("a master LP is unbounded".to_owned())),
                _ => found.bound.unwrap_or(f64::NEG_INFINITY),
            };
            self.raise_bound(bound.min(excluded));
            let Some(initial) = found.solution else { break };
            let is_known = self.evaluated.contains_key(&initial.elements());
            let (scenario, lower) = self.challenge(&initial, None)?;
            let is_new = master.add(self.costs.costs(&scenario));
            if self.problem.set.is_continuous() {
                let scale = initial.magnitude(&self.problem.initial_costs)
                    + initial.magnitude(self.costs.nominal())
                    + bound.abs();
                if !self.monitor.should_stop() && (!is_new || self.objective() <= bound + LP_ACCURACY * scale) {
                    self.raise_bound(self.target());
                }
            } else if is_known || !is_new {
                // Rounding errors alone can make the master return to a first stage.
                master.stages.model.add_row(excluding(master.stages.first(), &initial));
                excluded = excluded.min(lower);
            }
        }
        self.statistics.set("scenarios", master.scenarios.len() as f64);
        Ok(())
    }

    fn solve_master(&self, master: &mut Master) -> Result<Outcome<Plan>, Error> {
        let stages = &master.stages;
        if self.problem.set.is_continuous() {
            return solve_lp(stages, self.monitor, |lp| stages.first_plan(lp.values()));
        }
        let is_whole =
            master.scenarios.iter().flatten().chain(&self.problem.initial_costs).all(|cost| cost.fract() == 0.0);
        let mut settings = settings_for(&self.problem.set);
        (settings.cutoff, settings.lower_bound) = (self.target(), self.bound);
        settings.objective_step = is_whole.then_some(1.0);
        let price = |point: &[f64]| {
            let (initial, value) = (stages.first_plan(point), stages.model.objective(point));
            Ok(self
                .problem
                .set
                .check(&initial.elements())
                .is_ok()
                .then_some((initial, if is_whole { value.round() } else { value })))
        };
        let start = Search::new(&stages.model, &settings).cuts(master.cuts.drain(..));
        let report = search(start, &stages.formulations, price, &self.monitor.for_subproblem())?;
        master.cuts = report.root.map_or_else(Vec::new, |root| root.cuts);
        Ok(report.outcome)
    }

    /// Adds scenarios until no direction in which the set is endless lowers the master's objective. If the worst
    /// scenario of a direction does not stop it, the problem is unbounded, provided it has a solution.
    fn stop_rays(&mut self, program: &Program, master: &mut Master) -> Result<(), Error> {
        let first = &self.problem.initial_costs;
        if first.iter().zip(self.costs.nominal()).all(|(first, second)| first + second >= 0.0) {
            return Ok(());
        }
        let mut model = Model::new();
        let is_endless = program.capacities().iter().map(|capacity| f64::from(capacity.is_infinite()));
        let direction =
            first.iter().zip(is_endless).map(|(&cost, most)| model.continuous(cost, 0.0, most)).collect_vec();
        let dearest = model.continuous(1.0, f64::NEG_INFINITY, f64::INFINITY);
        for row in program.constraints() {
            let [lower, upper] = row.range().map(|side| if side.is_finite() { 0.0 } else { side });
            model.add_row(Row::between(
                row.terms.iter().map(|&(element, factor)| (direction[element], factor)),
                lower,
                upper,
            ));
        }
        let mut lp = Lp::new(&model)?;
        loop {
            let costs = master.scenarios.last().into_iter().flatten().copied();
            lp.add_row(Row::at_most(direction.iter().copied().zip(costs).chain([(dearest, -1.0)]), 0.0));
            if lp.solve(self.monitor)? != LpStatus::Optimal {
                return Ok(());
            }
            let ray = plan_at(&self.problem.set, &direction, lp.values());
            let noise = 1e-9 * (ray.magnitude(first) + ray.magnitude(self.costs.nominal()));
            if ray.size() < 0.5 || lp.objective() >= -noise {
                return Ok(());
            }
            let worst = self.costs.costs(&self.costs.worst_for(&ray)?);
            if ray.cost(first) + ray.cost(&worst) < -noise {
                let mut feasible = Stages::new(self.problem, None);
                feasible.model.vars().for_each(|var| feasible.model.set_cost(var, 0.0));
                self.verdict = match solve_lp(&feasible, self.monitor, |_| ())?.status {
                    Status::Optimal => Some(Status::Unbounded),
                    status => Some(status).filter(|&status| status == Status::Infeasible),
                };
                return Ok(());
            }
            if !master.add(worst) {
                return Ok(());
            }
        }
    }

    /// Solves the problem by one LP, which is exact if the uncertainty is a polytope, `second_stage` has only
    /// means of true replies, and the first stage is given or continuous.
    pub fn solve_by_lp(&mut self, second_stage: SecondStage) -> Result<(), Error> {
        let given = self.problem.initial.as_ref();
        let found = self.problem.saddle(&self.costs, given, second_stage, self.monitor)?;
        self.statistics.absorb(&found.statistics);
        match (found.solution.zip(found.objective), given) {
            (clue, Some(initial)) => {
                self.evaluate_given(initial, clue.map(|(saddle, value)| (saddle.scenario, value)))?
            }
            (Some((saddle, value)), None) => {
                let second_cost = value - saddle.initial.cost(&self.problem.initial_costs);
                self.challenge(&saddle.initial, Some((saddle.scenario, second_cost)))?;
                let is_confirmed = self.best.as_ref().is_some_and(|best| best.worst.is_proved);
                self.raise_bound(if is_confirmed { self.objective() } else { value });
            }
            (None, None) => self.verdict = Some(found.status).filter(|&status| status != Status::Unknown),
        }
        Ok(())
    }

    /// The worst scenario of a polytope when neither stage has to be integral.
    pub fn relaxed_scenario(&self) -> Result<Option<Scenario>, Error> {
        let found = self.problem.saddle(&self.costs, None, &Stages::relaxed_recovery, self.monitor)?;
        Ok(found.solution.map(|saddle| saddle.scenario))
    }

    /// Gives the adversary the scenario that is worst when the second stage need not be integral.
    pub(super) fn hint_by_relaxation(&self, initial: &Plan, adversary: &mut Adversary) -> Result<(), Error> {
        let set = &self.problem.set;
        let pays =
            set.is_continuous() || (!matches!(set, FeasibleSet::Paths(_)) && set.element_count() <= MOST_FOR_HINT);
        if self.reductions && pays && self.costs.uncertainty().is_polytope() && !adversary.is_done() {
            let found = self.problem.saddle(&self.costs, Some(initial), &Stages::relaxed_recovery, self.monitor)?;
            if let Some((saddle, value)) = found.solution.zip(found.objective) {
                adversary.hint(&saddle.scenario)?;
                if matches!(set, FeasibleSet::Bases(_) | FeasibleSet::Continuous(_)) {
                    adversary.cap(value);
                }
            }
        }
        Ok(())
    }
}
