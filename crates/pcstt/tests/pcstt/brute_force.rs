//! Small random instances, and their optima by listing every tree.

use pcstt::{Edge, Instance, Node, Solution, Variant};
use rand::Rng;
use robnet_core::random::{Random, seeded};

/// Up to 7 nodes and 10 edges, with ties, zeros, loops, parallel edges, islands and fractions.
pub fn tiny_instance(seed: u64) -> Instance {
    let mut random = seeded(seed);
    let value = |random: &mut Random, most: u32| match seed % 5 {
        0 => random.random_range(0.0..f64::from(most)),
        1 => f64::from(random.random_range(0..=most)) * 0.05,
        2 => random.random_range(0.0..f64::from(most)) * [1e-9, 1e11][seed as usize % 2],
        _ => f64::from(random.random_range(0..=most)),
    };
    let count = random.random_range(1..=7);
    let net_worth = random.random_bool(0.3);
    let mut node = |id: u32| {
        let [prize, deviation] =
            [9, 6].map(|most| if random.random_bool(0.7) { value(&mut random, most) } else { 0.0 });
        (id, Node::new(prize).with_deviation(if net_worth { deviation.min(prize) } else { deviation }))
    };
    let nodes: Vec<_> = (0..count).map(&mut node).collect();
    let edges: Vec<_> = (0..random.random_range(0..=10))
        .map(|_| {
            let edge = Edge::new(value(&mut random, 4)).with_deviation(value(&mut random, 5));
            (random.random_range(0..count), random.random_range(0..count), edge)
        })
        .collect();
    let [edge_budget, node_budget] =
        [(); 2].map(|()| [0.0, 0.0, 0.5, 1.0, 1.0, 1.7, 2.0, 3.0, 50.0][random.random_range(0..9)]);
    let terminals: Vec<u32> =
        (0..[0, 0, 1, 2, 3][random.random_range(0..5)]).map(|_| random.random_range(0..count)).collect();
    let variant = match random.random_range(0..if cfg!(feature = "lp") { 3 } else { 1 }) {
        _ if net_worth => Variant::NetWorth,
        0 => Variant::GoemansWilliamson,
        1 => Variant::CostLimit(value(&mut random, 12)),
        _ => Variant::LostPrizeLimit(value(&mut random, 20)),
    };
    (Instance::new(nodes, edges).unwrap().with_budgets(edge_budget, node_budget).unwrap())
        .with_terminals(terminals)
        .unwrap()
        .with_variant(variant)
        .unwrap()
}

/// The least objective of any feasible tree.
pub fn optimum(instance: &Instance) -> Option<f64> {
    let network = instance.network();
    let lone = (0..network.nodes().len()).map(|node| (vec![node], Vec::new()));
    let with_edges = (1..1u32 << network.edges().len()).filter_map(|set| {
        let edges: Vec<usize> = (0..network.edges().len()).filter(|edge| set >> edge & 1 == 1).collect();
        let touched = edges.iter().flat_map(|&edge| network.ends()[edge]).fold(0u32, |touched, end| touched | 1 << end);
        let nodes = || (0..network.nodes().len()).filter(|node| touched >> node & 1 == 1).collect();
        (touched.count_ones() == set.count_ones() + 1).then(|| (nodes(), edges))
    });
    let trees = lone
        .chain(with_edges)
        .filter_map(|(nodes, edges)| Solution::new(instance, nodes.iter().map(|&node| network.id(node)), edges).ok());
    trees.map(|tree| pcstt::evaluate(instance, &tree).unwrap()).min_by(f64::total_cmp)
}
