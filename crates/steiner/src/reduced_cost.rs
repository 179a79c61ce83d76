//! What reduced costs rule out: arcs that no tree below the cutoff uses, and nodes that all hold.

use crate::ascent::Duals;
use crate::digraph::Digraph;
use crate::queue::Queue;
use crate::{NONE, REQUIRED, refill};

/// The two cheapest ways to go on from a node, so that one remains if the best turns straight back.
#[derive(Debug, Clone, Copy)]
struct Ways {
    best: f64,
    via: u32,
    second: f64,
}

impl Ways {
    const NO_WAY: Self = Self { best: f64::INFINITY, via: NONE, second: f64::INFINITY };

    /// Notes a way through `via`; true if it is the best.
    #[inline]
    fn offer(&mut self, length: f64, via: u32) -> bool {
        if length < self.best {
            *self = Self { best: length, via, second: if via == self.via { self.second } else { self.best } };
            return true;
        }
        if length < self.second && via != self.via {
            self.second = length;
        }
        false
    }

    #[inline]
    fn avoiding(&self, neighbour: u32) -> f64 {
        if self.via == neighbour { self.second } else { self.best }
    }
}

/// The result and the buffers of the tests.
#[derive(Debug, Default)]
pub struct ReducedCostTest {
    /// Whether each arc is still possible.
    pub keep: Vec<bool>,
    /// The nodes that were optional, and are now known to be in.
    pub required: Vec<u32>,
    from_root: Vec<Ways>,
    to_leaf: Vec<Ways>,
    queue: Queue,
}

impl ReducedCostTest {
    /// Tests every arc and node, and returns the number of arcs ruled out.
    ///
    /// In a digraph with no root, which must stem from an undirected graph, trees are taken to be
    /// rooted at a leaf. Single nodes are then not covered.
    pub fn run(&mut self, graph: &Digraph, duals: &Duals, cutoff: f64) -> usize {
        let leaves = || (0..graph.node_count()).filter(|&node| graph.leaf[node]);
        let bound = match graph.root {
            Some(_) => duals.bound,
            None => duals.best_root(leaves()).map_or(f64::INFINITY, |(_, bound)| bound),
        };
        let gap = cutoff - bound;
        let as_root = |node: usize| duals.bound + duals.root_cost[node] - bound;

        refill(&mut self.from_root, graph.node_count(), Ways::NO_WAY);
        match graph.root {
            Some(root) => self.start(true, root as usize, 0.0),
            None => leaves().for_each(|leaf| self.start(true, leaf, as_root(leaf).max(0.0))),
        }
        search(&mut self.queue, &mut self.from_root, gap, |node| {
            graph.out.from(node).iter().map(|step| (step.node, duals.cost[step.edge as usize]))
        });
        refill(&mut self.to_leaf, graph.node_count(), Ways::NO_WAY);
        leaves().for_each(|leaf| self.start(false, leaf, 0.0));
        search(&mut self.queue, &mut self.to_leaf, gap, |node| {
            graph.entering(node).map(|arc| (graph.tail[arc], duals.cost[arc]))
        });

        self.keep.clear();
        self.keep.extend(graph.tail.iter().zip(&graph.head).zip(&duals.cost).map(|((&tail, &head), cost)| {
            let mut before = self.from_root[tail as usize].avoiding(head);
            if graph.root.is_none() {
                // The same tree could be rooted at the tail itself.
                before = before.max(as_root(tail as usize));
            }
            before + cost + self.to_leaf[head as usize].avoiding(tail) < gap
        }));
        self.required.clear();
        let is_needed = |&node: &u32| graph.prize[node as usize] != REQUIRED && duals.prize[node as usize] >= gap;
        self.required.extend((0..graph.node_count() as u32).filter(is_needed));
        self.keep.iter().filter(|&&keep| !keep).count()
    }

    fn start(&mut self, from_root: bool, node: usize, length: f64) {
        let ways = if from_root { &mut self.from_root } else { &mut self.to_leaf };
        ways[node].offer(length, NONE);
        self.queue.push(length, node as u32);
    }

    /// The least reduced costs from the root to `node` and from `node` to a leaf, not by way of `neighbour`.
    #[inline]
    pub fn paths(&self, node: u32, neighbour: u32) -> [f64; 2] {
        [&self.from_root, &self.to_leaf].map(|ways| ways[node as usize].avoiding(neighbour))
    }

    /// Whether each edge of the problem behind `graph` is still possible.
    pub fn edges_to_keep(&self, graph: &Digraph, edge_count: usize) -> Vec<bool> {
        // With a root, a tree uses an edge in one direction or the other. With none, the choice of
        // the root can turn it either way, so both must be possible.
        let needed = if graph.root.is_some() { 1 } else { 2 };
        let mut directions = vec![0u8; edge_count];
        graph.edge.iter().zip(&self.keep).for_each(|(&edge, &keep)| directions[edge as usize] += u8::from(keep));
        directions.into_iter().map(|possible| possible >= needed).collect()
    }
}

/// Dijkstra's algorithm from the queued nodes, as far as `limit`.
fn search<I: Iterator<Item = (u32, f64)>>(
    queue: &mut Queue,
    ways: &mut [Ways],
    limit: f64,
    steps: impl Fn(usize) -> I,
) {
    // Most steps are free, and need no heap.
    let mut level = Vec::new();
    while let Some((length, node)) = queue.pop() {
        level.extend((length <= ways[node as usize].best).then_some(node));
        while let Some(node) = level.pop() {
            for (next, cost) in steps(node as usize) {
                if length + cost < limit && ways[next as usize].offer(length + cost, node) {
                    if cost == 0.0 { level.push(next) } else { queue.push(length + cost, next) }
                }
            }
        }
    }
}
