//! A choice of elements, and its worst case by the definition.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::budget::worst_case;
use serde::{Deserialize, Serialize};

use crate::{Family, Instance, Uncertainty, total};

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

impl Uncertainty {
    /// The solution of these distinct elements and its worst-case cost, unless it breaks a constraint.
    pub(crate) fn judge(&self, chosen: Vec<usize>) -> Result<(Solution, f64), Error> {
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
        let worst = cost + scenario.iter().map(|raised| raised.increase).sum::<f64>();
        Ok((Solution { chosen, nominal_cost: Some(cost), scenario, ..Solution::default() }, worst))
    }
}

/// The worst-case cost of `solution`; for a knapsack, its worst-case profit.
///
/// Fails with [`Error::InfeasibleSolution`], where a knapsack's own row counts as the last constraint.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let (_, cost) = instance.whole_uncertainty().judge(instance.nominal().set().check(&solution.chosen)?)?;
    Ok(if instance.nominal().family() == Family::Knapsack { 0.0 - cost } else { cost })
}
