//! Variables and the model that every solver of the engine reads.

use std::ops::{Index, IndexMut};

use super::Row;
use super::row::check_bounds;
use crate::Error;
use crate::lattice::common_unit;
use crate::tolerance::Sum;
use crate::tolerance::lp::INTEGER_BOUND;

/// A variable of a [`Model`]. It indexes slices and vectors that have one entry per variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(super) u32);

impl Var {
    /// The number of variables that were added before this one.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

macro_rules! index_by_var {
    ($($list:ty),+) => {$(
        impl<T> Index<Var> for $list {
            type Output = T;

            #[inline]
            fn index(&self, var: Var) -> &T {
                &self[var.index()]
            }
        }

        impl<T> IndexMut<Var> for $list {
            #[inline]
            fn index_mut(&mut self, var: Var) -> &mut T {
                &mut self[var.index()]
            }
        }
    )+};
}
index_by_var!([T], Vec<T>);

/// The first `count` variables.
pub(super) fn first_vars(count: usize) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + Clone {
    (0..count as u32).map(Var)
}

/// The narrowest bounds that hold the same integers.
pub(super) fn integer_bounds(lower: f64, upper: f64) -> [f64; 2] {
    [(lower - INTEGER_BOUND).ceil() + 0.0, (upper + INTEGER_BOUND).floor() + 0.0]
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    pub priority: i32,
}

impl Column {
    pub fn continuous(cost: f64, lower: f64, upper: f64) -> Self {
        Self { cost, lower, upper, integer: false, priority: 0 }
    }

    /// `value`, or the bound that it is beyond or within `noise` of.
    pub fn snapped(&self, value: f64, noise: f64) -> f64 {
        if value <= self.lower + noise && value - self.lower <= self.upper - value {
            self.lower
        } else if value >= self.upper - noise {
            self.upper
        } else {
            value
        }
    }

    pub fn check(&self, var: Var) -> Result<(), Error> {
        if !self.cost.is_finite() {
            return Err(Error::invalid(format_args!("variable {}", var.0), format_args!("its cost is {}", self.cost)));
        }
        check_bounds(self.lower, self.upper, format_args!("variable {}", var.0))
    }
}

/// A mixed-integer program to be minimised. Its numbers are checked when it is solved.
///
/// A [`Var`] of another model is a fault of the caller: in a row it is an error, elsewhere it may panic.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Model {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
    pub(super) lazy_rows: Vec<Row>,
    pub(super) offset: f64,
}

impl Model {
    /// A model without variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable that is 0 or 1.
    pub fn binary(&mut self, cost: f64) -> Var {
        self.integer(cost, 0.0, 1.0)
    }

    /// Adds an integer variable. Its bounds may be infinite.
    pub fn integer(&mut self, cost: f64, lower: f64, upper: f64) -> Var {
        let var = self.continuous(cost, lower, upper);
        self.set_integer(var, true);
        var
    }

    /// Adds a continuous variable. Its bounds may be infinite.
    pub fn continuous(&mut self, cost: f64, lower: f64, upper: f64) -> Var {
        self.columns.push(Column::continuous(cost, lower, upper));
        Var(self.columns.len() as u32 - 1)
    }

    /// Adds a row and returns its number, by which its dual value is known.
    pub fn add_row(&mut self, row: Row) -> usize {
        self.rows.push(row);
        self.rows.len() - 1
    }

    /// Adds a row that must hold, but that the search keeps out of the LP while it is slack.
    pub fn add_lazy_row(&mut self, row: Row) {
        self.lazy_rows.push(row);
    }

    /// Changes the cost of `var`.
    pub fn set_cost(&mut self, var: Var, cost: f64) {
        self.columns[var].cost = cost;
    }

    /// Changes the bounds of `var`.
    pub fn set_bounds(&mut self, var: Var, lower: f64, upper: f64) {
        let column = &mut self.columns[var];
        [column.lower, column.upper] = if column.integer { integer_bounds(lower, upper) } else { [lower, upper] };
    }

    /// Makes `var` integer or continuous.
    pub fn set_integer(&mut self, var: Var, integer: bool) {
        self.columns[var].integer = integer;
        let [lower, upper] = self.bounds(var);
        self.set_bounds(var, lower, upper);
    }

    /// The search branches on the fractional variables of the highest priority. Default: 0.
    pub fn set_priority(&mut self, var: Var, priority: i32) {
        self.columns[var].priority = priority;
    }

    /// Sets the constant term of the objective.
    pub fn set_offset(&mut self, offset: f64) {
        self.offset = offset;
    }

    /// The number of variables, which is the length of a point.
    pub fn var_count(&self) -> usize {
        self.columns.len()
    }

    /// All variables, in the order they were added.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        first_vars(self.columns.len())
    }

    /// The rows, without the lazy ones.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The cost of `var`.
    pub fn cost(&self, var: Var) -> f64 {
        self.columns[var].cost
    }

    /// The lower and the upper bound of `var`.
    pub fn bounds(&self, var: Var) -> [f64; 2] {
        [self.columns[var].lower, self.columns[var].upper]
    }

    /// The objective at `point`.
    pub fn objective(&self, point: &[f64]) -> f64 {
        Sum::of(self.columns.iter().zip(point).map(|(column, value)| column.cost * value).chain([self.offset]))
    }

    pub(super) fn all_rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().chain(&self.lazy_rows)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if !self.offset.is_finite() {
            return Err(Error::invalid("objective", format_args!("its constant term is {}", self.offset)));
        }
        self.vars().try_for_each(|var| self.columns[var].check(var))?;
        self.all_rows().try_for_each(|row| row.check(self.columns.len()))
    }

    /// Passes if `point` has a number for each variable.
    pub(super) fn check_point(&self, point: &[f64]) -> Result<(), Error> {
        if point.len() == self.var_count() && point.iter().all(|value| value.is_finite()) {
            Ok(())
        } else {
            Err(Error::invalid("point", format_args!("it needs {} finite values", self.var_count())))
        }
    }

    /// `point` with its integer variables rounded and every variable moved within its bounds.
    pub(super) fn rounded(&self, point: &[f64]) -> Vec<f64> {
        let round = |(column, &value): (&Column, &f64)| {
            let value = if column.integer { value.round() } else { value };
            value.max(column.lower).min(column.upper) + 0.0
        };
        self.columns.iter().zip(point).map(round).collect()
    }

    /// Whether `point` is within the bounds of the variables.
    pub(super) fn admits(&self, point: &[f64]) -> bool {
        self.columns.iter().zip(point).all(|(column, value)| (column.lower..=column.upper).contains(value))
    }

    /// Whether the coefficients of each row are small multiples of one unit, so that COIN-OR's absolute tolerances
    /// cannot take two of their sums for equal.
    pub(super) fn has_coarse_rows(&self) -> bool {
        const MOST_UNITS: f64 = 1e7;
        self.all_rows().all(|row| {
            let sizes = row.terms().iter().map(|term| term.1.abs());
            sizes.clone().fold(0.0, f64::max) <= MOST_UNITS * common_unit(sizes)
        })
    }

    /// The greatest common divisor of the costs, if they are integers and only integer variables have one.
    pub(super) fn cost_divisor(&self) -> Option<f64> {
        let mut divisor = 0.0;
        for column in self.columns.iter().filter(|column| column.cost != 0.0) {
            if !column.integer || column.cost.fract() != 0.0 {
                return None;
            }
            let mut rest = column.cost.abs();
            while rest > 0.0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        (divisor > 0.0).then_some(divisor)
    }
}
