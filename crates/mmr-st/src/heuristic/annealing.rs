//! Simulated annealing over edge exchanges, for large sparse pieces. A move costs time only in its neighbourhood.

use itertools::Itertools;
use rand::Rng;
use robnet_core::graph::Adjacency;
use robnet_core::{Monitor, random};

use crate::best::Best;
use crate::piece::Piece;
use crate::trees::RootedTree;

/// The first and the last temperature, as shares of the median width of an interval.
const TEMPERATURES: [f64; 2] = [0.1, 0.01];

/// The leaving edge is the dearest of its cycle, after a random share of up to this much of that width.
const NOISE: f64 = 0.3;

/// The passes over the edges, and those between two looks at the whole tree.
const SWEEPS: usize = 300;
const PERIOD: usize = 8;

/// Finds the level of cost at which the adversary can go round an edge, by flooding from both of its ends.
struct Flood {
    graph: Adjacency,
    /// The last flood and side that reached each node.
    marks: Vec<u64>,
    floods: u64,
    /// For each side, the nodes reached, and the edges that lead on above the present level with their costs.
    reached: [Vec<u32>; 2],
    dams: [Vec<(f64, u32)>; 2],
}

impl Flood {
    fn new(piece: &Piece) -> Self {
        Self {
            graph: Adjacency::undirected(piece.node_count, &piece.ends),
            marks: vec![0; piece.node_count],
            floods: 0,
            reached: Default::default(),
            dams: Default::default(),
        }
    }

    /// What the adversary pays more with `edge` at its upper cost than at its lower, if all others cost `costs`.
    fn rise(&mut self, piece: &Piece, costs: &[f64], edge: usize) -> f64 {
        let (lower, upper) = (piece.lower[edge], piece.upper[edge]);
        self.floods += 2;
        for (side, end) in piece.ends[edge].into_iter().enumerate() {
            self.marks[end as usize] = self.floods + side as u64;
            self.reached[side].clear();
            self.reached[side].push(end);
            self.dams[side].clear();
        }
        let (mut level, mut done, mut side) = (lower, [0; 2], 0);
        loop {
            side = 1 - side;
            let (own, other) = (self.floods + side as u64, self.floods + 1 - side as u64);
            if let Some(&node) = self.reached[side].get(done[side]) {
                done[side] += 1;
                for step in self.graph.from(node as usize).iter().filter(|step| step.edge as usize != edge) {
                    let (cost, mark) = (costs[step.edge as usize], &mut self.marks[step.node as usize]);
                    if cost >= upper || *mark == own {
                        continue;
                    }
                    if cost > level {
                        self.dams[side].push((cost, step.node));
                    } else if *mark == other {
                        return level - lower;
                    } else {
                        *mark = own;
                        self.reached[side].push(step.node);
                    }
                }
                continue;
            }
            // This side is full, so the level rises to its lowest dam.
            self.dams[side].retain(|&(_, node)| self.marks[node as usize] != own);
            let Some(at) = self.dams[side].iter().position_min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return upper - lower;
            };
            let (cost, node) = self.dams[side].swap_remove(at);
            level = level.max(cost);
            if std::mem::replace(&mut self.marks[node as usize], own) == other {
                return level - lower;
            }
            self.reached[side].push(node);
        }
    }
}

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
    /// The paths from the ends of the entering edge up to where they meet, as their lower nodes.
    paths: [Vec<usize>; 2],
}

impl Annealing<'_> {
    fn reprice(&mut self, edge: usize) -> f64 {
        self.prices[edge] = self.piece.upper[edge] - self.flood.rise(self.piece, &self.costs, edge);
        self.prices[edge]
    }

    /// Both ends climb in turn, so the walk is at most twice as long as their path.
    fn find_paths(&mut self, edge: usize) {
        let (Flood { marks, floods, .. }, mut ends) = (&mut self.flood, self.piece.ends_of(edge));
        *floods += 2;
        self.paths.iter_mut().for_each(Vec::clear);
        for side in [0, 1].into_iter().cycle() {
            let node = ends[side];
            if marks[node] == *floods + 1 - side as u64 {
                let length = self.paths[1 - side].iter().position(|&passed| passed == node).unwrap_or(0);
                self.paths[1 - side].truncate(length);
                return;
            }
            if marks[node] != *floods + side as u64 {
                marks[node] = *floods + side as u64;
                self.paths[side].push(node);
                ends[side] = self.parents[node].0;
            }
        }
    }

    /// Lets `entering` replace an edge of its cycle, if the regret rises by less than `allowance`.
    fn try_exchange(&mut self, entering: usize, allowance: f64, mut noise: impl FnMut() -> f64) {
        self.find_paths(entering);
        let places = (0..2).flat_map(|side| (0..self.paths[side].len()).map(move |at| (side, at)));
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
        paths: Default::default(),
    };
    tree.into_iter().for_each(|edge| state.is_chosen[edge] = true);
    let widths =
        (0..piece.choosable).map(|edge| piece.upper[edge] - piece.lower[edge]).sorted_by(f64::total_cmp).collect_vec();
    let ([first, last], mut random) = (TEMPERATURES, random::seeded(monitor.seed()));
    let width = widths[widths.len() / 2];
    let noise: Vec<f64> = (0..1021).map(|_| NOISE * width * random.random::<f64>()).collect();
    let mut noise = noise.into_iter().cycle();
    for sweep in 0..SWEEPS {
        let temperature = width * first * (last / first).powf(sweep as f64 / SWEEPS as f64);
        for edge in (0..piece.choosable).take_while(|edge| edge % 64 > 0 || !monitor.should_stop()) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edge, Instance};

    #[test]
    fn a_flood_finds_what_two_minimum_trees_differ_by() {
        for seed in 0..200 {
            let mut random = random::seeded(seed);
            let edge = |at: u32| {
                let (head, lower) = (1 + at % 11, f64::from(random.random_range(0..9)));
                (head, random.random_range(0..head), Edge::new(lower, lower + f64::from(random.random_range(0..9))))
            };
            let piece = Piece::whole(&Instance::new((0..24).map(edge).collect_vec()).unwrap());
            let (mut costs, mut flood) =
                (piece.worst_scenario(&crate::heuristic::midpoint_tree(&piece)), Flood::new(&piece));
            for edge in 0..24 {
                let [high, low] = [piece.upper[edge], piece.lower[edge]].map(|cost| {
                    costs[edge] = cost;
                    piece.cheapest_tree(|at| costs[at]).iter().map(|&at| costs[at]).sum::<f64>()
                });
                assert_eq!(flood.rise(&piece, &costs, edge), high - low, "seed {seed}, edge {edge}");
            }
        }
    }
}
