//! Verdicts, prices and starts against enumeration.

use std::sync::{Arc, Mutex};

use budgeted::generate::Uniform;
use budgeted::{
    Constraint, Error, Family, Futures, Instance, Method, Plan, ProgressCallback, RunOptions, Sense, Solution,
    SolveMethod,
};
use itertools::Itertools;
use robnet_core::tolerance::Sum;
use robnet_trials::{Dice, nominal_file};

use crate::solve_with;

fn instance(dice: &mut Dice) -> Instance {
    let mut instance: Instance = serde_json::from_value(nominal_file(dice, 7)).unwrap();
    for _ in 0..dice.pick(&[0, 0, 1, 2]) {
        let [weights, deviations] =
            [5, 3].map(|most| instance.nominal().elements().iter().map(|_| dice.below(most) as f64).collect_vec());
        let row =
            Constraint::new(weights, dice.below(14) as f64).with_deviations(deviations, dice.below(5) as f64 / 2.0);
        instance = instance.with_constraint(row).unwrap();
    }
    instance
}

fn worst(pairs: impl Iterator<Item = (f64, f64)>, budget: f64) -> f64 {
    let falling = pairs.sorted_by(|a, b| b.1.total_cmp(&a.1)).zip(0..);
    Sum::of(falling.flat_map(|((base, rise), rank)| [base, rise * (budget - f64::from(rank)).clamp(0.0, 1.0)]))
}

/// Every solution with its objective, the best first.
fn solutions(instance: &Instance) -> Vec<(Vec<usize>, f64)> {
    let (nominal, elements, roster) = (instance.nominal(), instance.nominal().elements(), instance.nominal().roster());
    let fits = |chosen: &Vec<usize>| {
        let keeps = |row: &Constraint| {
            worst(chosen.iter().map(|&at| (row.weights[at], row.deviations[at])), row.budget) <= row.capacity
        };
        nominal.set().check(chosen).is_ok()
            && instance.constraints().iter().all(keeps)
            && roster.required().iter().all(|at| chosen.contains(at))
            && !roster.excluded().iter().any(|at| chosen.contains(at))
    };
    let cost = |chosen: &[usize]| {
        worst(chosen.iter().map(|&at| (elements[at].cost, elements[at].deviation)), instance.budgets()[0])
    };
    let sign = if instance.sense() == Sense::Maximise { -1.0 } else { 1.0 };
    let priced = (0..elements.len()).powerset().filter(fits).map(|chosen| (cost(&chosen), chosen));
    priced.sorted_by(|a, b| a.0.total_cmp(&b.0)).map(|(cost, chosen)| (chosen, sign * cost)).collect()
}

#[test]
fn every_method_is_true_to_enumeration() {
    robnet_trials::run(600, |dice, tally| {
        let instance = instance(dice);
        let (json, optimum) =
            (serde_json::to_string(&instance).unwrap(), solutions(&instance).first().map(|best| best.1));
        assert_eq!(serde_json::from_str::<Instance>(&json).unwrap(), instance);
        for (&method, reductions) in Method::ALL.iter().cartesian_product([true, false]) {
            let outcome = solve_with(&instance, |options| (options.method, options.reductions) = (method, reductions));
            tally.judge(
                &outcome,
                robnet_trials::but_for_rounding(optimum, &outcome, &instance.nominal().costs()),
                instance.sense(),
                format!("{method}, reductions {reductions}, {json}"),
            );
        }
    });
}

#[test]
fn a_plan_is_priced_never_lost_and_never_exceeded_within_the_budget() {
    robnet_trials::run(400, |dice, _| {
        let (instance, run) = (instance(dice), RunOptions::default());
        let solutions = solutions(&instance);
        let Some((chosen, value)) = solutions.get(dice.below(solutions.len())).cloned() else { return };
        let (is_covered, plan) = (chosen.len() as f64 <= instance.budgets()[0], Plan::new(chosen));
        let priced = budgeted::price(&instance, &plan, &run).unwrap();
        approx::assert_relative_eq!(priced.objective.unwrap(), value, max_relative = 1e-9, epsilon = 1e-12);
        let is_no_worse = |other: f64| {
            (other - priced.objective.unwrap()) * if instance.sense() == Sense::Maximise { -1.0 } else { 1.0 }
                <= 1e-15 * value.abs()
        };
        for &method in Method::ALL {
            let outcome = solve_with(&instance, |options| {
                (options.method, options.start, options.run.gap) = (method, Some(plan.clone()), 0.9)
            });
            assert!(is_no_worse(outcome.objective.unwrap()), "{method}");
        }
        let draws = budgeted::simulate(&instance, priced.solution.as_ref().unwrap(), Futures::Draws(9), &run);
        assert!(!is_covered || draws.into_iter().flatten().all(is_no_worse));
    });
}

#[test]
fn a_constrained_knapsack_starts_well_and_no_false_figure_verifies() {
    let (mut class, seen) = (Uniform::default(), Arc::new(Mutex::new(Vec::<Solution>::new())));
    (class.nominal, class.size, class.constraints) = (Family::Knapsack, 60, 3);
    let (instance, sink) = (class.generate(1).unwrap(), Arc::clone(&seen));
    let progress = ProgressCallback::with_solutions(move |_, found| sink.lock().unwrap().extend(found.cloned()));
    let outcome = solve_with(&instance, |options| options.run.progress = Some(progress));
    let profits = seen.lock().unwrap().iter().map(|found| budgeted::verify(&instance, found).unwrap()).collect_vec();
    assert!(profits.is_sorted() && profits[0] > 0.95 * outcome.objective.unwrap(), "{profits:?}");
    assert_eq!(profits.last().copied(), outcome.objective);
    let lies: [fn(&mut Solution); 3] = [
        |it| it.nominal_profit = Some(1.0),
        |it| _ = it.scenario.pop(),
        |it| {
            it.scenario[0].increase += 1.0;
            it.scenario[1].increase -= 1.0;
        },
    ];
    for lie in lies {
        let mut solution = outcome.solution.clone().unwrap();
        lie(&mut solution);
        assert!(matches!(budgeted::verify(&instance, &solution), Err(Error::FalseStatement(_))));
    }
}
