//! The user's own names, graphs and plans.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use rrst::generate::RandomGraph;
use rrst::petgraph::stable_graph::StableUnGraph;
use rrst::{Costs, Futures, Instance, Options, Plan, ProgressCallback, RunOptions, Solution, Status, Uncertainty};
use serde_json::json;

fn square(keys: serde_json::Value) -> Result<Instance, serde_json::Error> {
    let edge = |id: &str| json!({"id": id, "source": id[..1], "target": id[1..], "initial_cost": 1, "cost": 2, "deviation": 3});
    let mut instance =
        json!({"problem": rrst::TREE_PROBLEM, "recovery": 1, "edges": (["ab", "bc", "ac", "cd", "da"].map(edge))});
    instance.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    serde_json::from_value(instance)
}

#[test]
fn faults_are_told_in_the_users_names() {
    let reason = |keys| rrst::solve(&square(keys).unwrap(), &Options::default()).unwrap().reason.unwrap();
    assert_eq!(
        reason(json!({"required_edges": ["ab", "bc", "ac"]})),
        "among the required edges, edge `ac` (a – c) closes the cycle a, b, c"
    );
    assert!(reason(json!({"excluded_edges": ["cd", "da"]})).starts_with("`d` cannot be connected to `a`"));
    assert!(reason(json!({"required_edges": ["ab"], "excluded_edges": ["ab"]})).contains("both required and excluded"));
    assert!(square(json!({"required_edges": ["xy"]})).unwrap_err().to_string().contains("no edge has the id `xy`"));
    assert!(square(json!({"required_items": [0]})).unwrap_err().to_string().contains("use `required_edges`"));

    let instance = square(json!({"required_edges": ["da"]})).unwrap();
    assert_eq!(serde_json::from_value::<Instance>(serde_json::to_value(&instance).unwrap()).unwrap(), instance);
    let price = |edges: &[usize]| rrst::price(&instance, &Plan::new(edges.to_vec()), &RunOptions::default());
    assert!(price(&[0, 1, 3]).unwrap().reason.unwrap().ends_with("edge `da` (d – a) is required, but missing"));
    assert!(price(&[3, 4]).unwrap().reason.unwrap().ends_with("`b` is not connected to `a`"));
    assert_eq!(price(&[0, 9]).unwrap_err().to_string(), "initial[1]: there is no edge 9; the 5 edges count from 0");
    let mut options = Options::default();
    options.start = Some(Plan::new(vec![2, 3, 4]));
    assert!(rrst::solve(&instance, &options).unwrap_err().to_string().contains("closes the cycle d, c, a"));
}

#[test]
fn every_stated_figure_is_verified() {
    let instance = square(json!({})).unwrap();
    let solution = rrst::solve(&instance, &Options::default()).unwrap().solution.unwrap();
    let verify = |solution| rrst::verify(&instance, &serde_json::from_value(solution).unwrap());
    assert_eq!(verify(json!({"initial": solution.initial})), Ok(18.0));
    let lies = [
        ("initial_cost", json!(0)),
        ("recovered_cost", json!(15.0001)),
        ("recovered", json!([0, 1, 2])),
        ("guarantee", json!(0.5)),
    ];
    for (key, lie) in lies {
        let mut stated = serde_json::to_value(&solution).unwrap();
        stated[key] = lie;
        assert!(verify(stated).unwrap_err().to_string().contains(key));
    }
}

#[test]
fn answers_come_back_in_the_terms_of_a_stable_graph() {
    let mut graph = StableUnGraph::<(), f64>::from_edges([(0, 1, 1.0), (1, 2, 9.0), (2, 3, 3.0), (1, 3, 2.0)]);
    graph.remove_node(0.into());
    let instance = Instance::from_petgraph(&graph, |_, &cost| Costs::new(cost, cost)).unwrap();
    let solution = rrst::solve(&instance, &Options::default()).unwrap().solution.unwrap();
    assert_eq!(solution.edge_indices(&instance).into_iter().map(|edge| graph[edge]).collect_vec(), [3.0, 2.0]);
    assert_eq!(solution.node_indices(&instance), graph.node_indices().collect_vec());
}

#[test]
fn draws_stay_within_the_worst_case_of_the_intervals_on_any_number_of_threads() {
    let instance = RandomGraph::default().generate(3).unwrap();
    let outcome = rrst::solve(&instance, &Options::default()).unwrap();
    let (solution, promised) = outcome.solution.zip(outcome.objective).unwrap();
    let draw = |instance: &Instance, threads| {
        let mut run = RunOptions::default();
        run.threads = threads;
        rrst::simulate(instance, &solution, Futures::Draws(200), &run)
    };
    let values = draw(&instance, 1).unwrap();
    assert!(values.len() == 200 && !values.iter().all_equal() && values.iter().all(|&value| value <= promised));
    assert_eq!(draw(&instance, 3).unwrap(), values);
    assert!(
        draw(&instance.with_cost_deviation(0.0).unwrap(), 1).unwrap_err().to_string().contains("nothing is uncertain")
    );
}

#[test]
fn the_callback_gets_each_better_solution() {
    let mut class = RandomGraph::default();
    class.nodes = 12;
    let instance = class.generate(1).unwrap().with_uncertainty(Uncertainty::Count(2)).unwrap();
    let seen = Arc::new(Mutex::new(Vec::<Solution>::new()));
    let (sink, mut options) = (Arc::clone(&seen), Options::default());
    options.run.progress = Some(ProgressCallback::with_solutions(move |_, found: Option<&Solution>| {
        sink.lock().unwrap().extend(found.cloned())
    }));
    let outcome = rrst::solve(&instance, &options).unwrap();
    let values = seen.lock().unwrap().iter().map(|solution| rrst::verify(&instance, solution).unwrap()).collect_vec();
    assert!(values.len() > 1 && values.is_sorted_by(|a, b| a > b), "{values:?}");
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, values.last().copied()));
}
