//! A choice of elements, and its worst case by the definition.

use itertools::Itertools;
use robnet_core::budget::worst_case;
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use robnet_core::tolerance::Sum;
use robnet_core::{Error, Sense, pricing};
use serde::{Deserialize, Serialize};

use crate::{Instance, Uncertainty, total};

/// How much one cost rises, or one profit falls.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Increase {
    /// The element.
    pub index: usize,
    /// The amount, in units of cost.
    pub increase: f64,
}

/// The chosen elements and their worst case. [`evaluate`] reads only `chosen`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The elements: as travelled for a path, as a wrapped solver gave them, and otherwise ascending.
    pub chosen: Vec<usize>,
    /// Their cost if nothing deviates; none for a knapsack.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nominal_cost: Option<f64>,
    /// A knapsack's profit if nothing deviates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nominal_profit: Option<f64>,
    /// The worst case of the objective, by element.
    #[serde(default)]
    pub scenario: Vec<Increase>,
    /// How often the nominal solver was called.
    #[serde(default)]
    pub nominal_solves: u64,
}

impl Solution {
    /// The chosen edges, in the `petgraph` graph that `instance` was built from.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<EdgeIndex<Ix>> {
        instance.nominal().edge_indices(&self.chosen)
    }

    /// Their ends, likewise.
    pub fn node_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<NodeIndex<Ix>> {
        instance.nominal().node_indices(&self.chosen)
    }
}

impl Uncertainty {
    /// Like [`judge`](Self::judge), in profits where those are maximised.
    pub(crate) fn judge_as(&self, chosen: Vec<usize>, sense: Sense) -> Result<(Solution, f64), Error> {
        let (mut solution, cost) = self.judge(chosen)?;
        if sense == Sense::Minimise {
            return Ok((solution, cost));
        }
        solution.nominal_profit = solution.nominal_cost.take().map(|cost| 0.0 - cost);
        Ok((solution, 0.0 - cost))
    }

    /// The solution of these distinct elements and its worst-case cost, unless it breaks a constraint.
    fn judge(&self, chosen: Vec<usize>) -> Result<(Solution, f64), Error> {
        for (index, constraint) in self.constraints.iter().enumerate() {
            let raised =
                worst_case(chosen.iter().map(|&element| ((), constraint.deviation(element))), constraint.budget);
            let weight = total(&constraint.weights, &chosen) + raised.iter().map(|entry| entry.1).sum::<f64>();
            if weight > constraint.eased_capacity() {
                let capacity = constraint.capacity;
                let fault = format!("it weighs {weight} in the worst case of constraint {index}, above {capacity}");
                return Err(Error::InfeasibleSolution(fault));
            }
        }
        let mut by_group = vec![Vec::new(); self.budgets.len()];
        chosen.iter().for_each(|&element| by_group[self.groups[element]].push((element, self.deviations[element])));
        let raised = by_group.into_iter().zip(&self.budgets).flat_map(|(group, &budget)| worst_case(group, budget));
        let scenario = raised.sorted_by_key(|entry| entry.0).map(|(index, increase)| Increase { index, increase });
        let (scenario, cost) = (scenario.collect_vec(), total(&self.costs, &chosen));
        let worst = Sum::of(
            chosen.iter().map(|&element| self.costs[element]).chain(scenario.iter().map(|raised| raised.increase)),
        );
        Ok((Solution { chosen, nominal_cost: Some(cost), scenario, ..Solution::default() }, worst))
    }
}

/// The worst-case cost of `solution`; for a knapsack, its worst-case profit.
///
/// Fails with [`Error::InfeasibleSolution`], where a knapsack's own row counts as the last constraint.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Ok(instance.whole_uncertainty().judge_as(instance.nominal().check(&solution.chosen)?, instance.sense())?.1)
}

/// Like [`evaluate`], and the nominal cost must be true and the scenario a worst one, where they are given.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let (uncertainty, chosen) = (instance.whole_uncertainty(), instance.nominal().check(&solution.chosen)?);
    let (actual, objective) = uncertainty.judge_as(chosen, instance.sense())?;
    for (key, given, sign) in
        [("nominal_cost", solution.nominal_cost, 1.0), ("nominal_profit", solution.nominal_profit, -1.0)]
    {
        let terms = actual.chosen.iter().map(|&element| sign * uncertainty.costs[element]);
        given.map_or(Ok(()), |given| pricing::stated_sum(key, given, terms.collect()))?;
    }
    if solution.scenario.is_empty() {
        return Ok(objective);
    }
    let raised = solution.scenario.iter().map(|raised| raised.index).collect_vec();
    instance.nominal().check_known(&raised, "scenario").map_err(|error| Error::FalseStatement(error.to_string()))?;
    let mut by_group = vec![Vec::new(); uncertainty.budgets.len()];
    for &Increase { index, increase } in &solution.scenario {
        by_group[uncertainty.groups[index]].push((index, increase, uncertainty.deviations[index]));
    }
    by_group.iter().zip(&uncertainty.budgets).try_for_each(|(group, &budget)| pricing::within_budget(group, budget))?;
    let is_chosen = robnet_nominal::indicator(uncertainty.costs.len(), &actual.chosen);
    let [given, worst] = [solution, &actual]
        .map(|it| it.scenario.iter().filter(|raised| is_chosen[raised.index]).map(|raised| raised.increase));
    pricing::stated_sum("the sum of scenario", Sum::of(given), worst.collect())?;
    Ok(objective)
}
