//! Simulated annealing over edge exchanges, for large sparse pieces. A move costs time only in its neighbourhood.

use itertools::Itertools;
use rand::Rng;
use robnet_core::{Monitor, random};

use crate::best::Best;
use crate::flood::Flood;
use crate::piece::Piece;
use crate::trees::RootedTree;

/// The first and the last temperature, as shares of the median width of an interval.
const TEMPERATURES: [f64; 2] = [0.1, 0.01];

/// The leaving edge is the dearest of its cycle, after a random share of up to this much of that width.
const NOISE: f64 = 0.3;

/// The passes over the edges, and those between two looks at the whole tree.
const SWEEPS: usize = 300;
const PERIOD: usize = 8;

struct Annealing<'a> {
    piece: &'a Piece,
    /// The tree, hung from a root: for each node its parent and the edge to it.
    parents: Vec<(usize, usize)>,
    is_chosen: Vec<bool>,
    /// The worst scenario of the tree.
    costs: Vec<f64>,
    /// What each edge added to the regret when that was last worked out.
    prices: Vec<f64>,
    flood: Flood,
    /// The last walk and side that passed each node.
    marks: Vec<u64>,
    walks: u64,
    /// The paths from the ends of the entering edge up to where they meet, as their lower nodes.
    paths: [Vec<usize>; 2],
}

impl Annealing<'_> {
    fn reprice(&mut self, edge: usize) -> f64 {
        let [height, _] = self.flood.height(self.piece, &self.costs, edge, usize::MAX);
        self.prices[edge] = self.piece.upper[edge] - (height - self.piece.lower[edge]);
        self.prices[edge]
    }

    /// Both ends climb in turn, so the walk is at most twice as long as their path.
    fn find_paths(&mut self, edge: usize) {
        let (marks, walks, mut ends) = (&mut self.marks, &mut self.walks, self.piece.ends_of(edge));
        *walks += 2;
        self.paths.iter_mut().for_each(Vec::clear);
        for side in [0, 1].into_iter().cycle() {
            let node = ends[side];
            if marks[node] == *walks + 1 - side as u64 {
                let length = self.paths[1 - side].iter().position(|&passed| passed == node).unwrap_or(0);
                self.paths[1 - side].truncate(length);
                return;
            }
            if marks[node] != *walks + side as u64 {
                marks[node] = *walks + side as u64;
                self.paths[side].push(node);
                ends[side] = self.parents[node].0;
            }
        }
    }

    /// Lets `entering` replace an edge of its cycle, if the regret rises by less than `allowance`.
    fn try_exchange(&mut self, entering: usize, allowance: f64, mut noise: impl FnMut() -> f64) {
        self.find_paths(entering);
        let places = (0..2).flat_map(|side| (0..self.paths[side].len()).map(move |at| (side, at)));
        let places = places.filter(|&(side, at)| self.parents[self.paths[side][at]].1 >= self.piece.required);
        let priced = places.map(|(side, at)| (self.prices[self.parents[self.paths[side][at]].1] + noise(), side, at));
        let Some((_, side, at)) = priced.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let leaving = self.parents[self.paths[side][at]].1;
        let saved = self.reprice(leaving);
        // An edge never adds less than its lower cost.
        if self.piece.lower[entering] - saved >= allowance {
            return;
        }
        self.costs[leaving] = self.piece.lower[leaving];
        if self.reprice(entering) - saved >= allowance {
            self.costs[leaving] = self.piece.upper[leaving];
            return;
        }
        self.costs[entering] = self.piece.upper[entering];
        (self.is_chosen[entering], self.is_chosen[leaving]) = (true, false);
        let mut link = (self.piece.ends_of(entering)[1 - side], entering);
        for &node in &self.paths[side][..=at] {
            link = (node, std::mem::replace(&mut self.parents[node], link).1);
        }
    }
}

/// Improves `best` from `tree`.
pub fn anneal(piece: &Piece, tree: Vec<usize>, best: &mut Best, monitor: &Monitor) {
    let RootedTree { parent, parent_edge, .. } = RootedTree::new(piece.node_count, &piece.ends, &tree);
    let flood = Flood::new(piece);
    let mut state = Annealing {
        piece,
        parents: parent.into_iter().zip(parent_edge).collect(),
        is_chosen: vec![false; piece.choosable],
        costs: piece.worst_scenario(&tree),
        prices: piece.upper.clone(),
        flood,
        marks: vec![0; piece.node_count],
        walks: 0,
        paths: Default::default(),
    };
    tree.into_iter().for_each(|edge| state.is_chosen[edge] = true);
    let widths = (piece.required..piece.choosable)
        .map(|edge| piece.upper[edge] - piece.lower[edge])
        .sorted_by(f64::total_cmp)
        .collect_vec();
    let ([first, last], mut random) = (TEMPERATURES, random::seeded(monitor.seed()));
    let width = widths[widths.len() / 2];
    let noise: Vec<f64> = (0..1021).map(|_| NOISE * width * random.random::<f64>()).collect();
    let mut noise = noise.into_iter().cycle();
    for sweep in 0..SWEEPS {
        let temperature = width * first * (last / first).powf(sweep as f64 / SWEEPS as f64);
        for edge in (piece.required..piece.choosable).take_while(|edge| edge % 64 > 0 || !monitor.should_stop()) {
            if !state.is_chosen[edge] {
                state.try_exchange(edge, -temperature * (1.0 - random.random::<f64>()).ln(), || {
                    noise.next().unwrap_or(0.0)
                });
            } else if sweep % PERIOD == 0 {
                state.reprice(edge);
            }
        }
        if (sweep + 1) % PERIOD == 0 || sweep + 1 == SWEEPS || monitor.should_stop() {
            best.offer(piece, &state.is_chosen.iter().positions(|&chosen| chosen).collect_vec());
            if best.suffices(monitor) {
                return;
            }
        }
    }
}
