//! First stages that are best for one scenario, and the ratios proved for them (Hradovich, section 2.4).

use robnet_core::{Error, Status};
use robnet_nominal::two_stage::{Plan, Solver};
use robnet_nominal::uncertainty::Scenario;

use crate::Instance;

/// Evaluates the first stage that is best for `scenario`, and returns its second stage if that is proved.
fn best_for(solver: &mut Solver, scenario: &Scenario) -> Result<Option<Plan>, Error> {
    let found = solver.anticipate(scenario)?;
    let Some([initial, recovered]) = found.solution else { return Ok(None) };
    solver.consider(&initial)?;
    Ok((found.status == Status::Optimal).then_some(recovered))
}

/// `above / below`, where 0/0 is 1.
fn ratio(above: f64, below: f64) -> f64 {
    if above == below { 1.0 } else { above / below }
}

/// Solves for the nominal costs. The ratio is by how much the deviations can raise that recovery's cost.
pub(crate) fn nominal(instance: &Instance, solver: &mut Solver) -> Result<Option<f64>, Error> {
    let costs = &instance.problem.costs;
    let recovered = best_for(solver, &Scenario::Increases(vec![0.0; costs.nominal().len()]))?;
    let growth =
        |plan: Plan| ratio(plan.cost(costs.nominal()) + plan.cost(costs.deviations()), plan.cost(costs.nominal()));
    Ok(recovered.map(growth).filter(|ratio| ratio.is_finite()))
}

/// The scenario in which every cost rises by the same share of its deviation, which is at most the amount; and that share.
fn spread_evenly(solver: &Solver) -> (Scenario, f64) {
    let deviations = solver.costs().deviations();
    let share = solver.costs().uncertainty().amount().map_or(1.0, |amount| amount / deviations.iter().sum::<f64>());
    (Scenario::Increases(deviations.iter().map(|deviation| share * deviation).collect()), share)
}

/// Solves for the scenario that spreads the amount evenly. The ratio is the best of three.
pub(crate) fn proportional(solver: &mut Solver) -> Result<Option<f64>, Error> {
    let (scenario, share) = spread_evenly(solver);
    let is_proved = best_for(solver, &scenario)?.is_some();
    let (costs, objective) = (solver.costs(), solver.objective());
    let growths =
        costs.nominal().iter().zip(costs.deviations()).map(|(&cost, deviation)| ratio(cost + deviation, cost));
    let without_amount = (objective - costs.uncertainty().amount().unwrap_or(0.0)).max(0.0);
    Ok(is_proved.then(|| growths.fold(1.0, f64::max).min(1.0 / share).min(ratio(objective, without_amount))))
}

/// Gives an exact search its first solutions and bounds. All are priced without recovery before any is evaluated,
/// so that a run that is stopped early has a good one.
pub(crate) fn try_scenarios(
    instance: &Instance,
    solver: &mut Solver,
    monitor: &robnet_core::Monitor,
) -> Result<(), Error> {
    let costs = solver.costs().clone();
    let mut pairs = Vec::from_iter(solver.anticipate(&costs.first_scenario())?.solution);
    if costs.uncertainty().is_polytope() {
        pairs.extend(solver.anticipate(&spread_evenly(solver).0)?.solution);
    }
    // Raising every cost is beyond the budget, and so gives no bound.
    let raised = costs.costs(&Scenario::Increases(costs.deviations().to_vec()));
    if let Some(pair) = instance.problem.cheapest_pair(&raised, true, monitor)?.solution {
        solver.offer_pair(pair.clone())?;
        pairs.push(pair);
    }
    pairs.iter().try_for_each(|[initial, _]| if monitor.should_stop() { Ok(()) } else { solver.consider(initial) })
}
