//! The moat growing of Goemans and Williamson, "A general approximation technique for constrained forest problems".
//!
//! Each end of an edge waits for its own share of the edge's slack, as in Hegde, Indyk and Schmidt,
//! "A nearly-linear time framework for graph-structured sparsity".

use robnet_core::Monitor;
use robnet_core::tolerance::ACCUMULATED;

use crate::Problem;
use crate::queue::Queue;

/// Events between two readings of the clock.
const POLL_EVERY: usize = 1 << 12;

/// A set of nodes whose moats grow together.
#[derive(Default)]
struct Cluster {
    members: Vec<u32>,
    /// The half-edges at the members, by the width at which each is due.
    waiting: Queue,
    /// How far it had grown at the time `since`.
    width: f64,
    since: f64,
    /// The width at which its prizes are spent.
    most_width: f64,
    is_active: bool,
    has_root: bool,
    /// The time of its next event.
    next: f64,
}

impl Cluster {
    fn width_at(&self, time: f64) -> f64 {
        if self.is_active { self.width + (time - self.since) } else { self.width }
    }
}

struct Growth<'a> {
    problem: &'a Problem,
    clusters: Vec<Cluster>,
    home: Vec<u32>,
    /// What all moats around a node add up to, less its cluster's width.
    lead: Vec<f64>,
    /// For the half-edge `2e + i`, which is edge `e` at its end `i`: its key in `waiting`.
    due: Vec<f64>,
    events: Queue,
    active: usize,
    time: f64,
    is_tight: Vec<bool>,
}

/// Which edges of an undirected `problem` become tight before only `trees` clusters still grow. The
/// cluster of the `root` never does.
pub fn tight_edges(problem: &Problem, root: Option<u32>, trees: usize, monitor: &Monitor) -> Vec<bool> {
    let mut growth = Growth::new(problem, root);
    for event in 0.. {
        let Some((time, cluster)) = growth.events.pop().filter(|_| growth.active > trees) else { break };
        if event % POLL_EVERY == 0 && monitor.should_stop() {
            break;
        }
        let Cluster { is_active, next, .. } = growth.clusters[cluster as usize];
        if is_active && next == time {
            growth.time = time;
            growth.advance(cluster as usize);
        }
    }
    growth.is_tight
}

impl<'a> Growth<'a> {
    fn new(problem: &'a Problem, root: Option<u32>) -> Self {
        let count = problem.node_count();
        let alone = |(node, &prize): (u32, &f64)| {
            let has_root = Some(node) == root;
            let is_active = prize > 0.0 && !has_root;
            Cluster { members: vec![node], most_width: prize.max(0.0), is_active, has_root, ..Cluster::default() }
        };
        let clusters: Vec<Cluster> = (0..).zip(&problem.prizes).map(alone).collect();
        let mut growth = Self {
            problem,
            active: clusters.iter().filter(|cluster| cluster.is_active).count(),
            clusters,
            home: (0..count as u32).collect(),
            lead: vec![0.0; count],
            due: vec![0.0; 2 * problem.ends.len()],
            events: Queue::default(),
            time: 0.0,
            is_tight: vec![false; problem.ends.len()],
        };
        (0..growth.due.len()).for_each(|half| growth.wait(half, problem.costs[half / 2] / 2.0));
        (0..count).for_each(|cluster| growth.schedule(cluster));
        growth
    }

    fn node_at(&self, half: usize) -> usize {
        self.problem.ends[half / 2][half % 2] as usize
    }

    /// Makes `half` due when its cluster has grown by `more`.
    fn wait(&mut self, half: usize, more: f64) {
        let home = self.home[self.node_at(half)];
        let cluster = &mut self.clusters[home as usize];
        self.due[half] = cluster.width_at(self.time) + more;
        cluster.waiting.push(self.due[half], half as u32);
    }

    fn schedule(&mut self, number: usize) {
        let cluster = &mut self.clusters[number];
        let width = cluster.waiting.peek().map_or(f64::INFINITY, |(due, _)| due).min(cluster.most_width);
        if cluster.is_active && width < f64::INFINITY {
            cluster.next = self.time.max(cluster.since + (width - cluster.width));
            self.events.push(cluster.next, number as u32);
        }
    }

    /// Stops a cluster's growth, so that its width stays what it is now.
    fn halt(&mut self, number: usize) {
        let cluster = &mut self.clusters[number];
        cluster.width = cluster.width_at(self.time);
        self.active -= usize::from(std::mem::take(&mut cluster.is_active));
    }

    /// Handles the next event of an active cluster.
    fn advance(&mut self, number: usize) {
        let cluster = &mut self.clusters[number];
        let Some((due, half)) = cluster.waiting.pop_if_below(cluster.most_width) else { return self.halt(number) };
        let half = half as usize;
        let ends = [half, half ^ 1].map(|half| self.node_at(half));
        let other = self.home[ends[1]] as usize;
        if due != self.due[half] || other == number {
            return self.schedule(number);
        }
        let cost = self.problem.costs[half / 2];
        let widths = self.clusters[number].width_at(self.time) + self.clusters[other].width_at(self.time);
        let slack = cost - (widths + self.lead[ends[0]] + self.lead[ends[1]]);
        if slack <= ACCUMULATED * (cost + self.time) {
            self.is_tight[half / 2] = true;
            return self.merge([number, other]);
        }
        let own_share = if self.clusters[other].is_active { slack / 2.0 } else { slack };
        self.wait(half, own_share);
        self.wait(half ^ 1, slack - own_share);
        self.schedule(number);
        self.schedule(other);
    }

    fn merge(&mut self, mut pair: [usize; 2]) {
        pair.into_iter().for_each(|cluster| self.halt(cluster));
        pair.sort_by_key(|&cluster| self.clusters[cluster].members.len());
        let mut smaller = std::mem::take(&mut self.clusters[pair[0]]);
        let merged = &mut self.clusters[pair[1]];
        let shift = merged.width - smaller.width;
        for &node in &smaller.members {
            self.home[node as usize] = pair[1] as u32;
            self.lead[node as usize] -= shift;
        }
        while let Some((due, half)) = smaller.waiting.pop() {
            if due == self.due[half as usize] {
                self.due[half as usize] = (due + shift).max(0.0);
                merged.waiting.push(self.due[half as usize], half);
            }
        }
        merged.members.append(&mut smaller.members);
        merged.most_width = merged.most_width.max(merged.width) + (smaller.most_width - smaller.width).max(0.0);
        merged.has_root |= smaller.has_root;
        merged.is_active = !merged.has_root;
        merged.since = self.time;
        self.active += usize::from(merged.is_active);
        self.schedule(pair[1]);
    }
}

#[cfg(test)]
mod tests {
    use robnet_core::graph::UnionFind;

    use super::*;
    use crate::REQUIRED;
    use crate::reference::Sample;

    /// The textbook form, which looks at every edge in every step.
    fn plainly_tight(problem: &Problem, root: Option<u32>, trees: usize) -> Vec<bool> {
        let count = problem.node_count();
        let (mut sets, mut moats) = (UnionFind::new(count), vec![0.0; count]);
        let mut left: Vec<f64> = problem.prizes.iter().map(|prize| prize.max(0.0)).collect();
        let mut is_tight = vec![false; problem.ends.len()];
        loop {
            let home: Vec<usize> = (0..count).map(|node| sets.find(node)).collect();
            let grows = |node: usize| left[home[node]] > 0.0 && root.is_none_or(|it| home[it as usize] != home[node]);
            let growing: Vec<usize> = (0..count).filter(|&node| grows(node)).collect();
            if growing.iter().filter(|&&node| home[node] == node).count() <= trees {
                return is_tight;
            }
            let spent = growing.iter().map(|&node| (left[home[node]], None));
            let tight = problem.ends.iter().enumerate().filter_map(|(edge, ends)| {
                let [a, b] = ends.map(|end| end as usize);
                let speed = f64::from(grows(a)) + f64::from(grows(b));
                (home[a] != home[b] && speed > 0.0)
                    .then(|| ((problem.costs[edge] - moats[a] - moats[b]) / speed, Some(edge)))
            });
            let (step, edge) = spent.chain(tight).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            for node in growing {
                moats[node] += step;
                left[node] -= if home[node] == node { step } else { 0.0 };
            }
            if let Some(edge) = edge {
                let [a, b] = problem.ends[edge].map(|end| home[end as usize]);
                sets.union(a, b);
                left[sets.find(a)] = left[a] + left[b];
                is_tight[edge] = true;
            }
        }
    }

    #[test]
    fn without_ties_the_forest_is_the_textbooks() {
        for seed in 0..300 {
            let mut sample = Sample::mesh(5 * seed);
            let required = sample.prizes.iter_mut().filter(|prize| **prize == REQUIRED);
            required.zip(1..).for_each(|(prize, rank)| *prize = f64::from(rank) * 2.1);
            let problem = sample.problem();
            for (root, trees) in [(Some(0), 0), (None, 1), (None, 3)] {
                let found = tight_edges(&problem, root, trees, &Monitor::unlimited());
                assert_eq!(found, plainly_tight(&problem, root, trees), "seed {seed}, {trees} trees");
            }
        }
    }
}
