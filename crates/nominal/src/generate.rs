//! What the generators of several problems share.

use std::collections::HashSet;

use rand::Rng;
use rand::seq::SliceRandom;
use robnet_core::random::Random;
use robnet_core::{Error, check};

use crate::two_stage::Costs;
use crate::uncertainty::Uncertainty;

/// The ends of a connected graph without loops or parallel edges: a random tree and random further edges,
/// in random order. With as many edges as there are pairs of nodes, or more, the graph is complete.
pub fn connected_graph(nodes: usize, edges: usize, random: &mut Random) -> Result<Vec<[u32; 2]>, Error> {
    check::count(nodes, 1, check::MAX_NODES, "nodes")?;
    let pairs = nodes.saturating_mul(nodes - 1) / 2;
    let edges = check::count(edges.min(pairs), nodes - 1, check::MAX_EDGES, "edges")?;
    let nodes = nodes as u32;
    let mut ends: Vec<[u32; 2]> = (1..nodes).map(|node| [random.random_range(0..node), node]).collect();
    let mut taken: HashSet<[u32; 2]> = ends.iter().copied().collect();
    if edges > pairs / 2 {
        let mut others: Vec<[u32; 2]> = (0..nodes).flat_map(|b| (0..b).map(move |a| [a, b])).collect();
        others.retain(|pair| !taken.contains(pair));
        others.shuffle(random);
        ends.extend(&others[..edges - ends.len()]);
    }
    while ends.len() < edges {
        let pair = [(); 2].map(|()| random.random_range(0..nodes));
        if pair[0] < pair[1] && taken.insert(pair) {
            ends.push(pair);
        }
    }
    ends.shuffle(random);
    Ok(ends)
}

/// The costs of Hradovich's experiments: whole numbers, from 1 to 20 in both stages, with a deviation from 0 to 100.
pub fn uniform_costs(random: &mut Random) -> Costs {
    let [first, second, deviation] = [1..=20, 1..=20, 0..=100].map(|range| f64::from(random.random_range(range)));
    Costs::new(first, second).with_deviation(deviation)
}

/// A count if `count` is positive, else an amount of `share` of all deviations if that is, else intervals.
pub fn budget(elements: &[Costs], share: f64, count: usize) -> Result<Uncertainty, Error> {
    let amount =
        check::non_negative(share, "budget_share")? * elements.iter().map(|element| element.deviation).sum::<f64>();
    Ok(match count {
        0 if share == 0.0 => Uncertainty::Interval,
        0 => Uncertainty::Amount(tidy(amount)),
        _ => Uncertainty::Count(count),
    })
}

/// A product of short decimals without its rounding error.
pub fn tidy(product: f64) -> f64 {
    (product * 1e6).round() / 1e6
}

/// The ends of a square grid whose nodes are numbered row by row. Edges lead to the right and down.
pub fn grid(side: usize) -> Result<Vec<[u32; 2]>, Error> {
    let side = check::count(side, 2, check::MAX_NODES.isqrt(), "side")? as u32;
    let right = |node: u32| (node % side + 1 < side).then_some([node, node + 1]);
    let down = |node: u32| (node / side + 1 < side).then_some([node, node + side]);
    Ok((0..side * side).flat_map(|node| right(node).into_iter().chain(down(node))).collect())
}
