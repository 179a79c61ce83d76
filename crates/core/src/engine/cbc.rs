//! Hands a compact model to Cbc, in scaled units, and checks what comes back.

use robnet_coin::{Batch, Mip, MipOptions, MipStatus};

use super::compact::Compact;
use super::incumbent::Incumbent;
use super::lp::Bound;
use super::scaling::{Scaling, scaled_range};
use super::search::FEASIBILITY_TOLERANCE;
use super::{Model, Problem, Search};
use crate::{Error, Monitor, Outcome, Statistics};

/// Cbc's proofs are not trusted where the objective or a row spans more binary places than this.
const WIDEST_RANGE: i32 = 24;
/// What Cbc's bounds may be off by, in scaled units.
const SCALED_NOISE: f64 = 1e-6;

/// A model in the units that Cbc sees.
struct Scaled<'a> {
    model: &'a Model,
    scaling: Scaling,
    cost_unit: f64,
}

impl<'a> Scaled<'a> {
    fn new(model: &'a Model) -> Self {
        let scaling = Scaling::new(&model.columns, model.all_rows());
        Self { model, cost_unit: scaling.cost_unit(&model.columns), scaling }
    }

    fn suits_cbc(&self) -> bool {
        let Model { columns, .. } = self.model;
        columns.iter().any(|column| column.integer && column.lower < column.upper)
            && columns.iter().all(|column| column.lower <= column.upper)
            && self.model.all_rows().any(|row| !row.terms().is_empty())
            && self.model.all_rows().all(|row| row.lower <= row.upper)
            && self.scaling.widest_range(columns, self.model.all_rows()) <= WIDEST_RANGE
    }

    fn mip(&self) -> Result<Mip, Error> {
        let Self { model, scaling, cost_unit } = self;
        let mut rows = Batch::default();
        for row in model.all_rows() {
            let unit = scaling.row_unit(row);
            let [lower, upper] = scaled_range(row.bounds(), unit);
            let entries =
                row.terms().iter().map(|&(var, value)| (var.index(), scaling.scaled_coefficient(var, value, unit)));
            rows.push(entries, lower, upper);
        }
        let bounds: Vec<[f64; 2]> =
            model.vars().map(|var| scaled_range(model.bounds(var), scaling.unit(var))).collect();
        let costs = model.vars().map(|var| scaling.scaled_cost(var, model.cost(var), *cost_unit)).collect();
        Ok(Mip::new(&bounds, costs, model.columns.iter().map(|column| column.integer).collect(), &rows)?)
    }

    fn value(&self, scaled: f64) -> f64 {
        scaled * self.cost_unit + self.model.offset
    }

    fn bound(&self, scaled: f64) -> Bound {
        Bound { value: self.value(scaled), noise: SCALED_NOISE * self.cost_unit }
    }

    /// Offers `point`, rounded, to `incumbent`. Returns false if it is not feasible.
    fn offer(&self, point: &[f64], incumbent: &mut Incumbent<Vec<f64>>, monitor: &Monitor) -> Result<bool, Error> {
        let point = self.model.rounded(point);
        let feasible = self.model.admits(&point)
            && !self.model.all_rows().any(|row| self.scaling.breaks(row, &point, FEASIBILITY_TOLERANCE));
        let solution = if feasible { Compact::new(self.model, monitor).solution(&point)? } else { None };
        Ok(solution.map(|(point, value)| incumbent.offer(point, value)).is_some())
    }
}

impl Search<'_, Vec<f64>> {
    /// Solves a model that needs no separator by Cbc, whose cuts and heuristics pay on larger models. Calls from
    /// several threads take turns. Of the settings, those from `cutoff` to `node_limit` apply.
    ///
    /// The engine's own search steps in where Cbc cannot be relied on: if the objective or a row spans more than
    /// seven orders of magnitude, if Cbc gives up, or if its solution fails the check.
    pub fn solve_with_cbc(self, monitor: &Monitor) -> Result<Outcome<Vec<f64>>, Error> {
        self.check()?;
        let (scaled, settings) = (Scaled::new(self.model), self.settings);
        if !scaled.suits_cbc() {
            return Ok(self.solve(monitor)?.outcome);
        }
        let mut incumbent = Incumbent::new(self.model, settings);
        self.starts.iter().for_each(|(point, value)| _ = incumbent.offer(point.clone(), *value));
        for point in &self.start_points {
            scaled.offer(point, &mut incumbent, monitor)?;
        }

        let mut options = MipOptions::default();
        options.cutoff = (incumbent.limit(0.0) - self.model.offset) / scaled.cost_unit;
        options.node_limit = Some(settings.node_limit);
        if let Some(step) = incumbent.step() {
            // Cbc takes a cutoff this close to a solution for one that excludes it.
            options.cutoff += 0.01 * step / scaled.cost_unit;
            options.least_improvement = options.least_improvement.max(0.99 * step / scaled.cost_unit);
        }
        let known = |bound: f64| incumbent.rounded(scaled.bound(bound)).max(settings.lower_bound);
        let result = scaled.mip()?.solve(&options, |progress| {
            let objective = scaled.value(progress.objective).min(incumbent.objective());
            let bound = known(progress.bound).min(objective);
            monitor.report(objective, bound);
            let enough = objective.is_finite() && objective <= settings.good_enough.max(settings.lower_bound);
            enough || monitor.should_stop() || monitor.gap_reached(objective, bound)
        })?;

        let bound = if result.status == MipStatus::Complete { f64::INFINITY } else { known(result.progress.bound) };
        let unscaled = |values: Vec<f64>| self.model.vars().map(|var| values[var] * scaled.scaling.unit(var)).collect();
        let point: Option<Vec<f64>> = result.values.map(unscaled);
        let sound = point.map_or(Ok(true), |point| scaled.offer(&point, &mut incumbent, monitor))?;
        if !sound || !matches!(result.status, MipStatus::Complete | MipStatus::Stopped) {
            return Ok(self.solve(monitor)?.outcome);
        }
        let mut statistics = Statistics::default();
        statistics.count("nodes", result.progress.nodes);
        Ok(incumbent.into_outcome(bound).with_statistics(statistics))
    }
}
