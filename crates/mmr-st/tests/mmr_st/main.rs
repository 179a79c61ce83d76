//! The crate as its users see it.

mod exactness;
mod input;
mod limits;
mod properties;

use mmr_st::{Instance, Method, Options, Outcome, Solution, SolveMethod};

/// Solves, and checks the solution against its stated objective.
fn solve_with(instance: &Instance, configure: impl FnOnce(&mut Options)) -> Outcome<Solution> {
    let mut options = Options::default();
    configure(&mut options);
    let outcome = mmr_st::solve(instance, &options).unwrap();
    assert_eq!(outcome.solution.as_ref().map(|tree| mmr_st::verify(instance, tree).unwrap()), outcome.objective);
    outcome
}

fn exact_methods() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().filter(|method| method.is_exact())
}

/// A generated instance, from the parameters of its class as JSON.
macro_rules! generated {
    ($class:ident $parameters:tt, $seed:expr) => {{
        let class: mmr_st::generate::$class = serde_json::from_value(serde_json::json!($parameters)).unwrap();
        class.generate($seed).unwrap()
    }};
}
pub(crate) use generated;
