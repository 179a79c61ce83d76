//! Building, reading and evaluating.

use pcstt::petgraph::graph::UnGraph;
use pcstt::{Edge, Instance, Method, Node, Options, Solution};

use crate::brute_force::tiny_instance;
use crate::{from_json, solve_with};

const EXAMPLE: &str = r#"{"edge_budget": 1, "node_budget": 1.5, "root": "a",
    "nodes": [{"id": "a", "prize": 10, "deviation": 2}, {"id": "b", "prize": 9, "deviation": 1},
              {"id": "c", "prize": 3, "deviation": 4}],
    "edges": [{"source": "a", "target": "b", "cost": 4, "deviation": 5}, {"source": "a", "target": "s", "cost": 3, "deviation": 1},
              {"source": "s", "target": "b", "cost": 3, "deviation": 1}, {"source": "s", "target": "c", "cost": 4, "deviation": 1}]}"#;

#[test]
fn a_tree_is_priced_in_its_worst_case() {
    let instance = from_json(EXAMPLE);
    let tree = Solution::new(&instance, ["s", "a"], [1]).unwrap();
    assert_eq!((tree.nominal_cost, tree.worst_case_cost), (3.0, 4.0));
    assert_eq!((tree.nominal_lost_prize, tree.worst_case_lost_prize), (Some(12.0), Some(16.5)));
    assert_eq!((&tree.deviating_edges[..], &tree.deviating_nodes[..]), (&[1][..], &["c".into(), "b".into()][..]));
    assert_eq!(pcstt::evaluate(&instance, &tree), Ok(20.5));
}

#[test]
fn what_is_not_a_feasible_tree_is_refused_with_the_reason() {
    let instance = from_json(EXAMPLE);
    for (nodes, edges, expected) in [
        (&[][..], &[][..], "at least one node"),
        (&["a", "z"], &[], "`z` is not a node"),
        (&["a", "a"], &[], "`a` is listed twice"),
        (&["a"], &[9], "there is no edge 9"),
        (&["a"], &[0], "edge 0 ends at `b`, which is not listed"),
        (&["a", "b", "s"], &[0, 1, 2], "edge 2 is listed twice or closes a cycle"),
        (&["a", "c"], &[], "`a` and `c` are not connected"),
        (&["b"], &[], "the required node `a` is missing"),
    ] {
        let message = Solution::new(&instance, nodes.iter().copied(), edges.iter().copied()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn invalid_instances_are_refused_with_place_and_value() {
    for (text, expected) in [
        (r#"{"edges": []}"#, "nodes: the graph has no node"),
        (r#"{"edges": [{"source": 1, "target": 2, "cost": -3}]}"#, "edges[0].cost: -3 is negative"),
        (r#"{"nodes": [{"id": 1, "prize": 1e16}]}"#, "nodes[0].prize: 1e16 is beyond the limit"),
        (r#"{"nodes": [{"id": 1}], "root": 2}"#, "root: `2` is not a node"),
        (r#"{"nodes": [{"id": 1}], "terminals": [1, "x"]}"#, "terminals[1]: `x` is not a node"),
        (r#"{"nodes": [{"id": 1}], "edge_budget": -1}"#, "edge_budget: -1 is negative"),
        (r#"{"nodes": [{"id": 1}], "net_worth": true, "cost_limit": 1}"#, "at most one may be given"),
        (r#"{"nodes": [{"id": 1, "deviation": 1}], "net_worth": true}"#, "nodes[0].deviation: 1 is above the prize 0"),
    ] {
        let message = serde_json::from_str::<Instance>(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn instances_survive_a_round_trip_through_json() {
    for instance in (0..50).map(tiny_instance).chain([from_json(EXAMPLE)]) {
        assert_eq!(from_json(&serde_json::to_string(&instance).unwrap()), instance);
    }
}

#[test]
fn a_petgraph_graph_gets_its_own_indices_back() {
    let graph = UnGraph::<(), f64>::from_edges([(0, 1, 5.0), (0, 2, 1.0), (2, 1, 1.0), (2, 3, 1.0)]);
    let instance = Instance::from_graph(&graph, |_, ()| Node::default(), |_, &cost| Edge::new(cost)).unwrap();
    let tree = solve_with(&instance.with_terminals(graph.node_indices().take(2)).unwrap(), |_| {}).solution.unwrap();
    assert_eq!(tree.edges, [1, 2]);
    assert!(tree.nodes.iter().map(|id| id.index().unwrap()).eq(graph.node_indices().take(3)));
}

#[test]
fn stp_terminals_prizes_and_root_all_count() {
    let text =
        "SECTION Graph\nNodes 4\nE 1 2 5\nE 2 3 1\nE 2 4 9\nEND\nSECTION Terminals\nRootP 1\nT 2\nTP 3 2\nTP 4 2\nEND";
    assert_eq!(solve_with(&Instance::from_stp(text).unwrap(), |_| {}).objective, Some(8.0));
    let message = |from, to| Instance::from_stp(&text.replace(from, to)).unwrap_err().to_string();
    assert_eq!(message("E 2 3 1", "E 2 3"), "line 4: the edge has no cost");
    assert_eq!(message("E 2 3 1", "E 2 3 -1"), "line 4: -1 is negative");
}

#[test]
fn the_nominal_method_refuses_uncertainty() {
    let mut options = Options::default();
    options.method = Method::DualAscent;
    assert!(matches!(pcstt::solve(&from_json(EXAMPLE), &options), Err(pcstt::Error::MethodDoesNotFit { .. })));
}
