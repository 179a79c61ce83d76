//! From a method to an outcome.

use robnet_core::{Error, Monitor, Outcome, Sense, Status};

use crate::data::Data;
use crate::draft::Draft;
use crate::{Instance, Method, Options, Solution, benders, compact, cutting, heuristic, plain, plan};

pub fn solve(instance: &Instance, options: &Options, monitor: &Monitor) -> Result<Outcome<Solution>, Error> {
    let start =
        options.start.as_ref().map(|start| plan::complete(instance, start, &monitor.for_subproblem())).transpose()?;
    let data = Data::new(instance, options.method, options.reductions && options.method == Method::BranchAndCut)?;
    search(&data, options, start, monitor)
}

pub fn search(
    data: &Data,
    options: &Options,
    given: Option<Solution>,
    monitor: &Monitor,
) -> Result<Outcome<Solution>, Error> {
    if let Some(reason) = data.contradiction() {
        return Ok(Outcome::infeasible().with_reason(reason));
    }
    let mut start = heuristic::start(data, monitor);
    if let Some(given) = given.as_ref().map(|given| Draft::of(data, given)).filter(|given| given.value < start.value) {
        start = given;
    }
    start.report(data, monitor);
    let method = options.method;
    let found = match method {
        _ if start.value == 0.0 => Outcome::optimal(start, 0.0),
        Method::BranchAndCut if data.is_plain && options.reductions => {
            plain::solve(data, start, monitor).or_else(|start| cutting::solve(data, start, true, monitor))?
        }
        Method::BranchAndCut => cutting::solve(data, start, options.reductions, monitor)?,
        Method::Rounding if data.is_plain => cutting::solve_root(data, start, monitor)?,
        _ if method == Method::Compact || data.is_plain => {
            compact::solve(data, heuristic::by_local_search(data, start, monitor), method, monitor)?
        }
        _ => benders::solve(data, heuristic::by_local_search(data, start, monitor), method, monitor)?,
    };
    // Without scenarios all is spent at once, so the limit only decides whether the optimum is a solution.
    let most = if data.is_plain { data.instance.most_spent() } else { f64::INFINITY };
    let bound = if found.status == Status::Infeasible { f64::INFINITY } else { found.bound.unwrap_or(0.0).max(0.0) };
    let polished = |mut plan: Draft| {
        plan.polish_recoveries(data, monitor);
        plan
    };
    let own = found
        .solution
        .map(polished)
        .filter(|plan| plan.value <= most)
        .map(|plan| plan.to_solution(data))
        .transpose()?;
    let mut outcome = match own.into_iter().chain(given).min_by(|a, b| a.value().total_cmp(&b.value())) {
        Some(solution) => {
            let value = solution.value();
            Outcome::bounded(solution, value, bound, Sense::Minimise)
        }
        None if bound > most || bound == f64::INFINITY => {
            Outcome::infeasible().with_reason(limits_too_low(data.instance))
        }
        None => Outcome::unknown(bound),
    };
    if outcome.status != Status::Optimal {
        outcome.reason = outcome.reason.or(found.reason);
    }
    Ok(outcome.with_statistics(found.statistics))
}

fn limits_too_low(instance: &Instance) -> String {
    let sites = instance.site_limit.map(|limit| format!("a `site_limit` of {limit}"));
    let spending = instance.first_stage_limit.map(|limit| format!("a `first_stage_limit` of {limit}"));
    format!(
        "no plan serves every customer within {}",
        sites.into_iter().chain(spending).collect::<Vec<_>>().join(" and ")
    )
}
