//! The nominal problem that bounds a box of thresholds, on the part of the graph that is left.

use robnet_core::Error;
use robnet_core::budget::Range;
use robnet_steiner::{Problem, REQUIRED, Tree};

use crate::incumbent::Candidate;
use crate::reduction::Remainder;
use crate::{Instance, Variant};

/// The nominal problem of one box.
pub struct Nominal {
    pub problem: Problem,
    /// What turns a value of `problem` into a bound on the robust objective.
    pub constant: f64,
    /// The instance's number of each node of `problem`, ascending.
    nodes: Vec<u32>,
    edges: Vec<u32>,
}

impl Nominal {
    /// Surcharges count `weight` times; 1 gives the box's own problem.
    /// None if the remainder has neither an edge nor a required node.
    pub fn new(
        instance: &Instance,
        remainder: &Remainder,
        [edge_range, node_range]: [Range; 2],
        weight: f64,
    ) -> Result<Option<Self>, Error> {
        let network = instance.network();
        let mut number = vec![u32::MAX; network.nodes().len()];
        let ends = || remainder.edges.iter().map(|&edge| network.ends()[edge as usize]);
        ends().flatten().chain(remainder.required.iter().copied()).for_each(|node| number[node as usize] = 0);

        let net_worth = instance.variant() == Variant::NetWorth;
        let mut constant = weight * (edge_range.constant() + node_range.constant());
        let (mut nodes, mut prizes) = (Vec::new(), Vec::new());
        for (node, record) in network.nodes().iter().enumerate() {
            let surcharge = weight * node_range.surcharge(record.data.deviation);
            let prize = record.data.prize + if net_worth { -surcharge } else { surcharge };
            let is_present = number[node] == 0;
            if is_present {
                number[node] = nodes.len() as u32;
                nodes.push(node as u32);
                prizes.push(prize);
            }
            // Net worth counts the prizes won: all that are present, less those that are lost.
            constant += match (net_worth, is_present) {
                (true, true) => -prize.max(0.0),
                (false, false) => prize,
                _ => 0.0,
            };
        }
        if nodes.is_empty() {
            return Ok(None);
        }
        for &node in &remainder.required {
            // A large weight can turn a prize into a cost, which a required node pays for certain.
            constant -= std::mem::replace(&mut prizes[number[node as usize] as usize], REQUIRED).min(0.0);
        }
        let edges = remainder.edges.iter().map(|&edge| network.edges()[edge as usize]);
        let costs = edges.map(|edge| edge.cost + weight * edge_range.surcharge(edge.deviation)).collect();
        let problem =
            Problem::undirected(prizes, ends().map(|ends| ends.map(|end| number[end as usize])).collect(), costs)?;
        Ok(Some(Self { problem, constant, nodes, edges: remainder.edges.clone() }))
    }

    /// The instance's numbers of all nodes of `problem`.
    pub fn original_nodes(&self) -> &[u32] {
        &self.nodes
    }

    /// The nodes of `candidate` that are left, by their numbers in `problem`.
    pub fn local_nodes(&self, candidate: &Candidate) -> Vec<u32> {
        candidate.nodes.iter().filter_map(|node| self.nodes.binary_search(node).ok()).map(|node| node as u32).collect()
    }

    pub fn candidate(&self, tree: &Tree) -> Candidate {
        Candidate {
            nodes: tree.nodes.iter().map(|&node| self.nodes[node as usize]).collect(),
            edges: tree.edges.iter().map(|&edge| self.edges[edge as usize]).collect(),
        }
    }
}
