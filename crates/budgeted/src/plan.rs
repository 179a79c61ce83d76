//! The user's own choice: its worst case, and its cost in other futures.

use rand::Rng;
use robnet_core::futures::{Futures, draw_each, same_network};
use robnet_core::tolerance::Sum;
use robnet_core::{Error, Monitor, Outcome, RunOptions, Sense, pricing};
use serde::{Deserialize, Serialize};

use crate::{Instance, Solution};

/// The decisions of a [`Solution`], from whose JSON it can be read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The elements, as positions in the instance.
    pub chosen: Vec<usize>,
}

impl Plan {
    /// The choice of these elements, as yet unchecked.
    pub fn new(chosen: impl IntoIterator<Item = usize>) -> Self {
        Self { chosen: chosen.into_iter().collect() }
    }

    pub(crate) fn priced(&self, instance: &Instance) -> Result<(Solution, f64), Error> {
        instance.nominal().check_known(&self.chosen, "chosen")?;
        instance.whole_uncertainty().judge_as(instance.nominal().check(&self.chosen)?, instance.sense())
    }
}

/// Works out the worst case of `plan`. It is infeasible if it is no solution, or breaks a constraint in its worst case.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(run)?;
    Ok(monitor.conclude(pricing::outcome(plan.priced(instance), instance.sense())?))
}

/// The cost of `solution` in each future; for a knapsack, its profit. Uncertain weights play no part.
///
/// Another instance stands for its nominal costs.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<'_, Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let (nominal, chosen) = (instance.nominal(), instance.nominal().check(&solution.chosen)?);
    let (elements, sign) = (nominal.elements(), if instance.sense() == Sense::Maximise { -1.0 } else { 1.0 });
    match futures {
        Futures::Of(other) => {
            let other = other.nominal();
            if other.family() != nominal.family() {
                return Err(Error::invalid("nominal", format_args!("the other instance is a `{}`", other.family())));
            }
            nominal
                .graph()
                .zip(other.graph())
                .map_or(Ok(()), |(own, other)| same_network(own.network(), other.network()))?;
            instance.uncertainty.check_length(other.elements().len(), "items")?;
            Ok(vec![Sum::of(chosen.iter().map(|&element| sign * other.elements()[element].cost))])
        }
        Futures::Draws(draws) if elements.iter().any(|element| element.deviation > 0.0) => {
            draw_each(draws, &Monitor::start(run)?, |random| {
                // Every element is drawn, so that all plans meet the same futures.
                let costs: Vec<f64> =
                    elements.iter().map(|element| element.cost + element.deviation * random.random::<f64>()).collect();
                Ok(Sum::of(chosen.iter().map(|&element| sign * costs[element])))
            })
        }
        _ => Err(Error::invalid("deviation", "nothing is uncertain, since no cost has one")),
    }
}
