//! A tree, and its regret by the definition. Nothing here is used by the search.

use itertools::Itertools;
use robnet_core::graph::{UnionFind, minimum_spanning_forest};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType};
use robnet_core::tolerance::{ACCUMULATED, STATED, Sum, agree};
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use crate::Instance;

/// A spanning tree with its worst scenario, in which its own edges cost the most and all others the least.
///
/// Only `edges` defines it; the rest is derived, and may be absent from JSON.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The edges of the tree, as ascending positions in the instance.
    pub edges: Vec<usize>,
    /// A cheapest tree of the worst scenario, likewise.
    #[serde(default)]
    pub adversary_edges: Vec<usize>,
    /// The cost of the tree in the worst scenario.
    #[serde(default = "check::unstated")]
    pub worst_case_cost: f64,
    /// The cost of the adversary's tree in that scenario. The maximum regret is the difference of the two.
    #[serde(default = "check::unstated")]
    pub adversary_cost: f64,
}

impl Solution {
    /// The tree of these `edges`, with its figures filled in. Fails unless they form a spanning tree with all required
    /// edges and no excluded one.
    pub fn new(instance: &Instance, edges: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let edges = spanning_tree(instance, edges)?;
        let costs = worst_scenario(instance, &edges);
        let adversary_edges = cheapest_tree(instance, &costs);
        let [worst_case_cost, adversary_cost] =
            [&edges, &adversary_edges].map(|tree| Sum::of(tree.iter().map(|&edge| costs[edge])));
        Ok(Self { edges, adversary_edges, worst_case_cost, adversary_cost })
    }

    /// The edges of the tree in the `petgraph` graph that `instance` was built from.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<EdgeIndex<Ix>> {
        self.edges.iter().map(|&edge| instance.network().edge_index(edge)).collect()
    }

    pub(crate) fn regret(&self, instance: &Instance) -> f64 {
        difference(&worst_scenario(instance, &self.edges), &self.edges, &self.adversary_edges)
    }
}

/// The maximum regret of `solution`'s edges. Fails as [`Solution::new`] does.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Ok(Solution::new(instance, solution.edges.iter().copied())?.regret(instance))
}

/// Like [`evaluate`], and the adversary's tree and the two costs must be true where they are given.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let actual = Solution::new(instance, solution.edges.iter().copied())?;
    let (costs, regret) = (worst_scenario(instance, &actual.edges), actual.regret(instance));
    for (key, given, tree) in [
        ("worst_case_cost", solution.worst_case_cost, &actual.edges),
        ("adversary_cost", solution.adversary_cost, &actual.adversary_edges),
    ] {
        // Costs may be negative, so a true sum can differ by the rounding of its terms.
        let cost: Sum = tree.iter().map(|&edge| costs[edge]).collect();
        if (given - cost.value()).abs() > ACCUMULATED * cost.magnitude() || given.is_nan() {
            check::stated_if_given(key, given, cost.value())?;
        }
    }
    if !solution.adversary_edges.is_empty() {
        let rival = spanning_tree(instance, solution.adversary_edges.iter().copied())
            .map_err(|error| Error::FalseStatement(format!("in `adversary_edges`, {error}")))?;
        let gain = difference(&costs, &actual.edges, &rival);
        if !agree(gain, regret, STATED) {
            return Err(Error::FalseStatement(format!("`adversary_edges` gain {gain}, but the regret is {regret}")));
        }
    }
    Ok(regret)
}

fn worst_scenario(instance: &Instance, tree: &[usize]) -> Vec<f64> {
    let intervals = instance.network().edges();
    let mut costs = intervals.iter().map(|edge| edge.lower).collect_vec();
    tree.iter().for_each(|&edge| costs[edge] = intervals[edge].upper);
    costs
}

/// The ascending edges of a minimum tree that obeys the instance's lists.
pub(crate) fn cheapest_tree(instance: &Instance, costs: &[f64]) -> Vec<usize> {
    let (network, mut weights) = (instance.network(), costs.to_vec());
    instance.required.iter().for_each(|&edge| weights[edge] = f64::NEG_INFINITY);
    instance.excluded.iter().for_each(|&edge| weights[edge] = f64::INFINITY);
    let mut tree = minimum_spanning_forest(network.nodes().len(), network.ends(), |edge| weights[edge]);
    tree.sort_unstable();
    tree
}

/// What one ascending tree costs more than another, taken edge by edge so that a large common part costs no digits.
pub(crate) fn difference(costs: &[f64], tree: &[usize], rival: &[usize]) -> f64 {
    let [paid, missed] = [(tree, rival), (rival, tree)].map(|(own, other)| {
        own.iter().filter(|edge| other.binary_search(edge).is_err()).map(|&edge| costs[edge]).sorted_by(f64::total_cmp)
    });
    paid.zip(missed).fold(0.0, |sum, (paid, missed)| sum + (paid - missed))
}

/// `edges` in ascending order, if they form a spanning tree that obeys the instance's lists.
pub(crate) fn spanning_tree(instance: &Instance, edges: impl IntoIterator<Item = usize>) -> Result<Vec<usize>, Error> {
    let (network, edges) = (instance.network(), edges.into_iter().sorted_unstable().collect_vec());
    let fail = |message: String| Err(Error::InfeasibleSolution(message));
    let name = |edge: usize| network.edge_reference(edge);
    if let Some((edge, _)) = edges.iter().tuple_windows().find(|(a, b)| a == b) {
        return fail(format!("edge {} is listed twice", name(*edge)));
    }
    let mut components = UnionFind::new(network.nodes().len());
    for &edge in &edges {
        let Some(&[a, b]) = network.ends().get(edge) else {
            return fail(format!("there is no edge {edge}; the instance has {}", network.ends().len()));
        };
        if !components.union(a as usize, b as usize) {
            return fail(format!("edge {} closes a cycle", name(edge)));
        }
    }
    if let Some(&edge) = instance.required.iter().find(|edge| edges.binary_search(edge).is_err()) {
        return fail(format!("the required edge {} is missing", name(edge)));
    }
    if let Some(&edge) = instance.excluded.iter().find(|edge| edges.binary_search(edge).is_ok()) {
        return fail(format!("edge {} is excluded", name(edge)));
    }
    match (1..network.nodes().len()).find(|&node| components.find(node) != components.find(0)) {
        Some(node) => fail(format!("node `{}` is not connected to `{}`", network.id(node), network.id(0))),
        None => Ok(edges),
    }
}
