//! Runs that are cut short still return a connected tree and a valid bound.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use pcstt::generate::Unstructured;
use pcstt::{Instance, Outcome, ProgressCallback, Solution, Status, StopReason};

use crate::{exact_methods, solve_with};

fn instances() -> [Instance; 3] {
    let mut class = Unstructured::default();
    (class.nodes, class.edges, class.customers, class.max_cost) = (150, 600, 40, 4);
    let nominal = class.generate(3).unwrap();
    let robust = nominal.clone().with_cost_deviation(0.3).unwrap().with_prize_deviation(0.3).unwrap();
    [nominal.clone().with_terminals(0..30).unwrap(), nominal, robust.with_budgets(4.0, 4.0).unwrap()]
}

fn assert_encloses(outcome: &Outcome<Solution>, optimum: f64) {
    assert!(outcome.bound.unwrap() <= optimum + 1e-9 && optimum <= outcome.objective.unwrap() + 1e-9, "{outcome:?}");
}

#[test]
fn no_time_at_all_still_gives_a_tree() {
    for instance in instances() {
        let optimum = solve_with(&instance, |_| {}).objective.unwrap();
        for method in exact_methods(&instance) {
            let outcome = solve_with(&instance, |options| {
                (options.method, options.run.time_limit) = (method, Some(Duration::ZERO))
            });
            assert_eq!(
                (outcome.status, outcome.stopped_by),
                (Status::Feasible, Some(StopReason::TimeLimit)),
                "{method}"
            );
            assert_encloses(&outcome, optimum);
        }
    }
}

#[test]
fn cancelling_at_any_report_gives_a_tree() {
    for instance in instances() {
        let optimum = solve_with(&instance, |_| {}).objective.unwrap();
        for last_report in 0..12 {
            let outcome = solve_with(&instance, |options| {
                let (cancel, reports) = (options.run.cancel.clone(), Arc::new(AtomicUsize::new(0)));
                options.run.progress = Some(ProgressCallback::new(move |progress| {
                    assert!(progress.bound.is_none_or(|bound| bound <= optimum + 1e-9), "{progress:?}");
                    if reports.fetch_add(1, Ordering::Relaxed) == last_report {
                        cancel.cancel();
                    }
                }));
            });
            assert_encloses(&outcome, optimum);
            assert!(outcome.status == Status::Optimal || outcome.stopped_by == Some(StopReason::Cancelled));
        }
    }
}

#[test]
fn a_requested_gap_ends_the_run_without_a_claim_of_proof() {
    let [.., robust] = instances();
    let outcome = solve_with(&robust, |options| options.run.gap = 0.5);
    assert_eq!((outcome.status, outcome.stopped_by), (Status::Feasible, Some(StopReason::Gap)));
    assert!(outcome.gap().unwrap() <= 0.5);
    assert_encloses(&outcome, solve_with(&robust, |_| {}).objective.unwrap());
}
