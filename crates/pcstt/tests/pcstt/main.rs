//! The crate as its users see it.

mod brute_force;
mod cases;
mod conditions;
mod definition;
mod exactness;
mod input;
mod limits;
mod pitfalls;
mod plans;

use pcstt::{Instance, Method, Options, Outcome, Solution, SolveMethod, Variant};

/// Solves, and checks the solution against its stated objective.
fn solve_with(instance: &Instance, configure: impl FnOnce(&mut Options)) -> Outcome<Solution> {
    let mut options = Options::default();
    configure(&mut options);
    let outcome = pcstt::solve(instance, &options).unwrap();
    assert_eq!(outcome.solution.as_ref().map(|tree| pcstt::verify(instance, tree).unwrap()), outcome.objective);
    outcome
}

/// The exact methods that can solve `instance`.
fn exact_methods(instance: &Instance) -> Vec<Method> {
    let has_limit = matches!(instance.variant(), Variant::CostLimit(_) | Variant::LostPrizeLimit(_));
    let fits = |&method: &Method| match method {
        Method::DualAscent => !has_limit && !instance.is_robust(),
        Method::TreewidthTwo => {
            let mut options = Options::default();
            (options.method, options.run.time_limit) = (method, Some(std::time::Duration::ZERO));
            !has_limit && pcstt::solve(instance, &options).is_ok()
        }
        Method::ThresholdSearch | Method::Enumeration if !has_limit => true,
        _ => method.is_exact() && cfg!(feature = "lp"),
    };
    Method::ALL.iter().copied().filter(fits).collect()
}

fn from_json(text: &str) -> Instance {
    serde_json::from_str(text).unwrap()
}
