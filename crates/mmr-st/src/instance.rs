//! The validated data of a problem.

use robnet_core::json::Envelope;
use robnet_core::network::{EdgeRecord, IndexedGraph, Network, NodeRecord};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex, UnGraph};
use robnet_core::{Error, NodeId, Sense, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::File;

/// A node carries no data in this problem.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Node {}

/// The interval in which the cost of an edge lies. Its ends may be negative.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Edge {
    /// The lowest cost.
    pub lower: f64,
    /// The highest cost.
    pub upper: f64,
}

impl Edge {
    /// An edge that costs from `lower` to `upper`.
    pub fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }
}

/// An undirected multigraph with an interval of costs for each edge. Loops and parallel edges are fine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) network: Network<Node, Edge>,
    pub(crate) required: Vec<usize>,
    pub(crate) excluded: Vec<usize>,
}

impl Instance {
    /// An instance from plain values. Its nodes are the ends of the `edges`.
    pub fn new<I: Into<NodeId>>(edges: impl IntoIterator<Item = (I, I, Edge)>) -> Result<Self, Error> {
        Self::with_nodes([], edges)
    }

    /// An instance whose nodes are `nodes` and the ends of the `edges`.
    pub fn with_nodes<I: Into<NodeId>>(
        nodes: impl IntoIterator<Item = I>,
        edges: impl IntoIterator<Item = (I, I, Edge)>,
    ) -> Result<Self, Error> {
        Self::from_network(Network::new(
            nodes.into_iter().map(|id| NodeRecord::new(id, Node {})),
            edges.into_iter().map(|(source, target, edge)| EdgeRecord::new(source, target, edge)),
        )?)
    }

    /// An instance from a `petgraph` graph. Solutions then hold its edge indices.
    pub fn from_graph<N, E, Ix: IndexType>(
        graph: &UnGraph<N, E, Ix>,
        edge: impl FnMut(EdgeIndex<Ix>, &E) -> Edge,
    ) -> Result<Self, Error> {
        Self::from_network(Network::from_graph(graph, |_, _| Node {}, edge)?)
    }

    /// An instance from a `Graph` or a `StableGraph`, to which [`Solution::edge_indices`](crate::Solution::edge_indices)
    /// leads back.
    pub fn from_petgraph<G: IndexedGraph<Ix>, Ix: IndexType>(
        graph: G,
        node: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> Node,
        edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Edge,
    ) -> Result<Self, Error> {
        Self::from_network(Network::from_petgraph(graph, node, edge)?)
    }

    pub(crate) fn from_network(mut network: Network<Node, Edge>) -> Result<Self, Error> {
        if network.nodes().is_empty() {
            return Err(Error::invalid("nodes", "the graph has no node"));
        }
        for (index, edge) in network.edges_mut().iter_mut().enumerate() {
            edge.lower = check::finite(edge.lower, format_args!("edges[{index}].lower"))?;
            edge.upper = check::finite(edge.upper, format_args!("edges[{index}].upper"))?;
            if edge.lower > edge.upper {
                let message = format!("lower {} is above upper {}", edge.lower, edge.upper);
                return Err(Error::invalid(format_args!("edges[{index}]"), message));
            }
        }
        Ok(Self { name: None, network, required: Vec::new(), excluded: Vec::new() })
    }

    /// Sets the edges that the tree and its rival must have, each by its id or, if it has none, its position.
    pub fn with_required_edges(self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { required: self.network.find_edges(edges, "required_edges")?, ..self })
    }

    /// Sets the edges that neither may use, likewise.
    pub fn with_excluded_edges(self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { excluded: self.network.find_edges(edges, "excluded_edges")?, ..self })
    }

    /// The positions of the required edges.
    pub fn required_edges(&self) -> &[usize] {
        &self.required
    }

    /// The positions of the excluded edges.
    pub fn excluded_edges(&self) -> &[usize] {
        &self.excluded
    }

    /// The regret is minimised.
    pub fn sense(&self) -> Sense {
        Sense::Minimise
    }

    /// The name given in the file, if any.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The graph and its intervals.
    pub fn network(&self) -> &Network<Node, Edge> {
        &self.network
    }
}
