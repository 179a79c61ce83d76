//! Stops, gaps and size limits.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use mmr_st::{Error, Method, Options, ProgressCallback, SolveMethod, Status, StopReason};

use crate::{exact_methods, generated, solve_with};

#[test]
fn no_time_still_gives_a_tree_and_a_valid_bound() {
    let instance = generated!(Hierarchical {"nodes": 30}, 1);
    let optimum = solve_with(&instance, |_| {}).objective.unwrap();
    for &method in Method::ALL {
        let outcome =
            solve_with(&instance, |options| (options.method, options.run.time_limit) = (method, Some(Duration::ZERO)));
        assert_eq!((outcome.status, outcome.stopped_by), (Status::Feasible, Some(StopReason::TimeLimit)), "{method}");
        assert!((optimum / 2.0..=optimum).contains(&outcome.bound.unwrap()), "{method}");
    }
}

#[test]
fn progress_brackets_the_optimum_until_a_cancel() {
    for instance in [generated!(Hierarchical {"nodes": 15}, 2), generated!(Layered {"nodes": 12}, 1)] {
        let optimum = solve_with(&instance, |_| {}).objective.unwrap();
        for (method, reports) in itertools::iproduct!(exact_methods(), [1, 2, 3, 8]) {
            let seen = Arc::new(Mutex::new(Vec::new()));
            let outcome = solve_with(&instance, |options| {
                let (seen, cancel) = (Arc::clone(&seen), options.run.cancel.clone());
                options.method = method;
                options.run.time_limit = Some(Duration::from_millis(100));
                options.run.progress = Some(ProgressCallback::new(move |progress| {
                    let mut seen = seen.lock().unwrap();
                    seen.push((progress.bound, progress.objective));
                    if seen.len() >= reports {
                        cancel.cancel();
                    }
                }));
            });
            for (bound, objective) in seen.lock().unwrap().iter().chain([&(outcome.bound, outcome.objective)]) {
                assert!(bound.unwrap() <= optimum + 1e-9 && objective.unwrap() >= optimum - 1e-9, "{method}");
            }
        }
    }
}

#[test]
fn a_gap_ends_the_search_early() {
    let outcome =
        solve_with(&generated!(Hierarchical {}, 1), |options| (options.run.gap, options.decomposition) = (0.2, false));
    assert_eq!((outcome.status, outcome.stopped_by), (Status::Feasible, Some(StopReason::Gap)));
}

#[test]
fn the_compact_model_refuses_a_large_graph() {
    let mut options = Options::default();
    options.method = Method::Milp;
    let result = mmr_st::solve(&generated!(Yaman {"nodes": 200}, 1), &options);
    assert!(matches!(result, Err(Error::MethodDoesNotFit { .. })));
}
