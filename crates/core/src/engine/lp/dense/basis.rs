//! What follows from the standings alone: the inverse, the duals and the point.

use robnet_coin::Standing;

use super::inverse::{add_multiple, dot};
use super::{Dense, Entry};
use crate::tolerance::lp::{DRIFT, LEAST_PIVOT};

/// The ratio test lets a reduced cost have the wrong sign within the tolerance, and this many such errors may add up.
pub(super) const SHIFTS: f64 = 10.0;

fn activity(row: &[Entry], values: &[f64]) -> f64 {
    row.iter().map(|&(column, coefficient)| coefficient * values[column as usize]).sum()
}

impl Dense {
    /// Sets up a dual feasible vertex, at the standings if they allow one. Says whether it has.
    pub(super) fn prepare(&mut self, tolerance: f64, may_sift: bool, stop: &dyn Fn() -> bool) -> bool {
        if self.is_inverted && self.evaluate(tolerance, may_sift) {
            return true;
        }
        self.invert(stop);
        if self.is_inverted && !self.evaluate(tolerance, may_sift) {
            let (columns, rows) = self.vertex.standings.split_at_mut(self.costs.len());
            columns.fill(Standing::AtLower);
            rows.fill(Standing::Basic);
            self.invert(stop);
            return self.evaluate(tolerance, may_sift);
        }
        self.is_inverted
    }

    /// Builds the inverse from the basis of all slacks, by one pivot for each binding row. A row or column that finds
    /// no pivot stays as it is in that basis. If stopped, the standings are kept.
    fn invert(&mut self, stop: &dyn Fn() -> bool) {
        let (first, wanted) = (self.costs.len(), self.vertex.standings.clone());
        self.collect_live(&wanted[..first].iter().map(|&standing| standing == Standing::Basic).collect::<Vec<_>>());
        let vertex = &mut self.vertex;
        vertex.inverse.clear();
        vertex.basic.clear();
        vertex.binding.clear();
        vertex.weights.fill(0.0);
        self.live_columns.iter().for_each(|&column| vertex.standings[column] = Standing::AtLower);
        vertex.standings[first..].fill(Standing::Basic);

        // Short rows first keep the inverse sparse for longer.
        let mut rows: Vec<usize> = (first..wanted.len()).filter(|&row| wanted[row] != Standing::Basic).collect();
        rows.sort_by_key(|&row| self.live_row(row).len());
        self.is_inverted = false;
        for row in rows {
            if stop() {
                self.vertex.standings = wanted;
                return;
            }
            self.compute_pivot_row(row);
            let rates = &self.pivot.rates;
            let open = self.live_columns.iter().filter(|&&column| self.vertex.standings[column] != Standing::Basic);
            let largest = open.max_by(|&&a, &&b| rates[a].abs().total_cmp(&rates[b].abs()));
            if let Some(&column) = largest.filter(|&&column| rates[column].abs() > LEAST_PIVOT) {
                self.compute_pivot_column(column);
                self.exchange(row, column, wanted[row]);
            }
        }
        self.is_inverted = true;
    }

    fn collect_live(&mut self, live: &[bool]) {
        self.live_columns.clear();
        self.live_columns.extend((0..live.len()).filter(|&column| live[column]));
        self.live_entries.resize(self.rows.iter().map(|row| row.len()).sum(), (0, 0.0));
        self.live_starts.clear();
        self.live_starts.push(0);
        let mut end = 0;
        for row in &self.rows {
            for &entry in row {
                self.live_entries[end] = entry;
                end += usize::from(live[entry.0 as usize]);
            }
            self.live_starts.push(end);
        }
    }

    /// Computes the vertex of the inverse. Says whether it is dual feasible, and the inverse still accurate.
    fn evaluate(&mut self, tolerance: f64, may_sift: bool) -> bool {
        if !(self.compute_reduced_costs(tolerance) && self.rest_nonbasics(SHIFTS * tolerance) && self.compute_values())
        {
            return false;
        }
        let live = self.sift(may_sift);
        self.collect_live(&live);
        true
    }

    /// Says whether the reduced costs of the basic columns vanish, as they do unless the inverse has drifted.
    pub(super) fn compute_reduced_costs(&mut self, tolerance: f64) -> bool {
        let (first, vertex) = (self.costs.len(), &mut self.vertex);
        let mut duals = vec![0.0; vertex.binding.len()];
        for (place, &column) in vertex.basic.iter().enumerate() {
            add_multiple(&mut duals, vertex.inverse.line(place), self.costs[column]);
        }
        let reduced_costs = &mut vertex.reduced_costs[..];
        reduced_costs[..first].copy_from_slice(&self.costs);
        reduced_costs[first..].fill(0.0);
        for (&row, dual) in vertex.binding.iter().zip(duals) {
            reduced_costs[row] = dual;
            self.rows[row - first].iter().for_each(|&(column, value)| reduced_costs[column as usize] -= dual * value);
        }
        vertex.basic.iter().all(|&column| std::mem::take(&mut reduced_costs[column]).abs() <= tolerance)
    }

    /// Puts each nonbasic variable on the bound that its reduced cost asks for. False if it has no such bound.
    fn rest_nonbasics(&mut self, tolerance: f64) -> bool {
        let vertex = &mut self.vertex;
        for (var, &[lower, upper]) in self.bounds.iter().enumerate() {
            (vertex.values[var], vertex.directions[var]) = (0.0, 0.0);
            if vertex.standings[var] == Standing::Basic {
                continue;
            }
            let reduced_cost = vertex.reduced_costs[var];
            let at_upper = if reduced_cost.abs() > tolerance {
                reduced_cost < 0.0
            } else {
                lower.is_infinite() || (vertex.standings[var] == Standing::AtUpper && upper.is_finite())
            };
            let (standing, value, direction) =
                if at_upper { (Standing::AtUpper, upper, -1.0) } else { (Standing::AtLower, lower, 1.0) };
            if value.is_infinite() {
                return false;
            }
            vertex.standings[var] = standing;
            vertex.values[var] = value;
            vertex.directions[var] = if lower < upper { direction } else { 0.0 };
        }
        true
    }

    fn compute_values(&mut self) -> bool {
        let (first, vertex) = (self.costs.len(), &mut self.vertex);
        let (columns, rows) = vertex.values.split_at_mut(first);
        let lacking = |&row: &usize| rows[row - first] - activity(&self.rows[row - first], columns);
        let lacking: Vec<f64> = vertex.binding.iter().map(lacking).collect();
        for (place, &column) in vertex.basic.iter().enumerate() {
            columns[column] = dot(vertex.inverse.line(place), &lacking);
        }
        vertex.objective = dot(&self.costs, columns);
        for ((row, value), &standing) in self.rows.iter().zip(rows).zip(&vertex.standings[first..]) {
            let activity = activity(row, columns);
            if standing == Standing::Basic {
                *value = activity;
            } else if (activity - *value).abs() > DRIFT * (1.0 + value.abs()) {
                return false;
            }
        }
        vertex.objective.is_finite()
    }
}
