//! The methods that use branch-and-cut: the thesis's models, the limit variants, and the default
//! method's way out when its own search stalls.

mod compact;
mod fitting;
mod formulation;
mod lagrange;
mod limited;
mod protection;
mod search;

use robnet_core::{Error, Monitor};
use robnet_steiner::{Effort, Solver};

pub use self::compact::compact_mps;
use self::limited::Limited;
use self::protection::Form::{self, Compact, CompactCuts, Cuts};
use self::search::Cutting;
use crate::Method;
use crate::band::Band;
use crate::job::Job;
use crate::nominal::{Nominal, Weights};
use crate::reduction::Remainder;
use crate::sides::{EDGES, Limit, NODES};

/// Branch-and-cut gets this many nodes to show that it does better than the stalled search.
const TRIAL_NODES: u64 = 50;

/// Solves by a single model, or a variant with a limit by any method.
pub fn solve(job: &Job) -> Result<f64, Error> {
    let (solver, limit, method) = (&mut Solver::default(), Limit::of(job.plain), job.options.method);
    let bound = match limit.map(|limit| Limited::new(job, limit)) {
        Some(limited) => {
            let (state, bound) = limited.start(solver)?;
            match method {
                Method::Heuristic => return Ok(bound),
                _ if method.is_single_model() => bound,
                _ => return limited.search(state, bound, solver),
            }
        }
        None => job.solve_box(&job.remainder, job.whole_box(), Effort::Heuristic, u64::MAX, solver, &job.quiet)?.bound,
    };
    // The heuristics supply a first tree, and a bound in case of a limit; the proof is the model's own.
    job.monitor.report(job.incumbent.objective(), bound.min(job.incumbent.objective()));
    let cutting = Cutting { job, remainder: &job.remainder, ranges: None, forms: forms(method, limit) };
    Ok(cutting.solve(u64::MAX, job.monitor)?.max(bound))
}

/// How a method of the thesis models the worst case of each side.
fn forms(method: Method, limit: Option<Limit>) -> [Form; 2] {
    let limited = limit.map_or(EDGES, |limit| limit.side);
    [EDGES, NODES].map(|side| match method {
        Method::RobustnessCuts => Cuts,
        Method::CompactCuts => CompactCuts,
        Method::MixedCuts if side == limited => Cuts,
        Method::MixedCompact if side != limited => Cuts,
        _ => Compact,
    })
}

/// Takes over a box whose search has stalled at `bound`, and returns a new bound. Gives up after a
/// trial unless it has by then done better.
pub fn take_over(
    job: &Job,
    remainder: &Remainder,
    ranges: [Band; 2],
    bound: f64,
    solver: &mut Solver,
    monitor: &Monitor,
) -> Result<f64, Error> {
    let mut remainder = remainder.clone();
    let Some(nominal) = Nominal::new(job.plain, &remainder, ranges, Weights::EVEN) else { return Ok(f64::INFINITY) };
    if job.screen(&nominal, job.incumbent.cutoff(), &mut remainder, solver)?.is_closed() {
        return Ok(f64::INFINITY);
    }
    job.record(|statistics| statistics.count("hand_overs", 1));
    let cutting = Cutting { job, remainder: &remainder, ranges: Some(ranges), forms: [Compact; 2] };
    let tried = cutting.solve(TRIAL_NODES, &job.quiet)?;
    if tried > bound && tried < f64::INFINITY && !monitor.should_stop() {
        return Ok(cutting.solve(u64::MAX, monitor)?.max(tried));
    }
    Ok(tried.max(bound))
}
