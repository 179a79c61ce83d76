//! The validated data of a problem.

use std::sync::Arc;

use itertools::Itertools;
use robnet_core::json::Envelope;
use robnet_core::network::{EdgeRecord, IndexedGraph, Network};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, UnGraph};
use robnet_core::{Error, NodeId, Sense, check};
use robnet_nominal::matroid::{Bases, Matroid};
use robnet_nominal::two_stage::{Costs, Problem, Recovery};
use robnet_nominal::uncertainty::Uncertainty;
use robnet_nominal::{FeasibleSet, Roster};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::file::File;
use crate::linear::Linear;

/// What the elements are, as the user gave it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Structure {
    Graph(Box<Network<(), ()>>),
    Uniform { rank: usize },
    Partition { groups: Vec<u32>, capacities: Vec<usize> },
    Linear(Arc<Linear>),
    Custom,
}

/// A multigraph or another matroid with the costs of both stages, the recovery limit and the uncertainty.
///
/// It starts with intervals and no recovery. Elements are numbered from 0 in the order given. Loops and
/// parallel edges are fine; a disconnected graph is infeasible.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>")]
#[schemars(with = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) structure: Structure,
    pub(crate) problem: Problem,
}

impl Instance {
    /// The spanning trees of the graph with these `edges`.
    pub fn spanning_tree<I: Into<NodeId>>(edges: impl IntoIterator<Item = (I, I, Costs)>) -> Result<Self, Error> {
        let (edges, costs): (Vec<_>, Vec<_>) =
            edges.into_iter().map(|(a, b, costs)| (EdgeRecord::new(a, b, ()), costs)).unzip();
        Self::from_network(Network::new([], edges)?, &costs)
    }

    /// The spanning trees of a `petgraph` graph. Solutions then hold its edge indices.
    pub fn from_graph<N, E, Ix: IndexType>(
        graph: &UnGraph<N, E, Ix>,
        costs: impl FnMut(EdgeIndex<Ix>, &E) -> Costs,
    ) -> Result<Self, Error> {
        Self::from_petgraph(graph, costs)
    }

    /// The spanning trees of a `&Graph` or a `&StableGraph`, whose directions play no part.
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
        if network.nodes().is_empty() {
            return Err(Error::invalid("nodes", "the graph has no node"));
        }
        let trees = Bases::spanning_trees(network.nodes().len(), network.ends().to_vec());
        Self::new(Structure::Graph(Box::new(network)), trees, costs)
    }

    /// The uniform matroid: any `rank` of the `elements`, or all if there are fewer.
    pub fn uniform(elements: impl IntoIterator<Item = Costs>, rank: usize) -> Result<Self, Error> {
        let costs = elements.into_iter().collect_vec();
        Self::new(Structure::Uniform { rank }, Bases::selections(costs.len(), rank.min(costs.len())), &costs)
    }

    /// The partition matroid of `elements`, each with its group: as many of each group as its capacity allows.
    pub fn partition(elements: impl IntoIterator<Item = (usize, Costs)>, capacities: &[usize]) -> Result<Self, Error> {
        let (groups, costs): (Vec<usize>, Vec<Costs>) = elements.into_iter().unzip();
        check::count(capacities.len(), 0, check::MAX_EDGES, "matroid.capacities")?;
        if let Some(element) = groups.iter().position(|&group| group >= capacities.len()) {
            let message = format!("{} is out of range; there are {} capacities", groups[element], capacities.len());
            return Err(Error::invalid(format_args!("elements[{element}].group"), message));
        }
        let groups = groups.into_iter().map(|group| group as u32).collect_vec();
        let bases = Bases::partition(groups.clone(), capacities);
        Self::new(Structure::Partition { groups, capacities: capacities.to_vec() }, bases, &costs)
    }

    /// The linear matroid of `elements`, each with a vector over the integers modulo `prime`.
    ///
    /// Elements times dimension times the smaller of the two may be at most 10⁸.
    pub fn linear(elements: impl IntoIterator<Item = (Vec<i64>, Costs)>, prime: u64) -> Result<Self, Error> {
        let (vectors, costs): (Vec<Vec<i64>>, Vec<Costs>) = elements.into_iter().unzip();
        let linear = Arc::new(Linear::new(vectors, prime)?);
        Self::new(Structure::Linear(Arc::clone(&linear)), Bases::of(linear), &costs)
    }

    /// The bases of a `matroid` of your own, with the costs of each of its `elements`. It cannot be written as JSON.
    pub fn from_matroid(
        matroid: impl Matroid + 'static,
        elements: impl IntoIterator<Item = Costs>,
    ) -> Result<Self, Error> {
        let costs = elements.into_iter().collect_vec();
        if costs.len() != matroid.element_count() {
            let message = format!("there are {} for a matroid of {}", costs.len(), matroid.element_count());
            return Err(Error::invalid("elements", message));
        }
        Self::new(Structure::Custom, Bases::of(Arc::new(matroid)), &costs)
    }

    fn new(structure: Structure, bases: Bases, costs: &[Costs]) -> Result<Self, Error> {
        let list = if matches!(structure, Structure::Graph(_)) { "edges" } else { "elements" };
        check::count(costs.len(), 0, check::MAX_EDGES, list)?;
        let mut problem =
            Problem::of_costs(FeasibleSet::Bases(bases), costs, |index, key| format!("{list}[{index}].{key}"))?;
        if let Structure::Graph(network) = &structure {
            problem.set_network(network);
        }
        Ok(Self { name: None, structure, problem })
    }

    /// Lets the second stage have up to `limit` elements that the first has not.
    #[must_use]
    pub fn with_recovery(mut self, limit: usize) -> Self {
        self.problem.recovery = Recovery::Limit((limit as f64).min(check::MAX_MAGNITUDE));
        self
    }

    /// Chooses what the adversary may do: intervals, an amount, a count or a list of scenarios.
    pub fn with_uncertainty(mut self, uncertainty: Uncertainty) -> Result<Self, Error> {
        if matches!(uncertainty, Uncertainty::Polyhedral(..)) {
            return Err(Error::invalid(
                "uncertainty",
                "a polyhedron is not supported here, but in the crate `recoverable`",
            ));
        }
        self.problem.costs = self.problem.costs.under(uncertainty)?;
        Ok(self)
    }

    /// Fixes the first stage. Solving then finds its worst case: the adversarial problem, or without deviations
    /// the incremental one.
    pub fn with_initial(mut self, elements: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        self.problem.set_initial(&elements.into_iter().collect_vec())?;
        Ok(self)
    }

    /// Sets every deviation to `share` of its second-stage cost.
    pub fn with_cost_deviation(mut self, share: f64) -> Result<Self, Error> {
        self.problem.set_cost_deviation(share)?;
        Ok(self)
    }

    /// The first stage must have these elements, and pays for them; recovery may drop them. Each is named by its id,
    /// or by its position if it has none.
    pub fn with_required(mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.problem.require(names).map(|()| self)
    }

    /// No stage may use these elements, named in the same way.
    pub fn with_excluded(mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.problem.exclude(names).map(|()| self)
    }

    /// Gives each item an id, or none. Edges get theirs with the graph.
    pub fn with_ids(mut self, ids: impl IntoIterator<Item = Option<NodeId>>) -> Result<Self, Error> {
        self.problem.set_ids(ids).map(|()| self)
    }

    /// The ids of the elements, and those that are required or excluded.
    pub fn roster(&self) -> &Roster {
        self.problem.roster()
    }

    /// The objective is minimised.
    pub fn sense(&self) -> Sense {
        Sense::Minimise
    }

    /// The graph, if the elements are edges.
    pub fn network(&self) -> Option<&Network<(), ()>> {
        if let Structure::Graph(network) = &self.structure { Some(network) } else { None }
    }

    /// The costs of each element.
    pub fn costs(&self) -> impl ExactSizeIterator<Item = Costs> {
        self.problem.element_costs()
    }

    /// The number of elements in a basis; for a graph, one less than the nodes.
    pub fn rank(&self) -> usize {
        self.bases()[1].size()
    }

    /// How many elements the second stage may replace.
    pub fn recovery(&self) -> usize {
        self.problem.recovery.allowance(0.0) as usize
    }

    /// What the adversary may do.
    pub fn uncertainty(&self) -> &Uncertainty {
        self.problem.costs.uncertainty()
    }

    /// The first stage, if it is fixed.
    pub fn initial(&self) -> Option<Vec<usize>> {
        self.problem.initial.as_ref().map(|plan| plan.elements())
    }

    /// What each stage may choose.
    pub(crate) fn bases(&self) -> [&Bases; 2] {
        [self.problem.first_set(), &self.problem.set].map(|set| match set {
            FeasibleSet::Bases(bases) => bases,
            _ => unreachable!("every constructor sets bases"),
        })
    }

    /// The number of elements that both stages must have.
    pub(crate) fn overlap(&self) -> usize {
        self.rank().saturating_sub(self.recovery())
    }

    /// The second-stage costs, if one scenario is the worst whatever is chosen.
    pub(crate) fn known_costs(&self) -> Option<Vec<f64>> {
        let costs = self.problem.costs.simplified();
        costs.only_scenario().map(|scenario| costs.costs(&scenario))
    }
}

#[doc(hidden)]
impl AsRef<Problem> for Instance {
    fn as_ref(&self) -> &Problem {
        &self.problem
    }
}
