//! From a method to an outcome, for the caller's solver and for the built-in ones.

use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use robnet_core::tolerance::{ACCUMULATED, MULTIPLIERS, ROUNDING};
use robnet_core::{Error, Monitor, Outcome, Sense, Status};
use robnet_nominal::{FeasibleSet, Knapsack, Roster};

use crate::search::{Found, Report, search};
use crate::{
    Answer, Constraint, Instance, Limit, Method, Options, Solution, Subproblem, Uncertainty, formulation, heuristic,
    total,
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
    let start = options
        .start
        .as_ref()
        .map(|plan| {
            any_subset.check(&plan.chosen)?;
            Ok::<_, Error>(uncertainty.judge_as(plan.chosen.clone(), Sense::Minimise)?.0.chosen)
        })
        .transpose()?;
    let report = reporter(uncertainty, Sense::Minimise, &monitor);
    let found = search(uncertainty, &checked, None, (start, &report), options, &monitor)?;
    Ok(monitor.conclude(conclude(uncertainty, found, Sense::Minimise, || {
        "the solver finds no solution that keeps the constraints".to_owned()
    })?))
}

/// Hands the solutions that are better than all before to the user's callback.
fn reporter(uncertainty: &Uncertainty, sense: Sense, monitor: &Monitor) -> impl Fn(&[usize], f64) + Sync {
    let least = Mutex::new(f64::INFINITY);
    move |chosen, cost| {
        let mut least = least.lock().unwrap_or_else(PoisonError::into_inner);
        if monitor.wants_solutions()
            && cost < *least
            && let Ok((solution, objective)) = uncertainty.judge_as(chosen.to_vec(), sense)
        {
            *least = cost;
            monitor.report_solution(objective, || Some(solution));
        }
    }
}

/// Finds the solution of a built-in family with the best worst case.
///
/// Fails if an enumerating method would solve more than ten million nominal problems.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let (nominal, sense) = (instance.nominal(), instance.sense());
    let monitor = Monitor::start(&options.run)?.rescaled(if sense == Sense::Maximise { -1.0 } else { 1.0 }, 0.0);
    let given =
        options.start.as_ref().map(|plan| plan.priced(instance)).transpose()?.map(|(solution, _)| solution.chosen);
    if let Some(reason) = nominal.contradiction() {
        return Ok(monitor.finish(Outcome::infeasible().with_reason(reason)));
    }
    let (uncertainty, set) = (instance.whole_uncertainty(), &*instance.set_without_knapsack_row()?);
    let needs_mip = uncertainty.constraints.len() > usize::from(instance.takes_any_subset());
    let uses_mip = options.method == Method::Mip
        || (options.method == Method::Auto && (needs_mip || has_many_budgets(&uncertainty)));
    let guess = if uses_mip || needs_mip { heuristic::by_prices(instance, set, &uncertainty, &monitor)? } else { None };
    let priced = given.into_iter().chain(guess).filter_map(|chosen| Some((uncertainty.price(&chosen)?, chosen)));
    let report = reporter(&uncertainty, sense, &monitor);
    let start = priced
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .inspect(|(cost, chosen)| report(chosen, *cost))
        .map(|(_, chosen)| chosen);
    let solver = |subproblem: &Subproblem| solve_nominal(instance, set, subproblem, &monitor.for_subproblem());
    let found = if uses_mip {
        by_mip(set, &uncertainty, start, &report, &monitor)?
    } else {
        search(&uncertainty, &solver, set.cardinality(), (start, &report), options, &monitor)?
    };
    let reason = || match nominal.set().minimise(&vec![0.0; uncertainty.costs.len()], &monitor) {
        Ok(any) if any.solution.is_some() => "no solution keeps the constraints in their worst case".to_owned(),
        _ => nominal.why_infeasible(),
    };
    Ok(monitor.conclude(conclude(&uncertainty, found, sense, reason)?))
}

fn has_many_budgets(uncertainty: &Uncertainty) -> bool {
    let adversaries = uncertainty.adversaries();
    adversaries.iter().filter(|one| one.budget > 0.0 && one.budget < one.deviations.len() as f64).count()
        > MOST_SEARCHED_BUDGETS
}

fn by_mip(
    set: &FeasibleSet,
    uncertainty: &Uncertainty,
    start: Option<Vec<usize>>,
    report: &Report,
    monitor: &Monitor,
) -> Result<Found, Error> {
    let relaxed = set.minimise(&uncertainty.costs, monitor)?;
    let Some(least) = relaxed.objective else {
        return Ok(Found { chosen: None, bound: f64::INFINITY, nominal_solves: 0, statistics: relaxed.statistics });
    };
    let load = |element: usize| -> f64 {
        let rows = uncertainty.constraints.iter();
        rows.map(|row| (row.weights[element] + row.deviation(element)) / row.capacity.max(MULTIPLIERS.start)).sum()
    };
    let start = match start {
        None => set.minimise(&(0..uncertainty.costs.len()).map(load).collect_vec(), monitor)?.solution,
        known => known,
    };
    log::info!("solving one MIP with {} constraints", uncertainty.constraints.len());
    let outcome = formulation::solve(set, uncertainty, f64::INFINITY, start, report, monitor)?;
    let bound =
        if outcome.status == Status::Infeasible { f64::INFINITY } else { outcome.bound.unwrap_or(least).max(least) };
    Ok(Found { chosen: outcome.solution, bound, nominal_solves: 0, statistics: outcome.statistics })
}

/// The cheapest items that keep `limit`, with the required ones and without the excluded ones.
fn pack(
    roster: &Roster,
    costs: &[f64],
    Limit { weights, capacity }: &Limit,
    monitor: &Monitor,
) -> Result<Outcome<Vec<usize>>, Error> {
    let knapsack = |room: f64| FeasibleSet::Knapsack(Knapsack::packing(weights.clone(), room));
    if !roster.is_fixed() {
        return knapsack(*capacity).minimise(costs, monitor);
    }
    let (taken, mut free) = (total(weights, roster.required()), costs.to_vec());
    if taken > robnet_core::tolerance::most_weighed(*capacity) {
        return Ok(Outcome::infeasible());
    }
    // An item without a gain is never packed.
    let loss = costs.iter().map(|cost| cost.abs()).filter(|&cost| cost > 0.0).fold(1.0, f64::min);
    roster.required().iter().chain(roster.excluded()).for_each(|&item| free[item] = loss);
    let mut outcome = knapsack((capacity - taken + ROUNDING * capacity).max(0.0)).minimise(&free, monitor)?;
    outcome.bound = outcome.bound.map(|bound| bound + total(costs, roster.required()));
    Ok(outcome.map(|packed| packed.into_iter().merge(roster.required().iter().copied()).collect()))
}

fn solve_nominal(
    instance: &Instance,
    set: &FeasibleSet,
    subproblem: &Subproblem,
    monitor: &Monitor,
) -> Result<Answer, Error> {
    let costs = &subproblem.costs;
    let outcome = match &subproblem.limits[..] {
        [] => set.minimise(costs, monitor)?,
        [limit] if instance.takes_any_subset() => pack(instance.nominal().roster(), costs, limit, monitor)?,
        limits => {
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
            formulation::solve(set, &certain, subproblem.cutoff, None, &|_, _| (), monitor)?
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
            if light.0 < *cutoff || heavy.1 <= 0.0 || !(0.0..MULTIPLIERS.end).contains(&price) || monitor.should_stop()
            {
                break;
            }
            let priced = costs.iter().zip(weights).map(|(cost, weight)| cost + price * weight).collect_vec();
            let next = line(&set.minimise(&priced, monitor)?.solution.unwrap_or_default());
            if next.0 + price * next.1 >= cutoff + ACCUMULATED * (next.0.abs() + price * capacity) {
                return Ok(Some(Answer::Infeasible));
            } else if next == heavy || next == light {
                break;
            }
            (heavy, light) = if next.1 > 0.0 { (next, light) } else { (heavy, next) };
        }
    }
    Ok(answer)
}

fn conclude(
    uncertainty: &Uncertainty,
    found: Found,
    sense: Sense,
    why_infeasible: impl FnOnce() -> String,
) -> Result<Outcome<Solution>, Error> {
    let Found { chosen, bound, nominal_solves, mut statistics } = found;
    let signed_bound = if sense == Sense::Maximise { -bound } else { bound };
    let outcome = match chosen.map(|chosen| uncertainty.judge_as(chosen, sense)).transpose()? {
        None if bound == f64::INFINITY => Outcome::infeasible().with_reason(why_infeasible()),
        None => Outcome::unknown(signed_bound),
        Some((solution, objective)) => {
            // A closed search has the price of its best solution as its bound, which is summed in another order.
            let is_closed = uncertainty.price(&solution.chosen).is_some_and(|price| price <= bound);
            Outcome::bounded(
                Solution { nominal_solves, ..solution },
                objective,
                if is_closed { objective } else { signed_bound },
                sense,
            )
        }
    };
    statistics.count("nominal_solves", nominal_solves);
    Ok(outcome.with_statistics(statistics))
}
