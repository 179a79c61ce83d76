//! The bottleneck Steiner distance test of Duin and Volgenant, for the whole graph at once.
//!
//! An edge is not needed if a walk between its ends splits, at terminals, into pieces that each
//! cost no more than the edge. For pieces up to some length, any node whose prize is at least that
//! length serves as a terminal. The walks run through Mehlhorn's Voronoi spanning tree.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::{Adjacency, UnionFind};

use crate::queue::Queue;
use crate::{NONE, Problem};

/// Clears `keep` for edges that can be replaced. Walks pay the problem's costs, while the edge
/// under test is credited with only its `least_cost`.
pub fn rule_out_by_bottlenecks(problem: &Problem, least_cost: &[f64], keep: &mut [bool], monitor: &Monitor) {
    let graph = Adjacency::undirected(problem.node_count(), &problem.ends);
    for longest_piece in piece_limits(problem) {
        if monitor.should_stop() {
            return;
        }
        let regions = Regions::new(problem, &graph, keep, longest_piece);
        regions.rule_out(problem, least_cost, keep, longest_piece);
    }
}

/// A few prizes, ascending, that admit very different numbers of terminals and are long enough to matter.
fn piece_limits(problem: &Problem) -> Vec<f64> {
    let mut costs = problem.costs.iter().copied().step_by(problem.costs.len() / 256 + 1).collect_vec();
    costs.sort_unstable_by(f64::total_cmp);
    // About one edge per node is needed in any case.
    let needed_share = (problem.node_count() as f64 / problem.costs.len() as f64).min(0.5);
    let mut limits = Vec::new();
    let mut terminals_before = usize::MAX;
    for share in [needed_share, (3.0 * needed_share).min(0.8), 0.99] {
        let Some(&cost) = costs.get((share * costs.len() as f64) as usize) else { break };
        let terminals = problem.prizes.iter().copied().filter(|&prize| prize >= cost && prize > 0.0);
        let (count, least_prize) =
            terminals.fold((0, f64::INFINITY), |(count, least), prize| (count + 1, prize.min(least)));
        if count >= 2 && count < terminals_before {
            limits.push(least_prize);
            terminals_before = count;
        }
    }
    limits
}

/// Each node's nearest terminal, and the way there.
struct Regions {
    terminal: Vec<u32>,
    /// Includes what the node itself costs.
    distance: Vec<f64>,
    on_the_way: Vec<bool>,
}

impl Regions {
    fn new(problem: &Problem, graph: &Adjacency, keep: &[bool], longest_piece: f64) -> Self {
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
        let mut on_the_way = vec![false; problem.ends.len()];
        via.into_iter().filter(|&edge| edge != NONE).for_each(|edge| on_the_way[edge as usize] = true);
        Self { terminal, distance, on_the_way }
    }

    /// The edges of the walks themselves are never deleted, which makes ties safe.
    fn rule_out(mut self, problem: &Problem, least_cost: &[f64], keep: &mut [bool], longest_piece: f64) {
        let terminals = |edge: usize| problem.ends[edge].map(|end| self.terminal[end as usize] as usize);
        let distances = |edge: usize| problem.ends[edge].map(|end| self.distance[end as usize]);
        let mut bridges: Vec<(f64, usize)> = (0..keep.len())
            .filter(|&edge| keep[edge] && terminals(edge)[0] != terminals(edge)[1])
            .map(|edge| (distances(edge)[0] + problem.costs[edge] + distances(edge)[1], edge))
            .filter(|&(length, _)| length <= longest_piece && length.is_finite())
            .collect();
        bridges.sort_unstable_by_key(|&(length, _)| length.abs().to_bits());

        let mut joined = MergeTree::new(problem.node_count());
        for (length, edge) in bridges {
            self.on_the_way[edge] |= joined.join(terminals(edge), length);
        }
        for edge in (0..keep.len()).filter(|&edge| !self.on_the_way[edge]) {
            let limit = least_cost[edge].min(longest_piece);
            if keep[edge] && distances(edge).iter().all(|&distance| distance <= limit) {
                keep[edge] = !joined.are_joined_within(terminals(edge), limit);
            }
        }
    }
}

/// Union by size without path compression, so that it can say *when* two sets were joined.
struct MergeTree {
    sets: UnionFind,
    /// For a former representative: the one that absorbed it, and the length at which it did.
    absorbed: Vec<(usize, f64)>,
}

impl MergeTree {
    fn new(count: usize) -> Self {
        Self { sets: UnionFind::new(count), absorbed: vec![(0, f64::INFINITY); count] }
    }

    fn join(&mut self, members: [usize; 2], length: f64) -> bool {
        let [a, b] = members.map(|member| self.sets.find(member));
        let is_new = self.sets.union(a, b);
        if is_new {
            let survivor = self.sets.find(a);
            self.absorbed[a + b - survivor] = (survivor, length);
        }
        is_new
    }

    fn are_joined_within(&self, members: [usize; 2], length: f64) -> bool {
        let [a, b] = members.map(|mut member| {
            while self.absorbed[member].1 <= length {
                member = self.absorbed[member].0;
            }
            member
        });
        a == b
    }
}
