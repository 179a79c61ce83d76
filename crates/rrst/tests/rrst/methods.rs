use std::time::Duration;

use approx::assert_relative_eq;
use itertools::{Itertools, iproduct};
use rand::Rng;
use robnet_core::random::{Random, seeded};
use rrst::generate::{CostModel, RandomGraph};
use rrst::{
    Costs, Error, Instance, Matroid, Method, Options, Outcome, RunOptions, Solution, SolveMethod, Status, Uncertainty,
};

/// None if the method does not fit. Any solution has been evaluated.
fn solve(
    instance: &Instance,
    method: Method,
    reductions: bool,
    time_limit: Option<Duration>,
) -> Option<Outcome<Solution>> {
    let mut options = Options::default();
    (options.method, options.reductions, options.run.time_limit) = (method, reductions, time_limit);
    let outcome = match rrst::solve(instance, &options) {
        Err(Error::MethodDoesNotFit { .. }) => return None,
        other => other.unwrap(),
    };
    if let Some((solution, objective)) = outcome.solution.as_ref().zip(outcome.objective) {
        assert_relative_eq!(rrst::evaluate(instance, solution).unwrap(), objective, max_relative = 1e-8);
    }
    Some(outcome)
}

/// Every method that fits finds `optimum`, or keeps its bound and its guarantee; also when there is no time.
fn check_all_methods(instance: &Instance, optimum: Option<f64>, case: &str) {
    for (&method, reductions, limit) in iproduct!(Method::ALL, [false, true], [None, Some(Duration::ZERO)]) {
        let Some(outcome) = solve(instance, method, reductions, limit) else { continue };
        let case =
            format!("{case}, {method}, reductions {reductions}, limit {limit:?}: {outcome:?}, expected {optimum:?}");
        let Some(optimum) = optimum else {
            assert_eq!(outcome.status, Status::Infeasible, "{case}");
            continue;
        };
        let (objective, slack) = (outcome.objective.expect(&case), 1e-8 * optimum);
        assert!(objective >= optimum - slack && outcome.bound.is_none_or(|bound| bound <= optimum + slack), "{case}");
        assert!(outcome.status == Status::Optimal || limit.is_some() || !method.is_exact(), "{case}");
        let solution = outcome.solution.unwrap();
        assert!(solution.guarantee.is_none_or(|ratio| objective <= ratio * (optimum + slack)), "{case}");
        if limit.is_none() && instance.initial().is_none() {
            assert_eq!(solution.certificate.is_some(), method == Method::PrimalDual, "{case}");
            assert!(
                method != Method::ApproxProportional
                    || solution.guarantee.unwrap() <= instance.costs().len().max(1) as f64 + 1e-9,
                "{case}"
            );
        }
    }
}

#[test]
fn every_method_solves_the_known_cases() {
    for line in include_str!("../../../../fixtures/cases/rrst.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let instance: Instance = serde_json::from_value(case["instance"].clone()).unwrap();
        assert_eq!(
            serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap().costs().collect_vec(),
            instance.costs().collect_vec()
        );
        check_all_methods(&instance, case["objective"].as_f64(), &case["name"].to_string());
    }
}

/// Jobs that each take one day and must be done by their deadline.
struct Deadlines(Vec<usize>);

impl Matroid for Deadlines {
    fn element_count(&self) -> usize {
        self.0.len()
    }

    fn is_independent(&self, jobs: &[usize]) -> bool {
        jobs.iter().map(|&job| self.0[job]).sorted().enumerate().all(|(day, deadline)| day < deadline)
    }
}

fn tiny(seed: u64, random: &mut Random) -> Instance {
    let (count, unit) = (random.random_range(1..=8), [1.0, 0.37, 1e-9, 1e11][random.random_range(0..4)]);
    let mut draw = |most: u32| random.random_range(0..most);
    let costs = (0..count).map(|_| [5, 5, 9].map(|most| f64::from(draw(most)) * unit)).collect_vec();
    let costs = costs.into_iter().map(|[first, second, deviation]| Costs::new(first, second).with_deviation(deviation));
    let instance = match seed % 6 {
        0 | 1 => Instance::spanning_tree(costs.map(|costs| (draw(4), draw(4), costs))),
        2 => Instance::uniform(costs, draw(5) as usize),
        3 => Instance::partition(costs.map(|costs| (draw(3) as usize, costs)), &[2, 0, 1]),
        4 => Instance::linear(costs.map(|costs| ((0..3).map(|_| i64::from(draw(5)) - 2).collect(), costs)), 3),
        _ => Instance::from_matroid(Deadlines((0..count).map(|_| draw(4) as usize).collect()), costs),
    };
    let uncertainty = match draw(5) {
        0 => Uncertainty::Amount(f64::from(draw(15)) * unit),
        1 => Uncertainty::Count(draw(4) as usize),
        2 => Uncertainty::Scenarios((0..3).map(|_| (0..count).map(|_| f64::from(draw(9)) * unit).collect()).collect()),
        _ => Uncertainty::Interval,
    };
    instance.unwrap().with_recovery(draw(4) as usize).with_uncertainty(uncertainty).unwrap()
}

fn best_by_enumeration(instance: &Instance) -> Option<f64> {
    let subsets = (0..instance.costs().len()).combinations(instance.rank());
    subsets.filter_map(|subset| rrst::evaluate(instance, &Solution::new(subset)).ok()).min_by(f64::total_cmp)
}

#[test]
fn every_method_matches_enumeration() {
    for seed in 0..900 {
        let instance = tiny(seed, &mut seeded(seed));
        check_all_methods(&instance, best_by_enumeration(&instance), &format!("seed {seed}"));
    }
}

#[test]
fn linear_independence_is_over_the_given_field() {
    let rank = |prime| {
        let vectors = [vec![1, 1, 0], vec![0, 1, 1], vec![1, 0, 1], vec![-2, -2, 0]];
        Instance::linear(vectors.map(|vector| (vector, Costs::default())), prime).unwrap().rank()
    };
    assert_eq!([2, 3, 999_999_999_989].map(rank), [2, 3, 3]);
}

#[test]
fn the_interval_methods_and_the_curve_agree_on_larger_graphs() {
    for seed in 0..6 {
        let mut class = RandomGraph::default();
        class.costs = [CostModel::Opposed, CostModel::Uniform][seed as usize % 2];
        let instance = class.generate(seed).unwrap();
        let curve = rrst::cost_curve(&instance, &RunOptions::default()).unwrap().solution.unwrap();
        assert_eq!(curve.len(), 30);
        assert!(curve.iter().tuple_windows().all(|(a, b, c)| a - b >= b - c && b >= c));
        for (limit, method) in
            iproduct!([0, 3, 11, 29], [Method::AugmentingPath, Method::PrimalDual, Method::IterativeRelaxation])
        {
            let outcome = solve(&instance.clone().with_recovery(limit), method, true, None).unwrap();
            assert_eq!(outcome.bound, Some(curve[limit]), "seed {seed}, limit {limit}, {method}");
        }
    }
}

#[test]
fn attack_branching_agrees_with_scenario_generation_on_larger_graphs() {
    let mut class = RandomGraph::default();
    (class.nodes, class.edges, class.budget_count) = (7, 13, 2);
    let mut nodes = 0.0;
    for (seed, recovery) in iproduct!(0..8, [1, 3]) {
        let instance = class.generate(seed).unwrap().with_recovery(recovery).with_required([seed as usize]).unwrap();
        let [branched, generated] = [Method::AttackBranching, Method::ScenarioGeneration]
            .map(|method| solve(&instance, method, true, None).unwrap());
        assert_eq!((branched.objective, branched.bound), (generated.objective, generated.objective), "seed {seed}");
        nodes += branched.statistics.get("nodes").unwrap_or(0.0);
    }
    assert!(nodes > 50.0, "{nodes}");
}

#[test]
fn a_forged_certificate_is_refused() {
    let instance = RandomGraph::default().generate(1).unwrap();
    let mut solution = solve(&instance, Method::PrimalDual, true, None).unwrap().solution.unwrap();
    solution.certificate.as_mut().unwrap().shares.fill(0.0);
    assert!(rrst::evaluate(&instance, &solution).unwrap_err().to_string().contains("certificate"));
}

#[test]
fn a_requested_gap_ends_the_search_with_a_valid_bound() {
    let mut class = RandomGraph::default();
    (class.nodes, class.budget_share, class.recovery_share) = (14, 0.1, 0.3);
    let instance = class.generate(2).unwrap();
    let optimum = solve(&instance, Method::Auto, true, None).unwrap().objective.unwrap();
    let mut options = Options::default();
    options.run.gap = 0.05;
    let outcome = rrst::solve(&instance, &options).unwrap();
    assert!(
        outcome.gap().unwrap() <= 0.05
            && outcome.bound.unwrap() <= optimum + 1e-9
            && outcome.objective.unwrap() >= optimum - 1e-9
    );
}
