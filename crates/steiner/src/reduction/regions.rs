//! Each node's nearest terminal, and Mehlhorn's spanning tree over these Voronoi regions.

use robnet_core::graph::{Adjacency, UnionFind};

use crate::queue::Queue;
use crate::{NONE, Problem};

/// The terminals are the nodes whose prize is at least `longest_piece`; no longer path is followed.
pub struct Regions {
    /// `NONE` for a node that is too far from all.
    pub terminal: Vec<u32>,
    /// Includes what the node itself costs.
    pub distance: Vec<f64>,
    /// The last edge of the path from the terminal.
    pub via: Vec<u32>,
    /// The edges that join regions in the spanning tree, each with the length of its path, shortest first.
    pub bridges: Vec<(f64, usize)>,
    /// For a terminal that once stood for a group of regions: the one that absorbed it, and at what length.
    /// Groups merge by size, so the chains are short.
    absorbed: Vec<(u32, f64)>,
}

impl Regions {
    pub fn new(problem: &Problem, graph: &Adjacency, keep: &[bool], longest_piece: f64) -> Self {
        let count = problem.node_count();
        let (mut terminal, mut distance, mut via) = (vec![NONE; count], vec![f64::INFINITY; count], vec![NONE; count]);
        let mut queue = Queue::default();
        for node in (0..count).filter(|&node| problem.prizes[node] >= longest_piece) {
            (terminal[node], distance[node]) = (node as u32, 0.0);
            queue.push(0.0, node as u32);
        }
        while let Some((length, node)) = queue.pop() {
            if length > distance[node as usize] {
                continue;
            }
            for step in graph.from(node as usize).iter().filter(|step| keep[step.edge as usize]) {
                let next = step.node as usize;
                let further = length + problem.costs[step.edge as usize] - problem.prizes[next].min(0.0);
                if further < distance[next] && further <= longest_piece {
                    (terminal[next], distance[next], via[next]) = (terminal[node as usize], further, step.edge);
                    queue.push(further, step.node);
                }
            }
        }
        let mut regions = Self { terminal, distance, via, bridges: Vec::new(), absorbed: Vec::new() };
        regions.join(problem, keep, longest_piece);
        regions
    }

    fn join(&mut self, problem: &Problem, keep: &[bool], longest_piece: f64) {
        let terminals = |edge: usize| problem.ends[edge].map(|end| self.terminal[end as usize] as usize);
        let distances = |edge: usize| problem.ends[edge].map(|end| self.distance[end as usize]);
        let mut bridges: Vec<(f64, usize)> = (0..keep.len())
            .filter(|&edge| keep[edge] && terminals(edge)[0] != terminals(edge)[1])
            .map(|edge| (distances(edge)[0] + problem.costs[edge] + distances(edge)[1], edge))
            .filter(|&(length, _)| length <= longest_piece && length.is_finite())
            .collect();
        bridges.sort_unstable_by_key(|&(length, _)| length.abs().to_bits());

        let mut groups = UnionFind::new(problem.node_count());
        self.absorbed = vec![(NONE, f64::INFINITY); problem.node_count()];
        bridges.retain(|&(length, edge)| {
            let [a, b] = terminals(edge).map(|terminal| groups.find(terminal));
            let is_new = groups.union(a, b);
            if is_new {
                let survivor = groups.find(a);
                self.absorbed[a + b - survivor] = (survivor as u32, length);
            }
            is_new
        });
        self.bridges = bridges;
    }

    /// The longest piece between terminals of the walk from one node to the other; infinite if there is no walk.
    #[inline]
    pub fn bottleneck(&self, nodes: [u32; 2]) -> f64 {
        let mut longest = self.distance[nodes[0] as usize].max(self.distance[nodes[1] as usize]);
        let [mut a, mut b] = nodes.map(|node| self.terminal[node as usize]);
        while a != b && longest < f64::INFINITY {
            if self.absorbed[a as usize].1 > self.absorbed[b as usize].1 {
                (a, b) = (b, a);
            }
            longest = longest.max(self.absorbed[a as usize].1);
            a = self.absorbed[a as usize].0;
        }
        longest
    }
}
