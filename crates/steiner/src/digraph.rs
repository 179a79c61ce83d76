//! The flat digraph on which bounds are computed.

use std::ops::Range;

use robnet_core::graph::Adjacency;
use robnet_core::lattice::Lattice;

use crate::{NONE, Problem, REQUIRED};

/// A problem as a digraph with non-negative prizes. Arcs are numbered in the order of their heads,
/// so that dual ascent, which walks against them, reads memory in sequence.
#[derive(Debug, Clone)]
pub struct Digraph {
    first_in: Vec<u32>,
    pub tail: Vec<u32>,
    pub head: Vec<u32>,
    /// The edge's cost plus what its head costs.
    pub cost: Vec<f64>,
    /// The problem's edge behind each arc.
    pub edge: Vec<u32>,
    /// The arcs by tail; each step's `edge` is an arc.
    pub out: Adjacency,
    pub prize: Vec<f64>,
    /// Whether a tree may end at the node. Some optimal tree has no other leaves.
    pub leaf: Vec<bool>,
    /// With no root: what each node costs as the root.
    pub root_cost: Vec<f64>,
    pub root: Option<u32>,
    /// What every tree pays besides.
    pub offset: f64,
}

impl Digraph {
    pub fn new(problem: &Problem, root: Option<u32>, offset: f64) -> Self {
        let count = problem.node_count();
        let entering = match problem.directed {
            true => Adjacency::reversed(count, &problem.ends),
            false => Adjacency::undirected(count, &problem.ends),
        };
        let node_cost = |node: u32| (-problem.prizes[node as usize]).max(0.0);
        let mut graph = Self::without_arcs(count, root, offset + root.map_or(0.0, node_cost), 2 * problem.ends.len());
        for node in 0..count as u32 {
            let mut cheapest = f64::INFINITY;
            for step in entering.from(node as usize).iter().filter(|_| Some(node) != root) {
                let cost = problem.costs[step.edge as usize] + node_cost(node);
                cheapest = cheapest.min(cost);
                graph.push_arc(step.node, node, cost, step.edge);
            }
            graph.first_in.push(graph.tail.len() as u32);
            let prize = if Some(node) == root { REQUIRED } else { problem.prizes[node as usize].max(0.0) };
            graph.prize.push(prize);
            graph.leaf.push(Some(node) != root && (prize > cheapest || prize == REQUIRED));
        }
        if root.is_none() {
            graph.root_cost = (0..count as u32).map(node_cost).collect();
        }
        graph.indexed()
    }

    fn without_arcs(nodes: usize, root: Option<u32>, offset: f64, arcs: usize) -> Self {
        let mut first_in = Vec::with_capacity(nodes + 1);
        first_in.push(0);
        Self {
            first_in,
            tail: Vec::with_capacity(arcs),
            head: Vec::with_capacity(arcs),
            cost: Vec::with_capacity(arcs),
            edge: Vec::with_capacity(arcs),
            out: Adjacency::default(),
            prize: Vec::with_capacity(nodes),
            leaf: Vec::with_capacity(nodes),
            root_cost: Vec::new(),
            root,
            offset,
        }
    }

    #[inline]
    fn push_arc(&mut self, tail: u32, head: u32, cost: f64, edge: u32) {
        self.tail.push(tail);
        self.head.push(head);
        self.cost.push(cost);
        self.edge.push(edge);
    }

    fn indexed(mut self) -> Self {
        let arcs = self.tail.iter().zip(&self.head).zip(0..).map(|((&tail, &head), arc)| (tail, head, arc));
        self.out = Adjacency::from_steps(self.node_count(), arcs);
        self
    }

    /// This rooted digraph on the arcs to `keep`, and each old arc's new number or `NONE`.
    /// Nodes keep their numbers; one that can no longer be entered forfeits its prize.
    pub fn restricted(&self, keep: &[bool]) -> (Self, Vec<u32>) {
        let kept = keep.iter().filter(|&&keep| keep).count();
        let mut graph = Self::without_arcs(self.node_count(), self.root, self.offset, kept);
        let mut renumbered = vec![NONE; self.arc_count()];
        for node in 0..self.node_count() {
            for arc in self.entering(node).filter(|&arc| keep[arc]) {
                renumbered[arc] = graph.tail.len() as u32;
                graph.push_arc(self.tail[arc], node as u32, self.cost[arc], self.edge[arc]);
            }
            graph.first_in.push(graph.tail.len() as u32);
            let is_gone = graph.entering(node).is_empty() && Some(node as u32) != self.root;
            graph.offset += if is_gone { self.prize[node] } else { 0.0 };
            graph.prize.push(if is_gone { 0.0 } else { self.prize[node] });
            graph.leaf.push(self.leaf[node] && !is_gone);
        }
        (graph.indexed(), renumbered)
    }

    /// Takes over the costs and prizes of `problem`, which differs in nothing else from the one that this rooted digraph
    /// stems from. What has been ruled out or required stays so.
    pub fn reprice(&mut self, problem: &Problem) {
        let node_cost = |node: u32| (-problem.prizes[node as usize]).max(0.0);
        for (arc, cost) in self.cost.iter_mut().enumerate() {
            *cost = problem.costs[self.edge[arc] as usize] + node_cost(self.head[arc]);
        }
        self.offset = self.root.map_or(0.0, node_cost);
        for node in 0..self.node_count() {
            let prize = problem.prizes[node].max(0.0);
            if self.is_undecided(node) {
                self.prize[node] = prize;
            } else if self.prize[node] != REQUIRED {
                self.offset += prize;
                self.prize[node] = 0.0;
            }
        }
    }

    /// Lets trees end at the required nodes and the `leaves`, and nowhere else.
    pub fn set_leaves(&mut self, leaves: &[bool]) {
        for (node, leaf) in self.leaf.iter_mut().enumerate() {
            *leaf = Some(node as u32) != self.root && (leaves[node] || self.prize[node] == REQUIRED);
        }
    }

    pub fn node_count(&self) -> usize {
        self.prize.len()
    }

    pub fn arc_count(&self) -> usize {
        self.tail.len()
    }

    /// The arcs into `node`.
    #[inline]
    pub fn entering(&self, node: usize) -> Range<usize> {
        self.first_in[node] as usize..self.first_in[node + 1] as usize
    }

    /// Whether it is still open if `node` is in the tree.
    pub fn is_undecided(&self, node: usize) -> bool {
        self.prize[node] != REQUIRED && !self.entering(node).is_empty()
    }

    /// What a path pays for `arc`. A prize too small to end a branch is collected in passing.
    #[inline]
    pub fn net_cost(&self, arc: usize) -> f64 {
        let head = self.head[arc] as usize;
        if self.leaf[head] || self.prize[head] == REQUIRED {
            self.cost[arc]
        } else {
            (self.cost[arc] - self.prize[head]).max(0.0)
        }
    }

    pub fn lattice(&self) -> Lattice {
        let values = self.prize.iter().chain(&self.cost).chain(&self.root_cost);
        Lattice::new(self.offset, values.copied())
    }
}

/// The least of `values`; infinite if there are none.
#[inline]
pub fn least(values: &[f64]) -> f64 {
    values.iter().fold(f64::INFINITY, |least, &value| if value < least { value } else { least })
}
