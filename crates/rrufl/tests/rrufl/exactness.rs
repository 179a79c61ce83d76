use approx::relative_eq;
use itertools::{Itertools, iproduct};
use rand::Rng;
use robnet_core::random::seeded;
use rrufl::generate::{Disaster, Transport};
use rrufl::{Customer, Facility, Instance, Link, Method, Options, Outcome, Policy, Solution, Status};

use crate::{cases, exact_methods, figure, solve_with};

fn assert_optimum(outcome: &Outcome<Solution>, optimum: f64, what: &str) {
    let found = outcome.objective.unwrap_or(f64::INFINITY);
    assert!(relative_eq!(found, optimum, max_relative = 1e-9, epsilon = 0.0), "{what}: {found}, not {optimum}");
    assert_eq!(outcome.status, if optimum.is_finite() { Status::Optimal } else { Status::Infeasible }, "{what}");
}

#[test]
fn every_exact_method_finds_the_known_optima() {
    for mut case in cases() {
        let instance: Instance = serde_json::from_value(case["instance"].take()).unwrap();
        for method in exact_methods() {
            let outcome = solve_with(&instance, |options| options.method = method);
            let optimum = case["objective"].as_f64().unwrap_or(f64::INFINITY);
            assert_optimum(&outcome, optimum, &format!("{} by {method}", case["name"]));
        }
    }
}

#[test]
fn the_default_agrees_with_benders_beyond_enumeration() {
    for seed in 0..24 {
        let (mut transport, mut disaster) = (Transport::default(), Disaster::default());
        (transport.cities, transport.scenarios, disaster.cities, disaster.scenarios) = (20, 6, 20, 5);
        transport.opening_factor = [1e-4, 1e-3, 1e-2][seed as usize % 3];
        let instance = if seed % 2 == 0 { transport.generate(seed) } else { disaster.generate(seed) };
        let instance =
            instance.unwrap().with_policy(if seed % 8 < 6 { Policy::Recoverable } else { Policy::NoRecovery });
        let optimum = solve_with(&instance, |options| options.method = Method::Benders).objective.unwrap();
        for reductions in [true, false] {
            assert_optimum(
                &solve_with(&instance, |options| options.reductions = reductions),
                optimum,
                &format!("seed {seed}"),
            );
        }
    }
}

#[test]
fn the_gain_of_recovery_in_the_figure_is_five_in_fourteen() {
    assert_eq!(rrufl::gain_of_recovery(&figure(), &Options::default()), Ok(Some(5.0 / 14.0)));
}

#[test]
fn the_plain_search_agrees_with_the_lp_where_it_has_to_branch() {
    let mut nodes = 0.0;
    for seed in 0..40 {
        let (mut random, scale) = (seeded(seed), [1.0, 0.37, 1e9][seed as usize % 3]);
        let mut draw = |least: u32, most: u32| scale * f64::from(random.random_range(least..=most));
        let sites = (0..16).map(|site| (site, Facility::new(draw(20, 30)))).collect_vec();
        let pairs =
            iproduct!(0..24, 0..16).filter(|(customer, site)| seed % 2 == 0 || (customer * 7 + site * 3) % 5 < 3);
        let links = pairs.map(|(customer, site)| (customer, site, Link::new(draw(10, 30))));
        let mut instance =
            Instance::new(sites, (0..24).map(|customer| (customer, Customer::default())), links).unwrap();
        if seed % 4 > 1 {
            instance = instance.with_site_limit(3).with_required_sites((seed % 8 > 3).then_some(5)).unwrap();
        }
        let [own, by_lp] =
            [true, false].map(|reductions| solve_with(&instance, |options| options.reductions = reductions));
        assert_optimum(&own, by_lp.objective.unwrap_or(f64::INFINITY), &format!("seed {seed}"));
        nodes += own.statistics.get("nodes").unwrap_or(0.0);
    }
    assert!(nodes > 100.0, "{nodes}");
}
