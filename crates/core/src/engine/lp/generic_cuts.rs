//! Cuts from Cgl, kept only where they are numerically harmless.

use itertools::Itertools;
use robnet_coin::{CutFamily, SimplexOptions, SimplexStatus};

use super::{Lp, Solver};
use crate::engine::Row;
use crate::tolerance::lp::CUT_SAFETY;
use crate::{Error, Monitor};

/// Cgl cannot be interrupted, so it only sees LPs that it handles in a fraction of a second.
const MOST_ENTRIES: usize = 200_000;
const MOST_ZERO_HALF_COLUMNS: usize = 1500;
/// The widest range of coefficients, in binary places, in the LP and in a cut.
const WIDEST_RANGE: i32 = 17;

impl Lp {
    /// Cuts against the optimum just found. They hold within the current bounds.
    pub(in crate::engine) fn generic_cuts(&mut self, monitor: &Monitor) -> Result<Vec<Row>, Error> {
        let entries: usize = self.rows.iter().map(|row| row.terms().len()).sum();
        if self.stale
            || self.is_repaired
            || entries > MOST_ENTRIES
            || self.scaling.widest_range(&[], self.rows.iter()) > WIDEST_RANGE
        {
            return Ok(Vec::new());
        }
        // Cgl reads Clp's factorisation, so it works on a copy of what the dense method holds.
        let mut copy = self.simplex.is_dense().then(|| self.copy_in_clp()).transpose()?;
        if let Some(copy) = &mut copy
            && copy.solve(&SimplexOptions::default(), &|| monitor.should_stop())? != SimplexStatus::Optimal
        {
            return Ok(Vec::new());
        }
        let integer: Vec<bool> = self.loaded_vars.iter().map(|&var| self.columns[var].integer).collect();
        let longest = 50 + integer.len() / 5;
        let mut cuts = Vec::new();
        for family in
            [CutFamily::KnapsackCover, CutFamily::ZeroHalf, CutFamily::MixedIntegerRounding, CutFamily::Gomory]
        {
            if monitor.should_stop() || (family == CutFamily::ZeroHalf && !self.suits_zero_half()) {
                continue;
            }
            let Solver::Clp(clp) = copy.as_mut().unwrap_or(&mut self.simplex) else { break };
            let batch = clp.cuts(family, &integer, longest)?;
            cuts.extend(batch.iter().filter_map(|(entries, lower, upper)| self.unscaled_cut(entries, lower, upper)));
        }
        Ok(cuts)
    }

    /// That separator computes in 32-bit integers.
    fn suits_zero_half(&self) -> bool {
        let small = |value: f64| value.abs() <= 1e4;
        let mut integers = self.columns.iter().filter(|column| column.integer);
        self.loaded_vars.len() <= MOST_ZERO_HALF_COLUMNS
            && integers.all(|column| small(column.lower) && small(column.upper))
            && self.rows.iter().flat_map(Row::bounds).all(|side| side.is_infinite() || small(side))
    }

    fn unscaled_cut(&self, entries: impl Iterator<Item = (usize, f64)> + Clone, lower: f64, upper: f64) -> Option<Row> {
        let (smallest, largest) = entries.clone().map(|entry| entry.1.abs()).minmax().into_option()?;
        if largest > smallest * f64::from(1 << WIDEST_RANGE) {
            return None;
        }
        let whole = entries.clone().all(|entry| entry.1.fract() == 0.0);
        let [lower, upper] = [(lower, -1.0), (upper, 1.0)].map(|(side, outwards)| match side {
            _ if side.abs() > 1e15 => outwards * f64::INFINITY,
            _ if whole && side.fract() == 0.0 => side,
            _ => side + outwards * CUT_SAFETY * (largest + side.abs()),
        });
        let terms =
            entries.map(|(slot, value)| (self.loaded_vars[slot], value / self.scaling.unit(self.loaded_vars[slot])));
        Some(Row::between(terms, lower, upper)).filter(|row| row.check(self.columns.len()).is_ok())
    }
}
