//! Every method, and the user's own plans, against the definition.

use itertools::{Itertools, iproduct};
use robnet_core::tolerance::{OPTIMALITY, agree, exceeds};
use robnet_trials::two_stage::{Attacks, Game, components, costs};
use robnet_trials::{Dice, Tally, encloses};
use rrst::{
    Costs, Error, Futures, Instance, Matroid, Method, Options, Plan, RunOptions, SolveMethod, Status, Uncertainty,
};

/// Runs the methods, of which those that `fit` must take the instance.
fn check_methods(instance: &Instance, optimum: Option<f64>, fit: &[Method], tally: &mut Tally) {
    for (&method, reductions) in iproduct!(Method::ALL, [false, true]) {
        let mut options = Options::default();
        (options.method, options.reductions) = (method, reductions);
        options.run.threads = if method == Method::AttackBranching && !reductions { 2 } else { 1 };
        let label =
            format!("{method}, reductions {reductions}: {}", serde_json::to_string(instance).unwrap_or_default());
        let outcome = match rrst::solve(instance, &options) {
            Err(Error::MethodDoesNotFit { .. }) if !fit.contains(&method) => continue,
            result => result.expect(&label),
        };
        if method.is_exact() {
            tally.judge(&outcome, optimum, instance.sense(), &label);
        } else {
            encloses(&outcome, optimum, instance.sense(), &label);
        }
        if let Some((solution, objective)) = outcome.solution.zip(outcome.objective) {
            let verified = rrst::verify(instance, &solution).expect(&label);
            assert!(agree(verified, objective, 2.0 * OPTIMALITY), "{verified} against {objective}: {label}");
        }
    }
}

fn check_plans(instance: &Instance, game: &Game, dice: &mut Dice) {
    let (run, firsts) = (RunOptions::default(), game.first_stages());
    let any = (0..game.costs.len()).filter(|_| dice.one_in(2)).collect_vec();
    let priced = rrst::price(instance, &Plan::new(any.clone()), &run).unwrap();
    assert_eq!(priced.reason.is_none(), firsts.contains(&&any), "{any:?}: {priced:?}");
    if firsts.is_empty() {
        return;
    }
    let initial = dice.pick(&firsts);
    let (plan, value) = (Plan::new(initial.clone()), game.value(initial));
    let priced = rrst::price(instance, &plan, &run).unwrap();
    assert!(
        priced.status == Status::Feasible && agree(priced.objective.unwrap(), value, 2.0 * OPTIMALITY),
        "{value}: {priced:?}"
    );

    let mut options = Options::default();
    (options.method, options.start, options.run.gap) = (dice.pick(Method::ALL), Some(plan), 0.9);
    match rrst::solve(instance, &options) {
        Err(Error::MethodDoesNotFit { .. }) => {}
        outcome => assert!(!exceeds(outcome.unwrap().objective.unwrap(), value, 2.0 * OPTIMALITY)),
    }

    let scenarios = match &game.attacks {
        Attacks::Listed(scenarios) => scenarios.clone(),
        _ => vec![game.costs.iter().map(|costs| costs[1]).collect()],
    };
    let simulated = rrst::simulate(instance, &priced.solution.unwrap(), Futures::Of(instance), &run).unwrap();
    for (found, costs) in simulated.into_iter().zip_eq(&scenarios) {
        assert!(agree(found, game.in_scenario(initial, costs), OPTIMALITY) && !exceeds(found, value, OPTIMALITY));
    }
}

/// Vectors over GF(2), as bit patterns.
struct Bits(Vec<usize>);

impl Matroid for Bits {
    fn element_count(&self) -> usize {
        self.0.len()
    }

    fn is_independent(&self, elements: &[usize]) -> bool {
        elements.iter().powerset().skip(1).all(|subset| subset.into_iter().fold(0, |sum, &at| sum ^ self.0[at]) != 0)
    }
}

fn largest(count: usize, is_independent: impl Fn(&[usize]) -> bool) -> Vec<Vec<usize>> {
    (0..count).powerset().filter(|subset| is_independent(subset)).max_set_by_key(Vec::len)
}

fn draw(dice: &mut Dice) -> (Instance, Game, Vec<Method>) {
    let (nodes, extra, kind) = (dice.within(2..=5), dice.within(1..=4), dice.below(6));
    let ends = dice.graph(nodes, extra);
    let (count, costs) = (ends.len(), costs(dice, ends.len()));
    let elements = costs.iter().map(|&[first, second, more]| Costs::new(first, second).with_deviation(more));
    let marks = (0..count).map(|_| dice.below(8)).collect_vec();
    let (instance, solutions) = match kind {
        0 => (Instance::uniform(elements, nodes - 1), largest(count, |subset| subset.len() < nodes)),
        1 => {
            let fits =
                |subset: &[usize]| subset.iter().counts_by(|&at| marks[at] % 3).iter().all(|(most, size)| size <= most);
            (Instance::partition(marks.iter().map(|mark| mark % 3).zip(elements), &[0, 1, 2]), largest(count, fits))
        }
        2 => {
            let solutions = largest(count, |subset| Bits(marks.clone()).is_independent(subset));
            let vectors = marks.iter().map(|&mark| (0..3).map(|bit| mark as i64 >> bit).collect());
            match dice.one_in(2) {
                true => (Instance::linear(vectors.zip(elements), 2), solutions),
                false => (Instance::from_matroid(Bits(marks), elements), solutions),
            }
        }
        _ => {
            let mut graph = rrst::petgraph::graph::UnGraph::<(), Costs>::default();
            let added = (0..nodes).map(|_| graph.add_node(())).collect_vec();
            ends.iter().zip(elements).for_each(|(&[a, b], costs)| _ = graph.add_edge(added[a], added[b], costs));
            let trees =
                (0..count).combinations(nodes - 1).filter(|tree| components(nodes, &ends, tree).iter().all_equal());
            (Instance::from_petgraph(&graph, |_, &costs| costs), trees.collect())
        }
    };
    let (budget, amount) = (dice.within(1..=3), dice.cost(14));
    let listed = (0..3).map(|_| (0..count).map(|_| dice.cost(9)).collect_vec()).collect_vec();
    use Method::*;
    let (uncertainty, attacks, fit) = match dice.below(6) {
        0 => (Uncertainty::Interval, Attacks::Count(count), vec![AugmentingPath, PrimalDual, IterativeRelaxation]),
        1 => (Uncertainty::Scenarios(listed.clone()), Attacks::Listed(listed), vec![]),
        2 | 3 => (Uncertainty::Count(budget), Attacks::Count(budget), vec![ApproxNominal, AttackBranching]),
        _ => {
            let attacks = Attacks::Rows(vec![Attacks::amount(count, amount)]);
            (Uncertainty::Amount(amount), attacks, vec![BranchAndCut, ApproxNominal, ApproxProportional])
        }
    };
    let (recovery, required, excluded) = (dice.below(4), dice.few(count), dice.few(count));
    let instance = instance.unwrap().with_recovery(recovery).with_uncertainty(uncertainty).unwrap();
    let instance = instance.with_required(required.clone()).unwrap().with_excluded(excluded.clone()).unwrap();
    let game = Game { costs, solutions, required, excluded, attacks, weights: [0, 1], allowances: vec![recovery; 10] };
    (instance, game, [fit, vec![Auto, ScenarioGeneration]].concat())
}

#[test]
fn every_method_and_every_plan_matches_the_definition() {
    robnet_trials::run(600, |dice, tally| {
        let (instance, game, fit) = draw(dice);
        check_methods(&instance, game.optimum(), &fit, tally);
        check_plans(&instance, &game, dice);
    });
}

#[test]
fn awkward_cases_get_their_verdicts() {
    let mut tally = Tally::default();
    for line in include_str!("../../../../fixtures/cases/rrst-awkward.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let instance: Instance = serde_json::from_value(case["instance"].clone()).unwrap();
        check_methods(&instance, case["objective"].as_f64(), &[Method::Auto, Method::ScenarioGeneration], &mut tally);
        let status = rrst::solve(&instance, &Options::default()).unwrap().status;
        assert_eq!(status.to_string(), case["status"], "{}", case["name"]);
    }
}
