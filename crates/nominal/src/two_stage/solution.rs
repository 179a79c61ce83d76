//! A first stage with its worst case, and its value by the definition.

use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use robnet_core::tolerance::STATED;
use robnet_core::tolerance::lp::STATED_REPLY;
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use super::{Encoding, Plan, Problem, Solver, WorstCase};
use crate::uncertainty::{Scenario, Uncertainty};

/// How much one cost rises.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Increase {
    /// The element.
    pub index: usize,
    /// The rise, in units of cost.
    pub increase: f64,
}

/// A second stage that is held ready.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contingency<P> {
    /// Its share; those of a solution add up to 1.
    pub weight: f64,
    /// What it chooses.
    pub recovered: P,
}

/// A proof that no pair of bases is cheaper: the cheapest basis under the first-stage costs less the `shares`,
/// plus the cheapest under the second-stage costs less the rest of `price`, plus `price` for each element that must be kept.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Certificate {
    /// The reward for an element that is in both bases.
    pub price: f64,
    /// For each element, the part of the price that goes to the first stage.
    pub shares: Vec<f64>,
}

/// A first stage, a worst case for it and a best reply to that. `P` is the form of one stage.
///
/// Only `initial` defines it; the rest is derived, and may be absent from JSON.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, bound(deserialize = "P: Default + Deserialize<'de>"))]
#[non_exhaustive]
pub struct Solution<P> {
    /// The first stage.
    pub initial: P,
    /// What it costs.
    pub initial_cost: f64,
    /// The best second stage in the scenario.
    pub recovered: P,
    /// What the second stage costs in the worst case; with `contingencies`, at most.
    pub recovered_cost: f64,
    /// The costs that rise in the worst case; absent under a list of scenarios.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario: Option<Vec<Increase>>,
    /// The worst of a list of scenarios.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario_index: Option<usize>,
    /// Empty unless the search for the worst case was cut short. Then these second stages show that
    /// `recovered_cost` is enough: in no scenario does their weighted mean cost more.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub contingencies: Vec<Contingency<P>>,
    /// From an approximation: the objective is at most this times the optimum.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guarantee: Option<f64>,
    /// From the primal-dual method for matroids: the proof of optimality.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Certificate>,
}

impl<P: Default> Default for Solution<P> {
    fn default() -> Self {
        Self {
            initial: P::default(),
            initial_cost: check::unstated(),
            recovered: P::default(),
            recovered_cost: check::unstated(),
            scenario: None,
            scenario_index: None,
            contingencies: Vec::new(),
            guarantee: None,
            certificate: None,
        }
    }
}

impl<P: Encoding> Solution<P> {
    /// The solution with this first stage and nothing else filled in, for evaluation.
    pub fn new(initial: P) -> Self {
        Self { initial, ..Self::default() }
    }

    /// The cost of both stages.
    pub fn objective(&self) -> f64 {
        self.initial_cost + self.recovered_cost
    }

    fn first_elements(&self, problem: &Problem) -> Vec<usize> {
        let used = || self.initial.decode(&problem.set).ok().map(|plan| plan.elements());
        self.initial.listed(&problem.set).or_else(used).unwrap_or_default()
    }

    /// The edges of the first stage in the `petgraph` graph that `instance` was built from.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &impl AsRef<Problem>) -> Vec<EdgeIndex<Ix>> {
        instance.as_ref().roster.edge_indices(&self.first_elements(instance.as_ref()))
    }

    /// The ends of those edges, ascending.
    pub fn node_indices<Ix: IndexType>(&self, instance: &impl AsRef<Problem>) -> Vec<NodeIndex<Ix>> {
        instance.as_ref().roster.node_indices(&self.first_elements(instance.as_ref()))
    }

    /// Passes if the costs that are stated are those of a solution whose value by the definition is `objective`, and
    /// a stated recovery is one.
    pub fn check_figures(&self, problem: &Problem, objective: f64) -> Result<(), Error> {
        let initial = problem.stated_first(&self.initial)?;
        let paid = initial.cost(&problem.initial_costs);
        let mut magnitude = initial.magnitude(&problem.initial_costs);
        let is_near = |stated: f64, actual: f64, magnitude: f64| (stated - actual).abs() <= STATED * magnitude;
        if !is_near(self.initial_cost, paid, magnitude) {
            check::stated_if_given("initial_cost", self.initial_cost, paid)?;
        }
        if self.recovered != P::default() {
            let recovered = decode_near(problem, &initial, &self.recovered, "recovered")?;
            magnitude += recovered.magnitude(problem.costs.nominal());
            if self.contingencies.is_empty() && self.stated_scenario(problem)?.is_none() {
                check_possible(problem, &recovered, objective - paid, magnitude)?;
            }
        }
        if !is_near(self.recovered_cost, objective - paid, magnitude + objective.abs()) {
            check::stated_if_given("recovered_cost", self.recovered_cost, objective - paid)?;
        }
        match self.guarantee {
            Some(ratio) if ratio.is_nan() || ratio < 1.0 - STATED_REPLY => {
                Err(Error::FalseStatement(format!("`guarantee` is stated as {ratio}, but nothing beats the optimum")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn in_scenario(problem: &Problem, initial: &Plan, scenario: &Scenario, recovered: &Plan) -> Self {
        let mut solution = Self {
            initial_cost: initial.cost(&problem.initial_costs),
            recovered: P::encode(recovered, &problem.set),
            recovered_cost: recovered.cost(&problem.costs.costs(scenario)),
            ..Self::new(P::encode(initial, &problem.set))
        };
        match scenario {
            Scenario::Listed(index) => solution.scenario_index = Some(*index),
            Scenario::Increases(increases) => {
                let raised = increases.iter().enumerate().filter(|&(_, &increase)| increase > 0.0);
                solution.scenario = Some(raised.map(|(index, &increase)| Increase { index, increase }).collect());
            }
        }
        solution
    }

    /// The solution whose objective is the least that `worst` can vouch for.
    pub(super) fn guaranteed(problem: &Problem, initial: &Plan, worst: &WorstCase) -> Result<Self, Error> {
        if worst.is_proved {
            return Ok(Self::in_scenario(problem, initial, &worst.scenario, &worst.reply.plan));
        }
        let mean = Plan::mixed(problem.set.element_count(), &worst.mix);
        let shown = match &worst.mix[..] {
            [(_, only)] => Self::in_scenario(problem, initial, &problem.costs.worst_for(only)?, only),
            _ => Self::in_scenario(problem, initial, &worst.scenario, &worst.reply.plan),
        };
        let contingency =
            |(weight, plan): &(f64, Plan)| Contingency { weight: *weight, recovered: P::encode(plan, &problem.set) };
        let contingencies = worst.mix.iter().map(contingency).collect();
        Ok(Self { recovered_cost: problem.costs.worst_cost(&mean)?, contingencies, ..shown })
    }

    /// The stated scenario, checked; none if the solution states none.
    fn stated_scenario(&self, problem: &Problem) -> Result<Option<Scenario>, Error> {
        let scenario = match (self.scenario_index, &self.scenario) {
            (Some(index), _) => Scenario::Listed(index),
            (None, Some(raised))
                if !raised.is_empty() || !matches!(problem.costs.uncertainty(), Uncertainty::Scenarios(_)) =>
            {
                let mut increases = vec![0.0; problem.set.element_count()];
                for Increase { index, increase } in raised {
                    *increases
                        .get_mut(*index)
                        .ok_or_else(|| fault("scenario", format!("there is no element {index}")))? += increase;
                }
                Scenario::Increases(increases)
            }
            _ => return Ok(None),
        };
        problem.costs.check(&scenario).map_err(|reason| fault("scenario", reason))?;
        Ok(Some(scenario))
    }
}

/// Passes unless `recovered` costs more than `value` in every scenario, and so is the reply to no worst case.
fn check_possible(problem: &Problem, recovered: &Plan, value: f64, magnitude: f64) -> Result<(), Error> {
    let costs = problem.costs.simplified();
    let least = match (costs.only_scenario(), costs.uncertainty()) {
        (Some(scenario), _) => recovered.cost(&costs.costs(&scenario)),
        (_, Uncertainty::Scenarios(list)) => list.iter().map(|costs| recovered.cost(costs)).fold(f64::MAX, f64::min),
        _ => recovered.cost(costs.nominal()),
    };
    if least - value <= STATED_REPLY * (magnitude + value.abs()) {
        return Ok(());
    }
    Err(Error::FalseStatement(format!("`recovered` costs at least {least}, but the second stage is worth {value}")))
}

impl Problem {
    /// The first stage that a solution states, which has to be the instance's if that gives one.
    pub(super) fn stated_first(&self, initial: &impl Encoding) -> Result<Plan, Error> {
        let stated = self.decode_first(initial).map_err(|error| under("initial", error))?;
        let Some(given) = &self.initial else { return Ok(stated) };
        match stated.minus(given).find(|&(element, change)| change.abs() > STATED * given.value(element)) {
            Some((element, _)) => {
                Err(fault("initial", format_args!("it differs from the instance's at element {element}")))
            }
            None => Ok(given.clone()),
        }
    }
}

fn fault(key: &str, reason: impl std::fmt::Display) -> Error {
    Error::InfeasibleSolution(format!("`{key}`: {reason}"))
}

fn under(key: &str, error: Error) -> Error {
    if let Error::InfeasibleSolution(reason) = error { fault(key, reason) } else { error }
}

fn decode_near(problem: &Problem, initial: &Plan, stage: &impl Encoding, key: &str) -> Result<Plan, Error> {
    let plan = stage.decode(&problem.set).map_err(|error| under(key, error))?;
    problem.check_near(initial, &plan).map_err(|reason| fault(key, reason))?;
    Ok(plan)
}

impl Solver<'_> {
    /// The objective of `solution` by the definition: its first stage against the worst case, which is computed
    /// anew, or against its contingencies if it has some. A stated scenario and reply must bear that value out.
    pub fn evaluate<P: Encoding>(mut self, solution: &Solution<P>) -> Result<f64, Error> {
        let problem = self.problem;
        let (initial, scenario) = (problem.stated_first(&solution.initial)?, solution.stated_scenario(problem)?);
        let second_cost = if solution.contingencies.is_empty() {
            let worst =
                self.worst_case(&initial, f64::INFINITY, scenario.clone().map(|scenario| (scenario, f64::INFINITY)))?;
            scenario.map_or(Ok(()), |scenario| self.check_reply(solution, &initial, &scenario, worst.upper))?;
            worst.upper
        } else {
            let plan = |held: &Contingency<P>| {
                Ok((held.weight, decode_near(problem, &initial, &held.recovered, "contingencies")?))
            };
            let mix: Vec<(f64, Plan)> = solution.contingencies.iter().map(plan).collect::<Result<_, Error>>()?;
            let total: f64 = mix.iter().map(|held| held.0).sum();
            if !mix.iter().all(|held| held.0 >= 0.0) || (total - 1.0).abs() > STATED {
                return Err(fault(
                    "contingencies",
                    format_args!("the weights must not be negative, and add up to {total}, not 1"),
                ));
            }
            problem.costs.worst_cost(&Plan::mixed(problem.set.element_count(), &mix))?
        };
        Ok(initial.cost(&problem.initial_costs) + second_cost)
    }

    /// The objective of `solution` from the adversary's side: its first stage and the best reply to its scenario.
    pub fn evaluate_as_adversary<P: Encoding>(self, solution: &Solution<P>) -> Result<f64, Error> {
        let Some(scenario) = solution.stated_scenario(self.problem)? else { return self.evaluate(solution) };
        let initial = self.problem.stated_first(&solution.initial)?;
        let reply = self.reply(&initial, &self.costs.costs(&scenario))?;
        self.check_reply(solution, &initial, &scenario, reply.value)?;
        Ok(initial.cost(&self.problem.initial_costs) + reply.value)
    }

    /// Passes if the solution states no reply, or one that costs `value` in `scenario`.
    fn check_reply<P: Encoding>(
        &self,
        solution: &Solution<P>,
        initial: &Plan,
        scenario: &Scenario,
        value: f64,
    ) -> Result<(), Error> {
        if solution.recovered == P::default() {
            return Ok(());
        }
        let (recovered, costs) =
            (decode_near(self.problem, initial, &solution.recovered, "recovered")?, self.costs.costs(scenario));
        let cost = recovered.cost(&costs);
        let magnitude = recovered.magnitude(&costs).max(recovered.magnitude(self.costs.nominal()));
        match (cost - value).abs() <= STATED_REPLY * magnitude.max(value.abs()) {
            true => Ok(()),
            false => Err(fault(
                "recovered",
                format_args!("it costs {cost} in the scenario, but the second stage is worth {value}"),
            )),
        }
    }
}
