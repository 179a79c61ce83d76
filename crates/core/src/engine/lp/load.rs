//! Keeps the solver's scaled copy of the LP up to date.

use robnet_coin::{Batch, Simplex, Standing};

use super::{Basis, Lp, Solver};
use crate::Error;
use crate::engine::Var;
use crate::engine::model::first_vars;
use crate::engine::scaling::scaled_range;
use crate::tolerance::lp::NEGLIGIBLE_ENTRY;

/// Freezing costs a reload, which pays once this many columns, and a quarter of all, can go.
const LEAST_FROZEN: usize = 16;
/// With more rows and more columns than this, a sparse factorisation beats the dense inverse.
const MOST_DENSE: usize = 1500;
/// The dense method is given up if Clp has to step in more often than this.
const FREE_FAILURES: u64 = 10;
const SOLVES_PER_FAILURE: u64 = 20;

/// How a row is turned into Clp's.
#[derive(Debug, Clone, Copy)]
pub(super) struct LoadedRow {
    pub unit: f64,
    /// What the frozen variables contribute.
    shift: f64,
}

impl Lp {
    /// Sends all changes to Clp. Returns false, and sends nothing, if some bounds cross.
    pub(super) fn load(&mut self) -> Result<bool, Error> {
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        if self.stale {
            let crossed_column = self.columns.iter().any(|column| column.lower > column.upper);
            if crossed_column || self.rows.iter().any(|row| row.lower > row.upper) {
                return Ok(false);
            }
            let basis = (!self.loaded_vars.is_empty()).then(|| self.basis());
            self.reload(basis.as_ref(), self.suits_dense())?;
        }
        if std::mem::take(&mut self.costs_changed) {
            self.send_costs()?;
        }
        self.send_new_rows()?;
        Ok(true)
    }

    /// Whether the dense method should have the first try. Near the largest size the method in use stays.
    pub(super) fn suits_dense(&self) -> bool {
        let most = if self.simplex.is_dense() { MOST_DENSE } else { MOST_DENSE * 7 / 8 };
        self.allows_dense
            && self.rows.len().min(self.columns.len()) <= most
            && self.dense_failures <= FREE_FAILURES + self.dense_solves / SOLVES_PER_FAILURE
    }

    /// Hands the loaded LP and its basis to the dense method or to Clp, unless that has it.
    pub(super) fn hand_over(&mut self, to_dense: bool) -> Result<(), Error> {
        if self.simplex.is_dense() == to_dense { Ok(()) } else { self.reload(Some(&self.basis()), to_dense) }
    }

    /// The least that Clp needs for the matrix, its copies and its work arrays.
    pub(super) fn bytes_in_clp(&self) -> usize {
        36 * self.rows.iter().map(|row| row.terms().len()).sum::<usize>() + 120 * (self.rows.len() + self.columns.len())
    }

    /// Builds Clp's copy anew, in fresh units, at `basis` or else at the basis of all slacks.
    pub(super) fn reload(&mut self, basis: Option<&Basis>, is_dense: bool) -> Result<(), Error> {
        self.scaling.update(&self.columns, self.rows.iter());
        self.rows_until_rescaling = self.rows_until_rescaling.max(2 * self.rows.len() + 8);
        self.loaded_vars = first_vars(self.columns.len()).filter(|&var| !self.frozen[var]).collect();
        self.slots.fill(None);
        (0..).zip(&self.loaded_vars).for_each(|(slot, &var)| self.slots[var] = Some(slot));
        let costs = self.rescale_costs();
        self.earlier_iterations += self.simplex.iterations();
        self.simplex = Solver::new(&self.scaled_columns(), &costs, is_dense)?;
        self.loaded_rows.clear();
        self.send_new_rows()?;
        (self.stale, self.costs_changed) = (false, false);
        basis.map_or(Ok(()), |basis| self.send_basis(basis))
    }

    pub(super) fn send_costs(&mut self) -> Result<(), Error> {
        Ok(self
            .rescale_costs()
            .into_iter()
            .enumerate()
            .try_for_each(|(slot, cost)| self.simplex.set_cost(slot, cost))?)
    }

    /// Chooses the unit of the objective, and returns the cost of each of Clp's columns.
    fn rescale_costs(&mut self) -> Vec<f64> {
        self.cost_unit = self.scaling.cost_unit(&self.columns);
        self.smallest_cost = self.scaling.smallest_cost(&self.columns);
        self.scaled_costs()
    }

    fn scaled_costs(&self) -> Vec<f64> {
        self.loaded_vars
            .iter()
            .map(|&var| self.scaling.scaled_cost(var, self.columns[var].cost, self.cost_unit))
            .collect()
    }

    fn scaled_bounds(&self, var: Var) -> [f64; 2] {
        scaled_range([self.columns[var].lower, self.columns[var].upper], self.scaling.unit(var))
    }

    fn scaled_sides(&self, row: usize) -> [f64; 2] {
        let LoadedRow { unit, shift } = self.loaded_rows[row];
        scaled_range(self.rows[row].bounds().map(|side| side - shift), unit)
    }

    fn send_new_rows(&mut self) -> Result<(), Error> {
        let first = self.loaded_rows.len();
        for row in &self.rows[first..] {
            let frozen = row.terms().iter().filter(|term| self.frozen[term.0]);
            let shift = frozen.map(|&(var, coefficient)| coefficient * self.columns[var].lower).sum();
            self.loaded_rows.push(LoadedRow { unit: self.scaling.row_unit(row), shift });
        }
        Ok(self.simplex.add_rows(&self.scaled_rows(first))?)
    }

    fn scaled_columns(&self) -> Batch {
        let mut columns = Batch::default();
        for [lower, upper] in self.loaded_vars.iter().map(|&var| self.scaled_bounds(var)) {
            columns.push([], lower, upper);
        }
        columns
    }

    fn scaled_rows(&self, first: usize) -> Batch {
        let mut batch = Batch::default();
        for (number, row) in self.rows.iter().enumerate().skip(first) {
            let unit = self.loaded_rows[number].unit;
            let entries = row.terms().iter().filter_map(|&(var, coefficient)| {
                Some((self.slots[var]? as usize, self.scaling.scaled_coefficient(var, coefficient, unit)))
            });
            let [lower, upper] = self.scaled_sides(number);
            batch.push(entries.filter(|entry| entry.1.abs() >= NEGLIGIBLE_ENTRY), lower, upper);
        }
        batch
    }

    /// The loaded LP at its basis.
    pub(super) fn copy_in_clp(&self) -> Result<Solver, Error> {
        let mut copy = Solver::new(&self.scaled_columns(), &self.scaled_costs(), false)?;
        copy.add_rows(&self.scaled_rows(0))?;
        copy.set_basis(&self.simplex.basis())?;
        Ok(copy)
    }

    /// Clp's LP without its costs, and with a column of this `cost` for each row and each of the `signs`.
    pub(super) fn copy_with_slacks(&self, signs: &[f64], cost: f64) -> Result<Simplex, Error> {
        let (columns, mut slacks) = (self.scaled_columns(), Batch::default());
        for (row, &sign) in itertools::iproduct!(0..self.rows.len(), signs) {
            slacks.push([(row, sign)], 0.0, f64::INFINITY);
        }
        let mut simplex = Simplex::new()?;
        simplex.add_columns(&columns, &vec![0.0; columns.len()])?;
        simplex.add_rows(&self.scaled_rows(0))?;
        simplex.add_columns(&slacks, &vec![cost; slacks.len()])?;
        Ok(simplex)
    }

    pub(super) fn send_bounds(&mut self, var: Var) -> Result<(), Error> {
        let Some(slot) = self.slots[var].filter(|_| !self.stale) else { return Ok(()) };
        let [lower, upper] = self.scaled_bounds(var);
        Ok(self.simplex.set_column_bounds(slot as usize, lower, upper)?)
    }

    pub(super) fn send_row_bounds(&mut self, row: usize) -> Result<(), Error> {
        if self.stale || row >= self.loaded_rows.len() {
            return Ok(());
        }
        let [lower, upper] = self.scaled_sides(row);
        Ok(self.simplex.set_row_bounds(row, lower, upper)?)
    }

    /// The current basis, for [`set_basis`](Self::set_basis).
    pub fn basis(&self) -> Basis {
        let mut standings = self.simplex.basis();
        let mut rows = standings.split_off(self.loaded_vars.len());
        rows.resize(self.rows.len(), Standing::Basic);
        let standing = |slot: &Option<u32>| slot.map_or(Standing::AtLower, |slot| standings[slot as usize]);
        Basis { columns: self.slots.iter().map(standing).collect(), rows }
    }

    /// Starts the next solve from `basis`. Rows added since it was saved start slack, variables at a bound.
    pub fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        self.primal_feasible = false;
        if self.load()? { self.send_basis(basis) } else { Ok(()) }
    }

    pub(super) fn send_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        let columns = self.loaded_vars.iter().map(|var| basis.columns.get(var.index()).unwrap_or(&Standing::AtLower));
        let rows = (0..self.rows.len()).map(|row| basis.rows.get(row).unwrap_or(&Standing::Basic));
        Ok(self.simplex.set_basis(&columns.chain(rows).copied().collect::<Vec<_>>())?)
    }

    /// The standing of every row from `first` on, just after a solve.
    pub(in crate::engine) fn row_basis(&self, first: usize) -> Vec<Standing> {
        self.simplex.row_basis(first)
    }

    /// Takes variables out of Clp that are fixed, and by `stays_fixed` for good, if there are enough of them.
    pub(in crate::engine) fn freeze(&mut self, stays_fixed: impl Fn(Var) -> bool) {
        let is_fixed = |var: Var| self.columns[var].lower == self.columns[var].upper && stays_fixed(var);
        let mut fixed: Vec<Var> =
            first_vars(self.columns.len()).filter(|&var| !self.frozen[var] && is_fixed(var)).collect();
        let least = LEAST_FROZEN.max(self.loaded_vars.len() / 4);
        if fixed.len() < least {
            return;
        }
        let basis = self.basis();
        fixed.retain(|&var| basis.columns[var] != Standing::Basic);
        if fixed.len() >= least {
            fixed.into_iter().for_each(|var| self.frozen[var] = true);
            self.stale = true;
        }
    }

    /// Clp's objective for the value `objective` of the model's.
    pub(super) fn scaled_objective(&self, objective: f64) -> f64 {
        let frozen = self.columns.iter().zip(&self.frozen).filter(|(_, frozen)| **frozen);
        let constant: f64 = frozen.map(|(column, _)| column.cost * column.lower).sum();
        (objective - self.offset - constant) / self.cost_unit
    }
}
