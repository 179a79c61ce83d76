//! Linear constraints.

use std::sync::Arc;

use super::Var;
use crate::Error;
use crate::tolerance::ROUNDING;
use crate::tolerance::lp::SUMMATION;

const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Whether `value` is a whole number, and not just so large that it has lost its fraction.
pub(super) fn is_whole(value: f64) -> bool {
    value.abs() < EXACT_INTEGERS && value == value as i64 as f64
}

/// A linear constraint `lower <= sum of terms <= upper`. Clones are cheap.
///
/// Terms may come in any order; those of one variable are added up, and zeros are dropped.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    terms: Arc<[(Var, f64)]>,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Row {
    /// `lower <= sum of terms <= upper`; either side may be infinite.
    pub fn between(terms: impl IntoIterator<Item = (Var, f64)>, lower: f64, upper: f64) -> Self {
        let mut terms: Vec<(Var, f64)> = terms.into_iter().collect();
        if !terms.is_sorted_by(|a, b| a.0 < b.0) {
            terms.sort_by_key(|term| term.0);
            terms.dedup_by(|next, kept| {
                let same = next.0 == kept.0;
                kept.1 += if same { next.1 } else { 0.0 };
                same
            });
        }
        terms.retain(|term| term.1 != 0.0);
        Self { terms: terms.into(), lower: lower + 0.0, upper: upper + 0.0 }
    }

    /// `sum of terms >= lower`.
    pub fn at_least(terms: impl IntoIterator<Item = (Var, f64)>, lower: f64) -> Self {
        Self::between(terms, lower, f64::INFINITY)
    }

    /// `sum of terms <= upper`.
    pub fn at_most(terms: impl IntoIterator<Item = (Var, f64)>, upper: f64) -> Self {
        Self::between(terms, f64::NEG_INFINITY, upper)
    }

    /// `sum of terms = value`.
    pub fn equal(terms: impl IntoIterator<Item = (Var, f64)>, value: f64) -> Self {
        Self::between(terms, value, value)
    }

    /// The terms, by ascending variable.
    pub fn terms(&self) -> &[(Var, f64)] {
        &self.terms
    }

    /// The lower and the upper side.
    pub fn bounds(&self) -> [f64; 2] {
        [self.lower, self.upper]
    }

    /// The sum of the terms at `point`.
    pub fn activity(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).sum()
    }

    /// By how much `point` breaks the row; negative if there is slack.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let activity = self.activity(point);
        (self.lower - activity).max(activity - self.upper)
    }

    /// The size of the terms at `point`.
    pub(super) fn mass(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(var, coefficient)| (coefficient * point[var]).abs()).sum()
    }

    /// Whether `point` breaks the row by more than adding up its terms can explain.
    pub(super) fn is_broken_beyond_rounding(&self, point: &[f64]) -> bool {
        let violation = self.violation(point);
        if violation <= 0.0 {
            return false;
        }
        let mass = self.mass(point);
        // Whole numbers add up exactly; only a computed side can be a few last digits off.
        let whole =
            mass < EXACT_INTEGERS && self.terms.iter().all(|&(var, coefficient)| is_whole(coefficient * point[var]));
        violation > if whole { (ROUNDING * mass).min(0.5) } else { SUMMATION * mass }
    }

    /// Passes if the row is made of numbers and of the first `var_count` variables.
    pub(super) fn check(&self, var_count: usize) -> Result<(), Error> {
        if let Some((var, _)) = self.terms.last().filter(|term| term.0.index() >= var_count) {
            return Err(Error::invalid("row", format_args!("variable {} is not one of this model", var.index())));
        }
        if let Some((var, value)) = self.terms.iter().find(|term| !term.1.is_finite()) {
            return Err(Error::invalid("row", format_args!("variable {} has the coefficient {value}", var.index())));
        }
        check_bounds(self.lower, self.upper, "row")
    }
}

/// Bounds may cross, which makes a model infeasible, but must be numbers or open ends.
pub(super) fn check_bounds(lower: f64, upper: f64, place: impl std::fmt::Display) -> Result<(), Error> {
    if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        Ok(())
    } else {
        Err(Error::invalid(place, format_args!("{lower} and {upper} are not a lower and an upper bound")))
    }
}
