//! The limit on the edges at a hub, and good choices among them.

use itertools::Itertools;
use robnet_core::graph::UnionFind;

use crate::{Problem, Tree};

/// A limit on the edges at a hub, which is the root or, in an undirected problem, required.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spokes {
    /// The hub.
    pub hub: u32,
    /// Whether the hub alone is no tree.
    pub needs_one: bool,
    /// At least 1.
    pub most: usize,
}

impl Spokes {
    pub(crate) fn is_spoke(self, problem: &Problem, edge: u32) -> bool {
        problem.ends[edge as usize].contains(&self.hub)
    }

    pub(crate) fn far_end(self, problem: &Problem, spoke: u32) -> u32 {
        let [a, b] = problem.ends[spoke as usize];
        a ^ b ^ self.hub
    }

    pub(crate) fn admits(self, problem: &Problem, tree: &Tree) -> bool {
        let used = tree.edges.iter().filter(|&&edge| self.is_spoke(problem, edge)).count();
        (usize::from(self.needs_one)..=self.most).contains(&used)
    }

    /// The `count` spokes among `edges` that lead to the largest prizes.
    pub(crate) fn richest(self, problem: &Problem, edges: &[u32], count: usize) -> Vec<u32> {
        let prize = |&spoke: &u32| problem.prizes[self.far_end(problem, spoke) as usize];
        let spokes = edges.iter().copied().filter(|&edge| self.is_spoke(problem, edge));
        spokes.sorted_by(|a, b| prize(b).total_cmp(&prize(a))).take(count).collect()
    }

    /// The spokes of `tree`, those with the most to gain behind them first.
    pub(crate) fn most_rewarding(self, problem: &Problem, tree: &Tree) -> Vec<u32> {
        let inner = || tree.edges.iter().filter(|&&edge| !self.is_spoke(problem, edge));
        let mut branches = UnionFind::new(problem.node_count());
        for [a, b] in inner().map(|&edge| problem.ends[edge as usize]) {
            branches.union(a as usize, b as usize);
        }
        let mut gains = vec![0.0; problem.node_count()];
        tree.nodes.iter().for_each(|&node| gains[branches.find(node as usize)] += problem.prizes[node as usize]);
        for edge in inner().map(|&edge| edge as usize) {
            gains[branches.find(problem.ends[edge][0] as usize)] -= problem.costs[edge];
        }
        let spokes = tree.edges.iter().copied().filter(|&edge| self.is_spoke(problem, edge));
        let ranked = spokes.map(|spoke| (gains[branches.find(self.far_end(problem, spoke) as usize)], spoke));
        ranked.sorted_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, spoke)| spoke).collect()
    }

    /// Edges that hold a cheapest tree within the limit on the nodes that are `inside`. None if there is
    /// no such tree or the problem is directed.
    ///
    /// Each of Kruskal's merges can be undone for the dearer of the two sides' cheapest spokes, and the
    /// best of these swaps are independent (Gabow and Tarjan, "Efficient algorithms for a family of
    /// matroid intersection problems").
    pub(crate) fn cheapest_spanning(self, problem: &Problem, inside: &[bool]) -> Option<Vec<u32>> {
        if problem.directed {
            return None;
        }
        let cost = |edge: u32| problem.costs[edge as usize];
        let is_inside = |&end: &u32| inside[end as usize] || end == self.hub;
        let among = (0..).zip(&problem.ends).filter(|(_, ends)| ends.iter().all(is_inside)).map(|(edge, _)| edge);
        let (spokes, mut edges): (Vec<u32>, Vec<u32>) =
            among.sorted_by(|&a, &b| cost(a).total_cmp(&cost(b))).partition(|&edge| self.is_spoke(problem, edge));
        let mut cheapest = vec![None; problem.node_count()];
        spokes.iter().rev().for_each(|&spoke| cheapest[self.far_end(problem, spoke) as usize] = Some(spoke));

        let (mut components, mut swaps) = (UnionFind::new(problem.node_count()), Vec::new());
        for &edge in &edges {
            let [a, b] = problem.ends[edge as usize].map(|end| components.find(end as usize));
            if components.union(a, b) {
                let sides = [a, b].map(|side| cheapest[side].take());
                let mut sides = sides.into_iter().flatten().sorted_by(|&a, &b| cost(a).total_cmp(&cost(b)));
                cheapest[components.find(a)] = sides.next();
                swaps.extend(sides.map(|spoke| (cost(edge) - cost(spoke), spoke)));
            }
        }
        let needed = cheapest.into_iter().flatten().collect_vec();
        swaps.retain(|&(gain, _)| gain > 0.0);
        swaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        edges.extend(swaps.iter().take(self.most.checked_sub(needed.len())?).map(|&(_, spoke)| spoke));
        edges.extend(needed);
        Some(edges)
    }
}
