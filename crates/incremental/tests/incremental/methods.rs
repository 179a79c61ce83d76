use std::collections::BTreeSet;
use std::time::Duration;

use incremental::{
    Choice, Constraint, Distance, Element, Error, Graph, Instance, Method, Nominal, Options, Relation, Solution,
    SolveMethod, Status, Task,
};
use itertools::{Itertools, iproduct};
use rand::Rng;
use robnet_core::random::{Random, seeded};

/// Checks every method that fits against `optimum`, up to `slack`, and returns those methods.
fn check_all_methods(
    instance: &Instance,
    expected: (Status, Option<f64>),
    slack: f64,
    case: &str,
) -> BTreeSet<&'static str> {
    let mut fitting = BTreeSet::new();
    for (&method, reductions, time_limit) in iproduct!(Method::ALL, [false, true], [None, Some(Duration::ZERO)]) {
        let mut options = Options::default();
        (options.method, options.reductions, options.run.time_limit) = (method, reductions, time_limit);
        let result = incremental::solve(instance, &options);
        let case = format!(
            "{case}, {method}, reductions {reductions}, limit {time_limit:?}: {result:?}, expected {expected:?}"
        );
        if matches!(result, Err(Error::MethodDoesNotFit { .. })) {
            continue;
        }
        let outcome = result.expect(&case);
        fitting.insert(method.name());
        assert!(outcome.status == expected.0 || (time_limit.is_some() && outcome.stopped_by.is_some()), "{case}");
        let sign = if instance.task() == Task::Adversarial { -1.0 } else { 1.0 };
        let is_ordered =
            |low: Option<f64>, high: Option<f64>| low.zip(high).is_none_or(|(low, high)| sign * (high - low) >= -slack);
        assert!(is_ordered(outcome.bound, expected.1) && is_ordered(expected.1, outcome.objective), "{case}");
        if let Some((solution, objective)) = outcome.solution.zip(outcome.objective) {
            assert!((incremental::evaluate(instance, &solution).expect(&case) - objective).abs() <= slack, "{case}");
        }
    }
    fitting
}

#[test]
fn every_cell_of_the_method_table_solves_the_known_cases() {
    for line in include_str!("../../../../fixtures/cases/incremental.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let (name, instance): (&str, Instance) =
            (case["name"].as_str().unwrap(), serde_json::from_value(case["instance"].clone()).unwrap());
        assert_eq!(serde_json::from_str::<Instance>(&serde_json::to_string(&instance).unwrap()).unwrap(), instance);
        let expected = (serde_json::from_value(case["status"].clone()).unwrap(), case["objective"].as_f64());
        let fitting = check_all_methods(&instance, expected, 1e-7, name);
        for (cell, methods) in [
            ("program-incremental", &["lp"][..]),
            ("flow-adversarial-amount", &["lp"]),
            ("flow-adversarial-count", &["mip"]),
            ("program-robust-amount", &["lp"]),
            ("path-inclusion-incremental", &["layered", "mip"]),
            ("path-inclusion-adversarial-amount", &["layered"]),
            ("path-inclusion-adversarial-count", &["mip"]),
            ("path-inclusion-robust-amount", &["mip"]),
            ("exclusion-incremental", &["mip"]),
            ("tree-inclusion-incremental", &["lagrangian", "mip", "swap"]),
            ("tree-inclusion-adversarial-amount", &["lp"]),
            ("tree-symmetric-robust-amount", &["mip"]),
            ("robust-count", &[]),
        ] {
            let all = methods.iter().copied().chain(["auto", "scenario-generation"]).collect();
            assert!(!name.contains(cell) || fitting == all, "{name}: {fitting:?}");
        }
    }
}

#[test]
fn branching_on_detours_agrees_with_scenario_generation_on_grids() {
    let (mut class, mut nodes) = (incremental::generate::Uniform::default(), 0.0);
    (class.size, class.grid) = (16, true);
    for seed in 0..24 {
        (class.count, class.recovery) = (1 + seed as usize % 3, 1.0 + (seed % 2) as f64);
        let (instance, mut options) = (class.generate(seed).unwrap(), Options::default());
        let branched = incremental::solve(&instance, &options).unwrap();
        (options.method, options.reductions) = (Method::ScenarioGeneration, false);
        let optimum = incremental::solve(&instance, &options).unwrap().objective;
        assert_eq!((branched.objective, branched.bound), (optimum, optimum), "seed {seed}");
        nodes += branched.statistics.get("nodes").unwrap_or(0.0);
    }
    assert!(nodes > 100.0, "{nodes}");
}

fn with_random_rules(instance: Instance, unit: f64, random: &mut Random) -> Instance {
    let first = instance.nominal().elements().iter().map(|_| f64::from(random.random_range(0..3)) * unit).collect_vec();
    let instance = instance.with_initial_costs(first).unwrap().with_recovery(random.random_range(0..4).into()).unwrap();
    match random.random_range(0..5) {
        0 => instance,
        1 | 2 => instance.with_count(random.random_range(1..4)),
        _ => instance.with_amount(f64::from(random.random_range(1..15)) * unit).unwrap(),
    }
}

#[test]
fn subsets_match_enumeration() {
    for seed in 0..500 {
        let random = &mut seeded(seed);
        let (unit, least) = ([1.0, 0.37, 1e-9, 1e11][random.random_range(0..4)], if seed % 6 < 3 { 0 } else { -3 });
        let edge = |_| {
            let [cost, deviation] = [least..6, 0..9].map(|range| f64::from(random.random_range(range)) * unit);
            (random.random_range(0..5u32), random.random_range(0..5u32), Element::new(cost).with_deviation(deviation))
        };
        let edges = (0..9).map(edge).collect_vec();
        let (source, target) = (
            edges.iter().map(|edge| edge.0.min(edge.1)).min().unwrap(),
            edges.iter().map(|edge| edge.0.max(edge.1)).max().unwrap(),
        );
        let nominal = match seed % 6 {
            0 => Nominal::shortest_path(Graph::directed(edges).unwrap(), source, target),
            1 => Nominal::shortest_path(Graph::undirected(edges).unwrap(), source, target),
            2 => Nominal::shortest_path(
                Graph::directed(edges.into_iter().map(|(a, b, edge)| (a.min(b), a.max(b), edge))).unwrap(),
                source,
                target,
            ),
            3 => Nominal::spanning_tree(
                Graph::undirected(edges.into_iter().map(|(a, b, edge)| (a % 4, b % 4, edge))).unwrap(),
            ),
            4 => Nominal::assignment(
                Graph::undirected(edges.into_iter().map(|(a, b, edge)| (a % 3, 3 + b % 3, edge))).unwrap(),
            ),
            _ => Nominal::selection(edges.into_iter().take(6).map(|edge| edge.2), 3),
        };
        let distance = [Distance::Inclusion, Distance::Inclusion, Distance::Exclusion, Distance::Symmetric]
            [random.random_range(0..4)];
        let instance =
            with_random_rules(Instance::new(nominal.unwrap()).unwrap(), unit, random).with_distance(distance).unwrap();

        let all = (0..9).powerset().filter(|subset| instance.nominal().set().check(subset).is_ok()).collect_vec();
        let values = all
            .iter()
            .map(|subset| incremental::evaluate(&instance, &Solution::new(Choice::Elements(subset.clone()))).unwrap())
            .collect_vec();
        let optimum = values.iter().copied().min_by(f64::total_cmp);
        check_all_methods(
            &instance,
            (optimum.map_or(Status::Infeasible, |_| Status::Optimal), optimum),
            1e-7 * unit,
            &format!("seed {seed}"),
        );

        for (initial, value) in all.iter().zip(values).step_by(all.len() / 2 + 1) {
            let given = instance.clone().with_initial(&Choice::Elements(initial.clone())).unwrap();
            check_all_methods(
                &given,
                (Status::Optimal, Some(value)),
                1e-7 * unit,
                &format!("seed {seed} from {initial:?}"),
            );

            let missing =
                |from: &[usize], to: &[usize]| from.iter().filter(|element| !to.contains(element)).count() as f64;
            let [dropped, added] = distance.weights();
            let near = all.iter().filter(|other| {
                dropped * missing(initial, other) + added * missing(other, initial) <= instance.recovery()
            });
            let total = |costs: &[f64], subset: &[usize]| subset.iter().map(|&element| costs[element]).sum::<f64>();
            let reply = near.map(|other| total(&instance.nominal().costs(), other)).fold(f64::INFINITY, f64::min);
            let expected = (Status::Optimal, Some(total(instance.initial_costs(), initial) + reply));
            check_all_methods(&given.with_count(0), expected, 1e-7 * unit, &format!("seed {seed} near {initial:?}"));
        }
    }
}

/// The robust value of a linear program with a count, from one LP with a second stage for every scenario.
/// No value exceeds `reach`.
fn by_all_scenarios(instance: &Instance, rows: &[Constraint], count: usize, reach: f64) -> Option<f64> {
    use robnet_core::engine::{Model, Row, Settings};
    let (items, mut model) = (instance.nominal().elements(), Model::new());
    let point = |model: &mut Model| {
        let vars = items.iter().map(|item| model.continuous(0.0, 0.0, item.capacity.unwrap_or(reach))).collect_vec();
        for row in rows {
            model.add_row(Row::between(
                row.terms.iter().map(|&(item, factor)| (vars[item], factor)),
                row.range()[0],
                row.range()[1],
            ));
        }
        vars
    };
    let (first, worst) = (point(&mut model), model.continuous(1.0, f64::NEG_INFINITY, f64::INFINITY));
    first.iter().zip(instance.initial_costs()).for_each(|(&var, &cost)| model.set_cost(var, cost));
    for raised in (0..items.len()).combinations(count) {
        let second = point(&mut model);
        let changes = items.iter().map(|_| model.continuous(0.0, 0.0, f64::INFINITY)).collect_vec();
        for (item, sign) in iproduct!(0..items.len(), [1.0, -1.0]) {
            model.add_row(Row::at_least([(changes[item], 1.0), (first[item], sign), (second[item], -sign)], 0.0));
        }
        model.add_row(Row::at_most(changes.iter().map(|&var| (var, 1.0)), instance.recovery()));
        let cost =
            |item: usize| (second[item], items[item].cost + items[item].deviation * f64::from(raised.contains(&item)));
        model.add_row(Row::at_most((0..items.len()).map(cost).chain([(worst, -1.0)]), 0.0));
    }
    model.solve(&Settings::default(), &robnet_core::Monitor::unlimited()).unwrap().objective
}

#[test]
fn linear_programs_match_the_model_with_every_scenario() {
    let mut statuses = BTreeSet::new();
    for seed in 0..300 {
        let random = &mut seeded(seed);
        let unit = [1.0, 0.37, 1e-6, 1e8][random.random_range(0..4)];
        let mut draw = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
        let items = (0..4).map(|item| {
            let element = Element::new(draw(-4..6) * unit).with_deviation(draw(0..9) * unit);
            if item == 0 { element.with_capacity(draw(0..4)) } else { element }
        });
        let items = items.collect_vec();
        let senses = [Relation::AtLeast, [Relation::AtMost, Relation::Equal][seed as usize % 2]];
        let rows = senses
            .map(|sense| Constraint::new((0..4).map(|item| (item, draw(-2..4))).collect_vec(), sense, draw(0..8)));
        let instance = with_random_rules(
            Instance::new(Nominal::linear_program(items, rows.to_vec()).unwrap()).unwrap(),
            unit,
            random,
        );

        let count = seed as usize % 3;
        let counted = instance.clone().with_count(count);
        let expected = match [500.0, 1000.0].map(|reach| by_all_scenarios(&counted, &rows, count, reach)) {
            [Some(near), Some(far)] if far < near - 1e-3 * unit => (Status::Unbounded, None),
            [None, _] => (Status::Infeasible, None),
            [optimum, _] => (Status::Optimal, optimum),
        };
        statuses.insert(expected.0.to_string());
        check_all_methods(&counted, expected, 1e-6 * unit, &format!("seed {seed}, count"));

        // The other budgets, and the worst case of the optimum, must come out the same by every method.
        let reference = incremental::solve(&instance, &Options::default()).unwrap();
        check_all_methods(&instance, (reference.status, reference.objective), 1e-6 * unit, &format!("seed {seed}"));
        if let Some(solution) = reference.solution {
            let given = instance.with_initial(&solution.initial).unwrap();
            check_all_methods(
                &given,
                (reference.status, reference.objective),
                1e-6 * unit,
                &format!("seed {seed}, given"),
            );
        }
    }
    assert_eq!(statuses.into_iter().collect_vec(), ["infeasible", "optimal", "unbounded"]);
}
