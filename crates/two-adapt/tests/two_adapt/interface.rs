use std::time::Duration;

use serde_json::json;
use two_adapt::generate::Complete;
use two_adapt::{Coordination, Instance, Method, Options, SolveMethod, Status, approximate_with, simulate};

use crate::solve_with;

fn example() -> Instance {
    let items = json!([{"cost": 1, "deviation": 6}, {"cost": 2, "deviation": 3}, {"cost": 4}]);
    serde_json::from_value(json!({"nominal": "selection", "count": 1, "budget": 1, "items": items})).unwrap()
}

#[test]
fn a_zero_limit_leaves_a_pair_and_a_valid_bound() {
    for &method in Method::ALL {
        let outcome =
            solve_with(&example(), |o| (o.method, o.run.time_limit) = (method, Some(Duration::ZERO))).unwrap();
        assert_eq!((outcome.status, outcome.objective, outcome.bound), (Status::Feasible, Some(7.0), Some(1.0)));
    }
}

#[test]
fn the_callers_pairs_are_checked_and_used() {
    let with = |pair: [Vec<usize>; 2]| approximate_with(&example(), |_| Ok(pair.clone()), &Options::default());
    assert_eq!(with([vec![1], vec![0]]).unwrap().solution.unwrap().plans, [[0], [1]]);
    assert!(with([vec![0, 1], vec![0]]).is_err());
}

#[test]
fn the_simulation_takes_the_better_plan() {
    let outcomes = simulate(&example(), &[vec![0], vec![1]], 0.5, 4000, 0).unwrap();
    let mean = outcomes.iter().sum::<f64>() / 4000.0;
    assert!((mean - (0.5 * 1.0 + 0.25 * 2.0 + 0.25 * 5.0)).abs() < 0.1, "{mean}");
}

#[test]
fn what_does_not_fit_is_refused() {
    for extra in [json!({"constraints": []}), json!({"budget": {"a": 1}}), json!({"budget": -1})] {
        let mut file = serde_json::to_value(example()).unwrap();
        file.as_object_mut().unwrap().extend(extra.as_object().unwrap().clone());
        assert!(serde_json::from_value::<Instance>(file).is_err(), "{extra}");
    }
    assert!(solve_with(&example(), |options| options.coordination = Some(Coordination::Acyclic)).is_none());
    let (mut class, mut options) = (Complete::default(), Options::default());
    (class.nodes, class.levels, options.method) = (30, 100_000, Method::Enumerate);
    let instance = class.generate(0).unwrap();
    assert!(two_adapt::solve(&instance, &options).unwrap_err().to_string().contains("takes 200 distinct deviations"));
    assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
}
