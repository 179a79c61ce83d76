//! The user's own tree: what it costs in the worst case, and in other futures.

use rand::RngCore;
use robnet_core::futures::{Futures, draw_each, same_network};
use robnet_core::tolerance::Sum;
use robnet_core::{Error, Monitor, NodeId, Outcome, RunOptions, Sense};
use robnet_steiner::restriction::Restriction;
use serde::{Deserialize, Serialize};

use crate::session::Session;
use crate::{Instance, Options, Solution, Variant};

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

    /// Exactly these `nodes`, joined in the best way.
    pub fn of_nodes(nodes: impl IntoIterator<Item = impl Into<NodeId>>) -> Self {
        Self { nodes: nodes.into_iter().map(Into::into).collect(), edges: None }
    }

    /// The solution and its objective. Fails with [`Error::InfeasibleSolution`] if it breaks a condition.
    pub(crate) fn completed(&self, instance: &Instance, monitor: &Monitor) -> Result<(Solution, f64), Error> {
        let network = instance.network();
        let mut inside = instance.node_flags(&network.find_all(&self.nodes, "nodes")?);
        let Some(edges) = &self.edges else {
            let (required, excluded) = (0..inside.len() as u32).partition(|&node| inside[node as usize]);
            let restriction = Restriction { required, excluded, ..Restriction::default() };
            let options = Options::default();
            let mut session = Session::new(instance, &options, monitor);
            let best = session.solve_precisely(&restriction, f64::INFINITY, &monitor.for_subproblem())?.best;
            let best = best.ok_or_else(|| Error::InfeasibleSolution(session.why_infeasible(&restriction)))?;
            return Ok((best.solution, best.value));
        };
        for (index, &edge) in edges.iter().enumerate() {
            let unknown = || Error::invalid(format_args!("edges[{index}]"), format_args!("there is no edge {edge}"));
            network.ends().get(edge).ok_or_else(unknown)?.iter().for_each(|&end| inside[end as usize] = true);
        }
        let nodes = (0..inside.len()).filter(|&node| inside[node]).map(|node| network.id(node));
        Solution::priced(instance, nodes, edges.iter().copied())
    }
}

impl From<&Solution> for Plan {
    fn from(solution: &Solution) -> Self {
        Self::new(&solution.nodes, solution.edges.iter().copied())
    }
}

/// Prices `plan` in its worst case: `feasible`, or `infeasible` with the reason. An unknown node or edge is an error.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(run)?;
    let outcome = match plan.completed(instance, &monitor) {
        Ok((solution, objective)) => Outcome::bounded(solution, objective, f64::NEG_INFINITY, Sense::Minimise),
        Err(Error::InfeasibleSolution(_)) if plan.edges.is_none() && monitor.should_stop() => {
            Outcome::unknown(f64::NEG_INFINITY)
        }
        Err(Error::InfeasibleSolution(reason)) => Outcome::infeasible().with_reason(reason),
        Err(error) => return Err(error),
    };
    Ok(monitor.finish(outcome))
}

/// The objective of `solution` in each of the `futures`. A draw ignores the budgets; a limit is not looked at.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let monitor = Monitor::start(run)?;
    let solution = Solution::new(instance, &solution.nodes, solution.edges.iter().copied())?;
    match futures {
        Futures::Draws(draws) => {
            let network = instance.network();
            let node_deviations = network.nodes().iter().map(|node| node.data.deviation);
            if network
                .edges()
                .iter()
                .map(|edge| edge.deviation)
                .chain(node_deviations)
                .all(|deviation| deviation == 0.0)
            {
                return Err(Error::invalid("deviation", "no cost and no prize has one, so there is nothing to draw"));
            }
            let (nominal, deviations) = exposure(instance, instance.variant(), &solution)?;
            draw_each(draws, &monitor, |random| {
                let shares = deviations.iter().map(|deviation| deviation * f64::from(random.next_u32()));
                Ok(nominal + shares.sum::<f64>() / f64::from(u32::MAX))
            })
        }
        Futures::Of(other) => {
            same_network(instance.network(), other.network())?;
            Ok(vec![exposure(other, instance.variant(), &solution)?.0])
        }
        _ => Err(Error::invalid("futures", "this kind is not known")),
    }
}

/// The nominal objective of `solution` under the values of `instance`, and the deviations that would raise it.
fn exposure(instance: &Instance, variant: Variant, solution: &Solution) -> Result<(f64, Vec<f64>), Error> {
    let inside = instance.node_flags(&instance.network().find_all(&solution.nodes, "nodes")?);
    let (nodes, edges) = (instance.effective_nodes(), instance.effective_edges());
    let mut terms = Vec::new();
    if !matches!(variant, Variant::CostLimit(_)) {
        terms.push((instance.fixed_cost() + instance.tree_cost().unwrap_or(0.0) * solution.roots.len() as f64, 0.0));
        terms.extend(solution.edges.iter().map(|&edge| (edges[edge].cost, edges[edge].deviation)));
        terms.extend(nodes.iter().zip(&inside).filter(|(_, is)| **is).map(|(node, _)| ((-node.prize).max(0.0), 0.0)));
    }
    if !matches!(variant, Variant::LostPrizeLimit(_)) {
        let (counts_inside, sign) = if variant == Variant::NetWorth { (true, -1.0) } else { (false, 1.0) };
        let counted = nodes.iter().zip(&inside).filter(|(_, is)| **is == counts_inside);
        terms.extend(counted.map(|(node, _)| (sign * node.prize.max(0.0), node.deviation)));
    }
    let deviations = terms.iter().map(|term| term.1).filter(|&deviation| deviation > 0.0);
    Ok((Sum::of(terms.iter().map(|term| term.0)), deviations.collect()))
}
