//! The crate as its users see it.

mod brute_force;
mod cases;
mod exactness;
mod input;
mod limits;
mod pitfalls;

use pcstt::{Instance, Method, Options, Outcome, Solution, SolveMethod, Variant};

/// Solves, and checks the solution against its stated objective.
fn solve_with(instance: &Instance, configure: impl FnOnce(&mut Options)) -> Outcome<Solution> {
    let mut options = Options::default();
    configure(&mut options);
    let outcome = pcstt::solve(instance, &options).unwrap();
    assert_eq!(outcome.solution.as_ref().map(|tree| pcstt::evaluate(instance, tree).unwrap()), outcome.objective);
    outcome
}

/// The exact methods that can solve `instance`.
fn exact_methods(instance: &Instance) -> Vec<Method> {
    let has_limit = matches!(instance.variant(), Variant::CostLimit(_) | Variant::LostPrizeLimit(_));
    let fits =
        |method: &Method| method.is_exact() && !has_limit && (*method != Method::DualAscent || !instance.is_robust());
    Method::ALL.iter().copied().filter(fits).collect()
}

fn from_json(text: &str) -> Instance {
    serde_json::from_str(text).unwrap()
}
