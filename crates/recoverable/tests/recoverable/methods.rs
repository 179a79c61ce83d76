use std::time::Duration;

use approx::assert_relative_eq;
use itertools::{Itertools, iproduct};
use rand::Rng;
use recoverable::{
    Constraint, Costs, Distance, Error, Instance, Method, Options, Outcome, Recovery, Relation, RunOptions, Solution,
    SolveMethod, Status, Uncertainty,
};
use robnet_core::random::{Random, seeded};

/// None if the method does not fit. Any solution has been evaluated.
fn solve(
    instance: &Instance,
    method: Method,
    reductions: bool,
    time_limit: Option<Duration>,
) -> Option<Outcome<Solution>> {
    let mut options = Options::default();
    (options.method, options.reductions, options.run.time_limit) = (method, reductions, time_limit);
    let result = recoverable::solve(instance, &options);
    let outcome = (!matches!(result, Err(Error::MethodDoesNotFit { .. }))).then(|| result.unwrap())?;
    let evaluated = outcome.solution.as_ref().map(|solution| recoverable::evaluate(instance, solution).unwrap());
    assert_relative_eq!(evaluated.unwrap_or(0.0), outcome.objective.unwrap_or(0.0), max_relative = 1e-8);
    Some(outcome)
}

fn bound(instance: &Instance, method: Method) -> Option<f64> {
    solve(instance, method, true, None)?.bound
}

/// The bounds of all methods lie on either side of `optimum`, and meet for the exact ones.
fn check_all_methods(instance: &Instance, optimum: Option<f64>, switches: &[bool], case: &str) {
    for (&method, &reductions, limit) in iproduct!(Method::ALL, switches, [None, Some(Duration::ZERO)]) {
        let Some(outcome) = solve(instance, method, reductions, limit) else { continue };
        let case =
            format!("{case}, {method}, reductions {reductions}, limit {limit:?}: {outcome:?}, expected {optimum:?}");
        match (outcome.status, optimum) {
            (Status::Unknown, _) => assert!(limit.is_some(), "{case}"),
            (status, None) => assert_eq!(status, Status::Infeasible, "{case}"),
            (status, Some(optimum)) => {
                let (objective, [low, high]) =
                    (outcome.objective.expect(&case), [1.0 - 1e-8, 1.0 + 1e-8].map(|share| share * optimum));
                assert!(objective >= low && outcome.bound.is_none_or(|bound| bound <= high), "{case}");
                assert!(status == Status::Optimal || limit.is_some() || !method.is_exact(), "{case}");
                assert!(outcome.solution.unwrap().guarantee.is_none_or(|ratio| objective <= ratio * high), "{case}");
            }
        }
    }
}

fn cases() -> impl Iterator<Item = (String, Instance, Option<f64>)> {
    include_str!("../../../../fixtures/cases/recoverable.jsonl").lines().map(|line| {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        (
            case["name"].as_str().unwrap().to_owned(),
            serde_json::from_value(case["instance"].clone()).unwrap(),
            case["objective"].as_f64(),
        )
    })
}

#[test]
fn every_method_solves_the_known_cases() {
    for (name, instance, optimum) in cases() {
        assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
        check_all_methods(&instance, optimum, &[true], &name);
    }
}

#[test]
fn the_bounds_have_their_worked_values() {
    use Method::{AdversarialBound, HeuristicBound, LagrangianBound, RelaxedBound, SelectionBound};
    let named = |wanted: &str| cases().find(|case| case.0 == wanted).unwrap().1;
    let (example, thesis) = (named("example"), named("thesis-a.3.3"));
    let worked = [
        (&example, HeuristicBound, 55.0 / 3.0),
        (&example, AdversarialBound, 19.5),
        (&example, SelectionBound, 56.0 / 3.0),
        (&example, LagrangianBound, 20.0),
        (&example, RelaxedBound, 20.0),
        (&thesis, HeuristicBound, 4.0),
        (&thesis, AdversarialBound, 5.0),
        (&thesis, SelectionBound, 3.5),
        (&thesis, RelaxedBound, 6.0),
    ];
    for (instance, method, expected) in worked {
        assert_relative_eq!(bound(instance, method).unwrap(), expected, max_relative = 1e-8);
    }
    let approximate = solve(&example, Method::Approx, true, None).unwrap();
    assert_relative_eq!(approximate.objective.unwrap(), 21.0, max_relative = 1e-9);
    assert_relative_eq!(approximate.solution.unwrap().guarantee.unwrap(), 24.0 / (55.0 / 3.0), max_relative = 1e-9);
}

fn tiny(seed: u64, random: &mut Random) -> Instance {
    let unit = [1.0, 0.37, 1e-9, 1e11][random.random_range(0..4)];
    let mut draw = |most: u32| f64::from(random.random_range(0..most));
    let count = if seed.is_multiple_of(3) { 9 } else { 1 + draw(6) as usize };
    let costs =
        (0..count).map(|_| Costs::new(draw(6) * unit, draw(6) * unit).with_deviation(draw(12) * unit)).collect_vec();
    let instance = match seed % 3 {
        0 => Instance::assignment(3, |row, column| costs[3 * row + column]),
        1 => {
            let demand = draw(24) / 2.0;
            Instance::knapsack(costs.into_iter().map(|costs| (draw(6), costs)), demand)
        }
        _ => {
            let size = Constraint::new(
                (0..count).map(|item| (item, 1.0)),
                [Relation::Equal, Relation::AtMost][seed as usize % 2],
                draw(4),
            );
            Instance::binary(
                costs,
                vec![size, Constraint::new((0..count).map(|item| (item, draw(4) - 1.0)), Relation::AtLeast, 1.0)],
            )
        }
    };
    let uncertainty = match draw(8) as u32 {
        0 => Uncertainty::Interval,
        1 => Uncertainty::Count(draw(3) as usize),
        2 | 3 => {
            let row = Constraint::new(
                (0..count).map(|item| (item, draw(4) - 1.0)).collect_vec(),
                Relation::AtMost,
                draw(9) * unit,
            );
            Uncertainty::Polyhedral(vec![row], (draw(2) > 0.0).then_some(12.0 * unit))
        }
        _ => Uncertainty::Amount(draw(20) * unit),
    };
    let recovery = if draw(2) > 0.0 { Recovery::Limit(draw(4)) } else { Recovery::Fraction(draw(11) / 10.0) };
    let distance =
        [Distance::Exclusion, Distance::Exclusion, Distance::Inclusion, Distance::Symmetric][draw(4) as usize];
    instance.unwrap().with_recovery(recovery).unwrap().with_distance(distance).with_uncertainty(uncertainty).unwrap()
}

#[test]
fn every_method_matches_enumeration_and_the_bounds_are_ordered() {
    for seed in 0..300 {
        let instance = tiny(seed, &mut seeded(seed));
        let values = (0..instance.costs().len())
            .powerset()
            .filter_map(|items| recoverable::evaluate(&instance, &Solution::new(items)).ok());
        let optimum = values.min_by(f64::total_cmp);
        check_all_methods(&instance, optimum, &[false, true], &format!("seed {seed}"));

        let (Some(optimum), Some(adversarial)) = (optimum, bound(&instance, Method::AdversarialBound)) else {
            continue;
        };
        let (relaxed, slack) = (bound(&instance, Method::RelaxedBound).unwrap(), 1e-7 * optimum);
        for (method, above) in [
            (Method::HeuristicBound, adversarial),
            (Method::SelectionBound, relaxed),
            (Method::LagrangianBound, relaxed),
        ] {
            assert!(bound(&instance, method).is_none_or(|bound| bound <= above + slack), "seed {seed}, {method}");
        }
        let approximate = solve(&instance, Method::Approx, true, None).unwrap().objective.unwrap();
        let lemmas = recoverable::ratio_bounds(&instance, &RunOptions::default()).unwrap();
        let ratios = [
            lemmas.by_scenario,
            lemmas.by_deviations,
            lemmas.by_amount,
            lemmas.by_share,
            lemmas.by_count,
            lemmas.by_cardinality,
        ];
        assert!(
            ratios.into_iter().flatten().all(|ratio| approximate <= ratio * (adversarial + slack)),
            "seed {seed}: {lemmas:?}"
        );
    }
}

#[test]
fn two_threads_find_the_optimum_of_one() {
    let (mut class, mut nodes) = (recoverable::generate::Assignment::default(), 0.0);
    for (seed, count) in iproduct!(0..3, [0, 2]) {
        (class.size, class.budget_count) = (if count > 0 { 5 } else { 8 }, count);
        let (instance, mut options) = (class.generate(seed).unwrap(), Options::default());
        (options.run.threads, options.reductions) = (2, false);
        let outcome = recoverable::solve(&instance, &options).unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert_relative_eq!(outcome.objective.unwrap(), bound(&instance, Method::Auto).unwrap(), max_relative = 1e-9);
        nodes += outcome.statistics.get("nodes").unwrap();
    }
    assert!(nodes > 300.0, "{nodes}");
}

#[test]
fn a_core_of_cheap_columns_changes_no_optimum() {
    let mut class = recoverable::generate::Assignment::default();
    (class.size, class.budget_share) = (16, 0.0);
    for (seed, share) in [(0, 0.2), (1, 0.5), (2, 0.8)] {
        class.recovery_fraction = share;
        let instance = class.generate(seed).unwrap();
        let [plain, fast] = [false, true].map(|reductions| solve(&instance, Method::Auto, reductions, None).unwrap());
        assert_eq!(fast.bound, plain.objective);
    }
}
