//! Replaces bounds that cannot bind, such as 1e12 for "no limit", by ones near what the rows allow.

use std::borrow::Cow;

use super::model::Column;
use super::{Model, Row};
use crate::tolerance::ACCUMULATED;

/// A bound is replaced if the new one is this many times nearer to zero.
const IDLE: f64 = 1024.0;
const PASSES: usize = 4;

impl Model {
    /// The same model with no finite bound far beyond what its rows allow. The new bounds leave room, so that they
    /// do not bind either, and take no dual value from the rows.
    #[doc(hidden)]
    pub fn tightened(&self) -> Cow<'_, Self> {
        let is_large = |end: f64| end.is_finite() && end.abs() > IDLE;
        if !self.columns.iter().any(|column| is_large(column.lower) || is_large(column.upper)) {
            return Cow::Borrowed(self);
        }
        let mut columns = self.columns.clone();
        for _ in 0..PASSES {
            let mut has_changed = false;
            for row in self.all_rows() {
                has_changed |= tighten_by(row, 1.0, &mut columns) | tighten_by(row, -1.0, &mut columns);
            }
            if !has_changed {
                break;
            }
        }
        if columns == self.columns { Cow::Borrowed(self) } else { Cow::Owned(Self { columns, ..self.clone() }) }
    }
}

/// Uses the upper side of `row` times `sign`. Says whether any bound has changed.
fn tighten_by(row: &Row, sign: f64, columns: &mut [Column]) -> bool {
    let cheap_end = |column: &Column, factor: f64| if sign * factor > 0.0 { column.lower } else { column.upper };
    let side = if sign > 0.0 { row.upper } else { -row.lower };
    let least = row.terms().iter().map(|&(var, factor)| sign * factor * cheap_end(&columns[var], factor));
    let (room, mass) = least.fold((side, side.abs()), |(room, mass), term| (room - term, mass + term.abs()));
    if !mass.is_finite() || room < 0.0 {
        return false;
    }
    let mut has_changed = false;
    for &(var, factor) in row.terms() {
        let column = &mut columns[var];
        let reach = 2.0 * (room + ACCUMULATED * mass) / factor.abs();
        let reach = if column.integer { reach.ceil() } else { reach };
        let implied = cheap_end(column, factor) + reach.copysign(sign * factor);
        let far_end = if sign * factor > 0.0 { &mut column.upper } else { &mut column.lower };
        if far_end.is_finite() && reach > 0.0 && far_end.abs() > IDLE * implied.abs().max(reach) {
            *far_end = implied;
            has_changed = true;
        }
    }
    has_changed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_bounds_that_cannot_bind_are_replaced() {
        let mut model = Model::new();
        let [first, second, free] = [(); 3].map(|()| model.continuous(0.0, 0.0, 1e12));
        model.add_row(Row::at_least([(first, 1.0), (second, -1.0)], 0.0));
        model.add_row(Row::at_most([(first, 2.0)], 60.0));
        model.add_row(Row::at_most([(second, 1.0), (free, -1.0)], 0.0));
        let uppers = [first, second, free].map(|var| model.tightened().bounds(var)[1].round());
        assert_eq!(uppers, [60.0, 120.0, 1e12]);
    }
}
