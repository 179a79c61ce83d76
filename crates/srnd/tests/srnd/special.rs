use itertools::Itertools;
use rand::Rng;
use rand::seq::SliceRandom;
use robnet_core::random::seeded;
use srnd::generate::Hypercube;
use srnd::{Error, Instance, Method, Status};

use crate::{brute_force, by_method, same};

fn optimum(instance: &Instance, method: Method) -> f64 {
    let outcome = by_method(instance, method).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
    outcome.objective.unwrap()
}

/// A hypercube with its nodes renamed and its edges shuffled.
fn cube(dimension: usize, amount: f64) -> Instance {
    let mut class = Hypercube::default();
    (class.dimension, class.amount) = (dimension, amount);
    let plain = class.generate(0).unwrap();
    let (count, name) = (1 << dimension, |node: u32| format!("n{}", plain.network().id(node as usize)));
    let mut edges = plain.network().ends().iter().map(|&[a, b]| (name(a), name(b), 1.0)).collect_vec();
    edges.shuffle(&mut seeded(1));
    let pair = |corner| [(format!("n{corner}"), amount), (format!("n{}", count - 1 - corner), -amount)];
    Instance::new(edges).unwrap().with_scenarios((0..count / 2).map(pair)).unwrap()
}

#[test]
fn hypercubes_have_their_known_optima() {
    for (dimension, expected) in (1..).zip([1.0, 3.0, 7.0, 14.0, 30.0, 59.0, 119.0, 240.0]) {
        assert_eq!(optimum(&cube(dimension, 1.0), Method::Hypercube), expected);
    }
    for (dimension, amount) in (1..=4).cartesian_product([1.0, 2.0, 2.5, 4.0, 5.0]) {
        for instance in [cube(dimension, amount), cube(dimension, amount).with_integral(false)] {
            let [closed, searched] = [Method::Hypercube, Method::CutSet].map(|method| optimum(&instance, method));
            assert!(same(closed, searched), "dimension {dimension}, amount {amount}: {closed}, {searched}");
        }
    }
    assert_eq!(optimum(&cube(6, 7.0), Method::Hypercube), 224.0);
    assert!(matches!(by_method(&cube(9, 1.0), Method::Hypercube), Err(Error::MethodDoesNotFit { .. })));
}

#[test]
fn network_synthesis_matches_the_search() {
    for seed in 0..60 {
        let mut random = seeded(seed);
        let count = random.random_range(2..7);
        let mut pairs = (0..count).tuple_combinations().collect_vec();
        let graph = Instance::new(pairs.iter().map(|&(a, b)| (a, b, 1.5))).unwrap().with_integral(seed % 2 == 0);
        pairs.retain(|_| random.random_bool(0.5));
        let scenario = |(a, b): (usize, usize)| {
            let amount = f64::from(random.random_range(0..5)) * if seed % 2 == 0 { 2.0 } else { 0.7 };
            [(a, amount), (b, -amount)]
        };
        let instance = graph.with_scenarios(pairs.into_iter().map(scenario)).unwrap();
        assert!(same(optimum(&instance, Method::GomoryHu), optimum(&instance, Method::CutSet)), "seed {seed}");
    }
}

#[test]
fn special_methods_are_right_or_refuse() {
    let mut flows = 0;
    for seed in (0..3000).step_by(6) {
        let instance = brute_force::tiny(seed);
        for method in [Method::MinCostFlow, Method::GomoryHu, Method::Hypercube] {
            match by_method(&instance, method) {
                Err(error) => assert!(matches!(error, Error::MethodDoesNotFit { .. }), "{error}"),
                Ok(outcome) => {
                    flows += u32::from(method == Method::MinCostFlow);
                    let [found, expected] = [outcome.bound, brute_force::optimum(&instance)].map(|v| v.unwrap_or(-1.0));
                    assert!(same(found, expected) && outcome.status != Status::Feasible, "seed {seed} by {method}");
                }
            }
        }
    }
    assert!(flows > 100);
}
