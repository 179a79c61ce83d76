//! Closes a hard box by reusing the proof of the nominal optimum.
//!
//! With whole costs and small deviations, a nominal bound may be rounded up by almost a whole unit,
//! but a box's bound only by a small part of one. The search would have to make up the rest by
//! branching, in every box anew. So write a tree's value in the box as `N + S`: its nominal value
//! and its surcharges. Every tree has `N >= N*`, the nominal optimum. One with `N + S <= target`
//! therefore has `N + w S <= N* + w (target - N*)` for every weight `w >= 1`. A large `w` makes
//! the steps of `S` nearly as coarse as those of `N`, and rounding works again.

use robnet_core::Error;
use robnet_steiner::{Effort, Solver};

use super::Search;
use crate::band::Band;
use crate::job::Bounded;
use crate::nominal::{Nominal, Weights};
use crate::reduction::Remainder;

/// Below this weight the direct search is just as easy.
const LEAST_WEIGHT: f64 = 1.5;
/// Above this many steps of `S` in one of `N`, the tolerances of the two would meet.
const MOST_STEPS: f64 = 1e4;
/// A step below this share of the objective is too close to the tolerance of a proof.
const FINEST_STEP: f64 = 1e-8;
/// A weighted problem that needs more search nodes than this has not helped.
const NODE_LIMIT: u64 = 30;
/// Keeps a weight just below the one at which two trees would tie.
const SHY: f64 = 0.95;

impl Search<'_> {
    /// Gives no bound unless it closes the box.
    pub(super) fn close_by_emphasis(
        &self,
        remainder: &Remainder,
        ranges: [Band; 2],
        solver: &mut Solver,
    ) -> Result<Bounded, Error> {
        // A weighted discount could make a cost negative.
        let (job, level) = (self.job, ranges.map(Band::level));
        let weighted =
            |surcharges: f64| Nominal::new(job.plain, remainder, level, Weights { surcharges, ..Weights::EVEN });
        let open = |tree| Ok(Bounded { bound: f64::NEG_INFINITY, tree });
        let (Some(plain), Some(direct)) = (weighted(0.0), weighted(1.0)) else { return Ok(Bounded::CLOSED) };
        let step = direct.problem()?.unit();
        let mut weight = SHY * plain.problem()?.unit() / step;
        if !(LEAST_WEIGHT..MOST_STEPS).contains(&weight) || step < FINEST_STEP * job.incumbent.objective().abs() {
            return open(None);
        }
        let least = self.nominal_bound(solver)?;
        while weight > LEAST_WEIGHT && !job.quiet.should_stop() {
            let objective = job.incumbent.objective();
            // Just above the highest value in this box that would be an improvement.
            let steps = ((job.incumbent.cutoff() - direct.constant) / step).ceil() - 1.0;
            let target = direct.constant + (steps + 0.01) * step;
            let Some(nominal) = weighted(weight) else { break };
            let settings = job.settings(&nominal, Effort::BeatCutoff, NODE_LIMIT, least + weight * (target - least));
            let found = job.solve_nominal(&nominal, &settings, solver, &job.quiet)?;
            if found.bound >= settings.cutoff {
                return Ok(Bounded::CLOSED);
            }
            let Some(obstacle) = found.tree.filter(|tree| tree.value < settings.cutoff) else {
                weight /= 2.0;
                continue;
            };
            let tree = nominal.candidate(&obstacle);
            job.incumbent.offer(&tree);
            if self.undercuts(&tree, ranges) {
                return open(Some(tree));
            }
            if job.incumbent.objective() == objective {
                // The tree only looks good under this weight; find one under which it does not.
                let value = job.incumbent.value_in(&tree, level);
                if value < job.incumbent.cutoff() && level != ranges {
                    break;
                }
                let surcharges = (obstacle.value + nominal.constant - value) / (weight - 1.0);
                weight = SHY * weight.min((value - surcharges - least) / (target - surcharges - least));
            }
        }
        open(None)
    }

    fn nominal_bound(&self, solver: &mut Solver) -> Result<f64, Error> {
        if let Some(&known) = self.nominal_bound.get() {
            return Ok(known);
        }
        let (job, weights) = (self.job, Weights { surcharges: 0.0, ..Weights::EVEN });
        let Some(plain) = Nominal::new(job.plain, &job.remainder, job.whole_box(), weights) else {
            return Ok(f64::INFINITY);
        };
        let settings = job.settings(&plain, Effort::Optimum, 10 * NODE_LIMIT, f64::INFINITY);
        let bound = job.solve_nominal(&plain, &settings, solver, &job.quiet)?.bound + plain.constant;
        Ok(*self.nominal_bound.get_or_init(|| bound))
    }
}
