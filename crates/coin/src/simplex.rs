//! Clp: a linear program that is changed and solved again from its last basis.

use std::ffi::c_int;
use std::ptr::NonNull;

use crate::batch::{check_bounds, check_costs, check_number, check_size};
use crate::ffi::{self, Array, RawSimplex, RawSolve, StopTest};
use crate::{Batch, Error, require};

/// Where a column or row stands in a basis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[non_exhaustive]
pub enum Standing {
    /// In the basis.
    Basic,
    /// At its lower bound, or at zero if it has no bound.
    AtLower,
    /// At its upper bound.
    AtUpper,
}

/// How a run of the simplex method ended, in Clp's opinion.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimplexStatus {
    /// The point is optimal.
    Optimal,
    /// No point is feasible, or none is below the cutoff.
    Infeasible,
    /// The dual is infeasible.
    Unbounded,
    /// The iteration limit was reached.
    IterationLimit,
    /// The stop closure asked for it.
    Stopped,
    /// Clp gave up in numerical trouble.
    Failed,
}

/// The settings of one run of the simplex method.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SimplexOptions {
    /// Use the primal method, which suits changed costs and added columns. Default: the dual.
    pub primal: bool,
    /// Factorise afresh and make all of Clp's accuracy checks. Default: true.
    pub careful: bool,
    /// The dual method stops when its objective passes this. Default: infinite.
    pub cutoff: f64,
    /// The absolute primal and dual feasibility tolerance. Default: 1e-7.
    pub tolerance: f64,
    /// The most iterations. Default: no limit.
    pub iteration_limit: usize,
}

impl Default for SimplexOptions {
    fn default() -> Self {
        Self { primal: false, careful: true, cutoff: f64::INFINITY, tolerance: 1e-7, iteration_limit: usize::MAX }
    }
}

impl SimplexOptions {
    fn raw(&self) -> RawSolve {
        let iteration_limit = self.iteration_limit.min(1 << 30) as c_int;
        let Self { cutoff, tolerance, primal, careful, .. } = *self;
        RawSolve { cutoff, tolerance, iteration_limit, primal, careful }
    }
}

/// A minimisation LP held by Clp. Different ones may be solved on different threads at once.
#[derive(Debug)]
pub struct Simplex {
    raw: NonNull<RawSimplex>,
    columns: usize,
    rows: usize,
    iterations: u64,
    /// After an exception Clp's arrays may be half changed, and are not touched again.
    broken: bool,
}

// SAFETY: the C++ object is owned by this value alone and uses no state of the thread that made it.
unsafe impl Send for Simplex {}

impl Drop for Simplex {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `robnet_simplex_new` and is freed once.
        unsafe { ffi::robnet_simplex_free(self.raw.as_ptr()) }
    }
}

impl Simplex {
    /// An LP without rows and columns.
    pub fn new() -> Result<Self, Error> {
        let raw = NonNull::new(ffi::robnet_simplex_new()).ok_or(Error::Exception)?;
        Ok(Self { raw, columns: 0, rows: 0, iterations: 0, broken: false })
    }

    pub(crate) fn handle(&self) -> Result<*mut RawSimplex, Error> {
        if self.broken { Err(Error::Exception) } else { Ok(self.raw.as_ptr()) }
    }

    fn survived(&mut self, survived: bool) -> Result<(), Error> {
        self.broken |= !survived;
        self.handle().map(drop)
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.columns
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    /// The simplex iterations of all solves and probes so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Appends nonbasic `columns`, whose entries name rows, with their `costs`.
    pub fn add_columns(&mut self, columns: &Batch, costs: &[f64]) -> Result<(), Error> {
        columns.check(self.rows)?;
        check_costs(costs, columns.len())?;
        check_size(self.columns + columns.len())?;
        if columns.is_empty() {
            return Ok(());
        }
        let Batch { starts, indices, values, lower, upper } = columns;
        // SAFETY: the batch is consistent, names existing rows only, and has a cost for each column.
        let survived = unsafe {
            ffi::robnet_simplex_add_columns(
                self.handle()?,
                columns.len() as c_int,
                lower.as_ptr(),
                upper.as_ptr(),
                costs.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
            )
        };
        self.columns += columns.len();
        self.survived(survived)
    }

    /// Appends basic `rows`, whose entries name columns.
    pub fn add_rows(&mut self, rows: &Batch) -> Result<(), Error> {
        rows.check(self.columns)?;
        check_size(self.rows + rows.len())?;
        if rows.is_empty() {
            return Ok(());
        }
        let Batch { starts, indices, values, lower, upper } = rows;
        // SAFETY: the batch is consistent and names existing columns only.
        let survived = unsafe {
            ffi::robnet_simplex_add_rows(
                self.handle()?,
                rows.len() as c_int,
                lower.as_ptr(),
                upper.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
            )
        };
        self.rows += rows.len();
        self.survived(survived)
    }

    /// Deletes the `rows`, given in ascending order. Later rows move up.
    pub fn delete_rows(&mut self, rows: &[usize]) -> Result<(), Error> {
        self.delete(true, rows, self.rows)?;
        self.rows -= rows.len();
        Ok(())
    }

    /// Deletes the `columns`, given in ascending order. Later columns move up.
    pub fn delete_columns(&mut self, columns: &[usize]) -> Result<(), Error> {
        self.delete(false, columns, self.columns)?;
        self.columns -= columns.len();
        Ok(())
    }

    fn delete(&mut self, rows: bool, which: &[usize], count: usize) -> Result<(), Error> {
        let Some(&last) = which.last() else { return Ok(()) };
        require(which.is_sorted_by(|a, b| a < b), || "the indices to delete are not ascending".to_owned())?;
        check_index(last, count)?;
        let which: Vec<c_int> = which.iter().map(|&index| index as c_int).collect();
        // SAFETY: the indices are distinct and in range.
        let survived =
            unsafe { ffi::robnet_simplex_delete(self.handle()?, rows, which.len() as c_int, which.as_ptr()) };
        self.survived(survived)
    }

    /// Changes the bounds of `column`. The factorisation is kept.
    pub fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) -> Result<(), Error> {
        check_index(column, self.columns)?;
        self.set_bounds(column, lower, upper)
    }

    /// Changes the bounds of `row`. The factorisation is kept.
    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> Result<(), Error> {
        check_index(row, self.rows)?;
        self.set_bounds(self.columns + row, lower, upper)
    }

    fn set_bounds(&mut self, at: usize, lower: f64, upper: f64) -> Result<(), Error> {
        check_bounds(lower, upper)?;
        // SAFETY: both callers have checked the index.
        unsafe { ffi::robnet_simplex_set_bounds(self.handle()?, at as c_int, lower, upper) };
        Ok(())
    }

    /// Changes the cost of `column`.
    pub fn set_cost(&mut self, column: usize, cost: f64) -> Result<(), Error> {
        check_index(column, self.columns)?;
        check_number(cost)?;
        // SAFETY: the column exists.
        unsafe { ffi::robnet_simplex_set_cost(self.handle()?, column as c_int, cost) };
        Ok(())
    }

    /// Solves from the current basis. `stop` is asked after every iteration, and must not panic.
    pub fn solve(&mut self, options: &SimplexOptions, stop: &dyn Fn() -> bool) -> Result<SimplexStatus, Error> {
        use SimplexStatus::{Failed, Infeasible, IterationLimit, Optimal, Stopped, Unbounded};
        let mut spent = 0;
        // SAFETY: the shim forgets `stop` before it returns.
        let code =
            unsafe { ffi::robnet_simplex_solve(self.handle()?, &options.raw(), StopTest::new(&stop), &mut spent) };
        self.iterations += spent.max(0) as u64;
        let status = [Optimal, Infeasible, Unbounded, IterationLimit, Stopped, Failed].get(code as usize).copied();
        self.survived(status.is_some())?;
        status.ok_or(Error::Exception)
    }

    /// Strong branching from an optimal basis, which is kept: estimates for each `(column, value)`
    /// how much the objective rises when the column is pushed to the integer below and above the value.
    ///
    /// A side that looks infeasible or beyond the cutoff gets infinity. The list ends early after a column
    /// with two such sides, and is empty if the last solve was not optimal.
    pub fn probe(
        &mut self,
        candidates: &[(usize, f64)],
        options: &SimplexOptions,
        stop: &dyn Fn() -> bool,
    ) -> Result<Vec<[f64; 2]>, Error> {
        check_size(candidates.len())?;
        for &(column, value) in candidates {
            check_index(column, self.columns)?;
            check_number(value)?;
        }
        let columns: Vec<c_int> = candidates.iter().map(|&(column, _)| column as c_int).collect();
        let mut down: Vec<f64> = candidates.iter().map(|(_, value)| value.floor()).collect();
        let mut up: Vec<f64> = down.iter().map(|floor| floor + 1.0).collect();
        let mut spent = 0;
        // SAFETY: the three arrays are equally long, the columns exist, and the shim forgets `stop`.
        let tried = unsafe {
            ffi::robnet_simplex_probe(
                self.handle()?,
                columns.len() as c_int,
                columns.as_ptr(),
                down.as_mut_ptr(),
                up.as_mut_ptr(),
                &options.raw(),
                StopTest::new(&stop),
                &mut spent,
            )
        };
        self.iterations += spent.max(0) as u64;
        let rise = |rise: f64| if rise < 1e50 { rise.max(0.0) } else { f64::INFINITY };
        Ok(down.into_iter().zip(up).take(tried as usize).map(|(down, up)| [rise(down), rise(up)]).collect())
    }

    fn array(&self, which: Array, length: usize) -> &[f64] {
        let Ok(handle) = self.handle() else { return &[] };
        // SAFETY: Clp's array has one entry per column or row, and changes only through `&mut self`.
        unsafe {
            let start = ffi::robnet_simplex_array(handle, which);
            if start.is_null() { &[] } else { std::slice::from_raw_parts(start, length) }
        }
    }

    /// The objective where the last solve ended.
    pub fn objective(&self) -> f64 {
        // SAFETY: reads a number of a live object.
        unsafe { ffi::robnet_simplex_objective(self.raw.as_ptr()) }
    }

    /// The value of each column.
    pub fn values(&self) -> &[f64] {
        self.array(Array::Values, self.columns)
    }

    /// The reduced cost of each column.
    pub fn reduced_costs(&self) -> &[f64] {
        self.array(Array::ReducedCosts, self.columns)
    }

    /// The value of each row.
    pub fn activities(&self) -> &[f64] {
        self.array(Array::Activities, self.rows)
    }

    /// The dual value of each row: positive at its lower bound, negative at its upper.
    pub fn duals(&self) -> &[f64] {
        self.array(Array::Duals, self.rows)
    }

    /// After an infeasible solve: row multipliers that should show it, up to their sign. May be empty.
    pub fn infeasibility_ray(&self) -> &[f64] {
        self.array(Array::Ray, self.rows)
    }

    fn standings(&self, first: usize, count: usize) -> Vec<Standing> {
        let mut standings = vec![Standing::Basic; count];
        if let Ok(handle) = self.handle() {
            // SAFETY: both callers pass a range that exists, and the shim writes only values of `Standing`.
            unsafe { ffi::robnet_simplex_basis(handle, first as c_int, count as c_int, standings.as_mut_ptr().cast()) };
        }
        standings
    }

    /// The standing of every column and then of every row.
    pub fn basis(&self) -> Vec<Standing> {
        self.standings(0, self.columns + self.rows)
    }

    /// The standing of every row from `first` on.
    pub fn row_basis(&self, first: usize) -> Vec<Standing> {
        let first = first.min(self.rows);
        self.standings(self.columns + first, self.rows - first)
    }

    /// Restores a [`basis`](Self::basis). Clp repairs one that is singular or of the wrong rank.
    pub fn set_basis(&mut self, basis: &[Standing]) -> Result<(), Error> {
        let length = self.columns + self.rows;
        require(basis.len() == length, || format!("the basis has {} entries, not {length}", basis.len()))?;
        // SAFETY: there is one byte for each column and row.
        unsafe { ffi::robnet_simplex_set_basis(self.handle()?, basis.as_ptr().cast()) };
        Ok(())
    }
}

fn check_index(index: usize, count: usize) -> Result<(), Error> {
    require(index < count, || format!("index {index} is not below {count}"))
}
