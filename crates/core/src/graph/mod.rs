//! Graph algorithms on flat arrays, with buffers that are reused from call to call.
//!
//! Nodes and edges are numbered from 0, and a graph is a list of edge ends, as
//! [`Network::ends`](crate::network::Network::ends) or [`ends_of`] gives it. Numbers out of range
//! are a fault of the caller and panic.

mod adjacency;
mod blocks;
mod max_flow;
mod near_pairs;
mod shortest_path;
mod spanning_tree;
mod union_find;

use petgraph::EdgeType;
use petgraph::graph::{Graph, IndexType};

pub use adjacency::{Adjacency, Step};
pub use blocks::{Block, blocks};
pub use max_flow::MaxFlow;
pub use near_pairs::near_pairs;
pub use shortest_path::ShortestPaths;
pub use spanning_tree::{greedy_forest, minimum_spanning_forest};
pub use union_find::UnionFind;

/// The source and target of every edge of a `petgraph` graph, in the order of the edge indices.
pub fn ends_of<N, E, Ty: EdgeType, Ix: IndexType>(graph: &Graph<N, E, Ty, Ix>) -> Vec<[u32; 2]> {
    graph.raw_edges().iter().map(|edge| [edge.source().index() as u32, edge.target().index() as u32]).collect()
}
