//! A graph together with the names and data that the user gave its nodes and edges.

mod edge_list;
mod id;
mod indices;
mod positions;

use std::fmt::Display;

use petgraph::EdgeType;
use petgraph::graph::{EdgeIndex, Graph, IndexType, NodeIndex};
use serde::Serialize;

pub use self::edge_list::EdgeList;
pub use self::id::NodeId;
pub use self::indices::{IndexedGraph, find_listed};
use self::positions::Positions;
use crate::{Error, check};

/// A node as listed in an instance: the keys that every node may have, and the problem's `data`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NodeRecord<N> {
    /// The user's name for the node.
    pub id: NodeId,
    /// The problem's own keys.
    #[serde(flatten)]
    pub data: N,
    /// The horizontal coordinate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// The vertical coordinate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
    /// A name to show in place of the id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<Box<str>>,
}

impl<N> NodeRecord<N> {
    /// A node with no position and no label.
    pub fn new(id: impl Into<NodeId>, data: N) -> Self {
        Self { id: id.into(), data, x: None, y: None, label: None }
    }

    /// This node, placed at `(x, y)`.
    pub fn at(self, x: f64, y: f64) -> Self {
        Self { x: Some(x), y: Some(y), ..self }
    }

    /// This node with its data converted.
    pub fn map<T>(self, convert: impl FnOnce(N) -> T) -> NodeRecord<T> {
        NodeRecord { id: self.id, data: convert(self.data), x: self.x, y: self.y, label: self.label }
    }

    /// The label, or else the id.
    pub fn display_name(&self) -> String {
        self.label.as_deref().map_or_else(|| self.id.to_string(), str::to_owned)
    }
}

/// An edge as listed in an instance: its ends and the problem's `data`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EdgeRecord<E> {
    /// One end; the tail of an arc.
    pub source: NodeId,
    /// The other end; the head of an arc.
    pub target: NodeId,
    /// The user's name for the edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<NodeId>,
    /// The problem's own keys.
    #[serde(flatten)]
    pub data: E,
}

impl<E> EdgeRecord<E> {
    /// An edge from `source` to `target`.
    pub fn new(source: impl Into<NodeId>, target: impl Into<NodeId>, data: E) -> Self {
        Self { source: source.into(), target: target.into(), id: None, data }
    }

    /// This edge with its data converted.
    pub fn map<T>(self, convert: impl FnOnce(E) -> T) -> EdgeRecord<T> {
        EdgeRecord { source: self.source, target: self.target, id: self.id, data: convert(self.data) }
    }

    /// This edge, called `id`.
    pub fn with_id(self, id: impl Into<NodeId>) -> Self {
        Self { id: Some(id.into()), ..self }
    }
}

/// A multigraph whose nodes have distinct ids, with node data `N` and edge data `E`.
///
/// Nodes and edges are numbered from 0 in the order given. Loops and parallel edges are kept.
#[derive(Debug, Clone, PartialEq)]
pub struct Network<N, E> {
    nodes: Vec<NodeRecord<N>>,
    ends: Vec<[u32; 2]>,
    edges: Vec<E>,
    /// As far as the last edge that has an id.
    edge_ids: Vec<Option<NodeId>>,
    positions: Positions,
}

impl<N, E> Network<N, E> {
    /// Builds a network in which an edge end that is not listed becomes a node with default data.
    pub fn new(
        nodes: impl IntoIterator<Item = NodeRecord<N>>,
        edges: impl IntoIterator<Item = EdgeRecord<E>>,
    ) -> Result<Self, Error>
    where
        N: Default,
    {
        Self::build(nodes, edges, || Some(N::default()))
    }

    /// Builds a network in which every edge end must be listed.
    pub fn with_listed_nodes(
        nodes: impl IntoIterator<Item = NodeRecord<N>>,
        edges: impl IntoIterator<Item = EdgeRecord<E>>,
    ) -> Result<Self, Error> {
        Self::build(nodes, edges, || None)
    }

    /// Builds a network from a `petgraph` graph. Ids are the node indices, and edges keep theirs.
    pub fn from_graph<V, W, Ty: EdgeType, Ix: IndexType>(
        graph: &Graph<V, W, Ty, Ix>,
        node: impl FnMut(NodeIndex<Ix>, &V) -> N,
        edge: impl FnMut(EdgeIndex<Ix>, &W) -> E,
    ) -> Result<Self, Error> {
        Self::from_petgraph(graph, node, edge)
    }

    /// [`Network::new`] for the edges of a file.
    #[doc(hidden)]
    pub fn from_lists(nodes: impl IntoIterator<Item = NodeRecord<N>>, edges: EdgeList<E>) -> Result<Self, Error>
    where
        N: Default,
    {
        Self::assemble(nodes, edges, || Some(N::default()))
    }

    fn build(
        nodes: impl IntoIterator<Item = NodeRecord<N>>,
        edges: impl IntoIterator<Item = EdgeRecord<E>>,
        unlisted: impl Fn() -> Option<N>,
    ) -> Result<Self, Error> {
        // Generators draw as they are read, so the order is part of what a seed means.
        let nodes: Vec<_> = nodes.into_iter().take(check::MAX_NODES + 1).collect();
        let edges = edges.into_iter();
        let expected = edges.size_hint().0;
        Self::assemble(nodes, EdgeList::gather(edges, expected)?, unlisted)
    }

    fn assemble(
        nodes: impl IntoIterator<Item = NodeRecord<N>>,
        EdgeList { names, ends, data, ids }: EdgeList<E>,
        unlisted: impl Fn() -> Option<N>,
    ) -> Result<Self, Error> {
        let nodes = nodes.into_iter();
        let node_count = nodes.size_hint().0.clamp(names.len(), check::MAX_NODES);
        let positions = Positions::new(node_count + ends.len());
        let mut network = Self { nodes: Vec::with_capacity(node_count), ends, edges: data, edge_ids: ids, positions };
        for node in nodes {
            network.add_node(node)?;
        }
        let mut numbers = Vec::with_capacity(names.len());
        for (at, id) in names.into_iter().enumerate() {
            numbers.push(match network.position(&id) {
                Some(node) => node as u32,
                None => match unlisted().filter(|_| network.twin(&id).is_none()) {
                    Some(data) => network.add_node(NodeRecord::new(id, data))?,
                    None => return Err(network.not_a_node(&id, EdgeList::<E>::first_mention(&network.ends, at))),
                },
            });
        }
        network.ends.as_flattened_mut().iter_mut().for_each(|end| *end = numbers[*end as usize]);
        Ok(network)
    }

    fn add_node(&mut self, node: NodeRecord<N>) -> Result<u32, Error> {
        let index = self.nodes.len();
        check::count(index + 1, 0, check::MAX_NODES, "number of nodes")?;
        for (key, coordinate) in [("x", node.x), ("y", node.y)] {
            check::finite(coordinate.unwrap_or(0.0), format_args!("nodes[{index}].{key}"))?;
        }
        if let Some(first) = self.position(&node.id) {
            let message = format!("`{}` is already the id of nodes[{first}]", node.id);
            return Err(Error::invalid(format_args!("nodes[{index}].id"), message));
        }
        self.positions.insert(&node.id, index as u32);
        self.nodes.push(node);
        Ok(index as u32)
    }

    /// The node whose id is spelt like `id`, but as a number where `id` is text or the reverse.
    /// Meeting both is nearly always a slip that would silently split a node in two.
    fn twin(&self, id: &NodeId) -> Option<usize> {
        match id {
            NodeId::Number(number) => self.positions.has_text.then(|| self.position(&number.to_string().into()))?,
            NodeId::Text(text) => {
                let number = text.parse::<i64>().ok().filter(|number| number.to_string() == **text)?;
                self.position(&number.into())
            }
        }
    }

    /// The number of the node called `id`.
    pub fn position(&self, id: &NodeId) -> Option<usize> {
        self.positions.get(id)
    }

    /// The number of the node called `id`, or an error at `place`.
    pub fn find(&self, id: &NodeId, place: impl Display) -> Result<usize, Error> {
        self.position(id).ok_or_else(|| self.not_a_node(id, place))
    }

    fn not_a_node(&self, id: &NodeId, place: impl Display) -> Error {
        let hint = match (self.twin(id), id) {
            (None, _) => String::new(),
            (Some(_), NodeId::Number(_)) => format!(" (there is a node with the text id \"{id}\")"),
            (Some(_), NodeId::Text(_)) => format!(" (there is a node with the number {id} as id)"),
        };
        Error::invalid(place, format_args!("`{id}` is not a node{hint}"))
    }

    /// The numbers of the nodes called `ids`, or an error at an index of the list `key`.
    pub fn find_all(&self, ids: impl IntoIterator<Item = impl Into<NodeId>>, key: &str) -> Result<Vec<usize>, Error> {
        ids.into_iter().enumerate().map(|(index, id)| self.find(&id.into(), format_args!("{key}[{index}]"))).collect()
    }

    /// For checking a solution: which nodes are among `ids`. Fails on an unknown or repeated id.
    pub fn select(&self, ids: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Vec<bool>, Error> {
        let mut selected = vec![false; self.nodes.len()];
        for id in ids.into_iter().map(Into::into) {
            let node = self.position(&id).ok_or_else(|| Error::InfeasibleSolution(format!("`{id}` is not a node")))?;
            if std::mem::replace(&mut selected[node], true) {
                return Err(Error::InfeasibleSolution(format!("node `{id}` is listed twice")));
            }
        }
        Ok(selected)
    }

    /// For checking a solution: the ends of `edge`. Fails unless it exists and both are `selected`.
    pub fn ends_within(&self, edge: usize, selected: &[bool]) -> Result<[u32; 2], Error> {
        let ends = *self.ends.get(edge).ok_or_else(|| Error::InfeasibleSolution(format!("there is no edge {edge}")))?;
        match ends.into_iter().find(|&end| !selected[end as usize]) {
            Some(end) => Err(Error::InfeasibleSolution(format!(
                "edge {edge} ends at `{}`, which is not listed",
                self.id(end as usize)
            ))),
            None => Ok(ends),
        }
    }

    /// The nodes: those listed, then the other edge ends in order of appearance.
    pub fn nodes(&self) -> &[NodeRecord<N>] {
        &self.nodes
    }

    /// The id of node number `node`.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn id(&self, node: usize) -> &NodeId {
        &self.nodes[node].id
    }

    /// The source and target of every edge, as node numbers.
    pub fn ends(&self) -> &[[u32; 2]] {
        &self.ends
    }

    /// The data of every edge.
    pub fn edges(&self) -> &[E] {
        &self.edges
    }

    /// The data of every node, for changing it.
    pub fn node_data_mut(&mut self) -> impl Iterator<Item = &mut N> {
        self.nodes.iter_mut().map(|node| &mut node.data)
    }

    /// The data of every edge, for changing it.
    pub fn edges_mut(&mut self) -> &mut [E] {
        &mut self.edges
    }

    /// The edges as records, for writing an instance.
    pub fn edge_records(&self) -> Vec<EdgeRecord<E>>
    where
        E: Clone,
    {
        let record = |(edge, (&[source, target], data)): (usize, (&[u32; 2], &E))| EdgeRecord {
            id: self.edge_id(edge).cloned(),
            ..EdgeRecord::new(self.id(source as usize), self.id(target as usize), data.clone())
        };
        self.ends.iter().zip(&self.edges).enumerate().map(record).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unlisted_ends_follow_the_listed_nodes() {
        let network = Network::new([NodeRecord::new("b", 7)], [EdgeRecord::new("a", "b", ())]).unwrap();
        assert_eq!(network.nodes(), [NodeRecord::new("b", 7), NodeRecord::new("a", 0)]);
        assert_eq!(network.ends(), [[1, 0]]);
    }

    #[test]
    fn mistakes_in_ids_are_named() {
        let message = |nodes: Vec<NodeRecord<()>>, edges: Vec<EdgeRecord<()>>| {
            Network::new(nodes, edges).unwrap_err().to_string()
        };
        assert_eq!(
            message(vec![NodeRecord::new(1, ()), NodeRecord::new(1, ())], vec![]),
            "nodes[1].id: `1` is already the id of nodes[0]"
        );
        assert_eq!(
            message(vec![NodeRecord::new(1, ())], vec![EdgeRecord::new("1", 2, ())]),
            "edges[0].source: `1` is not a node (there is a node with the number 1 as id)"
        );
    }

    #[test]
    fn a_petgraph_graph_keeps_its_indices() {
        let graph = petgraph::graph::UnGraph::<(), f64>::from_edges([(2, 0, 1.5), (1, 2, 2.5)]);
        let network = Network::from_graph(&graph, |_, ()| (), |_, &cost| cost).unwrap();
        assert_eq!((network.ends(), network.edges()), (&[[2, 0], [1, 2]][..], &[1.5, 2.5][..]));
        assert_eq!(network.id(2).index(), Some(NodeIndex::<u32>::new(2)));
    }

    #[test]
    fn ids_are_found_whether_or_not_they_count_up() {
        let build = |ids: &[i64]| Network::<(), ()>::new(ids.iter().map(|&id| NodeRecord::new(id, ())), []);
        for ids in [&[-1, 0, 1, 5, 2, 6][..], &[i64::MAX - 1, i64::MAX], &[i64::MAX, 0, 1], &[3, 2, 4]] {
            let network = build(ids).unwrap();
            assert!(ids.iter().enumerate().all(|(at, &id)| network.position(&id.into()) == Some(at)), "{ids:?}");
            assert_eq!(network.position(&7.into()), None);
            assert!(ids.iter().all(|&again| build(&[ids, &[again]].concat()).is_err()), "{ids:?}");
        }
    }
}
