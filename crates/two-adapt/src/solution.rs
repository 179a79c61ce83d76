//! A pair of plans, and its worst case by the definition.

use std::collections::BTreeMap;

use itertools::{EitherOrBoth, Itertools};
use robnet_core::Error;
use robnet_core::budget::worst_case;
use serde::{Deserialize, Serialize};

use crate::{Instance, Pair};

/// How much one cost rises, or one profit falls.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Increase {
    /// The element.
    pub index: usize,
    /// The amount, in units of cost.
    pub increase: f64,
}

/// Two plans and a worst case for them. [`evaluate`] reads only `plans`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The elements of each plan, the nominally better one first: as travelled for a path, otherwise ascending.
    pub plans: [Vec<usize>; 2],
    /// Their costs if nothing deviates; none for a knapsack.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nominal_costs: Option<[f64; 2]>,
    /// A knapsack's profits if nothing deviates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nominal_profits: Option<[f64; 2]>,
    /// A worst case, by element.
    #[serde(default)]
    pub scenario: Vec<Increase>,
    /// The coordination problems that were solved.
    #[serde(default)]
    pub subproblems: u64,
}

/// Increases, and what each plan costs under them.
struct Scenario {
    increases: Vec<(usize, f64)>,
    costs: [f64; 2],
}

impl Scenario {
    fn lead(&self) -> f64 {
        self.costs[0] - self.costs[1]
    }

    fn weighted(&self, weight: f64) -> f64 {
        self.costs[1] + weight * self.lead()
    }
}

/// The solution of two valid plans, and what the cheaper one costs in their worst case.
///
/// By duality that is the least, over weights of the two plans, of the worst weighted cost. Each scenario is a line
/// under this convex function. The lowest crossing of a falling and a rising line is found by cutting planes, and
/// the mixture of these two scenarios that levels the plans is the worst case.
pub(crate) fn judge(instance: &Instance, mut plans: Pair) -> (Solution, f64) {
    let elements = instance.nominal().elements();
    let cost = |plan: &Vec<usize>| plan.iter().fold(0.0, |sum, &element| sum + elements[element].cost);
    plans.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let nominal = plans.each_ref().map(cost);
    let [first, second] = plans.each_ref().map(|plan| plan.iter().copied().sorted_unstable());
    let uses = |entry: EitherOrBoth<usize>| ([entry.has_left(), entry.has_right()].map(f64::from), entry.into_left());
    let used = first.merge_join_by(second, usize::cmp).map(uses).collect_vec();
    let worst_at = |weight: f64| {
        let weighted = |entry: &([f64; 2], usize)| {
            let (&(uses, element), deviation) = (entry, elements[entry.1].deviation);
            let share = weight * uses[0] + (1.0 - weight) * uses[1];
            ((element, uses, share), share * deviation)
        };
        let mut scenario = Scenario { increases: Vec::new(), costs: nominal };
        for ((element, uses, share), raised) in worst_case(used.iter().map(weighted), instance.budget()) {
            let deviation = elements[element].deviation;
            let increase = deviation * (raised / (share * deviation));
            scenario.increases.push((element, increase));
            scenario.costs = [0, 1].map(|plan| scenario.costs[plan] + uses[plan] * increase);
        }
        scenario
    };
    let (mut falling, mut rising) = (worst_at(0.0), worst_at(1.0));
    while falling.lead() < 0.0 && rising.lead() > 0.0 {
        let weight = ((falling.costs[1] - rising.costs[1]) / (rising.lead() - falling.lead())).clamp(0.0, 1.0);
        let next = worst_at(weight);
        // In exact numbers a new line is strictly between the two in slope, so asking for that ends the loop.
        let is_between = falling.lead() < next.lead() && next.lead() < rising.lead();
        if !is_between || next.weighted(weight) <= falling.weighted(weight).min(rising.weighted(weight)) {
            break;
        }
        let replaced = if next.lead() < 0.0 { &mut falling } else { &mut rising };
        *replaced = next;
    }
    let share = match (falling.lead() >= 0.0, rising.lead() <= 0.0) {
        (true, _) => 1.0,
        (_, true) => 0.0,
        _ => rising.lead() / (rising.lead() - falling.lead()),
    };
    let mut mixed: BTreeMap<usize, [f64; 2]> = BTreeMap::new();
    for (side, scenario) in [&falling, &rising].into_iter().enumerate() {
        scenario.increases.iter().for_each(|&(element, increase)| mixed.entry(element).or_default()[side] = increase);
    }
    let mix = |[a, b]: [f64; 2]| if a == b { a } else { share * a + (1.0 - share) * b };
    let scenario = mixed.into_iter().map(|(index, both)| Increase { index, increase: mix(both) });
    let [first, second] = [0, 1].map(|plan| mix([falling.costs[plan], rising.costs[plan]]));
    let solution = Solution {
        plans,
        nominal_costs: (instance.sign() > 0.0).then_some(nominal),
        nominal_profits: (instance.sign() < 0.0).then(|| nominal.map(|cost| 0.0 - cost)),
        scenario: scenario.filter(|raised| raised.increase > 0.0).collect(),
        subproblems: 0,
    };
    (solution, first.min(second))
}

/// What the better plan of `solution` costs in the worst case of the pair; for a knapsack, what it earns.
///
/// Fails with [`Error::InfeasibleSolution`].
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let [first, second] = solution.plans.each_ref().map(|plan| instance.nominal().set().check(plan));
    Ok(instance.sign() * judge(instance, [first?, second?]).1 + 0.0)
}
