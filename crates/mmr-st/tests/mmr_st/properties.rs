//! Verdicts, prices and starts against enumeration.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use mmr_st::{Edge, Futures, Instance, Method, Plan, ProgressCallback, RunOptions, Sense, Solution, SolveMethod};
use robnet_core::graph::UnionFind;
use robnet_trials::{Dice, Twist, encloses};

use crate::exactness::SWITCHES;
use crate::{generated, solve_with};

fn instance(dice: &mut Dice) -> Instance {
    let (mut nodes, extra) = (dice.within(1..=6), dice.below(6));
    let (is_equal, shift) = (dice.one_in(6), -dice.cost(9) * dice.pick(&[0.0, 1.0]));
    let mut edges = Vec::new();
    for [a, b] in dice.graph(nodes, extra) {
        let (lower, width) = if is_equal { (1.0, 2.0) } else { (shift + dice.cost(9), dice.cost(12)) };
        edges.push((a, b, Edge::new(lower, lower + width)));
    }
    let [a, b] = [dice.below(nodes), dice.below(nodes)];
    match dice.twist {
        Twist::TooDear(huge) => edges.push((a, b, Edge::new(huge, 2.0 * huge))),
        Twist::LooseBound(huge) => edges.push((a, b, Edge::new(dice.cost(9), huge))),
        Twist::HugePart(huge) => {
            edges.extend([(a, nodes, Edge::new(huge, huge + 3.0)), (b, nodes, Edge::new(huge + 1.0, huge + 2.0))]);
            nodes += 1;
        }
        _ => {}
    }
    let (required, excluded) = (dice.few(edges.len()), dice.few(edges.len()));
    let instance = Instance::with_nodes(0..nodes, edges).unwrap();
    instance.with_required_edges(required).unwrap().with_excluded_edges(excluded).unwrap()
}

/// Every tree, with the most that any other tree can gain on it.
fn regrets(instance: &Instance) -> Vec<(Vec<usize>, f64)> {
    let (network, intervals) = (instance.network(), instance.network().edges());
    let is_tree = |edges: &Vec<usize>| {
        let mut components = UnionFind::new(network.nodes().len());
        edges.iter().map(|&edge| network.ends()[edge]).all(|[a, b]| components.union(a as usize, b as usize))
            && instance.required_edges().iter().all(|edge| edges.contains(edge))
            && !instance.excluded_edges().iter().any(|edge| edges.contains(edge))
    };
    let trees = (0..intervals.len()).combinations(network.nodes().len() - 1).filter(is_tree).collect_vec();
    let gain = |own: &Vec<usize>, other: &Vec<usize>| {
        let paid = own.iter().filter(|edge| !other.contains(edge)).map(|&edge| intervals[edge].upper);
        let missed = other.iter().filter(|edge| !own.contains(edge)).map(|&edge| -intervals[edge].lower);
        robnet_core::tolerance::Sum::of(paid.chain(missed))
    };
    trees.iter().map(|own| (own.clone(), trees.iter().map(|other| gain(own, other)).fold(0.0, f64::max))).collect()
}

#[test]
fn every_method_is_true_to_enumeration() {
    robnet_trials::run(400, |dice, tally| {
        let instance = instance(dice);
        let json = serde_json::to_string(&instance).unwrap();
        assert_eq!(serde_json::from_str::<Instance>(&json).unwrap(), instance);
        let optimum = regrets(&instance).into_iter().map(|(_, regret)| regret).reduce(f64::min);
        let cbc_switch = dice.below(12);
        for (&method, (switch, configure)) in Method::ALL.iter().cartesian_product(SWITCHES.iter().enumerate()) {
            if (method != Method::Polymatroid && switch == 3) || (method == Method::Milp && switch != cbc_switch) {
                continue;
            }
            let outcome = solve_with(&instance, |options| {
                configure(options);
                (options.method, options.tabu_patience) = (method, 30);
            });
            let label = format!("{method}, switch {switch}, {json}");
            if method.is_exact() {
                tally.judge(&outcome, optimum, Sense::Minimise, label);
            } else {
                encloses(&outcome, optimum, Sense::Minimise, &label);
                let is_within_twice = outcome.objective <= optimum.map(|optimum| 2.000_001 * optimum);
                assert!(method == Method::Upper || is_within_twice, "{label}");
            }
        }
    });
}

#[test]
fn a_plan_is_priced_never_lost_and_never_exceeded_by_a_draw() {
    robnet_trials::run(300, |dice, _| {
        let (instance, run) = (instance(dice), RunOptions::default());
        let trees = regrets(&instance);
        let Some((edges, regret)) = trees.get(dice.below(trees.len())).cloned() else { return };
        let priced = mmr_st::price(&instance, &Plan::new(edges.clone()), &run).unwrap();
        approx::assert_relative_eq!(priced.objective.unwrap(), regret, max_relative = 1e-9, epsilon = 0.0);
        for &method in Method::ALL {
            let outcome = solve_with(&instance, |options| {
                (options.method, options.start, options.run.gap) = (method, Some(Plan::new(edges.clone())), 0.9);
            });
            assert!(outcome.objective <= priced.objective, "{method}");
        }
        if let Ok(regrets) = mmr_st::simulate(&instance, &priced.solution.unwrap(), Futures::Draws(9), &run) {
            assert!(regrets.iter().all(|drawn| (0.0..=regret * (1.0 + 1e-9)).contains(drawn)));
        }
    });
}

#[test]
fn each_better_tree_is_reported_and_no_false_figure_verifies() {
    let (instance, seen) = (generated!(Hierarchical {}, 1), Arc::new(Mutex::new(Vec::<Solution>::new())));
    let sink = Arc::clone(&seen);
    let progress = ProgressCallback::with_solutions(move |_, tree| sink.lock().unwrap().extend(tree.cloned()));
    let outcome = solve_with(&instance, |options| options.run.progress = Some(progress));
    let regrets = seen.lock().unwrap().iter().map(|tree| mmr_st::verify(&instance, tree).unwrap()).collect_vec();
    assert!(regrets.len() > 1 && regrets.is_sorted_by(|a, b| a > b), "{regrets:?}");
    assert_eq!(regrets.last().copied(), outcome.objective);

    let lies: [fn(&mut Solution); 3] =
        [|it| it.worst_case_cost = 0.0, |it| it.adversary_cost += 1.0, |it| it.adversary_edges = it.edges.clone()];
    for lie in lies {
        let mut solution = outcome.solution.clone().unwrap();
        lie(&mut solution);
        assert!(matches!(mmr_st::verify(&instance, &solution), Err(mmr_st::Error::FalseStatement(_))));
    }
}
