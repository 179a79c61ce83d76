//! Instances with every key, as JSON, and all their solutions by the definition. Nothing here calls the crate.

use itertools::Itertools;
use robnet_core::tolerance::Sum;
use robnet_trials::{Dice, Twist};
use serde_json::{Value, json};

/// Up to 8 nodes and 10 edges. Each key is there in about one case of five.
pub fn instance(dice: &mut Dice) -> Value {
    let (count, extra) = (dice.within(1..=6), dice.within(0..=3));
    let (has_edge_weights, has_signals) = (dice.one_in(2), dice.one_in(4));
    let signed = |dice: &mut Dice, most| if dice.one_in(2) { dice.cost(most) } else { -dice.cost(most) };
    let mut nodes =
        (0..count).map(|id| json!({"id": id, "weight": signed(dice, 6), "cost": dice.below(4)})).collect_vec();
    let mut edges = Vec::new();
    for [a, b] in dice.graph(count, extra) {
        let [source, target] = if dice.one_in(4) { [a, b] } else { [b, a] };
        edges.push(
            json!({"source": source, "target": target, "weight": if has_edge_weights { signed(dice, 4) } else { 0.0 }}),
        );
    }
    let (mut signals, mut shares_an_edge) = (Vec::new(), false);
    if has_signals {
        signals = vec![json!({"id": 0, "weight": dice.cost(6)}), json!({"id": 1, "weight": dice.cost(6)})];
        for (at, item) in nodes.iter_mut().chain(&mut edges).enumerate() {
            let carried = dice.pick(&[&[][..], &[], &[], &[0], &[1], &[0, 1]]);
            shares_an_edge |= at >= count && !carried.is_empty();
            item["signals"] = json!(carried);
        }
        signals.push(json!({"id": "own", "weight": signed(dice, 4)}));
        edges.last_mut().unwrap_or(&mut nodes[0])["signals"].as_array_mut().unwrap().push("own".into());
    }
    let (ordinary, anchor) = (edges.len(), dice.below(count));
    if let Twist::TooDear(huge) | Twist::HugePart(huge) = dice.twist {
        nodes.push(json!({"id": count, "weight": -huge}));
        edges.push(json!({"source": anchor, "target": count}));
    }
    if let Twist::HugePart(huge) = dice.twist {
        nodes.push(json!({"id": count + 1, "weight": huge + dice.cost(4)}));
        edges.push(json!({"source": count, "target": count + 1}));
    }
    let mut instance = json!({"nodes": nodes, "edges": edges, "signals": signals});
    let mut some =
        |count: usize| (0..dice.within(1..=2)).map(|_| dice.below(count)).filter(|_| count > 0).collect_vec();
    let keys = [
        ("terminals", json!(some(count))),
        ("excluded", json!(some(count))),
        ("excluded_edges", json!(some(ordinary))),
        ("root", json!(dice.below(count))),
        ("directed", json!(true)),
        ("cost_limit", json!(if let Twist::LooseBound(huge) = dice.twist { huge } else { dice.below(9) as f64 })),
        ("cardinality", json!(Some(dice.within(1..=5)).filter(|_| !shares_an_edge))),
    ];
    keys.into_iter().filter(|_| dice.one_in(4)).for_each(|(key, value)| instance[key] = value);
    instance
}

/// Nodes and edges that meet every condition, with their weight.
#[derive(Debug, Clone)]
pub struct Feasible {
    pub nodes: Vec<usize>,
    pub edges: Vec<usize>,
    pub weight: f64,
}

fn list(value: &Value) -> Vec<usize> {
    value.as_array().into_iter().flatten().map(|entry| entry.as_u64().unwrap() as usize).collect()
}

/// All solutions, best first.
pub fn solutions(instance: &Value) -> Vec<Feasible> {
    let [all_nodes, all_edges, signals] = ["nodes", "edges", "signals"].map(|key| instance[key].as_array().unwrap());
    let ends =
        all_edges.iter().map(|edge| ["source", "target"].map(|end| edge[end].as_u64().unwrap() as usize)).collect_vec();
    let (root, ways) =
        (instance["root"].as_u64().map(|root| root as usize), if instance["directed"] == true { 1 } else { 2 });
    let is_allowed = |nodes: &Vec<usize>| {
        let cost: f64 = nodes.iter().filter_map(|&node| all_nodes[node]["cost"].as_f64()).sum();
        list(&instance["terminals"]).into_iter().chain(root).all(|node| nodes.contains(&node))
            && list(&instance["excluded"]).iter().all(|node| !nodes.contains(node))
            && instance["cardinality"].as_u64().is_none_or(|wanted| wanted == nodes.len() as u64)
            && instance["cost_limit"].as_f64().is_none_or(|limit| cost <= limit)
    };
    let mut all = Vec::new();
    for nodes in (0..all_nodes.len()).powerset().filter(is_allowed) {
        let usable = (0..ends.len()).filter(|edge| !list(&instance["excluded_edges"]).contains(edge));
        for edges in usable.filter(|&edge| ends[edge].iter().all(|end| nodes.contains(end))).powerset() {
            let reaches_all = |start: usize| {
                let mut reached = 1u32 << start;
                for [a, b] in edges.iter().cycle().take(edges.len() * nodes.len()).map(|&edge| ends[edge]) {
                    [(a, b), (b, a)]
                        .into_iter()
                        .take(ways)
                        .for_each(|(tail, head)| reached |= (reached >> tail & 1) << head);
                }
                reached.count_ones() as usize == nodes.len()
            };
            if edges.len() + 1 >= nodes.len()
                && nodes.iter().copied().filter(|&node| root.is_none_or(|it| it == node)).any(reaches_all)
            {
                let items =
                    nodes.iter().map(|&node| &all_nodes[node]).chain(edges.iter().map(|&edge| &all_edges[edge]));
                let carried = items.clone().filter_map(|item| item["signals"].as_array()).flatten().collect_vec();
                let earned = signals.iter().filter(|signal| carried.contains(&&signal["id"]));
                let weight = Sum::of(items.chain(earned).filter_map(|item| item["weight"].as_f64()));
                all.push(Feasible { nodes: nodes.clone(), edges, weight });
            }
        }
    }
    all.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    all
}
