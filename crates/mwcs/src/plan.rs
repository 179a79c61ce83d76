//! The user's own subgraph.

use robnet_core::futures::{Futures, same_network};
use robnet_core::graph::Adjacency;
use robnet_core::{Error, Monitor, NodeId, Outcome, RunOptions, Sense};
use robnet_steiner::restriction::{Restriction, flags};
use serde::{Deserialize, Serialize};

use crate::session::Session;
use crate::{Instance, Options, Solution, evaluate};

/// The decisions of a solution. Reading one ignores all other keys.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Plan {
    /// The nodes. The ends of the edges need not be listed.
    pub nodes: Vec<NodeId>,
    /// The edges, as positions in the instance; with none, the best ones for these nodes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edges: Option<Vec<usize>>,
}

impl Plan {
    /// These `edges` with their ends, and any further `nodes`.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<NodeId>>, edges: impl IntoIterator<Item = usize>) -> Self {
        Self { edges: Some(edges.into_iter().collect()), ..Self::of_nodes(nodes) }
    }

    /// Exactly these `nodes`, with the best edges among them.
    pub fn of_nodes(nodes: impl IntoIterator<Item = impl Into<NodeId>>) -> Self {
        Self { nodes: nodes.into_iter().map(Into::into).collect(), edges: None }
    }

    /// Fails with [`Error::InfeasibleSolution`] if the plan breaks a condition.
    pub(crate) fn completed(&self, instance: &Instance, monitor: &Monitor) -> Result<Solution, Error> {
        let (network, count) = (instance.network(), instance.network().nodes().len());
        let mut inside = flags(count, network.find_all(&self.nodes, "nodes")?.into_iter().map(|node| node as u32));
        for (index, &edge) in self.edges.iter().flatten().enumerate() {
            let unknown = || Error::invalid(format_args!("edges[{index}]"), format_args!("there is no edge {edge}"));
            network.ends().get(edge).ok_or_else(unknown)?.iter().for_each(|&end| inside[end as usize] = true);
        }
        let is_barred = flags(network.edges().len(), instance.excluded_edges.iter().map(|&edge| edge as u32));
        let is_inner = |&edge: &usize| !is_barred[edge] && network.ends()[edge].iter().all(|&end| inside[end as usize]);
        let edges = self.edges.clone().unwrap_or_else(|| (0..is_barred.len()).filter(is_inner).collect());
        let root = instance.root.or_else(|| likeliest_root(instance, &inside, &edges));
        let nodes = (0..count).filter(|&node| inside[node]).map(|node| network.id(node));
        let listed = Solution::new(instance, nodes, edges, root.map(|root| network.id(root)))?;
        if self.edges.is_some() {
            return Ok(listed);
        }
        let (required, excluded) = (0..count as u32).partition(|&node| inside[node as usize]);
        let (restriction, options) = (Restriction { required, excluded, ..Restriction::default() }, Options::default());
        let mut session = Session::new(instance, &options, monitor);
        let solved = session.solve_precisely(&restriction, f64::INFINITY, &monitor.for_subproblem())?;
        Ok(solved.best.map_or(listed, |best| best.solution))
    }
}

/// A node that reaches all others, if any does: the last one that no earlier one reaches.
fn likeliest_root(instance: &Instance, inside: &[bool], edges: &[usize]) -> Option<usize> {
    let ends: Vec<[u32; 2]> = edges.iter().map(|&edge| instance.network().ends()[edge]).collect();
    let build = if instance.is_directed() { Adjacency::directed } else { Adjacency::undirected };
    let (graph, mut is_reached, mut root) = (build(inside.len(), &ends), vec![false; inside.len()], None);
    for start in (0..inside.len()).filter(|&node| inside[node]) {
        root = if is_reached[start] { root } else { Some(start) };
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                pending.extend(graph.from(node).iter().map(|step| step.node as usize));
            }
        }
    }
    root
}

impl From<&Solution> for Plan {
    fn from(solution: &Solution) -> Self {
        Self::new(&solution.nodes, solution.edges.iter().copied())
    }
}

/// Weighs `plan`: `feasible`, or `infeasible` with the reason. An unknown node or edge is an error.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(run)?;
    let outcome = match plan.completed(instance, &monitor) {
        Ok(solution) => {
            let weight = evaluate(instance, &solution)?;
            Outcome::bounded(solution, weight, f64::INFINITY, Sense::Maximise)
        }
        Err(Error::InfeasibleSolution(reason)) => Outcome::infeasible().with_reason(reason),
        Err(error) => return Err(error),
    };
    Ok(monitor.finish(outcome))
}

/// The weight of `solution` in another instance on the same network. Draws are refused, since nothing is uncertain.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<Instance>,
    _: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let Futures::Of(other) = futures else {
        return Err(Error::invalid(
            "simulate",
            "a connected subgraph has nothing uncertain to draw; `stability` shakes its weights",
        ));
    };
    same_network(instance.network(), other.network())?;
    evaluate(instance, solution)?;
    Ok(vec![evaluate(other, solution)?])
}
