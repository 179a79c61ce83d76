//! Hypercubes in which each scenario sends the same amount between two opposite corners.

use std::collections::VecDeque;

use itertools::Itertools;
use robnet_core::Error;

use crate::Method;
use crate::block::{Block, Design};

/// For the dimensions from 2, a largest packing of cycles that start at a corner and flip all bits in some order,
/// twice. Each holds the opposite of all its corners. They meet Schmidt's lower bound, except in dimension 5, where no
/// three such sets are disjoint.
const PACKINGS: [&[(usize, &str)]; 6] = [
    &[(0, "01")],
    &[(0, "012")],
    &[(1, "0312"), (3, "0213")],
    &[(1, "02431"), (9, "01324")],
    &[(1, "043215"), (15, "053421"), (11, "045123"), (19, "045123"), (23, "014325")],
    &[
        (23, "0415263"),
        (13, "0521364"),
        (27, "0516243"),
        (51, "0156342"),
        (61, "0524163"),
        (15, "0634512"),
        (21, "0514362"),
        (63, "0561342"),
        (1, "0146352"),
    ],
];
/// In dimension 8 the cycles from these corners, with the bits in their natural order, cover the cube.
const STARTS_IN_EIGHT: [usize; 16] = [0, 18, 35, 49, 76, 94, 111, 125, 137, 155, 170, 184, 197, 215, 230, 244];

/// A design on the corners `0..2^dimension`.
struct Cube {
    dimension: usize,
    /// The edge from a corner along each bit.
    edges: Vec<usize>,
    capacities: Vec<f64>,
}

pub(crate) fn solve(block: &Block) -> Result<Design, Error> {
    let refuse = |reason: &str| Error::does_not_fit(Method::Hypercube, format_args!("{reason}; use `cut-set`"));
    let (mut cube, amount) = recognise(block).ok_or_else(|| {
        refuse("needs a hypercube with equal costs, and the same amount between all pairs of opposite corners")
    })?;
    let (dimension, amount) = (cube.dimension, block.capacity_for(amount));
    let half = 1 << (dimension - 1);
    if !block.integral || dimension == 1 {
        cube.capacities.fill(amount / dimension as f64);
    } else if amount % 2.0 == 0.0 {
        cube.add_ring(0, dimension, amount / 2.0);
    } else if dimension == 2 {
        cube.add_ring(0, 2, (amount / 2.0).ceil());
        cube.add(0, 0, -1.0);
    } else if amount >= 3.0 {
        cube.add_ring(0, dimension, (amount - 3.0) / 2.0);
        [0, half].into_iter().for_each(|base| cube.add_ring(base, dimension - 1, 1.0));
        (0..half).for_each(|corner| cube.add(corner, dimension - 1, 1.0));
    } else if dimension <= 8 {
        cube.add_forest();
    } else {
        return Err(refuse("knows the optimum for single units only up to dimension 8"));
    }
    let cost = block.cost(&cube.capacities);
    Ok(Design::new(cube.capacities, cost))
}

/// Names node 0 the corner 0, its neighbours single bits, and any other node the union of its nearer neighbours.
fn recognise(block: &Block) -> Option<(Cube, f64)> {
    let count = block.node_count();
    let dimension = count.checked_ilog2().filter(|&d| d > 0 && count.is_power_of_two())? as usize;
    let regular = (0..count).all(|node| block.graph.from(node).len() == dimension);
    (regular && 2 * block.edge_count() == count * dimension && block.costs.iter().all_equal()).then_some(())?;
    let (mut corners, mut levels) = (vec![0usize; count], vec![usize::MAX; count]);
    levels[0] = 0;
    let mut queue = VecDeque::from([0]);
    while let Some(node) = queue.pop_front() {
        for (bit, next) in block.graph.from(node).iter().map(|step| step.node as usize).enumerate() {
            if levels[next] == usize::MAX {
                levels[next] = levels[node] + 1;
                queue.push_back(next);
            }
            if levels[next] > levels[node] {
                corners[next] |= if node == 0 { 1 << bit } else { corners[node] };
            }
        }
    }
    let mut edges = vec![usize::MAX; count * dimension];
    for edge in 0..block.edge_count() {
        let [a, b] = block.ends_of(edge).map(|end| corners[end]);
        let bit = (a ^ b).is_power_of_two().then(|| (a ^ b).ilog2() as usize)?;
        [a, b].into_iter().for_each(|corner| edges[corner * dimension + bit] = edge);
    }
    let pairs = super::pairs(block)?;
    let opposite = pairs.iter().all(|&([a, b], _)| corners[a] ^ corners[b] == count - 1);
    let covered = pairs.iter().flat_map(|pair| pair.0).unique().count() == count;
    let amount = pairs.iter().map(|pair| pair.1).all_equal_value().ok()?;
    let cube = Cube { dimension, edges, capacities: vec![0.0; block.edge_count()] };
    (opposite && covered && !cube.edges.contains(&usize::MAX)).then_some((cube, amount))
}

impl Cube {
    fn add(&mut self, corner: usize, bit: usize, amount: f64) {
        self.capacities[self.edges[corner * self.dimension + bit]] += amount;
    }

    /// Adds `amount` along the Gray code through the lowest `bits` bits.
    fn add_ring(&mut self, base: usize, bits: usize, amount: f64) {
        for (a, b) in (0..1usize << bits).map(|at| at ^ at >> 1).circular_tuple_windows() {
            self.add(base | a, (a ^ b).ilog2() as usize, amount);
        }
    }

    /// Opens each packed cycle to a path, and hangs every other corner and its opposite on the same tree.
    fn add_forest(&mut self) {
        let all = (1 << self.dimension) - 1;
        let natural = STARTS_IN_EIGHT.map(|start| (start, "01234567"));
        let mut reached = vec![false; all + 1];
        for &(mut corner, order) in PACKINGS.get(self.dimension - 2).copied().unwrap_or(&natural) {
            reached[corner] = true;
            for bit in order.bytes().map(|digit| usize::from(digit - b'0')).cycle().take(2 * self.dimension - 1) {
                self.add(corner, bit, 1.0);
                corner ^= 1 << bit;
                reached[corner] = true;
            }
        }
        let steps = (0..=all).cartesian_product(0..self.dimension);
        while let Some((corner, bit)) =
            steps.clone().find(|&(corner, bit)| !reached[corner] && reached[corner ^ 1 << bit])
        {
            for corner in [corner, corner ^ all] {
                self.add(corner, bit, 1.0);
                reached[corner] = true;
            }
        }
    }
}
