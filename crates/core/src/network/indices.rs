//! Networks from `petgraph` graphs, and the names by which users refer to edges.

use std::collections::HashMap;

use petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeReferences, NodeRef};

use super::{EdgeRecord, Network, NodeId, NodeRecord};
use crate::Error;

/// A reference to a `petgraph` `Graph` or `StableGraph` with indices of type `Ix`.
pub trait IndexedGraph<Ix>:
    IntoNodeReferences<NodeId = NodeIndex<Ix>, EdgeId = EdgeIndex<Ix>> + IntoEdgeReferences
{
}

impl<Ix, G> IndexedGraph<Ix> for G where
    G: IntoNodeReferences<NodeId = NodeIndex<Ix>, EdgeId = EdgeIndex<Ix>> + IntoEdgeReferences
{
}

impl<N, E> Network<N, E> {
    /// Builds a network from a `Graph` or a `StableGraph`. Ids are the node indices.
    ///
    /// Edges are numbered in the graph's order. Where removals have left gaps, their indices become
    /// their ids; [`edge_index`](Self::edge_index) gives them back either way.
    pub fn from_petgraph<G: IndexedGraph<Ix>, Ix: IndexType>(
        graph: G,
        mut node: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> N,
        mut edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> E,
    ) -> Result<Self, Error> {
        let has_gaps = graph.edge_references().enumerate().any(|(position, edge)| edge.id().index() != position);
        let nodes = graph.node_references().map(|it| NodeRecord::new(it.id(), node(it.id(), it.weight())));
        let edges = graph.edge_references().map(|it| EdgeRecord {
            id: has_gaps.then(|| it.id().index().into()),
            ..EdgeRecord::new(it.source(), it.target(), edge(it.id(), it.weight()))
        });
        Self::with_listed_nodes(nodes, edges)
    }

    /// The `petgraph` index of edge number `edge`, in the graph that this network was built from.
    pub fn edge_index<Ix: IndexType>(&self, edge: usize) -> EdgeIndex<Ix> {
        let index = self.edge_id(edge).and_then(NodeId::index::<usize>);
        EdgeIndex::new(index.map_or(edge, NodeIndex::index))
    }

    /// The id of edge number `edge`, if it has one.
    pub fn edge_id(&self, edge: usize) -> Option<&NodeId> {
        self.edge_ids.get(edge)?.as_ref()
    }

    /// How a list names edge number `edge`: by its id, or else by that number.
    pub fn edge_reference(&self, edge: usize) -> NodeId {
        self.edge_id(edge).cloned().unwrap_or_else(|| edge.into())
    }

    /// The numbers of the edges that the list `key` names; see [`find_listed`].
    pub fn find_edges(
        &self,
        names: impl IntoIterator<Item = impl Into<NodeId>>,
        key: &str,
    ) -> Result<Vec<usize>, Error> {
        find_listed(names, self.ends.len(), |edge| self.edge_id(edge), "edge", key)
    }
}

/// The positions of the `names` in the list `key`, among `count` things of one `kind`. A thing is
/// named by its id, or by its position if it has none. A name that fits none or several is an error.
pub fn find_listed<'a>(
    names: impl IntoIterator<Item = impl Into<NodeId>>,
    count: usize,
    id_of: impl Fn(usize) -> Option<&'a NodeId>,
    kind: &str,
    key: &str,
) -> Result<Vec<usize>, Error> {
    let names: Vec<NodeId> = names.into_iter().map(Into::into).collect();
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let mut fitting: HashMap<&NodeId, Vec<usize>> = names.iter().map(|name| (name, Vec::new())).collect();
    for position in 0..count {
        let number = position.into();
        if let Some(positions) = fitting.get_mut(id_of(position).unwrap_or(&number)) {
            positions.push(position);
        }
    }
    let find = |(index, name): (usize, &NodeId)| {
        let message = match fitting[name][..] {
            [position] => return Ok(position),
            [first, second, ..] => format!("`{name}` names both {kind} {first} and {kind} {second}"),
            [] if (0..count).any(|position| id_of(position).is_some()) => format!("no {kind} has the id `{name}`"),
            [] => format!("there is no {kind} `{name}`; the {count} {kind}s have no ids, and count from 0"),
        };
        Err(Error::invalid(format_args!("{key}[{index}]"), message))
    };
    names.iter().enumerate().map(find).collect()
}

#[cfg(test)]
mod tests {
    use petgraph::stable_graph::StableUnGraph;

    use super::*;

    #[test]
    fn a_stable_graph_keeps_its_indices_across_gaps() {
        let mut graph = StableUnGraph::<(), f64>::from_edges([(0, 1, 1.0), (1, 2, 2.0), (2, 3, 3.0)]);
        graph.remove_node(0.into());
        let network = Network::from_petgraph(&graph, |_, ()| (), |_, &cost| cost).unwrap();
        assert_eq!((network.edges(), network.id(0)), (&[2.0, 3.0][..], &1.into()));
        assert_eq!(graph[network.edge_index::<u32>(1)], 3.0);
        assert_eq!(network.find_edges([2], "required_edges"), Ok(vec![1]));
    }

    #[test]
    fn edges_go_by_id_or_else_by_position() {
        let named = |id: &str| EdgeRecord::new(0, 1, ()).with_id(id);
        let network =
            Network::<(), ()>::new([], [named("a"), EdgeRecord::new(0, 1, ()), named("b"), named("b")]).unwrap();
        assert_eq!(network.find_edges([NodeId::from(1), "a".into()], "k"), Ok(vec![1, 0]));
        assert_eq!(network.find_edges([0], "k").unwrap_err().to_string(), "k[0]: no edge has the id `0`");
        assert_eq!(network.find_edges(["b"], "k").unwrap_err().to_string(), "k[0]: `b` names both edge 2 and edge 3");
        assert_eq!(network.edge_records()[2], named("b"));
    }
}
