//! From a method to an outcome.

use robnet_core::{Error, Monitor, Outcome, Statistics};

use crate::coordination::{Coordinator, alternate};
use crate::points::Deviations;
use crate::search::{Heuristic, Search};
use crate::solution::judge;
use crate::{Costs, Instance, Method, Options, Solution};

/// Finds the two plans whose better one costs least in the worst case.
///
/// Fails if the coordination solver does not apply, or if there are more distinct deviations than the method takes:
/// 200 for [`Method::Enumerate`], and 3,000 for [`Method::Vertices`] and [`Method::Approximate`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(&options.run)?;
    let mut replies = |costs: &Costs| alternate(instance.nominal().set(), costs, &monitor);
    run(instance, options, options.method, &mut replies, &monitor)
}

/// Runs [`Method::Approximate`] with `coordinate`, which gives two solutions that are cheap under its [`Costs`].
///
/// If those are always within a factor of the cheapest and no cost is negative, so is the result.
/// Fails with the error of `coordinate`, or if it gives something that is no solution.
pub fn approximate_with(
    instance: &Instance,
    mut coordinate: impl FnMut(&Costs) -> Result<[Vec<usize>; 2], Error>,
    options: &Options,
) -> Result<Outcome<Solution>, Error> {
    let mut checked = |costs: &Costs| {
        let [first, second] = coordinate(costs)?.map(|plan| instance.nominal().set().check(&plan));
        Ok([first?, second?])
    };
    run(instance, options, Method::Approximate, &mut checked, &Monitor::start(&options.run)?)
}

fn run(
    instance: &Instance,
    options: &Options,
    method: Method,
    heuristic: &mut Heuristic,
    monitor: &Monitor,
) -> Result<Outcome<Solution>, Error> {
    let (nominal, monitor) = (instance.nominal(), &monitor.rescaled(instance.sign(), 0.0));
    let deviations = Deviations::of(instance);
    let most = match method {
        Method::BranchAndBound => usize::MAX,
        Method::Vertices | Method::Approximate => 3000,
        Method::Enumerate => 200,
    };
    if deviations.0.len() > most {
        let reason = format!("takes {most} distinct deviations, and there are {}", deviations.0.len());
        return Err(Error::does_not_fit(method, reason));
    }
    let start = options.start.as_ref().map(|start| start.priced(instance)).transpose()?;
    let infeasible = || Ok(monitor.finish(Outcome::infeasible().with_reason(nominal.why_infeasible())));
    if nominal.contradiction().is_some() {
        return infeasible();
    }
    let mut search =
        Search::new(instance, Coordinator::new(nominal, options.coordination)?, options.reductions, monitor);
    let cheapest = nominal.set().minimise(&nominal.costs(), monitor)?;
    let Some(plan) = cheapest.solution else { return infeasible() };
    search.offer([plan.clone(), plan]);
    if let Some((start, _)) = start {
        search.offer(start.plans);
    }
    log::info!("{method} over {} distinct deviations", deviations.0.len());
    let known = cheapest.bound.unwrap_or(f64::MIN);
    let vertices = deviations.vertices(deviations.whole());
    let bound = match method {
        Method::BranchAndBound => search.branch_and_bound(&deviations, known)?,
        Method::Vertices => search.enumerate(vertices, known)?,
        Method::Enumerate => search.enumerate(deviations.grid(), known)?,
        Method::Approximate => search.approximate(vertices, known, heuristic)?,
    };
    let mut statistics = Statistics::default();
    statistics.count("subproblems", search.subproblems);
    statistics.count("regions", search.regions);
    let (least, best) = (search.best.value(), search.best.into_solution().unwrap_or_default());
    let [first, second] = best.map(|plan| nominal.set().check(&plan));
    let (mut solution, cost) = judge(instance, [first?, second?]);
    solution.subproblems = search.subproblems;
    let bound = if bound >= robnet_core::incumbent::pruning_level(least) { cost } else { bound };
    Ok(monitor.conclude(instance.outcome(solution, cost, bound).with_statistics(statistics)))
}
