//! The optimum for every recovery limit.

use robnet_core::{Error, Monitor, Outcome, RunOptions, Sense};

use crate::{Instance, Method};

/// The optimum under intervals for each recovery limit from 0 to the rank, from one run of augmenting paths.
///
/// The curve is convex and never rises. The instance's own limit and fixed first stage play no part. The
/// objective is its last value; a run that is stopped returns the start of the curve, as `feasible`.
///
/// ```
/// use rrst::{Costs, Instance, RunOptions};
///
/// let costs = [(0.0, 9.0), (0.0, 7.0), (5.0, 0.0), (6.0, 0.0)].map(|(now, later)| Costs::new(now, later));
/// let curve = rrst::cost_curve(&Instance::uniform(costs, 2)?, &RunOptions::default())?;
/// assert_eq!(curve.solution.unwrap(), [11.0, 5.0, 0.0]);
/// # Ok::<(), rrst::Error>(())
/// ```
pub fn cost_curve(instance: &Instance, run: &RunOptions) -> Result<Outcome<Vec<f64>>, Error> {
    let monitor = Monitor::start(run)?;
    let reason = || format!("gives the curve for intervals, not for {}", instance.uncertainty());
    let second = instance.known_costs().ok_or_else(|| Error::does_not_fit(Method::AugmentingPath, reason()))?;
    let costs = [&instance.problem.initial_costs[..], &second];
    let Some(found) = instance.problem.loosen(&second, instance.rank(), true, &monitor) else {
        return Ok(monitor.finish(Outcome::infeasible().with_reason(instance.problem.why_infeasible())));
    };
    // Adding from the cheap end loses no digits to cancellation.
    let last = found
        .pair
        .iter()
        .zip(costs)
        .flat_map(|(basis, costs)| basis.iter().map(|&element| costs[element]))
        .fold(0.0, |a, b| a + b);
    let mut curve = vec![last];
    found.savings.iter().rev().for_each(|saving| curve.push(curve[curve.len() - 1] + saving));
    curve.reverse();
    if found.unexplored == 0.0 {
        curve.resize(instance.rank() + 1, last);
    }
    Ok(monitor.finish(Outcome::bounded(curve, last, (last - found.unexplored).max(0.0), Sense::Minimise)))
}
