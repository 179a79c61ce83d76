//! Iterative refinement (Gleixner, Steffy and Wolter, "Iterative refinement for linear programming").
//!
//! What the point and the duals miss is computed on the model's own numbers, magnified, and handed to Clp as an LP
//! of corrections, which starts from the same basis. Rows get slack columns, so that their duals can be corrected too.

use robnet_coin::{Simplex, SimplexOptions, SimplexStatus, Standing};

use super::{Lp, Verdict};
use crate::tolerance::lp::{RESIDUE, SIMPLEX_TIGHT};
use crate::tolerance::{ROUNDING, Sum};
use crate::{Error, Monitor};

const ROUNDS: usize = 4;
/// The most by which the magnification grows in a round. More would make Clp see the rounding of the data.
const GROWTH: f64 = (1 << 20) as f64;
/// Magnified bounds and costs are cut off here.
const LARGEST: f64 = 1e9;

/// How far one of Clp's columns may move and what that costs, scaled but not magnified.
struct Residual {
    range: [f64; 2],
    cost: f64,
}

impl Residual {
    fn primal_error(&self) -> f64 {
        self.range[0].max(-self.range[1])
    }

    /// The reduced cost, if the column could move the way that it points.
    fn dual_error(&self) -> f64 {
        let room = if self.cost > 0.0 { -self.range[0] } else { self.range[1] };
        if room > 0.0 { self.cost.abs() } else { 0.0 }
    }
}

/// The power of two that brings the largest of `errors` near 1, from 1 to `most`.
fn magnification(errors: impl Iterator<Item = f64>, most: f64) -> f64 {
    match errors.fold(0.0, f64::max) {
        0.0 => 1.0,
        error => (-error.log2()).floor().exp2().clamp(1.0, most),
    }
}

fn without_rounding(sum: Sum) -> f64 {
    // A whole unit is never rounding.
    if sum.value().abs() <= (ROUNDING * sum.magnitude()).min(0.5) { 0.0 } else { sum.value() }
}

impl Lp {
    /// Corrects the point and the duals just read until `is_done` holds. `None` if that does not come about.
    pub(super) fn refine(&mut self, is_done: fn(&Self) -> bool, monitor: &Monitor) -> Result<Option<Verdict>, Error> {
        self.refinements += 1;
        let mut corrections = self.copy_with_slacks(&[-1.0], 0.0)?;
        let mut basis = self.simplex.basis();
        let length = basis.len();
        basis.resize(length + self.rows.len(), Standing::AtLower);
        (0..self.rows.len()).try_for_each(|row| corrections.set_row_bounds(row, 0.0, 0.0))?;
        let mut options = SimplexOptions::default();
        options.iteration_limit = self.iteration_limit();
        options.tolerance = SIMPLEX_TIGHT * 10.0;

        let mut most = 1.0;
        for _ in 0..ROUNDS {
            most *= GROWTH;
            let residuals = self.residuals();
            let primal = magnification(residuals.iter().map(Residual::primal_error), most);
            let dual = magnification(residuals.iter().map(Residual::dual_error), most);
            for (column, Residual { range, cost }) in residuals.into_iter().enumerate() {
                let [lower, upper] =
                    range.map(|end| if end.is_finite() { (primal * end).clamp(-LARGEST, LARGEST) } else { end });
                corrections.set_column_bounds(column, lower, upper)?;
                corrections.set_cost(column, (dual * cost).clamp(-LARGEST, LARGEST))?;
            }
            corrections.set_basis(&basis)?;
            let before = corrections.iterations();
            let status = corrections.solve(&options, &|| monitor.should_stop())?;
            self.earlier_iterations += corrections.iterations() - before;
            if status != SimplexStatus::Optimal {
                let duals = self.duals.clone();
                if self.is_refuted_by(corrections.infeasibility_ray()) {
                    return Ok(Some(Verdict::Infeasible));
                }
                self.duals = duals;
                self.derive_bound();
                return Ok(None);
            }
            basis = corrections.basis();
            self.correct(&corrections, primal, dual);
            self.is_repaired = true;
            self.simplex.set_basis(&basis[..length])?;
            if is_done(self) {
                return Ok(Some(Verdict::Optimal));
            }
        }
        Ok(None)
    }

    /// Those of Clp's columns, and then those of the rows.
    fn residuals(&self) -> Vec<Residual> {
        let mut reduced: Vec<Sum> = self.columns.iter().map(|column| Sum::from_iter([column.cost])).collect();
        let mut slacks = Vec::with_capacity(self.rows.len());
        for ((row, loaded), &dual) in self.rows.iter().zip(&self.loaded_rows).zip(&self.duals) {
            let mut lack = Sum::default();
            for &(var, coefficient) in row.terms() {
                lack.add_product(-coefficient, self.values[var]);
                reduced[var].add_product(-coefficient, dual);
            }
            let room = |side: f64| {
                let mut room = lack;
                room += side;
                without_rounding(room) / loaded.unit
            };
            slacks.push(Residual { range: row.bounds().map(room), cost: dual * loaded.unit / self.cost_unit });
        }
        let column = |&var: &super::Var| {
            let unit = self.scaling.unit(var);
            let range = self.bounds(var).map(|end| (end - self.values[var]) / unit);
            Residual { range, cost: without_rounding(reduced[var]) * unit / self.cost_unit }
        };
        self.loaded_vars.iter().map(column).chain(slacks).collect()
    }

    /// Adds the solution of `corrections`, whose values and duals are magnified by `primal` and `dual`.
    fn correct(&mut self, corrections: &Simplex, primal: f64, dual: f64) {
        for (&var, step) in self.loaded_vars.iter().zip(corrections.values()) {
            let unit = self.scaling.unit(var) / primal;
            let noise = unit * (RESIDUE + ROUNDING * step.abs());
            self.values[var] = self.columns[var].snapped(self.values[var] + step * unit, noise);
        }
        for ((known, loaded), step) in self.duals.iter_mut().zip(&self.loaded_rows).zip(corrections.duals()) {
            let unit = self.cost_unit / loaded.unit / dual;
            *known += step * unit;
            if known.abs() <= unit * (RESIDUE + ROUNDING * step.abs()) {
                *known = 0.0;
            }
        }
        self.derive_bound();
    }
}
