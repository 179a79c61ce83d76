//! Places a graph that has no coordinates, so that distances on the page follow those in the graph.
//!
//! After Zheng, Pawar and Goodman, "Graph drawing by stochastic gradient descent".

use rand::Rng;
use rand::seq::SliceRandom;
use robnet_core::graph::{Adjacency, ShortestPaths};
use robnet_core::random::seeded;

/// About as many pairs of nodes are kept at their distance. A small graph has all its pairs in.
const PAIRS: usize = 400_000;
const ROUNDS: i32 = 30;

/// A position for each node that `is_shown`. `springs` are edges with their lengths.
pub fn place(is_shown: &[bool], springs: impl Iterator<Item = ([usize; 2], f64)>) -> Vec<Option<[f64; 2]>> {
    let mut random = seeded(0);
    let mut nodes: Vec<usize> = (0..is_shown.len()).filter(|&node| is_shown[node]).collect();
    nodes.shuffle(&mut random);
    let (ends, lengths): (Vec<[u32; 2]>, Vec<f64>) =
        springs.map(|(ends, length)| (ends.map(|end| end as u32), length)).unzip();
    let graph = Adjacency::undirected(is_shown.len(), &ends);
    let mut pairs: Vec<([usize; 2], f64)> =
        ends.iter().zip(&lengths).map(|(ends, &length)| (ends.map(|end| end as usize), length)).collect();
    let mut paths = ShortestPaths::default();
    for (at, &pivot) in nodes.iter().enumerate().take((PAIRS / nodes.len().max(1)).max(8)) {
        paths.run(&graph, [pivot], |edge| lengths[edge]);
        pairs.extend(nodes[at + 1..].iter().map(|&node| ([pivot, node], paths.distance(node))));
    }
    // Separate components sit side by side, at a good share of the largest one's width.
    let widest = pairs.iter().map(|pair| pair.1).filter(|distance| distance.is_finite()).fold(2.0, f64::max);
    pairs.iter_mut().filter(|pair| pair.1.is_infinite()).for_each(|pair| pair.1 = 0.7 * widest);

    let mut points: Vec<[f64; 2]> = is_shown.iter().map(|_| [random.random(), random.random()]).collect();
    for round in 0..ROUNDS {
        let pace = widest * widest * (0.05 / (widest * widest)).powf(f64::from(round) / f64::from(ROUNDS - 1));
        pairs.shuffle(&mut random);
        for &([a, b], wanted) in &pairs {
            let apart = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            let distance = (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(1e-9);
            let pull = (pace / (wanted * wanted)).min(1.0) * (distance - wanted) / (2.0 * distance);
            points[a] = [0, 1].map(|axis| points[a][axis] - pull * apart[axis]);
            points[b] = [0, 1].map(|axis| points[b][axis] + pull * apart[axis]);
        }
    }
    points.into_iter().zip(is_shown).map(|(point, is_shown)| is_shown.then_some(point)).collect()
}
