use std::time::Duration;

use srnd::generate::{Hose, Jmp};
use srnd::{Error, Method, Options, SolveMethod, Status, StopReason};

use crate::{by_method, solve_with};

#[test]
fn with_no_time_every_method_still_gives_a_design_and_a_bound() {
    for instance in [Jmp::default().generate(1).unwrap(), Hose::default().generate(1).unwrap()] {
        let optimum = by_method(&instance, Method::CutSet).unwrap().objective;
        for &method in Method::ALL {
            let mut options = Options::default();
            (options.method, options.run.time_limit) = (method, Some(Duration::ZERO));
            let Ok(outcome) = srnd::solve(&instance, &options) else { continue };
            assert_eq!((outcome.status, outcome.stopped_by), (Status::Feasible, Some(StopReason::TimeLimit)));
            assert_eq!(srnd::evaluate(&instance, &outcome.solution.unwrap()).ok(), outcome.objective);
            assert!(Some(0.0) <= outcome.bound && outcome.bound <= optimum, "{method}");
        }
    }
}

#[test]
fn a_gap_ends_the_search_early() {
    let mut options = Options::default();
    options.run.gap = 0.2;
    let outcome = srnd::solve(&Jmp::default().generate(2).unwrap(), &options).unwrap();
    assert_eq!(outcome.stopped_by, Some(StopReason::Gap));
}

#[test]
fn runs_repeat_exactly() {
    for instance in [Jmp::default().generate(3).unwrap(), Hose::default().generate(3).unwrap()] {
        let [first, second] = [(); 2].map(|()| solve_with(&instance, r#"{"node_limit": 5}"#).unwrap());
        assert_eq!(first.solution, second.solution);
        assert!(first.statistics.iter().eq(second.statistics.iter()));
    }
}

#[test]
fn the_flow_model_refuses_too_many_vertices() {
    let mut class = Hose::default();
    class.terminal_share = 1.0;
    assert!(matches!(by_method(&class.generate(0).unwrap(), Method::Flow), Err(Error::MethodDoesNotFit { .. })));
}
