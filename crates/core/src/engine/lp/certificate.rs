//! Bounds and proofs of infeasibility from row multipliers, computed on the model's own numbers.
//!
//! Any multipliers give a valid bound, so an inaccurate solve can weaken it but not falsify it (Neumaier and
//! Shcherbina, "Safe bounds in linear and mixed-integer linear programming"). The one exception is a variable
//! with no near bound on the side its reduced cost points to: there, what rounding leaves of terms that cancel
//! counts as zero.

use super::Lp;
use crate::engine::Var;
use crate::engine::model::first_vars;
use crate::tolerance::lp::{
    CANCELLED_COST, CANCELLED_RAY, CONFIRMED_GAP, LIKELY_ERROR, RESIDUE, SIMPLEX, SUMMATION, UNREPAIRED,
};
use crate::tolerance::{ROUNDING, Sum};

/// A bound this many times a variable's size counts as an open end, lest it magnify mere rounding.
const FAR: f64 = 1024.0;

/// A lower bound and a generous estimate of its rounding error.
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

    /// The value less the rounding error that may be in it.
    pub fn sure(self) -> f64 {
        self.value - LIKELY_ERROR * self.noise
    }
}

/// Which reduced costs count as zero towards an open end.
#[derive(Debug, Clone, Copy)]
struct Leniency {
    /// Those within this share of their own terms.
    share: f64,
    /// Those by which a unit of the variable gains at most this.
    floor: f64,
}

impl Lp {
    /// Takes Clp's `multipliers`, times `factor`, for the duals.
    fn take_duals(&mut self, multipliers: &[f64], factor: f64) {
        let dual = |(&multiplier, row): (&f64, &super::load::LoadedRow)| {
            if multiplier.abs() > RESIDUE { multiplier * factor / row.unit } else { 0.0 }
        };
        self.duals.clear();
        self.duals.extend(multipliers.iter().zip(&self.loaded_rows).map(dual));
    }

    /// Turns the duals into the reduced costs of the objective times `cost_weight`, and returns the least value of
    /// the Lagrangian over the bounds of the variables.
    fn lagrangian(&mut self, cost_weight: f64, leniency: Leniency) -> Bound {
        let (mut value, mut mass) = (Sum::default(), 0.0);
        self.cost_terms.resize(self.columns.len(), 0.0);
        for ((reduced, terms), column) in self.reduced_costs.iter_mut().zip(&mut self.cost_terms).zip(&self.columns) {
            *reduced = cost_weight * column.cost;
            *terms = reduced.abs();
        }
        for (row, dual) in self.rows.iter().zip(&mut self.duals).filter(|(_, dual)| **dual != 0.0) {
            let side = if *dual > 0.0 { row.lower } else { row.upper };
            if side.is_infinite() {
                *dual = 0.0;
                continue;
            }
            value += *dual * side;
            for &(var, coefficient) in row.terms() {
                let term = *dual * coefficient;
                self.reduced_costs[var] -= term;
                self.cost_terms[var] += term.abs();
            }
        }
        for (var, column) in first_vars(self.columns.len()).zip(&self.columns) {
            let (reduced, terms) = (self.reduced_costs[var], self.cost_terms[var]);
            let mut end = if reduced >= 0.0 { column.lower } else { column.upper };
            if reduced.abs() < ROUNDING * terms && column.lower < column.upper {
                // Not even the sign is certain, so the variable might gain by moving.
                mass += terms * self.scaling.unit(var).min(column.upper - column.lower);
            }
            if end == 0.0 {
                continue;
            }
            let unit = self.scaling.unit(var);
            if end.abs() > FAR * unit.max(self.values[var].abs()) {
                // A cost that nothing cancels is no rounding error, however small.
                let is_residue = reduced.abs() * unit <= leniency.floor && reduced != cost_weight * column.cost;
                if is_residue || reduced.abs() <= leniency.share * terms {
                    end = self.values[var];
                    self.reduced_costs[var] = 0.0;
                }
            }
            value += reduced * end;
            mass += terms * end.abs();
        }
        let noise = SUMMATION * mass.max(value.magnitude());
        if value.value().is_finite() { Bound { value: value.value(), noise } } else { Bound::NONE }
    }

    /// Reads Clp's point and duals, optimal or not, and derives the bound that they prove.
    pub(super) fn read_solution(&mut self) {
        for (value, column) in self.values.iter_mut().zip(&self.columns) {
            *value = column.lower;
        }
        for (&var, value) in self.loaded_vars.iter().zip(self.simplex.values()) {
            let unit = self.scaling.unit(var);
            self.values[var] = self.columns[var].snapped(value * unit, RESIDUE * unit);
        }
        let multipliers = self.simplex.duals().to_vec();
        self.take_duals(&multipliers, self.cost_unit);
        self.derive_bound();
    }

    /// Prices the point, and derives the bound that the duals prove.
    pub(super) fn derive_bound(&mut self) {
        let used = self.columns.iter().zip(&self.values).filter(|(_, value)| **value != 0.0);
        self.objective = Sum::of(used.map(|(column, value)| column.cost * value).chain([self.offset]));
        self.bound =
            self.lagrangian(1.0, Leniency { share: CANCELLED_COST, floor: CANCELLED_COST * self.smallest_cost });
        self.bound.value += self.offset;
        self.bound.noise += SUMMATION * self.smallest_cost + ROUNDING * self.offset.abs();
    }

    /// Whether `ray`, or its negative, proves that no point is feasible. It overwrites the duals.
    pub(super) fn is_refuted_by(&mut self, ray: &[f64]) -> bool {
        let largest = ray.iter().fold(0.0, |largest: f64, multiplier| largest.max(multiplier.abs()));
        if !largest.is_normal() {
            return false;
        }
        let normalised: Vec<f64> = ray.iter().map(|multiplier| multiplier / largest).collect();
        let trust = f64::from(!self.is_small_and_wide());
        [-1.0, 1.0].into_iter().any(|sign| {
            self.take_duals(&normalised, sign);
            let bound = self.lagrangian(0.0, Leniency { share: trust * CANCELLED_RAY, floor: trust * SUMMATION });
            bound.value > bound.noise
        })
    }

    /// Whether the bound is as close to the objective as Clp's tolerances let one expect.
    pub(super) fn is_accurate(&self) -> bool {
        let size = self.bound.noise / SUMMATION + self.cost_unit.min(self.smallest_cost);
        self.objective - self.bound.value <= SIMPLEX * size
    }

    /// Whether the point satisfies every row, and the bound meets its objective, both but for rounding.
    pub(super) fn is_confirmed(&self) -> bool {
        self.objective - self.bound.value <= CONFIRMED_GAP * self.objective.abs() + self.bound.noise
            && !self.rows.iter().any(|row| row.is_broken_beyond_rounding(&self.values))
    }

    /// The same with the tolerance for a point that could not be repaired.
    pub(super) fn is_nearly_confirmed(&self) -> bool {
        let holds = |(row, loaded): (&super::Row, &super::load::LoadedRow)| {
            row.violation(&self.values) <= UNREPAIRED * row.mass(&self.values) + ROUNDING * loaded.unit
        };
        self.objective - self.bound.value <= UNREPAIRED * self.bound.noise / SUMMATION
            && self.rows.iter().zip(&self.loaded_rows).all(holds)
    }

    /// The reduced cost of `var`, moved towards zero by its rounding error.
    pub(in crate::engine) fn sure_reduced_cost(&self, var: Var) -> f64 {
        let reduced = self.reduced_costs[var];
        (reduced.abs() - ROUNDING * self.cost_terms[var]).max(0.0).copysign(reduced)
    }
}
