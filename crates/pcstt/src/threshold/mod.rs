//! The methods that need no LP: nominal problems, solved over boxes or points of thresholds.

mod boxes;
mod emphasis;
mod nominal;

use std::sync::{Mutex, OnceLock, PoisonError};

use robnet_core::budget::{Range, enumerate_points, search_boxes};
use robnet_core::{Error, Monitor, Statistics};
use robnet_steiner::{Effort, Found, Problem, Settings, Solver};

use self::boxes::{State, possible_leaves};
use self::nominal::Nominal;
use crate::incumbent::{Candidate, Incumbent};
use crate::reduction::Remainder;
use crate::{Instance, Method, Options};

/// Searches `remainder` for trees that beat `incumbent`, and returns a bound on them.
pub fn solve(
    instance: &Instance,
    options: &Options,
    remainder: Remainder,
    incumbent: &Incumbent,
    monitor: &Monitor,
) -> Result<(f64, Statistics), Error> {
    let search = Search {
        instance,
        options,
        monitor: monitor.for_subproblem(),
        incumbent,
        leaves: possible_leaves(instance),
        nominal_bound: OnceLock::new(),
        closed_points: Mutex::default(),
        statistics: Mutex::default(),
    };
    let bound = search.run(remainder, monitor)?;
    Ok((bound, search.statistics.into_inner().unwrap_or_else(PoisonError::into_inner)))
}

/// What is known of a box: a bound, infinite once it is closed, and the best tree met in it.
struct Bounded {
    bound: f64,
    tree: Option<Candidate>,
}

impl Bounded {
    const CLOSED: Self = Self { bound: f64::INFINITY, tree: None };

    fn is_closed(&self) -> bool {
        self.bound == f64::INFINITY
    }
}

struct Search<'a> {
    instance: &'a Instance,
    options: &'a Options,
    monitor: Monitor,
    incumbent: &'a Incumbent<'a>,
    leaves: Vec<bool>,
    /// A bound on the objective without uncertainty, once a hard box has called for it.
    nominal_bound: OnceLock<f64>,
    closed_points: Mutex<Vec<[Range; 2]>>,
    statistics: Mutex<Statistics>,
}

impl Search<'_> {
    fn run(&self, remainder: Remainder, monitor: &Monitor) -> Result<f64, Error> {
        let (solver, method) = (&mut Solver::default(), self.options.method);
        let thresholds = self.incumbent.thresholds();
        let whole = thresholds.each_ref().map(|thresholds| thresholds.whole());
        let is_heuristic = method == Method::Heuristic;
        if whole.iter().all(Range::is_point) {
            let effort = if is_heuristic { Effort::Heuristic } else { Effort::Optimum };
            return Ok(self.solve_box(&remainder, whole, effort, u64::MAX, solver, monitor)?.bound);
        }

        let Bounded { bound, tree } =
            self.solve_box(&remainder, whole, Effort::Heuristic, u64::MAX, solver, &self.monitor)?;
        monitor.report(self.incumbent.objective(), bound.min(self.incumbent.objective()));
        if method != Method::Enumeration {
            self.polish(&remainder, solver)?;
        }
        let state = State { remainder, witness: tree };
        let searched = match method {
            _ if is_heuristic || bound == f64::INFINITY => return Ok(bound),
            Method::Enumeration => enumerate_points(thresholds, self, state, bound, monitor)?,
            _ => search_boxes(thresholds, self, state, bound, monitor)?,
        };
        self.count("boxes", searched.boxes);
        Ok(searched.bound)
    }

    /// Solves heuristically at the incumbent's own thresholds, for as long as that moves them.
    fn polish(&self, remainder: &Remainder, solver: &mut Solver) -> Result<(), Error> {
        let mut tried = Vec::new();
        while let Some(point) = self.incumbent.best().map(|best| best.thresholds)
            && !tried.contains(&point)
            && !self.monitor.should_stop()
        {
            tried.push(point);
            if self.solve_box(remainder, point, Effort::Heuristic, u64::MAX, solver, &self.monitor)?.is_closed() {
                self.closed_points.lock().unwrap_or_else(PoisonError::into_inner).push(point);
            }
        }
        Ok(())
    }

    /// Solves the nominal problem of a box, with the incumbent as cutoff and start.
    fn solve_box(
        &self,
        remainder: &Remainder,
        ranges: [Range; 2],
        effort: Effort,
        node_limit: u64,
        solver: &mut Solver,
        monitor: &Monitor,
    ) -> Result<Bounded, Error> {
        let Some(nominal) = Nominal::new(self.instance, remainder, ranges, 1.0)? else { return Ok(Bounded::CLOSED) };
        let mut settings = self.settings(&nominal, effort, node_limit, self.incumbent.objective());
        if let Some(best) = self.incumbent.best().filter(|best| !best.tree.edges.is_empty()) {
            settings.start = nominal.local_nodes(&best.tree);
        }
        let found = self.solve_nominal(&nominal.problem, &settings, solver, monitor);
        let tree = found.tree.as_ref().map(|tree| nominal.candidate(tree));
        tree.iter().for_each(|tree| self.incumbent.offer(tree));
        // Comparing in the solver's own terms keeps rounding from leaving a solved box open.
        let is_solved = found.tree.is_some_and(|tree| found.bound >= tree.value);
        if found.bound >= settings.cutoff || is_solved && ranges.iter().all(Range::is_point) {
            return Ok(Bounded::CLOSED);
        }
        Ok(Bounded { bound: found.bound + nominal.constant, tree })
    }

    fn settings(&self, nominal: &Nominal, effort: Effort, node_limit: u64, cutoff: f64) -> Settings {
        let mut settings = Settings::default();
        (settings.effort, settings.node_limit, settings.reductions) = (effort, node_limit, self.options.reductions);
        (settings.cutoff, settings.constant) = (cutoff - nominal.constant, nominal.constant);
        settings
    }

    fn solve_nominal(&self, problem: &Problem, settings: &Settings, solver: &mut Solver, monitor: &Monitor) -> Found {
        let found = solver.solve(problem, settings, monitor);
        self.statistics.lock().unwrap_or_else(PoisonError::into_inner).absorb(&found.statistics);
        self.count("nominal_solves", 1);
        found
    }

    fn count(&self, name: &str, amount: u64) {
        self.statistics.lock().unwrap_or_else(PoisonError::into_inner).count(name, amount);
    }
}
