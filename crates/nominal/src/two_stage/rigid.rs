//! Without recovery the problem is a min-max one, and nominal solves suffice.

use itertools::Itertools;
use robnet_core::budget::{MinMax, Thresholds};
use robnet_core::incumbent::Incumbent;
use robnet_core::{Error, Status};

use super::{Plan, Solver};
use crate::uncertainty::Uncertainty;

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
        let search = MinMax::new(&thresholds, Incumbent::default().below(self.objective()));
        let (first, costs) = (&problem.initial_costs, &self.costs);
        let searched = search.search(known, monitor, |ranges| {
            let columns = itertools::izip!(first, costs.nominal(), costs.deviations());
            let summed = columns.map(|(first, second, &more)| first + second + ranges[0].surcharge(more)).collect_vec();
            let found = problem.first_set().minimise(&summed, monitor)?;
            if let Some(plan) = found.solution.map(Plan::of_elements) {
                search.offer(plan.cost(first) + costs.worst_cost(&plan)?, plan);
            }
            Ok(ranges[0].constant() + found.bound.unwrap_or(f64::NEG_INFINITY))
        })?;
        self.statistics.count("boxes", searched.boxes);
        search.into_best().into_solution().map_or(Ok(()), |plan| self.offer_pair([plan.clone(), plan]))?;
        Ok(searched.bound)
    }
}
