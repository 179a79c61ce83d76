//! Iterative relaxation for intervals (Hradovich, algorithms 2.1 and 2.2).
//!
//! Fixing a variable at 1 is the same as contracting its element, and at 0 as deleting it, so one LP serves every
//! round. The rows that tie the overlap to both bases stay, which retires all elements that a round puts into both.

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus};
use robnet_core::tolerance::lp::INTEGRALITY;
use robnet_core::{Error, Monitor, Outcome, Sense, Statistics};
use robnet_nominal::lp::solve_with_cuts;
use robnet_nominal::two_stage::{Plan, Stages};

use crate::{Instance, Method};

const MOST_ELEMENTS: usize = 100_000;

/// The cheapest pair under the second-stage `costs`. A round fixes every 1 of the vertex if `all_at_once`, and else one for each stage.
pub(crate) fn solve(
    instance: &Instance,
    costs: &[f64],
    all_at_once: bool,
    monitor: &Monitor,
) -> Result<Outcome<[Plan; 2]>, Error> {
    if costs.len() > MOST_ELEMENTS {
        let reason = format!("takes up to {MOST_ELEMENTS} elements, and the instance has {}", costs.len());
        return Err(Error::does_not_fit(Method::IterativeRelaxation, reason));
    }
    let mut stages = Stages::new(&instance.problem, None);
    let recovered = stages.add_recovery(false).recovered;
    recovered.iter().zip(costs).for_each(|(&var, &cost)| stages.model.set_cost(var, cost));
    let vars = [stages.first(), &recovered];
    let mut lp = Lp::new(&stages.model)?;
    let mut live = [(); 2].map(|()| (0..costs.len()).collect_vec());
    let mut bases = [Vec::new(), Vec::new()];
    let (mut bound, mut statistics) = (None, Statistics::default());
    while bases.iter().any(|basis| basis.len() < instance.rank()) {
        match solve_with_cuts(&mut lp, stages.formulations(), monitor)? {
            LpStatus::Optimal => bound = bound.or(Some(lp.bound())),
            LpStatus::Stopped => return Ok(Outcome::unknown(bound.unwrap_or(0.0))),
            status => return Err(Error::SolverFailed(format!("the relaxation ended as {status:?}"))),
        }
        let (point, before) = (lp.values().to_vec(), bases[0].len() + bases[1].len());
        for stage in 0..2 {
            let mut may_fix = true;
            live[stage].retain(|&element| {
                let (var, value) = (vars[stage][element], point[vars[stage][element]]);
                let is_fixed =
                    value < INTEGRALITY || (value > 1.0 - INTEGRALITY && std::mem::replace(&mut may_fix, all_at_once));
                if is_fixed {
                    lp.set_bounds(var, value.round(), value.round());
                    bases[stage].extend((value > 0.5).then_some(element));
                }
                !is_fixed
            });
        }
        if bases[0].len() + bases[1].len() == before {
            return Err(Error::SolverFailed("the LP's point is no vertex: it has no new 1".to_owned()));
        }
        statistics.count("rounds", 1);
    }
    statistics.count("lp_iterations", lp.iterations());
    let pair = bases.map(Plan::of_elements);
    let value = pair[0].cost(&instance.problem.initial_costs) + pair[1].cost(costs);
    Ok(Outcome::bounded(pair, value, bound.unwrap_or(value), Sense::Minimise).with_statistics(statistics))
}
