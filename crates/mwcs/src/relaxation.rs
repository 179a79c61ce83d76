//! A part as a Steiner tree problem, with its side constraints priced into the node weights.

use robnet_core::Error;
use robnet_steiner::{Problem, REQUIRED};

use crate::job::Job;
use crate::reduction::Part;

/// No subgraph of the part, at its priced weight, is above `constant` less the value of its tree.
pub struct Relaxation {
    pub prizes: Vec<f64>,
    pub ends: Vec<[u32; 2]>,
    pub costs: Vec<f64>,
    pub constant: f64,
    /// The instance's number of each node, ascending.
    pub nodes: Vec<u32>,
    /// The number of the root, if the graph is directed and has one.
    pub root: Option<u32>,
    directed: bool,
}

impl Relaxation {
    /// Takes `price` off each node's weight. None if the part has neither an edge nor a required node.
    pub fn new(job: &Job, part: &Part, price: impl Fn(u32) -> f64) -> Option<Self> {
        let network = job.instance.network();
        let mut number = vec![None; network.nodes().len()];
        let ends = || part.edges.iter().map(|&edge| network.ends()[edge as usize]);
        ends().flatten().chain(part.required.iter().copied()).for_each(|node| number[node as usize] = Some(0));
        let nodes: Vec<u32> = (0..).zip(&number).filter(|(_, number)| number.is_some()).map(|(node, _)| node).collect();
        nodes.iter().zip(0..).for_each(|(&node, at)| number[node as usize] = Some(at));
        let mut prizes: Vec<f64> = nodes.iter().map(|&node| job.weights[node as usize] - price(node)).collect();
        let mut is_required = vec![false; nodes.len()];
        part.required.iter().filter_map(|&node| number[node as usize]).for_each(|at| is_required[at as usize] = true);

        // A positive edge counts even if it spans nothing. Its ends share it, which can only overstate it.
        let rewarding = network.ends().iter().zip(network.edges()).filter(|([a, b], edge)| edge.weight > 0.0 && a != b);
        for (&[a, b], edge) in rewarding {
            if let (Some(a), Some(b)) = (number[a as usize], number[b as usize]) {
                let share = 0.5 + 0.5 * (f64::from(is_required[b as usize]) - f64::from(is_required[a as usize]));
                prizes[a as usize] += share * edge.weight;
                prizes[b as usize] += (1.0 - share) * edge.weight;
            }
        }
        let mut constant = 0.0;
        for (prize, is_required) in prizes.iter_mut().zip(is_required) {
            constant += if is_required { std::mem::replace(prize, REQUIRED) } else { prize.max(0.0) };
        }
        (!nodes.is_empty()).then(|| Self {
            prizes,
            ends: ends().map(|ends| ends.map(|end| number[end as usize].unwrap_or(0))).collect(),
            costs: part.edges.iter().map(|&edge| (-network.edges()[edge as usize].weight).max(0.0)).collect(),
            constant,
            nodes,
            root: part.chosen_root.and_then(|root| number[root as usize]),
            directed: job.instance.is_directed(),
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

    /// For each node, whether a spanning tree may have to end there.
    #[cfg(feature = "lp")]
    pub fn leaves(&self, job: &Job) -> Vec<bool> {
        let is_rewarding =
            |step: &robnet_core::graph::Step| job.instance.network().edges()[step.edge as usize].weight > 0.0;
        let is_leaf = |&node: &u32| {
            let mut steps = job.onward.from(node as usize).iter().chain(job.backward.from(node as usize));
            job.instance.cardinality().is_some() || job.weights[node as usize] > 0.0 || steps.any(is_rewarding)
        };
        self.nodes.iter().map(is_leaf).collect()
    }
}
