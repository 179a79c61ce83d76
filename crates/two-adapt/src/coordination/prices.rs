//! What the nominal solver alone can do for a coordination problem: a Lagrangian bound, and best replies.

use itertools::Itertools;
use robnet_core::{Error, Monitor};
use robnet_nominal::{FeasibleSet, indicator};

use super::{Coordinated, Costs};
use crate::Pair;

const MOST_STEPS: usize = 40;

/// A cheapest solution of a set that has one, and a bound on its cost.
fn cheapest(set: &FeasibleSet, costs: &[f64], monitor: &Monitor) -> Result<(Vec<usize>, f64), Error> {
    let outcome = set.minimise(costs, monitor)?;
    let plan =
        outcome.solution.ok_or_else(|| Error::SolverFailed("the nominal solver lost its solution".to_owned()))?;
    Ok((plan, outcome.bound.unwrap_or(f64::NEG_INFINITY)))
}

/// Lets each plan reply to the other until the pair gets no cheaper.
pub(crate) fn alternate(set: &FeasibleSet, costs: &Costs, monitor: &Monitor) -> Result<Pair, Error> {
    let mut pair = [Vec::new(), cheapest(set, &costs.second, monitor)?.0];
    let mut cost = f64::INFINITY;
    for side in [0, 1].into_iter().cycle() {
        let (mut own, mut next) = (costs.own()[side].to_vec(), pair.clone());
        pair[1 - side].iter().for_each(|&element| own[element] += costs.shared[element]);
        next[side] = cheapest(set, &own, monitor)?.0;
        if costs.of(&next) >= cost {
            break;
        }
        (cost, pair) = (costs.of(&next), next);
    }
    Ok(pair)
}

/// For each element, the share of its surcharge that either plan pays for using it. The sum of these prices is paid
/// back, so two nominal solves give a bound. The shares carry over from one problem to the next.
pub(crate) struct Prices {
    shares: Vec<f64>,
    steps: usize,
}

impl Prices {
    /// Without `is_tuned` they stay 0, which gives the bound that ignores the surcharge.
    pub fn new(element_count: usize, is_tuned: bool) -> Self {
        Self { shares: vec![0.0; element_count], steps: if is_tuned { MOST_STEPS } else { 0 } }
    }

    /// The costs of each plan with the prices, and what is paid back.
    pub(super) fn applied(&self, costs: &Costs) -> ([Vec<f64>; 2], f64) {
        let prices = self.shares.iter().zip(&costs.shared).map(|(share, surcharge)| share * surcharge);
        (
            costs.own().map(|own| own.iter().zip(prices.clone()).map(|(cost, price)| cost + price).collect()),
            prices.sum(),
        )
    }

    /// Takes subgradient steps until the bound reaches `cutoff` or the cost of a pair.
    pub fn bound(
        &mut self,
        set: &FeasibleSet,
        costs: &Costs,
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Coordinated, Error> {
        let (mut found, mut value) = (Coordinated::bounded(f64::NEG_INFINITY), f64::INFINITY);
        let (mut best_shares, mut pace) = (self.shares.clone(), 1.5);
        for step in (0..=self.steps).take_while(|_| !monitor.should_stop()) {
            let (own, refund) = self.applied(costs);
            let [(first, one), (second, other)] = [cheapest(set, &own[0], monitor)?, cheapest(set, &own[1], monitor)?];
            let (pair, bound) = ([first, second], one + other - refund);
            let uses = pair.each_ref().map(|plan| indicator(self.shares.len(), plan));
            if costs.of(&pair) < value {
                (value, found.pair) = (costs.of(&pair), Some(pair));
            }
            if bound > found.bound {
                found.bound = bound;
                best_shares.clone_from(&self.shares);
            } else {
                pace *= 0.9;
            }
            if step == self.steps || found.bound >= value.min(cutoff) {
                break;
            }
            let slope = |element: usize| match (uses[0][element], uses[1][element], self.shares[element]) {
                _ if costs.shared[element] == 0.0 => None,
                (true, true, ..1.0) => Some((element, 1.0)),
                (false, false, share) if share > 0.0 => Some((element, -1.0)),
                _ => None,
            };
            let slopes = (0..self.shares.len()).filter_map(slope).collect_vec();
            let stride = pace * (value.min(cutoff) - bound) / slopes.len() as f64;
            for (element, slope) in slopes {
                self.shares[element] = (self.shares[element] + stride * slope / costs.shared[element]).clamp(0.0, 1.0);
            }
        }
        self.shares = best_shares;
        Ok(found)
    }
}
