//! A first stage of the user's own: what it costs at worst, and in futures that it was not made for.

use robnet_core::{Error, Futures, Monitor, Outcome, RunOptions};
use robnet_nominal::two_stage::{Choice, FirstStage, Solver};

use crate::{Instance, Solution, labels};

/// The decisions of a [`Solution`]: its first stage.
pub type Plan = FirstStage<Choice>;

/// `plan` with its worst case and the best recovery from that, as `feasible`; or `infeasible`, with the reason.
///
/// Fails on an element that does not exist.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let (monitor, replier) = (Monitor::start(run)?, labels::replier(&instance.problem));
    Solver::new(&instance.problem, true, &monitor).with_replier(&replier).price(plan, instance.sense())
}

/// What both stages of `solution` cost, after its best recovery, in each of the `futures`.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let problem = &instance.problem;
    problem.simulate(&solution.initial, futures, labels::replier(problem), &Monitor::start(run)?)
}
