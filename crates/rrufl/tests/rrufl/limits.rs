use std::time::Duration;

use rrufl::generate::Disaster;
use rrufl::{Instance, Method, SolveMethod, Status, StopReason};

use crate::solve_with;

fn instance() -> Instance {
    let mut class = Disaster::default();
    (class.cities, class.scenarios) = (40, 8);
    class.generate(1).unwrap()
}

#[test]
fn a_limit_of_zero_still_gives_a_plan_and_a_valid_bound() {
    let instance = instance();
    let optimum = solve_with(&instance, |_| ()).objective;
    for &method in Method::ALL {
        let outcome =
            solve_with(&instance, |options| (options.method, options.run.time_limit) = (method, Some(Duration::ZERO)));
        assert_eq!((outcome.status, outcome.stopped_by), (Status::Feasible, Some(StopReason::TimeLimit)), "{method}");
        assert!(outcome.bound <= optimum && optimum <= outcome.objective, "{method}");
    }
}

#[test]
fn a_gap_ends_the_search_early_and_runs_repeat() {
    let instance = instance();
    let [first, second] = [(); 2].map(|()| solve_with(&instance, |options| options.run.gap = 0.3));
    assert_eq!(first.stopped_by, Some(StopReason::Gap));
    assert!(first.bound <= solve_with(&instance, |_| ()).objective);
    assert_eq!((first.solution, first.bound), (second.solution, second.bound));
}

#[test]
fn several_threads_reach_the_same_optimum() {
    let mut class = rrufl::generate::Transport::default();
    (class.cities, class.scenarios) = (160, 75);
    let instance = class.generate(1).unwrap();
    let [one, three] = [1, 3].map(|threads| solve_with(&instance, |options| options.run.threads = threads));
    assert_eq!((three.status, three.objective), (Status::Optimal, one.objective));
}
