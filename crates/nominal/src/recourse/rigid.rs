//! Without recovery the problem is a min-max one, and nominal solves suffice.

use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use robnet_core::budget::{BoxSolver, Range, Thresholds, Verdict, search_boxes};
use robnet_core::{Error, Monitor, Status};

use super::{Plan, Problem, Solver};
use crate::uncertainty::{CostSet, Uncertainty};

impl Solver<'_> {
    pub(super) fn solve_if_rigid(&mut self) -> Result<bool, Error> {
        let is_budgeted =
            matches!(self.costs.uncertainty(), Uncertainty::Interval | Uncertainty::Amount(_) | Uncertainty::Count(_));
        if !is_budgeted || self.problem.set.is_continuous() || !self.problem.is_rigid() {
            return Ok(false);
        }
        // The adversary either raises all that is chosen, or spends the whole amount.
        let raised =
            self.costs.nominal().iter().zip(self.costs.deviations()).map(|(cost, more)| cost + more).collect_vec();
        let mut bound = self.offer_cheapest(&raised)?;
        match *self.costs.uncertainty() {
            _ if self.verdict.is_some() => {}
            Uncertainty::Amount(amount) => {
                bound = bound.min(amount + self.offer_cheapest(self.problem.costs.nominal())?)
            }
            Uncertainty::Count(count) => bound = self.search_thresholds(count)?,
            _ => {}
        }
        self.raise_bound(bound);
        Ok(true)
    }

    fn offer_cheapest(&mut self, costs: &[f64]) -> Result<f64, Error> {
        let found = self.cheapest_with(costs)?;
        self.verdict = (found.status == Status::Infeasible).then_some(Status::Infeasible);
        found.solution.map_or(Ok(()), |plan| self.offer_pair([plan.clone(), plan]))?;
        Ok(found.bound.unwrap_or(f64::NEG_INFINITY))
    }

    fn search_thresholds(&mut self, count: usize) -> Result<f64, Error> {
        let (problem, monitor) = (self.problem, self.monitor);
        let known = self.offer_cheapest(self.problem.costs.nominal())?;
        let most_chosen = problem.set.cardinality().unwrap_or(usize::MAX);
        let thresholds = [Thresholds::new(self.costs.deviations().iter().copied(), count as f64, most_chosen)];
        let min_max = MinMax { problem, costs: &self.costs, monitor, best: Mutex::new((self.objective(), None)) };
        let searched = search_boxes(&thresholds, &min_max, (), known, monitor)?;
        let found = min_max.best().1.take();
        self.statistics.count("boxes", searched.boxes);
        found.map_or(Ok(()), |plan| self.offer_pair([plan.clone(), plan]))?;
        Ok(searched.bound)
    }
}

struct MinMax<'a> {
    problem: &'a Problem,
    costs: &'a CostSet,
    monitor: &'a Monitor,
    best: Mutex<(f64, Option<Plan>)>,
}

impl MinMax<'_> {
    fn best(&self) -> MutexGuard<'_, (f64, Option<Plan>)> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl BoxSolver for MinMax<'_> {
    type State = ();
    type Scratch = ();

    fn incumbent(&self) -> f64 {
        self.best().0
    }

    fn examine(&self, ranges: &[Range], (): &(), (): &mut ()) -> Result<Verdict<()>, Error> {
        let (range, first) = (ranges[0], &self.problem.initial_costs);
        let costs = itertools::izip!(first, self.costs.nominal(), self.costs.deviations());
        let costs = costs.map(|(first, second, &deviation)| first + second + range.surcharge(deviation)).collect_vec();
        let found = self.problem.first_set().minimise(&costs, self.monitor)?;
        if let Some(plan) = found.solution.map(Plan::of_elements) {
            let value = plan.cost(first) + self.costs.worst_cost(&plan)?;
            let mut best = self.best();
            if value < best.0 {
                *best = (value, Some(plan));
            }
        }
        Ok(Verdict::Open(range.constant() + found.bound.unwrap_or(f64::NEG_INFINITY), ()))
    }
}
