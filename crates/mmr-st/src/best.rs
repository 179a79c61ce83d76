//! The best tree and the best bound of a piece.

use robnet_core::engine::Settings;
use robnet_core::incumbent::Incumbent;
use robnet_core::lattice::Lattice;
use robnet_core::{Monitor, Outcome, Statistics, Status};

use crate::piece::Piece;

/// Edges as positions in the instance, or in a piece.
pub type Tree = Vec<usize>;

#[derive(Debug, Clone)]
pub struct Best {
    pub incumbent: Incumbent<Tree>,
    pub bound: f64,
    /// 1 if all regrets are whole numbers.
    step: Option<f64>,
}

impl Best {
    /// No tree yet.
    pub fn none(piece: &Piece) -> Self {
        let step = piece.is_whole().then_some(1.0);
        Self { incumbent: Incumbent::on(Lattice::new(0.0, step)), bound: 0.0 - piece.rebate, step }
    }

    /// Positions in the instance.
    pub fn tree(&self) -> &[usize] {
        self.incumbent.solution().map_or(&[], Vec::as_slice)
    }

    pub fn regret(&self) -> f64 {
        self.incumbent.value()
    }

    /// Keeps `tree`, of `piece`, if it is better, and returns its regret.
    pub fn offer(&mut self, piece: &Piece, tree: &[usize]) -> f64 {
        let regret = piece.regret(tree);
        self.incumbent.offer(regret, || piece.in_instance(tree));
        self.raise_bound(self.bound);
        regret
    }

    /// Notes that no better tree has a regret below `bound`.
    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.incumbent.proved(bound.max(self.bound));
    }

    /// Reports progress, and says whether there is any reason to stop.
    pub fn suffices(&self, monitor: &Monitor) -> bool {
        monitor.report_solution(self.regret(), || Some(self.tree().to_vec()));
        self.incumbent.suffices(self.bound, monitor)
    }

    /// The settings of a search that knows the bound.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.lower_bound = self.bound;
        settings.objective_step = self.step;
        settings
    }

    /// Takes over the result of a search for better trees.
    pub fn absorb(&mut self, outcome: Outcome<Tree>, statistics: &mut Statistics) {
        statistics.absorb(&outcome.statistics);
        if let (Some(tree), Some(regret)) = (outcome.solution, outcome.objective) {
            self.incumbent.offer(regret, || tree);
        }
        let is_exhausted = outcome.status == Status::Infeasible;
        self.raise_bound(if is_exhausted { self.regret() } else { outcome.bound.unwrap_or(self.bound) });
    }
}
