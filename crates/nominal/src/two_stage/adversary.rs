//! The worst costs against an opponent who replies to them.

use robnet_core::{Error, Monitor, OPTIMALITY_TOLERANCE, Outcome};

use super::Plan;
use crate::uncertainty::{CostSet, Scenario, Uncertainty};

/// A second stage in answer to some costs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reply {
    /// What is chosen.
    pub plan: Plan,
    /// What it costs apart from the second stage, whatever the adversary does.
    pub offset: f64,
    /// What it costs in all.
    pub value: f64,
    /// No reply costs less.
    pub bound: f64,
}

impl Reply {
    /// A `plan` that is proved best under `costs`.
    pub fn best(plan: Plan, costs: &[f64]) -> Self {
        let value = plan.cost(costs);
        Self { plan, offset: 0.0, value, bound: value }
    }

    /// The reply that a search has found, or else `fallback`.
    pub fn of(outcome: Outcome<Plan>, fallback: &Plan, costs: &[f64]) -> Self {
        let reply = Self::best(outcome.solution.unwrap_or_else(|| fallback.clone()), costs);
        let no_sign = if costs.iter().all(|&cost| cost >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
        match outcome.status {
            robnet_core::Status::Optimal => reply,
            _ => Self { bound: outcome.bound.unwrap_or(no_sign).max(no_sign).min(reply.value), ..reply },
        }
    }

    /// Whether no reply is better.
    pub fn is_proved(&self) -> bool {
        self.bound >= self.value
    }
}

/// What is known about the adversary's optimum.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorstCase {
    /// The worst scenario found.
    pub scenario: Scenario,
    /// The reply to it, whose bound is a lower bound on the optimum.
    pub reply: Reply,
    /// An upper bound on the optimum.
    pub upper: f64,
    /// Replies with weights that add up to 1, whose mean costs at most `upper` in any scenario.
    pub mix: Vec<(f64, Plan)>,
    /// Whether `scenario` is a worst case and `reply` a best reply.
    pub is_proved: bool,
    /// The replies that were computed.
    pub replies: u64,
}

impl WorstCase {
    /// What is known when only `plan` is: the adversary does no better than if it could not be changed.
    pub fn against_fixed(costs: &CostSet, plan: Plan) -> Result<Self, Error> {
        let scenario = costs.worst_for(&plan)?;
        let reply = Reply::of(Outcome::unknown(f64::NEG_INFINITY), &plan, &costs.costs(&scenario));
        Ok(Self { scenario, upper: reply.value, is_proved: false, reply, mix: vec![(1.0, plan)], replies: 0 })
    }
}

/// Maximises the cost of the best reply over a [`CostSet`].
///
/// A polytope takes an LP over the replies met so far, a count a search over the raised elements, and
/// a list one reply for each scenario.
pub struct Adversary<'a> {
    pub(super) costs: &'a CostSet,
    pub(super) monitor: &'a Monitor,
    respond: &'a mut dyn FnMut(&[f64]) -> Result<Reply, Error>,
    pub(super) worst: WorstCase,
    /// The replies to the hints.
    pub(super) known: Vec<Reply>,
    /// The size of the numbers in the reply to the worst scenario, once one has been tried.
    magnitude: Option<f64>,
    enough: f64,
    accuracy: f64,
    /// The most LPs over replies.
    pub(super) effort: usize,
}

impl<'a> Adversary<'a> {
    /// An adversary against `respond`, who can always answer with `fallback` at the fixed cost `offset`.
    pub fn new(
        costs: &'a CostSet,
        (fallback, offset): (&Plan, f64),
        respond: &'a mut dyn FnMut(&[f64]) -> Result<Reply, Error>,
        monitor: &'a Monitor,
    ) -> Result<Self, Error> {
        let mut worst = WorstCase::against_fixed(costs, fallback.clone())?;
        worst.upper += offset;
        worst.reply = Reply { offset, value: worst.upper, bound: f64::NEG_INFINITY, ..worst.reply };
        let known = vec![worst.reply.clone()];
        Ok(Self {
            costs,
            monitor,
            respond,
            worst,
            known,
            magnitude: None,
            enough: f64::INFINITY,
            accuracy: 0.0,
            effort: usize::MAX,
        })
    }

    /// Ends the search at a scenario that is worth `enough`, or when the bounds are within the share `accuracy`.
    #[must_use]
    pub fn until(self, enough: f64, accuracy: f64) -> Self {
        Self { enough, accuracy, ..self }
    }

    /// Tries `scenario` before the search. The first is tried even if the monitor says stop.
    pub fn hint(&mut self, scenario: &Scenario) -> Result<(), Error> {
        if !self.has_tried() || !self.is_done() {
            let reply = self.query(scenario)?;
            self.known.push(reply);
        }
        Ok(())
    }

    /// Takes it as proved that no scenario is worth more than `upper`.
    pub fn cap(&mut self, upper: f64) {
        self.worst.is_proved |= self.is_met(upper);
    }

    /// Whether there is no need, or no time, to look further.
    pub fn is_done(&self) -> bool {
        let (lower, upper) = (self.worst.reply.bound, self.worst.upper);
        let is_close = lower.is_finite() && upper - lower <= self.accuracy * lower.abs();
        self.worst.is_proved || lower >= self.enough || is_close || self.monitor.should_stop()
    }

    /// The worst case known without a search.
    pub fn into_worst_case(mut self) -> WorstCase {
        if self.worst.is_proved {
            self.worst.upper = self.worst.reply.value;
        }
        self.worst
    }

    /// Searches for the worst case.
    pub fn search(mut self) -> Result<WorstCase, Error> {
        if !self.has_tried() {
            self.hint(&self.worst.scenario.clone())?;
        }
        match self.costs.uncertainty() {
            _ if self.is_done() => {}
            Uncertainty::Interval if self.worst.scenario == self.costs.first_scenario() => {}
            Uncertainty::Interval => self.hint(&self.costs.first_scenario())?,
            Uncertainty::Count(count) => self.attack(*count)?,
            Uncertainty::Scenarios(scenarios) => self.try_each(scenarios)?,
            #[cfg(feature = "lp")]
            Uncertainty::Amount(_) | Uncertainty::Polyhedral(..) => self.pool_replies(self.effort)?,
            #[cfg(not(feature = "lp"))]
            Uncertainty::Amount(_) | Uncertainty::Polyhedral(..) => return crate::needs_lp(),
        }
        Ok(self.into_worst_case())
    }

    fn has_tried(&self) -> bool {
        self.magnitude.is_some()
    }

    /// Whether a scenario worth at most `upper` is no better than the best known.
    pub(super) fn is_met(&self, upper: f64) -> bool {
        self.worst.reply.is_proved()
            && upper <= self.worst.reply.bound + OPTIMALITY_TOLERANCE / 4.0 * self.magnitude.unwrap_or(0.0)
    }

    /// The reply to `costs`, which need not be a scenario.
    pub(super) fn ask(&mut self, costs: &[f64]) -> Result<Reply, Error> {
        self.worst.replies += 1;
        (self.respond)(costs)
    }

    pub(super) fn query(&mut self, scenario: &Scenario) -> Result<Reply, Error> {
        let costs = self.costs.costs(scenario);
        let reply = self.ask(&costs)?;
        self.record(scenario, &costs, &reply).map(|()| reply)
    }

    /// Takes note of `reply` to `scenario`, which has these `costs`.
    pub(super) fn record(&mut self, scenario: &Scenario, costs: &[f64], reply: &Reply) -> Result<(), Error> {
        // A bound from a reply that was cut short must not displace a scenario whose value is known.
        let is_firm = reply.is_proved() || !self.worst.reply.is_proved();
        if !self.has_tried() || (is_firm && reply.bound > self.worst.reply.bound) {
            self.magnitude = Some(reply.offset.abs() + reply.plan.magnitude(costs));
            (self.worst.scenario, self.worst.reply) = (scenario.clone(), reply.clone());
        }
        if self.costs.uncertainty().rows().is_empty() {
            let upper = reply.offset + self.costs.worst_cost(&reply.plan)?;
            if upper < self.worst.upper {
                (self.worst.upper, self.worst.mix) = (upper, vec![(1.0, reply.plan.clone())]);
            }
        }
        self.cap(self.worst.upper);
        Ok(())
    }

    fn try_each(&mut self, scenarios: &[Vec<f64>]) -> Result<(), Error> {
        let mut upper = f64::NEG_INFINITY;
        for (index, costs) in scenarios.iter().enumerate() {
            if self.is_done() {
                return Ok(());
            }
            let mut value = self.worst.reply.offset + self.worst.reply.plan.cost(costs);
            if !self.is_met(value) {
                value = self.query(&Scenario::Listed(index))?.value;
            }
            upper = upper.max(value);
        }
        self.cap(upper);
        Ok(())
    }
}
