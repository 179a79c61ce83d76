//! Verdicts, prices and starts against enumeration.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use robnet_trials::{Dice, Twist, encloses};
use rrtlnd::generate::Geometric;
use rrtlnd::petgraph::graph::UnGraph;
use rrtlnd::{
    Edge, Error, Futures, Instance, Method, Node, Plan, Policy, ProgressCallback, RunOptions, Scenario, Sense,
    Solution, SolveMethod,
};

use crate::{example, try_solve};

fn instance(dice: &mut Dice) -> Instance {
    let (nodes, extra) = (dice.within(1..=5), dice.below(4));
    let mut graph = UnGraph::<(), Edge>::default();
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    let node = |at: usize| (at as u32).into();
    for [a, b] in dice.graph(nodes, extra) {
        let secondary = dice.cost(9);
        graph.add_edge(
            node(a),
            node(b),
            Edge::new(secondary, secondary + dice.cost(9)).with_recovery_cost(dice.cost(27)),
        );
    }
    let [a, b] = [node(dice.below(nodes)), node(dice.below(nodes))];
    match dice.twist {
        Twist::TooDear(huge) => _ = graph.add_edge(a, b, Edge::new(huge, 2.0 * huge)),
        Twist::LooseBound(huge) => _ = graph.add_edge(a, b, Edge::new(1.0, 5.0).with_recovery_cost(huge)),
        Twist::HugePart(huge) => {
            let far = graph.add_node(());
            graph.add_edge(a, far, Edge::new(huge, huge + 3.0).with_recovery_cost(4.0));
        }
        _ => {}
    }
    let (edges, all_are_customers) = (graph.edge_count(), dice.one_in(2));
    let customers = (0..graph.node_count()).filter(|_| all_are_customers || !dice.one_in(3)).collect_vec();
    let scenarios = (0..dice.below(4))
        .map(|_| {
            let scenario = Scenario::new(customers.iter().copied().filter(|_| dice.one_in(3)));
            if dice.one_in(4) { scenario.with_recovery_costs((0..edges).map(|_| dice.cost(27))) } else { scenario }
        })
        .collect_vec();
    let policy = dice.pick(&[Policy::Recoverable, Policy::Recoverable, Policy::Absolute, Policy::WaitAndSee]);
    let mut instance =
        Instance::from_petgraph(&graph, |_, ()| Node::default(), |_, &edge| edge).unwrap().with_policy(policy);
    if !dice.one_in(4) {
        instance = instance.with_root(dice.below(nodes)).unwrap();
    }
    if dice.one_in(3) {
        instance = instance.with_first_stage_limit((0..2 * nodes).map(|_| dice.cost(9)).sum()).unwrap();
    }
    instance = instance.with_required_edges(dice.few(edges)).unwrap().with_excluded_edges(dice.few(edges)).unwrap();
    instance.with_scenarios(scenarios).unwrap().with_customers(customers).unwrap()
}

/// Every design that the definition admits.
fn designs(instance: &Instance) -> Vec<Solution> {
    let network = instance.network();
    let trees = (0..network.edges().len()).powerset().take_while(|tree| tree.len() < network.nodes().len());
    let choices =
        trees.flat_map(|tree| tree.clone().into_iter().powerset().map(move |primary| (tree.clone(), primary)));
    let rooted = choices.cartesian_product(instance.root().map_or(0..network.nodes().len(), |root| root..root + 1));
    rooted.filter_map(|((tree, primary), root)| Solution::new(instance, root, tree, primary).ok()).collect()
}

fn value(design: &Solution) -> f64 {
    design.first_stage_cost + design.recovery_cost
}

#[test]
fn every_method_is_true_to_enumeration() {
    robnet_trials::run(400, |dice, tally| {
        let instance = instance(dice);
        let json = serde_json::to_string(&instance).unwrap();
        assert_eq!(serde_json::from_str::<Instance>(&json).unwrap(), instance);
        let (optimum, with_cbc) = (designs(&instance).iter().map(value).reduce(f64::min), dice.one_in(8));
        for (&method, reductions) in
            Method::ALL.iter().filter(|&&it| with_cbc || it != Method::Flow).cartesian_product([true, false])
        {
            let Some(outcome) =
                try_solve(&instance, |options| (options.method, options.reductions) = (method, reductions))
            else {
                continue;
            };
            let label = format!("{method}, reductions {reductions}, {json}");
            if method.is_exact() {
                tally.judge(&outcome, optimum, Sense::Minimise, label);
            } else {
                encloses(&outcome, optimum, Sense::Minimise, label);
            }
        }
    });
}

#[test]
fn a_plan_is_priced_never_lost_and_never_exceeded_by_a_draw() {
    robnet_trials::run(300, |dice, _| {
        let (instance, run) = (instance(dice), RunOptions::default());
        let designs = designs(&instance);
        let Some(design) = designs.get(dice.below(designs.len())) else { return };
        let plan = Plan::new(design.edges.clone(), design.primary_edges.clone());
        let same = designs.iter().filter(|it| it.edges == plan.edges && it.primary_edges == plan.primary_edges);
        assert_eq!(rrtlnd::price(&instance, &plan, &run).unwrap().objective, same.map(value).reduce(f64::min));
        for &method in Method::ALL.iter().filter(|&&method| method != Method::Flow) {
            let start = Some(plan.clone().with_root(&design.root));
            let outcome =
                try_solve(&instance, |options| (options.method, options.start, options.run.gap) = (method, start, 0.9));
            assert!(outcome.is_none_or(|outcome| outcome.objective.unwrap() <= value(design)), "{method}");
        }
        let costs = rrtlnd::simulate(&instance, design, Futures::Of(&instance), &run).unwrap();
        assert_eq!(costs.iter().copied().reduce(f64::max), Some(value(design)));
        let draws = rrtlnd::simulate(&instance, design, Futures::Draws(5), &run);
        assert_eq!(
            draws.is_ok_and(|draws| draws.iter().all(|cost| costs.contains(cost))),
            !instance.scenarios().is_empty()
        );
    });
}

#[test]
fn a_plan_that_does_not_fit_is_told_why() {
    let price = |edges: &[usize]| rrtlnd::price(&example(), &Plan::new(edges.to_vec(), []), &RunOptions::default());
    assert!(price(&[0, 9]).unwrap_err().to_string().contains("there is no edge 9"));
    assert_eq!(price(&[0, 1, 2, 3]).unwrap().reason.unwrap(), "edge 3 closes a cycle");
    assert_eq!(price(&[0, 1]).unwrap().reason.unwrap(), "customer `b` is not connected to the root");
}

#[test]
fn each_better_design_is_reported_and_no_false_figure_verifies() {
    let (mut class, seen) = (Geometric::default(), Arc::new(Mutex::new(Vec::<Solution>::new())));
    class.nodes = 25;
    let (instance, sink) = (class.generate(1).unwrap(), Arc::clone(&seen));
    let progress = ProgressCallback::with_solutions(move |_, design| sink.lock().unwrap().extend(design.cloned()));
    let outcome = try_solve(&instance, |options| options.run.progress = Some(progress)).unwrap();
    let values = seen.lock().unwrap().iter().map(|design| rrtlnd::verify(&instance, design).unwrap()).collect_vec();
    assert!(values.len() > 1 && values.is_sorted_by(|a, b| a > b), "{values:?}");
    assert_eq!(values.last().copied(), outcome.objective);
    let lies: [fn(&mut Solution); 4] = [
        |it| it.first_stage_cost = 0.0,
        |it| it.recovery_cost += 1.0,
        |it| it.recoveries[1].cost += 1.0,
        |it| it.recoveries[0].edges = it.edges.clone(),
    ];
    for lie in lies {
        let mut solution = outcome.solution.clone().unwrap();
        lie(&mut solution);
        assert!(matches!(rrtlnd::verify(&instance, &solution), Err(Error::FalseStatement(_))));
    }
}
