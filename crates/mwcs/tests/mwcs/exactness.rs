use std::time::Duration;

use approx::relative_eq;
use itertools::iproduct;
use mwcs::generate::{Euclidean, Grid};
use mwcs::{Instance, Method, Status};
use serde::Deserialize;

use crate::brute_force::{optimum, tiny_instance};
use crate::{exact_methods, solve_with};

fn agree(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| relative_eq!(a, b, max_relative = 1e-9, epsilon = 1e-14))
}

#[test]
fn every_exact_method_matches_brute_force_with_and_without_reductions() {
    for seed in 0..1000 {
        let instance = tiny_instance(seed);
        let expected = optimum(&instance);
        for (method, reductions) in iproduct!(exact_methods(), [true, false]) {
            let Some(outcome) =
                solve_with(&instance, |options| (options.method, options.reductions) = (method, reductions))
            else {
                continue;
            };
            let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
            assert!(
                outcome.status == status && agree(outcome.objective, expected),
                "seed {seed}, {method}, reductions {reductions}: {outcome:?}, not {expected:?}, on {}",
                serde_json::to_string(&instance).unwrap()
            );
        }
    }
}

#[test]
fn the_heuristic_and_stopped_runs_enclose_the_optimum() {
    for (seed, method) in iproduct!(0..1000, [Method::BfsHeuristic, Method::Auto, Method::NodeSeparator]) {
        let instance = tiny_instance(seed);
        let limit = (method != Method::BfsHeuristic).then_some(Duration::ZERO);
        let Some(outcome) = solve_with(&instance, |options| (options.method, options.run.time_limit) = (method, limit))
        else {
            continue;
        };
        match optimum(&instance) {
            Some(best) => assert!(
                outcome.bound.unwrap() >= best || agree(outcome.bound, Some(best)),
                "seed {seed}, {method}: {outcome:?}"
            ),
            None => assert!(outcome.solution.is_none(), "seed {seed}, {method}"),
        }
    }
}

#[test]
fn every_exact_method_finds_the_known_optima() {
    #[derive(Deserialize)]
    struct Case {
        name: String,
        instance: Instance,
        status: Status,
        objective: Option<f64>,
    }
    let text =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/cases/mwcs.jsonl")).unwrap();
    assert!(text.lines().count() > 30);
    for (line, method) in iproduct!(text.lines(), exact_methods()) {
        let Case { name, instance, status, objective } = serde_json::from_str(line).unwrap();
        let Some(outcome) = solve_with(&instance, |options| options.method = method) else { continue };
        assert_eq!(outcome.status, status, "{name} by {method}");
        assert!((outcome.objective.unwrap_or(0.0) - objective.unwrap_or(0.0)).abs() < 2e-6, "{name} by {method}");
    }
}

/// Too large for brute force, and large enough for Lagrangian fixing, splitting, covers and 4-cycles.
#[test]
fn the_default_agrees_with_the_plain_models_on_generated_instances() {
    for seed in 0..24 {
        let instance = if seed % 2 == 0 {
            let mut class = Grid::default();
            (class.side, class.correlated, class.slack) = (6, seed % 4 == 0, (seed % 3 > 0).then_some(0.3));
            class.generate(seed)
        } else {
            let mut class = Euclidean::default();
            (class.nodes, class.directed, class.cardinality) = (35, seed % 4 == 1, (seed % 3 > 0).then_some(7));
            class.generate(seed)
        };
        let instance = instance.unwrap();
        let Some(default) = solve_with(&instance, |_| {}) else { continue };
        for (method, extras) in [(Method::Arborescence, false), (Method::NodeSeparator, true)] {
            let plain = solve_with(&instance, |options| {
                (options.method, options.reductions, options.cover_cuts, options.four_cycles) =
                    (method, false, extras, extras);
            });
            assert!(
                plain.iter().all(|plain| plain.status == default.status && agree(plain.objective, default.objective)),
                "seed {seed}, {method}"
            );
        }
    }
}
