use budgeted::generate::Uniform;
use budgeted::{Answer, Constraint, Error, Family, Instance, Options, Status, Subproblem, Uncertainty, robustify};
use serde_json::json;

fn one_of_three() -> Uncertainty {
    let row = Constraint::new([1.0, 1.0, 1.0], 2.0).with_deviations([3.0, 1.0, 0.0], 1.0);
    let costs = Uncertainty::new([(1.0, 0.0), (2.0, 4.0), (3.0, 5.0)]).unwrap();
    costs.with_budget(0.5).unwrap().with_constraint(row).unwrap()
}

fn cheapest(Subproblem { costs, limits, .. }: &Subproblem) -> Option<usize> {
    let fitting = (0..costs.len()).filter(|&item| limits[0].weights[item] <= limits[0].capacity);
    fitting.min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
}

#[test]
fn a_wrapped_solver_proves_only_what_its_bounds_allow() {
    let run = |answer: fn(Vec<usize>) -> Answer| {
        let solver =
            |subproblem: &Subproblem| Ok(cheapest(subproblem).map_or(Answer::Infeasible, |item| answer(vec![item])));
        robustify(&one_of_three(), solver, &Options::default()).unwrap()
    };
    let (exact, unsure) = (run(Answer::Optimal), run(|chosen| Answer::Feasible(chosen, f64::NEG_INFINITY)));
    assert_eq!((exact.status, exact.objective), (Status::Optimal, Some(4.0)));
    assert_eq!((unsure.status, unsure.objective, unsure.bound), (Status::Feasible, Some(4.0), None));
}

#[test]
fn a_faulty_solver_gives_an_error() {
    for answer in [Ok(Answer::Optimal(vec![3])), Ok(Answer::Optimal(vec![1, 1])), Err(Error::SolverFailed("no".into()))]
    {
        assert!(robustify(&one_of_three(), |_| answer.clone(), &Options::default()).is_err());
    }
}

#[test]
fn mistakes_are_named() {
    for (key, value, expected) in [
        ("budget", json!(-1), "budget: -1 is negative"),
        ("budget", json!("all"), "expected a number, or an object"),
        ("budget", json!({"road": 1}), "items[0].group: an element with a deviation needs"),
        ("weight_budget", json!(1), "only a knapsack has weights"),
        ("constraints", json!([{"weights": [1, 2], "capacity": 1}]), "constraints[0].weights: there are 2 for 1"),
        ("nominal", json!("linear-program"), "does not support `linear-program`"),
    ] {
        let mut file = json!({"nominal": "unconstrained", "items": [{"cost": 1, "deviation": 2}]});
        file[key] = value;
        let message = serde_json::from_value::<Instance>(file).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn an_instance_survives_json() {
    let mut class = Uniform::default();
    (class.nominal, class.groups, class.constraints) = (Family::Knapsack, 2, 1);
    let instance = class.generate(0).unwrap().with_weight_deviations([1.5; 100], 2.0).unwrap();
    assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
}
