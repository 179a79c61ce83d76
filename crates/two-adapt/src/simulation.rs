//! Plans under random costs.

use itertools::Itertools;
use rand::Rng;
use robnet_core::random::seeded;
use robnet_core::{Error, check};

use crate::{Instance, total};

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
