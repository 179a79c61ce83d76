//! The cheapest basis with a limited number of elements outside a given one.
//!
//! Only the given basis and one cheapest basis matter (Şeref, Ahuja and Orlin, "Incremental network
//! optimization: theory and algorithms").

use itertools::Itertools;
use robnet_core::Monitor;

use super::{Bases, Exchanges};
use crate::set::{indicator, members};

/// Turns costs into integers, so that ties are exact and sums do not round.
///
/// The largest magnitude becomes about 2⁹⁶, which leaves room to add up every cost of an instance.
/// A cost is unchanged by the conversion if it is at least 10⁻¹³ of the largest.
#[derive(Debug, Clone, Copy)]
pub struct FixedPoint {
    factor: f64,
}

impl FixedPoint {
    /// The scale for these finite `costs`.
    pub fn new(costs: impl IntoIterator<Item = f64>) -> Self {
        let largest = costs.into_iter().fold(1e-270, |largest: f64, cost| largest.max(cost.abs()));
        Self { factor: 2f64.powi(96 - largest.log2().ceil() as i32) }
    }

    /// `cost` in units.
    pub fn units(self, cost: f64) -> i128 {
        (cost * self.factor) as i128
    }

    /// The cost that `units` stand for.
    pub fn cost(self, units: i128) -> f64 {
        units as f64 / self.factor
    }
}

/// A basis, seen as the line `cost + surcharge * changes`.
struct Tangent {
    basis: Vec<usize>,
    cost: i128,
    changes: usize,
}

/// The elements of the start, and those that a cheapest basis adds; each with its cost, cheapest first.
struct Candidates {
    is_old: Vec<bool>,
    old: Vec<(i128, usize)>,
    new: Vec<(i128, usize)>,
    cheapest: Vec<usize>,
    scale: FixedPoint,
}

impl Bases {
    fn candidates(&self, start: &[usize], costs: &[f64]) -> Candidates {
        let is_old = indicator(costs.len(), start);
        let mut order =
            costs.iter().zip(0..).map(|(&cost, element)| (cost + 0.0, !is_old[element], element)).collect_vec();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        let cheapest = self.greedy(order.iter().map(|entry| entry.2));
        let scale = FixedPoint::new(start.iter().chain(&cheapest).map(|&element| costs[element]));
        let priced = |element: usize| (scale.units(costs[element]), element);
        let old = order.iter().filter(|entry| !entry.1).map(|entry| priced(entry.2)).collect();
        let new = cheapest.iter().copied().filter(|&element| !is_old[element]).map(priced).collect();
        Candidates { is_old, old, new, cheapest, scale }
    }

    /// The cheapest basis, ascending, with at most `limit` elements outside the basis `start`.
    ///
    /// It finds the surcharge on new elements at which a cheapest basis has exactly `limit` of them,
    /// with one sort and a few dozen greedy passes over twice the rank.
    pub fn cheapest_near(&self, start: &[usize], limit: usize, costs: &[f64]) -> Vec<usize> {
        let Candidates { is_old, old, new, cheapest, scale } = self.candidates(start, costs);
        let measure = |basis: Vec<usize>| Tangent {
            cost: basis.iter().map(|&element| scale.units(costs[element])).sum(),
            changes: basis.iter().filter(|&&element| !is_old[element]).count(),
            basis,
        };
        // The first `favoured` new elements win their ties against old ones.
        let greedy = |surcharge: i128, favoured: usize| {
            let old = old.iter().map(|&(cost, element)| (cost, 1, element));
            let tie_rank = |position: usize| if position < favoured { 0 } else { 2 };
            let new = new.iter().enumerate().map(|(at, &(cost, element))| (cost + surcharge, tie_rank(at), element));
            measure(self.greedy(old.merge_by(new, |a, b| (a.0, a.1) < (b.0, b.1)).map(|entry| entry.2)))
        };
        let (mut many, mut few) = (measure(cheapest), measure(start.to_vec()));
        while many.changes > limit && few.changes < limit {
            let surcharge = (few.cost - many.cost) / (many.changes - few.changes) as i128;
            let fewest = greedy(surcharge, 0);
            if fewest.changes > limit {
                many = fewest;
                continue;
            }
            let most = greedy(surcharge, new.len());
            if most.changes <= limit {
                few = most;
                continue;
            }
            // Favouring one more element changes the basis by at most one swap, so some number is exactly right.
            let (mut low, mut high) = (0, new.len());
            few = fewest;
            while few.changes < limit && high - low > 1 {
                let middle = low.midpoint(high);
                let trial = greedy(surcharge, middle);
                if trial.changes > limit { high = middle } else { (low, few) = (middle, trial) }
            }
            break;
        }
        let mut basis = if many.changes <= limit { many.basis } else { few.basis };
        basis.sort_unstable();
        basis
    }

    /// The same by making the best swap `limit` times (Gabow and Tarjan, "Efficient algorithms for a family
    /// of matroid intersection problems"). Also returns how much more could be saved if `monitor` stops it.
    pub fn swap_towards_cheapest(
        &self,
        start: &[usize],
        limit: usize,
        costs: &[f64],
        monitor: &Monitor,
    ) -> (Vec<usize>, f64) {
        let Candidates { is_old, new, scale, .. } = self.candidates(start, costs);
        let mut waiting = new.into_iter().map(|(_, element)| element).collect_vec();
        let mut basis = is_old.clone();
        let swaps = limit.min(waiting.len());
        for done in 0..swaps {
            let mut best = (0, 0, 0);
            Exchanges::new(self, &basis).first_to_enter(&waiting, |leaving, entering| {
                let saving = scale.units(costs[leaving]) - scale.units(costs[entering]);
                if is_old[leaving] && saving > best.0 {
                    best = (saving, leaving, entering);
                }
            });
            let (saving, leaving, entering) = best;
            if saving == 0 {
                break;
            }
            (basis[leaving], basis[entering]) = (false, true);
            waiting.retain(|&element| element != entering);
            if monitor.should_stop() {
                // No later swap saves more than this one.
                return (members(&basis), scale.cost(saving) * (swaps - done - 1) as f64);
            }
        }
        (members(&basis), 0.0)
    }
}
