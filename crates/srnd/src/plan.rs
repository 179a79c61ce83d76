//! The user's own design: its cost, and what it cannot route in other futures.

use itertools::Itertools;
use rand::Rng;
use robnet_core::futures::{Futures, draw_each, same_network};
use robnet_core::tolerance::{ACCUMULATED, ROW_SLACK};
use robnet_core::{Error, Monitor, Outcome, RunOptions, Sense, pricing};
use serde::{Deserialize, Serialize};

use crate::instance::supply;
use crate::polytope::tightened;
use crate::solution::route;
use crate::{Instance, Solution, Uncertainty, evaluate};

/// The decisions of a [`Solution`], from whose JSON it can be read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// What is bought, in the order of the instance's edges.
    pub capacities: Vec<f64>,
}

impl Plan {
    /// The design with these `capacities`, as yet unchecked.
    pub fn new(capacities: impl IntoIterator<Item = f64>) -> Self {
        Self { capacities: capacities.into_iter().collect() }
    }
}

/// The cost of `plan`, or else a scenario that it cannot carry as the reason why it is infeasible.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let (monitor, solution) = (Monitor::start(run)?, Solution::new(plan.capacities.clone()));
    let (given, edges) = (plan.capacities.len(), instance.network().ends().len());
    if given != edges {
        return Err(Error::invalid("capacities", format_args!("there are {given} for {edges} edges")));
    }
    let priced = evaluate(instance, &solution).map(|cost| (solution, cost));
    Ok(monitor.conclude(pricing::outcome(priced, Sense::Minimise)?))
}

/// The demand that `solution` cannot route in each future.
///
/// A draw from a Hose set or polytope takes each balance uniformly within its bounds, whatever the constraints, and
/// then moves all of them towards their bounds in proportion until they sum to zero. Another instance without a
/// list stands for the middle of its bounds.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<'_, Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    solution.cost(instance)?;
    let allowance = if instance.is_integral() { 1.0 } else { 1.0 + ROW_SLACK };
    let totals = instance.rooms().iter().zip(&solution.capacities).map(|(room, bought)| room[0] + bought).collect_vec();
    let allowed = totals.iter().map(|total| total * allowance).collect_vec();
    let unrouted = |on: &Instance, scenario: &[f64]| {
        let due = supply(scenario.iter().copied()).min(supply(scenario.iter().map(|balance| -balance)));
        let left = |capacities: &[f64]| due - route(on.network().ends(), capacities, scenario).0;
        if left(&allowed) <= ACCUMULATED * due { 0.0 } else { left(&totals) }
    };
    let source = if let Futures::Of(other) = futures { other } else { instance };
    same_network(instance.network(), source.network())?;
    let bounds = tightened(source.bounds(), &[]).0;
    match (futures, source.uncertainty()) {
        (Futures::Of(_), Uncertainty::Scenarios(list)) => Ok(list.iter().map(|it| unrouted(source, it)).collect()),
        (Futures::Of(_), _) => Ok(vec![unrouted(source, &within(&bounds, || 0.5))]),
        (Futures::Draws(draws), Uncertainty::Scenarios(list)) if list.len() > 1 => {
            draw_each(draws, &Monitor::start(run)?, |random| {
                Ok(unrouted(source, &list[random.random_range(0..list.len())]))
            })
        }
        (Futures::Draws(draws), _) if bounds.iter().any(|[lower, upper]| lower < upper) => {
            draw_each(draws, &Monitor::start(run)?, |random| Ok(unrouted(source, &within(&bounds, || random.random()))))
        }
        _ => Err(Error::invalid("scenarios", "nothing is uncertain, since there is no choice of scenarios")),
    }
}

/// Balances at the given `share` of the way between their bounds, moved in proportion until they sum to zero.
fn within(bounds: &[[f64; 2]], mut share: impl FnMut() -> f64) -> Vec<f64> {
    let drawn = bounds.iter().map(|[lower, upper]| lower + share() * (upper - lower)).collect_vec();
    let surplus: f64 = drawn.iter().sum();
    let rooms = drawn.iter().zip(bounds).map(|(balance, bounds)| balance - bounds[usize::from(surplus < 0.0)]);
    let total: f64 = rooms.clone().sum();
    let moved = if total == 0.0 { 0.0 } else { surplus / total };
    drawn.iter().zip(rooms).map(|(balance, room)| balance - moved * room).collect()
}
