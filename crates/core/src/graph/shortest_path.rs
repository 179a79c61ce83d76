//! Dijkstra's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Adjacency, Step};

/// Shortest paths under non-negative lengths. A run costs time only for the nodes it reaches.
///
/// ```
/// use robnet_core::graph::{Adjacency, ShortestPaths};
///
/// let graph = Adjacency::undirected(3, &[[0, 1], [1, 2], [0, 2]]);
/// let mut paths = ShortestPaths::default();
/// paths.run(&graph, [0], |edge| [1.0, 1.0, 5.0][edge]);
/// assert_eq!((paths.distance(2), paths.path_to(2)), (2.0, Some(vec![0, 1])));
/// ```
#[derive(Debug, Clone, Default)]
pub struct ShortestPaths {
    distance: Vec<f64>,
    previous: Vec<Option<Step>>,
    reached: Vec<u32>,
    /// Non-negative floats order as their bits do.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl ShortestPaths {
    /// Finds the distance from the nearest of `sources` to every node. An edge of infinite
    /// `length` counts as absent.
    pub fn run(
        &mut self,
        graph: &Adjacency,
        sources: impl IntoIterator<Item = usize>,
        length: impl FnMut(usize) -> f64,
    ) {
        self.run_until(graph, sources, length, |_, _| false);
    }

    /// Like [`run`](Self::run), but ends at the first node for which `stop(node, distance)` holds,
    /// and returns it. Nodes farther away may then show too large a distance.
    pub fn run_until(
        &mut self,
        graph: &Adjacency,
        sources: impl IntoIterator<Item = usize>,
        mut length: impl FnMut(usize) -> f64,
        mut stop: impl FnMut(usize, f64) -> bool,
    ) -> Option<usize> {
        for node in self.reached.drain(..) {
            self.distance[node as usize] = f64::INFINITY;
            self.previous[node as usize] = None;
        }
        self.distance.resize(graph.node_count(), f64::INFINITY);
        self.previous.resize(graph.node_count(), None);
        self.queue.clear();
        for source in sources {
            self.relax(source as u32, 0.0, None);
        }
        while let Some(Reverse((bits, node))) = self.queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > self.distance[node as usize] {
                continue;
            }
            if stop(node as usize, distance) {
                return Some(node as usize);
            }
            for step in graph.from(node as usize) {
                self.relax(step.node, distance + length(step.edge as usize), Some(Step { node, edge: step.edge }));
            }
        }
        None
    }

    #[inline]
    fn relax(&mut self, node: u32, distance: f64, previous: Option<Step>) {
        let known = &mut self.distance[node as usize];
        if distance < *known {
            if *known == f64::INFINITY {
                self.reached.push(node);
            }
            *known = distance;
            self.previous[node as usize] = previous;
            self.queue.push(Reverse((distance.to_bits(), node)));
        }
    }

    /// The distance to `node`; infinite if it was not reached.
    #[inline]
    pub fn distance(&self, node: usize) -> f64 {
        self.distance[node]
    }

    /// The step from `node` back towards its source; none at a source or an unreached node.
    #[inline]
    pub fn previous(&self, node: usize) -> Option<Step> {
        self.previous[node]
    }

    /// The edges of a shortest path to `node`, in travel order.
    pub fn path_to(&self, node: usize) -> Option<Vec<usize>> {
        self.distance[node].is_finite().then(|| {
            let steps = std::iter::successors(self.previous(node), |step| self.previous(step.node as usize));
            let mut path: Vec<usize> = steps.map(|step| step.edge as usize).collect();
            path.reverse();
            path
        })
    }
}
