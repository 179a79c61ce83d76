//! A tree, and its value by the definition. Nothing here is used by the search.

mod forest;

use itertools::Itertools;
use robnet_core::budget::worst_case;
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use robnet_core::tolerance::{Sum, within_limit};
use robnet_core::{Error, NodeId, check};
use serde::{Deserialize, Serialize};

use crate::{Instance, Variant};

/// A tree or forest with its nominal and worst-case figures.
///
/// Only `nodes` and `edges` define it; the rest is derived, and may be absent from JSON.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Solution {
    /// The nodes of the tree, in the order of the instance.
    pub nodes: Vec<NodeId>,
    /// The edges of the tree, as ascending positions in the instance.
    pub edges: Vec<usize>,
    /// A node for each tree from which it may grow.
    pub roots: Vec<NodeId>,
    /// The nominal costs of the edges, with those of nodes and trees and the fixed cost.
    #[serde(default = "check::unstated")]
    pub nominal_cost: f64,
    /// That sum with the costliest deviations that the edge budget allows.
    #[serde(default = "check::unstated")]
    pub worst_case_cost: f64,
    /// The nominal prizes left out; absent under [`Variant::NetWorth`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nominal_lost_prize: Option<f64>,
    /// The prizes left out in the worst case; absent under [`Variant::NetWorth`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worst_case_lost_prize: Option<f64>,
    /// The nominal prizes collected; only under [`Variant::NetWorth`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nominal_prize: Option<f64>,
    /// The prizes collected in the worst case; only under [`Variant::NetWorth`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worst_case_prize: Option<f64>,
    /// The edges that deviate in a worst case, largest deviation first. Under a fractional budget
    /// the last deviates in part.
    pub deviating_edges: Vec<usize>,
    /// The nodes that deviate in a worst case, likewise.
    pub deviating_nodes: Vec<NodeId>,
}

impl Solution {
    /// The tree with these `nodes` and `edges`, with its figures filled in.
    ///
    /// Fails unless it meets every condition of the instance.
    pub fn new(
        instance: &Instance,
        nodes: impl IntoIterator<Item = impl Into<NodeId>>,
        edges: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        Ok(Self::priced(instance, nodes, edges)?.0)
    }

    /// The same, with the objective.
    pub(crate) fn priced(
        instance: &Instance,
        nodes: impl IntoIterator<Item = impl Into<NodeId>>,
        edges: impl IntoIterator<Item = usize>,
    ) -> Result<(Self, f64), Error> {
        let network = instance.network();
        let in_tree = network.select(nodes)?;
        let mut edges: Vec<usize> = edges.into_iter().collect();
        edges.sort_unstable();
        let roots = forest::roots(instance, &in_tree, &edges, &[])?;

        let (node_values, edge_values) = (instance.effective_nodes(), instance.effective_edges());
        let nodes =
            |inside: bool| (0..).zip(&in_tree).filter(move |pair| *pair.1 == inside).map(|pair: (usize, _)| pair.0);
        let tolls = nodes(true).map(|node| (-node_values[node].prize).max(0.0));
        let certain = [instance.fixed_cost(), instance.tree_cost().unwrap_or(0.0) * roots.len() as f64];
        let cost: Sum = edges.iter().map(|&edge| edge_values[edge].cost).chain(tolls).chain(certain).collect();
        let rises = worst_case(edges.iter().map(|&edge| (edge, edge_values[edge].deviation)), instance.edge_budget());
        let worst_cost: Sum = rises.iter().map(|rise| rise.1).chain(cost.parts()).collect();

        let net_worth = instance.variant() == Variant::NetWorth;
        let sign = if net_worth { -1.0 } else { 1.0 };
        let prize: Sum = nodes(net_worth).map(|node| node_values[node].prize.max(0.0)).collect();
        let shifts =
            worst_case(nodes(net_worth).map(|node| (node, node_values[node].deviation)), instance.node_budget());
        let worst_prize: Sum = shifts.iter().map(|shift| sign * shift.1).chain(prize.parts()).collect();

        let objective = match instance.variant() {
            Variant::CostLimit(_) => worst_prize.value(),
            Variant::LostPrizeLimit(_) => worst_cost.value(),
            _ => Sum::of(worst_cost.parts().into_iter().chain(worst_prize.parts().map(|part| sign * part))),
        };
        let id = |node: usize| network.id(node).clone();
        let solution = Self {
            nodes: nodes(true).map(id).collect(),
            edges,
            roots: roots.into_iter().map(id).collect(),
            nominal_cost: cost.value(),
            worst_case_cost: worst_cost.value(),
            nominal_lost_prize: (!net_worth).then_some(prize.value()),
            worst_case_lost_prize: (!net_worth).then_some(worst_prize.value()),
            nominal_prize: net_worth.then_some(prize.value()),
            worst_case_prize: net_worth.then_some(worst_prize.value()),
            deviating_edges: rises.into_iter().map(|(edge, _)| edge).collect(),
            deviating_nodes: shifts.into_iter().map(|(node, _)| id(node)).collect(),
        };
        solution.check_limit(instance)?;
        Ok((solution, objective))
    }

    /// The nodes in the graph that the instance was built [from](Instance::from_petgraph).
    pub fn node_indices<Ix: IndexType>(&self, _: &Instance) -> Vec<NodeIndex<Ix>> {
        self.nodes.iter().filter_map(NodeId::index).collect()
    }

    /// The edges in that graph.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<EdgeIndex<Ix>> {
        self.edges.iter().map(|&edge| instance.network().edge_index(edge)).collect()
    }

    fn check_limit(&self, instance: &Instance) -> Result<(), Error> {
        let (what, value, limit) = match instance.variant() {
            Variant::CostLimit(limit) => ("cost", self.worst_case_cost, limit),
            Variant::LostPrizeLimit(limit) => ("lost prize", self.worst_case_lost_prize.unwrap_or(0.0), limit),
            Variant::GoemansWilliamson | Variant::NetWorth => return Ok(()),
        };
        if value > within_limit(limit) {
            return Err(infeasible(format!("its worst-case {what} of {value} is above the limit of {limit}")));
        }
        Ok(())
    }
}

/// The objective of the tree that `solution` lists, from the definition. Its figures are not trusted.
///
/// Fails with [`Error::InfeasibleSolution`], naming the node or edge at fault.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Ok(Solution::priced(instance, &solution.nodes, solution.edges.iter().copied())?.1)
}

/// As [`evaluate`], and also checks all else that `solution` states. A worst case may be any of those that tie.
///
/// Fails with [`Error::FalseStatement`] if a figure, a root or a worst case is wrong.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let (actual, objective) = Solution::priced(instance, &solution.nodes, solution.edges.iter().copied())?;
    check::stated_if_given("nominal_cost", solution.nominal_cost, actual.nominal_cost)?;
    check::stated_if_given("worst_case_cost", solution.worst_case_cost, actual.worst_case_cost)?;
    for (key, stated, actual) in [
        ("nominal_lost_prize", solution.nominal_lost_prize, actual.nominal_lost_prize),
        ("worst_case_lost_prize", solution.worst_case_lost_prize, actual.worst_case_lost_prize),
        ("nominal_prize", solution.nominal_prize, actual.nominal_prize),
        ("worst_case_prize", solution.worst_case_prize, actual.worst_case_prize),
    ] {
        match (stated, actual) {
            (Some(stated), Some(actual)) => check::stated(key, stated, actual)?,
            (Some(_), None) => return Err(Error::FalseStatement(format!("`{key}` belongs to another variant"))),
            (None, _) => {}
        }
    }

    let network = instance.network();
    let positions = |ids: &[NodeId], key: &str| {
        network.find_all(ids, key).map_err(|error| Error::FalseStatement(error.to_string()))
    };
    let (in_tree, mut roots) = (network.select(&actual.nodes)?, positions(&solution.roots, "roots")?);
    roots.sort_unstable();
    if !roots.is_empty() && forest::roots(instance, &in_tree, &actual.edges, &roots)? != roots {
        return Err(Error::FalseStatement(
            "`roots` does not list one node for each tree from which it may grow".to_owned(),
        ));
    }
    let (nodes, edges) = (instance.effective_nodes(), instance.effective_edges());
    let rise = |edge: usize| actual.edges.binary_search(&edge).is_ok().then(|| edges[edge].deviation);
    check_worst_case("deviating_edges", &solution.deviating_edges, &actual.deviating_edges, rise)?;
    let [stated, worst] = [solution, &actual].map(|it| positions(&it.deviating_nodes, "deviating_nodes"));
    let shift =
        |node: usize| (in_tree[node] == (instance.variant() == Variant::NetWorth)).then_some(nodes[node].deviation);
    check_worst_case("deviating_nodes", &stated?, &worst?, shift)?;
    Ok(objective)
}

/// `deviation` is none for an item whose deviation would do no harm.
fn check_worst_case(
    key: &str,
    stated: &[usize],
    worst: &[usize],
    deviation: impl Fn(usize) -> Option<f64>,
) -> Result<(), Error> {
    let amounts = |items: &[usize]| items.iter().map(|&item| deviation(item)).collect::<Vec<_>>();
    if stated.is_empty() || stated.iter().all_unique() && amounts(stated) == amounts(worst) {
        return Ok(());
    }
    Err(Error::FalseStatement(format!("`{key}` is not a worst case, largest deviation first")))
}

fn infeasible(reason: String) -> Error {
    Error::InfeasibleSolution(reason)
}
