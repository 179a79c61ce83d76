//! The costs, the constraints and their adversaries, apart from the feasible set.

use itertools::Itertools;
use robnet_core::json::is_default;
use robnet_core::{Error, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::search::largest;
use crate::total;

/// A limit on the chosen weights that must hold when the worst `budget` of them rise by their deviations.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Constraint {
    /// The weight of each element.
    pub weights: Vec<f64>,
    /// How far each weight may rise; empty if none does.
    #[serde(default, skip_serializing_if = "is_default")]
    pub deviations: Vec<f64>,
    /// The most that the chosen elements may weigh.
    pub capacity: f64,
    /// How many weights may rise.
    #[serde(default, skip_serializing_if = "is_default")]
    pub budget: f64,
}

impl Constraint {
    /// A constraint with certain weights.
    pub fn new(weights: impl IntoIterator<Item = f64>, capacity: f64) -> Self {
        Self { weights: weights.into_iter().collect(), deviations: Vec::new(), capacity, budget: 0.0 }
    }

    /// Lets `budget` of the weights rise by their `deviations`.
    #[must_use]
    pub fn with_deviations(self, deviations: impl IntoIterator<Item = f64>, budget: f64) -> Self {
        Self { deviations: deviations.into_iter().collect(), budget, ..self }
    }

    pub(crate) fn deviation(&self, element: usize) -> f64 {
        self.deviations.get(element).copied().unwrap_or(0.0)
    }

    /// The capacity with room for rounding errors.
    pub(crate) fn eased_capacity(&self) -> f64 {
        robnet_core::tolerance::most_weighed(self.capacity)
    }

    /// What `chosen` weigh in their worst case.
    pub(crate) fn worst_weight(&self, chosen: &[usize]) -> f64 {
        total(&self.weights, chosen)
            + largest(chosen.iter().map(|&element| self.deviation(element)).collect(), self.budget)
    }
}

/// Uncertain costs and constraints for the elements `0..n` of a 0/1 problem that is minimised.
#[derive(Debug, Clone, PartialEq)]
pub struct Uncertainty {
    pub(crate) costs: Vec<f64>,
    pub(crate) deviations: Vec<f64>,
    /// The group of each element, which is an index of `budgets`.
    pub(crate) groups: Vec<usize>,
    pub(crate) budgets: Vec<f64>,
    pub(crate) constraints: Vec<Constraint>,
}

impl Uncertainty {
    /// Elements with these costs, of any sign, and deviations. They form one group with a budget of 0.
    pub fn new(costs_and_deviations: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        let (mut costs, mut deviations) = (Vec::new(), Vec::new());
        for (index, (cost, deviation)) in costs_and_deviations.into_iter().enumerate() {
            costs.push(check::finite(cost, format_args!("costs[{index}]"))?);
            deviations.push(check::non_negative(deviation, format_args!("deviations[{index}]"))?);
        }
        Ok(Self { groups: vec![0; costs.len()], costs, deviations, budgets: vec![0.0], constraints: Vec::new() })
    }

    /// Lets `budget` of all costs rise; a fraction raises one more in part.
    pub fn with_budget(mut self, budget: f64) -> Result<Self, Error> {
        self.groups.fill(0);
        Ok(Self { budgets: vec![check::non_negative(budget, "budget")?], ..self })
    }

    /// Gives each group a budget of its own. `groups` has an index of `budgets` for every element.
    pub fn with_groups(
        self,
        budgets: impl IntoIterator<Item = f64>,
        groups: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        let checked = |(index, budget)| check::non_negative(budget, format_args!("budgets[{index}]"));
        let budgets: Vec<f64> = budgets.into_iter().enumerate().map(checked).try_collect()?;
        let groups = groups.into_iter().collect_vec();
        self.check_length(groups.len(), "groups")?;
        match groups.iter().find_position(|&&group| group >= budgets.len()) {
            Some((at, group)) => {
                Err(Error::invalid(format_args!("groups[{at}]"), format_args!("group {group} has no budget")))
            }
            None if budgets.is_empty() => self.with_budget(0.0),
            None => Ok(Self { groups, budgets, ..self }),
        }
    }

    /// Adds a constraint, none of whose numbers may be negative.
    pub fn with_constraint(mut self, mut constraint: Constraint) -> Result<Self, Error> {
        let place = format!("constraints[{}]", self.constraints.len());
        self.check_length(constraint.weights.len(), &format!("{place}.weights"))?;
        if !constraint.deviations.is_empty() {
            self.check_length(constraint.deviations.len(), &format!("{place}.deviations"))?;
        }
        for (key, values) in [("weights", &mut constraint.weights), ("deviations", &mut constraint.deviations)] {
            for (index, value) in values.iter_mut().enumerate() {
                *value = check::non_negative(*value, format_args!("{place}.{key}[{index}]"))?;
            }
        }
        check::non_negative(constraint.capacity, format_args!("{place}.capacity"))?;
        check::non_negative(constraint.budget, format_args!("{place}.budget"))?;
        self.constraints.push(constraint);
        Ok(self)
    }

    pub(crate) fn check_length(&self, length: usize, place: &str) -> Result<(), Error> {
        match self.costs.len() {
            elements if elements == length => Ok(()),
            elements => Err(Error::invalid(place, format_args!("there are {length} for {elements} elements"))),
        }
    }

    /// The adversaries: those of the groups, then those of the constraints.
    pub(crate) fn adversaries(&self) -> Vec<Adversary> {
        let mut adversaries =
            self.budgets.iter().map(|&budget| Adversary { budget, deviations: Vec::new() }).collect_vec();
        for (element, (&group, &deviation)) in self.groups.iter().zip(&self.deviations).enumerate() {
            adversaries[group].deviations.push((element, deviation));
        }
        adversaries.extend(self.constraints.iter().map(|constraint| Adversary {
            budget: constraint.budget,
            deviations: constraint.deviations.iter().copied().enumerate().collect(),
        }));
        adversaries.iter_mut().for_each(|adversary| adversary.deviations.retain(|entry| entry.1 > 0.0));
        adversaries
    }
}

/// One budget, and the elements that it can raise with their deviations.
pub(crate) struct Adversary {
    pub budget: f64,
    pub deviations: Vec<(usize, f64)>,
}

impl Adversary {
    pub fn amounts(&self) -> impl Iterator<Item = f64> {
        self.deviations.iter().map(|entry| entry.1)
    }
}
