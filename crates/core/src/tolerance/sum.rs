//! Sums whose terms may cancel.

use std::ops::{AddAssign, SubAssign};

/// A compensated sum (Neumaier, "Rundungsfehleranalyse einiger Verfahren zur Summation endlicher Summen").
///
/// ```
/// use robnet_core::tolerance::Sum;
/// assert_eq!(Sum::of([9.2, -1e15, 1e15]), 9.2);
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct Sum {
    rounded: f64,
    lost: f64,
    magnitude: f64,
}

impl Sum {
    /// The sum of `terms`.
    pub fn of(terms: impl IntoIterator<Item = f64>) -> f64 {
        terms.into_iter().collect::<Self>().value()
    }

    /// The sum so far.
    pub fn value(&self) -> f64 {
        if self.rounded.is_finite() { self.rounded + self.lost } else { self.rounded }
    }

    /// Two numbers that add up to the sum, for carrying it into another without rounding.
    pub fn parts(&self) -> [f64; 2] {
        [self.rounded, if self.rounded.is_finite() { self.lost } else { 0.0 }]
    }

    /// The sum of the terms' absolute values, to which a tolerance on [`value`](Self::value) is relative.
    pub fn magnitude(&self) -> f64 {
        self.magnitude
    }

    /// Adds `a * b` together with the part of the product that rounding would lose.
    pub fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        *self += product;
        self.lost += a.mul_add(b, -product);
    }
}

impl AddAssign<f64> for Sum {
    #[inline]
    fn add_assign(&mut self, term: f64) {
        let rounded = self.rounded + term;
        let taken = rounded - self.rounded;
        self.lost += (self.rounded - (rounded - taken)) + (term - taken);
        self.rounded = rounded;
        self.magnitude += term.abs();
    }
}

impl SubAssign<f64> for Sum {
    #[inline]
    fn sub_assign(&mut self, term: f64) {
        *self += -term;
    }
}

impl FromIterator<f64> for Sum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        for term in terms {
            sum += term;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_cancel_exactly_and_infinity_survives() {
        let mut sum = Sum::default();
        sum.add_product(1e15 + 1.0, 1e15 - 1.0);
        sum.add_product(-1e15, 1e15);
        assert_eq!(sum.value(), -1.0);
        assert_eq!(Sum::of([1.0, f64::INFINITY]), f64::INFINITY);
    }
}
