//! The validated data of a problem.

mod corridor_file;
mod file;
mod scores;
mod signals;

use rand::Rng;
use robnet_core::json::{Envelope, is_default};
use robnet_core::network::{EdgeRecord, IndexedGraph, Network, NodeRecord};
use robnet_core::petgraph::EdgeType;
use robnet_core::petgraph::graph::{EdgeIndex, Graph, IndexType, NodeIndex};
use robnet_core::petgraph::visit::GraphProp;
use robnet_core::random::seeded;
use robnet_core::tolerance::safely_within_limit;
use robnet_core::{Error, NodeId, Sense, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::file::File;
pub use self::scores::{Mixture, Scores, Scoring};
pub use self::signals::Signal;

/// What a node brings and what it costs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Node {
    /// Of any sign.
    pub weight: f64,
    /// Counts only against a cost limit.
    #[serde(skip_serializing_if = "is_default")]
    pub cost: f64,
}

impl Node {
    /// A node that costs nothing.
    pub fn new(weight: f64) -> Self {
        Self { weight, cost: 0.0 }
    }

    /// This node with a cost.
    pub fn with_cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }
}

/// What an edge brings; by default nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Edge {
    /// Of any sign. A positive edge is collected whenever both its ends are.
    #[serde(skip_serializing_if = "is_default")]
    pub weight: f64,
}

impl Edge {
    /// An edge with a weight.
    pub fn new(weight: f64) -> Self {
        Self { weight }
    }
}

/// A multigraph or digraph with weights, and the conditions on its connected subgraphs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    network: Network<Node, Edge>,
    directed: bool,
    pub(crate) root: Option<usize>,
    pub(crate) terminals: Vec<usize>,
    cost_limit: Option<f64>,
    cardinality: Option<usize>,
    pub(crate) excluded: Vec<usize>,
    pub(crate) excluded_edges: Vec<usize>,
    /// Empty, or one for each node.
    p_values: Vec<Option<f64>>,
    scoring: Option<(Scoring, Scores)>,
    signals: Vec<Signal>,
}

impl Instance {
    /// An undirected instance from plain values. An edge end that is not among `nodes` has weight 0.
    pub fn new<I: Into<NodeId>>(
        nodes: impl IntoIterator<Item = (I, Node)>,
        edges: impl IntoIterator<Item = (I, I, Edge)>,
    ) -> Result<Self, Error> {
        Self::from_network(Network::new(
            nodes.into_iter().map(|(id, node)| NodeRecord::new(id, node)),
            edges.into_iter().map(|(source, target, edge)| EdgeRecord::new(source, target, edge)),
        )?)
    }

    /// An instance from a `petgraph` graph, directed if that is. Solutions then hold its indices.
    pub fn from_graph<N, E, Ty: EdgeType, Ix: IndexType>(
        graph: &Graph<N, E, Ty, Ix>,
        node: impl FnMut(NodeIndex<Ix>, &N) -> Node,
        edge: impl FnMut(EdgeIndex<Ix>, &E) -> Edge,
    ) -> Result<Self, Error> {
        Ok(Self::from_network(Network::from_graph(graph, node, edge)?)?.with_directed(graph.is_directed()))
    }

    /// An instance from a `petgraph` `Graph` or `StableGraph`, directed if that is.
    /// [`Solution::node_indices`](crate::Solution::node_indices) gives the answer in its terms.
    pub fn from_petgraph<G: IndexedGraph<Ix> + GraphProp, Ix: IndexType>(
        graph: G,
        node: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> Node,
        edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Edge,
    ) -> Result<Self, Error> {
        Ok(Self::from_network(Network::from_petgraph(graph, node, edge)?)?.with_directed(graph.is_directed()))
    }

    pub(crate) fn from_network(mut network: Network<Node, Edge>) -> Result<Self, Error> {
        if network.nodes().is_empty() {
            return Err(Error::invalid("nodes", "the graph has no node"));
        }
        for (index, node) in network.node_data_mut().enumerate() {
            node.weight = check::finite(node.weight, format_args!("nodes[{index}].weight"))?;
            node.cost = check::non_negative(node.cost, format_args!("nodes[{index}].cost"))?;
        }
        for (index, edge) in network.edges_mut().iter_mut().enumerate() {
            edge.weight = check::finite(edge.weight, format_args!("edges[{index}].weight"))?;
        }
        Ok(Self {
            name: None,
            network,
            directed: false,
            root: None,
            terminals: Vec::new(),
            cost_limit: None,
            cardinality: None,
            excluded: Vec::new(),
            excluded_edges: Vec::new(),
            p_values: Vec::new(),
            scoring: None,
            signals: Vec::new(),
        })
    }

    /// Chooses whether edges lead only from source to target. Some node must then reach all others.
    pub fn with_directed(self, directed: bool) -> Self {
        Self { directed, ..self }
    }

    /// Requires `root` to be in the subgraph and to reach all of it.
    pub fn with_root(self, root: impl Into<NodeId>) -> Result<Self, Error> {
        Ok(Self { root: Some(self.network.find(&root.into(), "root")?), ..self })
    }

    /// Requires all `terminals` to be in the subgraph.
    pub fn with_terminals(self, terminals: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { terminals: self.network.find_all(terminals, "terminals")?, ..self })
    }

    /// Caps the sum of the nodes' costs.
    pub fn with_cost_limit(self, limit: f64) -> Result<Self, Error> {
        Ok(Self { cost_limit: Some(check::non_negative(limit, "cost_limit")?), ..self })
    }

    /// Asks for exactly this many nodes.
    pub fn with_cardinality(self, cardinality: usize) -> Result<Self, Error> {
        if cardinality == 0 {
            return Err(Error::invalid("cardinality", "0 is too few; a subgraph has at least one node"));
        }
        Ok(Self { cardinality: Some(cardinality), ..self })
    }

    /// Forbids these nodes.
    pub fn with_excluded(self, nodes: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { excluded: self.network.find_all(nodes, "excluded")?, ..self })
    }

    /// Forbids these edges, named by id or else by position.
    pub fn with_excluded_edges(self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { excluded_edges: self.network.find_edges(edges, "excluded_edges")?, ..self })
    }

    /// A copy in which the weight of each node, edge and signal is multiplied by a factor that is uniform from
    /// `1 - noise` to `1 + noise`. The noise is at most 1. Scores of p-values become plain weights.
    pub fn perturbed(&self, noise: f64, seed: u64) -> Result<Self, Error> {
        let (noise, mut random) = (check::share(noise, "noise")?, seeded(seed));
        let mut copy = Self { p_values: Vec::new(), scoring: None, ..self.clone() };
        let mut shake = |weight: &mut f64| {
            *weight = check::finite(*weight * (1.0 + noise * random.random_range(-1.0..1.0)), "perturbed weight")?;
            Ok::<(), Error>(())
        };
        copy.network.node_data_mut().try_for_each(|node| shake(&mut node.weight))?;
        copy.network.edges_mut().iter_mut().try_for_each(|edge| shake(&mut edge.weight))?;
        copy.signals.iter_mut().try_for_each(|signal| shake(&mut signal.weight))?;
        Ok(copy)
    }

    /// The weight is maximised.
    pub fn sense(&self) -> Sense {
        Sense::Maximise
    }

    /// The graph with its weights and costs. The scores of p-values are among the weights; signals are not.
    pub fn network(&self) -> &Network<Node, Edge> {
        &self.network
    }

    /// Whether edges lead only from source to target.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// The cap on the sum of the nodes' costs.
    pub fn cost_limit(&self) -> Option<f64> {
        self.cost_limit
    }

    /// The number of nodes asked for.
    pub fn cardinality(&self) -> Option<usize> {
        self.cardinality
    }

    /// The root and the terminals, as positions in the network.
    pub fn required(&self) -> impl Iterator<Item = usize> {
        self.root.into_iter().chain(self.terminals.iter().copied())
    }

    /// The cost limit with the tolerance of the definition; infinite if there is none.
    pub(crate) fn most_cost(&self) -> f64 {
        self.cost_limit.map_or(f64::INFINITY, safely_within_limit)
    }
}
