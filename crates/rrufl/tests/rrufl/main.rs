//! The crate as its users see it.

mod brute_force;
mod exactness;
mod input;
mod limits;
mod properties;

use rrufl::{Instance, Method, Options, Outcome, Solution, SolveMethod};

/// Solves, and checks the solution against its stated objective.
fn solve_with(instance: &Instance, configure: impl FnOnce(&mut Options)) -> Outcome<Solution> {
    let mut options = Options::default();
    configure(&mut options);
    let outcome = rrufl::solve(instance, &options).unwrap();
    assert_eq!(outcome.solution.as_ref().map(|plan| rrufl::verify(instance, plan).unwrap()), outcome.objective);
    outcome
}

fn exact_methods() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().filter(|method| method.is_exact())
}

/// The known optima, each with its `name`, `instance`, `status` and `objective`.
fn cases() -> Vec<serde_json::Value> {
    let text = include_str!("../../../../fixtures/cases/rrufl.jsonl");
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Figure 4.1 of the thesis.
fn figure() -> Instance {
    serde_json::from_value(cases()[0]["instance"].take()).unwrap()
}
