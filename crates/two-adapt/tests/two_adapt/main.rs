//! The solver against known optima and brute force.

mod exactness;
mod interface;
mod properties;

use two_adapt::Coordination::{Acyclic, Flow, Lp, Matroid, Mip, Separable, SeriesParallel};
use two_adapt::{Coordination, Error, Instance, Options, Outcome, Solution};

const SOLVERS: [Coordination; 7] = [Separable, Flow, Matroid, Lp, SeriesParallel, Acyclic, Mip];

/// None if the coordination solver does not apply.
fn solve_with(instance: &Instance, set: impl FnOnce(&mut Options)) -> Option<Outcome<Solution>> {
    let mut options = Options::default();
    set(&mut options);
    let outcome = match two_adapt::solve(instance, &options) {
        Err(Error::Invalid { place, .. }) if place == "coordination" => return None,
        result => result.unwrap(),
    };
    assert_eq!(outcome.solution.as_ref().map(|found| two_adapt::verify(instance, found).unwrap()), outcome.objective);
    Some(outcome)
}
