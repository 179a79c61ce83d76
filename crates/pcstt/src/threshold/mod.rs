//! The methods for variants with no limit that solve nominal problems, over boxes or points of thresholds.

mod boxes;
mod emphasis;
mod sifting;

use std::sync::{Mutex, OnceLock, PoisonError};

use robnet_core::Error;
use robnet_core::budget::{enumerate_points, search_boxes};
use robnet_steiner::{Effort, Problem, Sieve, Solver};

use self::boxes::State;
use crate::Method;
use crate::band::Band;
use crate::job::{Bounded, Job, is_point};
use crate::nominal::{Nominal, Weights};

struct Search<'a> {
    job: &'a Job<'a>,
    /// A bound on the objective without uncertainty, once a hard box has called for it.
    nominal_bound: OnceLock<f64>,
    /// Whether boxes are screened by a relaxation that they hand down.
    sifts: bool,
    closed_points: Mutex<Vec<[Band; 2]>>,
}

pub fn solve(job: &Job) -> Result<f64, Error> {
    search(job, Sieve::pays_for)
}

fn search(job: &Job, pays_to_sift: fn(&Problem, f64) -> bool) -> Result<f64, Error> {
    let mut search = Search { job, nominal_bound: OnceLock::new(), sifts: false, closed_points: Mutex::default() };
    let (solver, method, whole) = (&mut Solver::default(), job.options.method, job.whole_box());
    if is_point(whole) && method != Method::Heuristic {
        return Ok(search.settle(&job.remainder, whole, solver, job.monitor)?.bound);
    }

    let Bounded { bound, tree } =
        job.solve_box(&job.remainder, whole, Effort::Heuristic, u64::MAX, solver, &job.quiet)?;
    job.monitor.report(job.incumbent.objective(), bound.min(job.incumbent.objective()));
    let enumerates = matches!(method, Method::Enumeration | Method::TreewidthTwo);
    if !enumerates {
        job.polish(|point| {
            if job.solve_box(&job.remainder, point, Effort::Heuristic, u64::MAX, solver, &job.quiet)?.is_closed() {
                search.closed_points.lock().unwrap_or_else(PoisonError::into_inner).push(point);
            }
            Ok(())
        })?;
    }
    if method == Method::Heuristic || bound == f64::INFINITY && !enumerates {
        return Ok(bound);
    }
    if !enumerates
        && job.options.reductions
        && let (Some(tree), Some(nominal)) = (&tree, Nominal::new(job.plain, &job.remainder, whole, Weights::EVEN))
    {
        search.sifts = pays_to_sift(&nominal.problem()?, job.incumbent.value_in(tree, whole) - bound);
    }
    let state = State { remainder: job.remainder.clone(), witness: tree, sifted: None };
    let run = if enumerates { enumerate_points } else { search_boxes };
    let searched = run(job.incumbent.thresholds(), &search, state, bound, job.monitor)?;
    job.record(|statistics| statistics.count("boxes", searched.boxes));
    Ok(searched.bound)
}
