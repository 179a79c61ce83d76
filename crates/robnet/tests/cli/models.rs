//! `convert --to mps`: the text is read back and solved.

use std::collections::BTreeMap;

use robnet_core::Monitor;
use robnet_core::engine::{Model, Row, Settings, Var};

use crate::{known_cases, robnet_with_input};

/// Reads as much of the free MPS format as the command writes.
fn parse(text: &str) -> Model {
    let (mut model, mut section, mut is_integer) = (Model::new(), "", false);
    let mut vars: BTreeMap<&str, Var> = BTreeMap::new();
    let mut rows = BTreeMap::new();
    let mut sides: BTreeMap<(&str, &str), f64> = BTreeMap::new();
    for line in text.lines() {
        let number = |word: &str| word.parse::<f64>().unwrap();
        match (section, &line.split_whitespace().collect::<Vec<_>>()[..]) {
            (_, &[name, ..]) if !line.starts_with(' ') => section = name,
            ("ROWS", &[sense, row]) => drop(rows.insert(row, (sense, Vec::new()))),
            ("COLUMNS", &[_, "'MARKER'", marker]) => is_integer = marker == "'INTORG'",
            ("COLUMNS", &[column, "cost", cost]) => {
                vars.insert(column, model.continuous(number(cost), f64::NEG_INFINITY, f64::INFINITY));
                model.set_integer(vars[column], is_integer);
            }
            ("COLUMNS", &[column, row, value]) => rows.get_mut(row).unwrap().1.push((vars[column], number(value))),
            ("RHS" | "RANGES", &[_, row, value]) => drop(sides.insert((section, row), number(value))),
            ("BOUNDS", &[kind @ ("LO" | "UP"), _, column, value]) => {
                let mut bounds = model.bounds(vars[column]);
                bounds[usize::from(kind == "UP")] = number(value);
                model.set_bounds(vars[column], bounds[0], bounds[1]);
            }
            ("BOUNDS", &["FX", _, column, value]) => model.set_bounds(vars[column], number(value), number(value)),
            ("BOUNDS", &["MI" | "PL", _, _]) => {}
            _ => panic!("{line}"),
        }
    }
    for (name, (sense, terms)) in rows.into_iter().filter(|row| row.0 != "cost") {
        let side = sides[&("RHS", name)];
        model.add_row(match sense {
            "E" => Row::equal(terms, side),
            "L" => Row::at_most(terms, side),
            _ => Row::between(terms, side, side + sides.get(&("RANGES", name)).unwrap_or(&f64::INFINITY)),
        });
    }
    model
}

#[test]
fn compact_models_have_the_known_optima() {
    /// The models are weak, so the larger ones take long.
    const MOST_COLUMNS: usize = 200;
    let mut solved: BTreeMap<String, usize> = BTreeMap::new();
    for case in known_cases() {
        let (instance, name) = (&case["instance"], &case["name"]);
        let problem = instance["problem"].as_str().unwrap();
        let count = solved.entry(problem.to_owned()).or_default();
        let ran = robnet_with_input(&["convert", "-", "--to", "mps"], instance.to_string());
        if ran.code == Some(2) {
            ran.assert_refused(2, "compact model");
            continue;
        }
        let model = parse(ran.text());
        if model.var_count() > MOST_COLUMNS {
            continue;
        }
        let outcome = model.solve(&Settings::default(), &Monitor::unlimited()).unwrap();
        // Big-M rows over numbers of many magnitudes may leave the engine without a proof.
        if outcome.reason.is_some() && outcome.status == robnet_core::Status::Feasible {
            continue;
        }
        assert_eq!(case["status"], outcome.status.to_string(), "{problem} {name}");
        let is_maximised = problem.starts_with("maximum")
            || problem == "vulnerability" && instance["threshold"].is_null()
            || instance["nominal"] == "knapsack";
        if let Some(optimum) = outcome.objective.map(|least| if is_maximised { -least } else { least }) {
            let known = case["objective"].as_f64().unwrap();
            assert!((optimum - known).abs() <= 1e-6 * known.abs().max(1.0), "{problem} {name}: {optimum}, not {known}");
        }
        *count += 1;
    }
    // Every known 0/1 program has a budget, and so no compact model.
    solved.remove("recoverable-binary");
    assert!(solved.values().all(|&count| count > 0), "{solved:?}");
}
