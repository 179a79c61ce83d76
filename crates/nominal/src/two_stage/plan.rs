//! A solution of one stage, inside the solvers and in results.

use itertools::Itertools;
use robnet_core::Error;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::set::FeasibleSet;
use crate::sum;

/// The positive values of a solution, by ascending element. In a 0/1 set they are all 1.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plan(Vec<(usize, f64)>);

impl Plan {
    /// The plan that chooses these `elements`.
    pub fn of_elements(elements: impl IntoIterator<Item = usize>) -> Self {
        Self(elements.into_iter().sorted_unstable().map(|element| (element, 1.0)).collect())
    }

    /// The plan with a value for each element.
    pub fn of_values(values: impl IntoIterator<Item = f64>) -> Self {
        Self(values.into_iter().enumerate().filter(|&(_, value)| value > 0.0).collect())
    }

    /// The weighted sum of `plans` over `count` elements.
    pub(super) fn mixed<'a>(count: usize, plans: impl IntoIterator<Item = &'a (f64, Self)>) -> Self {
        let mut values = vec![0.0; count];
        for (weight, plan) in plans {
            plan.entries().for_each(|(element, value)| values[element] += weight * value);
        }
        Self::of_values(values)
    }

    /// The elements that are used, with their values.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        self.0.iter().copied()
    }

    /// The elements that are used.
    pub fn elements(&self) -> Vec<usize> {
        self.entries().map(|(element, _)| element).collect()
    }

    /// The value of each of `count` elements.
    pub fn values(&self, count: usize) -> Vec<f64> {
        let mut values = vec![0.0; count];
        self.entries().for_each(|(element, value)| values[element] = value);
        values
    }

    pub(super) fn value(&self, element: usize) -> f64 {
        self.0.binary_search_by_key(&element, |entry| entry.0).map_or(0.0, |at| self.0[at].1)
    }

    /// The sum of the values.
    pub fn size(&self) -> f64 {
        sum(self.entries().map(|(_, value)| value))
    }

    /// What the plan costs.
    pub fn cost(&self, costs: &[f64]) -> f64 {
        sum(self.entries().map(|(element, value)| value * costs[element]))
    }

    /// The size of the terms of [`cost`](Self::cost), by which its rounding error goes.
    pub fn magnitude(&self, costs: &[f64]) -> f64 {
        sum(self.entries().map(|(element, value)| value * costs[element].abs()))
    }

    /// This plan less `other`, without the zeros.
    pub(super) fn minus<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (usize, f64)> + 'a {
        let both = self.entries().merge_join_by(other.entries(), |a, b| a.0.cmp(&b.0));
        let differences =
            both.map(|pair| pair.map_right(|(element, value)| (element, -value)).reduce(|a, b| (a.0, a.1 + b.1)));
        differences.filter(|entry| entry.1 != 0.0)
    }
}

/// How a [`Plan`] appears in instances and results.
pub trait Encoding: Default + PartialEq {
    /// `plan`, which is a solution of `set`.
    fn encode(plan: &Plan, set: &FeasibleSet) -> Self;

    /// The plan, or [`Error::InfeasibleSolution`] if it is no solution of `set`.
    fn decode(&self, set: &FeasibleSet) -> Result<Plan, Error>;

    /// The elements that are listed, solution of `set` or not; none if this is no list of elements.
    fn listed(&self, _set: &FeasibleSet) -> Option<Vec<usize>> {
        None
    }
}

/// A list of elements: as travelled for a path, otherwise ascending.
impl Encoding for Vec<usize> {
    fn encode(plan: &Plan, set: &FeasibleSet) -> Self {
        let elements = plan.elements();
        if let FeasibleSet::Paths(paths) = set { paths.within(&elements).unwrap_or(elements) } else { elements }
    }

    fn decode(&self, set: &FeasibleSet) -> Result<Plan, Error> {
        set.check(self).map(Plan::of_elements)
    }

    fn listed(&self, _: &FeasibleSet) -> Option<Vec<usize>> {
        Some(self.clone())
    }
}

/// A solution of a set that may be 0/1 or continuous.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a list of element indices, or of values")]
#[non_exhaustive]
pub enum Choice {
    /// The chosen elements of a 0/1 set: as travelled for a path, otherwise ascending.
    Elements(Vec<usize>),
    /// The value of each element of a continuous set.
    Values(Vec<f64>),
}

impl Default for Choice {
    fn default() -> Self {
        Self::Elements(Vec::new())
    }
}

impl Encoding for Choice {
    fn encode(plan: &Plan, set: &FeasibleSet) -> Self {
        if set.is_continuous() {
            Self::Values(plan.values(set.element_count()))
        } else {
            Self::Elements(Vec::encode(plan, set))
        }
    }

    fn listed(&self, set: &FeasibleSet) -> Option<Vec<usize>> {
        if let (Self::Elements(elements), false) = (self, set.is_continuous()) { Some(elements.clone()) } else { None }
    }

    // JSON does not tell the two apart when all numbers are whole, so the set decides.
    fn decode(&self, set: &FeasibleSet) -> Result<Plan, Error> {
        let numbers = match self {
            Self::Elements(elements) => elements.iter().map(|&element| element as f64).collect(),
            Self::Values(values) => values.clone(),
        };
        if let FeasibleSet::Continuous(program) = set {
            return program
                .check_values(&numbers)
                .map(|()| Plan::of_values(numbers))
                .map_err(Error::InfeasibleSolution);
        }
        match numbers.iter().find(|number| **number < 0.0 || number.fract() != 0.0) {
            Some(number) => Err(Error::InfeasibleSolution(format!("{number} is not the index of an element"))),
            None => numbers.into_iter().map(|number| number as usize).collect_vec().decode(set),
        }
    }
}
