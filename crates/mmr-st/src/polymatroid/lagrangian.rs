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

const MOST_ROUNDS: usize = 300;
/// The play ends when this many rounds have closed less than `LEAST_PROGRESS` of the gap.
const PATIENCE: usize = 20;
const LEAST_PROGRESS: f64 = 0.2;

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
        let detours = tree.iter().map(|&edge| (self.price(edge), edge));
        let queries = ascending(0..count, |edge| (self.price(edge) - slack).next_down());
        let mut kept = vec![true; count];
        let dropped = bypassed(&self.piece.ends, UnionFind::new(self.piece.node_count), detours, queries);
        if dropped.map(|edge| kept[edge] = false).count() * 20 < count {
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
        rivals.filter(|&(edge, rival)| rival - self.price(edge) > slack).map(|(edge, _)| edge).collect()
    }
}

/// Improves `best`, and if `may_fix` rules out edges that no better tree has.
pub fn shrink(piece: Piece, best: &mut Best, may_fix: bool, monitor: &Monitor, statistics: &mut Statistics) -> Core {
    let (zero, least_weight) = piece.baseline();
    let mut envelope = Envelope::new(&piece);
    let mut core =
        Core { point: vec![0.0; piece.choosable], drops: vec![0.0; piece.choosable], forced: Vec::new(), piece };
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

        let earlier = gaps.len().checked_sub(PATIENCE + 1).map_or(f64::INFINITY, |round| gaps[round]);
        let is_last = gaps.len() == MOST_ROUNDS || best.regret() - best.bound > (1.0 - LEAST_PROGRESS) * earlier;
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
