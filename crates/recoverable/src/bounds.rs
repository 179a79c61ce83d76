//! Lower bounds for an amount or a polyhedron (Hradovich, section 3.3).

use robnet_core::engine::Row;
use robnet_core::multiplier::{Line, MultiplierSearch};
use robnet_core::tolerance::lp::SNAPPED;
use robnet_core::tolerance::{OPTIMALITY, exceeds};
use robnet_core::{Error, Monitor, Outcome, Status};
use robnet_nominal::lp::element_vars;
use robnet_nominal::two_stage::{Adversary, Plan, Recovery, Relaxed, Reply, Second, SecondStage, Solver, Stages};

use crate::scenario::levelled;
use crate::{Costs, Instance, Options};

/// The Lagrangian bound tries at most this many prices.
const MOST_PRICES: usize = 100;

pub(crate) fn heuristic(instance: &Instance, solver: &mut Solver, monitor: &Monitor) -> Result<(), Error> {
    let found = solver.anticipate(&levelled(&instance.problem.costs, monitor)?)?;
    found.solution.map_or(Ok(()), |[initial, _]| solver.consider(&initial))
}

/// The adversary moves first, and both stages reply.
pub(crate) fn adversarial(
    instance: &Instance,
    solver: &mut Solver,
    options: &Options,
    monitor: &Monitor,
) -> Result<(), Error> {
    let (problem, costs) = (&instance.problem, solver.costs().clone());
    let first = solver.anticipate(&levelled(&costs, monitor)?)?;
    let Some([mut initial, recovered]) = first.solution else { return Ok(()) };
    let hint = if options.reductions { solver.relaxed_scenario()? } else { None };

    let (fallback, mut highest) = ((&recovered, initial.cost(&problem.initial_costs)), first.bound.unwrap_or(0.0));
    let mut respond = |second: &[f64]| {
        let found = problem.cheapest_pair(second, options.reductions, monitor)?;
        let Some(pair) = found.solution else {
            let mut reply = Reply::of(Outcome::unknown(0.0), fallback.0, second);
            (reply.offset, reply.value) = (fallback.1, reply.value + fallback.1);
            return Ok(reply);
        };
        let mut reply = Reply::best(pair[1].clone(), second);
        reply.offset = pair[0].cost(&problem.initial_costs);
        reply.value += reply.offset;
        reply.bound = if found.status == Status::Optimal { reply.value } else { found.bound.unwrap_or(0.0) };
        if reply.bound > highest {
            (highest, initial) = (reply.bound, pair[0].clone());
            solver.raise_bound(highest);
        }
        solver.offer_pair(pair).map(|()| reply)
    };
    let mut adversary = Adversary::new(&costs, fallback, &mut respond, monitor)?.until(f64::INFINITY, options.accuracy);
    adversary.hint(&levelled(&costs, monitor)?)?;
    hint.map_or(Ok(()), |scenario| adversary.hint(&scenario))?;
    let scenarios = adversary.search()?.replies;
    solver.statistics().count("scenarios", scenarios);
    solver.consider(&initial)
}

/// Takes the bound of a relaxed model, and evaluates its first stage.
pub(crate) fn relaxed(solver: &mut Solver, second_stage: SecondStage) -> Result<(), Error> {
    let Relaxed { bound, initial, .. } = solver.relax(second_stage)?;
    conclude(solver, bound, initial)
}

fn conclude(solver: &mut Solver, bound: f64, initial: Option<Plan>) -> Result<(), Error> {
    solver.raise_bound(bound.max(0.0));
    initial.map_or(Ok(()), |initial| solver.consider(&initial))
}

/// The second stage of the selection bound: it need not be a solution, and a fraction is not rounded.
pub(crate) fn keeping_enough(stages: &mut Stages) -> Second {
    let problem = stages.problem();
    let recovered = element_vars(&problem.set, &mut stages.model, false, |_| 0.0);
    let second = stages.add_overlap(recovered);
    match (problem.set.cardinality(), problem.recovery) {
        (None, Recovery::Fraction(share)) => {
            let allowed = stages.first().iter().map(|&var| (var, -share));
            let row = Row::at_most(stages.distance(&second).0.into_iter().chain(allowed), 0.0);
            stages.model.add_row(row);
        }
        (size, _) => {
            let count = |size: usize| Row::equal(second.recovered.iter().map(|&var| (var, 1.0)), size as f64);
            size.map(|size| stages.model.add_row(count(size)));
            stages.limit_distance(&second);
        }
    }
    second
}

/// Prices the row on the overlap, and finds the best price by intersecting tangents.
pub(crate) fn lagrangian(instance: &Instance, solver: &mut Solver, monitor: &Monitor) -> Result<(), Error> {
    let problem = &instance.problem;
    let overlap =
        instance.cardinality().zip(problem.replacements()).map_or(0.0, |(size, replaced)| (size - replaced) as f64);
    let dearest = |cost: fn(Costs) -> f64| Some(instance.costs().map(cost).fold(0.0, f64::max)).filter(|&it| it > 0.0);
    let scale = dearest(|item| item.initial_cost.max(item.cost)).or(dearest(|item| item.deviation));
    let (mut bound, mut initial) = (f64::NEG_INFINITY, None);
    let mut search = MultiplierSearch::from_zero(scale.unwrap_or(1.0), MOST_PRICES);
    while let Some(price) = search.multiplier() {
        let found = solver.relax(&|stages| {
            let recovered = stages.add_solution(false);
            let second = stages.add_overlap(recovered);
            second.kept.iter().for_each(|&var| stages.model.set_cost(var, -price));
            stages.model.set_offset(price * overlap);
            second
        })?;
        solver.statistics().count("prices", 1);
        if found.initial.is_none() || monitor.should_stop() {
            return conclude(solver, bound.max(found.bound), initial.or(found.initial));
        }
        if found.bound > bound {
            (bound, initial) = (found.bound, found.initial);
        }
        let lack = Some(overlap - found.kept).filter(|lack| lack.abs() > SNAPPED).unwrap_or(0.0);
        search.observe(Line::new(found.value - price * lack, lack), ());
        if !exceeds(search.ceiling(), bound, 2.0 * OPTIMALITY + monitor.gap()) {
            break;
        }
    }
    conclude(solver, bound, initial)
}
