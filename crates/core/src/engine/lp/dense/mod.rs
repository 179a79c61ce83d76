//! A dual simplex method for small LPs with dense rows, which are solved again and again after small changes.
//!
//! It keeps the explicit inverse of the binding rows by the basic columns. So slack rows come and go at no cost, and a
//! solve has next to no set-up. Rows are variables too, numbered after the columns, and their value is their activity.
//! Like Clp it is not trusted: the [`Lp`](super::Lp) checks each result, and turns to Clp where a check fails.

mod basis;
mod inverse;
mod iteration;
mod sifting;

use robnet_coin::{Batch, SimplexOptions, SimplexStatus, Standing};

use self::inverse::Inverse;
use super::retain_marked;

/// A column and its coefficient.
type Entry = (u32, f64);

/// All that a pivot changes. The lists from `standings` on have an item for each variable.
#[derive(Debug, Default)]
struct Vertex {
    inverse: Inverse,
    /// The basic columns and the binding rows, by their places in the inverse.
    basic: Vec<usize>,
    binding: Vec<usize>,
    objective: f64,
    standings: Vec<Standing>,
    places: Vec<u32>,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// The way in which a nonbasic variable can move, 1 or -1. It is 0 for a basic or fixed one.
    directions: Vec<f64>,
    /// For a basic variable, the squared length of its row of the whole inverse, or 0 while that is unknown.
    weights: Vec<f64>,
}

impl Vertex {
    fn copy_from(&mut self, other: &Self) {
        self.inverse.copy_from(&other.inverse);
        self.basic.clone_from(&other.basic);
        self.binding.clone_from(&other.binding);
        self.objective = other.objective;
        self.standings.clone_from(&other.standings);
        self.places.clone_from(&other.places);
        self.values.clone_from(&other.values);
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.directions.clone_from(&other.directions);
        self.weights.clone_from(&other.weights);
    }

    fn push(&mut self, standing: Standing) {
        self.standings.push(standing);
        self.places.push(0);
        for list in [&mut self.values, &mut self.reduced_costs, &mut self.directions, &mut self.weights] {
            list.push(0.0);
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Dense {
    costs: Vec<f64>,
    rows: Vec<Box<[Entry]>>,
    bounds: Vec<[f64; 2]>,
    vertex: Vertex,
    /// Whether the inverse is that of the standings.
    is_inverted: bool,
    /// The columns that are basic or may enter in this solve, and the rows with only those.
    live_columns: Vec<usize>,
    live_entries: Vec<Entry>,
    live_starts: Vec<usize>,
    sieve: sifting::Sieve,
    pivot: iteration::Pivot,
    /// The optimum that strong branching comes back to.
    saved: Vertex,
    ray: Vec<f64>,
    iterations: u64,
}

impl Dense {
    /// An LP of `columns` without entries.
    pub fn new(columns: &Batch, costs: &[f64]) -> Self {
        let mut dense = Self { costs: costs.to_vec(), ..Self::default() };
        for (_, lower, upper) in columns.iter() {
            dense.bounds.push([lower, upper].map(opened));
            dense.vertex.push(Standing::AtLower);
        }
        dense
    }

    pub fn add_rows(&mut self, rows: &Batch) {
        for (entries, lower, upper) in rows.iter() {
            self.rows.push(entries.map(|(column, value)| (column as u32, value)).collect());
            self.bounds.push([lower, upper].map(opened));
            self.vertex.push(Standing::Basic);
        }
    }

    pub fn delete_rows(&mut self, rows: &[usize]) {
        let (first, vertex) = (self.costs.len(), &mut self.vertex);
        let mut kept = vec![true; self.bounds.len()];
        for &row in rows {
            kept[first + row] = false;
            self.is_inverted &= vertex.standings[first + row] == Standing::Basic;
        }
        retain_marked(&mut self.rows, &kept[first..]);
        retain_marked(&mut self.bounds, &kept);
        retain_marked(&mut vertex.standings, &kept);
        retain_marked(&mut vertex.places, &kept);
        for list in [&mut vertex.values, &mut vertex.reduced_costs, &mut vertex.directions, &mut vertex.weights] {
            retain_marked(list, &kept);
        }
        if self.is_inverted {
            for row in (first..self.bounds.len()).filter(|&row| vertex.standings[row] != Standing::Basic) {
                vertex.binding[vertex.places[row] as usize] = row;
            }
        }
    }

    pub fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.bounds[column] = [lower, upper].map(opened);
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        self.bounds[self.costs.len() + row] = [lower, upper].map(opened);
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.costs[column] = cost;
    }

    /// The standing of every column and then of every row.
    pub fn basis(&self) -> &[Standing] {
        &self.vertex.standings
    }

    /// Takes a [`basis`](Self::basis). The next solve repairs one that is singular or of the wrong rank.
    pub fn set_basis(&mut self, basis: &[Standing]) {
        for (standing, &given) in self.vertex.standings.iter_mut().zip(basis) {
            self.is_inverted &= (*standing == Standing::Basic) == (given == Standing::Basic);
            *standing = given;
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.vertex.values[..self.costs.len()]
    }

    pub fn duals(&self) -> &[f64] {
        &self.vertex.reduced_costs[self.costs.len()..]
    }

    /// After an infeasible solve: row multipliers that should show it, up to their sign.
    pub fn infeasibility_ray(&self) -> &[f64] {
        &self.ray
    }

    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Solves from the current basis. Fails if neither that nor the basis of all slacks is dual feasible.
    pub fn solve(&mut self, options: &SimplexOptions, stop: &dyn Fn() -> bool) -> SimplexStatus {
        let (mut left, mut may_sift) = (options.iteration_limit, true);
        loop {
            self.ray.clear();
            if !self.prepare(options.tolerance, may_sift, stop) {
                return if stop() { SimplexStatus::Stopped } else { SimplexStatus::Failed };
            }
            match self.iterate(&mut left, options, stop) {
                SimplexStatus::Failed => self.is_inverted = false,
                SimplexStatus::Optimal | SimplexStatus::Infeasible
                    if !self.holds_for_all_columns(options.tolerance) =>
                {
                    may_sift = false
                }
                status => return status,
            }
        }
    }

    /// Strong branching just after an optimal solve: how much the objective rises when each `(column, value)` is
    /// pushed to the integer below and above. A side that looks infeasible or beyond the cutoff gets infinity, and
    /// ends the list.
    pub fn probe(
        &mut self,
        candidates: &[(usize, f64)],
        options: &SimplexOptions,
        stop: &dyn Fn() -> bool,
    ) -> Vec<[f64; 2]> {
        self.saved.copy_from(&self.vertex);
        let mut results = Vec::new();
        for &(column, value) in candidates {
            let [lower, upper] = self.bounds[column];
            let rises = [[lower, value.floor()], [value.ceil(), upper]].map(|bounds| {
                self.bounds[column] = bounds;
                let status = self.iterate(&mut { options.iteration_limit }, options, stop);
                let rise = (self.vertex.objective - self.saved.objective).max(0.0);
                self.vertex.copy_from(&self.saved);
                if status == SimplexStatus::Infeasible { f64::INFINITY } else { rise }
            });
            self.bounds[column] = [lower, upper];
            results.push(rises);
            if rises.contains(&f64::INFINITY) || stop() {
                break;
            }
        }
        results
    }

    fn live_row(&self, var: usize) -> &[Entry] {
        let row = var - self.costs.len();
        &self.live_entries[self.live_starts[row]..self.live_starts[row + 1]]
    }
}

/// A [`Batch`] holds the largest number in place of infinity.
fn opened(bound: f64) -> f64 {
    if bound.abs() == f64::MAX { bound * f64::INFINITY } else { bound }
}
