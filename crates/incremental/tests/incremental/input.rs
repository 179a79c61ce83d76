use incremental::generate::Uniform;
use incremental::{Family, Instance, Options, Status};

#[test]
fn mistakes_are_named() {
    let path = |keys: &str, edge: &str| {
        format!(
            r#"{{"nominal": "shortest-path", "source": 1, "target": 2, {keys} "edges": [{{"source": 1, "target": 2, "cost": 1 {edge}}}]}}"#
        )
    };
    let program =
        |keys: &str| format!(r#"{{"nominal": "linear-program", {keys}, "items": [{{"cost": 1, "capacity": 2}}]}}"#);
    for (text, expected) in [
        (r#"{"nominal": "knapsack"}"#.to_owned(), "does not support `knapsack`"),
        (path(r#""recovery": 1.5,"#, ""), "recovery: 1.5 is not a whole number"),
        (path(r#""budget": 1,"#, ""), "`budget` needs `amount` or `count`"),
        (path(r#""initial": [],"#, ""), "do not lead from the source to the target"),
        (path(r#""initial": [0.5],"#, ""), "0.5 is not the index of an element"),
        (path("", r#", "initial_cost": -1"#), "edges[0].initial_cost: -1 is negative"),
        (program(r#""distance": "inclusion""#), "only takes `symmetric`"),
        (program(r#""initial": [3]"#), "the value 3 of element 0 is not from 0 to 2"),
        (program(r#""initial": [1, 1]"#), "there are 2 values for 1 elements"),
    ] {
        let message = serde_json::from_str::<Instance>(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn every_family_is_generated_and_more_recovery_never_costs_more() {
    use Family::{Assignment, LinearProgram, MinCostFlow, Selection, ShortestPath, SpanningTree};
    for (family, grid) in [
        (ShortestPath, true),
        (SpanningTree, false),
        (Selection, false),
        (Assignment, false),
        (MinCostFlow, true),
        (LinearProgram, false),
    ] {
        let mut class = Uniform::default();
        (class.nominal, class.size, class.grid, class.given, class.amount) = (family, 9, grid, true, 100.0);
        let instance = class.generate(3).unwrap();
        let values = [0.0, 1.0, 2.0, 5.0].map(|limit| {
            let outcome =
                incremental::solve(&instance.clone().with_recovery(limit).unwrap(), &Options::default()).unwrap();
            assert_eq!(outcome.status, Status::Optimal);
            outcome.objective.unwrap()
        });
        assert!(values.is_sorted_by(|a, b| *a >= b - 1e-7) && values[0] > values[3], "{family}: {values:?}");
    }
}
