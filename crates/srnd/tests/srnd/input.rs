use srnd::generate::{Hose, PreferentialAttachment};
use srnd::{Instance, Solution, sndlib};

use crate::{brute_force, fixture, solve_with};

fn read(keys: &str) -> Result<Instance, String> {
    let text = format!(r#"{{"edges": [{{"source": 1, "target": "b"}}], {keys}}}"#);
    serde_json::from_str(&text).map_err(|error| error.to_string())
}

#[test]
fn mistakes_are_named_with_their_place() {
    let bounds = r#""nodes": [{"id": 1, "upper": 2}, {"id": "b", "lower": -2}]"#;
    for (keys, expected) in [
        (r#""integral": true"#, "there are none, and no node has"),
        (r#""scenarios": [{"1": 1}]"#, "scenarios[0]: the balances sum to 1"),
        (r#""scenarios": [{}, {"c": 0}]"#, "scenarios[1]: `c` is not a node"),
        (r#""scenarios": [{"b": 1, "b": -1}]"#, "`b` is given twice"),
        (r#""scenarios": [], "nodes": [{"id": 1}, {"id": "1"}]"#, "the id `1` is given twice"),
        (r#""scenarios": [], "directed": true"#, "undirected"),
        (r#""nodes": [{"id": 1, "lower": 2}]"#, "nodes[0]: the lower bound 2 is above the upper bound 0"),
        (r#""nodes": [{"id": 1, "lower": 1, "upper": 2}]"#, "the `lower` bounds sum to 1"),
        (&format!(r#"{bounds}, "scenarios": []"#), "cannot be combined"),
        (&format!(r#"{bounds}, "constraints": [{{"coefficients": {{"1": 1}}}}]"#), "needs `lower` or `upper`"),
        (&format!(r#"{bounds}, "constraints": [{{"coefficients": {{"1": 1}}, "lower": 3}}]"#), "no balances"),
    ] {
        let message = read(keys).unwrap_err();
        assert!(message.contains(expected), "{keys}: {message}");
    }
    assert_eq!(Instance::new([(0, 1, -1.0)]).unwrap_err().to_string(), "edges[0].cost: -1 is negative");
}

#[test]
fn instances_survive_a_round_trip() {
    for instance in (0..60).map(brute_force::tiny).chain([Hose::default().generate(0).unwrap()]) {
        let text = serde_json::to_string(&instance).unwrap();
        assert_eq!(serde_json::to_string(&serde_json::from_str::<Instance>(&text).unwrap()).unwrap(), text);
    }
}

#[test]
fn rounding_errors_in_balances_buy_no_capacity() {
    let path = Instance::new([(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0)]).unwrap();
    let instance = path.with_scenarios([[(0, 0.1), (1, 2.7), (2, 0.2), (3, -3.000000001)]]).unwrap();
    assert_eq!(solve_with(&instance, "{}").unwrap().solution.unwrap().capacities, [1.0, 3.0, 3.0]);
}

#[test]
fn an_instance_without_edges_costs_nothing() {
    let instance: Instance = serde_json::from_str(r#"{"edges": [], "scenarios": [{}]}"#).unwrap();
    assert_eq!(solve_with(&instance, "{}").unwrap().objective, Some(0.0));
}

#[test]
fn a_bad_design_is_explained() {
    let instance = read(r#""scenarios": [{}, {"1": 2, "b": -2}]"#).unwrap();
    let message =
        |capacities: &[f64]| srnd::evaluate(&instance, &Solution::new(capacities.to_vec())).unwrap_err().to_string();
    assert!(message(&[1.0]).ends_with("scenarios[1] sends 2 across the cut around {1}, whose capacity is 1"));
    assert!(message(&[2.5]).ends_with("is not an integer"));
    assert!(message(&[]).ends_with("0 capacities for 1 edges"));
}

#[test]
fn attachment_gives_the_stated_number_of_edges() {
    assert_eq!(PreferentialAttachment::default().generate(0).unwrap().network().edges().len(), 4 * 30 - 10);
}

#[test]
fn sndlib_matrices_become_net_balances() {
    let text = fixture("sndlib/ring.txt");
    let [network, night] = [&text, &fixture("sndlib/ring-night.txt")].map(|text| sndlib::File::parse(text).unwrap());
    let scenarios = [&network, &night].map(|matrix| matrix.balances(&network).unwrap());
    assert!(scenarios[0].iter().map(|entry| entry.1).eq([5.0, 3.0, -5.0, -3.0]));
    let instance = network.network().unwrap().with_scenarios(scenarios).unwrap();
    assert!(instance.network().edges().iter().map(|edge| edge.cost).eq([2.0, 4.0, 6.5, 5.0]));
    for instance in [instance.clone(), instance.with_enclosing_hose().unwrap()] {
        assert_eq!(solve_with(&instance, "{}").unwrap().objective, brute_force::optimum(&instance));
    }

    let squeezed = text.replace(" ( ", "(").replace(" )", ")").replace("UNLIMITED", "unlimited").replace('\n', "\r\n");
    assert!(sndlib::recognise(&squeezed));
    assert_eq!(sndlib::File::parse(&squeezed).unwrap().network(), network.network());
    for (from, to, expected) in [
        ("7.50", "7,50", "line 24: expected the demand's value, found `7,50`"),
        ("L2 ( Köln", "L2 ( Kiel", "line 18: `Kiel` is not a node"),
        ("PATHS (\n)", "PATHS (", "the file ends before"),
    ] {
        let error = sndlib::File::parse(&text.replace(from, to)).and_then(|file| file.network()).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn sndlib_counts_routing_units_and_may_use_what_is_installed() {
    let text = "NODES ( a ( ) b ) LINKS ( L ( a b ) 85 0 0 0 ( 1 2 ) M ( a b ) 0 0 0 0 ( ) ) DEMANDS ( D ( a b ) 155 7 UNLIMITED )";
    let parsed = sndlib::File::parse(text).unwrap();
    let mut built = sndlib::File::default();
    ["a", "b"].into_iter().for_each(|name| built.add_node(name, None, 1).unwrap());
    built.add_link(["a", "b"], [85.0, 0.0], &[[1.0, 2.0]], 1).unwrap();
    built.add_link(["a", "b"], [0.0; 2], &[], 1).unwrap();
    built.add_demand(["a", "b"], 155.0, 7.0, 1).unwrap();
    for file in [parsed, built] {
        let costs = [file.network(), file.network_with_installed()].map(|network| {
            let instance = network.unwrap().with_scenarios([file.balances(&file).unwrap()]).unwrap();
            solve_with(&instance, "{}").unwrap().objective
        });
        assert_eq!(costs, [Some(2170.0), Some(2000.0)]);
    }
}

#[test]
fn a_small_shortfall_beside_huge_numbers_is_found() {
    let is_rejected =
        |keys: &str, capacity: f64| srnd::verify(&read(keys).unwrap(), &Solution::new(vec![capacity])).is_err();
    assert!(is_rejected(r#""scenarios": [{"1": 1e13, "b": -1e13}]"#, 1e13 - 1.0));
    let hub = r#""integral": false, "nodes": [{"id": 1, "lower": -1e12, "upper": 1e12}, {"id": "b", "upper": 1}]"#;
    assert!(is_rejected(hub, 0.0) && !is_rejected(hub, 1.0));
}
