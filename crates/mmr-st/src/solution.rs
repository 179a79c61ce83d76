//! A tree, and its regret by the definition. Nothing here is used by the search.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::graph::{UnionFind, minimum_spanning_forest};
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
    #[serde(default)]
    pub worst_case_cost: f64,
    /// The cost of the adversary's tree in that scenario. The maximum regret is the difference of the two.
    #[serde(default)]
    pub adversary_cost: f64,
}

impl Solution {
    /// The tree of these `edges`, with its figures filled in. Fails unless they form a spanning tree.
    pub fn new(instance: &Instance, edges: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let network = instance.network();
        let edges: Vec<usize> = edges.into_iter().sorted_unstable().collect();
        check_spanning_tree(instance, &edges)?;
        let mut costs: Vec<f64> = network.edges().iter().map(|edge| edge.lower).collect();
        edges.iter().for_each(|&edge| costs[edge] = network.edges()[edge].upper);
        let mut adversary_edges = minimum_spanning_forest(network.nodes().len(), network.ends(), |edge| costs[edge]);
        adversary_edges.sort_unstable();
        let [worst_case_cost, adversary_cost] =
            [&edges, &adversary_edges].map(|tree| tree.iter().fold(0.0, |sum, &edge| sum + costs[edge]));
        Ok(Self { edges, adversary_edges, worst_case_cost, adversary_cost })
    }

    /// The difference of the two costs, taken edge by edge so that a large common part costs no digits.
    pub(crate) fn regret(&self, instance: &Instance) -> f64 {
        let intervals = instance.network().edges();
        let paid = self.edges.iter().filter(|edge| self.adversary_edges.binary_search(edge).is_err());
        let missed = self.adversary_edges.iter().filter(|edge| self.edges.binary_search(edge).is_err());
        let paid = paid.map(|&edge| intervals[edge].upper).sorted_by(f64::total_cmp);
        let missed = missed.map(|&edge| intervals[edge].lower).sorted_by(f64::total_cmp);
        paid.zip(missed).fold(0.0, |sum, (paid, missed)| sum + (paid - missed))
    }
}

/// The maximum regret of `solution`'s edges. Fails unless they form a spanning tree.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Ok(Solution::new(instance, solution.edges.iter().copied())?.regret(instance))
}

fn check_spanning_tree(instance: &Instance, ascending: &[usize]) -> Result<(), Error> {
    let network = instance.network();
    let fail = |message: String| Err(Error::InfeasibleSolution(message));
    if let Some((edge, _)) = ascending.iter().tuple_windows().find(|(a, b)| a == b) {
        return fail(format!("edge {edge} is listed twice"));
    }
    let mut components = UnionFind::new(network.nodes().len());
    for &edge in ascending {
        match network.ends().get(edge) {
            None => return fail(format!("there is no edge {edge}; the instance has {}", network.ends().len())),
            Some(&[a, b]) if !components.union(a as usize, b as usize) => {
                return fail(format!("edge {edge} closes a cycle"));
            }
            Some(_) => {}
        }
    }
    match (1..network.nodes().len()).find(|&node| components.find(node) != components.find(0)) {
        Some(node) => fail(format!("node `{}` is not connected to `{}`", network.id(node), network.id(0))),
        None => Ok(()),
    }
}
