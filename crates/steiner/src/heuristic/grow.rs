//! The shortest-path heuristic of Takahashi and Matsuyama.

use crate::digraph::Digraph;
use crate::queue::Queue;
use crate::{NONE, REQUIRED, refill};

/// The buffers of the heuristic.
#[derive(Debug, Default)]
pub struct Grower {
    distance: Vec<f64>,
    previous: Vec<u32>,
    inside: Vec<bool>,
    queue: Queue,
}

impl Grower {
    /// Extends `nodes` by a shortest path to the nearest leaf or required node, again and again.
    ///
    /// An arc of infinite `length` is absent. Returns which nodes are then in.
    pub fn grow(&mut self, graph: &Digraph, nodes: &[u32], length: impl Fn(usize) -> f64) -> &[bool] {
        refill(&mut self.distance, graph.node_count(), f64::INFINITY);
        refill(&mut self.previous, graph.node_count(), NONE);
        refill(&mut self.inside, graph.node_count(), false);
        self.queue.clear();
        nodes.iter().for_each(|&node| self.take_in(node));
        let is_wanted = |node: usize| graph.leaf[node] || graph.prize[node] == REQUIRED;
        let mut missing = (0..graph.node_count()).filter(|&node| is_wanted(node) && !self.inside[node]).count();
        while let Some((distance, node)) = self.queue.pop().filter(|_| missing > 0) {
            if distance > self.distance[node as usize] {
                continue;
            }
            if is_wanted(node as usize) && !self.inside[node as usize] {
                let mut on_path = node;
                while !self.inside[on_path as usize] {
                    missing -= usize::from(is_wanted(on_path as usize));
                    self.take_in(on_path);
                    on_path = self.previous[on_path as usize];
                }
                continue;
            }
            for step in graph.out.from(node as usize) {
                let further = distance + length(step.edge as usize);
                if further < self.distance[step.node as usize] {
                    self.distance[step.node as usize] = further;
                    self.previous[step.node as usize] = node;
                    self.queue.push(further, step.node);
                }
            }
        }
        &self.inside
    }

    fn take_in(&mut self, node: u32) {
        self.inside[node as usize] = true;
        self.distance[node as usize] = 0.0;
        self.queue.push(0.0, node);
    }
}
