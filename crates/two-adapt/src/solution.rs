//! A pair of plans, and its worst case by the definition.

use std::collections::BTreeMap;

use itertools::{EitherOrBoth, Itertools};
use robnet_core::budget::worst_case;
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use robnet_core::tolerance::{ACCUMULATED, STATED, Sum, exceeds};
use robnet_core::{Error, pricing};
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

impl Solution {
    /// The edges of each plan, in the `petgraph` graph that `instance` was built from.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> [Vec<EdgeIndex<Ix>>; 2] {
        self.plans.each_ref().map(|plan| instance.nominal().edge_indices(plan))
    }

    /// Their ends, likewise.
    pub fn node_indices<Ix: IndexType>(&self, instance: &Instance) -> [Vec<NodeIndex<Ix>>; 2] {
        self.plans.each_ref().map(|plan| instance.nominal().node_indices(plan))
    }
}

/// Increases, and what each plan costs under them.
struct Scenario {
    increases: Vec<(usize, f64)>,
    costs: [Sum; 2],
    /// What the first plan costs more, summed without what they share.
    lead: Sum,
}

impl Scenario {
    fn lead(&self) -> f64 {
        self.lead.value()
    }

    /// Each of the `weights` is given, since 1 less the other would lose a tiny one.
    fn weighted(&self, weights: [f64; 2]) -> f64 {
        weights[0] * self.costs[0].value() + weights[1] * self.costs[1].value()
    }
}

/// The solution of two valid plans, and what the cheaper one costs in their worst case.
///
/// By duality that is the least, over weights of the two plans, of the worst weighted cost. Each scenario is a line
/// under this convex function. The lowest crossing of a falling and a rising line is found by cutting planes, and
/// the mixture of these two scenarios that levels the plans is the worst case.
pub(crate) fn judge(instance: &Instance, mut plans: Pair) -> (Solution, f64) {
    let elements = instance.nominal().elements();
    let cost = |plan: &Vec<usize>| plan.iter().map(|&element| elements[element].cost).collect::<Sum>();
    plans.sort_by(|a, b| cost(a).value().total_cmp(&cost(b).value()));
    let sums = plans.each_ref().map(cost);
    let nominal = sums.map(|sum| sum.value());
    let [first, second] = plans.each_ref().map(|plan| plan.iter().copied().sorted_unstable());
    let uses = |entry: EitherOrBoth<usize>| ([entry.has_left(), entry.has_right()].map(f64::from), entry.into_left());
    let used = first.merge_join_by(second, usize::cmp).map(uses).collect_vec();
    let lead: Sum = used.iter().map(|(uses, element)| (uses[0] - uses[1]) * elements[*element].cost).collect();
    let worst_at = |weights: [f64; 2]| {
        let weighted = |entry: &([f64; 2], usize)| {
            let (&(uses, element), deviation) = (entry, elements[entry.1].deviation);
            let share = if uses == [1.0; 2] { 1.0 } else { weights[0] * uses[0] + weights[1] * uses[1] };
            ((element, uses, share), share * deviation)
        };
        let mut scenario = Scenario { increases: Vec::new(), costs: sums, lead };
        for ((element, uses, share), raised) in worst_case(used.iter().map(weighted), instance.budget()) {
            let deviation = elements[element].deviation;
            let increase = deviation * (raised / (share * deviation));
            scenario.increases.push((element, increase));
            (0..2).for_each(|plan| scenario.costs[plan] += uses[plan] * increase);
            scenario.lead += (uses[0] - uses[1]) * increase;
        }
        scenario
    };
    let (mut falling, mut rising) = (worst_at([0.0, 1.0]), worst_at([1.0, 0.0]));
    while falling.lead() < 0.0 && rising.lead() > 0.0 {
        let rise = |plan: usize| rising.costs[plan].value() - falling.costs[plan].value();
        let parts = [(-rise(1)).max(0.0), rise(0).max(0.0)];
        let weights = if parts == [0.0; 2] { [0.5; 2] } else { parts.map(|part| part / (parts[0] + parts[1])) };
        let next = worst_at(weights);
        // In exact numbers a new line is strictly between the two in slope, so asking for that ends the loop.
        let is_between = falling.lead() < next.lead() && next.lead() < rising.lead();
        if !is_between || next.weighted(weights) <= falling.weighted(weights).min(rising.weighted(weights)) {
            break;
        }
        let replaced = if next.lead() < 0.0 { &mut falling } else { &mut rising };
        *replaced = next;
    }
    let shares = match (falling.lead() >= 0.0, rising.lead() <= 0.0) {
        (true, _) => [1.0, 0.0],
        (_, true) => [0.0, 1.0],
        _ => [rising.lead(), -falling.lead()].map(|lead| lead / (rising.lead() - falling.lead())),
    };
    let mut mixed: BTreeMap<usize, [f64; 2]> = BTreeMap::new();
    for (side, scenario) in [&falling, &rising].into_iter().enumerate() {
        scenario.increases.iter().for_each(|&(element, increase)| mixed.entry(element).or_default()[side] = increase);
    }
    let mix = |[a, b]: [f64; 2]| if a == b { a } else { shares[0] * a + shares[1] * b };
    let scenario = mixed.into_iter().map(|(index, both)| Increase { index, increase: mix(both) });
    let [first, second] = [0, 1].map(|plan| [falling.costs[plan].value(), rising.costs[plan].value()]);
    // Where the plans are level, the cost of that one counts whose mixture cancels less.
    let is_level = falling.lead() < 0.0 && rising.lead() > 0.0;
    let cost = match is_level {
        true if mix(first.map(f64::abs)) < mix(second.map(f64::abs)) => mix(first),
        true => mix(second),
        false => mix(first).min(mix(second)),
    };
    let solution = Solution {
        plans,
        nominal_costs: (instance.sign() > 0.0).then_some(nominal),
        nominal_profits: (instance.sign() < 0.0).then(|| nominal.map(|cost| 0.0 - cost)),
        scenario: scenario.filter(|raised| raised.increase > 0.0).collect(),
        subproblems: 0,
    };
    (solution, cost)
}

/// What the better plan of `solution` costs in the worst case of the pair; for a knapsack, what it earns.
///
/// Fails with [`Error::InfeasibleSolution`].
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Ok(priced(instance, &solution.plans)?.1)
}

/// The solution of `plans` and its objective, if both are valid.
pub(crate) fn priced(instance: &Instance, plans: &Pair) -> Result<(Solution, f64), Error> {
    let [first, second] = plans.each_ref().map(|plan| instance.nominal().check(plan));
    let (solution, cost) = judge(instance, [first?, second?]);
    Ok((solution, instance.sign() * cost + 0.0))
}

/// Like [`evaluate`], and the nominal costs must be true and the scenario a worst one, where they are given.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let (objective, nominal) = (evaluate(instance, solution)?, instance.nominal());
    let mut costs = nominal.costs();
    let cost = |costs: &[f64], plan: usize, sign: f64| {
        solution.plans[plan].iter().map(|&element| sign * costs[element]).collect::<Sum>()
    };
    for (key, given, sign) in
        [("nominal_costs", solution.nominal_costs, 1.0), ("nominal_profits", solution.nominal_profits, -1.0)]
    {
        for (plan, given) in given.into_iter().flatten().enumerate() {
            pricing::stated_sum(format_args!("{key}[{plan}]"), given, cost(&costs, plan, sign))?;
        }
    }
    if solution.scenario.is_empty() {
        return Ok(objective);
    }
    let raised = solution.scenario.iter().map(|raised| raised.index).collect_vec();
    nominal.check_known(&raised, "scenario").map_err(|error| Error::FalseStatement(error.to_string()))?;
    let increases = solution
        .scenario
        .iter()
        .map(|raised| (raised.index, raised.increase, nominal.elements()[raised.index].deviation));
    pricing::within_budget(&increases.collect_vec(), instance.budget())?;
    let terms = [0, 1].map(|plan| cost(&costs, plan, 1.0).magnitude());
    solution.scenario.iter().for_each(|raised| costs[raised.index] += raised.increase);
    for (plan, terms) in terms.into_iter().enumerate() {
        let paid = cost(&costs, plan, 1.0).value();
        if exceeds(instance.sign() * objective, paid + ACCUMULATED * terms, STATED) {
            return Err(Error::FalseStatement(format!(
                "`scenario` is no worst case, since plan {plan} comes to {} in it",
                instance.sign() * paid
            )));
        }
    }
    Ok(objective)
}
