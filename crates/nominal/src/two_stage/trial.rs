//! A first stage of the user's own: its price, its use as a start, and its cost in other futures.

use itertools::Itertools;
use rand::Rng;
use robnet_core::futures::draw_each;
use robnet_core::random::Random;
use robnet_core::{Error, Futures, Monitor, Outcome, RunOptions, Sense};
use serde::{Deserialize, Serialize};

use super::{Encoding, Plan, Problem, Reply, Solution, Solver};
use crate::uncertainty::Uncertainty;

/// The decisions of a solution. Reading ignores every other key, so a whole solution is one too.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FirstStage<P> {
    /// What is chosen now.
    pub initial: P,
}

impl<P> FirstStage<P> {
    /// The plan to choose `initial`.
    pub fn new(initial: P) -> Self {
        Self { initial }
    }
}

impl<P> From<Solution<P>> for FirstStage<P> {
    fn from(solution: Solution<P>) -> Self {
        Self::new(solution.initial)
    }
}

impl Problem {
    /// Fails with [`Error::Invalid`] on an unknown element, and else as a solution with this first stage would.
    fn read_plan(&self, initial: &impl Encoding) -> Result<Plan, Error> {
        self.roster.check_known(&initial.listed(&self.set).unwrap_or_default(), "initial")?;
        self.stated_first(initial)
    }

    /// What `initial` costs with its best `reply` in each of the `futures`.
    pub fn simulate(
        &self,
        initial: &impl Encoding,
        futures: Futures<impl AsRef<Self>>,
        reply: impl Fn(&Plan, &[f64], &Monitor) -> Result<Reply, Error> + Sync,
        monitor: &Monitor,
    ) -> Result<Vec<f64>, Error> {
        let initial = self.read_plan(initial)?;
        let paid = initial.cost(&self.initial_costs);
        let price = |costs: &[f64]| Ok(paid + reply(&initial, costs, monitor)?.value);
        let (nominal, deviations) = (self.costs.nominal(), self.costs.deviations());
        let rise = |random: &mut Random| {
            price(
                &nominal.iter().zip(deviations).map(|(cost, most)| cost + most * random.random::<f64>()).collect_vec(),
            )
        };
        match (futures, self.costs.uncertainty()) {
            (Futures::Of(other), _) => {
                let other = other.as_ref();
                self.roster.check_same(&other.roster)?;
                let lists = match other.costs.uncertainty() {
                    Uncertainty::Scenarios(scenarios) => scenarios.iter().map(Vec::as_slice).collect(),
                    _ => vec![other.costs.nominal()],
                };
                // A stop may have cut the last reply short.
                lists.into_iter().map(price).take_while(|_| !monitor.should_stop()).collect()
            }
            (Futures::Draws(draws), Uncertainty::Scenarios(scenarios)) => {
                draw_each(draws, monitor, |random| price(&scenarios[random.random_range(0..scenarios.len())]))
            }
            (Futures::Draws(draws), _) if deviations.iter().any(|&most| most > 0.0) => draw_each(draws, monitor, rise),
            _ => Err(Error::invalid("deviation", "nothing is uncertain: there is no deviation and no scenario")),
        }
    }
}

impl Problem {
    /// The monitor of a solve that begins with `start`.
    ///
    /// Where the first stage is fixed, a start is worth its exact worst case. A search that a gap ended early would
    /// return a worse answer, so there the gap does not apply.
    pub fn monitor<P>(&self, run: &RunOptions, start: Option<&FirstStage<P>>) -> Result<Monitor, Error> {
        let mut run = run.clone();
        if start.is_some() && self.initial.is_some() {
            run.gap = run.gap.min(0.0);
        }
        Monitor::start(&run)
    }
}

impl Solver<'_> {
    /// Evaluates `plan` first, so that no worse first stage is returned. Fails if it is none.
    pub fn begin_with<P: Encoding>(&mut self, plan: Option<&FirstStage<P>>) -> Result<(), Error> {
        let Some(plan) = plan else { return Ok(()) };
        let initial = self.problem.read_plan(&plan.initial).map_err(|error| match error {
            Error::InfeasibleSolution(reason) => Error::invalid("start", format_args!("it is not feasible: {reason}")),
            other => other,
        })?;
        if self.problem.initial.is_none() {
            self.challenge(&initial, None)?;
        }
        Ok(())
    }

    /// `plan` with its worst case, as `feasible`; or `infeasible`, with the reason.
    pub fn price<P: Encoding + Clone>(
        mut self,
        plan: &FirstStage<P>,
        sense: Sense,
    ) -> Result<Outcome<Solution<P>>, Error> {
        let initial = match self.problem.read_plan(&plan.initial) {
            Err(Error::InfeasibleSolution(reason)) => {
                return Ok(self.monitor.finish(Outcome::infeasible().with_reason(reason)));
            }
            initial => initial?,
        };
        let monitor = self.monitor;
        self.accuracy = 0.0;
        self.challenge(&initial, None)?;
        let found = if sense == Sense::Maximise { self.finish_as_adversary() } else { self.finish()? };
        let Some((solution, objective)) = found.solution.clone().zip(found.objective) else { return Ok(found) };
        let priced = Outcome::bounded(solution, objective, f64::NEG_INFINITY, Sense::Minimise);
        Ok(monitor.finish(priced.with_statistics(found.statistics)))
    }
}
