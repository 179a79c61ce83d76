//! The user's own design: its upgrades, and its cost in other futures.

use itertools::Itertools;
use rand::Rng;
use robnet_core::futures::{Futures, draw_each, same_network};
use robnet_core::{Error, Monitor, NodeId, Outcome, RunOptions, Sense, pricing};
use serde::{Deserialize, Serialize};

use crate::{Instance, Policy, Solution};

/// The decisions of a [`Solution`], from whose JSON it can be read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The edges of the tree, as positions in the instance.
    pub edges: Vec<usize>,
    /// Those of them that are built as primary. Default: none.
    #[serde(default)]
    pub primary_edges: Vec<usize>,
    /// Default: the instance's root, or else the best for this tree.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub root: Option<NodeId>,
}

impl Plan {
    /// The design with these edges, as yet unchecked.
    pub fn new(edges: impl IntoIterator<Item = usize>, primary_edges: impl IntoIterator<Item = usize>) -> Self {
        Self { edges: edges.into_iter().collect(), primary_edges: primary_edges.into_iter().collect(), root: None }
    }

    /// This design with its root.
    pub fn with_root(self, root: impl Into<NodeId>) -> Self {
        Self { root: Some(root.into()), ..self }
    }
}

/// Works out the upgrades of `plan` in each scenario. It is infeasible where [`Solution::new`] fails.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(run)?;
    let priced = complete(instance, plan, &monitor).map(|solution| {
        let value = solution.value();
        (solution, value)
    });
    Ok(monitor.conclude(pricing::outcome(priced, Sense::Minimise)?))
}

pub(crate) fn complete(instance: &Instance, plan: &Plan, monitor: &Monitor) -> Result<Solution, Error> {
    let network = instance.network();
    pricing::known(&plan.edges, network.ends().len(), "edge", "edges")?;
    pricing::known(&plan.primary_edges, network.ends().len(), "edge", "primary_edges")?;
    let ends = |&edge: &usize| network.ends()[edge].map(|end| end as usize);
    let given = plan.root.as_ref().map(|root| network.find(root, "root")).transpose()?;
    // Any node of the primary part serves as the root at the same cost.
    let settled = given.or(instance.root()).or(plan.primary_edges.first().map(|edge| ends(edge)[0]));
    let rooted_at =
        |root: usize| Solution::new(instance, network.id(root), plan.edges.clone(), plan.primary_edges.clone());
    let named = instance.primary.iter().flatten().next().copied();
    let first = settled.or(named).or(plan.edges.first().map(|edge| ends(edge)[0])).or(instance.customers().next());
    let mut best = rooted_at(first.unwrap_or(0))?;
    for root in plan.edges.iter().flat_map(ends).unique().take_while(|_| settled.is_none() && !monitor.should_stop()) {
        best = rooted_at(root).ok().filter(|other| other.value() < best.value()).unwrap_or(best);
    }
    Ok(best)
}

/// The cost of building `solution` plus that of its upgrades in each future, whatever the policy. It is infinite where
/// a scenario names a node that the tree lacks.
///
/// A draw is a random scenario of the list.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<'_, Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let rebuilt =
        |on: &Instance| Solution::new(on, &solution.root, solution.edges.clone(), solution.primary_edges.clone());
    let spent = rebuilt(instance)?.first_stage_cost;
    let costs = |on: &Instance| -> Result<Vec<f64>, Error> {
        let network = on.network();
        let mut in_tree = network.nodes().iter().map(|node| node.id == solution.root).collect_vec();
        solution.edges.iter().flat_map(|&edge| network.ends()[edge]).for_each(|end| in_tree[end as usize] = true);
        let free = Instance {
            root: None,
            is_customer: in_tree.clone(),
            policy: Policy::Recoverable,
            required: Vec::new(),
            excluded: Vec::new(),
            first_stage_limit: None,
            ..on.clone()
        };
        let cost = |(recovery, nodes): (crate::Recovery, &Vec<usize>)| {
            if nodes.iter().all(|&node| in_tree[node]) { spent + recovery.cost } else { f64::INFINITY }
        };
        Ok(rebuilt(&free)?.recoveries.into_iter().zip(&on.primary).map(cost).collect())
    };
    match futures {
        Futures::Of(other) => {
            same_network(instance.network(), other.network())?;
            if other.scenarios().is_empty() { Ok(vec![spent]) } else { costs(other) }
        }
        Futures::Draws(draws) if !instance.scenarios().is_empty() => {
            let costs = costs(instance)?;
            draw_each(draws, &Monitor::start(run)?, |random| Ok(costs[random.random_range(0..costs.len())]))
        }
        _ => Err(Error::invalid("scenarios", "nothing is uncertain, since there are none")),
    }
}
