use srnd::generate::Jmp;
use srnd::{Error, Method, SolveMethod};

use crate::{brute_force, by_method};

#[test]
fn every_heuristic_gives_a_design_and_a_valid_bound() {
    for seed in 0..150 {
        let instance = brute_force::tiny(seed).with_integral(seed % 5 > 0);
        let optimum = by_method(&instance, Method::CutSet).unwrap().objective;
        for method in Method::ALL.iter().filter(|method| !method.is_exact()) {
            let outcome = match by_method(&instance, method) {
                Err(Error::MethodDoesNotFit { .. }) if seed % 3 > 0 => continue,
                outcome => outcome.unwrap(),
            };
            assert_eq!(outcome.objective.is_some(), optimum.is_some(), "seed {seed} by {method}");
            assert!(outcome.bound <= optimum.map(|optimum| optimum * (1.0 + 1e-7)), "seed {seed} by {method}");
        }
    }
}

#[test]
fn each_refinement_gains_on_the_simpler_method() {
    let mut class = Jmp::default();
    class.nodes = 14;
    let total = |method| {
        (0..4).map(|seed| by_method(&class.generate(seed).unwrap(), method).unwrap().objective.unwrap()).sum::<f64>()
    };
    let rounded_up = total(Method::RoundUp);
    for method in [Method::DfsRound, Method::PathRound, Method::MultiflowRound, Method::RerouteRound, Method::Lns] {
        assert!(total(method) < rounded_up, "{method}");
    }
    let phases = [Method::Constructive, Method::NeighborhoodSearch, Method::ProximitySearch].map(total);
    assert!(phases[0] > phases[1] && phases[1] >= phases[2], "{phases:?}");
}
