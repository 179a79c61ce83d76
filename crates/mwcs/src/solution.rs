//! A connected subgraph, and its weight by the definition. Nothing here is used by the search.

use robnet_core::graph::Adjacency;
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use robnet_core::tolerance::{Sum, within_limit};
use robnet_core::{Error, NodeId, check};
use serde::{Deserialize, Serialize};

use crate::Instance;

/// A set of nodes, the edges that connect them, and a root that reaches them all.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Solution {
    /// The nodes, in the order of the instance.
    pub nodes: Vec<NodeId>,
    /// A spanning tree and the further edges that gain something, as ascending positions in the instance.
    pub edges: Vec<usize>,
    /// The root. A solver always gives one; in an undirected graph any node will do.
    pub root: Option<NodeId>,
    /// The sum of the nodes' costs. It is derived, and may be absent from JSON.
    #[serde(default = "check::unstated")]
    pub cost: f64,
}

impl Solution {
    /// The subgraph with these `nodes` and `edges`. Without a `root` it is the instance's, or else the first node.
    ///
    /// Fails unless the subgraph is connected and meets every condition of the instance.
    pub fn new<I: Into<NodeId>>(
        instance: &Instance,
        nodes: impl IntoIterator<Item = I>,
        edges: impl IntoIterator<Item = usize>,
        root: Option<I>,
    ) -> Result<Self, Error> {
        let network = instance.network();
        let nodes: Vec<NodeId> = nodes.into_iter().map(Into::into).collect();
        let inside = network.select(&nodes)?;
        let prescribed = instance.root.map(|root| network.id(root).clone());
        let root = root.map(Into::into).or(prescribed.clone()).or(nodes.first().cloned());
        let root = root.ok_or_else(|| infeasible("a subgraph needs at least one node".to_owned()))?;
        if let Some(prescribed) = prescribed.filter(|prescribed| *prescribed != root) {
            return Err(infeasible(format!("the root is `{root}`, but must be `{prescribed}`")));
        }
        let mut edges: Vec<usize> = edges.into_iter().collect();
        edges.sort_unstable();
        check_connected(instance, &inside, &edges, &root)?;

        let members = || network.nodes().iter().zip(&inside).filter(|(_, inside)| **inside).map(|(node, _)| node);
        let cost = members().fold(0.0, |sum, node| sum + node.data.cost);
        if let Some(missing) = instance.required().find(|&node| !inside[node]) {
            return Err(infeasible(format!("the terminal `{}` is missing", network.id(missing))));
        }
        if let Some(&node) = instance.excluded.iter().find(|&&node| inside[node]) {
            return Err(infeasible(format!("it holds the excluded node `{}`", network.id(node))));
        }
        if let Some(&edge) = instance.excluded_edges.iter().find(|edge| edges.binary_search(edge).is_ok()) {
            return Err(infeasible(format!("it uses the excluded edge {}", network.edge_reference(edge))));
        }
        if let Some(limit) = instance.cost_limit().filter(|&limit| cost > within_limit(limit)) {
            return Err(infeasible(format!("its cost of {cost} is above the limit of {limit}")));
        }
        if let Some(wanted) = instance.cardinality().filter(|&wanted| wanted != nodes.len()) {
            return Err(infeasible(format!("it has {} nodes, not {wanted}", nodes.len())));
        }
        Ok(Self { nodes: members().map(|node| node.id.clone()).collect(), edges, root: Some(root), cost })
    }

    /// The nodes in the graph that the instance was built [from](Instance::from_petgraph).
    pub fn node_indices<Ix: IndexType>(&self, _: &Instance) -> Vec<NodeIndex<Ix>> {
        self.nodes.iter().filter_map(NodeId::index).collect()
    }

    /// The edges in that graph.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<EdgeIndex<Ix>> {
        self.edges.iter().map(|&edge| instance.network().edge_index(edge)).collect()
    }
}

/// The weight of the subgraph that `solution` lists, from the definition.
///
/// Fails with [`Error::InfeasibleSolution`], naming the node or edge at fault.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let checked = Solution::new(instance, &solution.nodes, solution.edges.iter().copied(), solution.root.as_ref())?;
    let network = instance.network();
    let inside = network.select(&checked.nodes)?;
    let nodes = network.nodes().iter().zip(&inside).filter(|(_, inside)| **inside).map(|(node, _)| node.data.weight);
    let edges = checked.edges.iter().map(|&edge| network.edges()[edge].weight);
    let earned = instance.signals().iter().filter(|signal| {
        signal.nodes.iter().any(|&node| inside[node])
            || signal.edges.iter().any(|edge| checked.edges.binary_search(edge).is_ok())
    });
    Ok(Sum::of(nodes.chain(edges).chain(earned.map(|signal| signal.weight))))
}

/// As [`evaluate`], and also checks the `cost` that `solution` states.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let checked = Solution::new(instance, &solution.nodes, solution.edges.iter().copied(), solution.root.as_ref())?;
    check::stated_if_given("cost", solution.cost, checked.cost)?;
    evaluate(instance, &checked)
}

fn check_connected(instance: &Instance, inside: &[bool], edges: &[usize], root: &NodeId) -> Result<(), Error> {
    let network = instance.network();
    if let Some(pair) = edges.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(infeasible(format!("edge {} is listed twice", pair[0])));
    }
    let ends = edges.iter().map(|&edge| network.ends_within(edge, inside)).collect::<Result<Vec<_>, _>>()?;
    let start = network.position(root).filter(|&root| inside[root]);
    let start = start.ok_or_else(|| infeasible(format!("the root `{root}` is not among the nodes")))?;
    let build = if instance.is_directed() { Adjacency::directed } else { Adjacency::undirected };
    let reached = build(inside.len(), &ends).reachable([start], |_| true);
    match (0..inside.len()).find(|&node| inside[node] && !reached[node]) {
        Some(apart) => Err(infeasible(format!("the root `{root}` does not reach `{}`", network.id(apart)))),
        None => Ok(()),
    }
}

fn infeasible(reason: String) -> Error {
    Error::InfeasibleSolution(reason)
}
