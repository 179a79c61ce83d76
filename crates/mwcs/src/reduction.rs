//! The part of the graph that is left to search, and the tests that shrink it without a bound.

use std::rc::Rc;

use robnet_core::graph::Adjacency;
use robnet_core::tolerance::Sum;

use crate::job::Job;
use crate::plain::Plain;
use crate::relaxation::Shares;

/// Neighbours of a node that the dominance test may try in its place.
const RIVALS: usize = 32;

/// The edges that a better subgraph may still be spanned by, and the nodes that it must hold.
#[derive(Debug, Clone)]
pub struct Part {
    pub edges: Vec<u32>,
    pub required: Vec<u32>,
    /// In a digraph, the root once it is chosen.
    pub chosen_root: Option<u32>,
    /// How the relaxation shares out the rewards; evenly if there are none.
    pub shares: Option<Rc<Shares>>,
}

impl Part {
    pub fn whole(plain: &Plain) -> Self {
        let edges = (0..).zip(&plain.ends).filter(|(_, [a, b])| a != b).map(|(edge, _)| edge).collect();
        let required = plain.required().map(|node| node as u32).collect();
        Self { edges, required, chosen_root: plain.root.map(|root| root as u32), shares: None }
    }

    /// A node that can serve as the root of every subgraph.
    pub fn root(&self, plain: &Plain) -> Option<u32> {
        self.chosen_root.or(self.required.first().copied().filter(|_| !plain.is_directed))
    }

    /// Drops the edges of the nodes that are not to `keep`.
    pub fn retain_nodes(&mut self, plain: &Plain, keep: impl Fn(u32) -> bool) {
        self.edges.retain(|&edge| plain.ends[edge as usize].into_iter().all(&keep));
    }

    /// The weight of everything positive, or of the heaviest nodes that the cardinality allows.
    pub fn crude_bound(&self, job: &Job) -> f64 {
        let plain = job.plain;
        let edges: f64 = self.edges.iter().map(|&edge| plain.edges[edge as usize].weight.max(0.0)).sum();
        let edges = edges + plain.shared.iter().map(|signal| signal.weight).sum::<f64>();
        let mut falling = job.weights.clone();
        falling.sort_unstable_by(|a, b| b.total_cmp(a));
        let count = job.plain.cardinality.unwrap_or_else(|| falling.partition_point(|&weight| weight > 0.0).max(1));
        falling.get(..count).map_or(f64::NEG_INFINITY, |heaviest| Sum::of(heaviest.iter().copied().chain([edges])))
    }

    /// Drops each node of negative weight whose neighbours all touch one other node that is no
    /// lighter and no dearer (El-Kebir and Klau, "Solving the maximum-weight connected subgraph
    /// problem to optimality"). For undirected graphs with no edge weights and no cardinality.
    pub fn drop_dominated_nodes(&mut self, job: &Job) {
        let plain = job.plain;
        if plain.is_directed
            || plain.cardinality.is_some()
            || !plain.shared.is_empty()
            || plain.edges.iter().any(|edge| edge.weight != 0.0)
        {
            return;
        }
        let graph: &Adjacency = &job.onward;
        let (mut is_left, mut is_required) = (vec![true; graph.node_count()], vec![false; graph.node_count()]);
        self.required.iter().for_each(|&node| is_required[node as usize] = true);
        let mut neighbour_of = vec![usize::MAX; graph.node_count()];
        for node in (0..graph.node_count()).filter(|&node| job.weights[node] < 0.0 && !is_required[node]) {
            if node % 1024 == 0 && job.quiet.should_stop() {
                break;
            }
            let neighbours =
                |node: usize| graph.from(node).iter().map(|step| step.node as usize).filter(|&next| is_left[next]);
            // A rival touches every neighbour, so it is next to the one with the fewest edges.
            let Some(narrowest) = neighbours(node).min_by_key(|&next| graph.from(next).len()) else { continue };
            let is_no_worse = |&rival: &usize| {
                rival != node
                    && job.weights[rival] >= job.weights[node]
                    && graph.from(rival).len() + 1 >= graph.from(node).len()
                    && (!plain.has_cost_limit() || plain.node(rival as u32).cost <= plain.node(node as u32).cost)
            };
            // Cutting the list short comes first, or each leaf of a hub would pass all that were dropped before it.
            let near =
                graph.from(narrowest).iter().take(RIVALS).map(|step| step.node as usize).filter(|&next| is_left[next]);
            let is_dominated = std::iter::once(narrowest).chain(near).filter(is_no_worse).any(|rival| {
                // Marking a hub's neighbours for each of its leaves would take quadratic time.
                graph.from(rival).len() <= 20 * graph.from(node).len() && {
                    neighbours(rival).for_each(|next| neighbour_of[next] = rival);
                    neighbours(node).all(|next| next == rival || neighbour_of[next] == rival)
                }
            });
            is_left[node] = !is_dominated;
        }
        self.retain_nodes(plain, |node| is_left[node as usize]);
    }
}
