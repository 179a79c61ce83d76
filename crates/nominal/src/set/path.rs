//! Simple paths between two nodes.

use robnet_core::graph::{Adjacency, ShortestPaths};

use super::indicator;

/// The simple paths from a source to a target. An undirected edge is one element, whichever way it is crossed.
#[derive(Debug, Clone)]
pub struct Paths {
    ends: Vec<[u32; 2]>,
    directed: bool,
    source: usize,
    target: usize,
    adjacency: Adjacency,
}

impl PartialEq for Paths {
    fn eq(&self, other: &Self) -> bool {
        let shape = |paths: &Self| (paths.node_count(), paths.directed, paths.source, paths.target);
        shape(self) == shape(other) && self.ends == other.ends
    }
}

impl Paths {
    pub(crate) fn new(node_count: usize, ends: Vec<[u32; 2]>, directed: bool, source: usize, target: usize) -> Self {
        let adjacency = if directed { Adjacency::directed } else { Adjacency::undirected }(node_count, &ends);
        Self { ends, directed, source, target, adjacency }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.adjacency.node_count()
    }

    /// The source and target of every edge.
    pub fn ends(&self) -> &[[u32; 2]] {
        &self.ends
    }

    /// Whether edges can be crossed only from their source to their target.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// Where the paths begin.
    pub fn source(&self) -> usize {
        self.source
    }

    /// Where the paths end.
    pub fn target(&self) -> usize {
        self.target
    }

    /// The steps that leave each node.
    pub fn adjacency(&self) -> &Adjacency {
        &self.adjacency
    }

    /// The nodes in an order in which every arc leads forward, if the graph is directed and has no
    /// cycle other than loops.
    pub fn topological_order(&self) -> Option<Vec<usize>> {
        let mut waiting = vec![0u32; self.node_count()];
        let nodes = 0..self.node_count();
        nodes.clone().flat_map(|node| self.adjacency.from(node)).for_each(|step| waiting[step.node as usize] += 1);
        let mut order: Vec<usize> = nodes.filter(|&node| waiting[node] == 0).collect();
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            done += 1;
            for step in self.adjacency.from(node) {
                waiting[step.node as usize] -= 1;
                if waiting[step.node as usize] == 0 {
                    order.push(step.node as usize);
                }
            }
        }
        (order.len() == self.node_count()).then_some(order)
    }

    /// A simple path, in travel order, among the edges of a walk or of a flow with cycles.
    pub fn within(&self, edges: &[usize]) -> Option<Vec<usize>> {
        let usable = indicator(self.ends.len(), edges);
        self.shortest_by(|edge| if usable[edge] { 1.0 } else { f64::INFINITY })
    }

    pub(super) fn shortest(&self, costs: &[f64]) -> Option<Vec<usize>> {
        self.shortest_by(|edge| costs[edge])
    }

    fn shortest_by(&self, length: impl FnMut(usize) -> f64) -> Option<Vec<usize>> {
        let mut search = ShortestPaths::default();
        search.run_until(&self.adjacency, [self.source], length, |node, _| node == self.target)?;
        search.path_to(self.target)
    }

    pub(super) fn in_travel_order(&self, edges: &[usize]) -> Result<Vec<usize>, String> {
        let path = self.within(edges).ok_or("the edges do not lead from the source to the target")?;
        let on_path = indicator(self.ends.len(), &path);
        match edges.iter().find(|&&edge| !on_path[edge]) {
            Some(edge) => Err(format!("the edges are not a simple path: edge {edge} is not needed")),
            None => Ok(path),
        }
    }
}
