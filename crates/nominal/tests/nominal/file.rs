use robnet_core::json::{Envelope, InstanceFile};
use robnet_nominal::Family::{Assignment, Knapsack, LinearProgram, MinCostFlow, Selection, ShortestPath, SpanningTree};
use robnet_nominal::Nominal;

robnet_nominal::instance_file! {
    struct File;
    struct Keys { budget: f64 }
    struct ElementKeys { group: Option<String> }
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &["test"];
}

fn read(text: &str) -> Result<(Nominal, Keys, Vec<ElementKeys>), String> {
    let envelope: Envelope<File> = serde_json::from_str(text).map_err(|error| error.to_string())?;
    let families = [Selection, Knapsack, ShortestPath, SpanningTree, Assignment, MinCostFlow, LinearProgram];
    envelope.body.read(&families).map_err(|error| error.to_string())
}

#[test]
fn every_family_survives_a_round_trip() {
    let edges = r#""edges": [{"source": "a", "target": 1, "cost": 2, "deviation": 1, "capacity": 4, "group": "g"}]"#;
    for keys in [
        r#""nominal": "selection", "count": 1.0, "items": [{"cost": -1, "group": "g"}]"#.to_owned(),
        r#""nominal": "knapsack", "capacity": 0, "items": [{"profit": 0, "weight": 2, "group": "g"}]"#.to_owned(),
        r#""nominal": "linear-program", "items": [{"cost": 1, "group": "g"}], "rows": [{"coefficients": [2], "sense": ">=", "rhs": 1}]"#.to_owned(),
        format!(r#""nominal": "shortest-path", "source": 1, "target": "a", {edges}"#),
        format!(r#""nominal": "spanning-tree", {edges}"#),
        format!(r#""nominal": "assignment", {edges}"#),
        format!(r#""nominal": "min-cost-flow", "directed": true, "nodes": [{{"id": 1, "supply": -2}}, {{"id": "a", "supply": 2}}], {edges}"#),
    ] {
        let (nominal, own, elements) = read(&format!(r#"{{"budget": 3, {keys}}}"#)).unwrap();
        let text = serde_json::to_string(&Envelope::new(None, File::write(&nominal, own, elements))).unwrap();
        let (again, own, elements) = read(&text).unwrap();
        assert_eq!((again, own.budget, elements[0].group.as_deref()), (nominal, 3.0, Some("g")), "{text}");
    }
}

#[test]
fn mistakes_are_named() {
    let edge = |source, target, cost| format!(r#"{{"source": {source}, "target": {target}, "cost": {cost}}}"#);
    for (keys, expected) in [
        (r#""items": []"#.to_owned(), "nominal: the key is missing"),
        (r#""nominal": "unconstrained", "items": []"#.to_owned(), "does not support `unconstrained`"),
        (r#""nominal": "selection", "items": []"#.to_owned(), "count: the key is missing"),
        (r#""nominal": "selection", "count": 1.5"#.to_owned(), "1.5 is not a whole number"),
        (r#""nominal": "selection", "cuont": 1"#.to_owned(), "did you mean `count`?"),
        (r#""nominal": "knapsack", "count": 1"#.to_owned(), "count: `knapsack` does not take this key"),
        (
            r#""nominal": "knapsack", "capacity": 1, "items": [{"cost": 1}]"#.to_owned(),
            "items[0].profit: the key is missing",
        ),
        (
            r#""nominal": "linear-program", "items": [], "rows": [{"coefficients": [1], "sense": "=", "rhs": 1}]"#
                .to_owned(),
            "there are 1 for 0",
        ),
        (
            format!(r#""nominal": "shortest-path", "source": 1, "target": 2, "edges": [{}]"#, edge(1, 2, -1)),
            "edges[0].cost: -1 is negative",
        ),
        (
            format!(r#""nominal": "shortest-path", "source": 1, "target": 3, "edges": [{}]"#, edge(1, 2, 1)),
            "target: `3` is not a node",
        ),
        (
            format!(r#""nominal": "spanning-tree", "nodes": [{{"id": 1}}], "edges": [{}]"#, edge(1, 2, 1)),
            "edges[0].target: `2` is not a node",
        ),
        (
            format!(r#""nominal": "assignment", "edges": [{}, {}]"#, edge(1, 2, 1), edge(2, 3, 1)),
            "`2` is both a left and a right node",
        ),
        (r#""nominal": "min-cost-flow", "edges": []"#.to_owned(), "needs a directed graph"),
    ] {
        let message = read(&format!("{{{keys}}}")).unwrap_err();
        assert!(message.contains(expected), "{keys}: {message}");
    }
}
