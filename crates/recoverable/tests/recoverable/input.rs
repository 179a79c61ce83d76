use recoverable::Instance;

#[test]
fn mistakes_are_named() {
    let knapsack = |keys: &str| format!(r#""demand": 1, "items": [{{"weight": 1, "deviation": 2}}], {keys}"#);
    let row = |sense: &str, index: usize| format!(r#"[{{"terms": [[{index}, 1]], "sense": "{sense}", "rhs": 1}}]"#);
    for (problem, keys, expected) in [
        ("knapsack", r#""items": []"#.to_owned(), "demand: the key is missing"),
        ("knapsack", r#""demand": 1, "items": [{"weight": -2}]"#.to_owned(), "items[0].weight: -2 is negative"),
        ("knapsack", knapsack(r#""size": 2"#), "size: `recoverable-knapsack` does not take this key"),
        ("knapsack", knapsack(r#""recovery_fraction": 1.5"#), "1.5 is not from 0 to 1"),
        ("knapsack", knapsack(r#""recovery_fraction": 1, "recovery": 1"#), "but not both"),
        ("knapsack", knapsack(r#""initial": []"#), "the weight 0 is below the demand 1"),
        ("knapsack", knapsack(r#""initial": [1]"#), "there is no element 1"),
        (
            "knapsack",
            knapsack(&format!(r#""deviation_constraints": {}"#, row(">=", 0))),
            "it excludes the nominal costs",
        ),
        (
            "knapsack",
            knapsack(&format!(r#""budget_type": "count", "deviation_constraints": {}"#, row("<=", 0))),
            "of type `count`",
        ),
        (
            "binary",
            format!(r#""items": [{{}}], "constraints": {}"#, row("=", 1)),
            "constraints[0].terms[0]: index 1 is out of range",
        ),
        (
            "assignment",
            r#""size": 2, "cost": [[1, 2], [3]]"#.to_owned(),
            "cost[1]: it has 1 entries, and the size is 2",
        ),
        ("assignment", r#""size": 1, "deviation": [[-1]]"#.to_owned(), "deviation[0][0]: -1 is negative"),
        ("assignment", r#""size": 1000000"#.to_owned(), "size: 1000000 is outside the range 0 to 1000"),
    ] {
        let text = format!(r#"{{"problem": "recoverable-{problem}", {keys}}}"#);
        let message = serde_json::from_str::<Instance>(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}
