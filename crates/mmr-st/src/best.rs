//! The best tree and the best bound of a piece.

use robnet_core::engine::Settings;
use robnet_core::{Monitor, OPTIMALITY_TOLERANCE, Outcome, Statistics, Status};

use crate::piece::Piece;

/// A bound must pass a whole number by this much to be rounded up to the next.
const ROUNDING_MARGIN: f64 = 1e-6;

#[derive(Debug, Clone)]
pub struct Best {
    /// Positions in the instance.
    pub tree: Vec<usize>,
    pub regret: f64,
    pub bound: f64,
    /// Whether all regrets are whole numbers.
    whole: bool,
}

impl Best {
    /// The edges `tree` of the instance, which cause no regret.
    pub fn certain(tree: Vec<usize>) -> Self {
        Self { tree, regret: 0.0, bound: 0.0, whole: false }
    }

    /// No tree yet.
    pub fn none(piece: &Piece) -> Self {
        Self { tree: Vec::new(), regret: f64::INFINITY, bound: 0.0, whole: piece.is_whole() }
    }

    /// Joins the result of another piece to this one.
    pub fn join(&mut self, other: Self) {
        self.tree.extend(other.tree);
        self.regret += other.regret;
        self.bound += other.bound;
    }

    /// Keeps `tree`, of `piece`, if it is better, and returns its regret.
    pub fn offer(&mut self, piece: &Piece, tree: &[usize]) -> f64 {
        let regret = piece.regret(tree);
        if regret < self.regret {
            (self.tree, self.regret) = (piece.in_instance(tree), regret);
            self.raise_bound(self.bound);
        }
        regret
    }

    /// A bound above this proves the tree optimal.
    pub fn limit(&self) -> f64 {
        if self.whole { self.regret - 1.0 + ROUNDING_MARGIN } else { self.regret * (1.0 - OPTIMALITY_TOLERANCE / 2.0) }
    }

    /// Notes that no better tree has a regret below `bound`.
    pub fn raise_bound(&mut self, bound: f64) {
        let bound = if self.whole { (bound - ROUNDING_MARGIN).ceil() } else { bound }.max(self.bound);
        self.bound = if bound > self.limit() { self.regret } else { bound };
    }

    /// Reports progress, and says whether there is any reason to stop.
    pub fn suffices(&self, monitor: &Monitor) -> bool {
        monitor.report(self.regret, self.bound);
        self.bound >= self.regret || monitor.gap_reached(self.regret, self.bound) || monitor.should_stop()
    }

    /// The settings of a search that knows the bound.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.lower_bound = self.bound;
        settings.objective_step = self.whole.then_some(1.0);
        settings
    }

    /// Takes over the result of a search that started from this tree.
    pub fn absorb(&mut self, outcome: Outcome<Vec<usize>>, statistics: &mut Statistics) {
        statistics.absorb(&outcome.statistics);
        if let (Some(tree), Some(regret)) = (outcome.solution, outcome.objective) {
            (self.tree, self.regret) = (tree, regret);
        }
        self.raise_bound(if outcome.status == Status::Optimal { self.regret } else { outcome.bound.unwrap_or(0.0) });
    }
}
