//! The solver against known optima and brute force.

mod exactness;
mod interface;
mod properties;

use budgeted::{Instance, Options, Outcome, Solution};

fn solve_with(instance: &Instance, set: impl FnOnce(&mut Options)) -> Outcome<Solution> {
    let mut options = Options::default();
    set(&mut options);
    let outcome = budgeted::solve(instance, &options).unwrap();
    if let Some(solution) = &outcome.solution {
        assert_eq!(budgeted::verify(instance, solution).ok(), outcome.objective);
    }
    outcome
}
