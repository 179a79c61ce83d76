//! From a method to an outcome, for the caller's solver and for the built-in ones.

use itertools::Itertools;
use robnet_core::{Error, Monitor, Outcome, Sense, Status};
use robnet_nominal::{FeasibleSet, Knapsack};

use crate::search::{Found, search};
use crate::{
    Answer, Constraint, Family, Instance, Limit, Method, Options, Solution, Subproblem, Uncertainty, formulation, total,
};

/// Beyond this many budgets with several thresholds, [`Method::Auto`] prefers the MIP to a built-in solver.
const MOST_SEARCHED_BUDGETS: usize = 12;
/// The most prices to try on a limit before a MIP.
const MOST_PRICES: usize = 10;

/// Finds the solution with the cheapest worst case, by calling `solver` on problems without uncertainty.
///
/// With an exact solver the result is exact. With an inexact one the bound rests on the bounds that it gives, and
/// a ρ-approximation for costs that are not negative stays one. The solver is called from several threads only if
/// `options.run.threads` allows that, and at most once after the time limit.
///
/// Fails with the solver's error, on an answer that names an unknown element or one twice, and for [`Method::Mip`].
pub fn robustify(
    uncertainty: &Uncertainty,
    solver: impl Fn(&Subproblem) -> Result<Answer, Error> + Sync,
    options: &Options,
) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    if options.method == Method::Mip {
        return Err(Error::does_not_fit(Method::Mip, "needs the formulation of a built-in family"));
    }
    let any_subset = FeasibleSet::Unconstrained(uncertainty.costs.len());
    let checked = |subproblem: &Subproblem| {
        let answer = solver(subproblem)?;
        if let Answer::Optimal(chosen) | Answer::Feasible(chosen, _) = &answer {
            any_subset.check(chosen)?;
        }
        Ok(answer)
    };
    Ok(monitor.finish(conclude(uncertainty, search(uncertainty, &checked, None, options, &monitor)?, false)?))
}

/// Finds the solution of a built-in family with the best worst case.
///
/// Fails if an enumerating method would solve more than ten million nominal problems.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let maximises = instance.nominal().family() == Family::Knapsack;
    let monitor = Monitor::start(&options.run)?.rescaled(if maximises { -1.0 } else { 1.0 }, 0.0);
    let (uncertainty, set) = (instance.whole_uncertainty(), &*instance.set_without_knapsack_row());
    let solver = |subproblem: &Subproblem| solve_nominal(set, subproblem, &monitor.for_subproblem());
    let found = match options.method {
        Method::Mip => by_mip(set, &uncertainty, &monitor)?,
        Method::Auto if prefers_mip(set, &uncertainty) => by_mip(set, &uncertainty, &monitor)?,
        _ => search(&uncertainty, &solver, set.cardinality(), options, &monitor)?,
    };
    Ok(monitor.finish(conclude(&uncertainty, found, maximises)?))
}

fn prefers_mip(set: &FeasibleSet, uncertainty: &Uncertainty) -> bool {
    let adversaries = uncertainty.adversaries();
    let searched = adversaries.iter().filter(|one| one.budget > 0.0 && one.budget < one.deviations.len() as f64);
    let rows_of_solver = usize::from(matches!(set, FeasibleSet::Unconstrained(_)));
    uncertainty.constraints.len() > rows_of_solver || searched.count() > MOST_SEARCHED_BUDGETS
}

fn by_mip(set: &FeasibleSet, uncertainty: &Uncertainty, monitor: &Monitor) -> Result<Found, Error> {
    let relaxed = set.minimise(&uncertainty.costs, monitor)?;
    let Some(least) = relaxed.objective else {
        return Ok(Found { chosen: None, bound: f64::INFINITY, nominal_solves: 0, statistics: relaxed.statistics });
    };
    let load = |element: usize| -> f64 {
        let rows = uncertainty.constraints.iter();
        rows.map(|row| (row.weights[element] + row.deviation(element)) / row.capacity.max(1e-100)).sum()
    };
    let start = match relaxed.solution.filter(|chosen| uncertainty.price(chosen).is_some()) {
        None => set.minimise(&(0..uncertainty.costs.len()).map(load).collect_vec(), monitor)?.solution,
        cheapest => cheapest,
    };
    let outcome = formulation::solve(set, uncertainty, f64::INFINITY, start, monitor)?;
    let bound =
        if outcome.status == Status::Infeasible { f64::INFINITY } else { outcome.bound.unwrap_or(least).max(least) };
    Ok(Found { chosen: outcome.solution, bound, nominal_solves: 0, statistics: outcome.statistics })
}

fn solve_nominal(set: &FeasibleSet, subproblem: &Subproblem, monitor: &Monitor) -> Result<Answer, Error> {
    let costs = &subproblem.costs;
    let outcome = match (set, &subproblem.limits[..]) {
        (_, []) => set.minimise(costs, monitor)?,
        (FeasibleSet::Unconstrained(_), [Limit { weights, capacity }]) => {
            FeasibleSet::Knapsack(Knapsack::packing(weights.clone(), *capacity)).minimise(costs, monitor)?
        }
        (_, limits) => {
            if let Some(answer) = settle_without_mip(set, subproblem, monitor)? {
                return Ok(answer);
            }
            let certain = Uncertainty {
                costs: costs.clone(),
                deviations: vec![0.0; costs.len()],
                groups: vec![0; costs.len()],
                budgets: vec![0.0],
                constraints: limits
                    .iter()
                    .map(|limit| Constraint::new(limit.weights.clone(), limit.capacity))
                    .collect_vec(),
            };
            formulation::solve(set, &certain, subproblem.cutoff, None, monitor)?
        }
    };
    let bound = outcome.bound.unwrap_or(f64::NEG_INFINITY);
    Ok(match (outcome.status, outcome.solution) {
        (Status::Optimal, Some(chosen)) => Answer::Optimal(chosen),
        (_, Some(chosen)) => Answer::Feasible(chosen, bound),
        (Status::Infeasible, None) => Answer::Infeasible,
        (_, None) => Answer::Unknown(bound),
    })
}

/// The answer, if it follows from the cheapest solution and the lightest ones, and from prices on one limit at a time.
fn settle_without_mip(set: &FeasibleSet, subproblem: &Subproblem, monitor: &Monitor) -> Result<Option<Answer>, Error> {
    let Subproblem { costs, limits, cutoff, .. } = subproblem;
    let cheapest = set.minimise(costs, monitor)?.solution.filter(|chosen| total(costs, chosen) < *cutoff);
    let Some(cheapest) = cheapest else { return Ok(Some(Answer::Infeasible)) };
    let mut answer = Some(Answer::Optimal(cheapest.clone()));
    for Limit { weights, capacity } in limits.iter().filter(|limit| total(&limit.weights, &cheapest) > limit.capacity) {
        answer = None;
        let capacity = Constraint::new([], *capacity).eased_capacity();
        let line = |chosen: &[usize]| (total(costs, chosen), total(weights, chosen) - capacity);
        let lightest = set.minimise(weights, monitor)?.solution.unwrap_or_default();
        let (mut heavy, mut light) = (line(&cheapest), line(&lightest));
        if light.1 > 0.0 {
            return Ok(Some(Answer::Infeasible));
        }
        for _ in 0..MOST_PRICES {
            let price = (light.0 - heavy.0) / (heavy.1 - light.1);
            if light.0 < *cutoff || heavy.1 <= 0.0 || !(0.0..1e100).contains(&price) || monitor.should_stop() {
                break;
            }
            let priced = costs.iter().zip(weights).map(|(cost, weight)| cost + price * weight).collect_vec();
            let next = line(&set.minimise(&priced, monitor)?.solution.unwrap_or_default());
            if next.0 + price * next.1 >= cutoff + 1e-12 * (next.0.abs() + price * capacity) {
                return Ok(Some(Answer::Infeasible));
            } else if next == heavy || next == light {
                break;
            }
            (heavy, light) = if next.1 > 0.0 { (next, light) } else { (heavy, next) };
        }
    }
    Ok(answer)
}

fn conclude(uncertainty: &Uncertainty, found: Found, maximises: bool) -> Result<Outcome<Solution>, Error> {
    let Found { chosen, bound, nominal_solves, mut statistics } = found;
    let outcome = match chosen.map(|chosen| uncertainty.judge(chosen)).transpose()? {
        None if bound == f64::INFINITY => Outcome::infeasible(),
        None => Outcome::unknown(if maximises { -bound } else { bound }),
        Some((mut solution, cost)) => {
            // A closed search has the price of its best solution as its bound, which is summed in another order.
            let bound =
                if uncertainty.price(&solution.chosen).is_some_and(|price| price <= bound) { cost } else { bound };
            solution.nominal_solves = nominal_solves;
            if maximises {
                solution.nominal_profit = solution.nominal_cost.take().map(|cost| 0.0 - cost);
                Outcome::bounded(solution, -cost, -bound, Sense::Maximise)
            } else {
                Outcome::bounded(solution, cost, bound, Sense::Minimise)
            }
        }
    };
    statistics.count("nominal_solves", nominal_solves);
    Ok(outcome.with_statistics(statistics))
}
