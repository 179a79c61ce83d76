//! The prize-constrained walk test of Rehfeldt and Koch, by a short search from every node.
//!
//! An edge is not needed if some other walk between its ends has no stretch that costs more than
//! the edge, after the prizes inside that stretch are taken off.

use robnet_core::Monitor;
use robnet_core::graph::Adjacency;

use crate::queue::Queue;
use crate::{NONE, Problem, refill};

/// Edges that one search may scan, besides this many per edge that it tests.
const SCANS: usize = 40;
const SCANS_PER_EDGE: usize = 6;

#[derive(Debug, Clone, Copy)]
struct Label {
    /// The node whose search wrote this label.
    origin: u32,
    /// The first edge of the walk, which that walk cannot rule out.
    first_edge: u32,
    /// The dearest stretch of the walk.
    peak: f64,
    /// The dearest stretch that ends here, less this node's prize.
    debt: f64,
    is_expanded: bool,
}

/// The buffers of the test.
#[derive(Debug, Default)]
pub struct WalkTest {
    labels: Vec<Label>,
    /// For each neighbour of the origin, an edge to it.
    edge_to: Vec<u32>,
    queue: Queue,
}

impl WalkTest {
    /// Clears `keep` for edges that can be replaced. Walks pay the problem's costs, while the edge
    /// under test is credited with only its `least_cost`.
    pub fn rule_out(&mut self, problem: &Problem, least_cost: &[f64], keep: &mut [bool], monitor: &Monitor) {
        let count = problem.node_count();
        // With the cheapest edges first, a scan can stop at the first that is too dear.
        let mut order: Vec<u32> = (0..keep.len() as u32).filter(|&edge| keep[edge as usize]).collect();
        order.sort_unstable_by_key(|&edge| problem.costs[edge as usize].abs().to_bits());
        let steps = order.iter().flat_map(|&edge| {
            let [a, b] = problem.ends[edge as usize];
            [(a, b, edge), (b, a, edge)]
        });
        let graph = Adjacency::from_steps(count, steps);
        refill(
            &mut self.labels,
            count,
            Label { origin: NONE, first_edge: NONE, peak: 0.0, debt: 0.0, is_expanded: false },
        );
        refill(&mut self.edge_to, count, NONE);
        for origin in 0..count {
            if origin % 1024 == 0 && monitor.should_stop() {
                return;
            }
            let star = graph.from(origin);
            star.iter()
                .filter(|step| keep[step.edge as usize])
                .for_each(|step| self.edge_to[step.node as usize] = step.edge);
            self.search(problem, &graph, origin as u32, least_cost, keep);
            star.iter().for_each(|step| self.edge_to[step.node as usize] = NONE);
        }
    }

    fn search(&mut self, problem: &Problem, graph: &Adjacency, origin: u32, least_cost: &[f64], keep: &mut [bool]) {
        let star = graph.from(origin as usize);
        let Some(dearest) = star.iter().rfind(|step| keep[step.edge as usize]) else { return };
        let limit = least_cost[dearest.edge as usize];
        let mut scans = SCANS + (SCANS_PER_EDGE + 1) * star.len();
        self.labels[origin as usize] = Label { origin, first_edge: NONE, peak: 0.0, debt: 0.0, is_expanded: false };
        self.queue.clear();
        self.queue.push(0.0, origin);
        while let Some((_, node)) = self.queue.pop() {
            let from = self.labels[node as usize];
            // A walk whose first edge has been deleted no longer exists.
            if from.is_expanded || node != origin && !keep[from.first_edge as usize] {
                continue;
            }
            self.labels[node as usize].is_expanded = true;
            for step in graph.from(node as usize) {
                let (next, edge) = (step.node as usize, step.edge as usize);
                let stretch = from.debt + problem.costs[edge];
                if stretch > limit {
                    break;
                }
                let Some(left) = scans.checked_sub(1) else { return };
                scans = left;
                if !keep[edge] || step.node == origin {
                    continue;
                }
                let peak = from.peak.max(stretch);
                let first_edge = if node == origin { step.edge } else { from.first_edge };
                let rival = self.edge_to[next];
                if rival != NONE && rival != first_edge && peak <= least_cost[rival as usize] {
                    keep[rival as usize] = false;
                }
                let debt = (stretch - problem.prizes[next]).max(0.0);
                let known = &mut self.labels[next];
                // A prize may count once, so a walk passes a prized node only once.
                let may_change = !known.is_expanded || problem.prizes[next] <= 0.0;
                if known.origin != origin || may_change && (debt + peak) < (known.debt + known.peak) {
                    *known = Label { origin, first_edge, peak, debt, is_expanded: false };
                    self.queue.push(peak + debt, step.node);
                }
            }
        }
    }
}
