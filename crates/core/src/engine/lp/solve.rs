//! Runs Clp, checks what it claims, and tries harder where the check fails.

use robnet_coin::{SimplexOptions, SimplexStatus};

use super::Lp;
use crate::engine::Var;
use crate::{Error, Monitor};

/// The usual feasibility tolerance, in scaled units.
pub(in crate::engine) const TOLERANCE: f64 = 1e-7;
/// The tolerance for the last digits of a solution.
pub(in crate::engine) const TIGHT_TOLERANCE: f64 = 1e-10;
/// A solve counts as accurate if its bound is this close to its objective, relative to the terms of the bound.
const ACCURACY_IN_NOISES: f64 = 1e6;
/// A point counts as feasible if it breaks no row by more than this many tolerances.
const FEASIBILITY_MARGIN: f64 = 100.0;

/// What a checked solve established.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Verdict {
    Optimal,
    Infeasible,
    /// The bound has reached the cutoff; the point means nothing.
    CutOff,
    Unbounded,
    Stopped,
    Failed,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Effort {
    pub cutoff: f64,
    pub tolerance: f64,
    /// Whether to check an optimal point against the rows. The search needs only a valid bound.
    pub check_point: bool,
}

impl Default for Effort {
    fn default() -> Self {
        Self { cutoff: f64::INFINITY, tolerance: TOLERANCE, check_point: false }
    }
}

/// The ways to solve, in the order in which they are tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Attempt {
    Quick,
    Careful,
    Primal,
    DualFromScratch,
    PrimalFromScratch,
}

impl Lp {
    pub(in crate::engine) fn optimise(&mut self, effort: Effort, monitor: &Monitor) -> Result<Verdict, Error> {
        use Attempt::{Careful, DualFromScratch, Primal, PrimalFromScratch, Quick};
        if monitor.should_stop() {
            return Ok(Verdict::Stopped);
        }
        if !self.load()? {
            return Ok(Verdict::Infeasible);
        }
        let mut elastic_tried = false;
        for attempt in [Quick, Careful, Primal, DualFromScratch, PrimalFromScratch] {
            self.retries += u64::from(attempt == Primal);
            if matches!(attempt, DualFromScratch | PrimalFromScratch) {
                self.reload(None)?;
            }
            let options = self.options_for(attempt, effort);
            let status = self.simplex.solve(&options, &|| monitor.should_stop())?;
            self.primal_feasible = status == SimplexStatus::Optimal;
            if status == SimplexStatus::Stopped || (status != SimplexStatus::Optimal && monitor.should_stop()) {
                return Ok(Verdict::Stopped);
            }
            self.read_solution();
            let accurate =
                self.objective - self.bound.value <= ACCURACY_IN_NOISES * self.bound.noise + TOLERANCE * self.cost_unit;
            // A weak bound is still valid, and after the primal method as good as Clp will make it.
            let is_last = attempt == PrimalFromScratch || (attempt == Primal && !effort.check_point);
            let usable = accurate || (is_last && self.bound.value.is_finite());
            match status {
                SimplexStatus::Optimal if usable && (!effort.check_point || self.point_is_feasible()) => {
                    return Ok(Verdict::Optimal);
                }
                _ if self.bound.value >= effort.cutoff => return Ok(Verdict::CutOff),
                SimplexStatus::Unbounded if attempt == PrimalFromScratch => return Ok(Verdict::Unbounded),
                SimplexStatus::Infeasible | SimplexStatus::Failed => {
                    let ray = self.simplex.infeasibility_ray().to_vec();
                    let try_elastic = attempt != Quick && !std::mem::replace(&mut elastic_tried, true);
                    if self.is_refuted_by(&ray) || (try_elastic && self.is_refuted_elastically(monitor)?) {
                        return Ok(Verdict::Infeasible);
                    }
                }
                _ => {}
            }
        }
        Ok(if monitor.should_stop() { Verdict::Stopped } else { Verdict::Failed })
    }

    fn options_for(&self, attempt: Attempt, effort: Effort) -> SimplexOptions {
        let mut options = SimplexOptions::default();
        // Clp can cycle; a solve that needs this many iterations is not going to end.
        options.iteration_limit = 20_000 + 200 * (self.rows.len() + self.loaded_vars.len());
        options.primal = matches!(attempt, Attempt::Primal | Attempt::PrimalFromScratch);
        match attempt {
            Attempt::Quick => {
                options.careful = false;
                options.primal = self.primal_feasible;
                options.tolerance = effort.tolerance;
                if effort.cutoff.is_finite() {
                    options.cutoff = self.scaled_objective(effort.cutoff);
                }
            }
            Attempt::Careful => options.tolerance = effort.tolerance,
            _ => {}
        }
        options
    }

    fn point_is_feasible(&self) -> bool {
        let mut rows = self.rows.iter().zip(&self.loaded_rows);
        rows.all(|(row, loaded)| row.violation(&self.values) <= FEASIBILITY_MARGIN * TOLERANCE * loaded.unit)
    }

    fn is_refuted_elastically(&mut self, monitor: &Monitor) -> Result<bool, Error> {
        let mut elastic = self.elastic_copy()?;
        let mut options = self.options_for(Attempt::Careful, Effort::default());
        options.tolerance = TOLERANCE / 1000.0;
        elastic.solve(&options, &|| monitor.should_stop())?;
        self.earlier_iterations += elastic.iterations();
        Ok(self.is_refuted_by(elastic.duals()))
    }

    /// Estimates, just after an optimal solve, the rise of the objective when each of the integer variables
    /// `candidates` is rounded down and up. Nothing here is checked. The list may end early.
    pub(in crate::engine) fn probe(
        &mut self,
        candidates: &[Var],
        iteration_limit: usize,
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Vec<[f64; 2]>, Error> {
        let columns: Option<Vec<(usize, f64)>> =
            candidates.iter().map(|&var| Some((self.slots[var]? as usize, self.values[var]))).collect();
        let Some(columns) = columns.filter(|_| !self.stale) else { return Ok(Vec::new()) };
        let mut options = self.options_for(Attempt::Quick, Effort { cutoff, ..Effort::default() });
        options.iteration_limit = iteration_limit;
        let rises = self.simplex.probe(&columns, &options, &|| monitor.should_stop())?;
        Ok(rises.into_iter().map(|rises| rises.map(|rise| rise * self.cost_unit)).collect())
    }
}
