//! Building, reading and evaluating.

use mwcs::petgraph::graph::DiGraph;
use mwcs::{Edge, Instance, Node, Solution};

use crate::brute_force::tiny_instance;
use crate::solve_with;

const CORRIDOR: &str = "c two reserves and a shortcut that is not for sale\np 4 2\nn 0 1 0 0 2 1 2\nn 1 0 3 5 2 0 3\n\
                        n 2 0 50 9999999 2 0 3\nn 3 1 1 0 2 1 2\nb 6\n";

#[test]
fn a_corridor_file_has_its_reserves_and_budget() {
    let instance = Instance::from_corridor(CORRIDOR).unwrap();
    assert_eq!((instance.network().edges().len(), instance.cost_limit()), (4, Some(6.0)));
    assert!(instance.required().eq([0, 3]));
    let untidy = format!("My map\r\n\r\n{}", CORRIDOR.to_uppercase().replace('\n', " \r\n").replace(' ', "\t"));
    assert_eq!(Instance::from_corridor(&untidy), Ok(instance));
    let no_budget = Instance::from_corridor(&CORRIDOR.replace("b 6", "")).unwrap();
    assert_eq!(solve_with(&no_budget, |_| {}).unwrap().objective, Some(4.0));
}

#[test]
fn mistakes_in_a_corridor_file_are_named_with_their_line() {
    for (from, to, expected) in [
        ("p 4 2", "p 5 2", "line 2: 5 parcels are announced, but 4 are listed"),
        ("p 4 2", "p 4 3", "line 2: 3 reserves are announced, but 2 are listed"),
        ("n 1 0 3 5 2 0 3", "n 1 0 3 5 2 0 7", "line 4: 7 is outside the range 0 to 3"),
        ("n 1 0 3 5 2 0 3", "n 1 0 3 5 99999999999 0 3", "line 4: a parcel's number is missing"),
        ("n 1 0 3 5 2", "n 1 0 3 5 1", "line 4: `3` is one value too many"),
        ("n 1 0 3 5", "n 0 0 3 5", "line 4: parcel 0 is listed twice"),
        ("b 6", "b 6\nb 7", "line 8: the budget is 7 here, but 6 above"),
        ("b 6", "b six", "line 7: `six` is not a budget"),
    ] {
        assert_eq!(Instance::from_corridor(&CORRIDOR.replace(from, to)).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_huge_penalty_does_not_drown_tiny_weights() {
    let text = "SECTION Graph\nNodes 4\nE 1 2\nE 2 3\nE 3 4\nEND\nSECTION Terminals\nT 4 -100000\nT 1 3e-14\nT 2 -1e-14\nT 3 2e-14\nEND";
    let outcome = solve_with(&Instance::from_stp(text).unwrap(), |_| {}).unwrap();
    assert_eq!(outcome.solution.unwrap().nodes, [1.into(), 2.into(), 3.into()]);
}

#[test]
fn what_is_not_feasible_is_refused_with_the_reason() {
    let graph = DiGraph::<(), ()>::from_edges([(0, 1), (1, 2), (2, 3)]);
    let instance =
        Instance::from_graph(&graph, |_, ()| Node::new(1.0).with_cost(1.0), |_, ()| Edge::default()).unwrap();
    let instance = instance.with_terminals([1]).unwrap().with_cost_limit(2.0).unwrap().with_cardinality(2).unwrap();
    for (nodes, edges, root, expected) in [
        (&[][..], &[][..], None, "at least one node"),
        (&[0, 1], &[0], Some(1), "the root `1` does not reach `0`"),
        (&[0, 1], &[0], Some(2), "the root `2` is not among the nodes"),
        (&[0, 1], &[0, 0], None, "edge 0 is listed twice"),
        (&[2, 3], &[2], None, "the terminal `1` is missing"),
        (&[0, 1, 2], &[0, 1], None, "its cost of 3 is above the limit of 2"),
        (&[1], &[], None, "it has 1 nodes, not 2"),
    ] {
        let message =
            Solution::new(&instance, nodes.iter().copied(), edges.iter().copied(), root).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn instances_survive_json_and_bad_ones_are_refused() {
    for instance in (0..50).map(tiny_instance) {
        assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
    }
    for (keys, expected) in
        [(r#""cardinality": 2.5"#, "2.5 is not a whole number"), (r#""cost_limit": -1"#, "cost_limit: -1 is negative")]
    {
        let message = serde_json::from_str::<Instance>(&format!(r#"{{"nodes": [{{"id": 1}}], {keys}}}"#))
            .unwrap_err()
            .to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_gain_of_one_between_huge_weights_is_found() {
    let nodes = [0.0, -1e14, 1e14 + 1.0].map(Node::new).into_iter().enumerate();
    let instance =
        Instance::new(nodes, [(0, 1, Edge::default()), (1, 2, Edge::default())]).unwrap().with_root(0).unwrap();
    for reductions in [true, false] {
        assert_eq!(solve_with(&instance, |options| options.reductions = reductions).unwrap().objective, Some(1.0));
    }
}
