//! Instances and solutions, good and bad.

use mmr_st::petgraph::graph::UnGraph;
use mmr_st::{Edge, Instance, Solution, generate};

use crate::{generated, solve_with};

#[test]
fn bad_instances_are_named_with_place_and_value() {
    let message = |text: &str| serde_json::from_str::<Instance>(text).unwrap_err().to_string();
    let edge = |keys: &str| message(&format!(r#"{{"edges": [{{"source": 0, "target": 1, {keys}}}]}}"#));
    assert!(edge(r#""lower": 2, "upper": 1.5"#).starts_with("edges[0]: lower 2 is above upper 1.5"));
    assert!(edge(r#""lower": -2e15, "upper": 1"#).starts_with("edges[0].lower: -2e15 is beyond"));
    assert!(edge(r#""lower": 2"#).contains("missing field `upper`"));
    assert!(message(r#"{"edges": []}"#).contains("no node"));
    assert!(message(r#"{"directed": true, "edges": []}"#).contains("undirected"));
    assert!(Instance::new([(0, 1, Edge::new(0.0, f64::NAN))]).is_err());
}

#[test]
fn only_a_spanning_tree_is_a_solution() {
    let instance =
        Instance::new([("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")].map(|(a, b)| (a, b, Edge::new(1.0, 3.0))))
            .unwrap();
    let message = |edges: &[usize]| Solution::new(&instance, edges.iter().copied()).unwrap_err().to_string();
    assert!(message(&[0, 1, 2]).contains("edge 2 closes a cycle"));
    assert!(message(&[0, 1]).contains("`d` is not connected"));
    assert!(message(&[0, 0, 3]).contains("edge 0 is listed twice"));
    assert!(message(&[0, 1, 4]).contains("no edge 4"));
    let tree = Solution::new(&instance, [3, 0, 1]).unwrap();
    assert_eq!((tree.worst_case_cost, tree.adversary_cost, tree.adversary_edges), (9.0, 7.0, vec![0, 2, 3]));
    assert_eq!(mmr_st::evaluate(&instance, &serde_json::from_str(r#"{"edges": [0, 1, 3]}"#).unwrap()), Ok(2.0));
}

#[test]
fn a_petgraph_graph_keeps_its_edge_indices() {
    let graph = UnGraph::<(), [f64; 2]>::from_edges([(0, 1, [5.0, 9.0]), (1, 2, [0.0, 1.0]), (0, 2, [1.0, 6.0])]);
    let instance = Instance::from_graph(&graph, |_, &[lower, upper]| Edge::new(lower, upper)).unwrap();
    let outcome = solve_with(&instance, |_| {});
    assert_eq!((outcome.objective, outcome.solution.unwrap().edges), (Some(1.0), vec![1, 2]));
}

#[test]
fn generated_instances_have_their_shape_and_survive_json() {
    let cases = [
        (generated!(Yaman {"nodes": 10}, 1), 45),
        (generated!(Montemanni {"nodes": 10}, 1), 45),
        (generated!(Hierarchical {"nodes": 20, "binary_tree": true}, 1), 4 * 10 + 3 * 25),
        (generated!(Layered {"nodes": 10}, 1), 10 + 4 * 3),
    ];
    for (instance, edges) in cases {
        assert_eq!(instance.network().edges().len(), edges);
        assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
    }
    assert_ne!(generated!(Yaman {}, 1), generated!(Yaman {}, 2));
    let mut class = generate::Yaman::default();
    class.max_upper = 5.0;
    assert_eq!(class.generate(0).unwrap_err().to_string(), "max_upper: 5 is below max_lower 10");
}
