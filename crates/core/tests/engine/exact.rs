//! LPs and mixed-integer programs whose numbers are far apart, against rational arithmetic.

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Settings};
use robnet_core::random::{self, Random};
use robnet_core::{Monitor, Status};
use robnet_trials::rational::ExactLp;

const INFINITY: f64 = f64::INFINITY;

#[derive(Debug, PartialEq, Clone, Copy)]
enum Truth {
    Optimum(f64),
    Infeasible,
    Unbounded,
}

/// The optimum of the relaxation of `model`, none of whose variables may be negative.
fn truth(model: &Model) -> Truth {
    let mut lp = ExactLp::default();
    for var in model.vars() {
        let index = lp.var(model.cost(var), INFINITY);
        lp.between([(index, 1.0)], model.bounds(var));
    }
    for row in model.rows() {
        lp.between(row.terms().iter().map(|&(var, factor)| (var.index(), factor)), row.bounds());
    }
    match lp.optimum() {
        INFINITY => Truth::Infeasible,
        f64::NEG_INFINITY => Truth::Unbounded,
        optimum => Truth::Optimum(optimum),
    }
}

/// Whole numbers from 1 to 9e11, with as many small ones as large.
fn wild(random: &mut Random) -> f64 {
    let exponent = if random.random_bool(0.5) { 0 } else { random.random_range(0..12) };
    f64::from(random.random_range(1..10)) * 10f64.powi(exponent)
}

fn signed(random: &mut Random) -> f64 {
    [0.0, 1.0, 1.0, -1.0][random.random_range(0..4)] * wild(random)
}

fn wild_model(random: &mut Random, continuous: usize, binary: usize) -> Model {
    let mut model = Model::new();
    (0..binary).for_each(|_| _ = model.binary(signed(random)));
    for _ in 0..continuous {
        let upper = if random.random_bool(0.5) { INFINITY } else { wild(random) };
        model.continuous(signed(random), 0.0, upper);
    }
    for _ in 0..random.random_range(1..=3) {
        let (terms, side) = (model.vars().map(|var| (var, signed(random))).collect_vec(), signed(random));
        let [lower, upper] =
            [[side, INFINITY], [side, INFINITY], [-INFINITY, side], [side, side]][random.random_range(0..4)];
        model.add_row(Row::between(terms, lower, upper));
    }
    model
}

/// The objective of a point is only as exact as its terms.
fn is_near(model: &Model, point: &[f64], value: f64, optimum: f64) -> bool {
    let mass: f64 = model.vars().map(|var| (model.cost(var) * point[var]).abs()).sum();
    (value - optimum).abs() <= 1e-9 * optimum.abs() + 1e-14 * mass
}

fn check_lp(model: &Model, expected: Truth, seed: u64) {
    let mut lp = Lp::new(model).unwrap();
    match (lp.solve(&Monitor::unlimited()), expected) {
        (Ok(LpStatus::Optimal), Truth::Optimum(optimum)) if is_near(model, lp.values(), lp.objective(), optimum) => {}
        (Ok(LpStatus::Infeasible), Truth::Infeasible) | (Ok(LpStatus::Unbounded), Truth::Unbounded) => {}
        (status, _) => panic!("seed {seed}: {status:?} at {}, but {expected:?}", lp.objective()),
    }
}

#[test]
fn small_lps_get_the_verdict_of_exact_arithmetic() {
    let mut seen = [0; 3];
    for seed in crate::seeds(400) {
        let model = wild_model(&mut random::seeded(seed), 2 + seed as usize % 5, 0);
        let expected = truth(&model);
        check_lp(&model, expected, seed);
        seen[[Truth::Infeasible, Truth::Unbounded].iter().position(|&truth| truth == expected).unwrap_or(2)] += 1;
    }
    assert!(seen.iter().all(|&count| count >= 40), "{seen:?}");
}

#[test]
fn a_small_part_keeps_its_digits_in_an_lp_too_large_for_rationals() {
    // A demand of `huge + 12` takes all of a free supply of `huge`, and 3 units of a dear one that counts fourfold.
    for huge in [1e9, 1e12, 1e14] {
        let mut model = Model::new();
        for _ in 0..5000 {
            let (free, dear) = (model.continuous(0.0, 0.0, huge), model.continuous(10.0, 0.0, 1e12));
            model.add_row(Row::at_least([(free, 1.0), (dear, 4.0)], huge + 12.0));
        }
        check_lp(&model, Truth::Optimum(150_000.0), 0);
        model.continuous(-1e-3, 0.0, INFINITY);
        check_lp(&model, Truth::Unbounded, 0);
    }
}

#[test]
fn decimals_that_add_up_on_paper_are_feasible() {
    let mut model = Model::new();
    let [a, b] = [1.0, 1e9].map(|cost| model.continuous(cost, 0.0, INFINITY));
    for (terms, side) in [(vec![(a, 1.0)], 0.1), (vec![(b, 1.0)], 0.2), (vec![(a, 1.0), (b, 1.0)], 0.3)] {
        model.add_row(Row::equal(terms, side));
    }
    check_lp(&model, Truth::Optimum(2e8 + 0.1), 0);
}

#[test]
fn mixed_integer_programs_get_the_verdict_of_exact_arithmetic() {
    let (seeds, mut open) = (crate::seeds(300), 0);
    for seed in seeds.clone() {
        let model = wild_model(&mut random::seeded(seed), seed as usize % 3, 3);
        let corner = |bits: usize| {
            let mut fixed = model.clone();
            let values = (0..3).map(|bit| (bits >> bit & 1) as f64);
            model.vars().zip(values).for_each(|(var, value)| fixed.set_bounds(var, value, value));
            match truth(&fixed) {
                Truth::Optimum(value) => value,
                Truth::Infeasible => INFINITY,
                Truth::Unbounded => -INFINITY,
            }
        };
        let optimum = (0..8).map(corner).fold(INFINITY, f64::min);
        for solve in [Model::solve, Model::solve_with_cbc] {
            let outcome = solve(&model, &Settings::default(), &Monitor::unlimited()).unwrap();
            let is_true = match (outcome.status, outcome.solution.as_ref().zip(outcome.objective)) {
                (Status::Optimal, Some((point, value))) => {
                    optimum.is_finite() && is_near(&model, point, value, optimum)
                }
                (Status::Infeasible, _) => optimum == INFINITY,
                (Status::Unbounded, _) => optimum == -INFINITY,
                _ => {
                    open += 1;
                    outcome.reason.is_some() && outcome.bound.is_none_or(|bound| bound <= optimum)
                }
            };
            assert!(is_true, "seed {seed}: {outcome:?}, but {optimum} in {}", model.to_mps("wild"));
        }
    }
    assert!(open <= seeds.end / 500, "{open} runs have no verdict");
}
