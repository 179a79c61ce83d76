use approx::assert_relative_eq;
use itertools::{Itertools, iproduct};
use rand::Rng;
use robnet_core::random::seeded;
use serde_json::Value;
use two_adapt::generate::{Complete, Grid};
use two_adapt::{Element, Family, Graph, Instance, Method, Nominal, Solution, Status};

use crate::{SOLVERS, solve_with};

const EXACT: [Method; 3] = [Method::BranchAndBound, Method::Vertices, Method::Enumerate];

#[test]
fn every_exact_method_finds_the_known_optima() {
    for line in include_str!("../../../../fixtures/cases/two-adapt.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let (name, instance) = (&case["name"], serde_json::from_value(case["instance"].clone()).unwrap());
        let by_method = EXACT.map(|method| solve_with(&instance, |options| options.method = method));
        let by_solver = SOLVERS.map(|solver| solve_with(&instance, |options| options.coordination = Some(solver)));
        for outcome in by_method.into_iter().chain(by_solver).flatten() {
            assert_eq!(outcome.status.to_string(), case["status"], "{name}");
            assert!(
                (outcome.objective.unwrap_or(0.0) - case["objective"].as_f64().unwrap_or(0.0)).abs() < 2e-6,
                "{name}"
            );
        }
    }
}

fn tiny(seed: u64, scale: f64) -> Instance {
    let (mut random, family) = (seeded(seed), seed % 7);
    let mut draw = |below: u32| random.random_range(0..below);
    let (count, least) = if family < 3 { (draw(6), -3.0) } else { (4 + draw(5), if family < 5 { 0.0 } else { -1.0 }) };
    let edge = |at| {
        let mut element = Element::new(scale * (least + f64::from(draw(7)))).with_deviation(scale * f64::from(draw(9)));
        (element.weight, element.cost) = (draw(4).into(), if family == 2 { -element.cost } else { element.cost });
        let ends = if at == 0 { [0, 3] } else { [draw(4), draw(4)] };
        match family {
            4 if seed.is_multiple_of(2) => (ends[0].min(ends[1]), ends[0].max(ends[1]), element),
            6 => (ends[0] % 2, 2 + ends[1] % 2, element),
            _ => (ends[0], ends[1], element),
        }
    };
    let edges = (0..count).map(edge).collect_vec();
    let (items, graph) = (edges.iter().map(|edge| edge.2), Graph::undirected(edges.clone()).unwrap());
    let nominal = match family {
        0 => Nominal::unconstrained(items),
        1 => Nominal::selection(items, draw(4) as usize),
        2 => Nominal::knapsack(items, draw(7).into()),
        3 => Nominal::shortest_path(graph, 0, if draw(20) == 0 { 0 } else { 3 }),
        4 => Nominal::shortest_path(Graph::directed(edges.clone()).unwrap(), 0, 3),
        5 => Nominal::spanning_tree(graph),
        _ => Nominal::assignment(graph),
    };
    Instance::new(nominal.unwrap()).unwrap().with_budget(f64::from(draw(7)) / 2.0).unwrap()
}

/// The dual of the adversary's LP, by ternary search on the weight of the first plan.
fn worst_cost(instance: &Instance, [first, second]: [&Vec<usize>; 2]) -> f64 {
    let weighted = |weight: f64| {
        let share = |at| weight * f64::from(first.contains(&at)) + (1.0 - weight) * f64::from(second.contains(&at));
        let terms = instance
            .nominal()
            .elements()
            .iter()
            .enumerate()
            .map(|(at, one)| [one.cost, one.deviation].map(|x| x * share(at)));
        let falling = terms.sorted_by(|a, b| b[1].total_cmp(&a[1])).zip(0..);
        falling
            .map(|([cost, rise], rank)| cost + rise * (instance.budget() - f64::from(rank)).clamp(0.0, 1.0))
            .sum::<f64>()
    };
    let narrow = |[low, high]: [f64; 2], _| {
        let [a, b] = [0.49, 0.51].map(|share| low + share * (high - low));
        if weighted(a) < weighted(b) { [low, b] } else { [a, high] }
    };
    weighted((0..40).fold([0.0, 1.0], narrow)[0])
}

#[test]
fn optima_match_brute_force_with_every_solver() {
    for seed in 0..280 {
        let (plain, scale) = (tiny(seed, 1.0), [1.0, 0.1, 1e-9, 1e12, 7.0 / 3.0][seed as usize % 5]);
        let (instance, nominal) = (tiny(seed, scale), plain.nominal());
        let plans =
            (0..nominal.elements().len()).powerset().filter(|plan| nominal.set().check(plan).is_ok()).collect_vec();
        let costs = plans.iter().combinations_with_replacement(2).map(|pair| worst_cost(&plain, [pair[0], pair[1]]));
        let unit = if nominal.family() == Family::Knapsack { -scale } else { scale };
        let Some(least) = costs.reduce(f64::min) else {
            assert_eq!(solve_with(&instance, |_| ()).unwrap().status, Status::Infeasible, "seed {seed}");
            continue;
        };
        let settings = iproduct!([Method::BranchAndBound], SOLVERS.map(Some), [true, false]);
        for setting in settings.chain([(Method::Vertices, None, false), (Method::Enumerate, None, true)]) {
            let Some(outcome) = solve_with(&instance, |o| (o.method, o.coordination, o.reductions) = setting) else {
                continue;
            };
            assert_eq!(outcome.status, Status::Optimal, "seed {seed}, {setting:?}");
            assert!((outcome.objective.unwrap() / unit - least).abs() < 1e-7, "seed {seed}, {setting:?}");
            check_scenario(&instance, &outcome.solution.unwrap(), least, unit.abs());
        }
        let rough = solve_with(&instance, |options| options.method = Method::Approximate).unwrap();
        let [cost, bound] = [rough.objective, rough.bound].map(|value| value.unwrap() / unit);
        let has_gains = nominal.costs().iter().any(|&cost| cost < 0.0);
        assert!(bound <= least + 1e-7 && (has_gains || cost <= 2.0 * least + 1e-7), "seed {seed}");
        let single = two_adapt::single_plan(&instance, &Default::default()).unwrap().objective.unwrap() / unit;
        let best_single = plans.iter().map(|plan| worst_cost(&plain, [plan; 2])).fold(f64::INFINITY, f64::min);
        assert!((single - best_single).abs() < 1e-7, "seed {seed}");
    }
}

/// The scenario is within the budget, and holds both plans to the optimum.
fn check_scenario(instance: &Instance, solution: &Solution, least: f64, scale: f64) {
    let (mut costs, deviations) = (instance.nominal().costs(), instance.nominal().deviations());
    let shares = solution.scenario.iter().map(|raised| raised.increase / deviations[raised.index]).collect_vec();
    assert!(
        shares.iter().all(|&share| share <= 1.0 + 1e-12) && shares.iter().sum::<f64>() <= instance.budget() + 1e-12
    );
    solution.scenario.iter().for_each(|raised| costs[raised.index] += raised.increase);
    assert!(solution.plans.iter().all(|plan| plan.iter().map(|&at| costs[at]).sum::<f64>() / scale >= least - 1e-7));
}

#[test]
fn the_solvers_agree_on_larger_instances() {
    for seed in 0..10 {
        let (mut complete, mut grid) = (Complete::default(), Grid::default());
        (complete.nodes, complete.levels, complete.budget) = (8, [3, 1000][seed as usize % 2], 3.0);
        (grid.side, grid.directed) = (4, seed % 2 == 0);
        let trees = complete.generate(seed).unwrap();
        let selections = Instance::new(Nominal::selection(trees.nominal().elements().to_vec(), 9).unwrap()).unwrap();
        for instance in [trees, selections.with_budget(2.5).unwrap(), grid.generate(seed).unwrap()] {
            let listed = solve_with(&instance, |options| options.method = Method::Vertices).unwrap().objective.unwrap();
            for outcome in
                SOLVERS.into_iter().filter_map(|solver| solve_with(&instance, |o| o.coordination = Some(solver)))
            {
                assert_eq!(outcome.status, Status::Optimal);
                assert_relative_eq!(outcome.objective.unwrap(), listed, max_relative = 1e-9);
            }
        }
    }
}
