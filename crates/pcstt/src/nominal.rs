//! The nominal problem that bounds a box of thresholds, on the part of the graph that is left.

use robnet_core::Error;
use robnet_core::tolerance::Sum;
use robnet_steiner::{Problem, REQUIRED, Screening, Spokes, Tree};

use crate::Variant;
use crate::band::Band;
use crate::incumbent::Candidate;
use crate::plain::Plain;
use crate::reduction::Remainder;
use crate::sides::{EDGES, NODES};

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
    /// The root, if the edges are arcs.
    pub root: Option<u32>,
    spokes: Option<Spokes>,
}

impl Nominal {
    /// None if the remainder has neither an edge nor a required node.
    pub fn new(plain: &Plain, remainder: &Remainder, ranges: [Band; 2], weights: Weights) -> Option<Self> {
        let mut number = vec![u32::MAX; plain.nodes.len()];
        let ends = || remainder.edges.iter().map(|&edge| plain.ends[edge as usize]);
        ends().flatten().chain(remainder.required.iter().copied()).for_each(|node| number[node as usize] = 0);

        let net_worth = plain.variant == Variant::NetWorth;
        let surcharge = |side: usize, deviation: f64| weights.surcharges * ranges[side].surcharge(deviation);
        let mut constant: Sum = [EDGES, NODES]
            .map(|side| weights.sides[side] * weights.surcharges * ranges[side].constant())
            .into_iter()
            .collect();
        plain.fixed_cost.parts().into_iter().for_each(|part| constant += weights.sides[EDGES] * part);
        let (mut nodes, mut prizes) = (Vec::new(), Vec::new());
        for (node, record) in plain.nodes.iter().enumerate() {
            let shift = surcharge(NODES, record.deviation);
            let prize = weights.sides[NODES] * (record.prize + if net_worth { -shift } else { shift });
            let is_present = number[node] == 0;
            if is_present {
                number[node] = nodes.len() as u32;
                nodes.push(node as u32);
                prizes.push(prize - weights.sides[EDGES] * plain.tolls[node]);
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
        let edges = remainder.edges.iter().map(|&edge| plain.edges[edge as usize]);
        // A discount may take all of a cost, and rounding a little more.
        let costs =
            edges.map(|edge| weights.sides[EDGES] * (edge.cost + surcharge(EDGES, edge.deviation)).max(0.0)).collect();
        let ends = ends().map(|ends| ends.map(|end| number[end as usize])).collect();
        let root = plain.source.map(|root| number[root as usize]);
        let spokes = plain.spokes.map(|spokes| Spokes { hub: number[spokes.hub as usize], ..spokes });
        let (constant, edges) = (constant.value(), remainder.edges.clone());
        (!nodes.is_empty()).then_some(Self { prizes, ends, costs, constant, nodes, edges, root, spokes })
    }

    pub fn problem(&self) -> Result<Problem, Error> {
        let (prizes, ends, costs) = (self.prizes.clone(), self.ends.clone(), self.costs.clone());
        let problem = match self.root {
            Some(_) => Problem::directed(prizes, ends, costs, self.root)?,
            None => Problem::undirected(prizes, ends, costs)?,
        };
        Ok(problem.with_spokes(self.spokes))
    }

    /// Flags for the instance's nodes, as flags for ours.
    pub fn local_flags(&self, flags: &[bool]) -> Vec<bool> {
        self.nodes.iter().map(|&node| flags[node as usize]).collect()
    }

    /// Those of the plain problem's `nodes` that are left, by our numbers.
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
