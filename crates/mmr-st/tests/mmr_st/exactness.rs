//! Optima against enumeration, known values and each other.

use itertools::Itertools;
use mmr_st::{Edge, Instance, Method, Options, Outcome, Solution, Status};
use rand::Rng;
use robnet_core::random::seeded;

use crate::{exact_methods, generated, solve_with};

/// `ROBNET_SEEDS` multiplies the number of instances.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("ROBNET_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// A multigraph with loops, ties and now and then an island, in one of several styles of intervals.
fn random_instance(seed: u64, most_nodes: usize, most_edges: usize) -> Instance {
    let mut random = seeded(seed);
    let nodes = random.random_range(most_nodes / 3..=most_nodes).max(1);
    let (scale, shift) =
        [(1.0, 0.0), (1.0, -3.0), (0.1, 0.0), (1e-9, 0.0), (1e11, 0.0), (0.25, 1e12)][random.random_range(0..6)];
    let (style, extra) = (random.random_range(0..6), random.random_range(0..=most_edges - nodes));
    let mut edges = Vec::new();
    for edge in usize::from(seed.is_multiple_of(16)) + 1..nodes + extra {
        let a = if edge < nodes { edge } else { random.random_range(0..nodes) };
        let b = random.random_range(0..if edge < nodes { edge } else { nodes });
        let mut draw = |most: u32| f64::from(random.random_range(0..=most));
        let (lower, width) = match style {
            0 => (1.0, 2.0),
            1 => (draw(2), draw(3)),
            2 => (draw(30), draw(100)),
            3 => (10.0 * draw(2) + draw(5), draw(5)),
            4 => (draw(1000) / 700.0, 3.0 + draw(1000) / 700.0),
            _ => (draw(5), if draw(5) == 0.0 && scale <= 1.0 { 1e12 } else { draw(9) }),
        };
        edges.push((a, b, Edge::new(shift + scale * lower, shift + scale * (lower + width))));
    }
    Instance::with_nodes(0..nodes, edges).unwrap()
}

#[track_caller]
fn assert_proved(outcome: &Outcome<Solution>, optimum: Option<f64>, label: &str) {
    assert_eq!(
        outcome.status,
        if optimum.is_some() { Status::Optimal } else { Status::Infeasible },
        "{label}: {outcome:?}"
    );
    let (found, optimum) = (outcome.objective.unwrap_or(0.0), optimum.unwrap_or(0.0));
    assert!((found - optimum).abs() <= 1e-9 * optimum, "{label}: {found} is not {optimum}");
}

pub const SWITCHES: [fn(&mut Options); 4] = [
    |_| {},
    |options| options.decomposition = false,
    |options| options.reductions = false,
    |options| (options.reductions, options.equal_interval_search) = (false, false),
];

/// Beyond enumeration, the two formulations check each other; they share neither cuts nor reductions here.
#[test]
fn the_default_agrees_with_the_plain_cut_set_model() {
    let random = seeds(150).map(|seed| random_instance(seed, 13, 26));
    let classes = seeds(4).flat_map(|seed| {
        [
            generated!(Yaman {"nodes": 11}, seed),
            generated!(Montemanni {"nodes": 14, "distortion": 0.85}, seed),
            generated!(Hierarchical {"nodes": 12}, seed),
            generated!(Layered {"nodes": 8}, seed),
        ]
    });
    for (at, instance) in random.chain(classes).enumerate() {
        let reference =
            solve_with(&instance, |options| (options.method, options.reductions) = (Method::BranchAndCut, false));
        assert_ne!(reference.status, Status::Feasible, "instance {at}");
        for (switch, configure) in SWITCHES.iter().enumerate() {
            assert_proved(
                &solve_with(&instance, configure),
                reference.objective,
                &format!("instance {at}, switch {switch}"),
            );
        }
    }
}

#[test]
fn reductions_keep_the_optimum_of_large_instances_and_tabu_comes_close() {
    for seed in seeds(3) {
        let instances = [
            generated!(Yaman {"nodes": 50}, seed),
            generated!(Montemanni {"nodes": 60}, seed),
            generated!(Hierarchical {"nodes": 25, "binary_tree": (seed % 2 == 1)}, seed),
        ];
        for instance in instances {
            let optimum = solve_with(&instance, |options| options.reductions = false).objective.unwrap();
            assert_proved(&solve_with(&instance, |_| {}), Some(optimum), &format!("seed {seed}"));
            let tabu = solve_with(&instance, |options| options.method = Method::Tabu).objective.unwrap();
            assert!((1.0 - 1e-9..1.005).contains(&(tabu / optimum)), "seed {seed}: {tabu} against {optimum}");
        }
    }
}

/// In a layered graph the best tree cuts off the last node and middle nodes whose neighbours form a matching, as far as
/// its edges suffice.
#[test]
fn layered_graphs_have_the_optimum_of_their_matching() {
    fn largest_matching(pairs: &[u64], used: u64) -> usize {
        let Some((&first, rest)) = pairs.split_first() else { return 0 };
        let with_first = if first & used == 0 { 1 + largest_matching(rest, used | first) } else { 0 };
        with_first.max(largest_matching(rest, used))
    }
    for (seed, nodes) in seeds(5).cartesian_product([20usize, 30, 50]) {
        let instance = generated!(Layered {"nodes": nodes}, seed);
        let spokes = instance.network().ends().iter().filter(|ends| ends[0] as usize >= nodes / 2).collect_vec();
        let pairs = spokes.chunks(3).map(|spokes| 1 << spokes[0][1] | 1 << spokes[1][1]).collect_vec();
        let parts = 2 + largest_matching(&pairs, 0);
        assert_proved(
            &solve_with(&instance, |_| {}),
            Some((nodes - parts) as f64),
            &format!("seed {seed}, {nodes} nodes"),
        );
    }
}

#[test]
fn every_exact_method_finds_the_known_optima() {
    #[derive(serde::Deserialize)]
    struct Case {
        name: String,
        instance: Instance,
        status: Status,
        objective: Option<f64>,
    }
    let text =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/cases/mmr-st.jsonl")).unwrap();
    assert!(text.lines().count() > 30);
    for (line, method) in text.lines().cartesian_product(exact_methods().collect_vec()) {
        let Case { name, instance, status, objective } = serde_json::from_str(line).unwrap();
        let outcome = solve_with(&instance, |options| options.method = method);
        assert_eq!(outcome.status, status, "{name} by {method}");
        assert!((outcome.objective.unwrap_or(0.0) - objective.unwrap_or(0.0)).abs() < 2e-6, "{name} by {method}");
    }
}

/// A square grid whose intervals reach up to the share `width` to either side of a cost.
fn grid(side: usize, width: f64, unit: f64, seed: u64) -> Instance {
    let mut random = seeded(seed);
    let across = (0..side * side).filter(|node| (node + 1) % side > 0).map(|node| (node, node + 1));
    let edges = across.chain((side..side * side).map(|node| (node - side, node))).map(|(a, b)| {
        let cost = f64::from(random.random_range(20..=200));
        let [lower, upper] =
            [-width, width].map(|reach| unit * (cost * (1.0 + reach * random.random::<f64>())).round());
        (a, b, Edge::new(lower, upper))
    });
    Instance::new(edges.collect_vec()).unwrap()
}

#[test]
fn the_parts_of_a_grid_keep_its_optimum() {
    for (seed, width) in seeds(8).cartesian_product([0.3, 1.0, 2.0]) {
        let instance = grid(8, width, [1.0, 0.1, 1e-9, 1e12][seed as usize % 4], seed);
        let optimum = solve_with(&instance, |options| options.decomposition = false).objective;
        assert_proved(&solve_with(&instance, |_| {}), optimum, &format!("seed {seed}, width {width}"));
    }
}

#[test]
fn large_grids_are_proved() {
    for (side, width, unit) in [(30, 0.6, 1.0), (60, 0.3, 0.1)] {
        assert_eq!(solve_with(&grid(side, width, unit, 0), |_| {}).status, Status::Optimal);
    }
}
