//! The best first stage so far, the bound, and the steps that improve them.

use std::collections::BTreeMap;

use itertools::Itertools;
use robnet_core::incumbent::pruning_level;
use robnet_core::tolerance::ACCUMULATED;
use robnet_core::tolerance::lp::SUMMATION;
use robnet_core::{Error, Monitor, Outcome, Sense, Statistics, Status};

use super::problem::WHOLE_MODEL;
use super::{Encoding, Plan, Problem, Reply, Solution, WorstCase};
use crate::set::FeasibleSet;
use crate::uncertainty::{CostSet, Scenario};

/// The worst cases of this many earlier first stages are tried against the next.
const REMEMBERED_SCENARIOS: usize = 4;
/// Where an evaluation need not be exact, its LPs over replies times the elements stay below this.
const EFFORT_TIMES_ELEMENTS: usize = 200_000;
pub(super) const LEAST_EFFORT: usize = 30;

/// Finds the cheapest second stage near a first under given costs, as [`Problem::reply`] does.
pub type Replier<'a> = &'a dyn Fn(&Plan, &[f64], &Monitor) -> Result<Reply, Error>;

/// Looks for better first stages beside an exact search, for about as long as this many simplex iterations take.
pub type Improver<'a> = &'a dyn Fn(&mut Solver, u64) -> Result<(), Error>;

/// A first stage and what is known about its worst case.
pub(super) struct Candidate {
    pub initial: Plan,
    pub worst: WorstCase,
    /// An upper bound on its objective, and the objective itself if the worst case is proved.
    pub value: f64,
}

/// One solve of a [`Problem`]. A method is a sequence of its steps, and ends with [`finish`](Self::finish).
///
/// Every step keeps to the monitor, and does nothing once the problem [is settled](Self::is_settled).
pub struct Solver<'a> {
    pub(super) problem: &'a Problem,
    /// The problem's costs, simplified.
    pub(super) costs: CostSet,
    pub(super) monitor: &'a Monitor,
    pub(super) reductions: bool,
    pub(super) replier: Option<Replier<'a>>,
    #[cfg_attr(not(feature = "lp"), allow(dead_code))]
    pub(super) improver: Option<Improver<'a>>,
    pub(super) accuracy: f64,
    /// The most LPs over replies in one evaluation.
    pub(super) effort: usize,
    pub(super) best: Option<Candidate>,
    pub(super) bound: f64,
    /// Infeasible or unbounded, once that is proved.
    pub(super) verdict: Option<Status>,
    /// A lower bound on the objective of each 0/1 first stage that has been evaluated.
    pub(super) evaluated: BTreeMap<Vec<usize>, f64>,
    pub(super) scenarios: Vec<Scenario>,
    pub(super) statistics: Statistics,
    announce: fn(&Self),
}

impl<'a> Solver<'a> {
    /// A solve that knows nothing yet. With `reductions` it takes shortcuts that change the time, never the optimum.
    pub fn new(problem: &'a Problem, reductions: bool, monitor: &'a Monitor) -> Self {
        Self {
            problem,
            costs: problem.costs.simplified(),
            monitor,
            reductions,
            replier: None,
            improver: None,
            accuracy: if problem.initial.is_some() { monitor.gap() } else { 0.0 },
            effort: usize::MAX,
            best: None,
            bound: f64::NEG_INFINITY,
            verdict: problem.contradiction().map(|_| Status::Infeasible),
            evaluated: BTreeMap::new(),
            scenarios: Vec::new(),
            statistics: Statistics::default(),
            announce: |_| {},
        }
    }

    /// Uses `replier` in place of [`Problem::reply`].
    #[must_use]
    pub fn with_replier(self, replier: Replier<'a>) -> Self {
        Self { replier: Some(replier), ..self }
    }

    /// Lets `improver` take turns with the searches that solve LPs.
    #[must_use]
    pub fn with_improver(self, improver: Improver<'a>) -> Self {
        Self { improver: Some(improver), ..self }
    }

    /// Hands each new best first stage to the monitor's callback, as a [`Solution`] of `P`.
    #[must_use]
    pub fn announcing<P: Encoding + 'static>(self) -> Self {
        let announce = |solver: &Self| {
            let solution =
                |best: &Candidate| Solution::<P>::guaranteed(solver.problem, &best.initial, &best.worst).ok();
            solver.monitor.report_solution(solver.objective(), || solver.best.as_ref().and_then(solution));
        };
        Self { announce, ..self }
    }

    /// Ends an evaluation when its bounds are within this share of each other. For methods that prove nothing,
    /// so it also ends one that drags on, with an upper bound.
    #[must_use]
    pub fn with_accuracy(self, accuracy: f64) -> Self {
        let effort = (EFFORT_TIMES_ELEMENTS / self.problem.set.element_count().max(1)).max(LEAST_EFFORT);
        Self { accuracy: accuracy.max(self.accuracy), effort, ..self }
    }

    /// The problem's costs, [simplified](CostSet::simplified).
    pub fn costs(&self) -> &CostSet {
        &self.costs
    }

    /// The counters of the solve.
    pub fn statistics(&mut self) -> &mut Statistics {
        &mut self.statistics
    }

    /// An upper bound on the objective of the best first stage; infinite if there is none.
    pub fn objective(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.value)
    }

    /// The best first stage.
    pub fn best_first_stage(&self) -> Option<&Plan> {
        self.best.as_ref().map(|best| &best.initial)
    }

    /// Only a first stage below this is worth finding.
    pub fn target(&self) -> f64 {
        within_gap(self.objective(), self.monitor)
    }

    /// No element that costs more than this is in a stage of a better solution, or in its best replies.
    #[cfg(feature = "lp")]
    pub(super) fn ceiling(&self) -> f64 {
        if self.has_rising_sums() { self.objective() } else { f64::INFINITY }
    }

    /// Whether a stage costs at least as much as any element that it uses.
    #[cfg(feature = "lp")]
    pub(super) fn has_rising_sums(&self) -> bool {
        !self.problem.set.is_continuous()
            && self.problem.initial_costs.iter().chain(self.costs.nominal()).all(|&cost| cost >= 0.0)
    }

    /// Whether the answer is known, to the gap that was asked for.
    pub fn is_settled(&self) -> bool {
        let target = self.target();
        self.verdict.is_some() || (target.is_finite() && self.bound >= pruning_level(target))
    }

    /// Records that no first stage is below `bound`.
    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
        self.monitor.report(self.objective(), self.bound.min(self.objective()));
    }

    /// Records the bound of a relaxation, or that it has no solution.
    pub fn learn_from<S>(&mut self, relaxation: &Outcome<S>) {
        self.statistics.absorb(&relaxation.statistics);
        self.verdict = self.verdict.or((relaxation.status == Status::Infeasible).then_some(Status::Infeasible));
        self.raise_bound(relaxation.bound.unwrap_or(f64::NEG_INFINITY));
    }

    fn keep(&mut self, initial: Plan, worst: WorstCase) {
        let value = initial.cost(&self.problem.initial_costs) + worst.upper;
        let is_firmer = |best: &Candidate| {
            !best.worst.is_proved && worst.is_proved && value <= best.value + ACCUMULATED * value.abs()
        };
        if self.best.as_ref().is_none_or(|best| value < best.value || is_firmer(best)) {
            self.best = Some(Candidate { initial, worst, value });
            (self.announce)(self);
            self.raise_bound(f64::NEG_INFINITY);
        }
    }

    /// Offers a first stage with a second that is near it, priced as if that could not be changed.
    pub fn offer_pair(&mut self, [initial, recovered]: [Plan; 2]) -> Result<(), Error> {
        self.keep(initial, WorstCase::against_fixed(&self.costs, recovered)?);
        Ok(())
    }

    /// Takes `found`, the best pair when the adversary has [only one scenario](CostSet::only_scenario).
    pub fn accept_pair(&mut self, found: Outcome<[Plan; 2]>) -> Result<(), Error> {
        self.learn_from(&found);
        if found.status == Status::Unbounded {
            self.verdict = Some(Status::Unbounded);
        }
        if let Some([initial, recovered]) = found.solution {
            let mut worst = WorstCase::against_fixed(&self.costs, recovered)?;
            if found.status == Status::Optimal {
                (worst.reply.bound, worst.is_proved) = (worst.upper, true);
            }
            self.keep(initial, worst);
            if found.status == Status::Optimal {
                self.bound = self.objective();
            }
        }
        Ok(())
    }

    /// A cheapest solution of the feasible set under the first-stage costs plus `more`.
    pub(super) fn cheapest_with(&self, more: &[f64]) -> Result<Outcome<Plan>, Error> {
        let costs = self.problem.initial_costs.iter().zip(more).map(|(first, second)| first + second).collect_vec();
        self.cheapest_of(self.problem.first_set(), &costs)
    }

    fn cheapest_of(&self, set: &FeasibleSet, costs: &[f64]) -> Result<Outcome<Plan>, Error> {
        #[cfg(feature = "lp")]
        if set.is_continuous() {
            return self.problem.cheapest_values(costs, self.monitor);
        }
        Ok(set.minimise(costs, self.monitor)?.map(Plan::of_elements))
    }

    /// Finds out whether the set has a solution, and offers one.
    pub fn start(&mut self) -> Result<(), Error> {
        if self.best.is_some() || self.verdict.is_some() {
            return Ok(());
        }
        let found = self.cheapest_with(&self.costs.costs(&self.costs.first_scenario()))?;
        self.verdict = (found.status == Status::Infeasible).then_some(Status::Infeasible);
        found.solution.map_or(Ok(()), |plan| self.offer_pair([plan.clone(), plan]))
    }

    /// [Starts](Self::start), and bounds the optimum by letting each stage choose on its own.
    pub fn start_with_bound(&mut self) -> Result<(), Error> {
        self.start()?;
        if !self.is_settled() {
            let least = |set: &FeasibleSet, costs: &[f64]| {
                Ok::<_, Error>(self.cheapest_of(set, costs)?.bound.unwrap_or(f64::NEG_INFINITY))
            };
            self.raise_bound(
                least(self.problem.first_set(), &self.problem.initial_costs)?
                    + least(&self.problem.set, &self.costs.costs(&self.costs.first_scenario()))?,
            );
        }
        Ok(())
    }

    /// Solves the problem in which `scenario` is known in advance, which bounds the optimum.
    pub fn anticipate(&mut self, scenario: &Scenario) -> Result<Outcome<[Plan; 2]>, Error> {
        let found = self.problem.cheapest_pair(&self.costs.costs(scenario), self.reductions, self.monitor)?;
        self.learn_from(&found);
        found.solution.iter().try_for_each(|pair| self.offer_pair(pair.clone()))?;
        Ok(found)
    }

    /// Solves the problem if it falls apart into easier ones, and says whether it does: when the first stage is
    /// given, when the adversary has one scenario, and with `reductions` when all recovery or none is allowed.
    pub fn solve_if_simple(&mut self) -> Result<bool, Error> {
        let problem = self.problem;
        if self.verdict.is_some() {
        } else if let Some(initial) = &problem.initial {
            self.evaluate_given(initial, None)?;
        } else if self.reductions && self.solve_if_rigid()? {
        } else if let Some(scenario) = self.costs.only_scenario() {
            if !matches!(problem.set, FeasibleSet::Bases(_)) {
                self.start_with_bound()?;
            }
            if !self.is_settled() {
                self.accept_pair(problem.cheapest_pair(
                    &self.costs.costs(&scenario),
                    self.reductions,
                    self.monitor,
                )?)?;
            }
        } else if self.reductions && problem.is_free() {
            let first = problem.first_set().minimise(&problem.initial_costs, self.monitor)?;
            self.verdict = (first.status == Status::Infeasible).then_some(Status::Infeasible);
            if let Some(initial) = first.solution.map(Plan::of_elements) {
                let worst = self.worst_case(&initial, f64::INFINITY, None)?;
                self.bound = self.bound.max(first.bound.unwrap_or(f64::NEG_INFINITY) + worst.reply.bound);
                self.keep(initial, worst);
            }
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Evaluates the first stage that the problem fixes. `clue` is a scenario to try first, with a value that
    /// no scenario exceeds.
    pub fn evaluate_given(&mut self, initial: &Plan, clue: Option<(Scenario, f64)>) -> Result<(), Error> {
        let worst = self.worst_case(initial, f64::INFINITY, clue)?;
        self.bound = self.bound.max(initial.cost(&self.problem.initial_costs) + worst.reply.bound);
        self.keep(initial.clone(), worst);
        Ok(())
    }

    /// Evaluates `initial` until it is the best first stage or shown not to be, unless that has been done.
    pub fn consider(&mut self, initial: &Plan) -> Result<(), Error> {
        if self.verdict.is_none() && !self.evaluated.contains_key(&initial.elements()) {
            self.challenge(initial, None)?;
        }
        Ok(())
    }

    /// The same with little effort, which may leave only an upper bound, and with none after a stop.
    pub fn glance_at(&mut self, initial: &Plan) -> Result<(), Error> {
        let effort = std::mem::replace(&mut self.effort, LEAST_EFFORT);
        let considered = if self.monitor.should_stop() { Ok(()) } else { self.consider(initial) };
        self.effort = effort;
        considered
    }

    /// Evaluates `initial` in that way, and returns a scenario in which it is no better than the best first stage.
    pub fn refutation(&mut self, initial: &Plan) -> Result<Scenario, Error> {
        self.challenge(initial, None)
    }

    /// The same with a scenario to try first, and a value that no scenario exceeds.
    pub(super) fn challenge(&mut self, initial: &Plan, clue: Option<(Scenario, f64)>) -> Result<Scenario, Error> {
        let first_cost = initial.cost(&self.problem.initial_costs);
        let is_best = self.best.as_ref().is_some_and(|best| best.initial == *initial);
        let worst = self.worst_case(initial, if is_best { f64::INFINITY } else { self.target() - first_cost }, clue)?;
        let (scenario, lower) = (worst.scenario.clone(), first_cost + worst.reply.bound);
        if !self.problem.set.is_continuous() {
            self.evaluated.insert(initial.elements(), lower);
        }
        self.scenarios.retain(|known| *known != scenario);
        self.scenarios.truncate(REMEMBERED_SCENARIOS - 1);
        self.scenarios.insert(0, scenario.clone());
        self.keep(initial.clone(), worst);
        Ok(scenario)
    }

    /// The outcome of the solve: the best first stage, with its worst case.
    pub fn finish<P: Encoding>(mut self) -> Result<Outcome<Solution<P>>, Error> {
        let is_exact = self.effort == usize::MAX && self.accuracy == 0.0 && self.problem.initial.is_none();
        let unevaluated =
            self.best.as_ref().filter(|best| !best.worst.is_proved && (is_exact || best.worst.replies == 0));
        if let Some(initial) = unevaluated.filter(|_| !self.monitor.should_stop()).map(|best| best.initial.clone()) {
            self.challenge(&initial, None)?;
        }
        let outcome = match (self.verdict, &self.best) {
            (Some(Status::Unbounded), _) => Outcome::unbounded(),
            (Some(_), _) => Outcome::infeasible().with_reason(self.problem.why_infeasible()),
            (None, None) => Outcome::unknown(self.bound),
            (None, Some(best)) => {
                let solution = Solution::guaranteed(self.problem, &best.initial, &best.worst)?;
                let objective = solution.objective();
                // With costs of both signs the objective may be far smaller than its rounding error suggests.
                let noise = SUMMATION
                    * (best.initial.magnitude(&self.problem.initial_costs)
                        + best.worst.reply.plan.magnitude(self.costs.nominal()));
                let bound = if self.bound >= objective - noise { objective } else { self.bound };
                Outcome::bounded(solution, objective, bound, Sense::Minimise)
            }
        };
        let is_unconfirmed = is_exact && outcome.status != Status::Optimal && self.verdict.is_none();
        let mut outcome = self.monitor.finish(outcome.with_statistics(self.statistics));
        if is_unconfirmed && outcome.stopped_by.is_none() && self.monitor.gap() == 0.0 {
            let reason = match self.problem.affords_model(WHOLE_MODEL, self.monitor) {
                false => "too little time was left to build the model",
                true => "the LPs lack the digits to confirm the bound",
            };
            outcome.reason = Some(reason.to_owned());
        }
        Ok(outcome)
    }

    /// The outcome from the adversary's side: the worst scenario found for the given first stage, and an upper bound.
    pub fn finish_as_adversary<P: Encoding>(self) -> Outcome<Solution<P>> {
        let outcome = match &self.best {
            Some(best) if best.worst.reply.is_proved() => {
                let solution =
                    Solution::in_scenario(self.problem, &best.initial, &best.worst.scenario, &best.worst.reply.plan);
                let objective = solution.objective();
                Outcome::bounded(
                    solution,
                    objective,
                    if best.worst.is_proved { objective } else { best.value },
                    Sense::Maximise,
                )
            }
            _ => Outcome::unknown(self.objective()),
        };
        self.monitor.finish(outcome.with_statistics(self.statistics))
    }
}

/// The value below which a solution would leave `objective` outside the gap that `monitor` allows.
pub(super) fn within_gap(objective: f64, monitor: &Monitor) -> f64 {
    if objective.is_finite() { objective - 0.999 * monitor.gap().min(1.0) * objective.abs() } else { objective }
}
