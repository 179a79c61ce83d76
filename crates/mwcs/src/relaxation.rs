//! A part as a Steiner tree problem, with its side constraints priced into the node weights.

use robnet_core::Error;
use robnet_core::tolerance::Sum;
use robnet_steiner::{Problem, REQUIRED};

use crate::job::Job;
use crate::plain::Plain;
use crate::reduction::Part;

/// How the weights that depend on several nodes are shared out among them. Any shares can only overstate a subgraph.
#[derive(Debug, Clone)]
pub struct Shares {
    /// For each edge that is positive, what its source gets; the target gets the rest.
    pub edges: Vec<f64>,
    /// For each shared signal, what every holder gets; the rest is counted in any case.
    pub signals: Vec<f64>,
}

impl Shares {
    pub fn even(plain: &Plain) -> Self {
        let edges = plain.edges.iter().map(|edge| edge.weight / 2.0).collect();
        Self {
            edges,
            signals: plain.shared.iter().map(|signal| signal.weight / signal.holders.len().max(1) as f64).collect(),
        }
    }
}

/// No subgraph of the part, at its priced weight, is above `constant` less the value of its tree.
pub struct Relaxation {
    pub prizes: Vec<f64>,
    pub ends: Vec<[u32; 2]>,
    pub costs: Vec<f64>,
    pub constant: f64,
    /// The plain's number of each node, ascending.
    pub nodes: Vec<u32>,
    /// The number of the root, if the graph is directed and has one.
    pub root: Option<u32>,
    directed: bool,
}

impl Relaxation {
    /// Takes `price` off each node's weight. None if the part has neither an edge nor a required node.
    pub fn new(job: &Job, part: &Part, price: impl Fn(u32) -> f64) -> Option<Self> {
        let plain = job.plain;
        let mut number = vec![None; plain.nodes.len()];
        let ends = || part.edges.iter().map(|&edge| plain.ends[edge as usize]);
        ends().flatten().chain(part.required.iter().copied()).for_each(|node| number[node as usize] = Some(0));
        let nodes: Vec<u32> = (0..).zip(&number).filter(|(_, number)| number.is_some()).map(|(node, _)| node).collect();
        nodes.iter().zip(0..).for_each(|(&node, at)| number[node as usize] = Some(at));
        let mut prizes: Vec<f64> = nodes.iter().map(|&node| job.weights[node as usize] - price(node)).collect();
        let mut is_required = vec![false; nodes.len()];
        part.required.iter().filter_map(|&node| number[node as usize]).for_each(|at| is_required[at as usize] = true);

        let mut constant = Sum::default();
        let shares = part.shares.clone().or_else(|| plain.has_rewards().then(|| Shares::even(plain).into()));
        if let Some(shares) = shares {
            // A positive edge counts even if it spans nothing. Beside a required node, the other end decides on it.
            for (edge, ends, weight) in plain.rewarding_edges() {
                if let [Some(a), Some(b)] = ends.map(|end| number[end as usize].map(|at| at as usize)) {
                    let share = if is_required[a] {
                        0.0
                    } else if is_required[b] {
                        weight
                    } else {
                        shares.edges[edge]
                    };
                    prizes[a] += share;
                    prizes[b] += weight - share;
                }
            }
            for (signal, &share) in plain.shared.iter().zip(&shares.signals) {
                let holders: Vec<usize> =
                    signal.holders.iter().filter_map(|&node| number[node as usize]).map(|at| at as usize).collect();
                let share = if holders.len() < 2 {
                    signal.weight
                } else if holders.iter().any(|&at| is_required[at]) {
                    0.0
                } else {
                    share
                };
                constant += signal.weight - share;
                holders.into_iter().for_each(|at| prizes[at] += share);
            }
        }
        for (prize, is_required) in prizes.iter_mut().zip(is_required) {
            constant += if is_required { std::mem::replace(prize, REQUIRED) } else { prize.max(0.0) };
        }
        (!nodes.is_empty()).then(|| Self {
            prizes,
            ends: ends().map(|ends| ends.map(|end| number[end as usize].unwrap_or(0))).collect(),
            costs: part.edges.iter().map(|&edge| (-plain.edges[edge as usize].weight).max(0.0)).collect(),
            constant: constant.value(),
            nodes,
            root: part.chosen_root.and_then(|root| number[root as usize]),
            directed: job.plain.is_directed,
        })
    }

    pub fn problem(&self) -> Result<Problem, Error> {
        let (prizes, ends, costs) = (self.prizes.clone(), self.ends.clone(), self.costs.clone());
        if self.directed {
            Problem::directed(prizes, ends, costs, self.root)
        } else {
            Problem::undirected(prizes, ends, costs)
        }
    }

    pub fn original_nodes(&self, nodes: &[u32]) -> Vec<u32> {
        nodes.iter().map(|&node| self.nodes[node as usize]).collect()
    }

    /// Those of the plain problem's `nodes` that are left, by our numbers.
    pub fn local_nodes(&self, nodes: &[u32]) -> Vec<u32> {
        nodes.iter().filter_map(|node| self.nodes.binary_search(node).ok()).map(|at| at as u32).collect()
    }

    /// For each node, whether a spanning tree may have to end there.
    #[cfg(feature = "lp")]
    pub fn leaves(&self, job: &Job) -> Vec<bool> {
        let is_rewarding = |step: &robnet_core::graph::Step| job.plain.edges[step.edge as usize].weight > 0.0;
        let signals = job.plain.signal_weights();
        let is_leaf = |&node: &u32| {
            let mut steps = job.onward.from(node as usize).iter().chain(job.backward.from(node as usize));
            job.plain.cardinality.is_some()
                || job.weights[node as usize] + signals[node as usize] > 0.0
                || steps.any(is_rewarding)
        };
        self.nodes.iter().map(is_leaf).collect()
    }
}
