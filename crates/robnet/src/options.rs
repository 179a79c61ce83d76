//! How to solve, for any problem.

use std::fmt;
use std::sync::Arc;

use robnet_core::{Progress, RunOptions};
use serde_json::Value;

/// The method, its switches and the limits of a solve. Start from `SolveOptions::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The name of one of the problem's [methods](crate::Problem::methods). Default: the fastest exact one.
    pub method: Option<String>,
    /// The fields of the problem crate's `Options`, such as `reductions`.
    pub switches: Vec<(String, Value)>,
    /// A plan to begin from. The answer is never worse.
    pub start: Option<Plan>,
    /// For `pcstt` and `mwcs`, how many of the best answers to find. The others are the answer's alternatives.
    pub solutions: Option<usize>,
    /// Time limit, memory limit, gap, threads, seed, cancellation and progress.
    pub run: RunOptions,
    /// Takes the place of `run.progress`, and gets each new best solution too.
    pub watcher: Option<Watcher>,
}

/// The decisions of a solution, with nothing worked out; see [`Instance::read_plan`](crate::Instance::read_plan).
#[derive(Debug, Clone, PartialEq)]
pub struct Plan(pub(crate) Value);

impl From<Value> for Plan {
    /// From a result, or from its `solution`.
    fn from(mut value: Value) -> Self {
        Self(value.get_mut("solution").map(Value::take).unwrap_or(value))
    }
}

/// A function that gets the progress of a solve, and each new best solution as its JSON.
#[derive(Clone)]
pub struct Watcher(Arc<Watch>);

type Watch = dyn Fn(&Progress, Option<Value>) + Send + Sync;

impl Watcher {
    /// Wraps `watch`. It runs on the solver's threads, so keep it short.
    pub fn new(watch: impl Fn(&Progress, Option<Value>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(watch))
    }

    pub(crate) fn tell(&self, progress: &Progress, solution: Option<Value>) {
        self.0(progress, solution);
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Watcher")
    }
}
