//! The solver against known optima and brute force.

mod exactness;
mod interface;

use budgeted::{Instance, Options, Outcome, Solution};

fn solve_with(instance: &Instance, set: impl FnOnce(&mut Options)) -> Outcome<Solution> {
    let mut options = Options::default();
    set(&mut options);
    let outcome = budgeted::solve(instance, &options).unwrap();
    if let Some(solution) = &outcome.solution {
        assert_eq!(budgeted::evaluate(instance, solution).ok(), outcome.objective);
    }
    outcome
}
