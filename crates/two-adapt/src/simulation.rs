//! Plans under random costs.

use itertools::Itertools;
use rand::Rng;
use robnet_core::futures::{Futures, draw_each, same_network};
use robnet_core::random::seeded;
use robnet_core::{Error, Monitor, RunOptions, check};

use crate::{Instance, Solution, total};

/// The objective of the best of `plans` in each of `scenarios` random scenarios, at most 100 million.
///
/// Every element deviates in full with this `probability`, whatever the budget. One seed gives the same scenarios
/// for all plans. Fails without a plan, or on one that is no solution.
pub fn simulate(
    instance: &Instance,
    plans: &[Vec<usize>],
    probability: f64,
    scenarios: usize,
    seed: u64,
) -> Result<Vec<f64>, Error> {
    let (nominal, mut random) = (instance.nominal(), seeded(seed));
    check::share(probability, "probability")?;
    check::count(plans.len(), 1, usize::MAX, "number of plans")?;
    plans.iter().try_for_each(|plan| nominal.set().check(plan).map(drop))?;
    let outcome = |_| {
        let elements = nominal.elements().iter();
        let costs =
            elements.map(|one| one.cost + one.deviation * f64::from(random.random_bool(probability))).collect_vec();
        instance.sign() * plans.iter().map(|plan| total(&costs, plan)).fold(f64::INFINITY, f64::min)
    };
    Ok((0..check::count(scenarios, 0, 100_000_000, "scenarios")?).map(outcome).collect())
}

/// The objective of the better plan of `solution` in each future. Another instance stands for its nominal costs.
pub fn simulate_futures(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<'_, Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let (nominal, elements) = (instance.nominal(), instance.nominal().elements());
    solution.plans.iter().try_for_each(|plan| nominal.check(plan).map(drop))?;
    let objective =
        |costs: &[f64]| instance.sign() * total(costs, &solution.plans[0]).min(total(costs, &solution.plans[1])) + 0.0;
    match futures {
        Futures::Of(other) => {
            let other = other.nominal();
            if (other.family(), other.elements().len()) != (nominal.family(), elements.len()) {
                return Err(Error::invalid(
                    "nominal",
                    format_args!("the other instance is a `{}` of {} elements", other.family(), other.elements().len()),
                ));
            }
            nominal
                .graph()
                .zip(other.graph())
                .map_or(Ok(()), |(own, other)| same_network(own.network(), other.network()))?;
            Ok(vec![objective(&other.costs())])
        }
        Futures::Draws(draws) if elements.iter().any(|element| element.deviation > 0.0) => {
            draw_each(draws, &Monitor::start(run)?, |random| {
                Ok(objective(
                    &elements
                        .iter()
                        .map(|element| element.cost + element.deviation * random.random::<f64>())
                        .collect_vec(),
                ))
            })
        }
        _ => Err(Error::invalid("deviation", "nothing is uncertain, since no cost has one")),
    }
}
