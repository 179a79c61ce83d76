use approx::relative_eq;
use pcstt::generate::{Geometric, Unstructured};
use pcstt::{Instance, Method, Status, Variant};

use crate::brute_force::{optimum, tiny_instance};
use crate::{exact_methods, solve_with};

fn agree(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| relative_eq!(a, b, max_relative = 1e-9, epsilon = 1e-15))
}

#[test]
fn every_exact_method_matches_brute_force_with_and_without_reductions() {
    for seed in 0..600 {
        let instance = tiny_instance(seed);
        let expected = optimum(&instance);
        for (method, reductions) in itertools::iproduct!(exact_methods(&instance), [true, false]) {
            let outcome = solve_with(&instance, |options| (options.method, options.reductions) = (method, reductions));
            let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
            assert!(
                outcome.status == status && agree(outcome.objective, expected),
                "seed {seed}, {method}, reductions {reductions}: {outcome:?}, not {expected:?}"
            );
        }
    }
}

#[test]
fn the_heuristic_encloses_the_optimum() {
    for seed in 0..2000 {
        let instance = tiny_instance(seed);
        let outcome = solve_with(&instance, |options| options.method = Method::Heuristic);
        match optimum(&instance) {
            Some(best) => assert!(outcome.bound.unwrap() <= best || agree(outcome.bound, Some(best)), "seed {seed}"),
            None => assert!(matches!(outcome.status, Status::Infeasible | Status::Unknown), "seed {seed}"),
        }
    }
}

/// Too large for brute force, and large enough for boxes to inherit from one another.
fn medium_instance(seed: u64) -> Instance {
    instance_of_size(40, seed)
}

fn instance_of_size(nodes: usize, seed: u64) -> Instance {
    let nominal = if seed.is_multiple_of(2) {
        let mut class = Geometric::default();
        (class.nodes, class.customer_share) = (nodes, 0.4);
        class.generate(seed)
    } else {
        let mut class = Unstructured::default();
        (class.nodes, class.edges, class.customers, class.max_prize) = (nodes, 5 * nodes / 2, 3 * nodes / 8, 20);
        class.generate(seed)
    };
    let share = [0.05, 0.5, 1.0][seed as usize % 3];
    let variant = if seed.is_multiple_of(5) { Variant::NetWorth } else { Variant::GoemansWilliamson };
    (nominal.unwrap().with_cost_deviation(share).unwrap().with_prize_deviation(share).unwrap())
        .with_budgets((seed % 7) as f64, (seed % 11) as f64 / 2.0)
        .unwrap()
        .with_variant(variant)
        .unwrap()
}

#[test]
fn boxes_threads_and_plain_enumeration_agree() {
    for seed in 0..100 {
        let instance = medium_instance(seed);
        let plain =
            solve_with(&instance, |options| (options.method, options.reductions) = (Method::Enumeration, false));
        for threads in [1, 3] {
            let outcome = solve_with(&instance, |options| options.run.threads = threads);
            assert!(outcome.status == Status::Optimal && agree(outcome.objective, plain.objective), "seed {seed}");
        }
    }
}

#[cfg(feature = "lp")]
#[test]
fn limits_by_boxes_and_by_one_model_agree() {
    for seed in 0..30 {
        let free = instance_of_size(18, seed).with_variant(Variant::GoemansWilliamson).unwrap();
        let tree = solve_with(&free, |_| {}).solution.unwrap();
        for variant in [
            Variant::CostLimit(0.6 * tree.worst_case_cost),
            Variant::LostPrizeLimit(0.8 * tree.worst_case_lost_prize.unwrap()),
        ] {
            let instance = free.clone().with_variant(variant).unwrap();
            let plain =
                solve_with(&instance, |options| (options.method, options.reductions) = (Method::Compact, false));
            // With no nodes before a stall, boxes and the model take turns from the start.
            let stall_nodes = if seed % 3 == 0 { 0 } else { 5000 };
            let outcome = solve_with(&instance, |options| {
                (options.run.threads, options.stall_nodes) = (1 + seed as usize % 2, stall_nodes);
            });
            assert!(
                outcome.status == plain.status && agree(outcome.objective, plain.objective),
                "seed {seed}, {variant:?}"
            );
        }
    }
}

#[cfg(feature = "lp")]
#[test]
fn handing_over_to_branch_and_cut_keeps_the_optimum() {
    let mut hand_overs = 0.0;
    for seed in 0..30 {
        let instance = medium_instance(seed).with_budgets(0.0, 0.0).unwrap();
        let early = solve_with(&instance, |options| (options.stall_nodes, options.reductions) = (0, false));
        hand_overs += early.statistics.get("hand_overs").unwrap_or(0.0);
        assert!(
            early.status == Status::Optimal && agree(early.objective, solve_with(&instance, |_| {}).objective),
            "seed {seed}"
        );
    }
    assert!(hand_overs >= 3.0);
}

#[test]
fn series_parallel_graphs_are_solved_and_others_refused() {
    let ladder = |rungs: u32| {
        (0..2 * rungs - 2).map(|node| (node, node + 2)).chain((0..rungs).map(|rung| (2 * rung, 2 * rung + 1)))
    };
    let build = |pairs: Vec<(u32, u32)>| {
        let nodes =
            (0..60).map(|node| (node, pcstt::Node::new(f64::from(node * 7 % 11)).with_deviation(f64::from(node % 4))));
        let edges = pairs
            .into_iter()
            .map(|(a, b)| (a, b, pcstt::Edge::new(f64::from((a * 5 + b) % 9)).with_deviation(f64::from(b % 5))));
        Instance::new(nodes, edges).unwrap().with_budgets(3.0, 2.5).unwrap()
    };
    let instance = build(ladder(30).collect());
    let outcome = solve_with(&instance, |options| options.method = Method::TreewidthTwo);
    assert!(outcome.status == Status::Optimal && agree(outcome.objective, solve_with(&instance, |_| {}).objective));
    assert!(!exact_methods(&build(ladder(30).chain([(0, 3), (1, 2)]).collect())).contains(&Method::TreewidthTwo));
}

#[test]
fn one_thread_and_one_seed_give_one_answer() {
    let instance = medium_instance(13);
    let [first, second] = [(); 2].map(|()| solve_with(&instance, |options| options.run.seed = 5));
    assert_eq!(first.solution, second.solution);
    assert!(first.statistics.iter().eq(second.statistics.iter()));
}

/// Observation 1 of the thesis: with no or all prizes deviating, the two objectives differ by a constant.
#[test]
fn net_worth_mirrors_the_goemans_williamson_form() {
    for seed in 0..20 {
        let low =
            medium_instance(seed).with_variant(Variant::GoemansWilliamson).unwrap().with_prize_deviation(1.0).unwrap();
        let mut json = serde_json::to_value(&low).unwrap();
        for node in json["nodes"].as_array_mut().unwrap() {
            node["prize"] = (2.0 * node["prize"].as_f64().unwrap_or(0.0)).into();
        }
        let high = serde_json::from_value::<Instance>(json).unwrap().with_variant(Variant::NetWorth).unwrap();
        let prizes: f64 = low.network().nodes().iter().map(|node| node.data.prize).sum();
        let best = |instance: &Instance, nodes| {
            solve_with(&instance.clone().with_budgets(3.0, nodes).unwrap(), |_| {}).objective
        };
        assert!(agree(best(&high, 0.0).map(|value| value + 2.0 * prizes), best(&low, 1e3)), "seed {seed}");
        assert!(agree(best(&high, 1e3).map(|value| value + prizes), best(&low, 0.0)), "seed {seed}");
    }
}
