//! Every method, and the user's own plans, against the definition.

use itertools::{Itertools, iproduct};
use recoverable::{
    Constraint, Costs, Distance, Error, Futures, Instance, Method, Options, Plan, Recovery, Relation, RunOptions,
    SolveMethod, Status, Uncertainty,
};
use robnet_core::tolerance::{OPTIMALITY, agree, exceeds};
use robnet_trials::two_stage::{Attacks, Game, costs};
use robnet_trials::{Dice, Tally, encloses};

/// Runs the methods, of which those that `fit` must take the instance.
fn check_methods(instance: &Instance, optimum: Option<f64>, fit: &[Method], tally: &mut Tally) {
    for (&method, reductions) in iproduct!(Method::ALL, [false, true]) {
        let mut options = Options::default();
        (options.method, options.reductions) = (method, reductions);
        let label =
            format!("{method}, reductions {reductions}: {}", serde_json::to_string(instance).unwrap_or_default());
        let outcome = match recoverable::solve(instance, &options) {
            Err(Error::MethodDoesNotFit { .. }) if !fit.contains(&method) => continue,
            result => result.expect(&label),
        };
        if method.is_exact() {
            tally.judge(&outcome, optimum, instance.sense(), &label);
        } else {
            encloses(&outcome, optimum, instance.sense(), &label);
        }
        if let Some((solution, objective)) = outcome.solution.zip(outcome.objective) {
            let verified = recoverable::verify(instance, &solution).expect(&label);
            assert!(agree(verified, objective, 2.0 * OPTIMALITY), "{verified} against {objective}: {label}");
        }
    }
}

fn check_plans(instance: &Instance, game: &Game, dice: &mut Dice) {
    let (run, firsts) = (RunOptions::default(), game.first_stages());
    let any = (0..game.costs.len()).filter(|_| dice.one_in(2)).collect_vec();
    let priced = recoverable::price(instance, &Plan::new(any.clone()), &run).unwrap();
    assert_eq!(priced.reason.is_none(), firsts.contains(&&any), "{any:?}: {priced:?}");
    if firsts.is_empty() {
        return;
    }
    let initial = dice.pick(&firsts);
    let (plan, value) = (Plan::new(initial.clone()), game.value(initial));
    let priced = recoverable::price(instance, &plan, &run).unwrap();
    assert!(
        priced.status == Status::Feasible && agree(priced.objective.unwrap(), value, 2.0 * OPTIMALITY),
        "{value}: {priced:?}"
    );

    let mut options = Options::default();
    (options.method, options.start, options.run.gap) = (dice.pick(Method::ALL), Some(plan), 0.9);
    match recoverable::solve(instance, &options) {
        Err(Error::MethodDoesNotFit { .. }) => {}
        outcome => assert!(!exceeds(outcome.unwrap().objective.unwrap(), value, 2.0 * OPTIMALITY)),
    }

    let scenarios = match &game.attacks {
        Attacks::Listed(scenarios) => scenarios.clone(),
        _ => vec![game.costs.iter().map(|costs| costs[1]).collect()],
    };
    let simulated = recoverable::simulate(instance, &priced.solution.unwrap(), Futures::Of(instance), &run).unwrap();
    for (found, costs) in simulated.into_iter().zip_eq(&scenarios) {
        assert!(agree(found, game.in_scenario(initial, costs), OPTIMALITY) && !exceeds(found, value, OPTIMALITY));
    }
}

fn draw(dice: &mut Dice) -> (Instance, Game, Vec<Method>) {
    let kind = dice.below(4);
    let count = if kind == 0 { 9 } else { dice.within(1..=5) };
    let costs = costs(dice, count);
    let items = costs.iter().map(|&[first, second, more]| Costs::new(first, second).with_deviation(more)).collect_vec();
    let subsets = (0..count).powerset();
    let weights = (0..count).map(|_| dice.below(6) as f64).collect_vec();
    let weigh = |subset: &[usize]| subset.iter().map(|&item| weights[item]).sum::<f64>();
    let (instance, solutions) = match kind {
        0 => {
            let cells =
                |columns: Vec<usize>| columns.into_iter().enumerate().map(|(row, column)| 3 * row + column).collect();
            (
                Instance::assignment(3, |row, column| items[3 * row + column]),
                (0..3).permutations(3).map(cells).collect(),
            )
        }
        1 => {
            let size = dice.below(4);
            let ones = Constraint::new((0..count).map(|item| (item, 1.0)), Relation::Equal, size as f64);
            let heavy = Constraint::new(weights.iter().copied().enumerate(), Relation::AtLeast, 3.0);
            let solutions = subsets.filter(|subset| subset.len() == size && weigh(subset) >= 3.0).collect();
            (Instance::binary(items, vec![ones, heavy]), solutions)
        }
        _ => {
            let demand = dice.below(20) as f64 / 2.0;
            let solutions = subsets.filter(|subset| weigh(subset) >= demand).collect();
            (Instance::knapsack(weights.iter().copied().zip(items), demand), solutions)
        }
    };
    let (budget, amount, side) = (dice.within(1..=2), dice.cost(19), dice.cost(8));
    let terms = (0..count).map(|item| (item, dice.below(4) as f64 - 1.0)).collect_vec();
    let (row, total) = (Constraint::new(terms.clone(), Relation::AtMost, side), Attacks::amount(count, amount));
    let listed = (0..3).map(|_| (0..count).map(|_| dice.cost(9)).collect_vec()).collect_vec();
    let (uncertainty, attacks) = match dice.below(7) {
        0 => (Uncertainty::Interval, Attacks::Count(count)),
        1 => (Uncertainty::Scenarios(listed.clone()), Attacks::Listed(listed)),
        2 | 3 => (Uncertainty::Count(budget), Attacks::Count(budget)),
        4 => {
            (Uncertainty::Polyhedral(vec![row.clone()], Some(amount)), Attacks::Rows(vec![(terms, row.range()), total]))
        }
        _ => (Uncertainty::Amount(amount), Attacks::Rows(vec![total])),
    };
    let mut fit =
        if uncertainty.is_polytope() { Method::ALL.to_vec() } else { vec![Method::Auto, Method::ScenarioGeneration] };
    fit.retain(|&method| method != Method::LagrangianBound || kind < 2);
    let (limit, tenths) = (dice.below(4), dice.below(11));
    let (recovery, allowances) = match dice.one_in(2) {
        true => (Recovery::Limit(limit as f64), vec![limit; 10]),
        false => (Recovery::Fraction(tenths as f64 / 10.0), (0..10).map(|size| size * tenths / 10).collect()),
    };
    let (distance, weights) =
        dice.pick(&[(Distance::Exclusion, [1, 0]), (Distance::Inclusion, [0, 1]), (Distance::Symmetric, [1, 1])]);
    let (required, excluded) = (dice.few(count), dice.few(count));
    let instance = instance.unwrap().with_recovery(recovery).unwrap().with_distance(distance);
    let instance = instance.with_uncertainty(uncertainty).unwrap().with_required(required.clone()).unwrap();
    let instance = instance.with_excluded(excluded.clone()).unwrap();
    (instance, Game { costs, solutions, required, excluded, attacks, weights, allowances }, fit)
}

#[test]
fn every_method_and_every_plan_matches_the_definition() {
    robnet_trials::run(300, |dice, tally| {
        let (instance, game, fit) = draw(dice);
        assert_eq!(serde_json::from_value::<Instance>(serde_json::to_value(&instance).unwrap()).unwrap(), instance);
        check_methods(&instance, game.optimum(), &fit, tally);
        check_plans(&instance, &game, dice);
    });
}

#[test]
fn awkward_cases_get_their_verdicts() {
    let mut tally = Tally::default();
    for line in include_str!("../../../../fixtures/cases/recoverable-awkward.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let instance: Instance = serde_json::from_value(case["instance"].clone()).unwrap();
        check_methods(&instance, case["objective"].as_f64(), &[Method::Auto, Method::ScenarioGeneration], &mut tally);
        let status = recoverable::solve(&instance, &Options::default()).unwrap().status;
        assert_eq!(status.to_string(), case["status"], "{}", case["name"]);
    }
}

#[test]
fn an_assignment_may_be_a_graph() {
    let graph = recoverable::petgraph::graph::DiGraph::<(), f64>::from_edges([
        (0, 2, 1.0),
        (0, 3, 2.0),
        (1, 2, 2.0),
        (1, 3, 9.0),
    ]);
    let instance = Instance::from_petgraph(&graph, |_, &cost| Costs::new(0.0, cost)).unwrap();
    let instance = instance.with_recovery(Recovery::Limit(2.0)).unwrap().with_required([3]).unwrap();
    assert_eq!(serde_json::from_value::<Instance>(serde_json::to_value(&instance).unwrap()).unwrap(), instance);
    let solution = recoverable::solve(&instance, &Options::default()).unwrap().solution.unwrap();
    assert_eq!(solution.edge_indices(&instance).into_iter().map(|edge| graph[edge]).collect_vec(), [1.0, 9.0]);
    assert_eq!(solution.recovered, [1, 2]);
}
