use std::time::Duration;

use budgeted::generate::Uniform;
use budgeted::{Family, Instance, Method, SolveMethod, Status};
use itertools::{Itertools, iproduct};
use rand::Rng;
use robnet_core::random::seeded;
use serde_json::{Value, json};

use crate::solve_with;

const FAMILIES: [&str; 6] = ["unconstrained", "selection", "knapsack", "shortest-path", "spanning-tree", "assignment"];

#[test]
fn every_method_finds_the_known_optima() {
    let cases = include_str!("../../../../fixtures/cases/budgeted.jsonl").lines();
    for (line, &method) in iproduct!(cases, Method::ALL) {
        let Value::Object(case) = serde_json::from_str(line).unwrap() else { panic!("{line}") };
        // Enumerating the thresholds of several budgets on these takes seconds.
        if line.contains("large-mixed") && ![Method::Auto, Method::IntervalSearch, Method::Mip].contains(&method) {
            continue;
        }
        let outcome = solve_with(&serde_json::from_value(case["instance"].clone()).unwrap(), |o| o.method = method);
        let known = case.get("objective").and_then(Value::as_f64);
        assert_eq!(json!(outcome.status), case["status"], "{} by {method}", case["name"]);
        assert!(outcome.objective.zip(known).is_none_or(|(a, b)| (a - b).abs() < 2e-6), "{} by {method}", case["name"]);
    }
}

fn tiny(seed: u64, scale: f64) -> Value {
    let (mut random, family) = (seeded(seed), FAMILIES[seed as usize % 6]);
    let mut draw = |below: u32| f64::from(random.random_range(0..below));
    let (count, least) = (draw(9) as usize, if family == "shortest-path" { 0.0 } else { -3.0 });
    let elements = (0..count).map(|_| {
        let mut element = json!({"deviation": scale * draw(6), "group": format!("g{}", draw(2))});
        element[if family == "knapsack" { "profit" } else { "cost" }] = json!(scale * (least + draw(9)));
        match family {
            "knapsack" => {
                (element["weight"], element["weight_deviation"]) = (json!(scale * draw(5)), json!(scale * draw(3)))
            }
            "assignment" => (element["source"], element["target"]) = (json!(draw(2)), json!(2.0 + draw(2))),
            _ => (element["source"], element["target"]) = (json!(draw(4)), json!(draw(4))),
        }
        element
    });
    let (elements, mut file) = (elements.collect_vec(), json!({"nominal": family}));
    match family {
        "selection" => file["count"] = json!(draw(5)),
        "knapsack" => (file["capacity"], file["weight_budget"]) = (json!(scale * draw(14)), json!(draw(5) / 2.0)),
        "shortest-path" => {
            (file["source"], file["target"], file["directed"]) = (json!(0), json!(3), json!(draw(2) == 0.0))
        }
        _ => {}
    }
    if FAMILIES[..3].contains(&family) {
        file["items"] = json!(elements);
    } else {
        (file["nodes"], file["edges"]) = ((0..4).map(|id| json!({"id": id})).collect(), json!(elements));
    }
    file["budget"] = if draw(2) == 0.0 { json!(draw(9) / 2.0) } else { json!({"g0": draw(3), "g1": draw(5) / 2.0}) };
    let constraints = (1..draw(4) as usize).map(|_| {
        let [weights, deviations] = [5, 3].map(|below| (0..count).map(|_| scale * draw(below)).collect_vec());
        json!({"weights": weights, "deviations": deviations, "capacity": scale * draw(14), "budget": draw(5) / 2.0})
    });
    file["constraints"] = constraints.collect();
    file
}

/// Every subset, in whole numbers and halves, which floats hold exactly.
fn brute_force(file: &Value) -> Option<f64> {
    let instance: Instance = serde_json::from_value(file.clone()).unwrap();
    let (nominal, number) = (instance.nominal(), |value: &Value| value.as_f64().unwrap_or(0.0));
    let (elements, listed) = (nominal.elements(), &file[nominal.element_key()]);
    let worst = |chosen: &[usize], budget: &Value, pair: &dyn Fn(usize) -> (f64, f64)| -> f64 {
        let falling = chosen.iter().map(|&at| pair(at)).sorted_by(|a, b| b.1.total_cmp(&a.1)).zip(0..);
        falling.map(|((base, rise), rank)| base + rise * (number(budget) - f64::from(rank)).clamp(0.0, 1.0)).sum()
    };
    let fits = |chosen: &Vec<usize>| {
        let own = |at: usize| (elements[at].weight, number(&listed[at]["weight_deviation"]));
        let keeps = |row: &Value| {
            let pair = |at| (number(&row["weights"][at]), number(&row["deviations"][at]));
            worst(chosen, &row["budget"], &pair) <= number(&row["capacity"])
        };
        nominal.set().check(chosen).is_ok()
            && worst(chosen, &file["weight_budget"], &own) <= number(&file["capacity"])
            && file["constraints"].as_array().unwrap().iter().all(keeps)
    };
    let cost = |chosen: Vec<usize>| {
        let pair = |at: usize| (elements[at].cost, elements[at].deviation);
        let Some(budgets) = file["budget"].as_object() else { return worst(&chosen, &file["budget"], &pair) };
        let part = |name: &str| chosen.iter().copied().filter(|&at| listed[at]["group"] == name).collect_vec();
        budgets.iter().map(|(name, budget)| worst(&part(name), budget, &pair)).sum()
    };
    let least = (0..elements.len()).powerset().filter(fits).map(cost).reduce(f64::min)?;
    Some(if nominal.family() == Family::Knapsack { -least } else { least })
}

#[test]
fn optima_match_brute_force_at_every_scale() {
    for seed in 0..400 {
        let scale = [1.0, 0.1, 1e-9, 1e12, 1e7 / 3.0][seed as usize % 5];
        let instance: Instance = serde_json::from_value(tiny(seed, scale)).unwrap();
        let expected = brute_force(&tiny(seed, 1.0));
        for &method in Method::ALL {
            let outcome =
                solve_with(&instance, |options| (options.method, options.reductions) = (method, seed % 7 < 4));
            let status = if expected.is_some() { Status::Optimal } else { Status::Infeasible };
            let found = outcome.objective.map(|objective| (objective / scale * 1e6).round() / 1e6);
            assert_eq!((outcome.status, found), (status, expected), "seed {seed} by {method}");
        }
    }
}

#[test]
fn the_nominal_solves_are_as_many_as_proved() {
    for budget in [1, 2, 17, 60] {
        let mut class = Uniform::default();
        (class.size, class.budget) = (60, budget as f64);
        let instance = class.generate(budget).unwrap();
        let solves = |method| solve_with(&instance, |options| options.method = method).solution.unwrap().nominal_solves;
        assert_eq!([solves(Method::BertsimasSim), solves(Method::Improved)], [61, 62 - budget]);
    }
}

#[test]
fn threads_and_a_zero_limit_keep_the_bounds_valid() {
    for (family, &method) in iproduct!(FAMILIES, Method::ALL) {
        let class: Uniform = serde_json::from_value(json!({"nominal": family, "size": 40})).unwrap();
        let instance = class.generate(0).unwrap();
        let optimum = solve_with(&instance, |options| options.run.threads = 2).objective.unwrap();
        let stopped = solve_with(&instance, |o| (o.method, o.run.time_limit) = (method, Some(Duration::ZERO)));
        let (objective, bound) = (stopped.objective.unwrap(), stopped.bound.unwrap());
        assert!((objective - optimum) * (bound - optimum) <= 1e-9, "{family} by {method}");
    }
}
