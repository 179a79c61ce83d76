//! Fits a tree to a limit, by cutting its least rewarding ends and adding the most rewarding paths.

use robnet_core::graph::{Adjacency, ShortestPaths};

use crate::incumbent::Candidate;
use crate::job::Job;
use crate::reduction::Remainder;
use crate::sides::{EDGES, Limit, NODES};

/// Offers the result to the incumbent. Paths come from `remainder`.
pub fn fit(job: &Job, limit: Limit, remainder: &Remainder, tree: &Candidate) {
    job.incumbent.offer(tree);
    let mut fitting = Fitting::new(job, limit, remainder, tree);
    if limit.side == EDGES {
        while fitting.sides[EDGES] > limit.most && fitting.cut(f64::INFINITY) {}
        fitting = Fitting::new(job, limit, remainder, &fitting.tree());
        while fitting.grow(limit.most - fitting.sides[EDGES]) {}
    } else {
        while fitting.sides[NODES] > limit.most && fitting.grow(f64::INFINITY) {}
        fitting = Fitting::new(job, limit, remainder, &fitting.tree());
        while fitting.cut(limit.most - fitting.sides[NODES]) {}
    }
    job.incumbent.offer(&fitting.tree());
}

/// A tree under the costs and prizes of its first thresholds, which can only overstate its worst case.
struct Fitting<'a> {
    job: &'a Job<'a>,
    limit: Limit,
    graph: Adjacency,
    costs: Vec<f64>,
    prizes: Vec<f64>,
    inside: Vec<bool>,
    is_required: Vec<bool>,
    degree: Vec<u32>,
    /// The exclusive or of a node's edges in the tree, which at a leaf is its only edge.
    incident: Vec<u32>,
    edges: Vec<u32>,
    is_used: Vec<bool>,
    sides: [f64; 2],
    paths: ShortestPaths,
}

impl<'a> Fitting<'a> {
    fn new(job: &'a Job<'a>, limit: Limit, remainder: &Remainder, tree: &Candidate) -> Self {
        let (plain, ranges) = (job.plain, job.incumbent.thresholds_of(tree));
        let count = plain.nodes.len();
        // The search decides how many trees there are, if their number is limited.
        let steps = plain
            .steps(remainder.edges.iter().copied().filter(|&edge| plain.spokes.is_none() || !plain.is_spoke(edge)));
        let mut fitting = Self {
            job,
            limit,
            graph: Adjacency::from_steps(count, steps),
            costs: plain.edges.iter().map(|edge| edge.cost + ranges[EDGES].surcharge(edge.deviation)).collect(),
            prizes: plain.nodes.iter().map(|node| node.prize + ranges[NODES].surcharge(node.deviation)).collect(),
            inside: vec![false; count],
            is_required: vec![false; count],
            degree: vec![0; count],
            incident: vec![0; count],
            edges: tree.edges.clone(),
            is_used: vec![false; plain.edges.len()],
            sides: job.incumbent.sides_in(tree, ranges),
            paths: ShortestPaths::default(),
        };
        plain.required.iter().for_each(|&node| fitting.is_required[node as usize] = true);
        tree.nodes.iter().for_each(|&node| fitting.inside[node as usize] = true);
        tree.edges.iter().for_each(|&edge| fitting.toggle(edge));
        fitting
    }

    fn toggle(&mut self, edge: u32) {
        self.is_used[edge as usize] ^= true;
        for end in self.job.plain.ends[edge as usize].map(|end| end as usize) {
            self.incident[end] ^= edge;
            self.degree[end] = if self.is_used[edge as usize] { self.degree[end] + 1 } else { self.degree[end] - 1 };
        }
    }

    fn tree(&self) -> Candidate {
        let nodes = (0..).zip(&self.inside).filter(|(_, inside)| **inside).map(|(node, _)| node).collect();
        Candidate { nodes, edges: self.edges.iter().copied().filter(|&edge| self.is_used[edge as usize]).collect() }
    }

    /// The nodes and edges from `leaf` up to the next junction, customer or required node.
    fn end_at(&self, leaf: usize) -> impl Iterator<Item = (usize, u32)> {
        std::iter::successors(Some((leaf, self.incident[leaf])), |&(node, edge)| {
            let [a, b] = self.job.plain.ends[edge as usize];
            let next = (a ^ b) as usize ^ node;
            let is_passage = self.degree[next] == 2 && self.prizes[next] == 0.0 && !self.is_required[next];
            is_passage.then(|| (next, self.incident[next] ^ edge))
        })
    }

    /// Cuts off the end with the least prize per cost, among those with a prize of at most `most_prize`.
    fn cut(&mut self, most_prize: f64) -> bool {
        let leaves = (0..self.degree.len())
            .filter(|&node| self.degree[node] == 1 && !self.is_required[node] && self.prizes[node] <= most_prize);
        let saved = |(node, edge): (usize, u32)| self.costs[edge as usize] + self.job.plain.tolls[node];
        let ends = leaves.map(|leaf| (leaf, self.end_at(leaf).map(saved).sum::<f64>()));
        // Saving more than the limit asks for is worth nothing.
        let needed = if self.limit.side == EDGES { self.sides[EDGES] - self.limit.most } else { f64::INFINITY };
        let ratio = |&(leaf, cost): &(usize, f64)| self.prizes[leaf] / (cost.min(needed) + f64::MIN_POSITIVE);
        let Some((leaf, cost)) = ends.min_by(|a, b| ratio(a).total_cmp(&ratio(b))) else { return false };
        self.sides = [self.sides[EDGES] - cost, self.sides[NODES] + self.prizes[leaf]];
        for (node, edge) in self.end_at(leaf).collect::<Vec<_>>() {
            self.inside[node] = false;
            self.toggle(edge);
        }
        !self.job.quiet.should_stop()
    }

    /// Adds the path to the customer with the most prize per cost, among those within `most_cost`.
    fn grow(&mut self, most_cost: f64) -> bool {
        let needed = if self.limit.side == NODES { self.sides[NODES] - self.limit.most } else { f64::INFINITY };
        let (plain, mut best) = (self.job.plain, (0.0, None));
        let sources = (0..self.inside.len()).filter(|&node| self.inside[node]);
        self.paths.run_until(
            &self.graph,
            sources,
            |edge| self.costs[edge] + plain.ends[edge].iter().map(|&end| plain.tolls[end as usize] / 2.0).sum::<f64>(),
            |node, distance| {
                let ratio = self.prizes[node].min(needed) / (distance + f64::MIN_POSITIVE);
                if !self.inside[node] && distance <= most_cost && ratio > best.0 {
                    best = (ratio, Some(node));
                }
                distance > most_cost
            },
        );
        let Some(mut node) = best.1 else { return false };
        while let Some(step) = self.paths.previous(node) {
            self.inside[node] = true;
            self.sides[EDGES] += self.costs[step.edge as usize] + plain.tolls[node];
            self.sides[NODES] -= self.prizes[node];
            self.edges.push(step.edge);
            self.toggle(step.edge);
            node = step.node as usize;
        }
        !self.job.quiet.should_stop()
    }
}
