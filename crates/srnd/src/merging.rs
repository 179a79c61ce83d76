//! The loads of merged nodes, added up so that a small balance survives beside huge ones that cancel.

use itertools::Itertools;
use robnet_core::tolerance::{GIVEN_AMOUNT, ROUNDING, Sum};

/// A sum is rounded to the decimals that it can have if its doubt is at least this share of it.
const HEAVY_CANCELLATION: f64 = 1e-9;

/// A sum of balances, and how far it may be from what the user meant.
#[derive(Clone, Copy, Default)]
pub(crate) struct Total {
    sum: Sum,
    doubt: Sum,
}

impl Total {
    pub fn of(balance: f64) -> Self {
        let (mut total, size) = (Self::default(), balance.abs());
        total.sum += balance;
        if balance.fract() != 0.0 {
            total.doubt += (ROUNDING * size).max(GIVEN_AMOUNT * size.min(1.0));
        }
        total
    }

    /// Adds `other` if `sign` is 1, and takes it out again if it is -1.
    pub fn include(&mut self, other: &Self, sign: f64) {
        for (own, other) in [(&mut self.sum, other.sum), (&mut self.doubt, other.doubt)] {
            let (leading, mut rest) = (other.value(), other);
            rest -= leading;
            *own += sign * leading;
            *own += sign * rest.value();
        }
    }

    /// The sum, or a simpler number that it cannot be told from.
    fn value(&self) -> f64 {
        let (sum, doubt) = (self.sum.value(), self.doubt.value());
        if doubt <= 0.0 || sum.abs() <= doubt {
            return if doubt > 0.0 { 0.0 } else { sum };
        }
        let scale =
            if doubt < HEAVY_CANCELLATION * sum.abs() { 1.0 } else { 10f64.powf(-doubt.log10().ceil()).max(1.0) };
        let simple = (sum * scale).round() / scale;
        if (simple - sum).abs() <= doubt.min(ROUNDING * self.sum.magnitude()) { simple } else { sum }
    }
}

/// The loads of `totals`, which are `width` to a node. If each column `sums_to_zero`, its most doubtful entry is
/// taken from the others.
pub(crate) fn loads(totals: &[Total], width: usize, sums_to_zero: bool) -> Vec<f64> {
    let mut loads = totals.iter().map(Total::value).collect_vec();
    for column in (0..width).filter(|_| sums_to_zero) {
        let entries = (column..totals.len()).step_by(width);
        let doubt = |at: usize| (totals[at].doubt.value(), loads[at].abs());
        let most_doubtful = entries.clone().reduce(|a, b| if doubt(b) > doubt(a) { b } else { a });
        if let Some(at) = most_doubtful {
            let mut others = Total::default();
            entries.filter(|&other| other != at).for_each(|other| others.include(&Total::of(loads[other]), 1.0));
            loads[at] = 0.0 - others.value();
        }
    }
    loads
}
