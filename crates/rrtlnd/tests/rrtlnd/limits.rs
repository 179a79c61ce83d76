use std::time::Duration;

use rrtlnd::generate::Geometric;
use rrtlnd::{Error, Instance, Method, Options, SolveMethod, Status, StopReason};

use crate::try_solve;

fn instance(nodes: usize) -> Instance {
    let mut class = Geometric::default();
    class.nodes = nodes;
    class.generate(1).unwrap()
}

#[test]
fn a_limit_of_zero_still_gives_a_design_and_a_valid_bound() {
    let instance = instance(30);
    let optimum = try_solve(&instance, |_| ()).unwrap().objective;
    for &method in Method::ALL.iter().filter(|&&method| method != Method::TreeMip) {
        let outcome =
            try_solve(&instance, |options| (options.method, options.run.time_limit) = (method, Some(Duration::ZERO)))
                .unwrap();
        assert_eq!((outcome.status, outcome.stopped_by), (Status::Feasible, Some(StopReason::TimeLimit)), "{method}");
        assert!(outcome.bound <= optimum && optimum <= outcome.objective, "{method}");
    }
}

#[test]
fn a_gap_ends_the_search_early_and_runs_repeat() {
    let instance = instance(40);
    let [first, second] = [(); 2].map(|()| try_solve(&instance, |options| options.run.gap = 0.05).unwrap());
    assert_eq!(first.stopped_by, Some(StopReason::Gap));
    assert!(first.bound <= try_solve(&instance, |_| ()).unwrap().objective);
    assert_eq!((first.solution, first.bound), (second.solution, second.bound));
}

#[test]
fn methods_refuse_what_they_cannot_take() {
    for method in [Method::Flow, Method::TreeMip] {
        let mut options = Options::default();
        options.method = method;
        assert!(matches!(rrtlnd::solve(&instance(300), &options), Err(Error::MethodDoesNotFit { .. })), "{method}");
    }
}
