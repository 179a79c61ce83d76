//! Knapsacks, with or without a limit on the distance from a given solution.
//!
//! Prices on the two rows give a bound and a start. A dynamic programme then flips items, those that the
//! prices are least sure of first, and keeps the undominated states whose bound can still win
//! (Pisinger, "A minimal algorithm for the 0-1 knapsack problem", here with a second row).

use itertools::Itertools;
use robnet_core::tolerance::lp::SUMMATION;
use robnet_core::tolerance::{LEVEL_LINES, STATED};
use robnet_core::{Monitor, Outcome, Sense};

use super::{Constraint, Decided, Pruning, Relation, indicator, members, total};
use crate::sum;

/// The search gives up its proof when it has stored this many flips, or holds this many states.
const MOST_FLIPS: usize = 1 << 26;
const MOST_STATES: usize = 1 << 22;
const MOST_PRICE_STEPS: usize = 50;
const NO_FLIP: u32 = u32::MAX;

/// The subsets whose weight is at most a capacity, or at least a demand. Weights are not negative.
#[derive(Debug, Clone, PartialEq)]
pub struct Knapsack {
    weights: Vec<f64>,
    limit: f64,
    covers: bool,
    pub(crate) decided: Decided,
}

/// The row `steps · y <= most`, whose coefficients are -1, 0 or 1.
pub(crate) struct CountRow {
    pub steps: Vec<i32>,
    pub most: i32,
    /// A solution that satisfies it.
    pub known: Vec<usize>,
}

impl Knapsack {
    /// The subsets that weigh at most `capacity`.
    pub fn packing(weights: Vec<f64>, capacity: f64) -> Self {
        Self { weights, limit: capacity, covers: false, decided: Decided::default() }
    }

    /// The subsets that weigh at least `demand`.
    pub fn covering(weights: Vec<f64>, demand: f64) -> Self {
        Self { weights, limit: demand, covers: true, decided: Decided::default() }
    }

    /// The weight of each item.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The capacity or the demand.
    pub fn limit(&self) -> f64 {
        self.limit
    }

    /// The weight row as it is applied: eased by a rounding tolerance, and made whole if the weights are.
    pub fn constraint(&self) -> Constraint {
        let sign = if self.covers { 1.0 } else { -1.0 };
        let tolerance = STATED * self.limit.abs().min(1.0);
        let least = match self.weights.iter().all(|weight| weight.fract() == 0.0) {
            true => (sign * self.limit - tolerance).ceil(),
            false => sign * self.limit - tolerance.max(SUMMATION * self.limit.abs()),
        };
        let sense = if self.covers { Relation::AtLeast } else { Relation::AtMost };
        Constraint::new(self.weights.iter().copied().enumerate(), sense, sign * least)
    }

    pub(super) fn check(&self, chosen: &[usize]) -> Result<(), String> {
        self.decided.check(chosen)?;
        let (weight, [least, most]) = (total(&self.weights, chosen), self.constraint().range());
        let fault = if self.covers { "below the demand" } else { "above the capacity" };
        (least..=most)
            .contains(&weight)
            .then_some(())
            .ok_or_else(|| format!("the weight {weight} is {fault} {}", self.limit))
    }

    pub(crate) fn cheapest(&self, costs: &[f64], count: Option<&CountRow>, monitor: &Monitor) -> Outcome<Vec<usize>> {
        let sign = if self.covers { 1.0 } else { -1.0 };
        let item = |index: usize| {
            let step = count.map_or(0, |row| row.steps[index]);
            Item { index, cost: costs[index], weight: sign * self.weights[index], step }
        };
        let Decided { required, excluded } = &self.decided;
        let [is_required, is_excluded] = [required, excluded].map(|list| indicator(costs.len(), list));
        let is_usable = |index: usize| costs[index].is_finite() && !is_excluded[index];
        let rows = Rows {
            items: (0..costs.len()).filter(|&index| is_usable(index) && !is_required[index]).map(item).collect(),
            demand: sign * (self.constraint().rhs - total(&self.weights, required)),
            most: count.map_or(0, |row| row.most - required.iter().map(|&index| row.steps[index]).sum::<i32>()),
        };
        let Some(prices) = rows.best_prices().filter(|_| required.iter().all(|&index| is_usable(index))) else {
            return Outcome::infeasible();
        };
        let paid = total(costs, required);
        let known_cost = count.map_or(f64::INFINITY, |row| total(costs, &row.known) - paid);
        let (found, bound) = rows.search(&prices, known_cost, Pruning::new(costs), monitor);
        let bound = bound + paid;
        let chosen = |taken: Vec<bool>| {
            members(&taken).into_iter().map(|at| rows.items[at].index).merge(required.iter().copied()).collect()
        };
        match found.map(chosen).or_else(|| count.map(|row| row.known.clone())) {
            Some(chosen) => {
                let cost = total(costs, &chosen);
                Outcome::bounded(chosen, cost, bound, Sense::Minimise)
            }
            None => Outcome::unknown(bound),
        }
    }
}

#[derive(Clone, Copy)]
struct Item {
    index: usize,
    cost: f64,
    weight: f64,
    step: i32,
}

/// Minimise the cost with `weight >= demand` and `steps <= most`.
struct Rows {
    items: Vec<Item>,
    demand: f64,
    most: i32,
}

/// Lagrangian prices, with a subset that is cheapest under them and meets the demand.
struct Prices {
    weight: f64,
    step: f64,
    taken: Vec<bool>,
    bound: f64,
    /// The derivative of `bound` by `step`.
    slope: f64,
}

#[derive(Clone, Copy)]
struct State {
    steps: i32,
    last_flip: u32,
    weight: f64,
    cost: f64,
}

impl Rows {
    /// The greedy solution of the relaxation in which each step costs `step`; none if the demand cannot be met.
    fn prices(&self, step: f64) -> Option<Prices> {
        let cost = |item: &Item| item.cost + step * f64::from(item.step);
        let mut taken: Vec<bool> = self.items.iter().map(|item| cost(item) < 0.0).collect();
        let mut missing = self.demand - self.start(&taken).weight;
        let gains =
            self.items.iter().enumerate().filter(|&(at, item)| item.weight != 0.0 && taken[at] == (item.weight < 0.0));
        let mut by_rate = gains.map(|(at, item)| ((cost(item) / item.weight).abs(), at)).collect_vec();
        by_rate.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (mut weight, mut steps_per_weight) = (0.0, 0.0);
        for (rate, at) in by_rate {
            if missing <= 0.0 {
                break;
            }
            let item = self.items[at];
            taken[at] = !taken[at];
            missing -= item.weight.abs();
            (weight, steps_per_weight) = (rate, f64::from(item.step) / item.weight);
        }
        let start = self.start(&taken);
        let (excess, over) = (start.weight - self.demand, f64::from(start.steps - self.most));
        let (bound, slope) = (start.cost - weight * excess + step * over, over - steps_per_weight * excess);
        (excess >= 0.0 || missing <= 0.0).then_some(Prices { weight, step, taken, bound, slope })
    }

    /// Maximises the concave bound over the price of a step, by intersecting tangents.
    fn best_prices(&self) -> Option<Prices> {
        let mut low = self.prices(0.0)?;
        if low.slope <= 0.0 {
            return Some(low);
        }
        let mean_cost = sum(self.items.iter().map(|item| item.cost.abs())) / self.items.len() as f64;
        let mut high = self.prices(mean_cost)?;
        for _ in 0..MOST_PRICE_STEPS {
            if high.slope > 0.0 {
                let higher = self.prices(4.0 * high.step)?;
                low = std::mem::replace(&mut high, higher);
                continue;
            }
            let rise = (high.bound - low.bound - high.slope * (high.step - low.step)) / (low.slope - high.slope);
            let next = self.prices((low.step + rise).clamp(low.step, high.step))?;
            if next.bound >= low.bound + low.slope * rise - LEVEL_LINES * next.bound.abs() {
                return Some(next);
            }
            if next.slope > 0.0 { low = next } else { high = next }
        }
        Some(if low.bound >= high.bound { low } else { high })
    }

    fn start(&self, taken: &[bool]) -> State {
        let items = || self.items.iter().zip(taken).filter(|pair| *pair.1).map(|pair| pair.0);
        let (weight, cost) = (sum(items().map(|item| item.weight)), sum(items().map(|item| item.cost)));
        State { steps: items().map(|item| item.step).sum(), last_flip: NO_FLIP, weight, cost }
    }

    /// The best subset if it beats `best_cost`, and a bound, which is infinite if the search is complete.
    fn search(
        &self,
        prices: &Prices,
        mut best_cost: f64,
        pruning: Pruning,
        monitor: &Monitor,
    ) -> (Option<Vec<bool>>, f64) {
        let penalty =
            |item: &Item| (item.cost - prices.weight * item.weight + prices.step * f64::from(item.step)).abs();
        let rate = |item: &Item| if item.weight == 0.0 { f64::MAX } else { penalty(item) / item.weight.abs() };
        let mut order = self.items.iter().map(rate).zip(0..).collect_vec();
        order.sort_unstable_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        // What a state costs at least once it is feasible, if every further flip loses `rate` per unit of weight.
        let bound = |state: &State, rate: f64| {
            let (excess, spare) = (state.weight - self.demand, f64::from(self.most - state.steps));
            let repair =
                if excess < 0.0 { (rate + prices.weight) * -excess } else { (rate - prices.weight).min(0.0) * excess };
            state.cost + repair - prices.step * spare
        };
        let is_feasible = |state: &State| state.weight >= self.demand && state.steps <= self.most;

        let start = self.start(&prices.taken);
        let mut best_flip = (is_feasible(&start) && start.cost < best_cost).then_some(NO_FLIP);
        best_cost = best_flip.map_or(best_cost, |_| start.cost);
        let (mut states, mut merged) = (vec![start], Vec::new());
        // Each flip is an item and the flip before it.
        let mut flips: Vec<(u32, u32)> = Vec::new();
        let mut proved = f64::INFINITY;
        for (position, &(rate, at)) in order.iter().enumerate() {
            let item = self.items[at];
            if prices.bound + penalty(&item) >= pruning.threshold(best_cost) {
                continue;
            }
            if states.is_empty() {
                break;
            }
            if flips.len() > MOST_FLIPS || states.len() > MOST_STATES || monitor.should_stop() {
                proved = states.iter().map(|state| bound(state, rate)).fold(best_cost, f64::min);
                break;
            }
            let sign = if prices.taken[at] { -1 } else { 1 };
            let flipped = states.iter().map(|state| {
                let (weight, cost) =
                    (state.weight + f64::from(sign) * item.weight, state.cost + f64::from(sign) * item.cost);
                (State { steps: state.steps + sign * item.step, weight, cost, ..*state }, true)
            });
            let in_order = |(a, _): &(State, bool), (b, _): &(State, bool)| {
                (a.steps, -a.weight, a.cost) <= (b.steps, -b.weight, b.cost)
            };
            let next_rate = order.get(position + 1).map_or(f64::MAX, |next| next.0);
            let mut threshold = pruning.threshold(best_cost);
            let mut cheapest = (i32::MIN, 0.0);
            for (mut state, is_new) in states.iter().map(|&state| (state, false)).merge_by(flipped, in_order) {
                if cheapest.0 == state.steps && cheapest.1 <= state.cost {
                    continue;
                }
                cheapest = (state.steps, state.cost);
                let (wins, is_open) =
                    (state.cost < best_cost && is_feasible(&state), bound(&state, next_rate) < threshold);
                if is_new && (wins || is_open) {
                    flips.push((at as u32, std::mem::replace(&mut state.last_flip, flips.len() as u32)));
                }
                if wins {
                    (best_cost, best_flip, threshold) =
                        (state.cost, Some(state.last_flip), pruning.threshold(state.cost));
                }
                if is_open {
                    merged.push(state);
                }
            }
            std::mem::swap(&mut states, &mut merged);
            merged.clear();
        }
        let taken = best_flip.map(|mut flip| {
            let mut taken = prices.taken.clone();
            while let Some(&(at, before)) = flips.get(flip as usize) {
                taken[at as usize] ^= true;
                flip = before;
            }
            taken
        });
        (taken, proved)
    }
}
