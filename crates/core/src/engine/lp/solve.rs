//! Runs a simplex method, checks what it claims, and tries harder where the check fails.

use robnet_coin::{SimplexOptions, SimplexStatus};

use super::Lp;
use crate::engine::model::{Column, first_vars};
use crate::engine::{Model, Row, Var};
use crate::tolerance::lp::{SIMPLEX, SIMPLEX_TIGHT, UNREPAIRED};
use crate::{Error, Monitor};

/// The dense method does nothing against cycling, so it gets only this many pivots for each row and column.
const DENSE_PIVOTS: usize = 5;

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
    /// Whether an optimal point must satisfy the rows and meet the bound. The search mostly needs only a valid bound.
    pub check_point: bool,
}

impl Default for Effort {
    fn default() -> Self {
        Self { cutoff: f64::INFINITY, tolerance: SIMPLEX, check_point: false }
    }
}

impl Effort {
    pub const TIGHT: Self = Self { cutoff: f64::INFINITY, tolerance: SIMPLEX_TIGHT, check_point: false };
    pub const CONFIRMING: Self = Self { check_point: true, ..Self::TIGHT };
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
        if self.loaded_vars.is_empty() && !monitor.affords(self.bytes_in_clp()) {
            return Ok(Verdict::Stopped);
        }
        if !self.load()? {
            return Ok(Verdict::Infeasible);
        }
        let tries_dense = !effort.check_point && effort.tolerance == SIMPLEX && self.suits_dense();
        if tries_dense && let Some(verdict) = self.solve_densely(effort, monitor)? {
            return Ok(verdict);
        }
        self.hand_over(false)?;
        let is_done = if effort.check_point { Self::is_confirmed } else { Self::is_accurate };
        let rational_turn = if effort.check_point && self.is_small_and_wide() { Quick } else { Careful };
        for attempt in [Quick, Careful, Primal, DualFromScratch, PrimalFromScratch] {
            self.retries += u64::from(attempt == Primal);
            match attempt {
                // Variables that have been fixed since no longer have a say in the unit of the objective.
                Careful => self.send_costs()?,
                DualFromScratch | PrimalFromScratch => self.reload(None, false)?,
                Quick | Primal => {}
            }
            let options = self.options_for(attempt, effort);
            let status = self.simplex.solve(&options, &|| monitor.should_stop())?;
            (self.primal_feasible, self.is_repaired) = (status == SimplexStatus::Optimal, false);
            if status == SimplexStatus::Stopped || (status != SimplexStatus::Optimal && monitor.should_stop()) {
                return Ok(Verdict::Stopped);
            }
            if attempt == Quick
                && rational_turn == Quick
                && let Some(verdict) = self.finish_rationally(monitor)?
            {
                return Ok(verdict);
            }

            self.read_solution();
            let mut verdict = match status {
                SimplexStatus::Optimal if is_done(self) => Some(Verdict::Optimal),
                _ if self.bound.sure() >= effort.cutoff => Some(Verdict::CutOff),
                SimplexStatus::Optimal if effort.check_point || attempt != Quick => self.refine(is_done, monitor)?,
                SimplexStatus::Infeasible | SimplexStatus::Failed => {
                    self.has_refuting_ray().then_some(Verdict::Infeasible)
                }
                _ => None,
            };
            if verdict.is_none() && attempt == Careful && rational_turn == Careful {
                verdict = self.finish_rationally(monitor)?;
            }
            if verdict.is_none() && attempt != Quick {
                verdict = self.last_resort(status, attempt, effort, monitor)?;
            }
            if let Some(verdict) = verdict {
                return Ok(verdict);
            }
        }
        Ok(if monitor.should_stop() { Verdict::Stopped } else { Verdict::Failed })
    }

    /// The verdict of the dense method, if its check bears it out.
    fn solve_densely(&mut self, effort: Effort, monitor: &Monitor) -> Result<Option<Verdict>, Error> {
        self.hand_over(true)?;
        let mut options = self.options_for(Attempt::Quick, effort);
        options.iteration_limit = DENSE_PIVOTS * (self.rows.len() + self.loaded_vars.len());
        let status = self.simplex.solve(&options, &|| monitor.should_stop())?;
        (self.primal_feasible, self.is_repaired) = (false, false);
        self.dense_solves += 1;
        if status == SimplexStatus::Stopped {
            return Ok(Some(Verdict::Stopped));
        }
        self.read_solution();
        let verdict = match status {
            SimplexStatus::Optimal if self.is_accurate() => Some(Verdict::Optimal),
            _ if self.bound.sure() >= effort.cutoff => Some(Verdict::CutOff),
            _ => self.has_refuting_ray().then_some(Verdict::Infeasible),
        };
        self.dense_failures += u64::from(verdict.is_none());
        Ok(verdict)
    }

    fn has_refuting_ray(&mut self) -> bool {
        let ray = self.simplex.infeasibility_ray().to_vec();
        self.is_refuted_by(&ray)
    }

    /// What can be made of a `status` that neither its own certificate nor a repair has borne out.
    fn last_resort(
        &mut self,
        status: SimplexStatus,
        attempt: Attempt,
        effort: Effort,
        monitor: &Monitor,
    ) -> Result<Option<Verdict>, Error> {
        Ok(match status {
            SimplexStatus::Optimal if effort.check_point => self.is_nearly_confirmed().then_some(Verdict::Optimal),
            // A weak bound is still valid, and after the primal method as good as Clp will make it.
            SimplexStatus::Optimal => {
                (attempt != Attempt::Careful && self.bound.value.is_finite()).then_some(Verdict::Optimal)
            }
            SimplexStatus::Infeasible | SimplexStatus::Failed if attempt != Attempt::Primal => {
                self.is_refuted_elastically(monitor)?.then_some(Verdict::Infeasible)
            }
            SimplexStatus::Unbounded if self.has_falling_ray(monitor)? => {
                let costless = self.columns.iter().map(|column| Column { cost: 0.0, ..*column }).collect();
                match Self::confirmed(costless, self.rows.clone(), monitor)?.0 {
                    Verdict::Optimal => Some(Verdict::Unbounded),
                    verdict => Some(verdict).filter(|&verdict| verdict == Verdict::Infeasible),
                }
            }
            _ => None,
        })
    }

    fn confirmed(columns: Vec<Column>, rows: Vec<Row>, monitor: &Monitor) -> Result<(Verdict, Self), Error> {
        let mut lp = Self::new(&Model { columns, rows, ..Model::default() })?;
        Ok((lp.optimise(Effort::CONFIRMING, monitor)?, lp))
    }

    /// Whether the objective falls along some direction that no bound and no row ends.
    fn has_falling_ray(&self, monitor: &Monitor) -> Result<bool, Error> {
        let opening = |(var, column): (Var, &Column)| {
            let reach = |end: f64| if end.is_finite() { 0.0 } else { self.scaling.unit(var).copysign(end) };
            Column::continuous(column.cost, reach(column.lower), reach(column.upper))
        };
        let columns: Vec<Column> = first_vars(self.columns.len()).zip(&self.columns).map(opening).collect();
        if columns.iter().all(|column| column.cost == 0.0 || column.lower == column.upper) {
            return Ok(false);
        }
        let homogeneous = |row: &Row| {
            let mut row = row.clone();
            [row.lower, row.upper] = row.bounds().map(|side| if side.is_finite() { 0.0 } else { side });
            row
        };
        let (verdict, ray) = Self::confirmed(columns, self.rows.iter().map(homogeneous).collect(), monitor)?;
        let mass: f64 = ray.columns.iter().zip(&ray.values).map(|(column, value)| (column.cost * value).abs()).sum();
        Ok(verdict == Verdict::Optimal && ray.objective < -UNREPAIRED * mass)
    }

    /// Clp can cycle; a solve that needs this many iterations is not going to end.
    pub(super) fn iteration_limit(&self) -> usize {
        20_000 + 200 * (self.rows.len() + self.loaded_vars.len())
    }

    fn options_for(&self, attempt: Attempt, effort: Effort) -> SimplexOptions {
        let mut options = SimplexOptions::default();
        options.iteration_limit = self.iteration_limit();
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

    /// The duals of the LP of least total violation prove infeasibility where Clp gives no usable ray.
    fn is_refuted_elastically(&mut self, monitor: &Monitor) -> Result<bool, Error> {
        let mut elastic = self.copy_with_slacks(&[1.0, -1.0], 1.0)?;
        let options = self.options_for(Attempt::Careful, Effort::TIGHT);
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
        let Some(columns) = columns.filter(|_| !self.stale && !self.is_repaired) else { return Ok(Vec::new()) };
        let mut options = self.options_for(Attempt::Quick, Effort { cutoff, ..Effort::default() });
        options.iteration_limit = iteration_limit;
        let rises = self.simplex.probe(&columns, &options, &|| monitor.should_stop())?;
        Ok(rises.into_iter().map(|rises| rises.map(|rise| rise * self.cost_unit)).collect())
    }
}
