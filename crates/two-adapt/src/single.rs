//! The best single plan, to compare a pair with.

use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use robnet_core::budget::{BoxSolver, Range, Thresholds, Verdict, search_boxes};
use robnet_core::{Error, Monitor, Outcome, RunOptions};

use crate::Instance;
use crate::solution::judge;

struct Single<'a> {
    instance: &'a Instance,
    monitor: &'a Monitor,
    best: Mutex<(f64, Vec<usize>)>,
}

impl BoxSolver for Single<'_> {
    type State = ();
    type Scratch = ();

    fn incumbent(&self) -> f64 {
        self.best.lock().unwrap_or_else(PoisonError::into_inner).0
    }

    fn examine(&self, ranges: &[Range], (): &(), (): &mut ()) -> Result<Verdict<()>, Error> {
        let (nominal, range) = (self.instance.nominal(), ranges[0]);
        let costs = nominal.elements().iter().map(|element| element.cost + range.surcharge(element.deviation));
        let found = nominal.set().minimise(&costs.collect_vec(), self.monitor)?;
        let Some(plan) = found.solution else { return Ok(Verdict::Closed) };
        let cost = judge(self.instance, [plan.clone(), plan.clone()]).1;
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if cost < best.0 {
            *best = (cost, plan);
        }
        let is_solved = range.is_point() && found.bound == found.objective;
        Ok(if is_solved {
            Verdict::Closed
        } else {
            Verdict::Open(range.constant() + found.bound.unwrap_or(f64::MIN), ())
        })
    }
}

/// The one plan with the best worst case: what a plan B improves on.
pub fn single_plan(instance: &Instance, run: &RunOptions) -> Result<Outcome<Vec<usize>>, Error> {
    let monitor = Monitor::start(run)?.rescaled(instance.sign(), 0.0);
    let thresholds = [Thresholds::new(instance.nominal().deviations(), instance.budget(), usize::MAX)];
    let single = Single { instance, monitor: &monitor, best: Mutex::new((f64::INFINITY, Vec::new())) };
    let mut bound = f64::INFINITY;
    if let Verdict::Open(first, ()) = single.examine(&[thresholds[0].whole()], &(), &mut ())? {
        bound = search_boxes(&thresholds, &single, (), first, &monitor)?.bound;
    }
    let (cost, plan) = single.best.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(monitor.finish(if cost.is_finite() { instance.outcome(plan, cost, bound) } else { Outcome::infeasible() }))
}
