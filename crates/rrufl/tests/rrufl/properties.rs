//! Verdicts, prices and starts against enumeration.

use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use itertools::Itertools;
use robnet_trials::encloses;
use rrufl::generate::Disaster;
use rrufl::petgraph::stable_graph::StableDiGraph;
use rrufl::{
    Customer, Error, Facility, Futures, Instance, Link, Method, Plan, ProgressCallback, RunOptions, Sense, Solution,
    SolveMethod, Status,
};
use serde_json::json;

use crate::brute_force::Tiny;
use crate::{figure, solve_with};

#[test]
fn every_method_is_true_to_enumeration() {
    robnet_trials::run(500, |dice, tally| {
        let tiny = Tiny::draw(dice);
        let (instance, optimum) = (tiny.instance(), tiny.plans().into_iter().map(|plan| plan.2).reduce(f64::min));
        let json = serde_json::to_string(&instance).unwrap();
        assert_eq!(serde_json::from_str::<Instance>(&json).unwrap(), instance);
        let with_cbc = dice.one_in(6);
        let uses_cbc = |method: Method| {
            method == Method::Compact || (instance.scenarios().is_empty() && method.name().starts_with("benders"))
        };
        let methods =
            Method::ALL.iter().copied().filter(|&method| !uses_cbc(method) || (with_cbc && method == Method::Compact));
        for (method, reductions) in methods.map(|method| (method, true)).chain([(Method::default(), false)]) {
            let outcome = solve_with(&instance, |options| (options.method, options.reductions) = (method, reductions));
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
        let (tiny, run) = (Tiny::draw(dice), RunOptions::default());
        let (instance, plans) = (tiny.instance(), tiny.plans());
        let Some((sites, links, value)) = plans.get(dice.below(plans.len())).cloned() else { return };
        let best_for_sites = plans.iter().filter(|plan| plan.0 == sites).map(|plan| plan.2).fold(value, f64::min);
        let price = |plan: &Plan| rrufl::price(&instance, plan, &run).unwrap();
        assert_relative_eq!(
            price(&Plan::new(sites.clone())).objective.unwrap(),
            best_for_sites,
            max_relative = 2e-9,
            epsilon = 0.0
        );
        let plan = Plan::new(sites).with_links(links);
        let priced = price(&plan);
        assert_relative_eq!(priced.objective.unwrap(), value, max_relative = 2e-9, epsilon = 0.0);
        for method in [Method::default(), Method::Benders, Method::Rounding] {
            let outcome = solve_with(&instance, |options| {
                (options.method, options.start, options.run.gap) = (method, Some(plan.clone()), 0.9)
            });
            assert!(outcome.objective.unwrap() <= priced.objective.unwrap(), "{method}");
        }
        let simulate = |futures| rrufl::simulate(&instance, priced.solution.as_ref().unwrap(), futures, &run);
        if instance.scenarios().is_empty() {
            return assert!(simulate(Futures::Draws(5)).is_err());
        }
        let costs = simulate(Futures::Of(&instance)).unwrap();
        assert_eq!(costs.iter().copied().reduce(f64::max), priced.objective);
        assert!(simulate(Futures::Draws(5)).unwrap().iter().all(|cost| costs.contains(cost)));
    });
}

#[test]
fn a_plan_that_does_not_fit_is_told_why() {
    let price = |instance: &Instance, plan| rrufl::price(instance, &plan, &RunOptions::default());
    assert!(price(&figure(), Plan::new(["Z"])).unwrap_err().to_string().contains("`Z`"));
    let priced = price(&figure().with_required_sites(["A"]).unwrap(), Plan::new(["B"])).unwrap();
    assert_eq!(
        (priced.status, priced.reason.unwrap().as_str()),
        (Status::Infeasible, "the required site `A` is not open")
    );
}

#[test]
fn each_better_plan_is_reported_and_no_false_cost_verifies() {
    let (mut class, seen) = (Disaster::default(), Arc::new(Mutex::new(Vec::<Solution>::new())));
    (class.cities, class.scenarios) = (40, 8);
    let (instance, sink) = (class.generate(1).unwrap(), Arc::clone(&seen));
    let progress = ProgressCallback::with_solutions(move |_, plan| sink.lock().unwrap().extend(plan.cloned()));
    let outcome = solve_with(&instance, |options| options.run.progress = Some(progress));
    let values = seen.lock().unwrap().iter().map(|plan| rrufl::verify(&instance, plan).unwrap()).collect_vec();
    assert!(values.len() > 1 && values.is_sorted_by(|a, b| a > b), "{values:?}");
    assert_eq!(values.last().copied(), outcome.objective);
    let lies: [fn(&mut Solution); 3] =
        [|it| it.first_stage_cost += 1.0, |it| it.recovery_cost = 0.0, |it| it.recoveries[1].cost += 1.0];
    for lie in lies {
        let mut solution = outcome.solution.clone().unwrap();
        lie(&mut solution);
        assert!(matches!(rrufl::verify(&instance, &solution), Err(Error::FalseStatement(_))));
    }
}

#[test]
fn coordinates_stand_in_for_links() {
    let mut file = json!({"site_limit": 1,
    "facilities": [{"id": "west", "opening_cost": 0, "x": 0, "y": 0}, {"id": "east", "opening_cost": 0, "x": 3, "y": 4}],
    "customers": [{"id": 1, "x": 0, "y": 0, "demand": 2}, {"id": 2, "x": 3, "y": 4, "demand": 3}]});
    let instance: Instance = serde_json::from_value(file.clone()).unwrap();
    assert_eq!(solve_with(&instance, |_| ()).objective, Some(10.0));
    assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
    file["customers"][1] = json!({"id": 2});
    assert!(serde_json::from_value::<Instance>(file).unwrap_err().to_string().contains("`2` needs `x` and `y`"));
}

#[test]
fn a_stable_graph_gets_its_own_indices_back() {
    let mut graph = StableDiGraph::<(), f64>::from_edges([(1, 0, 1.0), (1, 2, 5.0), (1, 3, 2.0)]);
    graph.remove_node(0.into());
    let site = |node: rrufl::petgraph::graph::NodeIndex, _: &()| (node.index() > 1).then(|| Facility::new(1.0));
    let customer = |node: rrufl::petgraph::graph::NodeIndex, _: &()| (node.index() == 1).then(Customer::default);
    let instance = Instance::from_petgraph(&graph, site, customer, |_, &cost| Link::new(cost)).unwrap();
    let solution = solve_with(&instance, |_| ()).solution.unwrap();
    assert_eq!(
        (solution.node_indices::<u32>(&instance), solution.edge_indices::<u32>(&instance)),
        (vec![3.into()], vec![2.into()])
    );
}
