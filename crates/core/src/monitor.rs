//! The running side of [`RunOptions`]: the clock, the stop test and progress reports.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::outcome::relative_gap;
use crate::{CancelFlag, Error, Outcome, Progress, ProgressCallback, RunOptions, Status, StopReason, check};

/// Watches one solve. A solver starts it first, polls it as it works, and ends with
/// [`finish`](Self::finish). Clones are cheap and may go to other threads.
#[derive(Debug, Clone)]
pub struct Monitor {
    start: Instant,
    deadline: Option<Instant>,
    gap: f64,
    threads: usize,
    seed: u64,
    cancel: CancelFlag,
    reporter: Option<Reporter>,
}

#[derive(Debug, Clone)]
struct Reporter {
    callback: ProgressCallback,
    last: Arc<Mutex<Progress>>,
    scale: f64,
    offset: f64,
}

impl Monitor {
    /// Starts the clock. Fails on a gap that is negative or not finite.
    pub fn start(options: &RunOptions) -> Result<Self, Error> {
        let start = Instant::now();
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Ok(Self {
            start,
            deadline: options.time_limit.and_then(|limit| start.checked_add(limit)),
            gap: check::non_negative(options.gap, "gap")?,
            threads: match options.threads {
                0 => cores(),
                1 => 1,
                // Far more threads than cores only cost memory.
                many => many.min(4 * cores()),
            },
            seed: options.seed,
            cancel: options.cancel.clone(),
            reporter: options.progress.clone().map(|callback| Reporter {
                callback,
                last: Arc::default(),
                scale: 1.0,
                offset: 0.0,
            }),
        })
    }

    /// A monitor with no limit, one thread and no reports.
    pub fn unlimited() -> Self {
        Self {
            start: Instant::now(),
            deadline: None,
            gap: 0.0,
            threads: 1,
            seed: 0,
            cancel: CancelFlag::default(),
            reporter: None,
        }
    }

    /// A monitor for a subproblem: the same deadline and cancel flag, but no gap and no reports.
    pub fn for_subproblem(&self) -> Self {
        Self { gap: 0.0, reporter: None, ..self.clone() }
    }

    /// This monitor, stopping at the latest `limit` from now.
    ///
    /// What a phase achieves in a span of time differs from run to run, so prefer limits on work.
    pub fn within(&self, limit: Duration) -> Self {
        let deadline = [self.deadline, Instant::now().checked_add(limit)].into_iter().flatten().min();
        Self { deadline, ..self.clone() }
    }

    /// This monitor for a solver whose value `v` is `scale * v + offset` to the user.
    /// Only reports are converted.
    pub fn rescaled(&self, scale: f64, offset: f64) -> Self {
        let mut monitor = self.clone();
        if let Some(reporter) = &mut monitor.reporter {
            reporter.offset += reporter.scale * offset;
            reporter.scale *= scale;
        }
        monitor
    }

    /// Whether the deadline has passed or the user has cancelled. Costs one clock reading.
    pub fn should_stop(&self) -> bool {
        self.stop_reason().is_some()
    }

    fn stop_reason(&self) -> Option<StopReason> {
        if self.cancel.is_cancelled() {
            Some(StopReason::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(StopReason::TimeLimit)
        } else {
            None
        }
    }

    /// Whether the user asked for a positive gap and these values meet it.
    pub fn gap_reached(&self, objective: f64, bound: f64) -> bool {
        self.gap > 0.0 && objective.is_finite() && bound.is_finite() && relative_gap(objective, bound) <= self.gap
    }

    /// The relative gap at which the user wants to stop.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The time left, if there is a limit.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// The time since [`start`](Self::start).
    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// The number of threads the solver may use, at least 1.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The seed for [`random::seeded`](crate::random::seeded).
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Tells the user's callback of a change. An infinite value keeps the one reported before.
    pub fn report(&self, objective: f64, bound: f64) {
        let Some(reporter) = &self.reporter else { return };
        let convert = |value: f64| value.is_finite().then_some(reporter.scale * value + reporter.offset);
        let mut last = reporter.last.lock().unwrap_or_else(PoisonError::into_inner);
        let (objective, bound) = (convert(objective).or(last.objective), convert(bound).or(last.bound));
        if (objective, bound) != (last.objective, last.bound) {
            *last = Progress { elapsed: self.elapsed(), objective, bound };
            (reporter.callback.0)(&last);
        }
    }

    /// Stamps `outcome` with the time taken and, if a limit left it unproved, with that limit.
    pub fn finish<S>(&self, mut outcome: Outcome<S>) -> Outcome<S> {
        outcome.statistics.seconds = self.elapsed().as_secs_f64();
        if matches!(outcome.status, Status::Feasible | Status::Unknown) {
            let gap_reached = self.gap > 0.0 && outcome.gap().is_some_and(|gap| gap <= self.gap);
            outcome.stopped_by = self.stop_reason().or(gap_reached.then_some(StopReason::Gap));
        }
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sense;

    #[test]
    fn a_zero_limit_and_a_cancel_both_stop_subproblems() {
        let mut options = RunOptions::default();
        let monitor = Monitor::start(&options).unwrap().for_subproblem();
        assert!(!monitor.should_stop());
        assert!(monitor.within(Duration::ZERO).should_stop());
        options.cancel.cancel();
        let outcome = monitor.finish(Outcome::bounded((), 5.0, 4.0, Sense::Minimise));
        assert_eq!(outcome.stopped_by, Some(StopReason::Cancelled));

        options = RunOptions { time_limit: Some(Duration::MAX), ..RunOptions::default() };
        assert!(!Monitor::start(&options).unwrap().should_stop());
    }

    #[test]
    fn reports_are_converted_and_not_repeated() {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&seen);
        let progress = ProgressCallback::new(move |p| sink.lock().unwrap().push((p.objective, p.bound)));
        let options = RunOptions { progress: Some(progress), ..RunOptions::default() };
        let monitor = Monitor::start(&options).unwrap().rescaled(-1.0, 10.0).rescaled(2.0, 1.0);
        monitor.report(3.0, f64::NEG_INFINITY);
        monitor.report(3.0, f64::NEG_INFINITY);
        monitor.report(f64::INFINITY, 1.0);
        monitor.for_subproblem().report(0.0, 0.0);
        assert_eq!(*seen.lock().unwrap(), [(Some(3.0), None), (Some(3.0), Some(7.0))]);
    }
}
