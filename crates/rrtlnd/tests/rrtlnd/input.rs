use rrtlnd::generate::{Geometric, ScaleFree};
use rrtlnd::{Error, Instance, Policy, Solution};
use serde_json::json;

use crate::{example, known_optima};

#[test]
fn instances_survive_json() {
    for (name, instance, _) in known_optima() {
        let text = serde_json::to_string(&instance).unwrap();
        assert_eq!(serde_json::from_str::<Instance>(&text).unwrap(), instance, "{name}");
    }
}

#[test]
fn mistakes_in_json_are_named() {
    let mistakes = [
        ("root", json!("x"), "root: `x` is not a node"),
        ("customers", json!(["a"]), "scenarios[1].primary[0]: `b` is neither a customer nor the root"),
        ("scenarios", json!([{"primary": [], "recovery_costs": [1]}]), "there are 1 costs for 4 edges"),
        ("scenarios", json!([{"primary": [], "recovery_costs": [1, -1, 1, 1]}]), "recovery_costs[1]: -1 is negative"),
        (
            "edges",
            json!([{"source": "r", "target": "a", "secondary_cost": 2, "primary_cost": 1}]),
            "edges[0].primary_cost: 1 is below the secondary cost 2",
        ),
    ];
    for (key, value, expected) in mistakes {
        let mut json = serde_json::to_value(example()).unwrap();
        json[key] = value;
        let message = serde_json::from_value::<Instance>(json).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn evaluation_follows_the_definition() {
    let design = |policy, root: &str, edges: &[usize], primary: &[usize]| {
        Solution::new(&example().with_policy(policy), root, edges.to_vec(), primary.to_vec())
    };
    let good = design(Policy::Recoverable, "r", &[2, 1, 0], &[0]).unwrap();
    assert_eq!((good.first_stage_cost, good.recovery_cost, &good.recoveries[1].edges[..]), (10.0, 3.0, &[2][..]));
    let broken = [
        design(Policy::Recoverable, "h", &[0, 1, 2], &[]),
        design(Policy::Recoverable, "r", &[0, 1], &[]),
        design(Policy::Recoverable, "r", &[0, 1, 2, 3], &[]),
        design(Policy::Recoverable, "r", &[0, 1, 2, 9], &[]),
        design(Policy::Recoverable, "r", &[0, 1, 2], &[1]),
        design(Policy::Recoverable, "r", &[0, 1, 2], &[3]),
        design(Policy::Absolute, "r", &[0, 1, 2], &[0, 1]),
        design(Policy::WaitAndSee, "r", &[0, 1, 2], &[0]),
    ];
    for (at, result) in broken.into_iter().enumerate() {
        assert!(matches!(result, Err(Error::InfeasibleSolution(_))), "design {at}");
    }
}

#[test]
fn generators_repeat_and_check_their_parameters() {
    let mut class = Geometric::default();
    let few = class.generate(3).unwrap();
    class.scenarios = 20;
    assert_eq!(few.scenarios(), &class.generate(3).unwrap().scenarios()[..10]);
    class.primary_share = 1.5;
    assert_eq!(class.generate(3).unwrap_err().to_string(), "primary_share: 1.5 is not from 0 to 1");
    assert_eq!(ScaleFree::default().generate(0).unwrap().network().edges().len(), 175);
}
