//! An instance as the searches see it: nothing excluded has an edge, and only nodes share signals.
//!
//! An edge with a shared signal becomes a *midpoint*: a node that is worth having only together with both ends,
//! since its two edges pay back what it costs.

#[cfg(feature = "lp")]
pub mod kernel;
mod subgraph;

use itertools::{Itertools, izip};
use robnet_core::Error;
use robnet_core::tolerance::Sum;
use robnet_steiner::restriction::{Item, Magnitudes, Restriction, flags};

pub use self::subgraph::Subgraph;
use crate::{Edge, Instance, Node, Solution};

/// A positive weight that counts once if any of several nodes is chosen.
#[derive(Debug, Clone)]
pub struct Shared {
    pub weight: f64,
    pub holders: Vec<u32>,
}

/// The instance's nodes keep their numbers, and the midpoints follow.
#[derive(Debug, Default)]
pub struct Plain {
    /// The first required node bears the weight of all that is required, so that what cancels there does so exactly.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub ends: Vec<[u32; 2]>,
    pub shared: Vec<Shared>,
    pub is_directed: bool,
    pub root: Option<usize>,
    required: Vec<usize>,
    /// With the tolerance of the definition; infinite if there is no limit.
    pub most_cost: f64,
    pub cardinality: Option<usize>,
    /// For each node but the midpoints, whether it may be chosen.
    pub is_allowed: Vec<bool>,
    /// The instance's edge behind each of the first edges, and behind each midpoint.
    origins: Vec<usize>,
    halved: Vec<usize>,
    required_edges: Vec<usize>,
}

impl Plain {
    /// None if something required is excluded.
    pub fn new(instance: &Instance, restriction: &Restriction) -> Result<Option<Self>, Error> {
        let network = instance.network();
        let listed = |count, own: &[usize], more: &[u32]| {
            flags(count, own.iter().map(|&it| it as u32).chain(more.iter().copied()))
        };
        let is_excluded = listed(network.nodes().len(), &instance.excluded, &restriction.excluded);
        let is_barred = listed(network.edges().len(), &instance.excluded_edges, &restriction.excluded_edges);
        let is_affordable = |node: &Node| node.cost <= instance.most_cost();
        let nodes: Vec<Node> = network.nodes().iter().map(|node| node.data).collect();
        let required_ends = restriction.required_edges.iter().flat_map(|&edge| network.ends()[edge as usize]);
        let more = restriction.required.iter().copied().chain(required_ends).map(|node| node as usize);
        let mut plain = Self {
            is_allowed: nodes.iter().zip(is_excluded).map(|(node, is_out)| !is_out && is_affordable(node)).collect(),
            nodes,
            is_directed: instance.is_directed(),
            root: instance.root,
            required: instance.required().chain(more).unique().collect(),
            most_cost: instance.most_cost(),
            cardinality: instance.cardinality(),
            required_edges: restriction.required_edges.iter().map(|&edge| edge as usize).collect(),
            ..Self::default()
        };
        if plain.required().any(|node| !plain.is_allowed[node]) {
            return Ok(None);
        }

        let mut weights: Vec<f64> = network.edges().iter().map(|edge| edge.weight).collect();
        let mut at_stake = vec![0.0; weights.len()];
        for signal in instance.signals() {
            let (edge_sums, node_share) =
                if signal.is_shared() { (&mut at_stake, 0.0) } else { (&mut weights, signal.weight) };
            signal.edges.iter().for_each(|&edge| edge_sums[edge] += signal.weight);
            signal.nodes.iter().for_each(|&node| plain.nodes[node].weight += node_share);
        }
        let mut fixed: Sum = plain.required_edges.iter().map(|&edge| std::mem::take(&mut weights[edge])).collect();
        plain.required.iter().for_each(|&node| fixed += std::mem::take(&mut plain.nodes[node].weight));
        plain.nodes.iter_mut().zip(&plain.is_allowed).filter(|(_, is)| !**is).for_each(|(node, _)| node.weight = 0.0);

        let is_usable =
            |&edge: &usize| !is_barred[edge] && network.ends()[edge].iter().all(|&end| plain.is_allowed[end as usize]);
        (plain.halved, plain.origins) = (0..weights.len()).filter(is_usable).partition(|&edge| at_stake[edge] > 0.0);
        if plain.cardinality.is_some() && !plain.halved.is_empty() {
            return Err(Error::invalid(
                "cardinality, signals",
                "a cardinality cannot be combined with a signal that an edge shares",
            ));
        }
        plain.ends = plain.origins.iter().map(|&edge| network.ends()[edge]).collect();
        plain.edges = plain.origins.iter().map(|&edge| Edge::new(weights[edge])).collect();
        for edge in plain.halved.clone() {
            plain.add_midpoint(network.ends()[edge], weights[edge], at_stake[edge]);
        }
        plain.add_shared_signals(instance);
        plain.required.first().into_iter().for_each(|&first| plain.nodes[first].weight = fixed.value());
        Ok(Some(plain))
    }

    fn add_midpoint(&mut self, [a, b]: [u32; 2], weight: f64, at_stake: f64) {
        // With one end the midpoint gains nothing, and alone it is no better than one of them.
        let pledge = weight.max(0.0) + at_stake - self.node(a).weight.max(self.node(b).weight).min(0.0);
        let midpoint = self.nodes.len() as u32;
        self.nodes.push(Node::new(weight - 2.0 * pledge));
        self.ends.extend([[a, midpoint], [midpoint, b]]);
        self.edges.extend([Edge::new(pledge); 2]);
    }

    fn add_shared_signals(&mut self, instance: &Instance) {
        for signal in instance.signals().iter().filter(|signal| signal.is_shared() && signal.weight > 0.0) {
            let nodes = signal.nodes.iter().copied().filter(|&node| self.is_allowed[node]);
            let midpoints = signal.edges.iter().filter_map(|edge| self.halved.binary_search(edge).ok());
            let holders = nodes.chain(midpoints.map(|at| self.is_allowed.len() + at)).map(|node| node as u32).collect();
            self.shared.push(Shared { weight: signal.weight, holders });
        }
    }

    /// The solution behind `subgraph`, which is no lighter.
    pub fn solution(&self, instance: &Instance, subgraph: &Subgraph) -> Result<Solution, Error> {
        let (network, count) = (instance.network(), self.is_allowed.len());
        let inside = flags(self.nodes.len(), subgraph.nodes.iter().copied());
        let chosen_ends = |edge: usize| network.ends()[edge].into_iter().filter(|&end| inside[end as usize]);
        let halved =
            self.halved.iter().zip(&inside[count..]).filter(|&(&edge, &is_in)| is_in && chosen_ends(edge).count() == 2);
        let whole = subgraph.edges.iter().filter_map(|&edge| self.origins.get(edge));
        let edges = whole.chain(halved.map(|(edge, _)| edge)).chain(&self.required_edges).copied().sorted().dedup();
        let root = match (subgraph.nodes[0] as usize).checked_sub(count) {
            Some(midpoint) => chosen_ends(self.halved[midpoint]).next_back(),
            None => Some(subgraph.nodes[0]),
        };
        let nodes = (0..count).filter(|&node| inside[node]).map(|node| network.id(node));
        Solution::new(instance, nodes, edges, root.map(|root| network.id(root as usize)))
    }

    /// The nodes of a feasible `solution` with the midpoints of its edges, root first.
    pub fn nodes_of(&self, instance: &Instance, solution: &Solution) -> Vec<u32> {
        let nodes = solution.root.iter().chain(&solution.nodes).filter_map(|id| instance.network().position(id));
        let midpoints = solution.edges.iter().filter_map(|edge| self.halved.binary_search(edge).ok());
        nodes.unique().chain(midpoints.map(|at| self.is_allowed.len() + at)).map(|node| node as u32).collect()
    }

    /// The negated weights of the instance's own nodes and edges.
    pub fn magnitudes(&self) -> Magnitudes {
        let is_required = flags(self.nodes.len(), self.required().map(|node| node as u32));
        let nodes = (0..self.is_allowed.len()).filter(|&node| !is_required[node]);
        let nodes = nodes.map(|node| (-self.nodes[node].weight, Item::Node(node as u32)));
        let edges =
            self.origins.iter().zip(&self.edges).map(|(&origin, edge)| (-edge.weight, Item::Edge(origin as u32)));
        let fixed = self.required().next().map_or(0.0, |first| -self.nodes[first].weight);
        let (midpoints, halves) =
            (&self.nodes[self.is_allowed.len()..], self.edges[self.origins.len()..].iter().step_by(2));
        let halved = izip!(&self.halved, midpoints, halves)
            .map(|(&origin, midpoint, half)| (-midpoint.weight - 2.0 * half.weight, Item::Edge(origin as u32)));
        let shared = self.shared.iter().filter(|signal| !signal.holders.is_empty()).map(|signal| signal.weight).sum();
        Magnitudes { terms: nodes.chain(edges).chain(halved).filter(|term| term.0 != 0.0).collect(), fixed, shared }
    }

    pub fn node(&self, node: u32) -> Node {
        self.nodes[node as usize]
    }

    /// The root first.
    pub fn required(&self) -> impl Iterator<Item = usize> {
        self.required.iter().copied()
    }

    pub fn has_cost_limit(&self) -> bool {
        self.most_cost < f64::INFINITY
    }

    /// The positive edges between two nodes, each with its number, ends and weight.
    pub fn rewarding_edges(&self) -> impl Iterator<Item = (usize, [u32; 2], f64)> {
        let edges =
            self.ends.iter().zip(&self.edges).enumerate().map(|(number, (&ends, edge))| (number, ends, edge.weight));
        edges.filter(|&(_, [a, b], weight)| a != b && weight > 0.0)
    }

    /// Whether some weight depends on several nodes: a positive edge, or a shared signal.
    pub fn has_rewards(&self) -> bool {
        !self.shared.is_empty() || self.rewarding_edges().next().is_some()
    }

    /// For each node, the weight of the shared signals that it holds.
    pub fn signal_weights(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.nodes.len()];
        for signal in &self.shared {
            signal.holders.iter().for_each(|&holder| weights[holder as usize] += signal.weight);
        }
        weights
    }
}
