//! The validated data of a problem.

use robnet_core::json::{Envelope, is_default};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::petgraph::EdgeType;
use robnet_core::petgraph::graph::{EdgeIndex, Graph, IndexType, NodeIndex};
use robnet_core::{Error, NodeId, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::File;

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

    /// The graph with its weights and costs.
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

    pub(crate) fn node(&self, node: u32) -> Node {
        self.network.nodes()[node as usize].data
    }

    /// The cost limit with the tolerance of the definition; infinite if there is none.
    pub(crate) fn most_cost(&self) -> f64 {
        self.cost_limit.map_or(f64::INFINITY, |limit| limit + 0.999e-9 * limit.max(1.0))
    }

    /// Whether an edge between two nodes has a positive weight.
    pub(crate) fn has_rewarding_edges(&self) -> bool {
        self.network.ends().iter().zip(self.network.edges()).any(|([a, b], edge)| a != b && edge.weight > 0.0)
    }
}
