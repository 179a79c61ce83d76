//! Verdicts, prices and starts against enumeration.

use itertools::{Itertools, iproduct};
use robnet_core::tolerance::Sum;
use robnet_trials::{but_for_rounding, encloses, nominal_file};
use two_adapt::generate::Grid;
use two_adapt::{Error, Futures, Instance, Method, Plan, RunOptions, Sense, Solution, SolveMethod};

use crate::{SOLVERS, solve_with};

/// The dual of the adversary's LP, at every pair of weights where two weighted deviations can tie.
fn worst_cost(instance: &Instance, [first, second]: [&Vec<usize>; 2]) -> f64 {
    let used = first
        .iter()
        .chain(second)
        .unique()
        .map(|at| (instance.nominal().elements()[*at], first.contains(at), second.contains(at)))
        .collect_vec();
    let weighted = |parts: [f64; 2]| {
        let share = |in_first: bool, in_second: bool| {
            if in_first && in_second { 1.0 } else { parts[usize::from(in_second)] / (parts[0] + parts[1]) }
        };
        let terms = used
            .iter()
            .map(|&(one, in_first, in_second)| [one.cost, one.deviation].map(|term| term * share(in_first, in_second)));
        let falling = terms.sorted_by(|a, b| b[1].total_cmp(&a[1])).zip(0..);
        Sum::of(
            falling
                .flat_map(|([cost, rise], rank)| [cost, rise * (instance.budget() - f64::from(rank)).clamp(0.0, 1.0)]),
        )
    };
    let ties = iproduct!(&used, &used)
        .map(|(a, b)| (a.0.deviation, b.0.deviation))
        .flat_map(|(a, b)| [[a, b], [a, b - a], [b - a, a]]);
    ties.filter(|parts| parts[0] > 0.0 && parts[1] > 0.0)
        .chain([[0.0, 1.0], [1.0, 0.0]])
        .map(weighted)
        .fold(f64::INFINITY, f64::min)
}

fn plans(instance: &Instance) -> Vec<Vec<usize>> {
    let (nominal, roster) = (instance.nominal(), instance.nominal().roster());
    let obeys = |plan: &Vec<usize>| {
        roster.required().iter().all(|at| plan.contains(at)) && !roster.excluded().iter().any(|at| plan.contains(at))
    };
    (0..nominal.elements().len()).powerset().filter(|plan| obeys(plan) && nominal.set().check(plan).is_ok()).collect()
}

fn sign(instance: &Instance) -> f64 {
    if instance.sense() == Sense::Maximise { -1.0 } else { 1.0 }
}

#[test]
fn every_method_is_true_to_enumeration() {
    robnet_trials::run(400, |dice, tally| {
        let instance: Instance = serde_json::from_value(nominal_file(dice, 4)).unwrap();
        let (json, plans) = (serde_json::to_string(&instance).unwrap(), plans(&instance));
        assert_eq!(serde_json::from_str::<Instance>(&json).unwrap(), instance);
        let costs = plans.iter().combinations_with_replacement(2).map(|pair| worst_cost(&instance, [pair[0], pair[1]]));
        let optimum = costs.reduce(f64::min).map(|cost| sign(&instance) * cost);
        let others =
            [(Method::Vertices, None, false), (Method::Enumerate, None, true), (Method::Approximate, None, true)];
        for setting in iproduct!([Method::BranchAndBound], SOLVERS.map(Some), [true, false]).chain(others) {
            let Some(outcome) = solve_with(&instance, |it| (it.method, it.coordination, it.reductions) = setting)
            else {
                continue;
            };
            let (optimum, label) =
                (but_for_rounding(optimum, &outcome, &instance.nominal().costs()), format!("{setting:?}, {json}"));
            if setting.0.is_exact() {
                tally.judge(&outcome, optimum, instance.sense(), label);
            } else {
                encloses(&outcome, optimum, instance.sense(), label);
            }
        }
    });
}

#[test]
fn a_pair_is_priced_never_lost_and_never_exceeded_within_the_budget() {
    robnet_trials::run(400, |dice, _| {
        let (instance, run): (Instance, _) =
            (serde_json::from_value(nominal_file(dice, 5)).unwrap(), RunOptions::default());
        let plans = plans(&instance);
        let [Some(first), Some(second)] = [(); 2].map(|()| plans.get(dice.below(plans.len()))) else { return };
        let plan = Plan::new([first.clone(), second.clone()]);
        let priced = two_adapt::price(&instance, &plan, &run).unwrap();
        let value = but_for_rounding(
            Some(sign(&instance) * worst_cost(&instance, [first, second])),
            &priced,
            &instance.nominal().costs(),
        )
        .unwrap();
        approx::assert_relative_eq!(priced.objective.unwrap(), value, max_relative = 1e-9, epsilon = 0.0);
        let is_no_worse = |other: f64| sign(&instance) * (other - priced.objective.unwrap()) <= 1e-14 * value.abs();
        for &method in Method::ALL {
            let outcome =
                solve_with(&instance, |it| (it.method, it.start, it.run.gap) = (method, Some(plan.clone()), 0.9));
            assert!(is_no_worse(outcome.unwrap().objective.unwrap()), "{method}");
        }
        let draws = two_adapt::simulate_futures(&instance, priced.solution.as_ref().unwrap(), Futures::Draws(9), &run);
        let is_covered = (first.len() + second.len()) as f64 <= instance.budget();
        assert!(!is_covered || draws.into_iter().flatten().all(is_no_worse));
    });
}

#[test]
fn no_false_figure_verifies() {
    let mut class = Grid::default();
    class.side = 4;
    let instance = class.generate(0).unwrap();
    let lies: [fn(&mut Solution); 3] =
        [|it| it.nominal_costs = Some([0.0; 2]), |it| _ = it.scenario.pop(), |it| it.scenario[0].increase *= 1000.0];
    for lie in lies {
        let mut solution = solve_with(&instance, |_| ()).unwrap().solution.unwrap();
        lie(&mut solution);
        assert!(matches!(two_adapt::verify(&instance, &solution), Err(Error::FalseStatement(_))));
    }
}
