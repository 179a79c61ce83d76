//! The scenario that raises the cheapest costs to a common level (Hradovich, section 3.3.1).

use robnet_core::engine::{Lp, LpStatus, Model};
use robnet_core::tolerance::lp::STATED_POINT;
use robnet_core::{Error, Monitor};
use robnet_nominal::uncertainty::{CostSet, Scenario, Uncertainty};

use crate::Instance;

const BISECTIONS: usize = 60;

/// The second-stage costs in which the cheapest are raised to a common level, as high as an amount or a polyhedron allows.
///
/// Under intervals all costs rise, under a count none does, and of a list it is the first.
///
/// ```
/// use recoverable::{Costs, Instance, Uncertainty};
///
/// let items = [Costs::new(0.0, 2.0).with_deviation(8.0), Costs::new(0.0, 3.0).with_deviation(9.0)];
/// let instance = Instance::binary(items, Vec::new())?.with_uncertainty(Uncertainty::Amount(10.0))?;
/// assert_eq!(recoverable::heuristic_scenario(&instance)?, [7.5, 7.5]);
/// # Ok::<(), recoverable::Error>(())
/// ```
pub fn heuristic_scenario(instance: &Instance) -> Result<Vec<f64>, Error> {
    let costs = &instance.problem.costs;
    Ok(costs.costs(&levelled(costs, &Monitor::unlimited())?))
}

pub(crate) fn levelled(costs: &CostSet, monitor: &Monitor) -> Result<Scenario, Error> {
    let mut best = costs.first_scenario();
    if !matches!(costs.uncertainty(), Uncertainty::Polyhedral(..)) {
        return Ok(best);
    }
    let mut model = Model::new();
    let increases = costs.add_increases(&mut model);
    let mut lp = Lp::new(&model)?;
    let highest =
        costs.nominal().iter().zip(costs.deviations()).map(|(cost, deviation)| cost + deviation).fold(0.0, f64::max);
    let (mut low, mut high, mut level) = (0.0, highest, highest);
    for _ in 0..BISECTIONS {
        for (&var, cost, &most) in itertools::izip!(&increases, costs.nominal(), costs.deviations()) {
            lp.set_bounds(var, (level - cost).clamp(0.0, most), most);
        }
        let found = match lp.solve(monitor)? {
            LpStatus::Stopped => break,
            LpStatus::Optimal => Some(costs.clamped(increases.iter().map(|&var| lp.values()[var]).collect())),
            _ => None,
        };
        match found.filter(|scenario| costs.check(scenario).is_ok()) {
            Some(scenario) => (best, low) = (scenario, level),
            None => high = level,
        }
        // Nearer to the limit than this, the LP's tolerance would decide.
        if high - low <= STATED_POINT * high {
            break;
        }
        level = low.midpoint(high);
    }
    Ok(best)
}
