//! The approximation, and what is known about its ratio (Hradovich, section 3.4).

use robnet_core::{Error, Monitor, RunOptions};
use robnet_nominal::two_stage::{Adversary, Plan, Reply, Solver};
use robnet_nominal::uncertainty::{Scenario, Uncertainty};

use crate::scenario::levelled;
use crate::{Instance, Method, Options};

/// `above / below`, where 0/0 is 1 and any other zero gives no ratio.
fn ratio(above: f64, below: f64) -> Option<f64> {
    Some(if above == below { 1.0 } else { above / below }).filter(|ratio| ratio.is_finite() && *ratio >= 0.0)
}

/// Offers the pairs that are best for the raised and for the nominal costs. Returns their first stages, each with
/// an upper bound, the better first.
pub(crate) fn offer_pairs(
    instance: &Instance,
    solver: &mut Solver,
    options: &Options,
    monitor: &Monitor,
) -> Result<Vec<(f64, Plan)>, Error> {
    let (problem, costs) = (&instance.problem, &instance.problem.costs);
    let raised = costs.costs(&Scenario::Increases(costs.deviations().to_vec()));
    let mut candidates = Vec::new();
    for (second, more) in [(&raised[..], 0.0), (costs.nominal(), instance.amount())] {
        if monitor.should_stop() {
            break;
        }
        let found = problem.cheapest_pair(second, options.reductions, monitor)?;
        solver.statistics().absorb(&found.statistics);
        if let Some((pair, value)) = found.solution.zip(found.objective) {
            candidates.push((value + more, pair[0].clone()));
            solver.offer_pair(pair)?;
        }
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(candidates)
}

/// Evaluates the first stages that are best for the nominal and for the raised costs. Returns the ratio that the
/// levelled scenario proves for the better.
pub(crate) fn solve(
    instance: &Instance,
    solver: &mut Solver,
    options: &Options,
    monitor: &Monitor,
) -> Result<Option<f64>, Error> {
    let candidates = offer_pairs(instance, solver, options, monitor)?;
    let (problem, costs) = (&instance.problem, &instance.problem.costs);
    let lower = problem.cheapest_pair(&costs.costs(&levelled(costs, monitor)?), options.reductions, monitor)?;
    solver.learn_from(&lower);
    solver.statistics().set("ratio_seconds", monitor.elapsed().as_secs_f64());
    candidates.iter().try_for_each(|(_, initial)| solver.consider(initial))?;
    Ok(candidates.first().zip(lower.bound).and_then(|((upper, _), lower)| ratio(*upper, lower)))
}

/// Upper bounds on the best ratio that a scenario can prove for [`Method::Approx`], by the lemmas of Hradovich's
/// section 3.4. A lemma that does not apply, or divides by zero, gives none.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct RatioBounds {
    /// Lemma 3.1: what the best pair for the levelled scenario costs at worst, over what it costs there.
    pub by_scenario: Option<f64>,
    /// Lemma 3.2: the largest ratio of a raised cost to its nominal cost.
    pub by_deviations: Option<f64>,
    /// Lemma 3.3: 1 plus the amount over the optimum with unlimited recovery.
    pub by_amount: Option<f64>,
    /// Lemma 3.4, for a plain amount: all deviations over the amount.
    pub by_share: Option<f64>,
    /// Lemma 3.5, for a plain amount: 1 plus the number of uncertain items.
    pub by_count: Option<f64>,
    /// Lemma 3.5, if also all solutions have one size and no deviation is below the amount per item: 1 plus the items over that size.
    pub by_cardinality: Option<f64>,
}

/// What the lemmas say about `instance`, which needs an amount or a polyhedron. A limit in `run` can only weaken them.
pub fn ratio_bounds(instance: &Instance, run: &RunOptions) -> Result<RatioBounds, Error> {
    if !instance.uncertainty().is_polytope() {
        return Err(Error::does_not_fit(Method::Approx, format_args!("has no ratio for {}", instance.uncertainty())));
    }
    let (problem, monitor, amount) = (&instance.problem, Monitor::start(run)?, instance.amount());
    let (nominal, deviations) = (problem.costs.nominal(), problem.costs.deviations());
    let found = problem.cheapest_pair(&problem.costs.costs(&levelled(&problem.costs, &monitor)?), true, &monitor)?;
    let at_worst = |[initial, recovered]: &[Plan; 2]| {
        initial.cost(&problem.initial_costs) + recovered.cost(nominal) + amount.min(recovered.cost(deviations))
    };
    let growth = |most: f64, (&cost, deviation): (&f64, &f64)| Some(most.max(ratio(cost + deviation, cost)?));
    let mut bounds = RatioBounds {
        by_scenario: found.solution.as_ref().zip(found.bound).and_then(|(pair, bound)| ratio(at_worst(pair), bound)),
        by_deviations: nominal.iter().zip(deviations).try_fold(1.0, growth),
        ..RatioBounds::default()
    };
    if let Some([_, recovered]) = &found.solution {
        let least = unlimited_recovery(instance, recovered, &monitor)?;
        bounds.by_amount = ratio(least + amount, least);
    }
    if matches!(instance.uncertainty(), Uncertainty::Amount(_)) {
        let count = deviations.len() as f64;
        let are_wide = deviations.iter().all(|deviation| deviation * count >= amount);
        bounds.by_share = ratio(deviations.iter().sum(), amount).map(|ratio| ratio.max(1.0));
        bounds.by_count = Some(1.0 + deviations.iter().filter(|&&deviation| deviation > 0.0).count() as f64);
        bounds.by_cardinality =
            instance.cardinality().filter(|_| are_wide).and_then(|size| Some(1.0 + ratio(count, size as f64)?));
    }
    Ok(bounds)
}

/// A lower bound on the optimum when the second stage may be any solution, such as `known`.
fn unlimited_recovery(instance: &Instance, known: &Plan, monitor: &Monitor) -> Result<f64, Error> {
    let problem = &instance.problem;
    let mut respond =
        |costs: &[f64]| Ok(Reply::of(problem.set.minimise(costs, monitor)?.map(Plan::of_elements), known, costs));
    let second = Adversary::new(&problem.costs, (known, 0.0), &mut respond, monitor)?.search()?.reply.bound;
    Ok(problem.first_set().minimise(&problem.initial_costs, monitor)?.bound.unwrap_or(0.0).max(0.0) + second)
}
