//! A first stage with its worst case, and its value by the definition.

use robnet_core::{Error, Monitor};
use robnet_nominal::two_stage::{self, Solver};

use crate::Instance;

/// The two stages as ascending item indices, the worst case, and what each stage costs.
pub type Solution = two_stage::Solution<Vec<usize>>;

/// The objective of the first stage of `solution`, with its worst case computed anew, which is NP-hard.
///
/// A scenario, a recovery and contingencies are checked if the solution has them. Fails with
/// [`Error::InfeasibleSolution`], naming what is at fault.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Solver::new(&instance.problem, true, &Monitor::unlimited()).evaluate(solution)
}

/// Like [`evaluate`], and also checks what `solution` states that each stage costs.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let objective = evaluate(instance, solution)?;
    solution.check_figures(&instance.problem, objective).map(|()| objective)
}
