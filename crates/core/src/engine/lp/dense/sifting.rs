//! Leaves the dearest columns out of a solve, which shortens every row.

use robnet_coin::Standing;

use super::Dense;
use super::basis::SHIFTS;

/// Even a small basis counts as this much larger when columns are kept for it.
const LEAST_KEPT: usize = 20;
/// The factors on the share of kept columns after a solve that did without the others, and after one that did not.
const NARROWING: f64 = 0.97;
const WIDENING: f64 = 1.2;

#[derive(Debug)]
pub(super) struct Sieve {
    /// The nonbasic columns to keep for each basic one.
    share: f64,
    has_left_out: bool,
}

impl Default for Sieve {
    fn default() -> Self {
        Self { share: 1.0, has_left_out: false }
    }
}

impl Dense {
    /// Marks the basic columns, and those that may enter. Only one with two bounds is left out, since that can
    /// become dual feasible again by going to its other bound.
    pub(super) fn sift(&mut self, may_leave_out: bool) -> Vec<bool> {
        let (vertex, columns) = (&self.vertex, 0..self.costs.len());
        let can_move = |column: usize| vertex.directions[column] != 0.0;
        let is_live = |column: usize| can_move(column) || vertex.standings[column] == Standing::Basic;
        let mut live: Vec<bool> = columns.clone().map(is_live).collect();
        let is_boxed = |column: usize| self.bounds[column].iter().all(|end| end.is_finite());
        let mut idle: Vec<usize> = columns.filter(|&column| can_move(column) && is_boxed(column)).collect();
        let kept = (self.sieve.share * (vertex.basic.len() + LEAST_KEPT) as f64) as usize;
        self.sieve.has_left_out = may_leave_out && kept < idle.len();
        if self.sieve.has_left_out {
            idle.select_nth_unstable_by_key(kept, |&column| vertex.reduced_costs[column].abs().to_bits());
            idle[kept..].iter().for_each(|&column| live[column] = false);
        }
        live
    }

    /// Whether the solve that has just ended would have ended there with every column.
    pub(super) fn holds_for_all_columns(&mut self, tolerance: f64) -> bool {
        if !self.sieve.has_left_out {
            return true;
        }
        let holds = self.ray.is_empty() && self.compute_reduced_costs(tolerance) && {
            let mut columns = self.vertex.reduced_costs.iter().zip(&self.vertex.directions).take(self.costs.len());
            columns.all(|(cost, direction)| cost * direction >= -SHIFTS * tolerance)
        };
        let least = 1.0 / LEAST_KEPT as f64;
        self.sieve.share = least.max(self.sieve.share * if holds { NARROWING } else { WIDENING });
        holds
    }
}
