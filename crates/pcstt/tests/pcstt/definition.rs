//! Instances with every key, as JSON, and all their solutions by the definition. Nothing here calls the crate.

use itertools::Itertools;
use robnet_core::tolerance::Sum;
use robnet_trials::{Dice, Twist};
use serde_json::{Value, json};

/// Up to 6 nodes and 9 edges. Each key is there in about one case of five.
pub fn instance(dice: &mut Dice) -> Value {
    let (count, extra) = (dice.within(1..=5), dice.within(0..=3));
    let variant = dice.below(if cfg!(feature = "lp") { 6 } else { 4 });
    let (has_tolls, is_mixed) = (dice.one_in(4), dice.one_in(6));
    let node = |id: usize| {
        let (prize, deviation) = (if dice.one_in(3) { 0.0 } else { dice.cost(9) }, dice.cost(4));
        match has_tolls && dice.one_in(3) {
            true => json!({"id": id, "prize": -dice.cost(3)}),
            false => {
                json!({"id": id, "prize": prize, "deviation": if variant == 3 { deviation.min(prize) } else { deviation }})
            }
        }
    };
    let mut nodes = (0..count).map(node).collect_vec();
    let mut edges = Vec::new();
    for [a, b] in dice.graph(count, extra) {
        let [source, target] = if dice.one_in(4) { [a, b] } else { [b, a] };
        edges.push(json!({"source": source, "target": target, "cost": dice.cost(5), "deviation": dice.cost(4)}));
        if is_mixed {
            edges.last_mut().unwrap()["directed"] = dice.one_in(2).into();
        }
    }
    let (ordinary, anchor) = (edges.len(), dice.below(count));
    match dice.twist {
        Twist::TooDear(huge) => edges.push(json!({"source": anchor, "target": dice.below(count), "cost": huge})),
        Twist::HugePart(huge) => {
            nodes.push(json!({"id": count, "prize": huge + dice.cost(5)}));
            edges.push(json!({"source": anchor, "target": count, "cost": huge}));
        }
        _ => {}
    }
    let mut budget = || dice.pick(&[0.0, 0.0, 0.0, 1.0, 1.5, 2.0]);
    let mut instance = json!({"nodes": nodes, "edges": edges, "edge_budget": budget(), "node_budget": budget()});
    let limit = match dice.twist {
        Twist::LooseBound(huge) => huge,
        // No sum lands on the very edge of the limit's tolerance.
        Twist::Units(unit) if unit < 1e-6 => dice.cost(14) + unit / 7.0,
        _ => dice.cost(14),
    };
    match variant {
        3 => instance["net_worth"] = true.into(),
        4 => instance["cost_limit"] = limit.into(),
        5 => instance["lost_prize_limit"] = limit.into(),
        _ => {}
    }
    let mut some =
        |count: usize| (0..dice.within(1..=2)).map(|_| dice.below(count)).filter(|_| count > 0).collect_vec();
    let keys = [
        ("terminals", json!(some(count))),
        ("starts", json!(some(count))),
        ("excluded", json!(some(count))),
        ("leaves", json!(some(count))),
        ("required_edges", json!(some(ordinary))),
        ("excluded_edges", json!(some(ordinary))),
        ("root", json!(dice.below(count))),
        ("directed", json!(true)),
        ("tree_cost", json!(dice.cost(4))),
        ("trees", json!(dice.within(1..=3))),
        ("degree_cost", json!(dice.cost(2))),
        ("prize_scale", json!(dice.pick(&[0.5, 2.0]))),
        ("hub_exponent", json!(dice.pick(&[0.0, 0.5]))),
        ("fixed_cost", json!(dice.cost(3))),
    ];
    keys.into_iter().filter(|_| dice.one_in(5)).for_each(|(key, value)| instance[key] = value);
    instance
}

/// Nodes and edges that meet every condition, with their objective.
#[derive(Debug, Clone)]
pub struct Feasible {
    pub nodes: Vec<usize>,
    pub edges: Vec<usize>,
    pub objective: f64,
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

fn list(value: &Value) -> Vec<usize> {
    value.as_array().into_iter().flatten().map(|entry| number(entry) as usize).collect()
}

/// All solutions, best first.
pub fn solutions(instance: &Value) -> Vec<Feasible> {
    let edges = instance["edges"].as_array().unwrap();
    let ends = edges.iter().map(|edge| ["source", "target"].map(|end| number(&edge[end]) as usize)).collect_vec();
    let mut all = Vec::new();
    for nodes in (0..instance["nodes"].as_array().unwrap().len()).powerset() {
        let within = (0..ends.len()).filter(|&edge| ends[edge].iter().all(|end| nodes.contains(end)));
        for edges in within.powerset().filter(|edges| edges.len() < nodes.len().max(1)) {
            if is_allowed(instance, &ends, &nodes, &edges)
                && let Some(objective) = objective(instance, &ends, &nodes, &edges)
            {
                all.push(Feasible { nodes: nodes.clone(), edges, objective });
            }
        }
    }
    all.sort_by(|a, b| a.objective.total_cmp(&b.objective));
    all
}

fn is_allowed(instance: &Value, ends: &[[usize; 2]], nodes: &[usize], edges: &[usize]) -> bool {
    let (root, trees) = (instance["root"].as_u64().map(|root| root as usize), nodes.len() - edges.len());
    let is_forest = !instance["tree_cost"].is_null() || !instance["trees"].is_null();
    let has_right_parts = list(&instance["terminals"]).into_iter().chain(root).all(|node| nodes.contains(&node))
        && list(&instance["excluded"]).iter().all(|node| !nodes.contains(node))
        && list(&instance["required_edges"]).iter().all(|edge| edges.contains(edge))
        && list(&instance["excluded_edges"]).iter().all(|edge| !edges.contains(edge))
        && if is_forest { trees as u64 <= instance["trees"].as_u64().unwrap_or(u64::MAX) } else { trees == 1 };
    let is_arc =
        |edge: usize| instance["edges"][edge]["directed"].as_bool().or(instance["directed"].as_bool()) == Some(true);
    let leads_on = |node: usize| Some(node) == root || !list(&instance["leaves"]).contains(&node);
    // If as many roots as trees reach all nodes, the edges have no cycle.
    let reach_all = |mut reached: Vec<usize>| {
        for &edge in edges.iter().cycle().take(edges.len() * edges.len()) {
            let [a, b] = ends[edge];
            for (tail, head) in [(a, b), (b, a)].into_iter().take(if is_arc(edge) { 1 } else { 2 }) {
                if reached.contains(&tail) && !reached.contains(&head) && leads_on(tail) {
                    reached.push(head);
                }
            }
        }
        reached.len() == nodes.len()
    };
    let starts =
        nodes.iter().copied().filter(|node| instance["starts"].is_null() || list(&instance["starts"]).contains(node));
    let fixed_root = root.filter(|_| (0..ends.len()).any(is_arc));
    has_right_parts
        && starts.combinations(trees).filter(|roots| fixed_root.is_none_or(|root| roots.contains(&root))).any(reach_all)
}

/// None if the limit is broken.
fn objective(instance: &Value, ends: &[[usize; 2]], nodes: &[usize], edges: &[usize]) -> Option<f64> {
    let (count, net_worth) = (instance["nodes"].as_array().unwrap().len(), instance["net_worth"] == true);
    let penalty = |edge: usize| {
        let [x, y] = ends[edge].map(|end| ends.iter().flatten().filter(|&&other| other == end).count() as f64);
        let [not_x, not_y] = [x, y].map(|rows| (count as f64 - rows - 1.0).max(0.0));
        instance["hub_exponent"].as_f64().map_or(0.0, |g| 10f64.powf(g) * x * y / (not_x * not_y + x * y))
    };
    let mut costs =
        vec![number(&instance["fixed_cost"]), number(&instance["tree_cost"]) * (nodes.len() - edges.len()) as f64];
    costs.extend(edges.iter().map(|&edge| number(&instance["edges"][edge]["cost"]) + penalty(edge)));
    let (mut prizes, mut shifts) = (Vec::new(), Vec::new());
    for node in 0..count {
        let neighbours =
            (0..count).filter(|&it| it != node && (ends.contains(&[node, it]) || ends.contains(&[it, node])));
        let scaled =
            |key: &str| instance["prize_scale"].as_f64().unwrap_or(1.0) * number(&instance["nodes"][node][key]);
        let prize = scaled("prize") - number(&instance["degree_cost"]) * neighbours.count() as f64;
        if prize < 0.0 {
            costs.extend(nodes.contains(&node).then_some(-prize));
        } else if nodes.contains(&node) == net_worth {
            prizes.push(if net_worth { -prize } else { prize });
            shifts.push(if net_worth { scaled("deviation").min(prize) } else { scaled("deviation") });
        }
    }
    let worst = |deviations: Vec<f64>, budget: f64| {
        let falling = deviations.into_iter().sorted_by(|a, b| b.total_cmp(a)).enumerate();
        falling.map(move |(rank, deviation)| deviation * (budget - rank as f64).clamp(0.0, 1.0))
    };
    let rises = edges.iter().map(|&edge| number(&instance["edges"][edge]["deviation"])).collect();
    costs.extend(worst(rises, number(&instance["edge_budget"])));
    prizes.extend(worst(shifts, number(&instance["node_budget"])));
    let keeps = |terms: Vec<f64>, limit: f64| Sum::of(terms) <= limit + 1e-9 * limit.max(1.0);
    match (instance["cost_limit"].as_f64(), instance["lost_prize_limit"].as_f64()) {
        (Some(limit), _) => keeps(costs, limit).then(|| Sum::of(prizes)),
        (_, Some(limit)) => keeps(prizes, limit).then(|| Sum::of(costs)),
        _ => Some(Sum::of(costs.into_iter().chain(prizes))),
    }
}
