//! The cut loop of one node.

use super::run::Run;
use super::separation::{Finding, Objection};
use crate::engine::Problem;
use crate::engine::completion::{Completion, complete};
use crate::engine::domain::Change;
use crate::engine::lp::{Bound, Effort, Verdict};
use crate::engine::pool::CutId;
use crate::engine::pseudocosts::Rounding;
use crate::engine::tree::Child;
use crate::tolerance::lp::{SIMPLEX_TIGHT, SUMMATION};
use crate::{Error, OPTIMALITY_TOLERANCE};

/// The rounds over which progress is measured, at the root and elsewhere.
const ROOT_PATIENCE: usize = 10;
const NODE_PATIENCE: usize = 2;
const GENERIC_ROUNDS: usize = 12;
/// The rounds in which separators may add rows that a confirmed point breaks in its last digits.
const FINEST_ROUNDS: usize = 50;
/// After this many failed LPs, branching is unlikely to lead to better ones.
const MOST_FAILURES: u64 = 1000;

/// What becomes of a node.
pub(super) enum Fate {
    Closed,
    Split(Vec<Child>),
    /// A limit was reached; the node stays open.
    Interrupted,
    /// Its LP cannot be solved and it cannot be split; its bound stays a bound of the search.
    Abandoned,
    Unbounded,
}

/// What follows an LP.
enum Step {
    Add(Vec<CutId>),
    End(Fate),
}

/// The state of the cut loop.
struct Progress {
    /// The LP value at each fractional point.
    objectives: Vec<f64>,
    effort: Effort,
    finest_rounds: usize,
    stabilising: bool,
    generic_rounds: usize,
}

impl<P: Problem> Run<'_, P> {
    /// Runs the cut loop of the node whose bounds are in the domain, which came about by `rounding`.
    pub(super) fn solve_node(&mut self, rounding: Option<Rounding>) -> Result<Fate, Error> {
        let at_root = self.domain.depth == 0;
        let generic = at_root
            && self.settings.generic_cuts
            && self.separators.iter().all(|separator| !separator.outer)
            && self.model.has_coarse_rows();
        let mut progress = Progress {
            objectives: Vec::new(),
            effort: Effort::default(),
            finest_rounds: FINEST_ROUNDS,
            stabilising: at_root && self.settings.in_out > 0.0,
            generic_rounds: if generic { GENERIC_ROUNDS } else { 0 },
        };
        let mut purged_at = f64::NEG_INFINITY;
        self.round = 0;
        let (fate, objective) = loop {
            let verdict = self.solve_lp(progress.effort)?;
            let objective = self.relaxation.lp.objective();
            let step = match verdict {
                Verdict::Optimal => self.examine_point(&mut progress)?,
                Verdict::Infeasible | Verdict::CutOff => break (Fate::Closed, self.incumbent.target()),
                Verdict::Stopped => return Ok(Fate::Interrupted),
                Verdict::Unbounded if self.relaxation.activate_all() => continue,
                Verdict::Unbounded if at_root && self.root.is_none() => return Ok(Fate::Unbounded),
                Verdict::Unbounded | Verdict::Failed => return self.recover(),
            };
            match step {
                Step::End(fate) => break (fate, objective),
                Step::Add(cuts) => {
                    self.counters.cuts += self.relaxation.activate_best(cuts) as u64;
                    // Purging only after a rise keeps the loop from adding and dropping the same cuts for ever.
                    if objective - OPTIMALITY_TOLERANCE * objective.abs() - self.domain.bound.noise > purged_at {
                        purged_at = objective;
                        self.relaxation.purge();
                    }
                }
            }
            self.round += 1;
        };
        if let Some(rounding) = rounding {
            self.pseudocosts.observe(rounding, objective.min(self.incumbent.target()) - rounding.objective);
        }
        Ok(fate)
    }

    fn solve_lp(&mut self, effort: Effort) -> Result<Verdict, Error> {
        let (lp, domain) = (&mut self.relaxation.lp, &mut self.domain);
        domain.send_to(lp);
        if std::mem::take(&mut domain.global_changed) {
            lp.freeze(|var| matches!(domain.global_bounds(var), [lower, upper] if lower == upper));
        }
        // The root is solved to the end, since its point and reduced costs are kept.
        let cutoff = if domain.depth == 0 { f64::INFINITY } else { self.incumbent.limit(domain.bound.noise) };
        self.counters.lp_solves += 1;
        let verdict = lp.optimise(Effort { cutoff, ..effort }, self.monitor)?;
        self.incumbent.smallest_cost = lp.smallest_cost();
        if verdict == Verdict::Optimal {
            domain.bound = domain.bound.max(lp.proven_bound());
            self.relaxation.grow_older();
            if domain.depth == 0 {
                self.record_root();
            }
        }
        Ok(verdict)
    }

    /// Goes on without an LP: a child's LP is smaller, and may fare better.
    fn recover(&mut self) -> Result<Fate, Error> {
        self.counters.lp_failures += 1;
        match self.split_anywhere() {
            _ if self.counters.lp_failures > MOST_FAILURES => Ok(Fate::Interrupted),
            Some(children) => Ok(Fate::Split(children)),
            None => self.settle_leaf(),
        }
    }

    /// Decides a node whose integer variables are all fixed, where the LP of the search could not.
    fn settle_leaf(&mut self) -> Result<Fate, Error> {
        let corner: Vec<f64> = self.model.vars().map(|var| self.domain.bounds(var)[0]).collect();
        loop {
            let (rows, scaling) =
                (self.relaxation.lp.rows().iter().chain(&self.model.lazy_rows), self.relaxation.lp.scaling());
            if rows.clone().any(|row| scaling.is_exact(row) && scaling.breaks(row, &corner, 0.0)) {
                return Ok(Fate::Closed);
            }
            let point = match complete(self.model, rows, &corner, self.monitor)? {
                Completion::Point(point) => point,
                Completion::Infeasible => return Ok(Fate::Closed),
                Completion::Unknown => return Ok(Fate::Abandoned),
            };
            let finding = self.judge(&point)?;
            let passed = finding.is_empty() && !self.monitor.should_stop();
            if self.relaxation.activate_best(finding.cuts) == 0 {
                let value = self.model.objective(&point);
                self.domain.bound = self.domain.bound.max(Bound { value, noise: SUMMATION * value.abs() });
                return Ok(if self.is_pruned() || (passed && !self.integers.is_empty()) {
                    Fate::Closed
                } else {
                    Fate::Abandoned
                });
            }
        }
    }

    fn is_pruned(&self) -> bool {
        self.incumbent.prunes(self.domain.bound)
    }

    /// Why the cut loop has to end at once, if it has to.
    fn early_end(&self) -> Option<Step> {
        if self.is_pruned() {
            Some(Step::End(Fate::Closed))
        } else if self.monitor.should_stop() || self.is_satisfied(self.domain.bound) {
            Some(Step::End(Fate::Interrupted))
        } else {
            None
        }
    }

    fn examine_point(&mut self, progress: &mut Progress) -> Result<Step, Error> {
        if self.is_pruned() {
            return Ok(Step::End(Fate::Closed));
        }
        let mut finding = Finding::default();
        let integral = self.fractional_vars().next().is_none();
        if self.domain.depth == 0 {
            self.run_heuristic(&mut finding)?;
            if let Some(end) = self.early_end() {
                return Ok(end);
            }
        }
        self.fix_by_reduced_costs();
        if integral { self.examine_integral(finding, progress) } else { self.examine_fractional(finding, progress) }
    }

    fn examine_integral(&mut self, mut finding: Finding, progress: &mut Progress) -> Result<Step, Error> {
        let point = self.model.rounded(self.relaxation.lp.values());
        // Without integer variables every point is integral, and in-out matters most.
        if progress.stabilising && self.integers.is_empty() {
            self.separate_average(&mut finding)?;
        }
        if finding.cuts.is_empty() {
            let is_finest = progress.effort.check_point && progress.finest_rounds > 0;
            progress.finest_rounds -= usize::from(is_finest);
            let tolerance = if is_finest { 0.0 } else { 2.0 * progress.effort.tolerance };
            self.separate_integral(&point, tolerance, &mut finding)?;
        }
        if let Some(end) = self.early_end() {
            return Ok(end);
        }
        if !finding.cuts.is_empty() || self.domain.excludes(self.relaxation.lp.values()) {
            return Ok(Step::Add(finding.cuts));
        }

        let objection = finding.objection.max(self.objection_of_model(&point));
        let mut accepted = false;
        if objection == Objection::None {
            if let Some(points) = &mut self.master_points {
                points.push(point);
                self.incumbent.master_value = self.incumbent.master_value.min(self.domain.bound.value);
                return Ok(Step::End(Fate::Closed));
            }
            accepted = self.accept(&point)?;
            if let Some(end) = self.early_end() {
                return Ok(end);
            }
        }
        let children = self.split_anywhere();
        if accepted || objection != Objection::None {
            // Clp's tolerances may be all that is wrong with the point, or all that keeps the bound from its value.
            let (lp, limit) = (&self.relaxation.lp, self.incumbent.limit(0.0));
            let may_settle = children.is_none() || lp.objective() + lp.proven_bound().noise >= limit;
            let harder = match progress.effort {
                Effort { tolerance, .. } if tolerance > SIMPLEX_TIGHT => Some(Effort::TIGHT),
                Effort { check_point: false, .. } if may_settle => Some(Effort::CONFIRMING),
                _ => None,
            };
            if let Some(effort) = harder {
                progress.effort = effort;
                return Ok(Step::Add(Vec::new()));
            }
        }
        // No row separates this point from the rest of the node, but branching does.
        Ok(Step::End(match children {
            Some(children) => Fate::Split(children),
            None if objection == Objection::Numerical => self.settle_leaf()?,
            // With no integer variable, only the bound could vouch for the solution.
            None if self.integers.is_empty() && objection == Objection::None => Fate::Abandoned,
            None => Fate::Closed,
        }))
    }

    fn examine_fractional(&mut self, mut finding: Finding, progress: &mut Progress) -> Result<Step, Error> {
        let at_root = self.domain.depth == 0;
        progress.objectives.push(self.relaxation.lp.objective());
        let rounds = if at_root { self.settings.root_rounds } else { self.settings.node_rounds };
        let mut goes_on = progress.objectives.len() <= rounds;
        if goes_on && self.is_tailing_off(&progress.objectives) {
            // The average may be what holds the bound back, so the LP's own points get a few rounds too.
            goes_on = std::mem::take(&mut progress.stabilising);
            progress.objectives.drain(1..progress.objectives.len().saturating_sub(ROOT_PATIENCE / 2).max(1));
        }
        if goes_on {
            self.separate_fractional(progress.stabilising, &mut finding)?;
        } else {
            finding.cuts.clear();
        }
        if finding.cuts.is_empty() && progress.generic_rounds > 0 && progress.objectives.len() <= rounds {
            progress.generic_rounds = if goes_on { progress.generic_rounds - 1 } else { progress.generic_rounds / 2 };
            self.separate_generic(&mut finding)?;
        }
        if finding.cuts.is_empty() && !at_root && !self.is_pruned() {
            // Its rows wait in the pool for the children.
            self.run_heuristic(&mut Finding::default())?;
        }
        if let Some(end) = self.early_end() {
            return Ok(end);
        }
        if !finding.cuts.is_empty() || self.domain.excludes(self.relaxation.lp.values()) {
            return Ok(Step::Add(finding.cuts));
        }
        Ok(Step::End(if self.counters.nodes >= self.node_limit {
            Fate::Interrupted
        } else {
            Fate::Split(self.split_fractional()?)
        }))
    }

    fn is_tailing_off(&self, objectives: &[f64]) -> bool {
        let (patience, share) = match self.domain.depth {
            0 => (ROOT_PATIENCE, self.settings.root_tailing_off),
            _ => (NODE_PATIENCE, self.settings.node_tailing_off),
        };
        let Some(start) = objectives.len().checked_sub(patience + 1).filter(|_| share > 0.0) else { return false };
        let now = objectives[objectives.len() - 1];
        let (gap, gained) = (self.incumbent.limit(0.0) - now, now - objectives[0]);
        // A poor incumbent, or none, must not make all progress look small.
        let yardstick = if self.domain.depth == 0 || gap == f64::INFINITY { gap.min(gained) } else { gap };
        now - objectives[start] <= share * patience as f64 * yardstick + self.domain.bound.noise
    }

    fn fix_by_reduced_costs(&mut self) {
        let lp = &self.relaxation.lp;
        let gap = self.incumbent.limit(lp.proven_bound().noise) - lp.bound();
        if !self.settings.reduced_cost_fixing || !(0.0..f64::INFINITY).contains(&gap) {
            return;
        }
        for &var in &self.integers {
            let [lower, upper] = lp.bounds(var);
            if lp.reduced_costs()[var].abs() * (upper - lower) > gap {
                let reduced_cost = lp.sure_reduced_cost(var);
                let anchor = if reduced_cost > 0.0 { lower } else { upper };
                if reduced_cost != 0.0 {
                    self.domain.deduce(Change::by_reduced_cost(var, reduced_cost, anchor, gap));
                }
            }
        }
    }
}
