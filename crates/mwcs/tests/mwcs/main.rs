//! The crate as its users see it.

mod brute_force;
mod conditions;
mod definition;
mod exactness;
mod input;
mod scores;

use mwcs::{Error, Instance, Method, Options, Outcome, Solution, SolveMethod};

/// Solves, and checks the solution against its stated objective. None if the method does not fit.
fn solve_with(instance: &Instance, configure: impl FnOnce(&mut Options)) -> Option<Outcome<Solution>> {
    let mut options = Options::default();
    configure(&mut options);
    let outcome = match mwcs::solve(instance, &options) {
        Err(Error::MethodDoesNotFit { .. }) if options.method != Method::Auto || !cfg!(feature = "lp") => return None,
        result => result.unwrap(),
    };
    assert_eq!(outcome.solution.as_ref().map(|subgraph| mwcs::verify(instance, subgraph).unwrap()), outcome.objective);
    Some(outcome)
}

fn exact_methods() -> impl Iterator<Item = Method> + Clone {
    Method::ALL.iter().copied().filter(|method| method.is_exact())
}
