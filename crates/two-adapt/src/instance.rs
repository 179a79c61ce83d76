//! The validated data of a problem.

use robnet_core::json::Envelope;
use robnet_core::{Error, Outcome, Sense, check};
use robnet_nominal::{Family, Nominal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::File;

pub(crate) const FAMILIES: [Family; 6] = {
    use Family::{Assignment, Knapsack, Selection, ShortestPath, SpanningTree, Unconstrained};
    [Unconstrained, Selection, SpanningTree, ShortestPath, Assignment, Knapsack]
};

/// A nominal problem and the adversary's budget, which is 0 to begin with.
///
/// A knapsack is maximised: deviations lower its profits, and the bound is an upper one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    nominal: Nominal,
    budget: f64,
}

impl Instance {
    /// The instance on a subset, a selection, a spanning tree, a path, an assignment or a knapsack.
    pub fn new(nominal: Nominal) -> Result<Self, Error> {
        nominal.require_family(&FAMILIES)?;
        Ok(Self { name: None, nominal, budget: 0.0 })
    }

    /// Lets the shares by which the costs move towards their deviations add up to `budget`.
    pub fn with_budget(self, budget: f64) -> Result<Self, Error> {
        Ok(Self { budget: check::non_negative(budget, "budget")?, ..self })
    }

    /// Sets every deviation to `share` of the magnitude of its cost.
    pub fn with_cost_deviation(self, share: f64) -> Result<Self, Error> {
        Ok(Self { nominal: self.nominal.with_cost_deviation(share)?, ..self })
    }

    /// The feasible set with its costs and deviations.
    pub fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    /// The adversary's budget.
    pub fn budget(&self) -> f64 {
        self.budget
    }

    /// The profit of a knapsack is maximised, and any other cost is minimised.
    pub fn sense(&self) -> Sense {
        if self.sign() < 0.0 { Sense::Maximise } else { Sense::Minimise }
    }

    /// What turns a cost into an objective.
    pub(crate) fn sign(&self) -> f64 {
        if self.nominal.family() == Family::Knapsack { -1.0 } else { 1.0 }
    }

    /// The outcome of a solution with this `cost`, when none costs less than `bound`.
    pub(crate) fn outcome<S>(&self, solution: S, cost: f64, bound: f64) -> Outcome<S> {
        Outcome::bounded(solution, self.sign() * cost, self.sign() * bound, self.sense())
    }
}
