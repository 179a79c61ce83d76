//! A shrinking copy of a problem that remembers how to turn its trees back into the original's.

mod bottleneck;
mod degree;
mod extension;
mod links;
mod regions;
mod survey;
mod walk;

pub use bottleneck::rule_out_by_bottlenecks;
pub use extension::{Bypass, Prices, extend};
pub use links::forced_edges;
pub use survey::Survey;
pub use walk::WalkTest;

use robnet_core::graph::Adjacency;

use crate::layout::sweeping_order;
use crate::{NONE, Problem, REQUIRED, Tree};

/// The original's nodes, then its edges, are the *items*. Each node and edge of the reduced problem
/// is one of them, and brings along those that were merged into it.
#[derive(Debug, Clone)]
pub struct Reduction {
    pub problem: Problem,
    /// What every tree of the reduced problem costs on top of its value there.
    pub offset: f64,
    node_item: Vec<u32>,
    edge_item: Vec<u32>,
    /// Pairs of an item and the item that it was merged into, in order of time.
    merges: Vec<(u32, u32)>,
    original_nodes: usize,
    items: usize,
}

impl Reduction {
    pub fn new(problem: &Problem) -> Self {
        let (nodes, items) = (problem.node_count(), problem.node_count() + problem.ends.len());
        Self {
            problem: problem.clone(),
            offset: 0.0,
            node_item: (0..nodes as u32).collect(),
            edge_item: (nodes as u32..items as u32).collect(),
            merges: Vec::new(),
            original_nodes: nodes,
            items,
        }
    }

    /// A measure of the work that the reduced problem takes.
    pub fn size(&self) -> usize {
        self.problem.node_count() + self.problem.ends.len()
    }

    /// Which nodes of the original make up `tree`.
    pub fn original_nodes(&self, tree: &Tree) -> Vec<bool> {
        let nodes = tree.nodes.iter().map(|&node| self.node_item[node as usize]);
        self.unfold(nodes.chain(tree.edges.iter().map(|&edge| self.edge_item[edge as usize])), self.merges.len())
    }

    /// The original nodes that `items` stood for after the first `merges` merges.
    fn unfold(&self, items: impl IntoIterator<Item = u32>, merges: usize) -> Vec<bool> {
        let mut inside = vec![false; self.items];
        items.into_iter().for_each(|item| inside[item as usize] = true);
        for &(item, owner) in self.merges[..merges].iter().rev() {
            inside[item as usize] |= inside[owner as usize];
        }
        inside.truncate(self.original_nodes);
        inside
    }

    /// Which nodes of the reduced problem are among the original's that are `inside`.
    pub fn reduced_nodes(&self, inside: &[bool]) -> Vec<bool> {
        self.node_item.iter().map(|&item| inside[item as usize]).collect()
    }

    /// The edges of the reduced problem whose ends are among the original's nodes that are `inside`.
    pub fn edges_among(&self, inside: &[bool]) -> impl Iterator<Item = u32> {
        let is_in = |&node: &u32| inside[self.node_item[node as usize] as usize];
        (0..).zip(&self.problem.ends).filter(move |(_, ends)| ends.iter().all(is_in)).map(|(edge, _)| edge)
    }

    /// Deletes the edges that are not to `keep`.
    pub fn retain_edges(&mut self, keep: &[bool]) {
        retain(&mut self.problem.ends, keep);
        retain(&mut self.problem.costs, keep);
        retain(&mut self.edge_item, keep);
    }

    /// Replaces each of the nodes by edges that pass it, and then deletes the other edges that are not to `keep`.
    pub fn bypass(&mut self, bypasses: &[Bypass], mut keep: Vec<bool>) {
        let mut is_bypassed = vec![false; self.problem.node_count()];
        for &Bypass { node, ref pairs } in bypasses {
            is_bypassed[node as usize] = true;
            for pair in pairs.iter().map(|pair| pair.map(|edge| edge as usize)) {
                let Problem { ends, costs, prizes, .. } = &mut self.problem;
                ends.push(pair.map(|edge| ends[edge][0] ^ ends[edge][1] ^ node));
                costs.push(costs[pair[0]] + (costs[pair[1]] - prizes[node as usize]));
                self.edge_item.push(self.items as u32);
                let parts = [self.node_item[node as usize], self.edge_item[pair[0]], self.edge_item[pair[1]]];
                self.merges.extend(parts.map(|part| (part, self.items as u32)));
                self.items += 1;
            }
        }
        keep.resize(self.problem.ends.len(), true);
        for (keep, ends) in keep.iter_mut().zip(&self.problem.ends) {
            *keep &= ends.iter().all(|&end| !is_bypassed[end as usize]);
        }
        self.retain_edges(&keep);
    }

    /// Puts `node` into every tree.
    pub fn require_node(&mut self, node: u32) {
        self.offset += (-std::mem::replace(&mut self.problem.prizes[node as usize], REQUIRED)).max(0.0);
    }

    /// Pays for `edge` in advance, so that [`simplify`](Self::simplify) contracts it.
    pub fn require_edge(&mut self, edge: u32) {
        self.offset += std::mem::take(&mut self.problem.costs[edge as usize]);
        self.problem.ends[edge as usize].into_iter().for_each(|end| self.require_node(end));
    }

    /// Deletes `node`, whose prize is then lost, with its edges.
    pub fn remove_node(&mut self, node: u32) {
        self.offset += self.problem.prizes[node as usize].max(0.0);
        let keep_edges: Vec<bool> = self.problem.ends.iter().map(|ends| !ends.contains(&node)).collect();
        self.retain_edges(&keep_edges);
        self.retain_nodes(&(0..self.problem.node_count() as u32).map(|other| other != node).collect::<Vec<_>>());
    }

    /// Renumbers nodes and edges so that near ones have near numbers, whatever the input's order.
    pub fn arrange_by_place(&mut self) {
        let problem = &mut self.problem;
        let nodes = sweeping_order(&Adjacency::undirected(problem.node_count(), &problem.ends), 0);
        let mut number = vec![NONE; nodes.len()];
        nodes.iter().zip(0..).for_each(|(&node, at)| number[node as usize] = at);
        problem.ends.iter_mut().for_each(|ends| *ends = ends.map(|end| number[end as usize]));
        let mut edges: Vec<(u32, u32)> = problem.ends.iter().map(|&[a, b]| a.min(b)).zip(0..).collect();
        edges.sort_unstable();
        let edges: Vec<u32> = edges.into_iter().map(|(_, edge)| edge).collect();
        problem.prizes = picked(&problem.prizes, &nodes);
        *problem = problem.on_edges(&edges);
        self.node_item = picked(&self.node_item, &nodes);
        self.edge_item = picked(&self.edge_item, &edges);
    }

    /// Deletes nodes that no edge touches, and renumbers the rest.
    fn retain_nodes(&mut self, keep: &[bool]) {
        let mut numbers = 0..;
        let renumbered: Vec<u32> =
            keep.iter().map(|&keep| if keep { numbers.next().unwrap_or(NONE) } else { NONE }).collect();
        self.problem.ends.iter_mut().for_each(|ends| *ends = ends.map(|end| renumbered[end as usize]));
        retain(&mut self.problem.prizes, keep);
        retain(&mut self.node_item, keep);
    }
}

fn retain<T>(values: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    values.retain(|_| keep.next() == Some(&true));
}

fn picked<T: Copy>(values: &[T], places: &[u32]) -> Vec<T> {
    places.iter().map(|&place| values[place as usize]).collect()
}
