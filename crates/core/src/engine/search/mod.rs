//! Branch-and-cut: how a search is set up, and what it returns.

mod branching;
mod neighbourhood;
mod node;
mod run;
mod separation;
mod threads;

use super::{Model, Problem, Row, Settings};
use crate::{Error, Monitor, Outcome};

/// A branch-and-cut search for solutions of type `S`, with what is known before it starts.
#[derive(Debug)]
#[must_use]
pub struct Search<'a, S> {
    pub(super) model: &'a Model,
    pub(super) settings: &'a Settings,
    pub(super) starts: Vec<(S, f64)>,
    pub(super) start_points: Vec<Vec<f64>>,
    pub(super) cuts: Vec<Row>,
    core_point: Option<Vec<f64>>,
}

/// What a search found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report<S> {
    /// The best solution, the bound and the counters. Pass it to [`Monitor::finish`] for the time taken.
    pub outcome: Outcome<S>,
    /// The last LP of the root that was solved to optimality, if any was.
    pub root: Option<Root>,
    /// The lazy rows and cuts that were of use towards the end, for [`Search::cuts`].
    pub cuts: Vec<Row>,
}

/// The LP of the root.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Root {
    /// Its value: no solution that beats the incumbent is lower.
    pub bound: f64,
    /// The value of each variable.
    pub values: Vec<f64>,
    /// The reduced cost of each variable.
    pub reduced_costs: Vec<f64>,
    /// The bounds of each variable in this LP, which are narrower than the model's after fixing.
    pub bounds: Vec<[f64; 2]>,
    /// The dual value of each row of the model.
    pub duals: Vec<f64>,
    /// The lazy rows and cuts that are binding.
    pub cuts: Vec<Row>,
}

impl<'a, S> Search<'a, S> {
    /// A search of `model`.
    pub fn new(model: &'a Model, settings: &'a Settings) -> Self {
        Self { model, settings, starts: Vec::new(), start_points: Vec::new(), cuts: Vec::new(), core_point: None }
    }

    /// Starts from a solution for whose feasibility and `value` the caller vouches.
    pub fn start(mut self, solution: S, value: f64) -> Self {
        self.starts.push((solution, value));
        self
    }

    /// Starts from a value for each variable, if the model and every required separator pass it.
    pub fn start_point(mut self, point: Vec<f64>) -> Self {
        self.start_points.push(point);
        self
    }

    /// Puts valid `rows` into the first LP. Like cuts, they leave it when they are slack.
    pub fn cuts(mut self, rows: impl IntoIterator<Item = Row>) -> Self {
        self.cuts.extend(rows);
        self
    }

    /// Starts the average of [`Settings::in_out`] at `point`, best one inside the feasible region.
    pub fn core_point(mut self, point: Vec<f64>) -> Self {
        self.core_point = Some(point);
        self
    }

    /// Searches until the gap is closed, or a limit of the settings or of `monitor` is reached.
    ///
    /// Fails on a bad number, on an error of `problem`, and if the first LP is unbounded.
    pub fn run<P: Problem<Solution = S>>(self, problem: &mut P, monitor: &Monitor) -> Result<Report<S>, Error> {
        self.check()?;
        let model = self.model.tightened();
        run::Run::new(Search { model: &model, ..self }, problem, monitor)?.finish()?.ok_or_else(unbounded)
    }

    /// Like [`run`](Self::run), on all threads of `monitor`. After the root each further thread gets a `copy` of
    /// `problem`, which alone is told of [improvements](Problem::improved).
    ///
    /// With one thread or an [outer](super::Separator::outer) separator this is `run`. Otherwise runs
    /// may differ in their work, and in which of several optima they find.
    pub fn run_parallel<P: Problem<Solution = S>, Q: Problem<Solution = S> + Send>(
        self,
        problem: &mut P,
        copy: impl Fn(&P) -> Q,
        monitor: &Monitor,
    ) -> Result<Report<S>, Error>
    where
        S: Clone + Send,
    {
        self.run_if_bounded(problem, copy, monitor)?.ok_or_else(unbounded)
    }

    pub(super) fn run_if_bounded<P: Problem<Solution = S>, Q: Problem<Solution = S> + Send>(
        self,
        problem: &mut P,
        copy: impl Fn(&P) -> Q,
        monitor: &Monitor,
    ) -> Result<Option<Report<S>>, Error>
    where
        S: Clone + Send,
    {
        self.check()?;
        let (model, best) = (self.model.tightened(), threads::Best::default());
        run::Run::new(Search { model: &model, ..self }, problem, monitor)?.finish_in_parallel(&best, copy)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        self.settings.check()?;
        self.model.check()?;
        self.cuts.iter().try_for_each(|row| row.check(self.model.var_count()))?;
        self.start_points.iter().chain(&self.core_point).try_for_each(|point| self.model.check_point(point))
    }
}

fn unbounded() -> Error {
    Error::invalid("model", "its LP is unbounded; give the variables bounds")
}
