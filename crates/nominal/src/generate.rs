//! The graphs under the generated instances.

use std::collections::HashSet;

use rand::Rng;
use rand::seq::SliceRandom;
use robnet_core::random::Random;
use robnet_core::{Error, check};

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

/// The ends of a square grid whose nodes are numbered row by row. Edges lead to the right and down.
pub fn grid(side: usize) -> Result<Vec<[u32; 2]>, Error> {
    let side = check::count(side, 2, check::MAX_NODES.isqrt(), "side")? as u32;
    let right = |node: u32| (node % side + 1 < side).then_some([node, node + 1]);
    let down = |node: u32| (node / side + 1 < side).then_some([node, node + side]);
    Ok((0..side * side).flat_map(|node| right(node).into_iter().chain(down(node))).collect())
}
