use std::time::Duration;

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Lp, Model, Row};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, Monitor, Outcome, RunOptions, Status};
use robnet_nominal::generate::uniform_costs;
use robnet_nominal::two_stage::{Costs, Distance, Plan, Problem, Recovery, Solution, Solver, Stages};
use robnet_nominal::uncertainty::{CostSet, Uncertainty};
use robnet_nominal::{Assignments, Constraint, FeasibleSet, Knapsack, Relation};

use crate::tiny::{self, KINDS, assert_same, total};

fn problem(set: FeasibleSet, kind: u64, unit: f64, random: &mut Random) -> Problem {
    let count = set.element_count();
    let uncertainty = match kind % 6 {
        0 => Uncertainty::Interval,
        1 => Uncertainty::Count(random.random_range(0..4)),
        2 => Uncertainty::Scenarios((0..3).map(|_| tiny::numbers(count, 0..12, unit, random)).collect()),
        3 => {
            let row = |(sense, rhs): (Relation, f64)| {
                Constraint::new(tiny::numbers(count, -1..3, 1.0, random).into_iter().enumerate(), sense, rhs * unit)
            };
            let rows =
                [(Relation::AtMost, 5.0), [(Relation::AtLeast, -1.0), (Relation::Equal, 0.0)][count % 2]].map(row);
            Uncertainty::Polyhedral(rows.into(), random.random_bool(0.5).then_some(9.0 * unit))
        }
        _ => Uncertainty::Amount(tiny::numbers(1, 0..20, unit, random)[0]),
    };
    let costs = CostSet::new(tiny::costs(&set, unit, random), tiny::numbers(count, 0..12, unit, random), uncertainty);
    let distance = [Distance::Inclusion, Distance::Exclusion, Distance::Symmetric][random.random_range(0..3)];
    let first = tiny::costs(&set, unit / 2.0, random);
    let mut problem = Problem::new(set, first, costs.unwrap(), distance);
    let recoveries = [0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 20.0]
        .map(Recovery::Limit)
        .into_iter()
        .chain([0.34, 0.5, 1.0].map(Recovery::Fraction));
    problem.set_recovery(recoveries.collect_vec()[random.random_range(0..10)]).unwrap();
    problem
}

/// The objective of `initial` from the definition, given all solutions of the set.
fn objective(problem: &Problem, all: &[Vec<usize>], initial: &[usize], unit: f64) -> f64 {
    let missing = |from: &[usize], to: &[usize]| from.iter().filter(|element| !to.contains(element)).count() as f64;
    let distance = |other: &[usize]| match problem.distance {
        Distance::Inclusion => missing(other, initial),
        Distance::Exclusion => missing(initial, other),
        _ => missing(other, initial) + missing(initial, other),
    };
    let near =
        all.iter().filter(|other| distance(other) <= problem.recovery.allowance(initial.len() as f64)).collect_vec();
    let reply = |costs: &Vec<f64>| near.iter().map(|other| total(costs, other)).fold(f64::INFINITY, f64::min);
    let (nominal, deviations) = (problem.costs.nominal(), problem.costs.deviations());
    let raised = |subset: Vec<usize>| {
        (0..nominal.len()).map(|at| nominal[at] + deviations[at] * f64::from(subset.contains(&at))).collect_vec()
    };
    let scenarios = match problem.costs.uncertainty() {
        Uncertainty::Interval => vec![raised((0..nominal.len()).collect())],
        Uncertainty::Count(count) => (0..nominal.len()).combinations(nominal.len().min(*count)).map(raised).collect(),
        Uncertainty::Scenarios(scenarios) => scenarios.clone(),
        uncertainty => {
            let mut model = Model::new();
            let vars = deviations.iter().map(|deviation| model.continuous(0.0, 0.0, deviation / unit)).collect_vec();
            let least = model.continuous(-1.0, -1e3, 1e3);
            model.add_row(Row::at_most(
                vars.iter().map(|&var| (var, 1.0)),
                uncertainty.amount().map_or(1e3, |amount| amount / unit),
            ));
            for row in uncertainty.rows() {
                let [lower, upper] = row.range().map(|side| side / unit);
                model.add_row(Row::between(row.terms.iter().map(|&(at, factor)| (vars[at], factor)), lower, upper));
            }
            for other in &near {
                model.add_row(Row::at_most(
                    other.iter().map(|&at| (vars[at], -1.0)).chain([(least, 1.0)]),
                    total(nominal, other) / unit,
                ));
            }
            let mut lp = Lp::new(&model).unwrap();
            lp.solve(&Monitor::unlimited()).unwrap();
            return total(&problem.initial_costs, initial) - lp.objective() * unit;
        }
    };
    total(&problem.initial_costs, initial) + scenarios.iter().map(reply).fold(f64::NEG_INFINITY, f64::max)
}

type Method = fn(&mut Solver) -> Result<(), Error>;

fn solve(problem: &Problem, method: Method, reductions: bool, monitor: &Monitor) -> Outcome<Solution<Vec<usize>>> {
    let mut solver = Solver::new(problem, reductions, monitor);
    if !(reductions || problem.initial.is_some()) || !solver.solve_if_simple().unwrap() {
        method(&mut solver).unwrap();
    }
    solver.finish().unwrap()
}

fn evaluate(problem: &Problem, solution: &Solution<Vec<usize>>) -> f64 {
    Solver::new(problem, true, &Monitor::unlimited()).evaluate(solution).unwrap()
}

#[test]
fn every_method_matches_the_definition() {
    let mut no_time = RunOptions::default();
    no_time.time_limit = Some(Duration::ZERO);
    for seed in 0..990 {
        let random = &mut seeded(seed);
        let (set, unit) = (tiny::set(seed, random), tiny::unit(random));
        let mut problem = problem(set, seed / KINDS, unit, random);
        let all = tiny::solutions(&problem.set);
        let values = all.iter().map(|initial| objective(&problem, &all, initial, unit)).collect_vec();
        let expected = values.iter().copied().min_by(f64::total_cmp);

        let mut methods: Vec<Method> = vec![|solver| solver.generate_scenarios()];
        if problem.costs.uncertainty().is_polytope() && problem.costs.simplified().uncertainty().is_polytope() {
            methods.push(|solver| solver.branch_and_cut(&Stages::relaxed_recovery));
        }
        for ((index, &method), reductions) in methods.iter().enumerate().cartesian_product([false, true]) {
            let outcome = solve(&problem, method, reductions, &Monitor::unlimited());
            let case = (seed, index, reductions, &outcome);
            assert_eq!(outcome.status, if all.is_empty() { Status::Infeasible } else { Status::Optimal }, "{case:?}");
            assert_same(outcome.objective, expected, unit, case);
            assert_same(outcome.solution.as_ref().map(|solution| evaluate(&problem, solution)), expected, unit, case);

            let stopped = solve(&problem, method, reductions, &Monitor::start(&no_time).unwrap());
            assert!(stopped.bound.zip(expected).is_none_or(|(bound, best)| bound <= best + 1e-7 * unit), "{case:?}");
            assert_same(stopped.solution.map(|solution| evaluate(&problem, &solution)), stopped.objective, unit, case);
        }
        for (initial, value) in all.iter().zip(values).step_by(all.len() / 2 + 1) {
            problem.set_initial(initial).unwrap();
            for reductions in [false, true] {
                let outcome = solve(&problem, methods[0], reductions, &Monitor::unlimited());
                assert_same(outcome.bound, Some(value), unit, (seed, initial, reductions));
            }
        }
    }
}

#[test]
fn combinatorial_replies_match_the_mip_beyond_enumeration() {
    for seed in 0..120 {
        let random = &mut seeded(seed);
        let set = match seed % 3 {
            0 => FeasibleSet::Assignments(Assignments::complete(7)),
            kind => FeasibleSet::Knapsack(Knapsack::covering(
                tiny::numbers(30, 1..200, [1.0, 0.13][kind as usize - 1], random),
                120.0,
            )),
        };
        let [first, costs] =
            [(); 2].map(|()| tiny::numbers(set.element_count(), 0..100, [1.0, 0.7][seed as usize % 2], random));
        let initial = Plan::of_elements(set.minimise(&first, &Monitor::unlimited()).unwrap().solution.unwrap());
        let mut problem = problem(set, 0, 1.0, random);
        problem.set_recovery(Recovery::Limit(random.random_range(2..6).into())).unwrap();
        let [fast, plain] = [Problem::reply, Problem::reply_by_mip]
            .map(|reply| reply(&problem, &initial, &costs, &Monitor::unlimited()).unwrap());
        assert_same(Some(fast.bound), Some(plain.value), 1.0, seed);
    }
}

#[test]
fn ranges_cores_and_peeling_agree_with_the_plain_search() {
    for seed in 0..12 {
        let random = &mut seeded(seed);
        let set = match seed % 3 {
            0 => FeasibleSet::Assignments(Assignments::complete(5)),
            _ => FeasibleSet::Knapsack(Knapsack::covering(tiny::numbers(16, 1..21, 1.0, random), 50.0)),
        };
        let elements = (0..set.element_count()).map(|_| uniform_costs(random)).collect_vec();
        let mut problem = Problem::of_costs(set, &elements, |_, key| key).unwrap();
        problem.costs = problem.costs.under(Uncertainty::Amount(80.0)).unwrap();
        problem.set_recovery(Recovery::Fraction([0.4, 0.6][seed as usize % 2])).unwrap();
        let method: Method = |solver| solver.branch_and_cut(&Stages::relaxed_recovery);
        let [plain, fast] = [false, true].map(|reductions| solve(&problem, method, reductions, &Monitor::unlimited()));
        assert_same(fast.bound, plain.objective, 100.0, seed);

        // A first stage whose relaxation has enough fractional values to be peeled.
        let set = FeasibleSet::Knapsack(Knapsack::covering(tiny::numbers(70, 1..21, 1.0, random), 220.0));
        let elements = (0..70).map(|_| uniform_costs(random)).collect_vec();
        let mut problem = Problem::of_costs(set, &elements, |_, key| key).unwrap();
        problem.costs = problem.costs.under(Uncertainty::Amount(350.0)).unwrap();
        problem.set_recovery(Recovery::Fraction(0.7)).unwrap();
        problem
            .set_initial(
                &problem.set.minimise(&problem.initial_costs, &Monitor::unlimited()).unwrap().solution.unwrap(),
            )
            .unwrap();
        let [plain, fast] = [false, true].map(|reductions| solve(&problem, method, reductions, &Monitor::unlimited()));
        assert_same(fast.bound, plain.objective, 100.0, seed);
    }
}

#[test]
fn prohibitive_costs_do_not_drown_the_others() {
    for seed in 0..300 {
        let random = &mut seeded(seed);
        let set = tiny::set([2, 5, 7][seed as usize % 3], random);
        let mut draw =
            |most: u32| if random.random_bool(0.12) { 1e15 } else { f64::from(random.random_range(0..most)) / 2.0 };
        let elements =
            (0..set.element_count()).map(|_| Costs::new(draw(20), draw(20)).with_deviation(draw(40))).collect_vec();
        let mut problem = Problem::of_costs(set, &elements, |_, key| key).unwrap();
        problem.costs =
            problem.costs.under(if seed % 2 == 0 { Uncertainty::Amount(11.0) } else { Uncertainty::Count(1) }).unwrap();
        problem.set_recovery(Recovery::Limit(1.0)).unwrap();
        let values =
            tiny::solutions(&problem.set).into_iter().map(|initial| evaluate(&problem, &Solution::new(initial)));
        let expected = values.min_by(f64::total_cmp);
        let methods: [Method; 2] =
            [|solver| solver.generate_scenarios(), |solver| solver.branch_and_cut(&Stages::relaxed_recovery)];
        for &method in &methods[..2 - seed as usize % 2] {
            assert_same(
                solve(&problem, method, true, &Monitor::unlimited()).bound,
                expected,
                expected.unwrap_or(0.0),
                seed,
            );
        }
    }
}

#[test]
fn a_solution_that_misstates_its_worst_case_is_refused() {
    let costs = CostSet::new(vec![1.0, 1.0, 5.0], vec![4.0; 3], Uncertainty::Amount(2.0)).unwrap();
    let set = FeasibleSet::Knapsack(Knapsack::covering(vec![1.0; 3], 1.0));
    let mut problem = Problem::new(set, vec![0.0, 1.0, 1.0], costs, Distance::Exclusion);
    problem.set_recovery(Recovery::Limit(1.0)).unwrap();
    let verdict = |text: &str| {
        let solution: Solution<Vec<usize>> = serde_json::from_str(text).unwrap();
        Solver::new(&problem, true, &Monitor::unlimited()).evaluate(&solution).map_err(|error| error.to_string())
    };
    assert_eq!(verdict(r#"{"initial": [0]}"#), Ok(2.0));
    assert_eq!(verdict(r#"{"initial": [0], "contingencies": [{"weight": 1, "recovered": [1]}]}"#), Ok(3.0));
    for (text, expected) in [
        (r#"{"initial": []}"#, "below the demand"),
        (r#"{"initial": [0], "scenario": [{"index": 0, "increase": 3}]}"#, "the budget is 2"),
        (r#"{"initial": [0], "scenario": [], "recovered": [0]}"#, "the second stage is worth 2"),
        (r#"{"initial": [0, 1], "scenario": [], "recovered": [2]}"#, "at distance 2"),
        (r#"{"initial": [0], "contingencies": [{"weight": 0.5, "recovered": [1]}]}"#, "add up to 0.5"),
    ] {
        assert!(verdict(text).unwrap_err().contains(expected), "{text}: {:?}", verdict(text));
    }
}
