//! A first stage with its worst case, and its value by the definition.

use robnet_core::{Error, Monitor};
use robnet_nominal::two_stage::{self, Choice, Solver};

use crate::{Instance, Task, labels};

/// The two stages, the worst case, and what each stage costs.
pub type Solution = two_stage::Solution<Choice>;

/// The objective of `solution` from the definition: what its first stage costs in the worst case, which is computed
/// anew; for [`Task::Adversarial`], what it costs in the solution's scenario.
///
/// A scenario, a recovery and contingencies are checked if the solution has them. Fails with
/// [`Error::InfeasibleSolution`], naming what is at fault.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let (monitor, replier) = (Monitor::unlimited(), labels::replier(&instance.problem));
    let solver = Solver::new(&instance.problem, true, &monitor).with_replier(&replier);
    if instance.task() == Task::Adversarial {
        solver.evaluate_as_adversary(solution)
    } else {
        solver.evaluate(solution)
    }
}

/// Like [`evaluate`], and also checks what `solution` states that each stage costs.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let objective = evaluate(instance, solution)?;
    solution.check_figures(&instance.problem, objective).map(|()| objective)
}
