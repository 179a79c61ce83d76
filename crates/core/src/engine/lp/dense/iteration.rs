//! The pivots of the dual method, with steepest-edge pricing (Forrest and Goldfarb, "Steepest-edge simplex algorithms
//! for linear programming") and a ratio test in two passes (Harris, "Pivot selection methods of the Devex LP code").

use robnet_coin::{SimplexOptions, SimplexStatus, Standing};

use super::Dense;
use super::inverse::{Exchange, add_multiple, dot};
use crate::tolerance::lp::{DRIFT, LEAST_PIVOT, NEGLIGIBLE_ENTRY};

/// The pivots between two looks at the clock.
const POLLING: u64 = 16;
/// Cancellation must not make a steepest-edge weight vanish.
const LEAST_WEIGHT: f64 = 1e-4;

/// The work space of one pivot.
#[derive(Debug, Default)]
pub(super) struct Pivot {
    /// How the leaving variable follows each binding row, by place.
    row: Vec<f64>,
    /// How it follows each live column and each binding row, by variable.
    pub rates: Vec<f64>,
    /// How each basic column follows the entering variable, by place.
    column: Vec<f64>,
    /// The coefficients of an entering column in the binding rows.
    entries: Vec<f64>,
    /// For each column, how it follows the entering variable, and the product of its row with the leaving one.
    moves: Vec<[f64; 2]>,
    /// The variables that could enter, with the sizes of their rates and of their reduced costs.
    candidates: Vec<(usize, f64, f64)>,
}

impl Dense {
    /// Pivots until the vertex is optimal or none of the iterations is `left`. Fails if the inverse has drifted.
    pub(super) fn iterate(
        &mut self,
        left: &mut usize,
        options: &SimplexOptions,
        stop: &dyn Fn() -> bool,
    ) -> SimplexStatus {
        let cutoff = options.cutoff + options.tolerance * (1.0 + options.cutoff.abs());
        loop {
            let Some((leaving, shortfall)) = self.choose_leaving(options.tolerance) else {
                return SimplexStatus::Optimal;
            };
            if self.vertex.objective > cutoff {
                return SimplexStatus::Infeasible;
            }
            if *left == 0 {
                return SimplexStatus::IterationLimit;
            }
            *left -= 1;
            self.iterations += 1;
            if self.iterations.is_multiple_of(POLLING) && stop() {
                return SimplexStatus::Stopped;
            }
            self.compute_pivot_row(leaving);
            let Some(entering) = self.choose_entering(shortfall.signum(), options.tolerance) else {
                self.record_ray(leaving);
                return SimplexStatus::Infeasible;
            };
            self.compute_pivot_column(entering);
            if !self.move_point(leaving, entering, shortfall) {
                return SimplexStatus::Failed;
            }
            self.move_duals(leaving, entering, shortfall);
            let standing = if shortfall > 0.0 { Standing::AtLower } else { Standing::AtUpper };
            self.exchange(leaving, entering, standing);
        }
    }

    /// The basic variable that is furthest outside its bounds for its weight, and what it lacks.
    fn choose_leaving(&mut self, tolerance: f64) -> Option<(usize, f64)> {
        let (mut best, mut steepest) = (None, 0.0);
        let basic = self.vertex.basic.len();
        for at in 0..basic + self.rows.len() {
            let var = if at < basic { self.vertex.basic[at] } else { self.costs.len() + at - basic };
            let (value, [lower, upper]) = (self.vertex.values[var], self.bounds[var]);
            if value < lower - tolerance || value > upper + tolerance {
                if self.vertex.weights[var] == 0.0 {
                    self.compute_row_of_inverse(var);
                    self.vertex.weights[var] = self.weight_of(var);
                }
                let shortfall = if value < lower { lower - value } else { upper - value };
                let slope = shortfall * shortfall / self.vertex.weights[var];
                if slope >= steepest {
                    (best, steepest) = (Some((var, shortfall)), slope);
                }
            }
        }
        best
    }

    /// The weight of `var`, whose row of the inverse has just been computed.
    fn weight_of(&self, var: usize) -> f64 {
        (dot(&self.pivot.row, &self.pivot.row) + f64::from(var >= self.costs.len())).max(LEAST_WEIGHT)
    }

    fn compute_row_of_inverse(&mut self, var: usize) {
        let (mut row, vertex) = (std::mem::take(&mut self.pivot.row), &self.vertex);
        row.clear();
        if var < self.costs.len() {
            row.extend_from_slice(vertex.inverse.line(vertex.places[var] as usize));
        } else {
            row.resize(vertex.binding.len(), 0.0);
            for &(column, coefficient) in self.live_row(var) {
                if vertex.standings[column as usize] == Standing::Basic {
                    add_multiple(&mut row, vertex.inverse.line(vertex.places[column as usize] as usize), coefficient);
                }
            }
        }
        self.pivot.row = row;
    }

    pub(super) fn compute_pivot_row(&mut self, leaving: usize) {
        self.compute_row_of_inverse(leaving);
        let (mut list, mut row) = (std::mem::take(&mut self.pivot.rates), std::mem::take(&mut self.pivot.row));
        list.resize(self.bounds.len(), 0.0);
        let rates = &mut list[..];
        rates[..self.costs.len()].fill(0.0);
        if leaving >= self.costs.len() {
            self.live_row(leaving).iter().for_each(|&(column, coefficient)| rates[column as usize] = coefficient);
        }
        for (&binding, rate) in self.vertex.binding.iter().zip(&mut row) {
            if rate.abs() > NEGLIGIBLE_ENTRY {
                let rate = *rate;
                self.live_row(binding).iter().for_each(|&(column, value)| rates[column as usize] -= rate * value);
            } else {
                *rate = 0.0;
            }
            rates[binding] = *rate;
        }
        (self.pivot.rates, self.pivot.row) = (list, row);
    }

    /// The variable with the largest rate among those that, within `tolerance`, move the leaving one most cheaply in
    /// the direction `sign`.
    fn choose_entering(&mut self, sign: f64, tolerance: f64) -> Option<usize> {
        let (vertex, Pivot { rates, candidates, .. }) = (&self.vertex, &mut self.pivot);
        candidates.resize(self.live_columns.len() + vertex.binding.len(), (0, 0.0, 0.0));
        let mut count = 0;
        for list in [&self.live_columns, &vertex.binding] {
            for &var in list {
                let direction = vertex.directions[var];
                let rate = sign * direction * rates[var];
                candidates[count] = (var, rate, direction * vertex.reduced_costs[var]);
                count += usize::from(rate > LEAST_PIVOT);
            }
        }
        let candidates = &candidates[..count];
        let reach = |&(_, rate, cost): &(usize, f64, f64)| (cost + tolerance) / rate;
        let longest = candidates.iter().map(reach).fold(f64::INFINITY, |a, b| if b < a { b } else { a }).max(0.0);
        let within = candidates.iter().filter(|&&(_, rate, cost)| cost <= longest * rate);
        within.max_by(|a, b| a.1.total_cmp(&b.1)).map(|candidate| candidate.0)
    }

    pub(super) fn compute_pivot_column(&mut self, entering: usize) {
        let (mut entries, vertex) = (std::mem::take(&mut self.pivot.entries), &self.vertex);
        let lines = (0..vertex.basic.len()).map(|place| vertex.inverse.line(place));
        self.pivot.column.clear();
        if entering < self.costs.len() {
            entries.clear();
            entries.extend(vertex.binding.iter().map(|&binding| {
                let row = self.live_row(binding);
                row.binary_search_by_key(&(entering as u32), |entry| entry.0).map_or(0.0, |at| row[at].1)
            }));
            self.pivot.column.extend(lines.map(|line| -dot(line, &entries)));
        } else {
            self.pivot.column.extend(lines.map(|line| line[vertex.places[entering] as usize]));
        }
        self.pivot.entries = entries;
    }

    /// Moves the point until the leaving variable has made up its `shortfall`, and updates the weights. False if the
    /// row and the column disagree about the pivot.
    fn move_point(&mut self, leaving: usize, entering: usize, shortfall: f64) -> bool {
        let (first, weight) = (self.costs.len(), self.weight_of(leaving));
        let (vertex, Pivot { row, rates, column, moves, .. }) = (&mut self.vertex, &mut self.pivot);
        let pivot = rates[entering];
        moves.clear();
        moves.resize(first, [0.0; 2]);
        if entering < first {
            moves[entering][0] = 1.0;
        }
        let (goal, inverted) = (self.bounds[leaving][usize::from(shortfall < 0.0)], 1.0 / pivot);
        let mut follow = |var: usize, [rate, product]: [f64; 2]| {
            let ratio = rate * inverted;
            vertex.values[var] += ratio * shortfall;
            let known = vertex.weights[var];
            if known > 0.0 {
                let updated = known + ratio * (ratio * weight - 2.0 * product);
                vertex.weights[var] = if updated > LEAST_WEIGHT { updated } else { 0.0 };
            }
        };
        for (place, (&var, &rate)) in vertex.basic.iter().zip(&*column).enumerate() {
            moves[var] = [rate, dot(vertex.inverse.line(place), row)];
            follow(var, moves[var]);
        }
        let moves = &moves[..];
        for (var, span) in (first..).zip(self.live_starts.windows(2)) {
            if vertex.standings[var] == Standing::Basic {
                let add = |sum: [f64; 2], &(column, coefficient): &super::Entry| {
                    let [rate, product] = moves[column as usize];
                    [sum[0] + coefficient * rate, sum[1] + coefficient * product]
                };
                follow(var, self.live_entries[span[0]..span[1]].iter().fold([0.0; 2], add));
            }
        }
        vertex.values[entering] += shortfall * inverted;
        vertex.weights[entering] = (weight * inverted * inverted).max(LEAST_WEIGHT);
        let missed = std::mem::replace(&mut vertex.values[leaving], goal) - goal;
        missed.abs() <= DRIFT * (1.0 + goal.abs() + shortfall.abs() * (1.0 + inverted.abs()))
    }

    fn move_duals(&mut self, leaving: usize, entering: usize, shortfall: f64) {
        let (first, vertex, rates) = (self.costs.len(), &mut self.vertex, &self.pivot.rates);
        let direction = std::mem::take(&mut vertex.directions[entering]);
        let step = (vertex.reduced_costs[entering] * direction).max(0.0) * direction / rates[entering];
        add_multiple(&mut vertex.reduced_costs[..first], rates, -step);
        vertex.binding.iter().for_each(|&row| vertex.reduced_costs[row] -= step * rates[row]);
        vertex.reduced_costs[entering] = 0.0;
        vertex.reduced_costs[leaving] = step;
        vertex.objective += step * shortfall;
        let [lower, upper] = self.bounds[leaving];
        vertex.directions[leaving] = if lower < upper { shortfall.signum() } else { 0.0 };
    }

    /// Makes `entering` basic and gives `leaving` the `standing`, once the pivot's row and column are computed.
    pub(super) fn exchange(&mut self, leaving: usize, entering: usize, standing: Standing) {
        let (first, vertex) = (self.costs.len(), &mut self.vertex);
        let leaving_column = (leaving < first).then(|| vertex.places[leaving] as usize);
        let entering_row = (entering >= first).then(|| vertex.places[entering] as usize);
        let exchange = Exchange { leaving_column, entering_row, pivot: self.pivot.rates[entering] };
        vertex.inverse.exchange(exchange, &self.pivot.row, &self.pivot.column);
        replace(&mut vertex.basic, &mut vertex.places, leaving_column, (entering < first).then_some(entering));
        replace(&mut vertex.binding, &mut vertex.places, entering_row, (leaving >= first).then_some(leaving));
        vertex.standings[leaving] = standing;
        vertex.standings[entering] = Standing::Basic;
    }

    fn record_ray(&mut self, leaving: usize) {
        let first = self.costs.len();
        self.ray.clear();
        self.ray.resize(self.rows.len(), 0.0);
        self.vertex.binding.iter().zip(&self.pivot.row).for_each(|(&row, &rate)| self.ray[row - first] = rate);
        if leaving >= first {
            self.ray[leaving - first] = -1.0;
        }
    }
}

/// Follows [`Inverse::exchange`](super::Inverse::exchange) in a `list` of variables by place.
fn replace(list: &mut Vec<usize>, places: &mut [u32], freed: Option<usize>, newcomer: Option<usize>) {
    list.extend(newcomer);
    freed.inspect(|&place| _ = list.swap_remove(place));
    let moved = freed.or(newcomer.map(|_| list.len() - 1));
    if let Some(place) = moved.filter(|&place| place < list.len()) {
        places[list[place]] = place as u32;
    }
}
