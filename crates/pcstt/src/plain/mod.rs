//! An instance as the searches see it: one tree, in a graph or a rooted digraph, with no other condition.
//!
//! A forest hangs from an added *hub*, by a *spoke* to the start of each tree. A required edge is paid in
//! advance and then free; if its cost may rise, an added required node hangs on an edge that bears the risk.

mod forced;
mod translation;

use robnet_core::tolerance::Sum;
use robnet_steiner::Spokes;
use robnet_steiner::restriction::{Restriction, flags};

use self::forced::Forced;
use crate::{Edge, Instance, Node, Variant};

/// The origin of an edge that the instance does not have.
const ADDED: u32 = u32::MAX;

/// The instance's nodes keep their numbers, and the added ones follow.
pub struct Plain {
    /// No prize is negative.
    pub nodes: Vec<Node>,
    /// What each node costs. One with a toll has no prize.
    pub tolls: Vec<f64>,
    pub edges: Vec<Edge>,
    pub ends: Vec<[u32; 2]>,
    /// The root, if and only if the edges are arcs.
    pub source: Option<u32>,
    /// Ascending.
    pub required: Vec<u32>,
    pub spokes: Option<Spokes>,
    pub fixed_cost: Sum,
    pub budgets: [f64; 2],
    pub variant: Variant,
    pub hub: Option<u32>,
    /// For each of the instance's nodes, whether it may be used.
    pub is_allowed: Vec<bool>,
    /// The instance's edge behind each edge, or `ADDED`.
    origins: Vec<u32>,
    /// The instance's required edges, ascending.
    required_edges: Vec<u32>,
}

impl Plain {
    /// Fails with the reason if the conditions contradict each other.
    pub fn new(instance: &Instance, restriction: &Restriction) -> Result<Self, String> {
        let (network, shape) = (instance.network(), &instance.shape);
        let joined = |own: &[usize], more: &[u32]| -> Vec<u32> {
            own.iter().map(|&number| number as u32).chain(more.iter().copied()).collect()
        };
        let is_excluded = flags(network.nodes().len(), joined(&shape.excluded, &restriction.excluded));
        let mut is_usable = flags(network.edges().len(), joined(&shape.excluded_edges, &restriction.excluded_edges));
        for (usable, ends) in is_usable.iter_mut().zip(network.ends()) {
            *usable = !*usable && ends.iter().all(|&end| !is_excluded[end as usize]);
        }
        let mut required_edges = joined(&shape.required_edges, &restriction.required_edges);
        required_edges.sort_unstable();
        required_edges.dedup();
        let mut required = joined(&instance.required().collect::<Vec<_>>(), &restriction.required);
        required.extend(required_edges.iter().flat_map(|&edge| network.ends()[edge as usize]));
        if let Some(&node) = required.iter().find(|&&node| is_excluded[node as usize]) {
            return Err(format!("`{}` is excluded, but must be in the tree", network.id(node as usize)));
        }
        if let Some(&edge) = required_edges.iter().find(|&&edge| !is_usable[edge as usize]) {
            return Err(format!("{} is both required and excluded", instance.edge_name(edge as usize)));
        }

        let (mut nodes, edges) = (instance.effective_nodes(), instance.effective_edges());
        let tolls = nodes.iter().map(|node| (-node.prize).max(0.0)).collect();
        nodes.iter_mut().for_each(|node| node.prize = node.prize.max(0.0));
        let paid = required_edges.iter().map(|&edge| edges[edge as usize].cost);
        let mut plain = Self {
            nodes,
            tolls,
            edges: Vec::with_capacity(edges.len()),
            ends: Vec::with_capacity(edges.len()),
            source: None,
            required,
            spokes: None,
            fixed_cost: paid.chain([instance.fixed_cost()]).collect(),
            budgets: [instance.edge_budget(), instance.node_budget()],
            variant: instance.variant(),
            hub: None,
            is_allowed: is_excluded.iter().map(|excluded| !excluded).collect(),
            origins: Vec::with_capacity(edges.len()),
            required_edges,
        };
        let forced = Forced::new(instance, &plain.required_edges, &is_usable)?;
        plain.add_edges(instance, &edges, &is_usable, &forced);
        plain.add_start(instance, &forced)?;
        plain.required.sort_unstable();
        plain.required.dedup();
        Ok(plain)
    }

    fn add_edges(&mut self, instance: &Instance, edges: &[Edge], is_usable: &[bool], forced: &Forced) {
        let ends = instance.network().ends();
        let is_required = flags(edges.len(), self.required_edges.iter().copied());
        for (origin, &[a, b]) in ends.iter().enumerate().filter(|&(origin, _)| is_usable[origin]) {
            let edge = if is_required[origin] { Edge::new(0.0) } else { edges[origin] };
            let ways = if forced.is_directed && !instance.is_directed_edge(origin) { 2 } else { 1 };
            for ends in [[a, b], [b, a]].into_iter().take(ways).filter(|&ends| forced.admits(origin, ends)) {
                self.add_edge(ends, edge, origin as u32);
            }
            if is_required[origin] && edges[origin].deviation > 0.0 {
                let pendant = self.add_required_node();
                self.add_edge([a, pendant], Edge::new(0.0).with_deviation(edges[origin].deviation), ADDED);
            }
        }
    }

    /// Says where trees grow from: the root if that is all there is to say, and else a hub.
    fn add_start(&mut self, instance: &Instance, forced: &Forced) -> Result<(), String> {
        let (shape, is_start) = (&instance.shape, instance.start_flags());
        let fixed_root = shape.root.filter(|_| instance.has_arcs());
        if let Some(root) = fixed_root.filter(|&root| !is_start[root]) {
            return Err(format!(
                "the tree of the root `{}` must grow from it, but it is no start",
                instance.network().id(root)
            ));
        }
        let has_start = shape.root.map_or(shape.starts.is_none() && !forced.is_directed, |root| is_start[root]);
        if has_start && !instance.is_forest() {
            self.source = shape.root.filter(|_| forced.is_directed).map(|root| root as u32);
            return Ok(());
        }
        let (hub, spoke) = (self.add_required_node(), Edge::new(shape.tree_cost.unwrap_or(0.0)));
        let first = self.edges.len();
        for start in (0..is_start.len()).filter(|&node| is_start[node] && !forced.is_entered(node)) {
            if self.is_allowed[start] {
                self.add_edge([hub, start as u32], spoke, ADDED);
            }
        }
        let (needs_one, count) = (!instance.is_forest(), self.edges.len() - first);
        if needs_one && count == 0 {
            return Err("there is no node at which a tree may start".to_owned());
        }
        let most = if needs_one { Some(1) } else { shape.trees.filter(|&most| most < count) };
        self.spokes = most.map(|most| Spokes { hub, needs_one, most });
        self.hub = Some(hub);
        self.source = forced.is_directed.then_some(hub);
        Ok(())
    }

    fn add_required_node(&mut self) -> u32 {
        let node = self.nodes.len() as u32;
        self.nodes.push(Node::default());
        self.tolls.push(0.0);
        self.required.push(node);
        node
    }

    fn add_edge(&mut self, ends: [u32; 2], edge: Edge, origin: u32) {
        self.ends.push(ends);
        self.edges.push(edge);
        self.origins.push(origin);
    }

    /// Whether anything can deviate.
    pub fn is_robust(&self) -> bool {
        self.budgets[0] > 0.0 && self.edges.iter().any(|edge| edge.deviation > 0.0)
            || self.budgets[1] > 0.0 && self.nodes.iter().any(|node| node.deviation > 0.0)
    }

    /// Whether `edge` starts a tree of a forest.
    pub fn is_spoke(&self, edge: u32) -> bool {
        Some(self.ends[edge as usize][0]) == self.hub
    }

    /// The ways in which these `edges` can be taken, each as its tail, its head and its number.
    pub fn steps(&self, edges: impl Iterator<Item = u32> + Clone) -> impl Iterator<Item = (u32, u32, u32)> + Clone {
        edges.flat_map(|edge| {
            let [a, b] = self.ends[edge as usize];
            [(a, b, edge), (b, a, edge)].into_iter().take(if self.source.is_some() { 1 } else { 2 })
        })
    }
}
