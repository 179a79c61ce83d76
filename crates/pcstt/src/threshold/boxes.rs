//! What happens to one box of thresholds: screening, a search for a witness, and the exact solve.

use std::sync::PoisonError;

use robnet_core::budget::{BoxSolver, Range, Verdict};
use robnet_core::{Error, Monitor};
use robnet_steiner::{Effort, Solver};

use super::Search;
use super::sifting::Sifted;
use crate::band::Band;
use crate::incumbent::Candidate;
use crate::job::{Bounded, is_point};
use crate::nominal::{Nominal, Weights};
use crate::reduction::Remainder;
use crate::{Method, treewidth};

/// What a box hands down to its parts.
#[derive(Clone)]
pub struct State {
    pub remainder: Remainder,
    /// A tree that kept the box open, and may well keep a part open too.
    pub witness: Option<Candidate>,
    pub sifted: Option<Sifted>,
}

impl BoxSolver for Search<'_> {
    type State = State;
    type Scratch = Solver;

    fn incumbent(&self) -> f64 {
        self.job.incumbent.objective()
    }

    fn examine(&self, ranges: &[Range], inherited: &State, solver: &mut Solver) -> Result<Verdict<State>, Error> {
        let (incumbent, ranges) = (&self.job.incumbent, [ranges[0], ranges[1]]);
        let ranges = inherited
            .witness
            .as_ref()
            .map_or_else(|| incumbent.tilted(ranges), |tree| incumbent.tilted_for(tree, ranges));
        let mut state = inherited.clone();
        let bounded = match self.job.options.method {
            Method::ThresholdSearch => self.bound_box(&mut state, ranges, solver)?,
            _ => self.settle(&state.remainder, ranges, solver, &self.job.quiet)?,
        };
        Ok(if bounded.is_closed() {
            Verdict::Closed
        } else {
            Verdict::Open(bounded.bound, State { witness: bounded.tree, ..state })
        })
    }
}

impl Search<'_> {
    fn bound_box(&self, state: &mut State, ranges: [Band; 2], solver: &mut Solver) -> Result<Bounded, Error> {
        let (job, State { remainder, witness, sifted }) = (self.job, state);
        let is_known = self.closed_points.lock().unwrap_or_else(PoisonError::into_inner).contains(&ranges);
        let Some(nominal) = Nominal::new(job.plain, remainder, ranges, Weights::EVEN).filter(|_| !is_known) else {
            return Ok(Bounded::CLOSED);
        };
        let hint = witness.take().filter(|hint| self.undercuts(hint, ranges));
        let mut known = match self.sift(sifted, remainder, ranges, hint.as_ref(), solver)? {
            Some(known) => known,
            None => job.screen(&nominal, job.incumbent.cutoff(), remainder, solver)?,
        };
        let value = |tree: &Candidate| job.incumbent.value_in(tree, ranges);
        if let Some(hint) = hint
            && (sifted.is_none() || known.tree.as_ref().is_none_or(|tree| value(&hint) < value(tree)))
        {
            known.tree = Some(hint);
        }
        // While some tree undercuts the incumbent here, no bound can close the box.
        let is_undecided = |known: &Bounded| {
            !known.is_closed()
                && !known.tree.as_ref().is_some_and(|tree| self.undercuts(tree, ranges))
                && !job.quiet.should_stop()
        };
        // The root is mostly enough. Once it has not been, the proof by emphasis is the cheaper start.
        if is_undecided(&known) && self.nominal_bound.get().is_none() {
            known.update(job.solve_box(remainder, ranges, effort_for(ranges), 1, solver, &job.quiet)?);
        }
        if is_undecided(&known) {
            known.update(self.close_by_emphasis(remainder, ranges, solver)?);
        }
        if is_undecided(&known) {
            known.update(self.settle(remainder, ranges, solver, &job.quiet)?);
        }
        Ok(known)
    }

    /// Solves a point, or searches a wider box until it is closed or has a witness.
    pub(super) fn settle(
        &self,
        remainder: &Remainder,
        ranges: [Band; 2],
        solver: &mut Solver,
        monitor: &Monitor,
    ) -> Result<Bounded, Error> {
        let job = self.job;
        if job.options.method == Method::TreewidthTwo {
            if let Some(nominal) = Nominal::new(job.plain, remainder, ranges, Weights::EVEN) {
                treewidth::best_tree(&nominal).iter().for_each(|tree| job.incumbent.offer(tree));
            }
            job.record(|statistics| statistics.count("nominal_solves", 1));
            return Ok(Bounded::CLOSED);
        }
        let mut known = Bounded { bound: f64::NEG_INFINITY, tree: None };
        #[cfg(feature = "lp")]
        if job.options.method == Method::ThresholdSearch && job.options.work_limit.is_none() {
            let is_over = |known: &Bounded| {
                known.is_closed()
                    || monitor.should_stop()
                    || monitor.gap_reached(job.incumbent.objective(), known.bound)
                    || known.tree.as_ref().is_some_and(|tree| self.undercuts(tree, ranges))
            };
            // A search that ends because it has improved the incumbent has not stalled.
            let mut to_beat = None;
            while to_beat.is_none_or(|cutoff| cutoff != job.incumbent.cutoff() && !is_over(&known)) {
                to_beat = Some(job.incumbent.cutoff());
                let nodes = job.options.stall_nodes;
                known = job.solve_box(remainder, ranges, effort_for(ranges), nodes, solver, monitor)?;
            }
            if !is_over(&known) {
                known.bound = crate::cutting::take_over(job, remainder, ranges, known.bound, solver, monitor)?;
            }
            if is_over(&known) {
                return Ok(known);
            }
        }
        known.update(job.solve_box(remainder, ranges, effort_for(ranges), u64::MAX, solver, monitor)?);
        Ok(known)
    }

    /// Whether `tree` shows that the box must be split. At a point no tree can, since its value
    /// there is at least its objective.
    pub(super) fn undercuts(&self, tree: &Candidate, ranges: [Band; 2]) -> bool {
        !is_point(ranges) && self.job.incumbent.value_in(tree, ranges) < self.job.incumbent.cutoff()
    }
}

fn effort_for(ranges: [Band; 2]) -> Effort {
    if is_point(ranges) { Effort::Optimum } else { Effort::BeatCutoff }
}
