//! Instances of the nominal families, for the problems with a budget of deviations.

use robnet_core::Outcome;
use robnet_core::tolerance::BOUND_NOISE;
use serde_json::{Value, json};

use crate::{Dice, Twist};

/// The JSON of a family with up to `items` items or eight edges, a budget, and now and then fixed elements.
pub fn nominal_file(dice: &mut Dice, items: usize) -> Value {
    let family = dice.pick(&["unconstrained", "selection", "knapsack", "shortest-path", "spanning-tree", "assignment"]);
    let has_items = ["unconstrained", "selection", "knapsack"].contains(&family);
    let (count, shift) = (
        if has_items { dice.within(1..=items) } else { dice.within(3..=8) },
        if family == "shortest-path" { 0.0 } else { dice.cost(3) },
    );
    let cost_key = if family == "knapsack" { "profit" } else { "cost" };
    let mut elements = (0..count)
        .map(|_| {
            let mut element = json!({"deviation": dice.cost(8), cost_key: dice.cost(8) - shift});
            match family {
                "knapsack" => element["weight"] = json!(dice.below(5)),
                "assignment" => {
                    (element["source"], element["target"]) = (json!(dice.below(2)), json!(2 + dice.below(2)))
                }
                _ if !has_items => {
                    (element["source"], element["target"]) = (json!(dice.below(4)), json!(dice.below(4)))
                }
                _ => {}
            }
            element
        })
        .collect::<Vec<_>>();
    match dice.twist {
        Twist::TooDear(huge) => elements[0][cost_key] = json!(if family == "knapsack" { -huge } else { huge }),
        Twist::LooseBound(huge) => elements[0]["deviation"] = json!(huge),
        Twist::HugePart(huge) if family != "shortest-path" => {
            elements[0][cost_key] = json!(if family == "knapsack" { huge } else { -huge })
        }
        _ => {}
    }
    let (mut file, list) =
        (json!({"nominal": family, "budget": dice.below(7) as f64 / 2.0}), if has_items { "items" } else { "edges" });
    match family {
        "selection" => file["count"] = json!(dice.below(4)),
        "knapsack" => file["capacity"] = json!(dice.below(10)),
        "shortest-path" => {
            (file["source"], file["target"], file["directed"]) = (json!(0), json!(3), json!(dice.one_in(2)))
        }
        _ => {}
    }
    if !has_items {
        file["nodes"] = (0..4).map(|id| json!({"id": id})).collect();
    }
    if dice.one_in(2) {
        file[format!("excluded_{list}")] = json!(dice.few(count));
        file[format!("required_{list}")] = json!(if family == "shortest-path" { Vec::new() } else { dice.few(count) });
    }
    file[list] = json!(elements);
    file
}

/// The objective of `outcome` if it differs from `optimum` only as sums of these `costs` do that cancel, else `optimum`.
pub fn but_for_rounding<S>(optimum: Option<f64>, outcome: &Outcome<S>, costs: &[f64]) -> Option<f64> {
    // The first cost may be the huge one, which must not excuse an error.
    let terms: f64 = costs
        .iter()
        .map(|cost| cost.abs())
        .enumerate()
        .filter(|&(at, cost)| at > 0 || cost < 1e6)
        .map(|(_, cost)| cost)
        .sum();
    optimum.map(|optimum| {
        outcome.objective.filter(|found| (found - optimum).abs() <= BOUND_NOISE * terms).unwrap_or(optimum)
    })
}
