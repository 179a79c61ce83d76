//! The limits and hooks that every solver accepts.

use std::any::Any;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Limits and hooks for one solve; the `run` field of every problem's `Options`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOptions {
    /// Wall-clock limit, counted from the call of `solve`. Default: none.
    pub time_limit: Option<Duration>,
    /// Stop with the best solution once the whole process holds this many bytes. Default: none.
    pub memory_limit: Option<usize>,
    /// Stop once the relative gap is at most this. Default: 0, a full proof.
    pub gap: f64,
    /// The most threads to use; 0 means one per core. Default: 1, which makes a run repeatable.
    pub threads: usize,
    /// Seeds every random choice. Default: 0.
    pub seed: u64,
    /// Raise a clone of this flag, from any thread, to stop with the best solution so far.
    pub cancel: CancelFlag,
    /// Called when the best solution or the bound improves. Default: none.
    pub progress: Option<ProgressCallback>,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            time_limit: None,
            memory_limit: None,
            gap: 0.0,
            threads: 1,
            seed: 0,
            cancel: CancelFlag::default(),
            progress: None,
        }
    }
}

/// A request to stop, shared by all its clones.
#[derive(Debug, Clone, Default)]
pub struct CancelFlag(Arc<AtomicBool>);

impl CancelFlag {
    /// Asks every solve that holds this flag to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The state of a running solve, in the problem's own sense and units.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Progress {
    /// Time since the solve began.
    pub elapsed: Duration,
    /// The value of the best solution so far.
    pub objective: Option<f64>,
    /// The best bound so far.
    pub bound: Option<f64>,
}

impl Progress {
    /// The relative gap, as in [`Outcome::gap`](crate::Outcome::gap).
    pub fn gap(&self) -> Option<f64> {
        Some(crate::outcome::relative_gap(self.objective?, self.bound?))
    }
}

/// A function that receives [`Progress`]. It runs on the solver's threads, so keep it short.
#[derive(Clone)]
pub struct ProgressCallback {
    pub(crate) listener: Arc<Listener>,
    pub(crate) wants_solutions: bool,
}

type Listener = dyn Fn(&Progress, Option<&dyn Any>) + Send + Sync;

impl ProgressCallback {
    /// Wraps `callback`.
    pub fn new(callback: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Arc::new(move |progress, _| callback(progress)), wants_solutions: false }
    }

    /// Wraps a `callback` that also gets each new best solution. `S` is the problem crate's `Solution`.
    pub fn with_solutions<S: Any>(callback: impl Fn(&Progress, Option<&S>) + Send + Sync + 'static) -> Self {
        let listener = move |progress: &Progress, solution: Option<&dyn Any>| {
            callback(progress, solution.and_then(<dyn Any>::downcast_ref));
        };
        Self { listener: Arc::new(listener), wants_solutions: true }
    }
}

impl fmt::Debug for ProgressCallback {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("ProgressCallback")
    }
}
