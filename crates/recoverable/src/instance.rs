//! The validated data of a problem.

use itertools::Itertools;
use robnet_core::json::Envelope;
use robnet_core::network::{IndexedGraph, Network};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType};
use robnet_core::{Error, NodeId, Sense, check};
use robnet_nominal::two_stage::{Costs, Distance, Problem, Recovery};
use robnet_nominal::uncertainty::Uncertainty;
use robnet_nominal::{Assignments, Constraint, FeasibleSet, Knapsack, Program, Roster};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::File;

/// The most rows of an assignment, whose matrices are dense.
pub(crate) const MOST_ROWS: usize = 1000;

/// The feasible sets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Items that weigh at least a demand.
    Knapsack,
    /// Permutation matrices.
    Assignment,
    /// The 0/1 vectors that satisfy some rows.
    Binary,
}

impl Kind {
    /// The value of `problem` in JSON.
    pub fn problem(self) -> &'static str {
        crate::PROBLEMS[self as usize]
    }
}

/// A feasible set of items with the costs of both stages, the recovery limit and the uncertainty.
///
/// It starts with intervals, the distance [`Distance::Exclusion`] and no recovery. Items are numbered from 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    network: Option<Box<Network<(), ()>>>,
    pub(crate) problem: Problem,
}

impl Instance {
    /// The subsets of `items`, each a weight and its costs, that weigh at least `demand`.
    pub fn knapsack(items: impl IntoIterator<Item = (f64, Costs)>, demand: f64) -> Result<Self, Error> {
        let (weights, costs): (Vec<f64>, Vec<Costs>) = items.into_iter().unzip();
        let weight = |(index, weight)| check::non_negative(weight, format_args!("items[{index}].weight"));
        let weights = weights.into_iter().enumerate().map(weight).try_collect()?;
        Self::of_items(
            FeasibleSet::Knapsack(Knapsack::covering(weights, check::non_negative(demand, "demand")?)),
            &costs,
        )
    }

    /// The assignments of `size` rows, at most 1000, to as many columns. Cell (i, j) is item `i * size + j`, and costs `cell(i, j)`.
    pub fn assignment(size: usize, mut cell: impl FnMut(usize, usize) -> Costs) -> Result<Self, Error> {
        check::count(size, 0, MOST_ROWS, "size")?;
        let costs = (0..size * size).map(|item| cell(item / size, item % size)).collect_vec();
        let set = FeasibleSet::Assignments(Assignments::complete(size as u32));
        let problem = Problem::of_costs(set, &costs, |item, key| format!("{key}[{}][{}]", item / size, item % size))?;
        Ok(Self { name: None, network: None, problem })
    }

    /// The perfect matchings of a `&Graph` or a `&StableGraph` whose edges lead from a left node to a right one.
    /// [`Solution::edge_indices`](crate::Solution::edge_indices) gives the answer in its terms.
    pub fn from_petgraph<G: IndexedGraph<Ix>, Ix: IndexType>(
        graph: G,
        mut edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Costs,
    ) -> Result<Self, Error> {
        let mut costs = Vec::new();
        let network = Network::from_petgraph(graph, |_, _| (), |index, weight| costs.push(edge(index, weight)))?;
        Self::from_network(network, &costs)
    }

    pub(crate) fn from_network(network: Network<(), ()>, costs: &[Costs]) -> Result<Self, Error> {
        let set = FeasibleSet::Assignments(Assignments::of_network(&network)?);
        let mut problem = Problem::of_costs(set, costs, |index, key| format!("edges[{index}].{key}"))?;
        problem.set_network(&network);
        Ok(Self { name: None, network: Some(Box::new(network)), problem })
    }

    /// The subsets of `items` that satisfy the `constraints`. Equations that fix their number are recognised.
    pub fn binary(items: impl IntoIterator<Item = Costs>, constraints: Vec<Constraint>) -> Result<Self, Error> {
        let costs = items.into_iter().collect_vec();
        Self::of_items(FeasibleSet::Binary(Program::new(vec![1.0; costs.len()], constraints, "constraints")?), &costs)
    }

    fn of_items(set: FeasibleSet, costs: &[Costs]) -> Result<Self, Error> {
        let problem = Problem::of_costs(set, costs, |index, key| format!("items[{index}].{key}"))?;
        Ok(Self { name: None, network: None, problem })
    }

    /// Chooses how far the second stage may be from the first.
    pub fn with_recovery(mut self, recovery: Recovery) -> Result<Self, Error> {
        self.problem.set_recovery(recovery)?;
        Ok(self)
    }

    /// Chooses how that is measured.
    #[must_use]
    pub fn with_distance(mut self, distance: Distance) -> Self {
        self.problem.distance = distance;
        self
    }

    /// Chooses what the adversary may do. A list of one scenario gives the recoverable problem with those costs.
    pub fn with_uncertainty(mut self, uncertainty: Uncertainty) -> Result<Self, Error> {
        self.problem.costs = self.problem.costs.under(uncertainty)?;
        Ok(self)
    }

    /// Fixes the first stage. Solving then evaluates it, which with one scenario is the incremental problem.
    pub fn with_initial(mut self, items: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        self.problem.set_initial(&items.into_iter().collect_vec())?;
        Ok(self)
    }

    /// Sets every deviation to `share` of its second-stage cost.
    pub fn with_cost_deviation(mut self, share: f64) -> Result<Self, Error> {
        self.problem.set_cost_deviation(share)?;
        Ok(self)
    }

    /// The first stage must have these items, and pays for them; recovery may drop them. Each is named by its id,
    /// or by its position if it has none.
    pub fn with_required(mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.problem.require(names).map(|()| self)
    }

    /// No stage may use these items, named in the same way.
    pub fn with_excluded(mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.problem.exclude(names).map(|()| self)
    }

    /// Gives each item of a knapsack or a 0/1 program an id, or none. Edges get theirs with the graph.
    pub fn with_ids(mut self, ids: impl IntoIterator<Item = Option<NodeId>>) -> Result<Self, Error> {
        if self.kind() == Kind::Assignment && self.network.is_none() {
            return Err(Error::invalid("id", "the cells of a matrix go by their positions"));
        }
        self.problem.set_ids(ids).map(|()| self)
    }

    /// The ids of the items, and those that are required or excluded.
    pub fn roster(&self) -> &Roster {
        self.problem.roster()
    }

    /// The objective is minimised.
    pub fn sense(&self) -> Sense {
        Sense::Minimise
    }

    /// The graph, if this is an assignment whose items are its edges.
    pub fn network(&self) -> Option<&Network<(), ()>> {
        self.network.as_deref()
    }

    /// The feasible set.
    pub fn kind(&self) -> Kind {
        match self.problem.set {
            FeasibleSet::Knapsack(_) => Kind::Knapsack,
            FeasibleSet::Assignments(_) => Kind::Assignment,
            _ => Kind::Binary,
        }
    }

    /// The costs of each item.
    pub fn costs(&self) -> impl ExactSizeIterator<Item = Costs> {
        self.problem.element_costs()
    }

    /// The number of items in a solution, if all are known to have the same.
    pub fn cardinality(&self) -> Option<usize> {
        self.problem.set.cardinality()
    }

    /// How far the second stage may be from the first.
    pub fn recovery(&self) -> Recovery {
        self.problem.recovery
    }

    /// How that is measured.
    pub fn distance(&self) -> Distance {
        self.problem.distance
    }

    /// What the adversary may do.
    pub fn uncertainty(&self) -> &Uncertainty {
        self.problem.costs.uncertainty()
    }

    /// The first stage, if it is fixed.
    pub fn initial(&self) -> Option<Vec<usize>> {
        self.problem.initial.as_ref().map(|plan| plan.elements())
    }

    /// The most that all increases of a polytope add up to.
    pub(crate) fn amount(&self) -> f64 {
        self.uncertainty().amount().unwrap_or_else(|| self.problem.costs.deviations().iter().sum())
    }
}

#[doc(hidden)]
impl AsRef<Problem> for Instance {
    fn as_ref(&self) -> &Problem {
        &self.problem
    }
}
