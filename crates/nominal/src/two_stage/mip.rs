//! Replies, pairs of stages and worst cases from models.

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Search, Settings, Var};
use robnet_core::incumbent::Incumbent;
use robnet_core::tolerance::ROUNDING;
use robnet_core::tolerance::lp::SUMMATION;
use robnet_core::{Error, Monitor, Outcome, Sense, Statistics, Status};

use super::problem::WHOLE_MODEL;
use super::stages::{add_allowance, add_count, plan_at, usable_allowance};
use super::{Plan, Problem, Reply, SecondStage, Stages};
use crate::lp::{Formulation, element_vars, search, settings_for, solve_with_cuts};
use crate::set::{FeasibleSet, Program};
use crate::uncertainty::{CostSet, Scenario, Uncertainty};

/// A model with fewer variables is searched whole.
const LEAST_FOR_CORE: usize = 600;
/// With fewer elements the MIP finds its own pairs as quickly.
const LEAST_FOR_LEVELS: usize = 2000;
/// The core has this many further columns for each that the LP uses.
const CORE_FACTOR: usize = 6;
const CORE_NODES: u64 = 2000;
/// A value this many times the data is suspect.
const FAR: f64 = 1e6;

/// The optimum of the LP in which both stages and the adversary meet.
#[derive(Debug, Clone)]
pub(super) struct Saddle {
    pub initial: Plan,
    pub recovered: Vec<f64>,
    pub scenario: Scenario,
}

impl Problem {
    /// The cheapest second stage near `initial` under `costs`, by branch-and-cut, or by an LP if the set is continuous.
    pub fn reply_by_mip(&self, initial: &Plan, costs: &[f64], monitor: &Monitor) -> Result<Reply, Error> {
        let mut stages = Stages::new(self, Some(initial));
        let recovered = stages.add_recovery(true).recovered;
        recovered.iter().zip(costs).for_each(|(&var, &cost)| stages.model.set_cost(var, cost));
        let outcome = if self.set.is_continuous() {
            match solve_lp(&stages, monitor, |lp| plan_at(&self.set, &recovered, lp.values()))? {
                // A first stage that is feasible only within the tolerance may have no other neighbour.
                outcome if outcome.status == Status::Infeasible => return Ok(Reply::best(initial.clone(), costs)),
                outcome => outcome,
            }
        } else {
            let price = |point: &[f64]| {
                let plan = plan_at(&self.set, &recovered, point);
                Ok(self
                    .set
                    .check(&plan.elements())
                    .is_ok()
                    .then(|| (plan.cost(costs), plan))
                    .map(|(cost, plan)| (plan, cost)))
            };
            let settings = settings_for(&self.set);
            let start = Search::new(&stages.model, &settings).start(initial.clone(), initial.cost(costs));
            search(start, &stages.formulations, price, &monitor.for_subproblem())?.outcome
        };
        Ok(Reply::of(outcome, initial, costs))
    }

    /// The worst scenario of a polytope against a second stage that need not be integral, and the first
    /// stage, which is not integral either unless it is `fixed`. The value leaves out the cost of a fixed one.
    /// The second stage does without the elements that cost more than `ceiling`.
    pub(super) fn saddle(
        &self,
        costs: &CostSet,
        fixed: Option<&Plan>,
        ceiling: f64,
        second_stage: SecondStage,
        monitor: &Monitor,
    ) -> Result<Outcome<Saddle>, Error> {
        if !self.affords_model(if fixed.is_some() { 2 } else { WHOLE_MODEL }, monitor) {
            return Ok(Outcome::unknown(f64::NEG_INFINITY));
        }
        let mut stages = Stages::new(self, fixed);
        let second = second_stage(&mut stages);
        stages.rule_out(&second.recovered, costs.nominal(), ceiling);
        let charges = stages.charge_worst_cost(costs, &second.recovered, [0.0, f64::INFINITY]);
        solve_lp(&stages, monitor, |lp| {
            let increases = charges.excesses.iter().map(|excess| excess.map_or(0.0, |(_, row)| lp.duals()[row]));
            let recovered = second.recovered.iter().map(|&var| lp.values()[var]).collect();
            let scenario = match *costs.uncertainty() {
                // What the LP leaves unspent, or spends to no purpose, goes to the elements that are nearest to being used.
                Uncertainty::Amount(amount) if charges.price.is_some_and(|price| lp.values()[price] <= 0.0) => {
                    let slack = |(&var, increase): (&Var, f64)| lp.reduced_costs()[var].max(0.0) - increase;
                    costs.levelled(&second.recovered.iter().zip(increases).map(slack).collect_vec(), amount)
                }
                _ => costs.clamped(increases.collect()),
            };
            Saddle { initial: stages.first_plan(lp.values()), recovered, scenario }
        })
    }

    /// A cheapest point of a continuous set.
    pub(super) fn cheapest_values(&self, costs: &[f64], monitor: &Monitor) -> Result<Outcome<Plan>, Error> {
        let mut stages = Stages::new(self, None);
        stages.first().to_vec().into_iter().zip(costs).for_each(|(var, &cost)| stages.model.set_cost(var, cost));
        solve_lp(&stages, monitor, |lp| stages.first_plan(lp.values()))
    }

    /// A few first stages, each with its best reply. The bound lets each stage choose on its own.
    ///
    /// An element that turns out dear is dropped, so a first stage should count second-stage costs only up to a level.
    fn pair_in_turn(&self, costs: &[f64], monitor: &Monitor) -> Result<Outcome<[Plan; 2]>, Error> {
        let first = self.first_set().minimise(&self.initial_costs, monitor)?;
        let Some((initial, least)) = first.solution.clone().map(Plan::of_elements).zip(first.bound) else {
            return Ok(if first.status == Status::Infeasible {
                Outcome::infeasible()
            } else {
                Outcome::unknown(f64::NEG_INFINITY)
            });
        };
        let bound = least + self.set.minimise(costs, monitor)?.bound.unwrap_or(f64::NEG_INFINITY);
        let mut best = Incumbent::default();
        let mut offer = |initial: Plan| {
            let reply = self.reply(&initial, costs, monitor)?;
            best.offer(initial.cost(&self.initial_costs) + reply.value, || [initial, reply.plan]);
            Ok::<_, Error>(best.prunes(bound) || monitor.should_stop())
        };
        let capped = |level: f64| {
            let summed = self.initial_costs.iter().zip(costs).map(|(first, second)| first + second.min(level));
            Ok::<_, Error>(self.first_set().minimise(&summed.collect_vec(), monitor)?.solution.map(Plan::of_elements))
        };
        let rigid = if costs.len() >= LEAST_FOR_LEVELS { capped(f64::INFINITY)? } else { None };
        let levels =
            rigid.iter().flat_map(Plan::entries).map(|entry| costs[entry.0]).sorted_by(f64::total_cmp).collect_vec();
        let dropped = self.recovery.allowance(levels.len() as f64) as usize;
        let level = levels.get(levels.len().saturating_sub(dropped + 1)).copied();
        let mut is_done = false;
        for level in level.into_iter().flat_map(|level| [level, 2.0 * level]) {
            is_done = is_done || capped(level)?.map_or(Ok(false), &mut offer)?;
        }
        if !is_done {
            offer(initial)?;
        }
        Ok(best.into_outcome(bound))
    }

    /// Every element is bought for the first stage alone, for the second alone, or for both, so no row links the stages.
    pub(super) fn pair_by_mip(
        &self,
        costs: &[f64],
        reductions: bool,
        monitor: &Monitor,
    ) -> Result<Outcome<[Plan; 2]>, Error> {
        if self.set.is_continuous() {
            let mut stages = Stages::new(self, None);
            let recovered = stages.add_recovery(false).recovered;
            recovered.iter().zip(costs).for_each(|(&var, &cost)| stages.model.set_cost(var, cost));
            return solve_lp(&stages, monitor, |lp| {
                [stages.first_plan(lp.values()), plan_at(&self.set, &recovered, lp.values())]
            });
        }
        let greedy = if reductions { self.pair_in_turn(costs, monitor)? } else { Outcome::unknown(f64::NEG_INFINITY) };
        if matches!(greedy.status, Status::Optimal | Status::Infeasible) || !self.affords_model(3, monitor) {
            return Ok(greedy);
        }
        let mut model = Model::new();
        let first = element_vars(&self.set, &mut model, true, |element| self.initial_costs[element]);
        let second = element_vars(&self.set, &mut model, true, |element| costs[element]);
        let both = element_vars(&self.set, &mut model, true, |element| self.initial_costs[element] + costs[element]);
        let (weights, limit) = match self.replacements() {
            Some(replacements) => ([1.0, 0.0], replacements as f64),
            None => (self.distance.weights(), usable_allowance(self, None)),
        };
        let allowance = add_allowance(self, &mut model, &[&first[..], &both].concat());
        let changes = [&first, &second]
            .into_iter()
            .zip(weights)
            .flat_map(|(vars, weight)| vars.iter().map(move |&var| (var, weight)));
        model.add_row(Row::at_most(changes.chain(allowance.map(|var| (var, -1.0))), limit));
        for vars in [&first, &second, &both].into_iter().filter(|_| self.set.cardinality().is_none()) {
            add_count(&mut model, vars);
        }
        let sets = [self.first_set(), &self.set];
        let stages = [(first, sets[0]), (second, sets[1])]
            .map(|(own, set)| Formulation::of_sums(set, &mut model, vec![own, both.clone()]));

        let price = |point: &[f64]| {
            let pair = stages.each_ref().map(|stage| stage.chosen(point));
            let is_feasible = pair.iter().zip(sets).all(|(chosen, set)| set.check(chosen).is_ok());
            let pair = pair.map(Plan::of_elements);
            let value = pair[0].cost(&self.initial_costs) + pair[1].cost(costs);
            Ok(is_feasible.then_some((pair, value)))
        };
        let mut settings = settings_for(&self.set);
        settings.generic_cuts |= matches!(self.set, FeasibleSet::Knapsack(_));
        let run = |model: &Model, settings: &Settings, start: Option<([Plan; 2], f64)>| {
            let start =
                start.into_iter().fold(Search::new(model, settings), |search, (pair, value)| search.start(pair, value));
            search(start, &stages, price, &monitor.for_subproblem())
        };
        settings.lower_bound = greedy.bound.unwrap_or(f64::NEG_INFINITY);
        let start = greedy.solution.clone().zip(greedy.objective);
        if !reductions || model.var_count() < LEAST_FOR_CORE {
            return Ok(run(&model, &settings, start)?.outcome);
        }

        // Most columns of a large model are far too dear. The cheapest give a solution that rules out the rest.
        let mut lp = Lp::new(&model)?;
        match solve_with_cuts(&mut lp, &stages, monitor)? {
            LpStatus::Optimal => {}
            LpStatus::Infeasible => return Ok(Outcome::infeasible()),
            _ => return Ok(greedy),
        }
        settings.lower_bound = settings.lower_bound.max(lp.bound());
        let mut core = model.clone();
        let used = lp.values().iter().filter(|&&value| value > 0.0).count();
        let by_price = model.vars().filter(|&var| lp.values()[var] <= 0.0 && var.index() < 3 * costs.len());
        let by_price = by_price.sorted_by(|&a, &b| lp.reduced_costs()[a].total_cmp(&lp.reduced_costs()[b]));
        by_price.skip(CORE_FACTOR * used).for_each(|var| core.set_bounds(var, 0.0, 0.0));
        let mut brief = settings.clone();
        brief.node_limit = CORE_NODES;
        let found = run(&core, &brief, start)?.outcome;
        let room = found.objective.map_or(f64::INFINITY, |value| value - lp.bound());
        model.vars().filter(|&var| lp.reduced_costs()[var] > room).for_each(|var| model.set_bounds(var, 0.0, 0.0));
        let mut outcome = run(&model, &settings, found.solution.zip(found.objective))?.outcome;
        outcome.statistics.absorb(&found.statistics);
        Ok(outcome)
    }
}

/// Solves the relaxation of `stages`, and has `read` take the solution from it.
pub(super) fn solve_lp<S>(
    stages: &Stages,
    monitor: &Monitor,
    read: impl FnOnce(&Lp) -> S,
) -> Result<Outcome<S>, Error> {
    let mut lp = Lp::new(&stages.model)?;
    let mut status = solve_with_cuts(&mut lp, &stages.formulations, monitor)?;
    if let (FeasibleSet::Continuous(program), LpStatus::Optimal) = (&stages.problem().set, status) {
        status = rein_in(&mut lp, program, stages, monitor)?;
    }
    let outcome = match status {
        LpStatus::Optimal => {
            let is_closed = lp.objective() - lp.bound() <= SUMMATION * magnitude(&stages.model, &lp);
            Outcome::bounded(
                read(&lp),
                lp.objective(),
                if is_closed { lp.objective() } else { lp.bound() },
                Sense::Minimise,
            )
        }
        LpStatus::Infeasible => Outcome::infeasible(),
        LpStatus::Unbounded => Outcome::unbounded(),
        _ => Outcome::unknown(f64::NEG_INFINITY),
    };
    let mut statistics = Statistics::default();
    statistics.count("lp_iterations", lp.iterations());
    Ok(outcome.with_statistics(statistics))
}

/// The size of the terms of the objective.
fn magnitude(model: &Model, lp: &Lp) -> f64 {
    model.vars().map(|var| (model.cost(var) * lp.values()[var]).abs()).sum()
}

/// Along a direction that costs nothing, the simplex method may stop so far out that no digit of the objective
/// is left. This finds an equally good point nearer to the data.
fn rein_in(lp: &mut Lp, program: &Program, stages: &Stages, monitor: &Monitor) -> Result<LpStatus, Error> {
    let sides = program.constraints().iter().map(|row| row.rhs.abs()).chain(stages.fixed().map(Plan::size));
    let reach = sides.chain([stages.problem().recovery.allowance(0.0)]).fold(1.0, f64::max);
    let vars = stages.formulations.iter().flat_map(Formulation::vars).copied();
    let endless = vars.filter(|&var| lp.bounds(var)[1].is_infinite()).collect_vec();
    if endless.iter().all(|&var| lp.values()[var] < FAR * reach) {
        return Ok(LpStatus::Optimal);
    }
    let acceptable = lp.objective() + ROUNDING * magnitude(&stages.model, lp);
    for most in [10.0 * reach, 1e4 * reach, f64::INFINITY] {
        endless.iter().for_each(|&var| lp.set_bounds(var, 0.0, most));
        match lp.solve(monitor)? {
            LpStatus::Infeasible if most.is_finite() => {}
            LpStatus::Optimal if most.is_finite() && lp.objective() > acceptable => {}
            status => return Ok(status),
        }
    }
    Ok(LpStatus::Optimal)
}
