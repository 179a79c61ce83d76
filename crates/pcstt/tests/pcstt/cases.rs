use approx::abs_diff_eq;
use pcstt::{Instance, Status};
use serde::Deserialize;

use crate::{exact_methods, solve_with};

#[derive(Deserialize)]
struct Case {
    name: String,
    instance: Instance,
    status: Status,
    objective: Option<f64>,
}

#[test]
fn every_exact_method_finds_the_known_optima() {
    let text =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/cases/pcstt.jsonl")).unwrap();
    assert!(text.lines().count() > 30);
    for line in text.lines() {
        let Case { name, instance, status, objective } = serde_json::from_str(line).unwrap();
        for method in exact_methods(&instance) {
            let outcome = solve_with(&instance, |options| options.method = method);
            assert_eq!(outcome.status, status, "{name} by {method}");
            let (found, known) = (outcome.objective.unwrap_or(0.0), objective.unwrap_or(0.0));
            assert!(abs_diff_eq!(found, known, epsilon = 2e-6), "{name} by {method}: {found}, not {known}");
        }
    }
}
