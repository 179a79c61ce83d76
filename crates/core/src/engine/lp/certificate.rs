//! Bounds and proofs of infeasibility from row multipliers, computed on the model's own numbers.
//!
//! Any multipliers give a valid bound, so an inaccurate solve can weaken it but not falsify it (Neumaier and
//! Shcherbina, "Safe bounds in linear and mixed-integer linear programming"). The one exception is a variable
//! without a bound on the side its reduced cost points to; there a reduced cost within tolerance counts as zero.

use super::Lp;
use crate::engine::model::first_vars;

/// The share of the terms of a bound that rounding may have changed.
const ROUNDING: f64 = 1e-13;
/// The scaled reduced cost that counts as zero towards an open end.
const OPEN_END_TOLERANCE: f64 = 1e-6;
/// The same for a ray whose largest scaled multiplier is 1.
const RAY_TOLERANCE: f64 = 1e-10;
/// A bound this many units away counts as an open end, lest it magnify mere rounding.
const FAR: f64 = 1e7;

/// Clp leaves degenerate variables this many units off their bounds.
const RESIDUE: f64 = 4e-12;

/// A lower bound and the size of its rounding error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::engine) struct Bound {
    pub value: f64,
    pub noise: f64,
}

impl Bound {
    pub const NONE: Self = Self::exact(f64::NEG_INFINITY);

    pub const fn exact(value: f64) -> Self {
        Self { value, noise: 0.0 }
    }

    pub fn max(self, other: Self) -> Self {
        if other.value > self.value { other } else { self }
    }
}

impl Lp {
    /// Turns Clp's `multipliers`, times `factor`, into `duals` and the `reduced_costs` of the objective times
    /// `cost_weight`, and returns the least value of the Lagrangian over the bounds of the variables.
    fn lagrangian(&mut self, multipliers: &[f64], factor: f64, cost_weight: f64, tolerance: f64) -> Bound {
        let (mut value, mut mass) = (0.0, 0.0);
        self.reduced_costs
            .iter_mut()
            .zip(&self.columns)
            .for_each(|(reduced, column)| *reduced = cost_weight * column.cost);
        self.duals.clear();
        for ((row, loaded), multiplier) in self.rows.iter().zip(&self.loaded_rows).zip(multipliers) {
            let dual = multiplier * factor / loaded.unit;
            let side = if dual > 0.0 { row.lower } else { row.upper };
            let counts = dual != 0.0 && side.is_finite();
            self.duals.push(if counts { dual } else { 0.0 });
            if counts {
                value += dual * side;
                mass += (dual * side).abs();
                row.terms().iter().for_each(|&(var, coefficient)| self.reduced_costs[var] -= dual * coefficient);
            }
        }
        for (var, column) in first_vars(self.columns.len()).zip(&self.columns) {
            let (reduced, cost) = (self.reduced_costs[var], cost_weight * column.cost);
            let mut end = if reduced >= 0.0 { column.lower } else { column.upper };
            if end != 0.0 {
                let unit = self.scaling.unit(var);
                // The full cost of a variable is no rounding error, however small.
                let negligible = reduced.abs() <= tolerance * factor.abs() / unit + ROUNDING * cost.abs()
                    && (reduced != cost || cost == 0.0);
                if end.abs() > FAR * unit && negligible {
                    end = self.values[var];
                    self.reduced_costs[var] = 0.0;
                }
                value += reduced * end;
                mass += (reduced.abs() + cost.abs()) * end.abs();
            }
        }
        if value.is_finite() { Bound { value, noise: ROUNDING * mass } } else { Bound::NONE }
    }

    /// Reads Clp's point and duals, optimal or not, and derives the bound that they prove.
    pub(super) fn read_solution(&mut self) {
        for (var, column) in first_vars(self.columns.len()).zip(&self.columns) {
            self.values[var] = column.lower;
        }
        for (&var, value) in self.loaded_vars.iter().zip(self.simplex.values()) {
            let column = &self.columns[var];
            let unit = self.scaling.unit(var);
            self.values[var] = match value * unit {
                value if value <= column.lower + RESIDUE * unit => column.lower,
                value if value >= column.upper - RESIDUE * unit => column.upper,
                value => value,
            };
        }
        let cost: f64 = self.columns.iter().zip(&self.values).map(|(column, value)| column.cost * value).sum();
        self.objective = self.offset + cost;

        let multipliers = self.simplex.duals().to_vec();
        self.bound = self.lagrangian(&multipliers, self.cost_unit, 1.0, OPEN_END_TOLERANCE);
        self.bound.value += self.offset;
        self.bound.noise += ROUNDING * self.smallest_cost + 4.0 * f64::EPSILON * self.offset.abs();
    }

    /// Whether `ray`, or its negative, proves that no point is feasible.
    pub(super) fn is_refuted_by(&mut self, ray: &[f64]) -> bool {
        let largest = ray.iter().fold(0.0, |largest: f64, multiplier| largest.max(multiplier.abs()));
        largest.is_normal()
            && [-1.0, 1.0].into_iter().any(|sign| {
                let normalised: Vec<f64> = ray.iter().map(|multiplier| multiplier / largest).collect();
                let bound = self.lagrangian(&normalised, sign, 0.0, RAY_TOLERANCE);
                bound.value > bound.noise + ROUNDING
            })
    }
}
