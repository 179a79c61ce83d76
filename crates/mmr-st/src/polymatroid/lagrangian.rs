//! A bound without an LP, which rules most edges out.
//!
//! Any average of the envelope's facets turns the regret into a linear function from below, and Kruskal's algorithm
//! minimises that. The two players answer each other's running averages, as in fictitious play.

use robnet_core::graph::UnionFind;
use robnet_core::tolerance::BOUND_NOISE;
use robnet_core::{Monitor, Statistics};

use super::envelope::Envelope;
use crate::best::Best;
use crate::piece::Piece;
use crate::trees::{RootedTree, ascending, bypassed};

/// How long the play goes on.
#[derive(Clone, Copy)]
struct Pace {
    rounds: usize,
    /// It ends when this many rounds have closed less than the share `progress` of the gap.
    patience: usize,
    progress: f64,
}

const QUICK: Pace = Pace { rounds: 300, patience: 20, progress: 0.2 };
const THOROUGH: Pace = Pace { rounds: 20_000, patience: 500, progress: 0.002 };

/// A sparse core with this many open edges has many local gaps and slow LPs.
const MANY_EDGES: usize = 500;

/// What is left of a piece for the search.
pub struct Core {
    pub piece: Piece,
    /// The average of the trees played, for each choosable edge.
    pub point: Vec<f64>,
    /// The average of the facets played: the drop of each choosable edge.
    pub drops: Vec<f64>,
    /// Edges that every better tree has.
    pub forced: Vec<usize>,
}

impl Core {
    /// The cost of an edge in the linear function.
    pub fn price(&self, edge: usize) -> f64 {
        self.piece.upper[edge] - self.drops[edge]
    }

    /// Drops the edges that would make `tree` dearer by more than `slack`, if enough of them would. Says whether it did.
    fn rule_out(&mut self, tree: &[usize], slack: f64) -> bool {
        let count = self.piece.choosable;
        let required = self.piece.required;
        let detours =
            tree.iter().map(|&edge| (if edge < required { f64::NEG_INFINITY } else { self.price(edge) }, edge));
        let queries = ascending(required..count, |edge| (self.price(edge) - slack).next_down());
        let mut kept = vec![true; count];
        let dropped = bypassed(&self.piece.ends, UnionFind::new(self.piece.node_count), detours, queries);
        if dropped.map(|edge| kept[edge] = false).count() * 20 < count - required {
            return false;
        }
        self.piece = self.piece.restricted(&kept);
        for values in [&mut self.point, &mut self.drops] {
            let mut kept = kept.iter();
            values.retain(|_| kept.next() == Some(&true));
        }
        true
    }

    /// The edges of `tree` whose replacement is dearer by more than `slack`.
    fn indispensable(&self, tree: &[usize], slack: f64) -> Vec<usize> {
        let rooted = RootedTree::new(self.piece.node_count, &self.piece.ends, tree);
        let rivals =
            rooted.replacement_costs(&self.piece.ends, ascending(0..self.piece.choosable, |edge| self.price(edge)));
        rivals
            .filter(|&(edge, rival)| edge < self.piece.required || rival - self.price(edge) > slack)
            .map(|(edge, _)| edge)
            .collect()
    }
}

/// Improves `best`, and if `may_fix` rules out edges that no better tree has.
pub fn shrink(piece: Piece, best: &mut Best, may_fix: bool, monitor: &Monitor, statistics: &mut Statistics) -> Core {
    play(piece, QUICK, best, may_fix, monitor, statistics)
}

/// For a large sparse `core`, anneals the tree and plays for much longer.
pub fn shrink_further(
    core: Core,
    best: &mut Best,
    may_fix: bool,
    monitor: &Monitor,
    statistics: &mut Statistics,
) -> Core {
    let piece = &core.piece;
    if piece.choosable - core.forced.len() < MANY_EDGES || !piece.is_sparse() {
        return core;
    }
    log::info!("annealing a piece of {} edges", piece.choosable);
    crate::heuristic::anneal(piece, piece.cheapest_choice(|edge| core.price(edge)), best, monitor);
    let pace = Pace { rounds: THOROUGH.rounds.min(2 * piece.choosable), ..THOROUGH };
    play(core.piece, pace, best, may_fix, monitor, statistics)
}

fn play(
    piece: Piece,
    pace: Pace,
    best: &mut Best,
    may_fix: bool,
    monitor: &Monitor,
    statistics: &mut Statistics,
) -> Core {
    let (zero, least_weight) = piece.baseline();
    let mut envelope = Envelope::new(&piece);
    let mut core = Core {
        point: vec![0.0; piece.choosable],
        drops: vec![0.0; piece.choosable],
        forced: (0..piece.required).collect(),
        piece,
    };
    let mut tree = crate::heuristic::midpoint_tree(&core.piece);
    let mut gaps = Vec::new();
    while !best.suffices(monitor) {
        let weight = 3.0 / (gaps.len() as f64 + 3.0);
        core.point.iter_mut().for_each(|value| *value *= 1.0 - weight);
        tree.iter().for_each(|&edge| core.point[edge] += weight);
        let Some(heights) = envelope.heights(&core.piece, &core.point, monitor) else { break };
        for ((drop, height), lower) in core.drops.iter_mut().zip(heights).zip(&core.piece.lower) {
            *drop += weight * (height - lower - *drop);
        }

        tree = core.piece.cheapest_choice(|edge| core.price(edge));
        best.offer(&core.piece, &tree);
        let value: f64 = tree.iter().map(|&edge| core.price(edge) - zero).sum();
        let mass: f64 = tree.iter().map(|&edge| core.piece.upper[edge].abs() + core.drops[edge]).sum();
        let bound = value - least_weight - BOUND_NOISE * (mass + least_weight.abs());
        best.raise_bound(bound);
        gaps.push(best.regret() - best.bound);

        let earlier = gaps.len().checked_sub(pace.patience + 1).map_or(f64::INFINITY, |round| gaps[round]);
        let is_last = gaps.len() == pace.rounds || best.regret() - best.bound > (1.0 - pace.progress) * earlier;
        let slack = best.incumbent.cutoff() - bound;
        if may_fix && slack >= 0.0 && (is_last || gaps.len() % 4 == 1) {
            if core.rule_out(&tree, slack) {
                envelope = Envelope::new(&core.piece);
                tree = core.piece.cheapest_choice(|edge| core.price(edge));
            }
            if is_last {
                core.forced = core.indispensable(&tree, slack);
            }
        }
        if is_last {
            break;
        }
    }
    statistics.count("lagrangian_rounds", gaps.len() as u64);
    core
}
