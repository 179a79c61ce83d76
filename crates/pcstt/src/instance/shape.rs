//! The conditions on a solution: what it must and must not hold, and how its trees grow.

use robnet_core::{Error, NodeId, check};

use super::Instance;

/// Nodes and edges are positions in the network.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shape {
    pub root: Option<usize>,
    pub terminals: Vec<usize>,
    pub directed: bool,
    pub tree_cost: Option<f64>,
    pub trees: Option<usize>,
    pub starts: Option<Vec<usize>>,
    pub excluded: Vec<usize>,
    pub leaves: Vec<usize>,
    pub required_edges: Vec<usize>,
    pub excluded_edges: Vec<usize>,
}

impl Instance {
    /// Requires `root` to be in the tree. With arcs, its tree grows from it.
    pub fn with_root(mut self, root: impl Into<NodeId>) -> Result<Self, Error> {
        self.shape.root = Some(self.network.find(&root.into(), "root")?);
        Ok(self)
    }

    /// Requires all `terminals` to be in the tree.
    pub fn with_terminals(mut self, terminals: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.shape.terminals = self.network.find_all(terminals, "terminals")?;
        Ok(self)
    }

    /// Chooses whether the edges that do not say lead only from source to target.
    pub fn with_directed(mut self, directed: bool) -> Self {
        self.shape.directed = directed;
        self
    }

    /// Asks for a forest, possibly empty, in which each tree costs this much.
    pub fn with_tree_cost(mut self, cost: f64) -> Result<Self, Error> {
        self.shape.tree_cost = Some(check::non_negative(cost, "tree_cost")?);
        Ok(self)
    }

    /// Asks for a forest, possibly empty, of at most this many trees.
    pub fn with_trees(mut self, most: usize) -> Result<Self, Error> {
        self.shape.trees = Some(check::count(most, 1, check::MAX_NODES, "trees")?);
        Ok(self)
    }

    /// Requires every tree to hold one of the `starts` and, with arcs, to grow from it.
    pub fn with_starts(mut self, starts: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        let starts = self.network.find_all(starts, "starts")?;
        if starts.is_empty() {
            return Err(Error::invalid("starts", "the list is empty; leave it out to let a tree start anywhere"));
        }
        self.shape.starts = Some(starts);
        Ok(self)
    }

    /// Forbids these nodes. Their prizes are lost.
    pub fn with_excluded(mut self, nodes: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.shape.excluded = self.network.find_all(nodes, "excluded")?;
        Ok(self)
    }

    /// Lets a tree reach these nodes, but not go on from them. That does not hold for the root.
    pub fn with_leaves(mut self, nodes: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.shape.leaves = self.network.find_all(nodes, "leaves")?;
        Ok(self)
    }

    /// Requires these edges, named by id or else by position, to be used and paid for.
    pub fn with_required_edges(mut self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.shape.required_edges = self.network.find_edges(edges, "required_edges")?;
        Ok(self)
    }

    /// Forbids these edges, named by id or else by position.
    pub fn with_excluded_edges(mut self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.shape.excluded_edges = self.network.find_edges(edges, "excluded_edges")?;
        Ok(self)
    }

    /// Whether a solution may have any number of trees but one.
    pub fn is_forest(&self) -> bool {
        self.shape.tree_cost.is_some() || self.shape.trees.is_some()
    }

    /// What each tree of a forest costs.
    pub fn tree_cost(&self) -> Option<f64> {
        self.shape.tree_cost
    }

    /// The most trees of a forest.
    pub fn trees(&self) -> Option<usize> {
        self.shape.trees
    }

    /// Whether the edge at this position leads only from its source to its target.
    pub fn is_directed_edge(&self, edge: usize) -> bool {
        self.network.edges().get(edge).is_some_and(|edge| edge.directed.unwrap_or(self.shape.directed))
    }

    /// Whether any edge is an arc.
    pub fn has_arcs(&self) -> bool {
        (0..self.network.edges().len()).any(|edge| self.is_directed_edge(edge))
    }

    /// For each node, whether it is `listed`.
    pub(crate) fn node_flags(&self, listed: &[usize]) -> Vec<bool> {
        let mut flags = vec![false; self.network.nodes().len()];
        listed.iter().for_each(|&node| flags[node] = true);
        flags
    }

    /// For each node, whether no tree may go on from it.
    pub(crate) fn dead_ends(&self) -> Vec<bool> {
        let mut flags = self.node_flags(&self.shape.leaves);
        self.shape.root.into_iter().for_each(|root| flags[root] = false);
        flags
    }

    /// For each node, whether a tree may start at it.
    pub(crate) fn start_flags(&self) -> Vec<bool> {
        let anywhere = || vec![true; self.network.nodes().len()];
        self.shape.starts.as_ref().map_or_else(anywhere, |starts| self.node_flags(starts))
    }

    /// An edge as a message names it.
    pub(crate) fn edge_name(&self, edge: usize) -> String {
        let [source, target] = self.network.ends()[edge].map(|end| self.network.id(end as usize));
        format!("edge {} (`{source}` – `{target}`)", self.network.edge_reference(edge))
    }
}
