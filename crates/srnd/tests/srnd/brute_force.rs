//! Tiny instances, and their optima from the definition.

use itertools::Itertools;
use rand::Rng;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::random::seeded;
use srnd::{Edge, Instance, Node, Uncertainty};

/// Up to 6 nodes with ties, zeros, loops, parallel edges, islands and fractions. The seed also picks the uncertainty.
pub fn tiny(seed: u64) -> Instance {
    let mut random = seeded(seed);
    let count = random.random_range(2..=6usize);
    let scale = [1.0, 1.0, 0.37, 1e-9, 1e11][random.random_range(0..5)];
    let unit = if random.random_bool(0.3) { 0.5 } else { 1.0 };
    let edges = (0..random.random_range(count - 1..=9)).map(|at| {
        let source = if at < count && random.random_bool(0.9) { at } else { random.random_range(0..count) };
        let target = if at < count { (at + 1) % count } else { random.random_range(0..count) };
        EdgeRecord::new(source, target, Edge::new(scale * f64::from(random.random_range(0..=7))))
    });
    let nodes = (0..count).map(|id| NodeRecord::new(id, Node::default()));
    let graph = Instance::from_network(Network::new(nodes, edges).unwrap()).unwrap();
    let mut scenario = || {
        let mut balances = vec![0.0; count];
        for _ in 0..random.random_range(1..=2) {
            let amount = unit * f64::from(random.random_range(1..=2));
            balances[random.random_range(0..count)] += amount;
            balances[random.random_range(0..count)] -= amount;
        }
        balances
    };
    let list = (0..1 + seed / 3 % 4).map(|_| scenario()).collect_vec();
    let listed = graph.with_scenarios(list.iter().map(|balances| balances.iter().copied().enumerate())).unwrap();
    match seed % 3 {
        0 => listed,
        1 => listed.with_enclosing_hose().unwrap(),
        _ => {
            let weights = (0..count).map(|node| (node, f64::from(random.random_range(-2..=3)))).collect_vec();
            let known: f64 = weights.iter().map(|&(node, weight)| weight * list[0][node]).sum();
            let lower = if random.random_bool(0.3) { known - 1.0 } else { f64::NEG_INFINITY };
            let row = (weights, lower, known + f64::from(random.random_range(0..=2)));
            listed.with_enclosing_hose().unwrap().with_constraints([row]).unwrap()
        }
    }
}

/// Points whose convex hull is the uncertainty set: the corners of the Hose set, and where the segments between
/// them meet the sides of the one constraint.
pub fn scenarios(instance: &Instance) -> Vec<Vec<f64>> {
    let bounds =
        instance.network().nodes().iter().map(|node| [node.data.lower, node.data.upper].map(|b| b.unwrap_or(0.0)));
    let bounds = bounds.collect_vec();
    let mut corners = Vec::new();
    for (free, mask) in (0..bounds.len()).cartesian_product(0..1usize << bounds.len()) {
        let mut point = bounds.iter().enumerate().map(|(node, sides)| sides[mask >> node & 1]).collect_vec();
        point[free] -= point.iter().sum::<f64>();
        if (bounds[free][0]..=bounds[free][1]).contains(&point[free]) && !corners.contains(&point) {
            corners.push(point);
        }
    }
    let row = match instance.uncertainty() {
        Uncertainty::Scenarios(list) => return list.clone(),
        Uncertainty::Polytope(rows) => &rows[0],
        _ => return corners,
    };
    let level = |point: &[f64]| row.coefficients.iter().map(|&(node, weight)| weight * point[node]).sum::<f64>();
    let mut points =
        corners.iter().filter(|point| (row.lower..=row.upper).contains(&level(point))).cloned().collect_vec();
    for ((a, b), side) in corners.iter().tuple_combinations().cartesian_product([row.lower, row.upper]) {
        let share = (side - level(a)) / (level(b) - level(a));
        if (0.0..=1.0).contains(&share) {
            points.push(a.iter().zip(b).map(|(a, b)| a + share * (b - a)).collect());
        }
    }
    points
}

/// The edges of every cut, with the most that crosses it.
pub fn cuts(instance: &Instance) -> Vec<(Vec<usize>, f64)> {
    let (network, scenarios) = (instance.network(), scenarios(instance));
    let cut = |mask: usize| {
        let sent = |point: &Vec<f64>| {
            (0..point.len()).filter(|node| mask >> node & 1 == 1).map(|node| point[node]).sum::<f64>()
        };
        let edges = network.ends().iter().positions(|[a, b]| (mask >> a ^ mask >> b) & 1 == 1).collect();
        (edges, scenarios.iter().map(|point| sent(point).abs()).fold(0.0, f64::max))
    };
    (1..1 << (network.nodes().len() - 1)).map(cut).collect()
}

/// The least cost of integer capacities, by trying them edge by edge.
pub fn optimum(instance: &Instance) -> Option<f64> {
    fn extend(costs: &[f64], cuts: &[(Vec<usize>, f64)], chosen: &mut Vec<f64>, cost: f64, best: &mut f64) {
        let is_short = |(edges, need): &(Vec<usize>, f64)| {
            edges.last().is_none_or(|&last| last < chosen.len())
                && edges.iter().map(|&e| chosen[e]).sum::<f64>() < need - 1e-9
        };
        if cost >= *best || cuts.iter().any(is_short) {
            return;
        }
        let Some(price) = costs.get(chosen.len()) else { return *best = cost };
        for capacity in 0..=cuts.iter().map(|cut| cut.1.ceil() as u32).max().unwrap_or(0) {
            chosen.push(f64::from(capacity));
            extend(costs, cuts, chosen, cost + price * f64::from(capacity), best);
            chosen.pop();
        }
    }
    let costs = instance.network().edges().iter().map(|edge| edge.cost).collect_vec();
    let mut best = f64::INFINITY;
    extend(&costs, &cuts(instance), &mut Vec::new(), 0.0, &mut best);
    best.is_finite().then_some(best)
}
