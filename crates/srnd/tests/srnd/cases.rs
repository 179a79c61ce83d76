use serde::Deserialize;
use srnd::{Error, Instance, Method, SolveMethod, Status};

use crate::{by_method, fixture};

#[derive(Deserialize)]
struct Case {
    name: String,
    instance: Instance,
    status: Status,
    objective: Option<f64>,
}

#[test]
fn exact_methods_find_the_known_optima_and_heuristics_enclose_them() {
    let text = fixture("cases/srnd.jsonl");
    assert!(text.lines().count() > 30);
    for line in text.lines() {
        let Case { name, instance, status, objective } = serde_json::from_str(line).unwrap();
        for &method in Method::ALL {
            let outcome = match by_method(&instance, method) {
                Err(Error::MethodDoesNotFit { .. }) if method != Method::CutSet => continue,
                outcome => outcome.unwrap(),
            };
            let Some(known) = objective else {
                assert_eq!(outcome.status, status, "{name} by {method}");
                continue;
            };
            let (found, bound) = (outcome.objective.unwrap(), outcome.bound.unwrap());
            assert!(
                bound - 2e-6 <= known && known <= found + 2e-6,
                "{name} by {method}: {bound}, {found}, not {known}"
            );
            assert!(!method.is_exact() || outcome.status == status, "{name} by {method}: {}", outcome.status);
        }
    }
}
