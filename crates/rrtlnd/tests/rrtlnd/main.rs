//! The crate as its users see it.

mod exactness;
mod input;
mod limits;
mod properties;

use rrtlnd::{Error, Instance, Method, Options, Outcome, Solution};

/// Solves, and checks the solution against its stated objective. `None` if the method needs a tree and has none.
fn try_solve(instance: &Instance, configure: impl FnOnce(&mut Options)) -> Option<Outcome<Solution>> {
    let mut options = Options::default();
    configure(&mut options);
    let outcome = match rrtlnd::solve(instance, &options) {
        Err(Error::MethodDoesNotFit { .. }) if options.method == Method::TreeMip => return None,
        other => other.unwrap(),
    };
    assert_eq!(outcome.solution.as_ref().map(|tree| rrtlnd::verify(instance, tree).unwrap()), outcome.objective);
    Some(outcome)
}

/// The known optima as `(name, instance, objective)`; the objective is infinite where there is no solution.
fn known_optima() -> impl Iterator<Item = (String, Instance, f64)> {
    include_str!("../../../../fixtures/cases/rrtlnd.jsonl").lines().map(|line| {
        let mut case: serde_json::Value = serde_json::from_str(line).unwrap();
        let instance = serde_json::from_value(case["instance"].take()).unwrap();
        (case["name"].to_string(), instance, case["objective"].as_f64().unwrap_or(f64::INFINITY))
    })
}

/// A root, a hub and two leaves, whose optima are 13, 14 and 15 under the three policies.
fn example() -> Instance {
    known_optima().next().unwrap().1
}
