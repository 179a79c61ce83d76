//! The best tree so far, shared by the threads of a search.

use std::sync::{Mutex, MutexGuard, PoisonError};

use robnet_core::budget::{Range, Thresholds};
use robnet_core::incumbent::pruning_level;
use robnet_core::tolerance::Sum;

use crate::band::Band;
use crate::plain::Plain;
use crate::reduction::Remainder;
use crate::sides::{EDGES, Limit, NODES};
use crate::{Node, Variant};

/// A tree by the instance's node and edge numbers.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Candidate {
    pub nodes: Vec<u32>,
    pub edges: Vec<u32>,
}

/// A tree with the thresholds at which its robust objective is attained.
#[derive(Debug, Clone)]
pub struct Priced {
    pub tree: Candidate,

    pub thresholds: [Band; 2],
}

/// Told of each new best tree.
pub type Listener<'a> = &'a (dyn Fn(&Candidate) + Sync);

pub struct Incumbent<'a> {
    plain: &'a Plain,
    thresholds: [Thresholds; 2],
    best: Mutex<robnet_core::incumbent::Incumbent<Priced>>,
    listener: Listener<'a>,
}

impl<'a> Incumbent<'a> {
    /// Starts with the best tree of one node, since the searches deal only with larger ones. Only trees below `cutoff` count.
    pub fn new(plain: &'a Plain, remainder: &Remainder, cutoff: f64, listener: Listener<'a>) -> Self {
        let thresholds = thresholds(plain, remainder);
        let best = Mutex::new(robnet_core::incumbent::Incumbent::default().below(cutoff));
        let incumbent = Self { plain, thresholds, best, listener };
        lone_trees(plain).iter().for_each(|tree| incumbent.offer(tree));
        incumbent
    }

    /// The candidate thresholds for edges and for nodes.
    pub fn thresholds(&self) -> &[Thresholds; 2] {
        &self.thresholds
    }

    /// The objective that a tree must stay below to matter.
    pub fn cutoff(&self) -> f64 {
        pruning_level(self.objective())
    }

    fn lock(&self) -> MutexGuard<'_, robnet_core::incumbent::Incumbent<Priced>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn best(&self) -> Option<Priced> {
        self.lock().solution().cloned()
    }

    /// The objective to beat.
    pub fn objective(&self) -> f64 {
        self.lock().value()
    }

    /// Keeps `tree`, which must hold the required nodes, if it is feasible and the best so far.
    pub fn offer(&self, tree: &Candidate) {
        let Some(objective) = self.objective_of(tree) else { return };
        let mut best = self.lock();
        if best.offer(objective, || Priced { tree: tree.clone(), thresholds: self.thresholds_of(tree) }) {
            (self.listener)(tree);
        }
    }

    /// None if `tree` breaks a limit or holds an excluded node.
    pub fn objective_of(&self, tree: &Candidate) -> Option<f64> {
        if tree.nodes.iter().any(|&node| self.plain.is_allowed.get(node as usize) == Some(&false)) {
            return None;
        }
        if let Some(spokes) = self.plain.spokes {
            let used = tree.edges.iter().filter(|&&edge| self.plain.is_spoke(edge)).count();
            (usize::from(spokes.needs_one)..=spokes.most).contains(&used).then_some(())?;
        }
        let ranges = self.thresholds_of(tree);
        let Some(limit) = Limit::of(self.plain) else { return Some(self.value_in(tree, ranges)) };
        let sides = self.sides_in(tree, ranges);
        (sides[limit.side] <= limit.most).then_some(sides[limit.objective()])
    }

    /// The thresholds at which the worst case of `tree` is attained.
    pub fn thresholds_of(&self, tree: &Candidate) -> [Band; 2] {
        [
            self.thresholds[EDGES].best_for(tree.edges.iter().map(|&edge| self.plain.edges[edge as usize].deviation)),
            self.thresholds[NODES].best_for(self.exposed_nodes(tree).map(|node| node.deviation)),
        ]
        .map(Band::from)
    }

    /// The box with these `ranges`, tilted to charge `tree` the most.
    pub fn tilted_for(&self, tree: &Candidate, ranges: [Range; 2]) -> [Band; 2] {
        let (edges, nodes) = (&self.plain.edges, &self.plain.nodes);
        let chosen_edges = tree.edges.iter().map(|&edge| edges[edge as usize].deviation);
        let chosen_nodes = self.exposed_nodes(tree).map(|node| node.deviation);
        [
            Band::tilted(ranges[EDGES], chosen_edges, edges.iter().map(|edge| (edge.cost, edge.deviation))),
            Band::tilted(ranges[NODES], chosen_nodes, nodes.iter().map(|node| (node.prize, node.deviation))),
        ]
    }

    /// The same for the best tree so far.
    pub fn tilted(&self, ranges: [Range; 2]) -> [Band; 2] {
        self.best().map_or(ranges.map(Band::from), |best| self.tilted_for(&best.tree, ranges))
    }

    /// What the nominal problem of the box with these `ranges` charges `tree` on each side.
    pub fn sides_in(&self, tree: &Candidate, ranges: [Band; 2]) -> [f64; 2] {
        self.sums_in(tree, ranges).map(|sum| sum.value())
    }

    /// Both sides together.
    pub fn value_in(&self, tree: &Candidate, ranges: [Band; 2]) -> f64 {
        Sum::of(self.sums_in(tree, ranges).iter().flat_map(Sum::parts))
    }

    fn sums_in(&self, tree: &Candidate, [edge_range, node_range]: [Band; 2]) -> [Sum; 2] {
        let sign = if self.plain.variant == Variant::NetWorth { -1.0 } else { 1.0 };
        let edges = tree.edges.iter().map(|&edge| self.plain.edges[edge as usize]);
        let costs = edges.flat_map(|edge| [edge.cost, edge_range.surcharge(edge.deviation)]);
        let tolls = tree.nodes.iter().map(|&node| self.plain.tolls[node as usize]);
        let prizes =
            self.exposed_nodes(tree).flat_map(|node| [sign * node.prize, node_range.surcharge(node.deviation)]);
        [
            costs.chain(tolls).chain(self.plain.fixed_cost.parts()).chain([edge_range.constant()]).collect(),
            prizes.chain([node_range.constant()]).collect(),
        ]
    }

    /// The customers whose prizes count: those in the tree under net worth, else those outside.
    fn exposed_nodes(&self, tree: &Candidate) -> impl Iterator<Item = Node> {
        let nodes = &self.plain.nodes;
        let mut inside = vec![false; nodes.len()];
        tree.nodes.iter().for_each(|&node| inside[node as usize] = true);
        let counts_inside = self.plain.variant == Variant::NetWorth;
        nodes
            .iter()
            .zip(inside)
            .filter(move |(node, inside)| *inside == counts_inside && node.is_customer())
            .map(|(node, _)| *node)
    }
}

/// The candidate thresholds for edges and for nodes.
pub fn thresholds(plain: &Plain, remainder: &Remainder) -> [Thresholds; 2] {
    let edge_deviations = remainder.edges.iter().map(|&edge| plain.edges[edge as usize].deviation);
    let node_deviations = plain.nodes.iter().map(|node| node.deviation);
    [
        Thresholds::new(edge_deviations, plain.budgets[EDGES], plain.nodes.len() - 1),
        Thresholds::new(node_deviations, plain.budgets[NODES], plain.nodes.len()),
    ]
}

/// The best trees with at most one of the instance's nodes.
fn lone_trees(plain: &Plain) -> Vec<Candidate> {
    let lone = |node: u32| Candidate { nodes: vec![node], edges: Vec::new() };
    match plain.required[..] {
        [] => {
            let allowed = (0..).zip(&plain.is_allowed).filter(|(_, is)| **is).map(|(node, _)| node);
            best_lone_node(plain, allowed).map(lone).into_iter().collect()
        }
        [only] => {
            let mut spokes = (0..plain.edges.len() as u32).filter(|&edge| plain.is_spoke(edge));
            let start = |spoke: u32| plain.ends[spoke as usize][1];
            let best = best_lone_node(plain, spokes.clone().map(start));
            let spoke = spokes.find(|&spoke| Some(start(spoke)) == best);
            let started = spoke.map(|spoke| Candidate { nodes: vec![only, start(spoke)], edges: vec![spoke] });
            [lone(only)].into_iter().chain(started).collect()
        }
        _ => Vec::new(),
    }
}

fn best_lone_node(plain: &Plain, candidates: impl Iterator<Item = u32>) -> Option<u32> {
    let (nodes, budget) = (&plain.nodes, plain.budgets[NODES]);
    let mut falling: Vec<f64> = nodes.iter().map(|node| node.deviation).filter(|&it| it > 0.0).collect();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    let gain = |node: u32| {
        let Node { prize, deviation } = nodes[node as usize];
        let prize = prize - plain.tolls[node as usize];
        // The adversary must make do with the largest deviation that it could not afford before.
        let next_largest = |budget: f64| falling.get(budget as usize).copied().unwrap_or(0.0);
        let spared = |budget: f64| (deviation - next_largest(budget)).max(0.0);
        match plain.variant {
            Variant::NetWorth => prize - budget.min(1.0) * deviation,
            _ => prize + (1.0 - budget.fract()) * spared(budget.floor()) + budget.fract() * spared(budget.ceil()),
        }
    };
    candidates.max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
}
