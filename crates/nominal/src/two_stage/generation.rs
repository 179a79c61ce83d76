//! Scenario generation (Zeng and Zhao, "Solving two-stage robust optimization problems using a
//! column-and-constraint generation method"), and the LPs that need no such loop.

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Settings, Var};
use robnet_core::tolerance::ACCUMULATED;
use robnet_core::{Error, Status};

use super::judge::{Exact, Judge, search_judged};
use super::mip::solve_lp;
use super::priced::PricedAttacks;
use super::problem::WHOLE_MODEL;
use super::stages::plan_at;
use super::{SecondStage, Solver, Stages};
use crate::set::{FeasibleSet, Program};
use crate::uncertainty::{Scenario, Uncertainty};

/// The nodes of the first round, and the factor by which they grow.
const FIRST_NODES: f64 = 10.0;
const GROWTH: f64 = 1.4;
const GROWTH_WITHOUT_SCENARIO: f64 = 4.0;
const SCENARIOS_PER_ROUND: usize = 2;

/// Minimises the first-stage cost plus the dearest of some scenarios, each with a continuous second stage of its own.
struct Master<'a> {
    stages: Stages<'a>,
    dearest: Var,
    /// The cost for which `dearest` counts 1, which keeps it as large as the other variables.
    unit: f64,
    /// Elements that cost more than this are left out.
    ceiling: f64,
    scenarios: Vec<Vec<f64>>,
}

impl Master<'_> {
    /// False if the master has these `costs` already.
    fn add(&mut self, costs: Vec<f64>) -> bool {
        if self.scenarios.contains(&costs) {
            return false;
        }
        let recovered = self.stages.add_recovery(false).recovered;
        self.stages.rule_out(&recovered, &costs, self.ceiling);
        let terms = recovered
            .into_iter()
            .zip(costs.iter().copied())
            .filter(|term| term.1 <= self.ceiling)
            .chain([(self.dearest, -self.unit)]);
        self.stages.model.add_row(Row::at_most(terms, 0.0));
        self.scenarios.push(costs);
        true
    }
}

impl Solver<'_> {
    /// Solves the problem exactly, for any set and any uncertainty. A master chooses first stages that are good
    /// against the scenarios so far, and the adversary adds scenarios against those.
    pub fn generate_scenarios(&mut self) -> Result<(), Error> {
        self.start_with_bound()?;
        if self.is_settled() || !self.problem.affords_model(WHOLE_MODEL, self.monitor) {
            return Ok(());
        }
        let (mut stages, ceiling) = (Stages::new(self.problem, None), self.ceiling());
        stages.rule_out_first(ceiling);
        let first = self.best.as_ref().map_or_else(|| self.costs.first_scenario(), |best| best.worst.scenario.clone());
        let first = self.costs.costs(&first);
        let sizes = first
            .iter()
            .chain(self.costs.nominal())
            .chain(self.costs.deviations())
            .filter(|cost| cost.is_normal() && **cost <= ceiling);
        let exponents = sizes.map(|cost| cost.abs().log2()).collect_vec();
        let unit = (exponents.iter().sum::<f64>() / exponents.len().max(1) as f64).round().exp2();
        let dearest = stages.model.continuous(unit, f64::NEG_INFINITY, f64::INFINITY);
        let mut master = Master { stages, dearest, unit, ceiling, scenarios: Vec::new() };
        match PricedAttacks::new(self.problem, &self.costs, ceiling).filter(|_| self.reductions) {
            Some(attacks) => master.stages.charge_attacks(attacks, dearest, unit),
            None => _ = master.add(first),
        }
        match &self.problem.set {
            FeasibleSet::Continuous(program) => {
                self.stop_rays(program, &mut master)?;
                self.alternate(&mut master)?;
            }
            _ => self.search_in_rounds(&mut master)?,
        }
        self.statistics.set("scenarios", master.scenarios.len() as f64);
        Ok(())
    }

    /// Each round searches the master for more nodes than the last. It evaluates and excludes every first stage that it
    /// meets, which is cheaper than a new round and makes up for the second stages being continuous.
    fn search_in_rounds(&mut self, master: &mut Master) -> Result<(), Error> {
        let (monitor, problem) = (self.monitor, self.problem);
        let mut judge = Exact::new(self);
        let (mut nodes, mut cuts) = (FIRST_NODES, Vec::new());
        while !judge.solver.is_settled() && !monitor.should_stop() {
            let mut settings = Settings::default();
            settings.node_limit = nodes as u64;
            let is_whole = |costs: &[f64]| costs.iter().all(|cost| cost.fract() == 0.0);
            let costs = &judge.solver.costs;
            let has_whole_values = is_whole(&problem.initial_costs)
                && match costs.uncertainty() {
                    Uncertainty::Scenarios(scenarios) => scenarios.iter().all(|costs| is_whole(costs)),
                    other => !other.is_polytope() && is_whole(costs.nominal()) && is_whole(costs.deviations()),
                };
            settings.objective_step = has_whole_values.then_some(1.0);
            let Some(found) = search_judged(&master.stages, &[], settings, &mut cuts, true, &mut judge, monitor)?
            else {
                judge.progress(judge.target());
                break;
            };
            judge.progress(found.bound);
            master.ceiling = judge.ceiling();
            // The first stages that the master likes best say the most about what it lacks.
            let costs = judge.met.drain(..).map(|(_, scenario)| judge.solver.costs.costs(&scenario));
            let wanted = if master.stages.has_attack_rows() { 0 } else { SCENARIOS_PER_ROUND };
            let added = costs.filter_map(|costs| master.add(costs).then_some(())).take(wanted).count();
            nodes *= if added > 0 { GROWTH } else { GROWTH_WITHOUT_SCENARIO };
            judge.solver.statistics.count("masters", 1);
        }
        Ok(())
    }

    /// The master of a continuous set is an LP, whose optimum gives the next scenario.
    fn alternate(&mut self, master: &mut Master) -> Result<(), Error> {
        while !self.is_settled() && !self.monitor.should_stop() {
            let found = solve_lp(&master.stages, self.monitor, |lp| master.stages.first_plan(lp.values()))?;
            if found.status == Status::Unbounded {
                return Err(Error::SolverFailed("a master LP is unbounded".to_owned()));
            }
            self.learn_from(&found);
            self.statistics.count("masters", 1);
            let Some(initial) = found.solution else { break };
            let scenario = self.challenge(&initial, None)?;
            if !master.add(self.costs.costs(&scenario)) {
                break;
            }
        }
        Ok(())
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
            let noise = ACCUMULATED * (ray.magnitude(first) + ray.magnitude(self.costs.nominal()));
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
        if given.is_none() {
            self.start_with_bound()?;
            if self.is_settled() {
                return Ok(());
            }
        }
        let found = self.problem.saddle(&self.costs, given, f64::INFINITY, second_stage, self.monitor)?;
        self.statistics.absorb(&found.statistics);
        match (found.solution.zip(found.objective), given) {
            (clue, Some(initial)) => {
                self.evaluate_given(initial, clue.map(|(saddle, value)| (saddle.scenario, value)))?
            }
            (Some((saddle, value)), None) => {
                let second_cost = value - saddle.initial.cost(&self.problem.initial_costs);
                self.challenge(&saddle.initial, Some((saddle.scenario, second_cost)))?;
                self.raise_bound(found.bound.unwrap_or(f64::NEG_INFINITY));
            }
            (None, None) => self.verdict = Some(found.status).filter(|&status| status != Status::Unknown),
        }
        Ok(())
    }

    /// The worst scenario of a polytope when neither stage has to be integral.
    pub fn relaxed_scenario(&self) -> Result<Option<Scenario>, Error> {
        let found = self.problem.saddle(&self.costs, None, f64::INFINITY, &Stages::relaxed_recovery, self.monitor)?;
        Ok(found.solution.map(|saddle| saddle.scenario))
    }
}
