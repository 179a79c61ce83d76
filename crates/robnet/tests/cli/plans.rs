//! `verify`, `evaluate` and `--start`.

use approx::assert_relative_eq;
use robnet::{Export, Instance, Plan, RunOptions, SolveOptions, Source};
use serde_json::{Value, json};

use crate::files::among;
use crate::{SMALL, Scratch, TOWN, known_cases, read, robnet, robnet_with_input};

const DECISIONS: [&str; 11] = [
    "edges",
    "nodes",
    "capacities",
    "facilities",
    "links",
    "primary_edges",
    "root",
    "initial",
    "chosen",
    "plans",
    "sites",
];

#[test]
fn the_decisions_of_every_optimum_give_it_back() {
    for case in known_cases().iter().filter(|case| case["status"] == "optimal") {
        let instance = Instance::open(Source::bytes("case", case["instance"].to_string())).unwrap();
        let best = instance.solve(&SolveOptions::default()).unwrap();
        let mut decisions = best.solution().unwrap().clone();
        decisions.as_object_mut().unwrap().retain(|key, _| DECISIONS.contains(&key.as_str()));
        let table = instance.read_plan(Source::bytes("plan.csv", best.export(Export::Csv).unwrap()));
        let mut hasty = SolveOptions::default();
        (hasty.start, hasty.run.gap) = (Some(Plan::from(decisions.clone())), 0.9);
        let answers = [
            instance.evaluate(&decisions.into(), &RunOptions::default()),
            table.and_then(|plan| instance.evaluate(&plan, &RunOptions::default())),
            instance.solve(&hasty),
        ];
        for (way, answer) in answers.into_iter().enumerate() {
            let answer = answer.unwrap_or_else(|error| panic!("{}, way {way}: {error}", case["name"]));
            let objective = answer
                .verify()
                .unwrap_or_else(|error| panic!("{}, way {way}: {error}, {:?}", case["name"], answer.reason()));
            let is_same =
                approx::relative_eq!(objective, best.objective().unwrap(), max_relative = 1e-7, epsilon = 1e-12);
            assert!(is_same, "{}, way {way}: {objective}", case["name"]);
        }
    }
}

#[test]
fn a_typed_plan_is_priced_or_its_fault_is_named() {
    let edges = ("e.csv", "id,from,to,cost\nab,A,B,5\nbc,B,C,7\nac,A,C,20\nslow,B,C,9\n");
    let evaluate = |plan, flags: &str| {
        among(&[edges, ("p", plan)], &format!("evaluate e.csv p --problem pcstt --set terminals=A,C --json{flags}"))
    };
    for (plan, objective) in
        [("C,A\n", 20), ("id\nab\nslow\n", 14), ("from;to;cost\nB;A;5\nB;C;9\n", 14), ("{\"edges\": [0, 1]}", 12)]
    {
        let result = evaluate(plan, "").json();
        assert_eq!([&result["status"], &result["objective"]], [&json!("feasible"), &json!(objective)], "{plan}");
    }
    for (plan, reason) in [("id\nab\nbc\nac\n", "cycle"), ("A,B\n", "`C`")] {
        let result = evaluate(plan, "").json();
        assert!(result["status"] == "infeasible" && result["reason"].as_str().unwrap().contains(reason), "{result}");
    }
    evaluate("from,to\nA,Z\n", "").assert_refused(2, "line 2: there is no edge between `A` and `Z`");
    evaluate("from,to\nB,C\n", "").assert_refused(2, "there are 2 edges between `B` and `C`");
    let compared = evaluate("C,A\n", " --compare").json();
    assert_eq!(
        (&compared["comparison"]["saving"], &compared["comparison"]["changes"]["drops edges"]),
        (&json!(8), &json!(["ac (A – C)"]))
    );
    among(&[edges, ("p", "A,B\n")], "solve e.csv --start p --problem pcstt --set terminals=A,C")
        .assert_refused(2, "`C`");
}

#[test]
fn a_run_goes_on_from_its_own_result() {
    let scratch = Scratch::new();
    let path = &scratch.path("result.json");
    let first = robnet(&["solve", TOWN, "--json", "--time-limit", "0", "-o", path]).json();
    let second = robnet(&["solve", TOWN, "--json", "--start", path, "-o", path]).json();
    assert!(second["status"] == "optimal" && second["objective"].as_f64() <= first["objective"].as_f64());
    assert_relative_eq!(
        robnet(&["evaluate", TOWN, path, "--json"]).json()["objective"].as_f64().unwrap(),
        second["objective"].as_f64().unwrap()
    );
}

#[test]
fn verify_rejects_every_false_statement() {
    let true_result = robnet(&["solve", SMALL, "--json"]).json();
    assert!(
        robnet_with_input(&["verify", SMALL, "-"], true_result.to_string()).text().contains("not that it is optimal")
    );
    for changes in [
        json!({"status": "infeasible"}),
        json!({"bound": 30}),
        json!({"status": "feasible", "bound": 40}),
        json!({"status": "feasible", "bound": 30}),
        json!({"gap": 0.5}),
        json!({"status": "feasible", "bound": null}),
        json!({"alternatives": [{"objective": 37.75, "solution": true_result["solution"]}]}),
    ] {
        let mut result = true_result.clone();
        result.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        assert_eq!(robnet_with_input(&["verify", SMALL, "-"], result.to_string()).code, Some(1), "{changes}");
    }
    for case in read("fixtures/must-not-verify.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap())
    {
        let instance = Instance::open(Source::bytes("case", case["instance"].to_string())).unwrap();
        assert_eq!(
            instance.verify(&case["result"].to_string()).map_err(|error| error.kind),
            Err(robnet::ErrorKind::Rejected),
            "{}",
            case["name"]
        );
    }
}
