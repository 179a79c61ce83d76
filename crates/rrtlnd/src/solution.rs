//! A design, and its value by the definition. Nothing here is used by the search.

use itertools::Itertools;
use robnet_core::graph::{Adjacency, UnionFind};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use robnet_core::pricing::stated_exactly;
use robnet_core::{Error, NodeId, check};
use serde::{Deserialize, Serialize};

use crate::{Instance, Policy};

/// What to build now, and what to upgrade in each scenario.
///
/// Only `root`, `edges` and `primary_edges` define it; the rest is derived, and may be absent from JSON.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The root: the instance's, or the one chosen.
    pub root: NodeId,
    /// The edges of the tree, as ascending positions in the instance.
    pub edges: Vec<usize>,
    /// Those of them that are built as primary.
    #[serde(default)]
    pub primary_edges: Vec<usize>,
    /// The cost of building the tree.
    #[serde(default = "check::unstated")]
    pub first_stage_cost: f64,
    /// The largest cost of a recovery; 0 without scenarios.
    #[serde(default = "check::unstated")]
    pub recovery_cost: f64,
    /// The upgrades of each scenario.
    #[serde(default)]
    pub recoveries: Vec<Recovery>,
}

/// What to do in one scenario.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Recovery {
    /// The secondary edges on the paths from the root to the scenario's primary nodes, in ascending order.
    pub edges: Vec<usize>,
    /// The cost of upgrading them.
    #[serde(default = "check::unstated")]
    pub cost: f64,
}

/// The cost of building `solution` plus the cost of its dearest recovery, from the definition.
///
/// Fails as [`Solution::new`] does.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let priced = Solution::new(instance, &solution.root, solution.edges.clone(), solution.primary_edges.clone())?;
    Ok(priced.value())
}

/// Like [`evaluate`], and the costs and recoveries must be true where they are given.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let actual = Solution::new(instance, &solution.root, solution.edges.clone(), solution.primary_edges.clone())?;
    check::stated_if_given("first_stage_cost", solution.first_stage_cost, actual.first_stage_cost)?;
    check::stated_if_given("recovery_cost", solution.recovery_cost, actual.recovery_cost)?;
    if !solution.recoveries.is_empty() {
        stated_exactly("the number of recoveries", solution.recoveries.len(), actual.recoveries.len())?;
    }
    for (at, (given, actual)) in solution.recoveries.iter().zip(&actual.recoveries).enumerate() {
        stated_exactly(
            format_args!("recoveries[{at}].edges"),
            &given.edges.iter().copied().sorted().collect(),
            &actual.edges,
        )?;
        check::stated_if_given(format_args!("recoveries[{at}].cost"), given.cost, actual.cost)?;
    }
    Ok(actual.value())
}

impl Solution {
    /// The nodes of the tree, in the `petgraph` graph that `instance` was built from.
    pub fn node_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<NodeIndex<Ix>> {
        let network = instance.network();
        let ends = self
            .edges
            .iter()
            .filter_map(|&edge| network.ends().get(edge))
            .flatten()
            .map(|&end| network.id(end as usize));
        ends.chain([&self.root]).filter_map(NodeId::index).sorted().dedup().collect()
    }

    /// The edges of the tree, likewise.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<EdgeIndex<Ix>> {
        self.edges.iter().map(|&edge| instance.network().edge_index(edge)).collect()
    }

    pub(crate) fn value(&self) -> f64 {
        self.first_stage_cost + self.recovery_cost
    }

    /// The design with this `root`, these `edges` and these `primary_edges`, with its recoveries and costs filled in.
    ///
    /// Fails with [`Error::InfeasibleSolution`] unless the edges are a tree with the root and all customers, the
    /// primary edges are a subtree at the root, and the instance's policy, lists and limit are kept.
    pub fn new(
        instance: &Instance,
        root: impl Into<NodeId>,
        edges: impl IntoIterator<Item = usize>,
        primary_edges: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        let solution = Self::without_limit(instance, root.into(), edges, primary_edges)?;
        match solution.first_stage_cost {
            cost if cost > instance.most_spent() => {
                Err(Error::InfeasibleSolution(format!("the first stage costs {cost}, above `first_stage_limit`")))
            }
            _ => Ok(solution),
        }
    }

    pub(crate) fn without_limit(
        instance: &Instance,
        root: NodeId,
        edges: impl IntoIterator<Item = usize>,
        primary_edges: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        let network = instance.network();
        let fail = |why: String| Err(Error::InfeasibleSolution(why));
        let Some(start) = network.position(&root).filter(|&node| instance.root().is_none_or(|fixed| fixed == node))
        else {
            return fail(format!("`{root}` cannot be the root"));
        };
        let (edges, in_tree) = edge_set(instance, edges)?;
        let (primary_edges, is_primary) = edge_set(instance, primary_edges)?;
        let name = |edge: usize| network.edge_reference(edge);
        if let Some(&edge) = primary_edges.iter().find(|&&edge| !in_tree[edge]) {
            return fail(format!("primary edge {} is not in the tree", name(edge)));
        }
        if let Some(&edge) = instance.required.iter().find(|&&edge| !in_tree[edge]) {
            return fail(format!("the required edge {} is missing", name(edge)));
        }
        if let Some(&edge) = instance.excluded.iter().find(|&&edge| in_tree[edge]) {
            return fail(format!("edge {} is excluded", name(edge)));
        }
        if let Some(edge) = closing_edge(instance, &edges) {
            return fail(format!("edge {} closes a cycle", name(edge)));
        }
        if instance.policy() == Policy::WaitAndSee && !primary_edges.is_empty() {
            return fail("the policy forbids primary edges in the first stage".to_owned());
        }

        let graph = Adjacency::undirected(network.nodes().len(), network.ends());
        let mut towards_root: Vec<Option<(usize, usize)>> = vec![None; network.nodes().len()];
        let mut pending = vec![(start, true)];
        while let Some((node, has_primary_path)) = pending.pop() {
            for step in graph.from(node) {
                let (next, edge) = (step.node as usize, step.edge as usize);
                if in_tree[edge] && next != start && towards_root[next].is_none() {
                    if is_primary[edge] && !has_primary_path {
                        return fail(format!("primary edge {} has no primary path to the root", name(edge)));
                    }
                    towards_root[next] = Some((node, edge));
                    pending.push((next, is_primary[edge]));
                }
            }
        }
        if let Some(node) = instance.customers().find(|&node| node != start && towards_root[node].is_none()) {
            return fail(format!("customer `{}` is not connected to the root", network.id(node)));
        }
        let is_apart = |&&edge: &&usize| network.ends()[edge].iter().all(|&end| towards_root[end as usize].is_none());
        if let Some(&edge) = edges.iter().find(is_apart) {
            return fail(format!("edge {} is not connected to the root", name(edge)));
        }

        let mut recoveries = Vec::new();
        let mut last_visit = vec![usize::MAX; towards_root.len()];
        for (scenario, nodes) in instance.primary.iter().enumerate() {
            let mut upgrades = Vec::new();
            for mut node in nodes.iter().copied() {
                while let Some((above, edge)) = towards_root[node].filter(|_| last_visit[node] != scenario) {
                    upgrades.extend((!is_primary[edge]).then_some(edge));
                    (last_visit[node], node) = (scenario, above);
                }
            }
            if let Some(edge) = upgrades.first().filter(|_| instance.policy() == Policy::Absolute) {
                return fail(format!("scenario {scenario} needs edge {edge} upgraded, which the policy forbids"));
            }
            upgrades.sort_unstable();
            let cost = upgrades.iter().fold(0.0, |sum, &edge| sum + instance.recovery_cost(scenario, edge));
            recoveries.push(Recovery { edges: upgrades, cost });
        }
        let cost = |edge: usize| match network.edges()[edge] {
            costs if is_primary[edge] => costs.primary_cost,
            costs => costs.secondary_cost,
        };
        let first_stage_cost = edges.iter().fold(0.0, |sum, &edge| sum + cost(edge));

        let recovery_cost = recoveries.iter().map(|recovery| recovery.cost).fold(0.0, f64::max);
        Ok(Self { root, edges, primary_edges, first_stage_cost, recovery_cost, recoveries })
    }
}

/// The first of `edges` that closes a cycle with those before it.
pub(crate) fn closing_edge(instance: &Instance, edges: &[usize]) -> Option<usize> {
    let (ends, mut parts) = (instance.network().ends(), UnionFind::new(instance.network().nodes().len()));
    edges.iter().copied().find(|&edge| !parts.union(ends[edge][0] as usize, ends[edge][1] as usize))
}

/// The `edges` in order, and a mark for each edge of the instance.
fn edge_set(instance: &Instance, edges: impl IntoIterator<Item = usize>) -> Result<(Vec<usize>, Vec<bool>), Error> {
    let mut marks = vec![false; instance.network().edges().len()];
    for edge in edges {
        match marks.get_mut(edge) {
            Some(mark) if !*mark => *mark = true,
            Some(_) => return Err(Error::InfeasibleSolution(format!("edge {edge} is listed twice"))),
            None => return Err(Error::InfeasibleSolution(format!("there is no edge {edge}"))),
        }
    }
    Ok(((0..marks.len()).filter(|&edge| marks[edge]).collect(), marks))
}
