//! A first stage of the user's own: what it costs at worst, and in futures that it was not made for.

use robnet_core::{Error, Futures, Monitor, Outcome, RunOptions};
use robnet_nominal::two_stage::{FirstStage, Solver};

use crate::{Instance, Solution};

/// The decisions of a [`Solution`]: its first stage.
pub type Plan = FirstStage<Vec<usize>>;

/// `plan` with its worst case and the best recovery from that, as `feasible`; or `infeasible`, with the reason.
///
/// Fails on an element that does not exist.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    Solver::new(&instance.problem, true, &Monitor::start(run)?).price(plan, instance.sense())
}

/// What both stages of `solution` cost, after its best recovery, in each of the `futures`.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let problem = &instance.problem;
    problem.simulate(
        &solution.initial,
        futures,
        |initial, costs, monitor| problem.reply(initial, costs, monitor),
        &Monitor::start(run)?,
    )
}
