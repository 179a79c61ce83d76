//! The best single plan, to compare a pair with.

use itertools::Itertools;
use robnet_core::budget::{MinMax, Range, Thresholds};
use robnet_core::incumbent::Incumbent;
use robnet_core::{Error, Monitor, Outcome, RunOptions};

use crate::Instance;
use crate::solution::judge;

/// The one plan with the best worst case: what a plan B improves on.
pub fn single_plan(instance: &Instance, run: &RunOptions) -> Result<Outcome<Vec<usize>>, Error> {
    let monitor = Monitor::start(run)?.rescaled(instance.sign(), 0.0);
    let thresholds = [Thresholds::new(instance.nominal().deviations(), instance.budget(), usize::MAX)];
    let (nominal, search) = (instance.nominal(), MinMax::new(&thresholds, Incumbent::default()));
    let solve = |ranges: &[Range]| {
        let costs = nominal.elements().iter().map(|element| element.cost + ranges[0].surcharge(element.deviation));
        let found = nominal.set().minimise(&costs.collect_vec(), &monitor)?;
        let Some(plan) = found.solution else { return Ok(f64::INFINITY) };
        search.offer(judge(instance, [plan.clone(), plan.clone()]).1, plan);
        let is_solved = ranges[0].is_point() && found.bound == found.objective;
        Ok(if is_solved { f64::INFINITY } else { ranges[0].constant() + found.bound.unwrap_or(f64::MIN) })
    };
    let bound = search.search(f64::NEG_INFINITY, &monitor, solve)?.bound;
    let cost = search.value();
    Ok(monitor.finish(match search.into_best().into_solution() {
        Some(plan) => instance.outcome(plan, cost, bound),
        None => Outcome::infeasible().with_reason(nominal.why_infeasible()),
    }))
}
