//! A tree, and its value by the definition. Nothing here is used by the search.

use robnet_core::budget::worst_case;
use robnet_core::graph::UnionFind;
use robnet_core::{Error, NodeId};
use serde::{Deserialize, Serialize};

use crate::{Instance, Variant};

/// A tree with its nominal and worst-case figures.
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
    /// The sum of the edges' nominal costs.
    pub nominal_cost: f64,
    /// That sum with the costliest deviations that the edge budget allows.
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
    /// Fails unless it is a tree that holds the required nodes and keeps the instance's limit.
    pub fn new(
        instance: &Instance,
        nodes: impl IntoIterator<Item = impl Into<NodeId>>,
        edges: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        let in_tree = instance.network().select(nodes)?;
        let mut edges: Vec<usize> = edges.into_iter().collect();
        edges.sort_unstable();
        check_tree(instance, &in_tree, &edges)?;
        let solution = Self::priced(instance, &in_tree, edges);
        solution.check_limit(instance)?;
        Ok(solution)
    }

    fn priced(instance: &Instance, in_tree: &[bool], edges: Vec<usize>) -> Self {
        let network = instance.network();
        let nominal_cost = sum(edges.iter().map(|&edge| network.edges()[edge].cost));
        let rises =
            worst_case(edges.iter().map(|&edge| (edge, network.edges()[edge].deviation)), instance.edge_budget());

        let net_worth = instance.variant() == Variant::NetWorth;
        let nodes =
            |inside: bool| network.nodes().iter().zip(in_tree).filter(move |pair| *pair.1 == inside).map(|pair| pair.0);
        let prize = sum(nodes(net_worth).map(|node| node.data.prize));
        let shifts = worst_case(nodes(net_worth).map(|node| (&node.id, node.data.deviation)), instance.node_budget());
        let shift = sum(shifts.iter().map(|(_, amount)| *amount));
        Self {
            nodes: nodes(true).map(|node| node.id.clone()).collect(),
            edges,
            nominal_cost,
            worst_case_cost: nominal_cost + sum(rises.iter().map(|(_, amount)| *amount)),
            nominal_lost_prize: (!net_worth).then_some(prize),
            worst_case_lost_prize: (!net_worth).then_some(prize + shift),
            nominal_prize: net_worth.then_some(prize),
            worst_case_prize: net_worth.then_some(prize - shift),
            deviating_edges: rises.into_iter().map(|(edge, _)| edge).collect(),
            deviating_nodes: shifts.into_iter().map(|(id, _)| id.clone()).collect(),
        }
    }

    fn check_limit(&self, instance: &Instance) -> Result<(), Error> {
        let (what, value, limit) = match instance.variant() {
            Variant::CostLimit(limit) => ("cost", self.worst_case_cost, limit),
            Variant::LostPrizeLimit(limit) => ("lost prize", self.worst_case_lost_prize.unwrap_or(0.0), limit),
            Variant::GoemansWilliamson | Variant::NetWorth => return Ok(()),
        };
        if value > limit + 1e-9 * limit.max(1.0) {
            return Err(infeasible(format!("its worst-case {what} of {value} is above the limit of {limit}")));
        }
        Ok(())
    }

    /// The objective, from figures that [`new`](Self::new) has filled in.
    pub(crate) fn objective(&self, variant: Variant) -> f64 {
        let lost = self.worst_case_lost_prize.unwrap_or(0.0);
        match variant {
            Variant::GoemansWilliamson => self.worst_case_cost + lost,
            Variant::NetWorth => self.worst_case_cost - self.worst_case_prize.unwrap_or(0.0),
            Variant::CostLimit(_) => lost,
            Variant::LostPrizeLimit(_) => self.worst_case_cost,
        }
    }
}

/// The objective of the tree that `solution` lists, from the definition. Its figures are not trusted.
///
/// Fails with [`Error::InfeasibleSolution`], naming the node or edge at fault.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Ok(Solution::new(instance, &solution.nodes, solution.edges.iter().copied())?.objective(instance.variant()))
}

fn check_tree(instance: &Instance, in_tree: &[bool], edges: &[usize]) -> Result<(), Error> {
    let network = instance.network();
    let mut components = UnionFind::new(in_tree.len());
    for &edge in edges {
        let [a, b] = network.ends_within(edge, in_tree)?.map(|end| end as usize);
        if !components.union(a, b) {
            return Err(infeasible(format!("edge {edge} is listed twice or closes a cycle")));
        }
    }
    let mut nodes = (0..in_tree.len()).filter(|&node| in_tree[node]);
    let first = nodes.next().ok_or_else(|| infeasible("a tree needs at least one node".to_owned()))?;
    if let Some(apart) = nodes.find(|&node| components.find(node) != components.find(first)) {
        return Err(infeasible(format!("`{}` and `{}` are not connected", network.id(first), network.id(apart))));
    }
    match instance.required().find(|&node| !in_tree[node]) {
        Some(missing) => Err(infeasible(format!("the required node `{}` is missing", network.id(missing)))),
        None => Ok(()),
    }
}

fn infeasible(reason: String) -> Error {
    Error::InfeasibleSolution(reason)
}

/// Unlike `Iterator::sum`, this gives 0 and not -0 for no values.
fn sum(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |total, value| total + value)
}
