use rrufl::generate::Transport;
use rrufl::{Error, Instance, Solution};
use serde_json::json;

use crate::{cases, figure, solve_with};

const ORLIB: &str = " 2 3\n 100 10.\n capacity 4.\n 5\n 1. 9.\n 5\n 1.\n 9.\n 5 8. 2.\n";

#[test]
fn instances_survive_json() {
    for mut case in cases() {
        let instance: Instance = serde_json::from_value(case["instance"].take()).unwrap();
        assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
    }
}

#[test]
fn mistakes_in_json_are_named() {
    let mistakes = [
        ("/links/1/cost", json!(-1), "links[1].cost: -1 is negative"),
        ("/links/0/facility", json!("Z"), "links[0].facility: `Z` is not among the facilities"),
        ("/links/0/customer", json!("1"), "one id is a number and the other is text"),
        ("/facilities/1/id", json!("A"), "facilities[1].id: `A` is already the id of facilities[0]"),
        ("/scenarios/1", json!({"failed_links": [6]}), "scenarios[1].failed_links[0]: there is no link 6"),
        ("/scenarios/0", json!({"link_overrides": [{"link": 0, "late_cost": -2}]}), "link_overrides[0].late_cost"),
        ("/scenarios/0", json!({"sites": []}), "unknown field `sites`"),
    ];
    for (path, value, expected) in mistakes {
        let mut json = serde_json::to_value(figure()).unwrap();
        *json.pointer_mut(path).unwrap() = value;
        let message = serde_json::from_value::<Instance>(json).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn orlib_files_are_read_however_they_are_wrapped() {
    for text in [ORLIB.to_owned(), ORLIB.replace('\n', " \r\n\r\n"), format!("Two sites\n{ORLIB}\x1a")] {
        assert!(Instance::is_orlib(&text));
        assert_eq!(solve_with(&Instance::from_orlib(&text).unwrap(), |_| ()).objective, Some(18.0));
    }
    let message = |text: &str| Instance::from_orlib(text).unwrap_err().to_string();
    assert_eq!(message(&ORLIB.replace(" 2.\n", "")), "line 9: the file ends before the cost of customer 3 at site 2");
    assert_eq!(message(&format!("{ORLIB}7")), "line 10: `7` follows the last cost of 2 sites and 3 customers");
    assert!(message(&ORLIB.replace("10.", "10,5")).starts_with("line 2: `10,5` is not a number"));
    assert!(message("9999999 9999999\n").contains("outside the range"));
}

#[test]
fn evaluation_refuses_broken_plans() {
    let instance = figure();
    let plan = json!({"facilities": ["B"], "links": [5],
        "recoveries": [{"facilities": ["A"], "links": [0, 3]}, {"facilities": ["C"], "links": [2, 4]}]});
    let evaluate = |plan| rrufl::evaluate(&instance, &serde_json::from_value::<Solution>(plan).unwrap());
    assert_eq!(evaluate(plan.clone()), Ok(9.0));
    let faults = [
        ("/facilities", json!([])),
        ("/links", json!([5, 5])),
        ("/links", json!([99])),
        ("/recoveries", json!([])),
        ("/recoveries/0/links", json!([0])),
        ("/recoveries/0/links", json!([0, 1, 3])),
        ("/recoveries/0/facilities", json!(["A", "C"])),
        ("/recoveries/0", json!({"facilities": ["A"], "links": [0], "reallocated_links": [3]})),
        ("/recoveries/0", json!({"facilities": ["A"], "links": [0], "unserved": [3]})),
    ];
    for (path, value) in faults {
        let mut broken = plan.clone();
        *broken.pointer_mut(path).unwrap() = value;
        assert!(matches!(evaluate(broken), Err(Error::InfeasibleSolution(_))), "{path}");
    }
}

#[test]
fn fewer_scenarios_are_a_prefix_of_more() {
    let mut class = Transport::default();
    let few = class.generate(3).unwrap();
    class.scenarios = 50;
    let many = class.generate(3).unwrap();
    assert_eq!((few.links(), few.scenarios()), (many.links(), &many.scenarios()[..25]));
}

#[test]
fn the_compact_model_is_written_as_mps() {
    let text = rrufl::compact_mps(&figure()).unwrap();
    assert!(text.starts_with("NAME") && text.trim_end().ends_with("ENDATA"));
}
