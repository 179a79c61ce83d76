//! Every tolerance, named by its purpose.
//!
//! A tolerance is relative to the terms that it compares, never to the largest number of an
//! instance, so that cents keep their meaning beside millions.

mod ascent;
#[doc(hidden)]
pub mod lp;
mod separation;
mod sum;

pub use ascent::*;
pub use separation::*;
pub use sum::Sum;

/// The relative gap at or below which a solution counts as optimal.
pub const OPTIMALITY: f64 = 1e-9;

/// A search drops a part whose bound is within this share of the best value. It leaves room below
/// [`OPTIMALITY`] for the rounding of the final objective.
pub const PRUNING: f64 = OPTIMALITY / 2.0;

/// How far a number that a result states may be from the recomputed one.
pub const STATED: f64 = 1e-9;

/// The same for a worst case that an LP gave, in results of format version 1.
pub const STATED_FROM_LP: f64 = 1e-7;

/// The error of a long plain sum, as a share of the magnitudes that went into it.
pub const ACCUMULATED: f64 = 1e-12;

/// The error of a few operations or of a compensated [`Sum`], as a share of the magnitudes that went into them.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Whether `value` is above `limit` by more than the share `tolerance` of the larger of the two.
pub fn exceeds(value: f64, limit: f64, tolerance: f64) -> bool {
    let excess = value - limit;
    excess == f64::INFINITY || excess > tolerance * value.abs().max(limit.abs())
}

/// Whether `a` and `b` differ by at most the share `tolerance` of the larger of the two.
pub fn agree(a: f64, b: f64, tolerance: f64) -> bool {
    !(a.is_nan() || b.is_nan() || exceeds(a, b, tolerance) || exceeds(b, a, tolerance))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comparisons_do_not_depend_on_the_unit() {
        for unit in [1e-14, 1.0, 1e14] {
            assert!(agree(unit, unit * (1.0 + 1e-10), STATED));
            assert!(exceeds(unit * (1.0 + 1e-8), unit, STATED));
            assert!(exceeds(unit, 0.0, STATED));
        }
        assert!(exceeds(f64::INFINITY, 1.0, STATED) && exceeds(1.0, f64::NEG_INFINITY, STATED));
        assert!(agree(f64::INFINITY, f64::INFINITY, STATED) && !agree(f64::NAN, 1.0, STATED));
    }
}
