//! Cgl: cuts that need no knowledge of the problem.

use std::ffi::{c_int, c_void};
use std::slice;

use crate::{Batch, Error, Simplex, ffi, require};

/// A family of cuts for any mixed-integer program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CutFamily {
    /// Gomory's mixed-integer cuts, from rows of the tableau.
    Gomory,
    /// Lifted covers of knapsack rows.
    KnapsackCover,
    /// Mixed-integer rounding of single rows.
    MixedIntegerRounding,
    /// Sums of integer rows with weights one half, rounded. Needs memory quadratic in the columns.
    ZeroHalf,
}

impl Simplex {
    /// Cuts of at most `longest` entries against the optimum just found. They hold within the current
    /// bounds, wherever the columns marked `integer` are. This call cannot be interrupted.
    pub fn cuts(&mut self, family: CutFamily, integer: &[bool], longest: usize) -> Result<Batch, Error> {
        unsafe extern "C" fn keep(
            batch: *mut c_void,
            length: c_int,
            columns: *const c_int,
            values: *const f64,
            lower: f64,
            upper: f64,
        ) {
            // SAFETY: `batch` is the one below, and the shim passes two arrays of this positive length.
            let (batch, columns, values) = unsafe {
                let length = length as usize;
                let batch = &mut *batch.cast::<Batch>();
                (batch, slice::from_raw_parts(columns, length), slice::from_raw_parts(values, length))
            };
            let mut entries: Vec<_> =
                columns.iter().map(|&column| column as usize).zip(values.iter().copied()).collect();
            entries.sort_unstable_by_key(|entry| entry.0);
            batch.push(entries, lower, upper);
        }

        let columns = self.column_count();
        require(integer.len() == columns, || format!("{} marks are given for {columns} columns", integer.len()))?;
        let mut batch = Batch::default();
        let longest = longest.min(columns) as c_int;
        // SAFETY: there is a mark for each column, and `batch` outlives the call.
        let survived = unsafe {
            ffi::robnet_simplex_cuts(
                self.handle()?,
                family as c_int,
                integer.as_ptr(),
                longest,
                keep,
                (&raw mut batch).cast(),
            )
        };
        if survived { Ok(batch) } else { Err(Error::Exception) }
    }
}
