//! The functions of the C++ shim. Callers check every index and length first.

use std::ffi::{c_int, c_void};

#[repr(C)]
pub struct RawSimplex {
    _opaque: [u8; 0],
}

/// A borrowed closure that C++ asks whether to stop.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct StopTest {
    pub ask: unsafe extern "C" fn(*const c_void) -> bool,
    pub data: *const c_void,
}

impl StopTest {
    /// The result must not be used once `stop` is gone.
    pub fn new(stop: &&dyn Fn() -> bool) -> Self {
        unsafe extern "C" fn ask(data: *const c_void) -> bool {
            // SAFETY: `data` is the reference given to `new`, which its caller keeps alive.
            unsafe { (*data.cast::<&dyn Fn() -> bool>())() }
        }
        Self { ask, data: std::ptr::from_ref(stop).cast() }
    }
}

#[repr(C)]
pub struct RawSolve {
    pub cutoff: f64,
    pub tolerance: f64,
    pub iteration_limit: c_int,
    pub primal: bool,
    pub careful: bool,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub enum Array {
    Values,
    ReducedCosts,
    Activities,
    Duals,
    Ray,
}

/// The hooks of a Cbc run; all of them receive `stop.data`.
#[repr(C)]
pub struct RawWatch {
    pub stop: StopTest,
    pub solution: unsafe extern "C" fn(*const c_void, *const f64),
    pub progress: unsafe extern "C" fn(*const c_void, f64, c_int),
}

pub type CutSink = unsafe extern "C" fn(*mut c_void, c_int, *const c_int, *const f64, f64, f64);

unsafe extern "C" {
    pub safe fn robnet_simplex_new() -> *mut RawSimplex;
    pub fn robnet_simplex_free(lp: *mut RawSimplex);
    pub fn robnet_simplex_add_columns(
        lp: *mut RawSimplex,
        count: c_int,
        lower: *const f64,
        upper: *const f64,
        costs: *const f64,
        starts: *const c_int,
        rows: *const c_int,
        values: *const f64,
    ) -> bool;
    pub fn robnet_simplex_add_rows(
        lp: *mut RawSimplex,
        count: c_int,
        lower: *const f64,
        upper: *const f64,
        starts: *const c_int,
        columns: *const c_int,
        values: *const f64,
    ) -> bool;
    pub fn robnet_simplex_delete(lp: *mut RawSimplex, rows: bool, count: c_int, which: *const c_int) -> bool;
    pub fn robnet_simplex_set_bounds(lp: *mut RawSimplex, at: c_int, lower: f64, upper: f64);
    pub fn robnet_simplex_set_cost(lp: *mut RawSimplex, column: c_int, cost: f64);
    pub fn robnet_simplex_solve(lp: *mut RawSimplex, how: &RawSolve, stop: StopTest, iterations: &mut c_int) -> c_int;
    pub fn robnet_simplex_probe(
        lp: *mut RawSimplex,
        count: c_int,
        columns: *const c_int,
        down: *mut f64,
        up: *mut f64,
        how: &RawSolve,
        stop: StopTest,
        iterations: &mut c_int,
    ) -> c_int;
    pub fn robnet_simplex_array(lp: *const RawSimplex, which: Array) -> *const f64;
    pub fn robnet_simplex_objective(lp: *const RawSimplex) -> f64;
    pub fn robnet_simplex_basis(lp: *const RawSimplex, first: c_int, count: c_int, standings: *mut u8);
    pub fn robnet_simplex_set_basis(lp: *mut RawSimplex, standings: *const u8);
    pub fn robnet_simplex_cuts(
        lp: *mut RawSimplex,
        family: c_int,
        integer: *const bool,
        longest: c_int,
        sink: CutSink,
        data: *mut c_void,
    ) -> bool;
    pub fn robnet_cbc_solve(model: *mut c_void, watch: *const RawWatch) -> bool;
}
