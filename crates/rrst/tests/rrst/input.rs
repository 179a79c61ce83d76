use rrst::{Instance, Method, Options};

const EDGE: &str = r#"{"source": 1, "target": 2, "cost": 1, "deviation": 2}"#;

fn read(keys: &str) -> Result<Instance, String> {
    serde_json::from_str(&format!("{{{keys}}}")).map_err(|error| error.to_string())
}

#[test]
fn mistakes_are_named() {
    let edge = |keys: &str| format!(r#""edges": [{{"source": 1, "target": 2, {keys}}}]"#);
    let graph = |keys: &str| format!(r#"{keys}, "edges": [{EDGE}, {EDGE}]"#);
    let matroid = |kind: &str, element: &str| format!(r#""matroid": {{"type": {kind}}}, "elements": [{element}]"#);
    for (keys, expected) in [
        (r#""edges": []"#.to_owned(), "the graph has no node"),
        (edge(r#""initial_cost": -1"#), "edges[0].initial_cost: -1 is negative"),
        (edge(r#""lower": 3, "upper": 2"#), "`upper` is 2, which is below `lower`, 3"),
        (edge(r#""lower": 3, "upper": 4, "cost": 3"#), "but not both"),
        (graph(r#""recovery": 0.5"#), "0.5 is not a whole number"),
        (graph(r#""budget": 1"#), "`budget` needs `amount` or `count`"),
        (graph(r#""budget": 1.5, "budget_type": "count""#), "budget: 1.5 is not a whole number"),
        (graph(r#""budget": -1, "budget_type": "amount""#), "budget: -1 is negative"),
        (graph(r#""budget": 1, "budget_type": "count", "scenarios": [[1, 1]]"#), "cannot come with `budget`"),
        (graph(r#""scenarios": [[1]]"#), "scenarios[0]: it has 1 costs for 2 elements"),
        (graph(r#""scenarios": []"#), "the list is empty"),
        (graph(r#""initial": [0, 1]"#), "initial: it is not feasible: it has 2 elements, and needs 1"),
        (graph(r#""directed": true"#), "needs an undirected graph"),
        (graph(r#""problem": "recoverable-matroid-basis""#), "needs `matroid` and `elements`"),
        (matroid(r#""linear", "prime": 9"#, r#"{"vector": [1]}"#), "9 is not a prime"),
        (
            matroid(r#""linear", "prime": 2"#, r#"{"vector": [1]}, {"vector": []}"#),
            "elements[1].vector: it has 0 entries",
        ),
        (matroid(r#""partition", "capacities": [1]"#, r#"{"group": 1}"#), "elements[0].group: 1 is out of range"),
        (matroid(r#""partition", "capacities": [1]"#, "{}"), "elements[0].group: the key is missing"),
    ] {
        let message = read(&keys).unwrap_err();
        assert!(message.contains(expected), "{keys}: {message}");
    }
}

#[test]
fn both_spellings_of_an_interval_are_one_instance() {
    let other = r#""edges": [{"source": 1, "target": 2, "lower": 1, "upper": 3}]"#;
    assert_eq!(read(other), read(&format!(r#""edges": [{EDGE}]"#)));
}

#[test]
fn a_method_that_does_not_fit_says_what_it_needs() {
    let instance = read(&format!(r#""budget": 1, "budget_type": "count", "edges": [{EDGE}, {EDGE}]"#)).unwrap();
    let mut options = Options::default();
    options.method = Method::PrimalDual;
    let message = rrst::solve(&instance, &options).unwrap_err().to_string();
    assert_eq!(message, "method `primal-dual` needs intervals, and the instance has a count of 1");
}
