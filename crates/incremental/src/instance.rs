//! The validated data of a problem.

use itertools::Itertools;
use robnet_core::json::Envelope;
use robnet_core::network::IndexedGraph;
use robnet_core::petgraph::graph::{EdgeIndex, IndexType};
use robnet_core::petgraph::visit::GraphProp;
use robnet_core::{Error, Sense, check};
use robnet_nominal::two_stage::{Choice, Distance, Encoding, Problem, Recovery};
use robnet_nominal::uncertainty::Uncertainty;
use robnet_nominal::{Element, Family, Graph, Nominal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::File;

pub(crate) const FAMILIES: &[Family] = &[
    Family::ShortestPath,
    Family::SpanningTree,
    Family::Selection,
    Family::Assignment,
    Family::MinCostFlow,
    Family::LinearProgram,
];

/// What an instance asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// The first stage is given and the budget is 0: the cheapest solution near it.
    Incremental,
    /// The first stage is given and the budget is not 0: the worst scenario for it. This maximises, so the bound is an upper one.
    Adversarial,
    /// The first stage with the best worst case.
    Robust,
}

/// A nominal problem with first-stage costs, a recovery limit and a budget, all 0 to begin with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    nominal: Nominal,
    pub(crate) problem: Problem,
}

impl Instance {
    /// The instance on a path, a tree, a selection, an assignment, a flow or a linear program.
    ///
    /// The distance is [`Distance::Symmetric`] for the last two, and [`Distance::Inclusion`] for the others.
    /// The elements that `nominal` requires are in the first stage, and those that it excludes in neither.
    pub fn new(nominal: Nominal) -> Result<Self, Error> {
        nominal.require_family(FAMILIES)?;
        let distance = if nominal.set().is_continuous() { Distance::Symmetric } else { Distance::Inclusion };
        Ok(Self { name: None, problem: Problem::of_nominal(&nominal, Uncertainty::Amount(0.0), distance)?, nominal })
    }

    /// The instance that `nominal`, such as [`Nominal::spanning_tree`], makes of a `&Graph` or a `&StableGraph`.
    /// [`Solution::edge_indices`](crate::Solution::edge_indices) gives the answer in its terms.
    pub fn from_petgraph<G: IndexedGraph<Ix> + GraphProp, Ix: IndexType>(
        graph: G,
        edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Element,
        nominal: impl FnOnce(Graph) -> Result<Nominal, Error>,
    ) -> Result<Self, Error> {
        Self::new(nominal(Graph::from_indexed(graph, edge)?)?)
    }

    /// Sets what each element costs in the first stage; on a path, nothing negative.
    pub fn with_initial_costs(mut self, costs: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let list = self.nominal.element_key();
        let checked = |(index, cost)| match self.nominal.family() {
            Family::ShortestPath => check::non_negative(cost, format_args!("{list}[{index}].initial_cost")),
            _ => check::finite(cost, format_args!("{list}[{index}].initial_cost")),
        };
        let (costs, count): (Vec<f64>, _) =
            (costs.into_iter().enumerate().map(checked).try_collect()?, self.nominal.elements().len());
        if costs.len() != count {
            return Err(Error::invalid("initial_cost", format_args!("there are {} for {count} elements", costs.len())));
        }
        self.problem.initial_costs = costs;
        Ok(self)
    }

    /// Sets how far the second stage may be from the first: a whole number, except for flows and linear programs.
    pub fn with_recovery(mut self, limit: f64) -> Result<Self, Error> {
        self.problem.set_recovery(Recovery::Limit(limit))?;
        Ok(self)
    }

    /// Chooses how that is measured. Flows and linear programs only take [`Distance::Symmetric`].
    pub fn with_distance(mut self, distance: Distance) -> Result<Self, Error> {
        if self.problem.set.is_continuous() && distance != Distance::Symmetric {
            return Err(Error::invalid("distance", format_args!("`{}` only takes `symmetric`", self.nominal.family())));
        }
        self.problem.distance = distance;
        Ok(self)
    }

    /// Lets the increases of the costs add up to `amount`.
    pub fn with_amount(self, amount: f64) -> Result<Self, Error> {
        self.under(Uncertainty::Amount(amount))
    }

    /// Lets `count` costs rise by their deviations.
    #[must_use]
    pub fn with_count(mut self, count: usize) -> Self {
        self.problem.costs = self.problem.costs.under(Uncertainty::Count(count)).unwrap_or(self.problem.costs);
        self
    }

    pub(crate) fn under(mut self, uncertainty: Uncertainty) -> Result<Self, Error> {
        self.problem.costs = self.problem.costs.under(uncertainty)?;
        Ok(self)
    }

    /// Fixes the first stage. Real values may miss a row by 10⁻⁷ of its terms.
    pub fn with_initial(mut self, initial: &Choice) -> Result<Self, Error> {
        self.problem.set_initial(initial)?;
        Ok(self)
    }

    /// Sets every deviation to `share` of the magnitude of its cost.
    pub fn with_cost_deviation(mut self, share: f64) -> Result<Self, Error> {
        self.problem.set_cost_deviation(share)?;
        Ok(Self { nominal: self.nominal.with_cost_deviation(share)?, ..self })
    }

    /// The feasible set with its second-stage costs.
    pub fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    /// What each element costs in the first stage.
    pub fn initial_costs(&self) -> &[f64] {
        &self.problem.initial_costs
    }

    /// How far the second stage may be from the first.
    pub fn recovery(&self) -> f64 {
        self.problem.recovery.allowance(0.0)
    }

    /// How that is measured.
    pub fn distance(&self) -> Distance {
        self.problem.distance
    }

    /// The budget: an amount or a count.
    pub fn uncertainty(&self) -> &Uncertainty {
        self.problem.costs.uncertainty()
    }

    /// The first stage, if it is fixed.
    pub fn initial(&self) -> Option<Choice> {
        self.problem.initial.as_ref().map(|plan| Choice::encode(plan, &self.problem.set))
    }

    /// What is asked for.
    pub fn task(&self) -> Task {
        match self.problem.initial {
            None => Task::Robust,
            Some(_) if self.has_budget() => Task::Adversarial,
            Some(_) => Task::Incremental,
        }
    }

    /// [`Task::Adversarial`] maximises, and the others minimise.
    pub fn sense(&self) -> Sense {
        if self.task() == Task::Adversarial { Sense::Maximise } else { Sense::Minimise }
    }

    /// Whether the budget is more than 0.
    pub fn has_budget(&self) -> bool {
        ![Uncertainty::Amount(0.0), Uncertainty::Count(0)].contains(self.uncertainty())
    }
}

#[doc(hidden)]
impl AsRef<Problem> for Instance {
    fn as_ref(&self) -> &Problem {
        &self.problem
    }
}
