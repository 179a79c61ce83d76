//! The common unit of an instance's numbers, by which bounds may be rounded up.

use crate::tolerance::lp::{LATTICE_MARGIN, SUMMATION};

/// The largest unit of at most six decimals of which all finite `values` are multiples, or 0.
pub fn common_unit(values: impl IntoIterator<Item = f64>) -> f64 {
    const PER_ONE: f64 = 1e6;
    let mut unit = 0u64;
    let mut last = 0.0;
    for value in values.into_iter().map(f64::abs).filter(|value| value.is_finite()) {
        if value == last {
            continue;
        }
        last = value;
        let scaled = value * PER_ONE;
        let whole = (scaled + 0.5) as u64;
        // Above this, whole numbers are so dense that any value would pass for one.
        let is_multiple = if scaled < 1e12 {
            (scaled - whole as f64).abs() <= SUMMATION * scaled
        } else {
            scaled < 1e18 && value.fract() == 0.0
        };
        if !is_multiple {
            return 0.0;
        }
        let mut rest = if scaled < 1e12 { whole } else { value as u64 * PER_ONE as u64 };
        while unit != 0 {
            (rest, unit) = (unit, rest % unit);
        }
        unit = rest;
    }
    unit as f64 / PER_ONE
}

/// The values that solutions can take: an offset plus multiples of a unit, or anything if there is no unit.
#[derive(Debug, Clone, Copy)]
pub struct Lattice {
    offset: f64,
    unit: f64,
}

impl Lattice {
    /// The sums of `offset` and any of `values`.
    pub fn new(offset: f64, values: impl IntoIterator<Item = f64>) -> Self {
        Self { offset, unit: common_unit(values) }
    }

    /// `offset` plus the multiples of `unit`.
    pub fn with_unit(offset: f64, unit: f64) -> Self {
        Self { offset, unit }
    }

    /// The distance between neighbouring values, or 0 if there is no unit.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// Covers the rounding errors of a bound near `value`, and the values' distance from exact multiples.
    fn margin(&self, value: f64) -> f64 {
        LATTICE_MARGIN * value.abs().max(self.offset.abs()).max(self.unit)
    }

    fn is_usable(&self, value: f64) -> bool {
        value.is_finite() && self.unit > 10.0 * self.margin(value)
    }

    /// The number of units from the offset to the first value that is not below `value`, but for rounding.
    fn steps_to(&self, value: f64) -> f64 {
        ((value - self.margin(value) - self.offset) / self.unit).ceil()
    }

    /// The least bound that shows that no solution is below `value`.
    pub fn threshold(&self, value: f64) -> f64 {
        if !self.is_usable(value) {
            return value;
        }
        value.min(self.offset + (self.steps_to(value) - 1.0) * self.unit + self.margin(value))
    }

    /// `bound`, raised to the next value that a solution can take.
    pub fn round_up(&self, bound: f64) -> f64 {
        if !self.is_usable(bound) {
            return bound;
        }
        self.offset + self.steps_to(bound) * self.unit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_found_through_rounding_noise() {
        let unit = |values: &[f64]| common_unit(values.iter().copied());
        assert_eq!(unit(&[1.0 + 0.05, 3.0 + 3.0 * 0.05, f64::INFINITY, 0.0]), 1.05);
        assert_eq!(unit(&[6e9, -4e9]), 2e9);
        assert_eq!(unit(&[1.0, 1.0 / 3.0]), 0.0);
        assert_eq!(unit(&[1e5, 1e-14]), 0.0);
        assert_eq!(unit(&[1e7 + 0.3, 1e7]), 0.0);
    }

    #[test]
    fn a_bound_on_a_lattice_point_does_not_exclude_it() {
        let lattice = Lattice::new(0.5, [4.0, 6.0]);
        assert!((4.5 + 1e-12..4.6).contains(&lattice.threshold(6.4)));
        assert_eq!([4.5 + 1e-14, 4.6].map(|bound| (lattice.round_up(bound) * 1e6).round()), [4.5e6, 6.5e6]);
        assert!(Lattice::new(0.0, [1.0]).round_up(1e-17) < 0.5);
    }
}
