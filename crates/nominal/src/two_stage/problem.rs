//! The data of the model, and its two problems without an adversary.

use std::fmt::Display;
use std::time::Duration;

use itertools::Itertools;
use robnet_core::tolerance::ACCUMULATED;
use robnet_core::tolerance::lp::{INTEGER_BOUND, STATED_POINT};
use robnet_core::{Error, Monitor, Outcome, Sense, Statistics, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Encoding, Plan, Reply};
use crate::matroid::Loosening;
use crate::roster::Roster;
use crate::set::{CountRow, FeasibleSet, indicator};
use crate::sum;
use crate::uncertainty::{CostSet, Uncertainty};

/// What a variable with its share of the rows takes until the first LP is under way, generously.
const SECONDS_PER_VARIABLE: f64 = 1e-5;
const BYTES_PER_VARIABLE: usize = 400;
const ALWAYS_AFFORDED: usize = 100_000;
/// The variables for each element in a model with both stages and the adversary.
pub(super) const WHOLE_MODEL: usize = 5;

/// How the change from the first stage to the second is measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distance {
    /// The elements that the second stage adds.
    Inclusion,
    /// The elements that the second stage drops.
    Exclusion,
    /// Both; for real values, the sum of the absolute changes.
    Symmetric,
}

impl Distance {
    /// What a dropped element counts for, and what an added one does: 0 or 1.
    pub fn weights(self) -> [f64; 2] {
        [f64::from(self != Self::Inclusion), f64::from(self != Self::Exclusion)]
    }
}

/// How far the second stage may be from the first.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Recovery {
    /// This distance.
    Limit(f64),
    /// This share of the number of elements in the first stage, rounded down.
    Fraction(f64),
}

impl Recovery {
    /// The distance allowed from a first stage of this `size`.
    pub fn allowance(self, size: f64) -> f64 {
        match self {
            Self::Limit(limit) => limit,
            // 0.7 of 10 must be 7, however the product rounds.
            Self::Fraction(share) => (share * size + INTEGER_BOUND).floor(),
        }
    }
}

/// The costs of one element, none of them negative.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Costs {
    /// What it costs in the first stage.
    pub initial_cost: f64,
    /// What it costs in the second stage at least.
    pub cost: f64,
    /// How far that may rise.
    pub deviation: f64,
}

impl Costs {
    /// Certain costs for the two stages.
    pub fn new(initial_cost: f64, cost: f64) -> Self {
        Self { initial_cost, cost, deviation: 0.0 }
    }

    /// These costs with an uncertain second stage.
    pub fn with_deviation(self, deviation: f64) -> Self {
        Self { deviation, ..self }
    }
}

/// A feasible set with the costs of both stages and the limit on the change between them.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// What the second stage may choose, and the first unless elements are required.
    pub set: FeasibleSet,
    /// The first-stage cost of each element.
    pub initial_costs: Vec<f64>,
    /// The second-stage costs that the adversary may pick.
    pub costs: CostSet,
    /// How change is measured.
    pub distance: Distance,
    /// How much change is allowed.
    pub recovery: Recovery,
    /// The first stage, if it is given and not to be chosen.
    pub initial: Option<Plan>,
    pub(super) roster: Roster,
    /// The solutions with the required elements, if there are any.
    pub(super) first_set: Option<FeasibleSet>,
}

impl Problem {
    /// A problem without recovery, for checked costs with an entry for each element of `set`.
    pub fn new(set: FeasibleSet, initial_costs: Vec<f64>, costs: CostSet, distance: Distance) -> Self {
        let (roster, recovery) = (Roster::of_items(set.element_count()), Recovery::Limit(0.0));
        Self { set, initial_costs, costs, distance, recovery, initial: None, roster, first_set: None }
    }

    /// A problem with intervals and no recovery, which limits exclusions. `place` names a key of an element in errors.
    pub fn of_costs<D: Display>(
        set: FeasibleSet,
        elements: &[Costs],
        place: impl Fn(usize, &'static str) -> D,
    ) -> Result<Self, Error> {
        let column = |key, value: fn(&Costs) -> f64| {
            let check = |(at, value): (usize, f64)| {
                check::non_negative(value, key).or_else(|_| check::non_negative(value, place(at, key)))
            };
            elements.iter().map(value).enumerate().map(check).collect::<Result<Vec<f64>, Error>>()
        };
        let initial_costs = column("initial_cost", |element| element.initial_cost)?;
        let (nominal, deviations) =
            (column("cost", |element| element.cost)?, column("deviation", |element| element.deviation)?);
        Ok(Self::new(
            set,
            initial_costs,
            CostSet::new(nominal, deviations, Uncertainty::Interval)?,
            Distance::Exclusion,
        ))
    }

    /// The costs of each element.
    pub fn element_costs(&self) -> impl ExactSizeIterator<Item = Costs> {
        let columns = itertools::izip!(&self.initial_costs, self.costs.nominal(), self.costs.deviations());
        columns.map(|(&initial_cost, &cost, &deviation)| Costs { initial_cost, cost, deviation })
    }

    /// Sets every deviation to `share` of the magnitude of its second-stage cost.
    pub fn set_cost_deviation(&mut self, share: f64) -> Result<(), Error> {
        let (share, nominal) = (check::non_negative(share, "share")?, self.costs.nominal());
        let deviations = nominal.iter().map(|cost| check::finite(share * cost.abs(), "deviation")).try_collect()?;
        self.costs = CostSet::new(nominal.to_vec(), deviations, self.costs.uncertainty().clone())?;
        Ok(())
    }

    /// Checks and sets the recovery. A limit must be whole unless the set is continuous.
    pub fn set_recovery(&mut self, recovery: Recovery) -> Result<(), Error> {
        match recovery {
            Recovery::Limit(limit) if self.set.is_continuous() => drop(check::non_negative(limit, "recovery")?),
            Recovery::Limit(limit) => drop(crate::file::Whole::check(limit, "recovery")?),
            Recovery::Fraction(share) if (0.0..=1.0).contains(&share) => {}
            Recovery::Fraction(share) => {
                return Err(Error::invalid("recovery_fraction", format_args!("{share} is not from 0 to 1")));
            }
        }
        self.recovery = recovery;
        Ok(())
    }

    /// Checks and fixes the first stage.
    pub fn set_initial(&mut self, initial: &impl Encoding) -> Result<(), Error> {
        self.initial = Some(self.decode_first(initial).map_err(|error| match error {
            Error::InfeasibleSolution(reason) => {
                Error::invalid("initial", format_args!("it is not feasible: {reason}"))
            }
            other => other,
        })?);
        Ok(())
    }

    /// If all solutions have the same size, the number of elements that the second stage may replace.
    pub fn replacements(&self) -> Option<usize> {
        let size = self.set.cardinality()?;
        let [dropped, added] = self.distance.weights();
        Some(((self.recovery.allowance(size as f64) / (dropped + added)) as usize).min(size))
    }

    /// Passes if `recovered` is near enough to `initial`.
    pub(super) fn check_near(&self, initial: &Plan, recovered: &Plan) -> Result<(), String> {
        let [dropped, added] = self.distance.weights();
        let distance = sum(recovered
            .minus(initial)
            .map(|(_, change)| if change > 0.0 { added * change } else { -dropped * change }));
        let allowance = self.recovery.allowance(initial.size());
        let moved = sum(recovered.minus(initial).map(|(element, _)| initial.value(element) + recovered.value(element)));
        let slack = if self.set.is_continuous() { STATED_POINT * moved + ACCUMULATED * initial.size() } else { 0.0 };
        match distance <= allowance + slack {
            true => Ok(()),
            false => Err(format!("it is at distance {distance} from the first stage, and the limit is {allowance}")),
        }
    }

    /// Whether keeping the first stage is always a best reply.
    pub fn is_rigid(&self) -> bool {
        match (&self.set, self.replacements()) {
            // A second change is needed to close the cycle, unless two cells are parallel.
            (FeasibleSet::Assignments(assignments), Some(1)) => assignments.cells().iter().all_unique(),
            (_, Some(replacements)) => replacements == 0,
            _ if self.recovery.allowance(self.set.element_count() as f64) > 0.0 => false,
            (FeasibleSet::Paths(_), _) => true,
            _ if self.distance == Distance::Exclusion => self.costs.nominal().iter().all(|&cost| cost >= 0.0),
            _ => self.distance == Distance::Symmetric,
        }
    }

    /// Whether every solution is near every other.
    pub fn is_free(&self) -> bool {
        let [dropped, added] = self.distance.weights();
        match (&self.set, self.recovery) {
            _ if self.set.cardinality().is_some() => self.replacements() == self.set.cardinality(),
            (FeasibleSet::Continuous(_), _) => false,
            (_, Recovery::Fraction(share)) => share == 1.0 && self.distance == Distance::Exclusion,
            (FeasibleSet::Paths(paths), Recovery::Limit(limit)) => {
                limit >= (dropped + added) * (paths.node_count() - 1) as f64
            }
            (_, Recovery::Limit(limit)) => limit >= self.set.element_count() as f64,
        }
    }

    /// Whether a model with this many variables for each element can be built and loaded within the limits. Neither
    /// step can be interrupted.
    pub(super) fn affords_model(&self, copies: usize, monitor: &Monitor) -> bool {
        let vars = copies * self.set.element_count();
        let has_time = |left: Duration| left.as_secs_f64() >= SECONDS_PER_VARIABLE * vars as f64;
        vars <= ALWAYS_AFFORDED
            || (monitor.remaining().is_none_or(has_time) && monitor.affords(BYTES_PER_VARIABLE * vars))
    }

    /// The cheapest second stage near `initial` under `costs`, by the fastest method for the set.
    pub fn reply(&self, initial: &Plan, costs: &[f64], monitor: &Monitor) -> Result<Reply, Error> {
        let start = initial.elements();
        let outcome = match (&self.set, self.replacements()) {
            (FeasibleSet::Bases(bases), Some(limit)) => {
                return Ok(Reply::best(Plan::of_elements(bases.cheapest_near(&start, limit, costs)), costs));
            }
            (FeasibleSet::Assignments(assignments), Some(limit)) => {
                assignments.cheapest_near(&start, limit, costs, monitor)
            }
            (FeasibleSet::Knapsack(knapsack), _) => {
                let [dropped, added] = self.distance.weights().map(|weight| weight as i32);
                let steps = indicator(costs.len(), &start)
                    .into_iter()
                    .map(|kept| if kept { -dropped } else { added })
                    .collect();
                let allowance = self.recovery.allowance(initial.size()).min(costs.len() as f64) as i32;
                let row = CountRow { steps, most: allowance - dropped * start.len() as i32, known: start };
                knapsack.cheapest(costs, Some(&row), monitor)
            }
            _ if self.is_rigid() => return Ok(Reply::best(initial.clone(), costs)),
            _ => return self.reply_by_mip(initial, costs, monitor),
        };
        let reply = Reply::of(outcome.map(Plan::of_elements), initial, costs);
        if reply.is_proved() || monitor.should_stop() { Ok(reply) } else { self.reply_by_mip(initial, costs, monitor) }
    }

    /// The cheapest pair of bases under the second-stage `costs` that differ in at most `limit` elements. None if
    /// there is no basis, or the set is no matroid.
    pub fn loosen(&self, costs: &[f64], limit: usize, use_minors: bool, monitor: &Monitor) -> Option<Loosening> {
        let (FeasibleSet::Bases(first), FeasibleSet::Bases(second)) = (self.first_set(), &self.set) else {
            return None;
        };
        second.cheapest_pair_from(first, [&self.initial_costs, costs], limit, use_minors, monitor)
    }

    /// The best pair of stages when the second-stage `costs` are known in advance.
    ///
    /// Matroids take shortest augmenting paths, within minors if `reductions` is set; the other sets a MIP.
    pub fn cheapest_pair(
        &self,
        costs: &[f64],
        reductions: bool,
        monitor: &Monitor,
    ) -> Result<Outcome<[Plan; 2]>, Error> {
        let (FeasibleSet::Bases(_), Some(limit)) = (&self.set, self.replacements()) else {
            return self.pair_by_mip(costs, reductions, monitor);
        };
        let Some(found) = self.loosen(costs, limit, reductions, monitor) else {
            return Ok(Outcome::infeasible());
        };
        let mut statistics = Statistics::default();
        statistics.count("augmentations", found.savings.len() as u64);
        statistics.count("passes", found.passes.ceil() as u64);
        let pair = found.pair.map(Plan::of_elements);
        let value = pair[0].cost(&self.initial_costs) + pair[1].cost(costs);
        Ok(Outcome::bounded(pair, value, value - found.unexplored, Sense::Minimise).with_statistics(statistics))
    }
}

#[cfg(not(feature = "lp"))]
impl Problem {
    fn reply_by_mip(&self, _: &Plan, _: &[f64], _: &Monitor) -> Result<Reply, Error> {
        crate::needs_lp()
    }

    fn pair_by_mip(&self, _: &[f64], _: bool, _: &Monitor) -> Result<Outcome<[Plan; 2]>, Error> {
        crate::needs_lp()
    }
}
