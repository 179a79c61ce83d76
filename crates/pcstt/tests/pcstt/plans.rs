//! Pricing, starting from and simulating the user's own tree.

use std::sync::{Arc, Mutex};

use pcstt::petgraph::stable_graph::StableDiGraph;
use pcstt::{Edge, Error, Futures, Instance, Node, Options, Plan, ProgressCallback, RunOptions, Solution, Status};
use robnet_core::tolerance::{STATED, agree, exceeds};
use serde_json::json;

use crate::{definition, exact_methods, from_json, solve_with};

#[test]
fn plans_are_priced_by_the_definition_and_a_start_is_never_lost() {
    robnet_trials::run(400, |dice, _| {
        let json = definition::instance(dice);
        let (instance, all) = (from_json(&json.to_string()), definition::solutions(&json));
        let Some(chosen) = all.get(dice.below(all.len())) else { return };
        let plan = Plan::new(chosen.nodes.clone(), chosen.edges.clone());
        let priced = |plan: &Plan| {
            let outcome = pcstt::price(&instance, plan, &RunOptions::default()).unwrap();
            outcome.objective.unwrap_or_else(|| panic!("{outcome:?} for {plan:?} on {json}"))
        };
        assert!(agree(priced(&plan), chosen.objective, STATED), "{plan:?} on {json}");
        let best_on_nodes = all.iter().find(|other| other.nodes == chosen.nodes).unwrap().objective;
        assert!(
            agree(priced(&Plan::of_nodes(chosen.nodes.clone())), best_on_nodes, 2.0 * STATED),
            "{plan:?} on {json}"
        );
        for method in exact_methods(&instance) {
            let outcome = solve_with(&instance, |options| {
                (options.method, options.start, options.run.gap) = (method, Some(plan.clone()), 0.9);
            });
            assert!(!exceeds(outcome.objective.unwrap(), chosen.objective, STATED), "{method} from {plan:?} on {json}");
        }
    });
}

fn path(budget: f64) -> Instance {
    let nodes = [("a", Node::new(9.0)), ("c", Node::new(9.0)), ("far", Node::new(1.0).with_deviation(2.0))];
    let edges = [("a", "b", Edge::new(1.0).with_deviation(3.0)), ("b", "c", Edge::new(2.0).with_deviation(1.0))];
    Instance::new(nodes, edges).unwrap().with_budgets(budget, budget).unwrap()
}

#[test]
fn a_plan_that_does_not_fit_says_why() {
    let (instance, run) = (path(1.0).with_terminals(["c"]).unwrap(), RunOptions::default());
    let short: Plan = serde_json::from_value(json!({"edges": [0], "nominal_cost": 99})).unwrap();
    let outcome = pcstt::price(&instance, &short, &run).unwrap();
    assert!(outcome.status == Status::Infeasible && outcome.reason.unwrap().contains("`c` is missing"));
    let unknown = pcstt::price(&instance, &Plan::new(["a"], [7]), &run).unwrap_err();
    assert_eq!(unknown.to_string(), "edges[0]: there is no edge 7");
    let mut options = Options::default();
    options.start = Some(short);
    assert!(matches!(pcstt::solve(&instance, &options), Err(Error::InfeasibleSolution(_))));
}

#[test]
fn draws_fill_the_span_up_to_the_worst_case_of_a_full_budget() {
    let (instance, run) = (path(9.0), RunOptions::default());
    let tree = Solution::new(&instance, ["a", "b", "c"], [0, 1]).unwrap();
    let values = pcstt::simulate(&instance, &tree, Futures::Draws(2000), &run).unwrap();
    assert_eq!(pcstt::evaluate(&instance, &tree), Ok(10.0));
    assert!(values.iter().all(|value| (4.0..=10.0).contains(value)));
    assert!((values.iter().sum::<f64>() / 2000.0 - 7.0).abs() < 0.1);
    let other = instance.perturbed(0.5, 1).unwrap();
    let costs: f64 = other.network().edges().iter().map(|edge| edge.cost).sum();
    assert!(costs != 3.0 && pcstt::simulate(&instance, &tree, Futures::Of(&other), &run) == Ok(vec![costs + 1.0]));
    let certain = instance.with_cost_deviation(0.0).unwrap().with_prize_deviation(0.0).unwrap();
    assert!(pcstt::simulate(&certain, &tree, Futures::Draws(1), &run).is_err());
}

#[test]
fn verify_reads_all_that_a_solution_states() {
    let instance = path(1.0).with_directed(true);
    let stated = serde_json::to_value(Solution::new(&instance, ["a", "b", "c"], [0, 1]).unwrap()).unwrap();
    for (key, lie) in [
        ("nominal_cost", json!(0)),
        ("worst_case_cost", json!(3)),
        ("nominal_lost_prize", json!(2)),
        ("worst_case_lost_prize", json!(1)),
        ("nominal_prize", json!(18)),
        ("roots", json!(["b"])),
        ("deviating_edges", json!([1])),
        ("deviating_nodes", json!(["a"])),
    ] {
        let mut changed = stated.clone();
        changed[key] = lie;
        let verdict = pcstt::verify(&instance, &serde_json::from_value(changed.clone()).unwrap());
        assert!(matches!(&verdict, Err(Error::FalseStatement(message)) if message.contains(key)), "{key}: {verdict:?}");
        changed.as_object_mut().unwrap().remove(key);
        assert_eq!(pcstt::verify(&instance, &serde_json::from_value(changed).unwrap()), Ok(9.0));
    }
}

#[test]
fn a_stable_digraph_gets_its_indices_back_and_the_callback_each_better_tree() {
    let mut graph = StableDiGraph::<(), f64>::from_edges([(0, 1, 1.0), (2, 1, 1.0), (1, 2, 5.0), (2, 3, 1.0)]);
    graph.remove_node(0.into());
    let instance = Instance::from_petgraph(&graph, |_, ()| Node::new(9.0), |_, &cost| Edge::new(cost)).unwrap();
    let (instance, seen) = (instance.with_root(1).unwrap(), Arc::new(Mutex::new(Vec::<Solution>::new())));
    let sink = Arc::clone(&seen);
    let progress = ProgressCallback::with_solutions(move |_, found: Option<&Solution>| {
        sink.lock().unwrap().extend(found.cloned())
    });
    let tree = solve_with(&instance, |options| options.run.progress = Some(progress)).solution.unwrap();
    assert_eq!(tree.edge_indices::<u32>(&instance), [2.into(), 3.into()]);
    assert!(tree.node_indices(&instance).into_iter().eq(graph.node_indices()));
    let seen = seen.lock().unwrap();
    assert!(seen.len() >= 2 && seen.last() == Some(&tree));
}
