//! Hands a compact model to Cbc, in scaled units, and checks what comes back.

use robnet_coin::{Batch, Mip, MipOptions, MipStatus};

use super::compact::{Compact, Listener};
use super::incumbent::Incumbent;
use super::lp::Bound;
use super::scaling::{Scaling, scaled_range};
use super::{Model, Problem, Search, Settings};
use crate::tolerance::lp::{CBC_BOUND, PRICED_POINT, SIMPLEX};
use crate::{Error, Monitor, Outcome, Statistics};

/// Cbc's proofs are not trusted where the objective or a row spans more binary places than this.
const WIDEST_RANGE: i32 = 24;

/// A model in the units that Cbc sees.
struct Scaled<'a> {
    model: &'a Model,
    scaling: Scaling,
    cost_unit: f64,
    /// The largest cost of a unit of a variable.
    largest_cost: f64,
}

impl<'a> Scaled<'a> {
    fn new(model: &'a Model) -> Self {
        let scaling = Scaling::new(&model.columns, model.all_rows());
        let costs = model.vars().map(|var| model.cost(var).abs() * scaling.unit(var));
        Self { model, cost_unit: scaling.cost_unit(&model.columns), largest_cost: costs.fold(0.0, f64::max), scaling }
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
        let Self { model, scaling, cost_unit, .. } = self;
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

    /// What Cbc's claim that no solution is below `value` is worth, given the `best` point known.
    fn bound(&self, value: f64, best: Option<&Vec<f64>>) -> Bound {
        let terms = self.model.columns.iter().zip(best.into_iter().flatten());
        let mass: f64 = terms.map(|(column, value)| (column.cost * value).abs()).sum();
        let size = mass.max((value - self.model.offset).abs()).max(self.largest_cost);
        if value.is_finite() { Bound { value, noise: CBC_BOUND * size } } else { Bound::NONE }
    }

    fn point(&self, values: &[f64]) -> Vec<f64> {
        self.model.vars().map(|var| values[var] * self.scaling.unit(var)).collect()
    }

    /// Offers `point`, rounded, to `incumbent`. Returns false if it is not feasible.
    fn offer(&self, point: &[f64], incumbent: &mut Incumbent<Vec<f64>>, monitor: &Monitor) -> Result<bool, Error> {
        let point = self.model.rounded(point);
        let feasible = self.model.admits(&point)
            && !self.model.all_rows().any(|row| self.scaling.breaks(row, &point, PRICED_POINT));
        let solution = if feasible { Compact::new(self.model, monitor).solution(&point)? } else { None };
        Ok(solution.map(|(point, value)| incumbent.offer(point, value)).is_some())
    }
}

impl Search<'_, Vec<f64>> {
    /// Solves a model that needs no separator by Cbc, whose cuts and heuristics pay on larger models. Of the
    /// settings, those from `cutoff` to `node_limit` apply.
    ///
    /// Cbc's solutions are checked, and its bounds lowered by what its tolerances may add up to. The engine's own
    /// search closes whatever gap that leaves, confirms infeasibility, and takes over if the objective or a row spans
    /// more than seven orders of magnitude.
    pub fn solve_with_cbc(self, monitor: &Monitor) -> Result<Outcome<Vec<f64>>, Error> {
        self.solve_with_cbc_announcing(monitor, &|_, _| {})
    }

    /// Like [`solve_with_cbc`](Self::solve_with_cbc), and shows `listener` each new best point with its value.
    pub fn solve_with_cbc_announcing(
        self,
        monitor: &Monitor,
        listener: &dyn Fn(&[f64], f64),
    ) -> Result<Outcome<Vec<f64>>, Error> {
        self.check()?;
        let model = self.model.tightened();
        let (scaled, settings) = (Scaled::new(&model), self.settings);
        if !scaled.suits_cbc() {
            return Ok(self.solve_announcing(monitor, listener)?.outcome);
        }
        let mut incumbent = Incumbent::new(&model, settings);
        self.starts.into_iter().for_each(|(point, value)| _ = incumbent.offer(point, value));
        for point in &self.start_points {
            scaled.offer(point, &mut incumbent, monitor)?;
        }
        let mut statistics = Statistics::default();
        let (bound, is_stopped) = scaled.run(settings, &mut incumbent, &mut statistics, monitor, listener)?;
        if is_stopped || incumbent.prunes(Bound::exact(bound)) {
            return Ok(incumbent.into_outcome(bound).with_statistics(statistics));
        }

        log::info!("Cbc's tolerances leave a gap; closing it by the engine's own search");
        let settings = Settings { lower_bound: bound, generic_cuts: true, ..settings.clone() };
        let mut search = Search::new(&model, &settings).cuts(self.cuts);
        search.starts.extend(incumbent.solution().map(|point| (point.clone(), incumbent.objective())));
        let mut outcome = search.solve_announcing(monitor, listener)?.outcome;
        outcome.statistics.absorb(&statistics);
        Ok(outcome)
    }
}

impl Scaled<'_> {
    /// Runs Cbc. Returns the bound that it supports, and whether a limit has ended the run.
    fn run(
        &self,
        settings: &Settings,
        incumbent: &mut Incumbent<Vec<f64>>,
        statistics: &mut Statistics,
        monitor: &Monitor,
        listener: Listener,
    ) -> Result<(f64, bool), Error> {
        let step = incumbent.step() / self.cost_unit;
        let mut options = MipOptions::default();
        // Cbc takes a cutoff that is very close to a solution for one that excludes it.
        options.cutoff = (incumbent.limit(0.0) - self.model.offset) / self.cost_unit + 0.01 * step;
        options.node_limit = Some(settings.node_limit);
        options.least_improvement = SIMPLEX.max(0.99 * step);
        let known = |claim: f64, incumbent: &Incumbent<Vec<f64>>| {
            let claim = claim.min(incumbent.cutoff());
            incumbent.rounded(self.bound(claim, incumbent.solution())).max(settings.lower_bound)
        };

        let mut fault = Ok(true);
        let result = self.mip()?.solve_watching(&options, |progress, found| {
            if let Some(values) = found.filter(|_| fault.is_ok()) {
                fault = self.offer(&self.point(values), incumbent, monitor);
            }
            incumbent.announce(|point, value| listener(point, value));
            let (objective, bound) = (incumbent.objective(), known(self.value(progress.bound), incumbent));
            monitor.report(objective, bound.min(objective));
            let enough = objective.is_finite() && objective <= settings.good_enough.max(settings.lower_bound);
            enough || monitor.should_stop() || monitor.gap_reached(objective, bound)
        })?;
        fault?;
        statistics.count("nodes", result.progress.nodes);
        // The last point is worth completing even after a stop.
        let offered = result.values.map(|values| self.offer(&self.point(&values), incumbent, &Monitor::unlimited()));
        let is_sound = offered.transpose()?.unwrap_or(true);
        incumbent.announce(|point, value| listener(point, value));

        // Cbc has pruned by the value of its own best point, which may lean on its tolerances.
        let best = self.value(result.progress.objective);
        let claim = match result.status {
            MipStatus::Stopped => self.value(result.progress.bound).min(best),
            MipStatus::Complete if is_sound && incumbent.solution().is_some() && self.model.has_coarse_rows() => best,
            _ => f64::NEG_INFINITY,
        };
        Ok((known(claim, incumbent), result.status == MipStatus::Stopped))
    }
}
