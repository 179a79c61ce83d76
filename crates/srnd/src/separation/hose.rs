//! Exact separation for a Hose set, by branching on nodes with minimum cuts as bounds.
//!
//! A set is violated if both what it can send and what the rest can take exceed its cut. Any weighted mean of the two
//! excesses bounds the smaller one, and is maximised by a minimum cut. The bound is weak at first, but good designs
//! have few hubs, and it is sharp once those have their sides.

use itertools::Itertools;
use robnet_core::Monitor;

use super::Point;
use super::oracle::CutFinder;
use crate::demand::Set;

/// The weights tried at one node before branching.
const MOST_WEIGHTS: usize = 6;
/// The nodes searched for further sets after a clear violation.
const ENCORE: u64 = 10;
/// A violation is clear above this share of all supply.
const CLEAR_VIOLATION: f64 = 1e-5;

/// A set, by how much what it can send exceeds its cut, and by how much what the rest can take does.
#[derive(Clone)]
struct Candidate {
    set: Set,
    sending: f64,
    taking: f64,
}

impl Candidate {
    fn mean(&self, weight: f64) -> f64 {
        weight * self.sending + (1.0 - weight) * self.taking
    }
}

/// A subproblem: the nodes with a fixed side, and candidates that keep to them.
struct Branch {
    fixed: Vec<(usize, bool)>,
    /// One limited by what it can send, and one by what the rest can take.
    known: [Option<Candidate>; 2],
}

struct Search<'a> {
    point: &'a Point<'a>,
    finder: CutFinder,
    pull: Vec<f64>,
    /// The violation to beat.
    best: f64,
    tolerance: f64,
    found: Vec<Set>,
}

/// Sets that are violated by more than `tolerance`, and the number of nodes searched.
pub(super) fn violated_sets(point: &Point, tolerance: f64, limit: Option<u64>, monitor: &Monitor) -> (Vec<Set>, u64) {
    let (demand, count) = (&point.block.demand, point.block.node_count());
    let degrees = (0..count).map(|node| point.degree(node)).collect_vec();
    let hub = |nodes: &mut dyn Iterator<Item = usize>| nodes.max_by(|&a, &b| degrees[a].total_cmp(&degrees[b]));
    let finder = CutFinder::new(point, point.support.iter().copied());
    let mut search = Search { point, finder, pull: vec![0.0; count], best: tolerance, tolerance, found: Vec::new() };
    let symmetric = (0..count).all(|node| demand.load(node)[0] == -demand.load(node)[1]);
    let fixed = hub(&mut (0..count)).filter(|_| symmetric).map(|node| (node, false)).into_iter().collect();

    let (mut nodes, mut limit) = (0, limit.unwrap_or(u64::MAX));
    let clear_violation = tolerance.max(CLEAR_VIOLATION * demand.peak());
    let mut open = vec![Branch { fixed, known: [None, None] }];
    while let Some(branch) = open.pop().filter(|_| nodes < limit && !monitor.should_stop()) {
        nodes += 1;
        let undecided = search.bound(&branch);
        if search.best > clear_violation {
            limit = limit.min(nodes + ENCORE);
        }
        let Some(pair) = undecided else { continue };
        let Some(node) = hub(&mut pair[0].set.symmetric_difference(&pair[1].set)) else { continue };
        for side in [false, true] {
            let known = pair.each_ref().map(|candidate| (candidate.set[node] == side).then(|| candidate.clone()));
            open.push(Branch { fixed: branch.fixed.iter().copied().chain([(node, side)]).collect(), known });
        }
    }
    search.found.reverse();
    (search.found, nodes)
}

impl Search<'_> {
    /// The two sets whose mixture keeps the bound of `branch` too high, or `None` if it is settled.
    fn bound(&mut self, branch: &Branch) -> Option<[Candidate; 2]> {
        self.pull.fill(0.0);
        for &(node, inside) in &branch.fixed {
            self.pull[node] = if inside { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        // If the set that is best for one excess is limited by that very excess, it is the best of the branch.
        let mut extreme = |at: usize| branch.known[at].clone().or_else(|| self.beating(at as f64));
        let mut pair = [extreme(0)?, extreme(1)?];
        for _ in 0..MOST_WEIGHTS {
            let [falling, rising] = pair.each_ref().map(|candidate| candidate.sending - candidate.taking);
            let weight = ((pair[0].taking - pair[1].taking) / (rising - falling)).clamp(0.0, 1.0);
            if pair[0].mean(weight).min(pair[1].mean(weight)) > self.best {
                break;
            }
            let candidate = self.beating(weight)?;
            let at = usize::from(candidate.sending > candidate.taking);
            pair[at] = candidate;
        }
        Some(pair)
    }

    /// The set with the greatest mean excess, unless that shows that no set beats the best.
    fn beating(&mut self, weight: f64) -> Option<Candidate> {
        let demand = &self.point.block.demand;
        let balance = |node: usize| weight * demand.load(node)[1] + (1.0 - weight) * demand.load(node)[0];
        let set = self.finder.best_set(|node| balance(node) + self.pull[node]);
        let (load, across) = (demand.load_of(&set), self.point.across(&set));
        let candidate = Candidate { set, sending: load[1] - across, taking: load[0] - demand.total()[0] - across };
        let violation = candidate.sending.min(candidate.taking);
        if violation > self.tolerance {
            self.best = self.best.max(violation);
            self.found.push(candidate.set.clone());
        }
        (candidate.sending != candidate.taking && candidate.mean(weight) > self.best).then_some(candidate)
    }
}
