//! Small random instances, and their optima by listing every connected set.

use mwcs::{Edge, Instance, Node};
use rand::Rng;
use robnet_core::random::{Random, seeded};

/// Up to 8 nodes, with ties, zeros, loops, parallel edges, islands, fractions and every condition.
pub fn tiny_instance(seed: u64) -> Instance {
    let mut random = seeded(seed);
    let value = |random: &mut Random, least: i32, most: i32| match seed % 4 {
        0 => random.random_range(f64::from(least)..f64::from(most)) * [1e-6, 1.0, 1e9][seed as usize % 3],
        1 => f64::from(random.random_range(least..=most)) * 0.1,
        _ => f64::from(random.random_range(least..=most)),
    };
    let count = random.random_range(1..=8u32);
    let nodes: Vec<_> =
        (0..count).map(|id| (id, Node::new(value(&mut random, -6, 5)).with_cost(value(&mut random, 0, 4)))).collect();
    let (directed, highest_edge) = (random.random_bool(0.4), [None, None, Some(0), Some(3)][random.random_range(0..4)]);
    let edges: Vec<_> = (0..random.random_range(0..=count * if directed { 3 } else { 2 }))
        .map(|_| {
            let edge = Edge::new(highest_edge.map_or(0.0, |most| value(&mut random, -3, most)));
            (random.random_range(0..count), random.random_range(0..count), edge)
        })
        .collect();
    let terminals: Vec<u32> =
        (0..[0, 0, 0, 1, 2][random.random_range(0..5)]).map(|_| random.random_range(0..count)).collect();
    let mut instance = Instance::new(nodes, edges).unwrap().with_directed(directed).with_terminals(terminals).unwrap();
    if random.random_bool(0.3) {
        instance = instance.with_root(0).unwrap();
    }
    if random.random_bool(0.35) {
        instance = instance.with_cost_limit(value(&mut random, 0, 12)).unwrap();
    }
    if random.random_bool(0.3) {
        instance = instance.with_cardinality(random.random_range(1..=6)).unwrap();
    }
    instance
}

/// Grows subgraphs one edge at a time from every root, which meets every arborescence.
pub fn optimum(instance: &Instance) -> Option<f64> {
    let network = instance.network();
    let count = network.nodes().len();
    let has_root = serde_json::to_value(instance).unwrap().get("root").is_some();
    let mut spanning = vec![f64::NEG_INFINITY; 1 << count];
    (0..if has_root { 1 } else { count }).for_each(|root| spanning[1 << root] = 0.0);
    let mut best = None;
    for set in 1..spanning.len() {
        let has = |node: usize| set >> node & 1 == 1;
        let mut weight = spanning[set];
        for (&[a, b], edge) in network.ends().iter().zip(network.edges()) {
            weight += if has(a as usize) && has(b as usize) { edge.weight.max(0.0) } else { 0.0 };
            for [from, to] in [[a, b], [b, a]].into_iter().take(if instance.is_directed() { 1 } else { 2 }) {
                if has(from as usize) && !has(to as usize) {
                    spanning[set | 1 << to] = spanning[set | 1 << to].max(spanning[set] + edge.weight.min(0.0));
                }
            }
        }
        let members = || (0..count).filter(|&node| has(node)).map(|node| network.nodes()[node].data);
        let cost: f64 = members().map(|node| node.cost).sum();
        let is_feasible = weight.is_finite()
            && instance.required().all(has)
            && instance.cardinality().is_none_or(|wanted| wanted == members().count())
            && instance.cost_limit().is_none_or(|limit| cost <= limit + 1e-9 * limit.max(1.0));
        if is_feasible {
            best = best.into_iter().chain([weight + members().map(|node| node.weight).sum::<f64>()]).reduce(f64::max);
        }
    }
    best
}
