//! Cbc: a mixed-integer program solved in one go.
//!
//! Some of Cbc's phases cannot be interrupted, so each run has a thread of its own, which the caller leaves behind
//! if it is slow to stop. Runs take turns only while the driver reads its parameters, which touches global state.

use std::cell::Cell;
use std::ffi::{CString, c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use coin_cbc::raw;

use crate::batch::{LARGEST, check_costs};
use crate::ffi::{self, RawWatch, StopTest};
use crate::{Batch, Error, require};

static TURN: Mutex<()> = Mutex::new(());
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// How long a stopped run may take to wind up before it is left to do so alone.
const GRACE: Duration = Duration::from_millis(300);
const STACK_BYTES: usize = 64 << 20;

/// A minimisation problem for Cbc.
#[derive(Debug, Clone)]
pub struct Mip {
    columns: Batch,
    costs: Vec<f64>,
    integer: Vec<bool>,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
}

/// The settings of a Cbc run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MipOptions {
    /// Only solutions below this are of interest. Default: infinite.
    pub cutoff: f64,
    /// Nodes that cannot improve the best solution by this much are pruned. Default: 1e-7.
    pub least_improvement: f64,
    /// The most search nodes. Default: no limit.
    pub node_limit: Option<u64>,
    /// Whether Cbc generates cuts. Default: true.
    pub cuts: bool,
}

impl Default for MipOptions {
    fn default() -> Self {
        Self { cutoff: f64::INFINITY, least_improvement: 1e-7, node_limit: None, cuts: true }
    }
}

/// How a Cbc run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MipStatus {
    /// The search is complete: the solution is optimal, and if there is none, none lies below the cutoff.
    Complete,
    /// The LP relaxation is unbounded.
    Unbounded,
    /// The node limit or the watcher stopped the search.
    Stopped,
    /// Cbc gave up in numerical trouble.
    Failed,
}

/// How far a Cbc run has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MipProgress {
    /// The value of the best solution, or infinity.
    pub objective: f64,
    /// The bound last seen while the search ran, or minus infinity.
    pub bound: f64,
    /// The search nodes so far.
    pub nodes: u64,
}

/// What a Cbc run found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MipResult {
    /// How it ended.
    pub status: MipStatus,
    /// The value of each column in the best solution.
    pub values: Option<Vec<f64>>,
    /// Its last figures.
    pub progress: MipProgress,
}

/// What the caller and the thread of a run share.
struct Run {
    mip: Mip,
    stop: AtomicBool,
    result: Mutex<MipResult>,
}

/// What the hooks of a run see. They are all called on its own thread.
struct Hooks<'a> {
    run: &'a Run,
    /// Held until the first hook, by when the parameters have been read.
    turn: Cell<Option<MutexGuard<'static, ()>>>,
}

impl Mip {
    /// A problem of `rows` over columns that each have `bounds`, a cost and a mark for integrality.
    pub fn new(bounds: &[[f64; 2]], costs: Vec<f64>, integer: Vec<bool>, rows: &Batch) -> Result<Self, Error> {
        let count = bounds.len();
        rows.check(count)?;
        check_costs(&costs, count)?;
        require(integer.len() == count, || format!("{} marks are given for {count} columns", integer.len()))?;
        require(integer.contains(&true), || "Cbc needs an integer column".to_owned())?;
        let mut entries = vec![Vec::new(); count];
        for (row, (terms, ..)) in rows.iter().enumerate() {
            terms.for_each(|(column, value)| entries[column].push((row, value)));
        }
        let mut columns = Batch::default();
        entries.into_iter().zip(bounds).for_each(|(entries, &[lower, upper])| columns.push(entries, lower, upper));
        columns.check(rows.len())?;
        Ok(Self { columns, costs, integer, row_lower: rows.lower.clone(), row_upper: rows.upper.clone() })
    }

    /// Runs Cbc. `watch` is called every few milliseconds; once it returns true, this call returns within half a
    /// second with what has been found.
    pub fn solve(self, options: &MipOptions, mut watch: impl FnMut(&MipProgress) -> bool) -> Result<MipResult, Error> {
        self.solve_watching(options, |progress, _| watch(progress))
    }

    /// Like [`solve`](Self::solve), and `watch` also gets the best solution whenever that is new.
    pub fn solve_watching(
        self,
        options: &MipOptions,
        mut watch: impl FnMut(&MipProgress, Option<&[f64]>) -> bool,
    ) -> Result<MipResult, Error> {
        let progress = MipProgress { objective: f64::INFINITY, bound: f64::NEG_INFINITY, nodes: 0 };
        let nothing = MipResult { status: MipStatus::Stopped, values: None, progress };
        if watch(&progress, None) {
            return Ok(nothing);
        }
        let run = Arc::new(Run { mip: self, stop: AtomicBool::new(false), result: Mutex::new(nothing) });
        let (sender, receiver) = mpsc::channel();
        let (shared, options) = (Arc::clone(&run), options.clone());
        let thread = std::thread::Builder::new().name("cbc".to_owned()).stack_size(STACK_BYTES);
        thread.spawn(move || sender.send(shared.search(&options))).map_err(|_| Error::Exception)?;

        let mut shown = f64::INFINITY;
        let status = loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(status) => break status?,
                Err(RecvTimeoutError::Disconnected) => return Err(Error::Exception),
                Err(RecvTimeoutError::Timeout) => {}
            }
            let (progress, values) = {
                let result = run.result();
                (result.progress, result.values.as_ref().filter(|_| result.progress.objective < shown).cloned())
            };
            shown = progress.objective;
            if watch(&progress, values.as_deref()) {
                run.stop.store(true, Ordering::SeqCst);
                // Whatever Cbc concludes from here on may rest on an interrupted LP.
                let _ = receiver.recv_timeout(GRACE);
                break MipStatus::Stopped;
            }
        };
        Ok(MipResult { status, ..run.result().clone() })
    }

    fn load(&self, options: &MipOptions) -> raw::Model {
        let Batch { starts, indices, values, lower, upper } = &self.columns;
        let mut model = raw::Model::new();
        model.load_problem(
            self.costs.len(),
            self.row_lower.len(),
            starts,
            indices,
            values,
            Some(lower),
            Some(upper),
            Some(&self.costs),
            Some(&self.row_lower),
            Some(&self.row_upper),
        );
        (0..self.integer.len()).filter(|&column| self.integer[column]).for_each(|column| model.set_integer(column));
        model.set_log_level(0);

        let mut set = |name: &std::ffi::CStr, value: &dyn ToString| {
            model.set_parameter(name, &CString::new(value.to_string()).unwrap_or_default());
        };
        set(c"log", &0);
        set(c"slog", &0);
        // Preprocessing renumbers the columns, so a stopped run would have no solution to show.
        set(c"preprocess", &"off");
        // With the pump, Cbc proves wrong optima on about one in 3000 small models with general integers.
        set(c"feasibilityPump", &"off");
        // That separator ends the process when it runs out of memory or of digits.
        set(c"zeroHalfCuts", &"off");
        set(c"integerTolerance", &1e-7);
        set(c"increment", &options.least_improvement.clamp(0.0, LARGEST));
        if options.cutoff < LARGEST {
            set(c"cutoff", &options.cutoff.max(-LARGEST));
        }
        if let Some(limit) = options.node_limit {
            set(c"maxNodes", &limit.min(c_int::MAX as u64));
        }
        if !options.cuts {
            set(c"cuts", &"off");
        }
        model
    }
}

impl Run {
    fn result(&self) -> MutexGuard<'_, MipResult> {
        self.result.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn search(&self, options: &MipOptions) -> Result<MipStatus, Error> {
        let hooks = Hooks { run: self, turn: Cell::new(Some(TURN.lock().unwrap_or_else(PoisonError::into_inner))) };
        if self.stop.load(Ordering::SeqCst) {
            return Ok(MipStatus::Stopped);
        }
        let stop = StopTest { ask: should_stop, data: std::ptr::from_ref(&hooks).cast() };
        let watch = RawWatch { stop, solution: keep_solution, progress: keep_progress };
        let model = self.mip.load(options);
        const { assert!(size_of::<raw::Model>() == size_of::<*mut c_void>()) };
        // SAFETY: in the pinned version of `coin_cbc` a model is its `Cbc_Model` pointer and nothing else.
        // `watch` and `hooks` outlive `model`, whose handlers point to them.
        let survived = unsafe { ffi::robnet_cbc_solve(std::mem::transmute_copy(&model), &watch) };
        if !survived {
            Err(Error::Exception)
        } else if model.is_continuous_unbounded() {
            Ok(MipStatus::Unbounded)
        } else if model.is_proven_optimal() || model.is_proven_infeasible() {
            Ok(MipStatus::Complete)
        } else if model.is_node_limit_reached() {
            Ok(MipStatus::Stopped)
        } else {
            Ok(MipStatus::Failed)
        }
    }
}

unsafe extern "C" fn should_stop(hooks: *const c_void) -> bool {
    // SAFETY: the shim passes back the pointer of `Run::search`.
    let hooks = unsafe { &*hooks.cast::<Hooks>() };
    drop(hooks.turn.take());
    hooks.run.stop.load(Ordering::SeqCst)
}

unsafe extern "C" fn keep_solution(hooks: *const c_void, values: *const f64) {
    // SAFETY: the shim passes back the pointer of `Run::search`, and a value for each column.
    let (run, values) = unsafe {
        let run = (*hooks.cast::<Hooks>()).run;
        (run, std::slice::from_raw_parts(values, run.mip.costs.len()))
    };
    let objective = values.iter().zip(&run.mip.costs).map(|(value, cost)| value * cost).sum();
    let mut result = run.result();
    if objective <= result.progress.objective && !run.stop.load(Ordering::SeqCst) {
        result.progress.objective = objective;
        result.values = Some(values.to_vec());
    }
}

unsafe extern "C" fn keep_progress(hooks: *const c_void, bound: f64, nodes: c_int) {
    // SAFETY: the shim passes back the pointer of `Run::search`.
    let progress = &mut unsafe { &*hooks.cast::<Hooks>() }.run.result().progress;
    progress.nodes = progress.nodes.max(nodes.max(0) as u64);
    if bound.abs() < LARGEST {
        progress.bound = progress.bound.max(bound);
    }
}
