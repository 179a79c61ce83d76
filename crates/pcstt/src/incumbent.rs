//! The best tree so far, shared by the threads of a search.

use std::sync::{Mutex, MutexGuard, PoisonError};

use robnet_core::budget::{Range, Thresholds};

use crate::reduction::Remainder;
use crate::sides::{EDGES, Limit, NODES};
use crate::{Instance, Node, Variant};

/// A tree by the instance's node and edge numbers.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Candidate {
    pub nodes: Vec<u32>,
    pub edges: Vec<u32>,
}

/// A tree with its robust objective and the thresholds at which that is attained.
#[derive(Debug, Clone)]
pub struct Priced {
    pub tree: Candidate,
    pub objective: f64,
    pub thresholds: [Range; 2],
}

pub struct Incumbent<'a> {
    instance: &'a Instance,
    thresholds: [Thresholds; 2],
    best: Mutex<Option<Priced>>,
}

impl<'a> Incumbent<'a> {
    /// Starts with the best tree of one node, since the searches deal only with trees that have an edge.
    pub fn new(instance: &'a Instance, remainder: &Remainder) -> Self {
        let network = instance.network();
        let edge_deviations = remainder.edges.iter().map(|&edge| network.edges()[edge as usize].deviation);
        let node_deviations = network.nodes().iter().map(|node| node.data.deviation);
        let thresholds = [
            Thresholds::new(edge_deviations, instance.edge_budget(), network.nodes().len() - 1),
            Thresholds::new(node_deviations, instance.node_budget(), network.nodes().len()),
        ];
        let incumbent = Self { instance, thresholds, best: Mutex::new(None) };
        if let Some(node) = best_lone_node(instance) {
            incumbent.offer(&Candidate { nodes: vec![node as u32], edges: Vec::new() });
        }
        incumbent
    }

    /// The candidate thresholds for edges and for nodes.
    pub fn thresholds(&self) -> &[Thresholds; 2] {
        &self.thresholds
    }

    /// The objective that a tree must stay below to matter.
    pub fn cutoff(&self) -> f64 {
        let objective = self.objective();
        if objective.is_finite() { objective - 1e-10 * objective.abs() } else { objective }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Priced>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn best(&self) -> Option<Priced> {
        self.lock().clone()
    }

    pub fn objective(&self) -> f64 {
        self.lock().as_ref().map_or(f64::INFINITY, |best| best.objective)
    }

    /// Keeps `tree`, which must hold the required nodes, if it is feasible and the best so far.
    pub fn offer(&self, tree: &Candidate) {
        let Some(objective) = self.objective_of(tree) else { return };
        let mut best = self.lock();
        if best.as_ref().is_none_or(|best| objective < best.objective) {
            *best = Some(Priced { tree: tree.clone(), objective, thresholds: self.thresholds_of(tree) });
        }
    }

    /// None if `tree` breaks the limit.
    pub fn objective_of(&self, tree: &Candidate) -> Option<f64> {
        let sides = self.sides_in(tree, self.thresholds_of(tree));
        match Limit::of(self.instance) {
            Some(limit) => (sides[limit.side] <= limit.most).then_some(sides[limit.objective()]),
            None => Some(sides[EDGES] + sides[NODES]),
        }
    }

    /// The thresholds at which the worst case of `tree` is attained.
    pub fn thresholds_of(&self, tree: &Candidate) -> [Range; 2] {
        let network = self.instance.network();
        [
            self.thresholds[EDGES].best_for(tree.edges.iter().map(|&edge| network.edges()[edge as usize].deviation)),
            self.thresholds[NODES].best_for(self.exposed_nodes(tree).map(|node| node.deviation)),
        ]
    }

    /// What the nominal problem of the box with these `ranges` charges `tree` on each side.
    pub fn sides_in(&self, tree: &Candidate, [edge_range, node_range]: [Range; 2]) -> [f64; 2] {
        let sign = if self.instance.variant() == Variant::NetWorth { -1.0 } else { 1.0 };
        let edges = tree.edges.iter().map(|&edge| self.instance.network().edges()[edge as usize]);
        let nodes = self.exposed_nodes(tree);
        [
            edge_range.constant() + edges.map(|edge| edge.cost + edge_range.surcharge(edge.deviation)).sum::<f64>(),
            node_range.constant()
                + nodes.map(|node| sign * node.prize + node_range.surcharge(node.deviation)).sum::<f64>(),
        ]
    }

    /// Both sides together.
    pub fn value_in(&self, tree: &Candidate, ranges: [Range; 2]) -> f64 {
        self.sides_in(tree, ranges).iter().sum()
    }

    /// The customers whose prizes count: those in the tree under net worth, else those outside.
    fn exposed_nodes(&self, tree: &Candidate) -> impl Iterator<Item = Node> {
        let nodes = self.instance.network().nodes();
        let mut inside = vec![false; nodes.len()];
        tree.nodes.iter().for_each(|&node| inside[node as usize] = true);
        let counts_inside = self.instance.variant() == Variant::NetWorth;
        nodes
            .iter()
            .zip(inside)
            .filter(move |(node, inside)| *inside == counts_inside && node.data.is_customer())
            .map(|(node, _)| node.data)
    }
}

fn best_lone_node(instance: &Instance) -> Option<usize> {
    if let Some(first) = instance.required().next() {
        return instance.required().all(|node| node == first).then_some(first);
    }
    let (nodes, budget) = (instance.network().nodes(), instance.node_budget());
    let mut falling: Vec<f64> = nodes.iter().map(|node| node.data.deviation).collect();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    let gain = |node: usize| {
        let Node { prize, deviation } = nodes[node].data;
        // The adversary must make do with the largest deviation that it could not afford before.
        let next_largest = |budget: f64| falling.get(budget as usize).copied().unwrap_or(0.0);
        let spared = |budget: f64| (deviation - next_largest(budget)).max(0.0);
        match instance.variant() {
            Variant::NetWorth => prize - budget.min(1.0) * deviation,
            _ => prize + (1.0 - budget.fract()) * spared(budget.floor()) + budget.fract() * spared(budget.ceil()),
        }
    };
    (0..nodes.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
}
