//! The user's own tree: its maximum regret, and its regret in other futures.

use itertools::Itertools;
use rand::Rng;
use robnet_core::futures::{Futures, draw_each, same_network};
use robnet_core::{Error, Monitor, Outcome, RunOptions, Sense, pricing};
use serde::{Deserialize, Serialize};

use crate::solution::{cheapest_tree, difference, spanning_tree};
use crate::{Instance, Solution};

/// The decisions of a [`Solution`], from whose JSON it can be read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The edges of the tree, as positions in the instance.
    pub edges: Vec<usize>,
}

impl Plan {
    /// The tree of these `edges`, as yet unchecked.
    pub fn new(edges: impl IntoIterator<Item = usize>) -> Self {
        Self { edges: edges.into_iter().collect() }
    }
}

/// Works out the worst scenario of `plan`. It is infeasible unless it is a spanning tree that obeys the instance's lists.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(run)?;
    pricing::known(&plan.edges, instance.network().ends().len(), "edge", "edges")?;
    let priced = Solution::new(instance, plan.edges.iter().copied()).map(|solution| {
        let regret = solution.regret(instance);
        (solution, regret)
    });
    Ok(monitor.conclude(pricing::outcome(priced, Sense::Minimise)?))
}

/// The regret of `solution` in each future. Another instance stands for the midpoints of its intervals.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<'_, Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let tree = spanning_tree(instance, solution.edges.iter().copied())?;
    let regret = |costs: Vec<f64>| difference(&costs, &tree, &cheapest_tree(instance, &costs));
    let intervals = instance.network().edges();
    match futures {
        Futures::Of(other) => {
            same_network(instance.network(), other.network())?;
            Ok(vec![regret(other.network().edges().iter().map(|edge| edge.lower.midpoint(edge.upper)).collect())])
        }
        Futures::Draws(draws) if intervals.iter().any(|edge| edge.lower < edge.upper) => {
            draw_each(draws, &Monitor::start(run)?, |random| {
                Ok(regret(intervals.iter().map(|edge| random.random_range(edge.lower..=edge.upper)).collect_vec()))
            })
        }
        _ => Err(Error::invalid("edges", "nothing is uncertain, since every `lower` equals its `upper`")),
    }
}
