//! The running side of [`RunOptions`]: the clock, the stop test and progress reports.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::memory::MemoryWatch;
use crate::outcome::relative_gap;
use crate::{CancelFlag, Error, Outcome, Progress, ProgressCallback, RunOptions, Status, StopReason, check};

/// What a method may plan to use for its tables and open nodes when the user has set no limit.
const DEFAULT_MEMORY_ALLOWANCE: usize = 1 << 30;

/// Watches one solve. A solver starts it first, polls it as it works, and ends with
/// [`conclude`](Self::conclude). Clones are cheap and may go to other threads.
#[derive(Debug, Clone)]
pub struct Monitor {
    start: Instant,
    deadline: Option<Instant>,
    memory: Option<Arc<MemoryWatch>>,
    gap: f64,
    threads: usize,
    seed: u64,
    cancel: CancelFlag,
    reporter: Option<Reporter>,
}

#[derive(Debug, Clone)]
struct Reporter {
    callback: Option<ProgressCallback>,
    last: Arc<Mutex<Reported>>,
    scale: f64,
    offset: f64,
}

#[derive(Debug, Default)]
struct Reported {
    progress: Progress,
    /// The value of the last solution that the callback got.
    solution_value: Option<f64>,
}

impl Reporter {
    fn tell(&self, progress: &Progress, solution: Option<&dyn Any>) {
        let shown = |value: Option<f64>| value.map_or_else(|| "none".to_owned(), |value| value.to_string());
        log::info!("best {}, bound {}", shown(progress.objective), shown(progress.bound));
        if let Some(callback) = &self.callback {
            (callback.listener)(progress, solution);
        }
    }
}

impl Monitor {
    /// Starts the clock. Fails on a gap that is negative or not finite.
    pub fn start(options: &RunOptions) -> Result<Self, Error> {
        let start = Instant::now();
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Ok(Self {
            start,
            deadline: options.time_limit.and_then(|limit| start.checked_add(limit)),
            memory: options.memory_limit.map(|limit| Arc::new(MemoryWatch::new(limit))),
            gap: check::non_negative(options.gap, "gap")?,
            threads: match options.threads {
                0 => cores(),
                1 => 1,
                // Far more threads than cores only cost memory.
                many => many.min(4 * cores()),
            },
            seed: options.seed,
            cancel: options.cancel.clone(),
            reporter: (options.progress.is_some() || log::log_enabled!(log::Level::Info)).then(|| Reporter {
                callback: options.progress.clone(),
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
            memory: None,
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

    /// Whether a limit on time or memory is reached, or the user has cancelled. Costs one clock reading.
    pub fn should_stop(&self) -> bool {
        self.stop_reason().is_some()
    }

    fn stop_reason(&self) -> Option<StopReason> {
        if self.cancel.is_cancelled() {
            Some(StopReason::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(StopReason::TimeLimit)
        } else if self.memory.as_ref().is_some_and(|memory| memory.is_reached(self.elapsed())) {
            Some(StopReason::MemoryLimit)
        } else {
            None
        }
    }

    /// The bytes that a method may plan to use: what is left below the memory limit, or 1 GiB if
    /// there is none. For choosing a leaner way, such as diving in place of keeping more open nodes.
    pub fn memory_left(&self) -> usize {
        self.memory.as_ref().map_or(DEFAULT_MEMORY_ALLOWANCE, |memory| memory.left())
    }

    /// Whether `bytes` more fit below the memory limit. If not, the solve is stopped, so ask only
    /// for what it cannot do without.
    pub fn affords(&self, bytes: usize) -> bool {
        let exceeded = self.memory.as_ref().filter(|memory| memory.left() < bytes);
        exceeded.inspect(|memory| memory.give_up()).is_none()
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
        let last = &mut last.progress;
        let (objective, bound) = (convert(objective).or(last.objective), convert(bound).or(last.bound));
        if (objective, bound) != (last.objective, last.bound) {
            *last = Progress { elapsed: self.elapsed(), objective, bound };
            reporter.tell(last, None);
        }
    }

    /// Hands a new best solution to the user's callback. `objective` is in the user's own terms, and
    /// `solution` runs only if the callback [wants solutions](ProgressCallback::with_solutions).
    pub fn report_solution<S: Any>(&self, objective: f64, solution: impl FnOnce() -> Option<S>) {
        if self.wants_solutions()
            && let Some(solution) = solution()
        {
            self.hand_over(objective, &solution);
        }
    }

    /// Whether anybody listens to [`report_solution`](Self::report_solution).
    pub fn wants_solutions(&self) -> bool {
        self.reporter.as_ref().and_then(|reporter| reporter.callback.as_ref()).is_some_and(|it| it.wants_solutions)
    }

    fn hand_over(&self, objective: f64, solution: &dyn Any) {
        let Some(reporter) = &self.reporter else { return };
        let mut last = reporter.last.lock().unwrap_or_else(PoisonError::into_inner);
        if last.solution_value.replace(objective) != Some(objective) {
            last.progress = Progress { elapsed: self.elapsed(), objective: Some(objective), ..last.progress };
            reporter.tell(&last.progress, Some(solution));
        }
    }

    /// Like [`finish`](Self::finish), and hands the solution to the callback if it has not had it.
    pub fn conclude<S: Any>(&self, outcome: Outcome<S>) -> Outcome<S> {
        if self.wants_solutions()
            && let (Some(objective), Some(solution)) = (outcome.objective, &outcome.solution)
        {
            self.hand_over(objective, solution);
        }
        self.finish(outcome)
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
    fn a_memory_limit_stops_the_solve() {
        let limited =
            |bytes| Monitor::start(&RunOptions { memory_limit: Some(bytes), ..RunOptions::default() }).unwrap();
        assert_eq!(limited(1).stop_reason(), Some(StopReason::MemoryLimit));
        let monitor = limited(usize::MAX / 2);
        assert!(monitor.affords(1 << 20) && !monitor.should_stop());
        assert!(!monitor.for_subproblem().affords(usize::MAX) && monitor.should_stop());
    }

    #[test]
    fn each_solution_reaches_the_callback_once() {
        let seen = Arc::new(Mutex::new(Vec::<char>::new()));
        let sink = Arc::clone(&seen);
        let progress =
            ProgressCallback::with_solutions(move |_, found: Option<&char>| sink.lock().unwrap().extend(found));
        let monitor = Monitor::start(&RunOptions { progress: Some(progress), ..RunOptions::default() }).unwrap();
        monitor.report_solution(5.0, || Some('a'));
        monitor.conclude(Outcome::optimal('a', 5.0));
        monitor.conclude(Outcome::optimal('b', 4.0));
        assert_eq!(*seen.lock().unwrap(), ['a', 'b']);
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
