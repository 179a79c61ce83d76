//! Turns any connected set into a feasible subgraph that uses up its limit well.

use std::collections::BinaryHeap;

use robnet_core::Error;
use robnet_core::graph::{Adjacency, ShortestPaths};

use super::lagrange::Side;
use crate::job::Job;
use crate::reduction::Part;

/// The heaviest nodes from each of which a first subgraph is grown.
const SEEDS: usize = 30;
/// Each pass spends what the last has left over.
const PASSES: usize = 3;

pub fn fill_from_heavy_nodes(job: &mut Job, part: &Part, side: Side, multiplier: f64) -> Result<(), Error> {
    let plain = job.plain;
    let mut seeds: Vec<u32> = (0..job.weights.len() as u32).filter(|_| part.required.is_empty()).collect();
    seeds.sort_by(|&a, &b| job.weights[b as usize].total_cmp(&job.weights[a as usize]));
    for (tried, seed) in seeds.into_iter().take(SEEDS).enumerate() {
        if tried > 0 && job.quiet.should_stop() {
            break;
        }
        fill(job, part, &[seed], |node| side.price(plain, node, multiplier))?;
    }
    Ok(())
}

/// Starts from `nodes`, root first, or if they are too much, from what connects the required ones
/// among them. Adds the branches with the best ratio of weight to usage, along paths that lose
/// little at the given `price` of each node, and offers the result.
pub fn fill(job: &mut Job, part: &Part, nodes: &[u32], price: impl Fn(u32) -> f64) -> Result<(), Error> {
    let plain = job.plain;
    let ends = part.edges.iter().map(|&edge| plain.ends[edge as usize]);
    // Each step is numbered by the node it enters.
    let steps = ends.flat_map(|[a, b]| [(a, b, b), (b, a, a)].into_iter().take(if plain.is_directed { 1 } else { 2 }));
    let graph = Adjacency::from_steps(job.weights.len(), steps);
    let loss = |node: usize| {
        (price(node as u32) - job.weights[node]).max(0.0) + 1e-2 * price(node as u32).abs() + f64::MIN_POSITIVE
    };
    let mut filling = Filling {
        job,
        chosen: Vec::new(),
        inside: vec![false; job.weights.len()],
        cost: 0.0,
        paths: ShortestPaths::default(),
    };
    nodes.iter().for_each(|&node| filling.take(node));
    if !filling.fits(0, 0.0) {
        filling.keep_only_the_backbone(&graph, part, loss);
    }
    for _ in 0..PASSES {
        let before = filling.chosen.len();
        filling.paths.run(&graph, filling.chosen.iter().map(|&node| node as usize), loss);
        filling.add_best_branches();
        if filling.chosen.len() == before || Some(filling.chosen.len()) == plain.cardinality {
            break;
        }
    }
    let chosen = filling.chosen;
    job.offer(&chosen)
}

struct Filling<'a> {
    job: &'a Job<'a>,
    chosen: Vec<u32>,
    inside: Vec<bool>,
    cost: f64,
    paths: ShortestPaths,
}

/// A connected set of nodes that is taken as a whole, each node after its parent.
#[derive(Clone, Copy)]
struct Branch {
    weight: f64,
    usage: f64,
    last: u32,
}

impl Branch {
    /// An integer that orders as the ratio does.
    fn rank(&self) -> i64 {
        let bits = (self.weight / (self.usage + 1e-100)).to_bits() as i64;
        bits ^ ((bits >> 63) as u64 >> 1) as i64
    }
}

impl Filling<'_> {
    fn take(&mut self, node: u32) {
        if !std::mem::replace(&mut self.inside[node as usize], true) {
            self.chosen.push(node);
            self.cost += self.job.plain.node(node).cost;
        }
    }

    fn fits(&self, more_nodes: usize, more_cost: f64) -> bool {
        let plain = self.job.plain;
        self.cost + more_cost <= plain.most_cost
            && plain.cardinality.is_none_or(|count| self.chosen.len() + more_nodes <= count)
    }

    fn keep_only_the_backbone(&mut self, graph: &Adjacency, part: &Part, loss: impl Fn(usize) -> f64) {
        let heaviest = self
            .chosen
            .iter()
            .copied()
            .max_by(|&a, &b| self.job.weights[a as usize].total_cmp(&self.job.weights[b as usize]));
        let root = if self.job.plain.is_directed {
            self.chosen.first().copied()
        } else {
            part.required.first().copied().or(heaviest)
        };
        let was_inside = std::mem::replace(&mut self.inside, vec![false; graph.node_count()]);
        (self.chosen, self.cost) = (Vec::new(), 0.0);
        root.into_iter().for_each(|root| self.take(root));
        self.paths.run(graph, root.map(|root| root as usize), |node| {
            if was_inside[node] { loss(node) } else { f64::INFINITY }
        });
        for terminal in self.job.plain.required() {
            self.paths.path_to(terminal).into_iter().flatten().for_each(|node| self.take(node as u32));
        }
    }

    /// Horn's rule on the shortest-path forest: the best branch is best taken right after its parent.
    fn add_best_branches(&mut self) {
        let (job, count) = (self.job, self.inside.len());
        let usage = |node: u32| if job.plain.cardinality.is_some() { 1.0 } else { job.plain.node(node).cost };
        let mut branches: Vec<Branch> = (0..count as u32)
            .map(|node| Branch { weight: job.weights[node as usize], usage: usage(node), last: node })
            .collect();
        let reached = (0..count).filter(|&node| self.paths.previous(node).is_some());
        let mut queue: BinaryHeap<(i64, usize)> = reached.map(|node| (branches[node].rank(), node)).collect();
        let (mut top_of, mut following): (Vec<usize>, _) = ((0..count).collect(), vec![None; count]);
        let mut is_done = self.inside.clone();
        while let Some((rank, top)) = queue.pop().filter(|_| self.fits(1, 0.0)) {
            let Some(parent) = self.paths.previous(top).filter(|_| !is_done[top] && rank == branches[top].rank())
            else {
                continue;
            };
            if branches[top].weight <= 0.0 && job.plain.cardinality.is_none() {
                break;
            }
            is_done[top] = true;
            let mut above = parent.node as usize;
            while top_of[above] != above {
                top_of[above] = top_of[top_of[above]];
                above = top_of[above];
            }
            if !is_done[above] {
                let Branch { weight, usage, last } = branches[top];
                following[branches[above].last as usize] = Some(top as u32);
                branches[above] =
                    Branch { weight: branches[above].weight + weight, usage: branches[above].usage + usage, last };
                top_of[top] = above;
                queue.push((branches[above].rank(), above));
            } else if self.inside[parent.node as usize] {
                self.take_best_start(std::iter::successors(Some(top as u32), |&node| following[node as usize]));
            }
        }
    }

    /// Takes the heaviest start of `branch` that fits; under a cardinality, the longest.
    fn take_best_start(&mut self, branch: impl Iterator<Item = u32> + Clone) {
        let (mut weight, mut cost, mut best) = (0.0, 0.0, (0.0, 0));
        for (length, node) in (1..).zip(branch.clone()) {
            weight += self.job.weights[node as usize];
            cost += self.job.plain.node(node).cost;
            if !self.fits(length, cost) {
                break;
            }
            if weight > best.0 || self.job.plain.cardinality.is_some() {
                best = (weight, length);
            }
        }
        branch.take(best.1).for_each(|node| self.take(node));
    }
}
