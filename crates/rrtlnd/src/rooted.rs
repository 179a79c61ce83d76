//! An instance with a fixed root, as the digraph that all methods read.
//!
//! A design has *layers*: its tree, its primary part, and for each scenario the part that is primary after recovery.
//! The absolute policy becomes one scenario with all primary nodes, upgraded late at the early price.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::graph::{Adjacency, UnionFind};

use crate::{Instance, Method, Policy};

pub const TREE: usize = 0;
pub const PRIMARY: usize = 1;
/// The layer of the first scenario.
pub const SCENARIOS: usize = 2;

/// The most edges times layers.
const MOST_ENTRIES: usize = 10_000_000;
/// With more scenarios, comparing all pairs would take too long.
const MOST_COMPARED: usize = 300;

#[derive(Debug, Clone, Copy)]
pub struct Arc {
    pub tail: usize,
    pub head: usize,
    pub edge: usize,
    pub secondary: f64,
    pub upgrade: f64,
    pub is_required: bool,
}

pub struct Rooted {
    pub root: usize,
    pub arcs: Vec<Arc>,
    /// The recovery cost of each arc in each scenario, arc by arc.
    recovery: Vec<f64>,
    pub leaving: Adjacency,
    pub entering: Adjacency,
    /// The root is in none of these lists.
    pub customers: Vec<usize>,
    pub scenarios: Vec<Vec<usize>>,
    /// The arcs of each required edge. Its ends are among the customers.
    pub required: Vec<Vec<u32>>,
    /// The most that the first stage may cost.
    pub most_spent: f64,
    /// Whether the first stage may build primary edges.
    pub builds_primary: bool,
    /// Whether the root's component has no cycle.
    pub is_tree: bool,
}

pub fn check_size(instance: &Instance, method: Method) -> Result<(), Error> {
    let network = instance.network();
    match network.edges().len().max(network.nodes().len()) * (instance.scenarios().len() + SCENARIOS) {
        0..=MOST_ENTRIES => Ok(()),
        entries => Err(Error::does_not_fit(
            method,
            format_args!("takes up to {MOST_ENTRIES} edges times (scenarios + 2), not {entries}"),
        )),
    }
}

impl Rooted {
    /// With no `root`, an extra node is the root and has a free arc to every node; a design may use only one.
    pub fn new(instance: &Instance, root: Option<usize>, reduce: bool) -> Self {
        let network = instance.network();
        let (real_nodes, graph) = (network.nodes().len(), Adjacency::undirected(network.nodes().len(), network.ends()));
        let reached = root
            .map_or_else(|| vec![true; real_nodes], |root| graph.reachable([root], |edge| !instance.is_excluded(edge)));
        let (nodes, root) = root.map_or((real_nodes + 1, real_nodes), |root| (real_nodes, root));
        let is_absolute = instance.policy() == Policy::Absolute;
        let cost = |scenario: usize, edge: usize| {
            if is_absolute { network.edges()[edge].upgrade_cost() } else { instance.recovery_cost(scenario, edge) }
        };
        let (ends_of, mut joined) =
            (|edge: usize| network.ends()[edge].map(|end| end as usize), UnionFind::new(real_nodes));
        instance.required.iter().map(|&edge| ends_of(edge)).for_each(|[a, b]| _ = joined.union(a, b));
        let is_usable = |&edge: &usize| {
            let [a, b] = ends_of(edge);
            reached[a]
                && !instance.is_excluded(edge)
                && (instance.is_required(edge) || joined.find(a) != joined.find(b))
        };
        let mut edges = (0..network.ends().len()).filter(is_usable).collect_vec();
        let is_tree = edges.len() + 1 == reached.iter().filter(|&&reached| reached).count();

        let without_root = |nodes: &Vec<usize>| nodes.iter().copied().filter(|&node| node != root).collect_vec();
        let mut scenarios = instance.primary.iter().map(without_root).enumerate().collect_vec();
        if is_absolute {
            scenarios = vec![(0, scenarios.into_iter().flat_map(|(_, nodes)| nodes).sorted().dedup().collect())];
        }
        scenarios.retain(|(_, nodes)| !nodes.is_empty());
        if reduce && scenarios.len() <= MOST_COMPARED {
            scenarios = undominated(scenarios, |(a, many), (b, few)| {
                few.iter().all(|node| many.binary_search(node).is_ok())
                    && edges.iter().all(|&e| cost(*a, e) >= cost(*b, e))
            });
        }
        if reduce {
            let ends = |edge: &usize| network.ends()[*edge].into_iter().minmax().into_option();
            edges.sort_by_key(ends);
            let beats = |&a: &usize, &b: &usize| {
                let [first, second] = [a, b].map(|edge| network.edges()[edge]);
                first.secondary_cost <= second.secondary_cost
                    && first.primary_cost <= second.primary_cost
                    && scenarios.iter().all(|(k, _)| cost(*k, a) <= cost(*k, b))
            };
            let bundles = edges.chunk_by(|a, b| ends(a) == ends(b));
            let thinned = |bundle: &[usize]| {
                if bundle.len() <= MOST_COMPARED { undominated(bundle.to_vec(), beats) } else { bundle.to_vec() }
            };
            edges = bundles.flat_map(thinned).collect();
        }

        let (mut arcs, mut recovery) = (Vec::new(), Vec::new());
        for edge in edges {
            let ([a, b], costs) = (network.ends()[edge].map(|end| end as usize), network.edges()[edge]);
            for (tail, head) in [(a, b), (b, a)].into_iter().filter(|&(_, head)| head != root) {
                arcs.push(Arc {
                    tail,
                    head,
                    edge,
                    secondary: costs.secondary_cost,
                    upgrade: costs.upgrade_cost(),
                    is_required: instance.is_required(edge),
                });
                recovery.extend(scenarios.iter().map(|(scenario, _)| cost(*scenario, edge)));
            }
        }
        if root == real_nodes {
            arcs.extend((0..root).map(|head| Arc {
                tail: root,
                head,
                edge: usize::MAX,
                secondary: 0.0,
                upgrade: 0.0,
                is_required: false,
            }));
            recovery.resize(arcs.len() * scenarios.len(), 0.0);
        }
        let ends = arcs.iter().map(|arc| [arc.tail as u32, arc.head as u32]).collect_vec();
        let required = arcs.iter().positions(|arc| arc.is_required).map(|arc| arc as u32).collect_vec();
        let required =
            required.chunk_by(|&a, &b| arcs[a as usize].edge == arcs[b as usize].edge).map(<[u32]>::to_vec).collect();
        Self {
            root,
            arcs,
            required,
            most_spent: if instance.spends_at_once() { f64::INFINITY } else { instance.most_spent() },
            recovery,
            leaving: Adjacency::directed(nodes, &ends),
            entering: Adjacency::reversed(nodes, &ends),
            customers: instance.terminals().into_iter().filter(|&node| node != root).collect(),
            builds_primary: instance.policy() == Policy::Recoverable && !scenarios.is_empty(),
            scenarios: scenarios.into_iter().map(|(_, nodes)| nodes).collect(),
            is_tree,
        }
    }

    pub fn node_count(&self) -> usize {
        self.leaving.node_count()
    }

    pub fn layer_count(&self) -> usize {
        SCENARIOS + self.scenarios.len()
    }

    /// The recovery cost of `arc` in each scenario.
    pub fn recovery(&self, arc: usize) -> &[f64] {
        &self.recovery[arc * self.scenarios.len()..][..self.scenarios.len()]
    }

    pub fn arcs_into(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.entering.from(node).iter().map(|step| step.edge as usize)
    }

    pub fn arcs_from(&self, node: usize) -> impl Iterator<Item = usize> {
        self.leaving.from(node).iter().map(|step| step.edge as usize)
    }
}

/// The items that no other `beats`; of equal ones, the first.
fn undominated<T>(items: Vec<T>, beats: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for item in items {
        if !kept.iter().any(|known| beats(known, &item)) {
            kept.retain(|known| !beats(&item, known));
            kept.push(item);
        }
    }
    kept
}
