//! The validated data of a problem.

use robnet_core::json::Envelope;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, UnGraph};
use robnet_core::{Error, NodeId, check};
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
        Ok(Self { name: None, network })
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
