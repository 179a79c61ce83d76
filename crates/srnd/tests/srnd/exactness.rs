use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Model, Row, Settings};
use robnet_core::{Monitor, random};
use srnd::generate::{Distribution, Hose, Jmp};
use srnd::{Error, Instance, Solution, Status, Uncertainty};

use crate::{brute_force, same, solve_with};

pub const EXACT: [&str; 6] = [
    "{}",
    r#"{"reductions": false, "blocks": false, "local_search": false}"#,
    r#"{"reductions": false, "nested_cuts": true, "k_opt": 2, "min_cut_partition": true, "mip_separation": true}"#,
    r#"{"tabu_search": false, "scenario_pool": false, "in_out": false, "level_sets": false, "three_partition": false,
        "zero_half": false, "k_partition": false, "lifting": false, "gomory": false, "local_search": false}"#,
    r#"{"method": "cut-set-classic"}"#,
    r#"{"method": "flow", "reductions": false}"#,
];

fn assert_optimum(instance: &Instance, settings: &[&str], expected: Option<f64>, seed: u64) {
    for options in settings {
        let outcome = match solve_with(instance, options) {
            Err(Error::MethodDoesNotFit { .. }) if options.contains("classic") => continue,
            outcome => outcome.unwrap_or_else(|error| panic!("seed {seed}, {options}: {error}")),
        };
        let agrees = match expected {
            Some(optimum) => outcome.status == Status::Optimal && same(outcome.objective.unwrap(), optimum),
            None => outcome.status == Status::Infeasible,
        };
        assert!(agrees, "seed {seed}, {options}: {outcome:?}, not {expected:?}");
    }
}

/// The optimum of the model with every cut written out.
fn by_all_cuts(instance: &Instance) -> Option<f64> {
    let mut model = Model::new();
    let vars = instance.network().edges().iter().map(|edge| model.continuous(edge.cost, 0.0, 1e3)).collect_vec();
    vars.iter().for_each(|&var| model.set_integer(var, instance.is_integral()));
    for (edges, need) in brute_force::cuts(instance).into_iter().filter(|cut| cut.1 > 1e-9) {
        model.add_lazy_row(Row::at_least(edges.iter().map(|&edge| (vars[edge], 1.0)), need));
    }
    model.solve(&Settings::default(), &Monitor::unlimited()).unwrap().objective
}

#[test]
fn integer_optima_match_enumeration() {
    for seed in 0..600 {
        let instance = brute_force::tiny(seed);
        assert_optimum(&instance, &EXACT, brute_force::optimum(&instance), seed);
    }
}

#[test]
fn continuous_optima_match_the_full_model_at_every_scale() {
    for seed in 1000..1300 {
        let instance = brute_force::tiny(seed).with_integral(false);
        let optimum = by_all_cuts(&instance);
        assert_optimum(&instance, &EXACT, optimum, seed);
        for scale in [1e-10, 3e11] {
            assert_optimum(&scaled(&instance, scale), &EXACT[..2], optimum.map(|optimum| optimum * scale), seed);
        }
    }
}

#[test]
fn huge_even_balances_cost_what_real_capacities_do() {
    // The vertices of such small polyhedra have denominators that divide the scale.
    let scale = 720.0 * 1e8;
    for seed in (2000..2200).filter(|seed| seed % 3 < 2) {
        let instance = brute_force::tiny(seed);
        let optimum = by_all_cuts(&instance.clone().with_integral(false));
        assert_optimum(&scaled(&instance, scale), &EXACT[..2], optimum.map(|optimum| optimum * scale), seed);
    }
}

fn scaled(instance: &Instance, scale: f64) -> Instance {
    let nodes = instance.network().nodes().iter().map(|node| node.data).enumerate();
    let hose =
        || instance.clone().with_bounds(nodes.map(|(id, n)| (id, n.lower.unwrap() * scale, n.upper.unwrap() * scale)));
    match instance.uncertainty() {
        Uncertainty::Scenarios(list) => {
            instance.clone().with_scenarios(list.iter().map(|b| b.iter().map(|balance| balance * scale).enumerate()))
        }
        Uncertainty::Polytope(rows) => hose()
            .unwrap()
            .with_constraints(rows.iter().map(|r| (r.coefficients.clone(), r.lower * scale, r.upper * scale))),
        _ => hose(),
    }
    .unwrap()
}

#[test]
fn the_strong_cuts_keep_the_optimum_of_larger_instances() {
    let mut used = [0.0; 6];
    for seed in 0..60 {
        let mut lists = Jmp::default();
        (lists.nodes, lists.scenarios, lists.max_balance) = (10, 2 + seed as usize % 5, 1 + seed as usize / 50);
        let mut instance = lists.generate(seed).unwrap();
        if seed % 4 == 0 {
            let mut hose = Hose::default();
            hose.distribution = if seed % 8 == 0 { Distribution::Geometric } else { Distribution::ZeroOne };
            instance = hose.generate_on(instance, seed).unwrap();
        }
        // Without good designs at hand, a wrong cut shows.
        let options = r#"{"local_search": false, "min_cut_partition": true}"#;
        assert_optimum(&instance, &["{}", options], by_all_cuts(&instance), seed);
        let statistics = solve_with(&instance, options).unwrap().statistics;
        let names =
            ["three_partition", "min_cut_partition", "k_partition", "lifting", "shifted_partition", "zero_half"];
        used.iter_mut()
            .zip(names)
            .for_each(|(sum, name)| *sum += statistics.get(&format!("cuts_{name}")).unwrap_or(0.0));
    }
    assert!(used.iter().all(|&cuts| cuts > 0.0), "{used:?}");
}

#[test]
fn the_check_of_a_design_agrees_with_all_cuts_and_names_a_true_violation() {
    for seed in 0..900 {
        let (instance, mut random) = (brute_force::tiny(seed), random::seeded(seed));
        let capacities = instance.network().edges().iter().map(|_| f64::from(random.random_range(0..3))).collect_vec();
        let is_short =
            |(edges, need): &(Vec<usize>, f64)| edges.iter().map(|&e| capacities[e]).sum::<f64>() < need - 1e-9;
        let violation = srnd::find_violation(&instance, &Solution::new(capacities.clone())).unwrap();
        assert_eq!(violation.is_some(), brute_force::cuts(&instance).iter().any(is_short), "seed {seed}");
        if let Some(violation) = violation {
            let inside = violation.scenario.iter().filter(|(id, _)| violation.nodes.contains(id));
            assert!(same(inside.map(|entry| entry.1).sum::<f64>().abs(), violation.required), "seed {seed}");
            assert!(violation.required > violation.capacity, "seed {seed}");
        }
    }
}
