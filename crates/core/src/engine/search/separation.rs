//! Calls the problem's separators and heuristic, and sorts out what they return.

use super::run::Run;
use crate::Error;
use crate::engine::context::{Harvest, Sight};
use crate::engine::pool::{CutId, Origin};
use crate::engine::{Context, Problem, Row, Separate};
use crate::tolerance::lp::{LEAST_VIOLATION, PRICED_POINT};

/// Why an integral point is no solution, although no new row cuts it off.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(super) enum Objection {
    #[default]
    None,
    /// It breaks a row with continuous variables, which other values of those might satisfy.
    Numerical,
    /// Its integer values break a row.
    Exact,
}

/// What a round of separation has found against one point.
#[derive(Debug, Default)]
pub(super) struct Finding {
    /// Violated rows that the LP does not have.
    pub cuts: Vec<CutId>,
    pub objection: Objection,
}

impl Finding {
    pub fn is_empty(&self) -> bool {
        self.cuts.is_empty() && self.objection == Objection::None
    }
}

impl<P: Problem> Run<'_, P> {
    /// Lets `look` see `point`, or the LP's own if there is none.
    pub(super) fn show<T>(
        &mut self,
        point: Option<&[f64]>,
        sight: Sight,
        look: impl FnOnce(&mut P, &mut Context<'_, P::Solution>) -> T,
    ) -> (T, Harvest) {
        let mut harvest = Harvest::default();
        self.domain.cutoff = self.incumbent.cutoff();
        let mut context = Context {
            point: point.unwrap_or(self.relaxation.lp.values()),
            sight,
            round: self.round,
            nodes: self.counters.nodes,
            lp: &self.relaxation.lp,
            domain: &mut self.domain,
            incumbent: &mut self.incumbent,
            monitor: self.monitor,
            harvest: &mut harvest,
        };
        let seen = look(self.problem, &mut context);
        self.announce();
        (seen, harvest)
    }

    /// Exchanges the best solution with the other threads, and shows it to the problem if it is new.
    pub(super) fn announce(&mut self) {
        if let Some((solution, value)) = self.board.and_then(|board| board.better_than(self.incumbent.cutoff())) {
            self.incumbent.adopt(solution, value);
        }
        self.incumbent.announce(|solution, value| {
            self.board.inspect(|board| board.post(solution, value));
            if self.is_leader {
                self.problem.improved(solution, value);
            }
        });
    }

    /// Calls a separator or the heuristic, and returns the number of violated rows it gave.
    fn call(
        &mut self,
        callback: Separate<P>,
        origin: Origin,
        point: Option<&[f64]>,
        sight: Sight,
        finding: &mut Finding,
    ) -> Result<usize, Error> {
        let (result, Harvest { violated, remembered, points, fault }) = self.show(point, sight, callback);
        result.and(fault.map_or(Ok(()), Err))?;
        let count = violated.len();
        for row in violated {
            let lp = &self.relaxation.lp;
            let (objection, wanted) = match (sight, point) {
                (Sight::Integral { .. } | Sight::Proposed { .. }, Some(point)) => {
                    (self.objection_of(&row, point), true)
                }
                (Sight::Averaged, _) => {
                    (Objection::None, row.violation(lp.values()) > LEAST_VIOLATION * lp.scaling().row_unit(&row))
                }
                _ => (Objection::None, true),
            };
            finding.objection = finding.objection.max(objection);
            let id = self.relaxation.insert(row, origin);
            if wanted && !self.relaxation.is_in_lp(id) {
                finding.cuts.push(id);
            }
        }
        for row in remembered {
            self.relaxation.insert(row, origin);
        }
        if !matches!(sight, Sight::Proposed { .. }) {
            points.iter().try_for_each(|point| self.check_proposal(point))?;
        }
        Ok(count)
    }

    /// Runs the separators that apply to this kind of point; the outer ones only if `with_outer`.
    fn run_separators(
        &mut self,
        point: Option<&[f64]>,
        sight: Sight,
        with_outer: bool,
        finding: &mut Finding,
    ) -> Result<(), Error> {
        let integral = matches!(sight, Sight::Integral { .. } | Sight::Proposed { .. });
        for at in 0..self.separators.len() {
            let separator = &self.separators[at];
            let waits = separator.deferred && !finding.is_empty();
            if waits || (integral && !separator.required) || (separator.outer && !with_outer) {
                continue;
            }
            if self.monitor.should_stop() {
                break;
            }
            let origin = if separator.outer { Origin::Permanent } else { Origin::Separator };
            let count = self.call(separator.separate, origin, point, sight, finding)?;
            self.counters.by_separator[at][0] += 1;
            self.counters.by_separator[at][1] += count as u64;
        }
        Ok(())
    }

    /// Checks the pool against an `integral` point with its tolerance, or else against the LP's.
    fn scan_pool(&mut self, integral: Option<(&[f64], f64)>, finding: &mut Finding) {
        let (lp, pool) = (&self.relaxation.lp, &mut self.relaxation.pool);
        let is_broken = |row: &Row| match integral {
            Some((point, tolerance)) => lp.scaling().breaks(row, point, tolerance),
            None => {
                let violation = row.violation(lp.values());
                violation > 0.0 && violation > LEAST_VIOLATION * lp.scaling().row_unit(row)
            }
        };
        let violated = pool.violated(is_broken, self.settings.pool_age);
        self.counters.pool_cuts += violated.len() as u64;
        finding.cuts.extend(violated);
    }

    pub(super) fn run_heuristic(&mut self, finding: &mut Finding) -> Result<(), Error> {
        self.call(P::heuristic, Origin::Separator, None, Sight::Fractional, finding).map(drop)
    }

    /// Moves the running average towards the LP point and separates there.
    pub(super) fn separate_average(&mut self, finding: &mut Finding) -> Result<(), Error> {
        let values = self.relaxation.lp.values();
        let Some(mut average) = self.core_point.take() else {
            self.core_point = Some(values.to_vec());
            return Ok(());
        };
        let weight = self.settings.in_out;
        average.iter_mut().zip(values).for_each(|(old, new)| *old = weight * *old + (1.0 - weight) * new);
        self.run_separators(Some(&average), Sight::Averaged, false, finding)?;
        self.core_point = Some(average);
        Ok(())
    }

    pub(super) fn separate_fractional(&mut self, stabilising: bool, finding: &mut Finding) -> Result<(), Error> {
        self.scan_pool(None, finding);
        let known = finding.cuts.len();
        if stabilising {
            self.separate_average(finding)?;
        }
        if finding.cuts.len() == known {
            self.run_separators(None, Sight::Fractional, false, finding)?;
        }
        Ok(())
    }

    /// Separates `point`, which is the LP's point rounded.
    pub(super) fn separate_integral(
        &mut self,
        point: &[f64],
        tolerance: f64,
        finding: &mut Finding,
    ) -> Result<(), Error> {
        self.scan_pool(Some((point, tolerance)), finding);
        self.run_separators(Some(point), Sight::Integral { tolerance }, self.master_points.is_none(), finding)
    }

    pub(super) fn separate_generic(&mut self, finding: &mut Finding) -> Result<(), Error> {
        for row in self.relaxation.lp.generic_cuts(self.monitor)? {
            let lp = &self.relaxation.lp;
            if row.violation(lp.values()) > 100.0 * LEAST_VIOLATION * lp.scaling().row_unit(&row) {
                let id = self.relaxation.insert(row, Origin::Generic);
                self.counters.generic_cuts += 1;
                finding.cuts.extend((!self.relaxation.is_in_lp(id)).then_some(id));
            }
        }
        Ok(())
    }

    fn objection_of(&self, row: &Row, point: &[f64]) -> Objection {
        let scaling = self.relaxation.lp.scaling();
        match scaling.breaks(row, point, PRICED_POINT) {
            false => Objection::None,
            true if scaling.is_exact(row) => Objection::Exact,
            true => Objection::Numerical,
        }
    }

    pub(super) fn objection_of_model(&self, point: &[f64]) -> Objection {
        self.model.all_rows().map(|row| self.objection_of(row, point)).max().unwrap_or_default()
    }

    /// Has the problem price a point that nothing objects to. Returns whether it is a solution.
    pub(super) fn accept(&mut self, point: &[f64]) -> Result<bool, Error> {
        let Some((solution, value)) = self.problem.solution(point)? else { return Ok(false) };
        if !value.is_finite() {
            return Err(Error::SolverFailed(format!("a solution has the value {value}")));
        }
        if self.incumbent.offer(solution, value) && self.settings.neighbourhoods > 0.0 {
            self.neighbourhoods.accepted = Some((point.to_vec(), value));
        }
        self.announce();
        Ok(true)
    }

    /// Accepts a point from outside the LP if every required separator passes it, and returns
    /// what speaks against it.
    pub(super) fn judge(&mut self, point: &[f64]) -> Result<Finding, Error> {
        let mut finding = Finding::default();
        self.run_separators(Some(point), Sight::Proposed { tolerance: PRICED_POINT }, true, &mut finding)?;
        // A separator that was cut short has certified nothing.
        let certified = !self.monitor.should_stop() || self.separators.iter().all(|separator| !separator.required);
        if finding.is_empty() && certified {
            self.accept(point)?;
        }
        Ok(finding)
    }

    pub(super) fn check_proposal(&mut self, point: &[f64]) -> Result<(), Error> {
        self.model.check_point(point)?;
        let point = self.model.rounded(point);
        if self.model.admits(&point) && self.objection_of_model(&point) == Objection::None {
            self.judge(&point)?;
        }
        Ok(())
    }

    /// Shows a point of a solved master to the outer separators. Returns whether they had a new row against it.
    pub(super) fn separate_outer(&mut self, point: &[f64]) -> Result<bool, Error> {
        let cuts = self.judge(point)?.cuts;
        let added = self.relaxation.activate_best(cuts);
        self.counters.cuts += added as u64;
        Ok(added > 0)
    }
}
