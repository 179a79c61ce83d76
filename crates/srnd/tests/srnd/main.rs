//! The tests of the public API.

mod brute_force;
mod cases;
mod exactness;
mod heuristics;
mod input;
mod limits;
mod properties;
mod special;

use srnd::{Instance, Options, Outcome, Solution};

fn fixture(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Solves with the options of a JSON object, and checks the design against the whole uncertainty set.
fn solve_with(instance: &Instance, options: &str) -> Result<Outcome<Solution>, srnd::Error> {
    let outcome = srnd::solve(instance, &serde_json::from_str::<Options>(options).unwrap())?;
    if let Some(solution) = &outcome.solution {
        let json = serde_json::to_string(instance).unwrap();
        assert_eq!(srnd::evaluate(instance, solution), Ok(outcome.objective.unwrap()), "{options} on {json}");
    }
    Ok(outcome)
}

fn by_method(instance: &Instance, method: impl std::fmt::Display) -> Result<Outcome<Solution>, srnd::Error> {
    solve_with(instance, &format!(r#"{{"method": "{method}"}}"#))
}

fn same(a: f64, b: f64) -> bool {
    approx::relative_eq!(a, b, max_relative = 1e-7, epsilon = 0.0)
}
