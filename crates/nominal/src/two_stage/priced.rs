//! Attacks on a knapsack under a count, found by pricing the two rows of the second stage.
//!
//! With a price on weight and one on change, each item replies on its own. That bounds the reply from below by a
//! function that is linear in the first stage, and the best attack on it raises the items that add the most.
//! The rows of all prices and attacks do what a copy of the second stage for every scenario would.

use itertools::Itertools;
use robnet_core::engine::{Context, Row, Var};
use robnet_core::multiplier::{Line, MultiplierSearch};
use robnet_core::tolerance::ROUNDING;

use super::Problem;
use crate::set::FeasibleSet;
use crate::uncertainty::{CostSet, Scenario};

/// The search for attacks starts from these multiples of the prices that answer the plainest one.
const WEIGHT_FACTORS: [f64; 5] = [0.7, 0.85, 1.0, 1.2, 1.5];
const CHANGE_FACTORS: [f64; 5] = [0.3, 0.6, 1.0, 1.6, 2.5];
/// The best of those starts that are followed up, and the most turns of attack and prices that each gets.
const STARTS: usize = 3;
const TURNS: usize = 4;
const PRICE_STEPS: usize = 20;

#[derive(Debug, Clone, Copy)]
struct Prices {
    weight: f64,
    change: f64,
}

/// An attack, the prices that answer it, and the bound that they give.
pub(super) struct Priced {
    raised: Vec<usize>,
    prices: Prices,
    value: f64,
}

/// A first stage, whole or not, and the distance that it allows.
#[derive(Clone, Copy)]
struct First<'a> {
    values: &'a [f64],
    allowance: f64,
}

#[derive(Debug)]
pub(super) struct PricedAttacks {
    /// What each item costs if it is spared, and if it is raised.
    costs: Vec<[f64; 2]>,
    /// The second stage has `weights · y >= demand`.
    weights: Vec<f64>,
    demand: f64,
    /// What a dropped item counts for in the distance, and what an added one does.
    steps: [f64; 2],
    count: usize,
    /// A price of weight of the right size.
    scale: f64,
}

impl PricedAttacks {
    /// `None` unless the set is a knapsack and the uncertainty a count. Costs count up to `ceiling`.
    pub fn new(problem: &Problem, costs: &CostSet, ceiling: f64) -> Option<Self> {
        let (FeasibleSet::Knapsack(knapsack), Some(count)) = (&problem.set, costs.count()) else { return None };
        let [least, most] = knapsack.constraint().range();
        let (sign, side) = if least.is_finite() { (1.0, least) } else { (-1.0, most) };
        let both = |(&cost, deviation): (&f64, &f64)| [cost, cost + deviation].map(|cost| cost.min(ceiling));
        let mut costs = costs.nominal().iter().zip(costs.deviations()).map(both).collect_vec();
        let rates = costs.iter().zip(knapsack.weights()).map(|(costs, weight)| (costs[0] / weight).abs());
        let rates = rates.filter(|rate| rate.is_normal()).sorted_by(f64::total_cmp).collect_vec();
        knapsack.decided.excluded.iter().for_each(|&item| costs[item] = [f64::INFINITY; 2]);
        Some(Self {
            costs,
            weights: knapsack.weights().iter().map(|weight| sign * weight).collect(),
            demand: sign * side,
            steps: problem.distance.weights(),
            count,
            scale: rates.get(rates.len() / 3).copied().unwrap_or(1.0),
        })
    }

    /// No reply costs less.
    pub fn least(&self) -> f64 {
        self.costs.iter().map(|costs| costs[0].min(0.0)).sum::<f64>() * (1.0 + ROUNDING * self.costs.len() as f64)
    }

    /// What `item` adds at `cost` if the first stage lacks it, and if it has it.
    #[inline]
    fn shares(&self, item: usize, cost: f64, prices: Prices) -> [f64; 2] {
        let ([dropped, added], net) = (self.steps, cost - prices.weight * self.weights[item]);
        [(net + added * prices.change).min(0.0), net.min(dropped * prices.change)]
    }

    fn costs_under(&self, raised: &[usize]) -> Vec<f64> {
        let mut costs = self.costs.iter().map(|costs| costs[0]).collect_vec();
        raised.iter().for_each(|&item| costs[item] = self.costs[item][1]);
        costs
    }

    /// The best attack at `prices`.
    fn attack(&self, first: First, prices: Prices) -> Priced {
        let mut value = prices.weight * self.demand - prices.change * first.allowance;
        let mut harms = Vec::with_capacity(self.costs.len());
        for (item, (costs, has)) in self.costs.iter().zip(first.values).enumerate() {
            let [spared, raised] = costs.map(|cost| self.shares(item, cost, prices)).map(|[a, b]| a + has * (b - a));
            value += spared;
            if raised > spared {
                harms.push((raised - spared, item));
            }
        }
        if self.count < harms.len() {
            harms.select_nth_unstable_by(self.count, |a, b| b.0.total_cmp(&a.0));
            harms.truncate(self.count);
        }
        value += harms.iter().map(|harm| harm.0).sum::<f64>();
        Priced { raised: harms.into_iter().map(|harm| harm.1).sorted_unstable().collect(), prices, value }
    }

    /// The best prices against `raised`, sought from the price of weight `start`.
    fn answer(&self, first: First, raised: Vec<usize>, start: f64) -> Priced {
        let costs = self.costs_under(&raised);
        let mut best = Priced { raised, prices: Prices { weight: 0.0, change: 0.0 }, value: f64::NEG_INFINITY };
        let mut search = MultiplierSearch::new(if start > 0.0 { start } else { self.scale }, PRICE_STEPS);
        let mut changes = Vec::new();
        while let Some(weight) = search.multiplier() {
            // The reply keeps the first stage, and spends the allowance on the changes that save the most.
            let (mut cost, mut shortfall) = (0.0, self.demand);
            let mut take = |item: usize, amount: f64| {
                cost += amount * costs[item];
                shortfall -= amount * self.weights[item];
            };
            changes.clear();
            for (item, &has) in first.values.iter().enumerate().filter(|&(item, _)| costs[item].is_finite()) {
                let net = costs[item] - weight * self.weights[item];
                let (amount, step) = if net > 0.0 { (-has, self.steps[0]) } else { (1.0 - has, self.steps[1]) };
                take(item, if step == 0.0 { has + amount } else { has });
                if step > 0.0 && amount != 0.0 {
                    changes.push((net.abs(), item, amount));
                }
            }
            changes.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            let (mut left, mut change) = (first.allowance, 0.0);
            for &(saving, item, amount) in &changes {
                take(item, amount.clamp(-left, left));
                left -= amount.abs();
                if left < 0.0 {
                    change = saving;
                    break;
                }
            }
            let line = Line::new(cost, shortfall);
            if line.at(weight) > best.value {
                (best.prices, best.value) = (Prices { weight, change }, line.at(weight));
            }
            search.observe(line, ());
        }
        best
    }

    /// A few strong attacks on the first stage with these `values`, the strongest first.
    pub fn against(&self, values: &[f64], allowance: f64) -> Vec<Priced> {
        let first = First { values, allowance: allowance.max(0.0) };
        let unattacked = self.answer(first, Vec::new(), self.scale).prices;
        let centre = self.answer(first, self.attack(first, unattacked).raised, unattacked.weight).prices;
        let start = |(weight, change): (f64, f64)| {
            self.attack(first, Prices { weight: weight * centre.weight, change: change * centre.change })
        };
        let starts = WEIGHT_FACTORS.into_iter().cartesian_product(CHANGE_FACTORS).map(start);
        let mut found: Vec<Priced> = Vec::new();
        let mut followed = 0;
        for mut attack in starts.sorted_by(|a, b| b.value.total_cmp(&a.value)) {
            let known = found.len();
            while found.len() < known + TURNS && found.iter().all(|other| other.raised != attack.raised) {
                let answered = self.answer(first, attack.raised, attack.prices.weight);
                attack = self.attack(first, answered.prices);
                found.push(answered);
            }
            followed += usize::from(found.len() > known);
            if followed == STARTS {
                break;
            }
        }
        found.sort_by(|a, b| b.value.total_cmp(&a.value));
        found
    }
}

impl Priced {
    pub fn scenario(&self, costs: &CostSet) -> Scenario {
        let mut increases = vec![0.0; costs.deviations().len()];
        self.raised.iter().for_each(|&item| increases[item] = costs.deviations()[item]);
        Scenario::Increases(increases)
    }
}

/// The rows that charge a model's first stage for its reply.
#[derive(Debug)]
pub(super) struct AttackRows {
    pub attacks: PricedAttacks,
    /// The variable for the cost of the reply, and the cost for which it counts 1.
    pub dearest: (Var, f64),
    /// The distance allowed is the variable, if there is one, and else the number.
    pub allowance: (Option<Var>, f64),
}

impl AttackRows {
    pub fn separate<S>(&self, first: &[Var], context: &mut Context<S>) {
        let (attacks, (varying, fixed)) = (&self.attacks, self.allowance);
        let values = first.iter().map(|&var| context[var].clamp(0.0, 1.0)).collect_vec();
        for Priced { raised, prices, .. } in attacks.against(&values, varying.map_or(fixed, |var| context[var])) {
            let fixed_change = if varying.is_some() { 0.0 } else { prices.change * fixed };
            let mut side = prices.weight * attacks.demand - fixed_change;
            let mut mass = (prices.weight * attacks.demand).abs() + fixed_change;
            let mut terms = Vec::with_capacity(first.len() + 2);
            for (item, cost) in attacks.costs_under(&raised).into_iter().enumerate() {
                let [without, with] = attacks.shares(item, cost, prices);
                side += without;
                mass += side.abs() + with.abs() + (prices.weight * attacks.weights[item]).abs() + prices.change;
                // What is left of a cancellation would upset the scaling of the LP.
                let is_noise = (with - without).abs() <= ROUNDING * (prices.weight * attacks.weights[item]).abs();
                terms.extend((!is_noise).then_some((first[item], without - with)));
            }
            terms.extend(varying.map(|var| (var, prices.change)).into_iter().chain([self.dearest]));
            if mass.is_finite() {
                context.add(Row::at_least(terms, side - 2.0 * ROUNDING * mass));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::set::Knapsack;
    use crate::two_stage::{Distance, Plan, Recovery};
    use crate::uncertainty::Uncertainty;

    #[test]
    fn the_prices_of_any_point_bound_the_reply_to_every_first_stage() {
        const ITEMS: usize = 6;
        let (mut checks, mut close) = (0, 0);
        for seed in 0..120 {
            let mut random = robnet_core::random::seeded(seed);
            let mut draw =
                |least: i32, most: i32| [(); ITEMS].map(|()| f64::from(random.random_range(least..=most))).to_vec();
            let (weights, nominal, deviations) = (draw(0, 5), draw(if seed % 2 == 0 { -9 } else { 0 }, 9), draw(0, 20));
            let point = draw(0, 4).into_iter().map(|quarters| quarters / 4.0).collect_vec();
            let limit = weights.iter().sum::<f64>() / 2.0;
            let knapsack =
                if seed % 2 == 0 { Knapsack::packing(weights, limit) } else { Knapsack::covering(weights, limit) };
            let costs = CostSet::new(nominal, deviations, Uncertainty::Count(2)).unwrap();
            let distance = [Distance::Inclusion, Distance::Exclusion, Distance::Symmetric][seed as usize % 3];
            let mut problem = Problem::new(FeasibleSet::Knapsack(knapsack), vec![0.0; ITEMS], costs, distance);
            problem.recovery = Recovery::Limit(2.0);
            let attacks = PricedAttacks::new(&problem, &problem.costs, f64::INFINITY).unwrap();
            let plans = (0..ITEMS).powerset().filter(|chosen| problem.set.check(chosen).is_ok());
            let plans = plans.map(Plan::of_elements).collect_vec();
            for (found, initial) in attacks.against(&point, 2.0).iter().cartesian_product(&plans) {
                let costs = problem.costs.costs(&found.scenario(&problem.costs));
                let near = plans.iter().filter(|reply| problem.check_near(initial, reply).is_ok());
                let reply = near.map(|reply| reply.cost(&costs)).fold(f64::INFINITY, f64::min);
                let share = |item: usize| attacks.shares(item, costs[item], found.prices)[initial.value(item) as usize];
                let bound = found.prices.weight * attacks.demand - 2.0 * found.prices.change
                    + (0..ITEMS).map(share).sum::<f64>();
                assert!(found.raised.len() <= 2 && bound <= reply + 1e-9, "seed {seed}: {bound} above {reply}");
                (checks, close) = (checks + 1, close + usize::from(bound > reply - 1.0));
            }
        }
        assert!(close > checks / 20, "{close} of {checks}");
    }
}
