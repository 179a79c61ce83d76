//! Turns trees of the plain problem into solutions of the instance, and back.

use robnet_core::Error;
use robnet_core::graph::Adjacency;
use robnet_steiner::restriction::flags;

use super::{ADDED, Plain};
use crate::incumbent::Candidate;
use crate::{Instance, Solution};

impl Plain {
    /// The instance's edge behind `edge`, if there is one.
    pub fn origin(&self, edge: u32) -> Option<u32> {
        Some(self.origins[edge as usize]).filter(|&origin| origin != ADDED)
    }

    fn is_required_edge(&self, edge: u32) -> bool {
        self.required_edges.binary_search(&self.origins[edge as usize]).is_ok()
    }

    /// The solution on the nodes of `tree`, which is no dearer, with its objective.
    pub fn solution(&self, instance: &Instance, tree: &Candidate) -> Result<(Solution, f64), Error> {
        let edges = match self.required_edges.is_empty() {
            true => tree.edges.clone(),
            false => self.spanned(tree.nodes[0], tree.edges.iter().copied()).edges,
        };
        let nodes = tree.nodes.iter().map(|&node| node as usize).filter(|&node| node < self.is_allowed.len());
        let edges = edges.into_iter().filter_map(|edge| self.origin(edge)).map(|edge| edge as usize);
        Solution::priced(instance, nodes.map(|node| instance.network().id(node)), edges)
    }

    /// The tree of a feasible `solution`, whose roots are filled in.
    pub fn tree(&self, instance: &Instance, solution: &Solution) -> Option<Candidate> {
        let roots = solution.roots.iter().filter_map(|id| instance.network().position(id)).map(|root| root as u32);
        let is_root = flags(self.nodes.len(), roots.clone());
        let is_listed = flags(instance.network().edges().len(), solution.edges.iter().map(|&edge| edge as u32));
        let is_used = |&edge: &u32| match self.origin(edge) {
            Some(origin) => is_listed[origin as usize],
            None => !self.is_spoke(edge) || is_root[self.ends[edge as usize][1] as usize],
        };
        let top = self.hub.or(self.source).or(roots.clone().next())?;
        let tree = self.spanned(top, (0..self.edges.len() as u32).filter(is_used));
        let inside = flags(self.nodes.len(), tree.nodes.iter().copied());
        self.required.iter().all(|&node| inside[node as usize]).then_some(tree)
    }

    /// What `edges` and the required edges reach, with the required edges in. Since they are free, a search may
    /// have used others of no cost in their place.
    fn spanned(&self, top: u32, edges: impl Iterator<Item = u32> + Clone) -> Candidate {
        let required = (0..self.edges.len() as u32).filter(|&edge| self.is_required_edge(edge));
        let graph = Adjacency::from_steps(self.nodes.len(), self.steps(required.chain(edges)));
        let (mut tree, mut inside) = (Candidate::default(), vec![false; self.nodes.len()]);
        let (mut urgent, mut later) = (vec![(self.source.or(self.hub).unwrap_or(top), None)], Vec::new());
        while let Some((node, edge)) = urgent.pop().or_else(|| later.pop()) {
            if !std::mem::replace(&mut inside[node as usize], true) {
                tree.nodes.push(node);
                tree.edges.extend(edge);
                for step in graph.from(node as usize) {
                    let list = if self.is_required_edge(step.edge) { &mut urgent } else { &mut later };
                    list.push((step.node, Some(step.edge)));
                }
            }
        }
        tree
    }
}
