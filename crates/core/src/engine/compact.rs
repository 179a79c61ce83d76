//! Models that are complete as they stand, whose solutions are plain points.

use super::completion::{Completion, complete};
use super::{Model, Problem, Report, Search, Settings};
use crate::{Error, Monitor, Outcome, Status};

pub(super) struct Compact<'a, L> {
    model: &'a Model,
    monitor: &'a Monitor,
    listener: L,
}

/// Sees each new best point and its value.
pub(super) type Listener<'a> = &'a dyn Fn(&[f64], f64);

impl<'a> Compact<'a, fn(&[f64], f64)> {
    pub fn new(model: &'a Model, monitor: &'a Monitor) -> Self {
        Self { model, monitor, listener: |_, _| {} }
    }
}

impl<L: Fn(&[f64], f64)> Problem for Compact<'_, L> {
    type Solution = Vec<f64>;

    /// A point that leans on the tolerance of a row would look better than it is, so it is completed anew.
    fn solution(&mut self, point: &[f64]) -> Result<Option<(Vec<f64>, f64)>, Error> {
        let leans = self.model.all_rows().any(|row| row.is_broken_beyond_rounding(point));
        let completion = if leans {
            complete(self.model, self.model.all_rows(), point, self.monitor)?
        } else {
            Completion::Point(point.to_vec())
        };
        let point = match completion {
            Completion::Point(point) => point,
            Completion::Infeasible => return Ok(None),
            // The search leaves the node open after a stop.
            Completion::Unknown if self.monitor.should_stop() => return Ok(None),
            Completion::Unknown => point.to_vec(),
        };
        let value = self.model.objective(&point);
        Ok(Some((point, value)))
    }

    fn point_of(&self, point: &Vec<f64>) -> Option<Vec<f64>> {
        Some(point.clone())
    }

    fn improved(&mut self, point: &Vec<f64>, value: f64) {
        (self.listener)(point, value);
    }
}

impl Search<'_, Vec<f64>> {
    /// Searches a model that needs no separator. A solution has a value for each variable.
    pub fn solve(self, monitor: &Monitor) -> Result<Report<Vec<f64>>, Error> {
        self.solve_announcing(monitor, &|_, _| {})
    }

    /// Like [`solve`](Self::solve), and shows `listener` each new best point with its value.
    pub fn solve_announcing(
        self,
        monitor: &Monitor,
        listener: &dyn Fn(&[f64], f64),
    ) -> Result<Report<Vec<f64>>, Error> {
        let model = self.model;
        let mut compact = Compact { model, monitor, listener };
        if let Some(report) = self.run_if_bounded(&mut compact, |_| Compact::new(model, monitor), monitor)? {
            return Ok(report);
        }
        // With an unbounded LP, the model is unbounded as soon as it has any solution.
        let mut costless = model.clone();
        model.vars().for_each(|var| costless.set_cost(var, 0.0));
        let settings = Settings::default();
        let found = Search::new(&costless, &settings)
            .run(&mut Compact::new(&costless, monitor), &monitor.for_subproblem())?
            .outcome;
        let outcome = match found.status {
            Status::Infeasible => Outcome::infeasible(),
            Status::Unknown => Outcome::unknown(f64::NEG_INFINITY),
            _ => Outcome::unbounded(),
        };
        Ok(Report { outcome: outcome.with_statistics(found.statistics), root: None, cuts: Vec::new() })
    }
}

impl Model {
    /// Solves the model by the engine's own search, which starts quickly and uses all threads.
    /// [`Search::solve`] also takes a start solution.
    pub fn solve(&self, settings: &Settings, monitor: &Monitor) -> Result<Outcome<Vec<f64>>, Error> {
        Ok(Search::new(self, settings).solve(monitor)?.outcome)
    }

    /// Solves the model by Cbc; see [`Search::solve_with_cbc`].
    pub fn solve_with_cbc(&self, settings: &Settings, monitor: &Monitor) -> Result<Outcome<Vec<f64>>, Error> {
        Search::new(self, settings).solve_with_cbc(monitor)
    }
}
