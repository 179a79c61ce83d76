//! The nominal problem that bounds a box of thresholds, on the part of the graph that is left.

use robnet_core::Error;
use robnet_core::budget::Range;
use robnet_steiner::{Problem, REQUIRED, Screening, Tree};

use crate::incumbent::Candidate;
use crate::reduction::Remainder;
use crate::sides::{EDGES, NODES};
use crate::{Instance, Variant};

/// How much each part of a tree's value counts.
#[derive(Debug, Clone, Copy)]
pub struct Weights {
    pub sides: [f64; 2],
    /// On top of the side's weight.
    pub surcharges: f64,
}

impl Weights {
    /// The box's own problem.
    pub const EVEN: Self = Self { sides: [1.0; 2], surcharges: 1.0 };
}

/// The nominal problem of one box, on the nodes that the remainder touches.
pub struct Nominal {
    pub prizes: Vec<f64>,
    pub ends: Vec<[u32; 2]>,
    pub costs: Vec<f64>,
    /// What turns a value of the problem into the weighted sum of both sides.
    pub constant: f64,
    /// The instance's number of each node, ascending.
    pub nodes: Vec<u32>,
    /// The instance's number of each edge.
    pub edges: Vec<u32>,
}

impl Nominal {
    /// None if the remainder has neither an edge nor a required node.
    pub fn new(instance: &Instance, remainder: &Remainder, ranges: [Range; 2], weights: Weights) -> Option<Self> {
        let network = instance.network();
        let mut number = vec![u32::MAX; network.nodes().len()];
        let ends = || remainder.edges.iter().map(|&edge| network.ends()[edge as usize]);
        ends().flatten().chain(remainder.required.iter().copied()).for_each(|node| number[node as usize] = 0);

        let net_worth = instance.variant() == Variant::NetWorth;
        let surcharge = |side: usize, deviation: f64| weights.surcharges * ranges[side].surcharge(deviation);
        let mut constant: f64 =
            [EDGES, NODES].map(|side| weights.sides[side] * weights.surcharges * ranges[side].constant()).iter().sum();
        let (mut nodes, mut prizes) = (Vec::new(), Vec::new());
        for (node, record) in network.nodes().iter().enumerate() {
            let shift = surcharge(NODES, record.data.deviation);
            let prize = weights.sides[NODES] * (record.data.prize + if net_worth { -shift } else { shift });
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
        for &node in &remainder.required {
            // Weighty surcharges can turn a prize into a cost, which a required node pays for certain.
            constant -= std::mem::replace(&mut prizes[number[node as usize] as usize], REQUIRED).min(0.0);
        }
        let edges = remainder.edges.iter().map(|&edge| network.edges()[edge as usize]);
        let costs = edges.map(|edge| weights.sides[EDGES] * (edge.cost + surcharge(EDGES, edge.deviation))).collect();
        let ends = ends().map(|ends| ends.map(|end| number[end as usize])).collect();
        (!nodes.is_empty()).then(|| Self { prizes, ends, costs, constant, nodes, edges: remainder.edges.clone() })
    }

    pub fn problem(&self) -> Result<Problem, Error> {
        Problem::undirected(self.prizes.clone(), self.ends.clone(), self.costs.clone())
    }

    /// Flags for the instance's nodes, as flags for ours.
    pub fn local_flags(&self, flags: &[bool]) -> Vec<bool> {
        self.nodes.iter().map(|&node| flags[node as usize]).collect()
    }

    /// Those of the instance's `nodes` that are left, by our numbers.
    pub fn local_nodes(&self, nodes: &[u32]) -> Vec<u32> {
        nodes.iter().filter_map(|node| self.nodes.binary_search(node).ok()).map(|node| node as u32).collect()
    }

    /// The tree with these of our `nodes` and `edges`.
    pub fn candidate_from(&self, nodes: &[u32], edges: &[u32]) -> Candidate {
        Candidate {
            nodes: nodes.iter().map(|&node| self.nodes[node as usize]).collect(),
            edges: edges.iter().map(|&edge| self.edges[edge as usize]).collect(),
        }
    }

    pub fn candidate(&self, tree: &Tree) -> Candidate {
        self.candidate_from(&tree.nodes, &tree.edges)
    }

    /// Shrinks `remainder`, from which this problem was made, by a screening of it.
    pub fn apply(&self, screening: &Screening, remainder: &mut Remainder) {
        remainder.retain_edges(&screening.usable);
        remainder.required.extend(screening.required.iter().map(|&node| self.nodes[node as usize]));
    }
}
