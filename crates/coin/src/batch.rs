//! Sparse rows or columns in the packed form that COIN-OR reads.

use std::ffi::c_int;

use crate::{Error, require};

/// COIN-OR refuses larger coefficients and costs, and takes larger bounds for infinite.
pub(crate) const LARGEST: f64 = 1e20;

/// A list of rows, or of columns, each with its entries and its bounds.
#[derive(Debug, Clone, PartialEq)]
pub struct Batch {
    pub(crate) starts: Vec<c_int>,
    pub(crate) indices: Vec<c_int>,
    pub(crate) values: Vec<f64>,
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
}

impl Default for Batch {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new(), lower: Vec::new(), upper: Vec::new() }
    }
}

impl Batch {
    /// Appends a row or column. Its `entries` must come by ascending index; its bounds may be infinite.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, lower: f64, upper: f64) {
        for (index, value) in entries {
            if value.abs() >= 1.0 / LARGEST || value.is_nan() {
                self.indices.push(c_int::try_from(index).unwrap_or(c_int::MAX));
                self.values.push(value);
            }
        }
        self.starts.push(self.indices.len() as c_int);
        self.lower.push(lower.max(-f64::MAX));
        self.upper.push(upper.min(f64::MAX));
        // `max` and `min` drop a NaN, which `check` has to see.
        if lower.is_nan() || upper.is_nan() {
            *self.lower.last_mut().expect("pushed above") = f64::NAN;
        }
    }

    /// The number of rows or columns.
    pub fn len(&self) -> usize {
        self.lower.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.lower.is_empty()
    }

    /// The entries and the bounds of each row or column.
    pub fn iter(&self) -> impl Iterator<Item = (impl Iterator<Item = (usize, f64)> + Clone, f64, f64)> {
        (0..self.len()).map(|at| {
            let span = self.starts[at] as usize..self.starts[at + 1] as usize;
            let entries = span.map(|entry| (self.indices[entry] as usize, self.values[entry]));
            (entries, self.lower[at], self.upper[at])
        })
    }

    /// Passes if COIN-OR can take these as vectors of length `dimension`.
    pub(crate) fn check(&self, dimension: usize) -> Result<(), Error> {
        check_size(self.indices.len().max(self.len()))?;
        for (entries, lower, upper) in self.iter() {
            check_bounds(lower, upper)?;
            let mut least = 0;
            for (index, value) in entries {
                require((least..dimension).contains(&index), || {
                    format!("index {index} is out of order or not below {dimension}")
                })?;
                check_number(value)?;
                least = index + 1;
            }
        }
        Ok(())
    }
}

/// COIN-OR counts in 32 bits, and needs room for the fill of a factorisation.
pub(crate) fn check_size(count: usize) -> Result<(), Error> {
    require(count < 1 << 28, || format!("{count} rows, columns or entries are too many"))
}

pub(crate) fn check_number(value: f64) -> Result<(), Error> {
    require(value.abs() < LARGEST, || format!("the coefficient {value:e} is not a number below {LARGEST:e}"))
}

pub(crate) fn check_bounds(lower: f64, upper: f64) -> Result<(), Error> {
    require(lower <= upper && lower < LARGEST && upper > -LARGEST, || {
        format!("no value of usable size lies between the bounds {lower:e} and {upper:e}")
    })
}

pub(crate) fn check_costs(costs: &[f64], columns: usize) -> Result<(), Error> {
    require(costs.len() == columns, || format!("{} costs are given for {columns} columns", costs.len()))?;
    costs.iter().try_for_each(|&cost| check_number(cost))
}
