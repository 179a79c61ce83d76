//! One call of `solve`: what all methods share while they run, and which of them runs.

use std::sync::{Mutex, PoisonError};

use robnet_core::{Error, Monitor, Statistics};
use robnet_steiner::{Effort, Found, Settings, Solver, Tree};

use crate::band::Band;
use crate::incumbent::{Candidate, Incumbent, Listener};
use crate::nominal::{Nominal, Weights};
use crate::plain::Plain;
use crate::reduction::{Remainder, possible_leaves};
use crate::sides::Limit;
use crate::{Method, Options, threshold, treewidth};

/// What is known of a box: a bound, infinite once it is closed, and the best tree met in it.
pub struct Bounded {
    pub bound: f64,
    pub tree: Option<Candidate>,
}

impl Bounded {
    pub const CLOSED: Self = Self { bound: f64::INFINITY, tree: None };

    /// Takes in the result of a further attempt.
    pub fn update(&mut self, later: Self) {
        *self = Self { bound: self.bound.max(later.bound), tree: later.tree };
    }

    pub fn is_closed(&self) -> bool {
        self.bound == f64::INFINITY
    }
}

pub struct Job<'a> {
    pub plain: &'a Plain,
    pub options: &'a Options,
    pub incumbent: Incumbent<'a>,
    /// What the reductions have left of the graph.
    pub remainder: Remainder,
    /// For each node, whether a tree may have to end there.
    pub leaves: Vec<bool>,
    /// For the search as a whole.
    pub monitor: &'a Monitor,
    /// For its parts, which neither report nor stop at the user's gap.
    pub quiet: Monitor,
    statistics: Mutex<Statistics>,
}

impl<'a> Job<'a> {
    /// Only trees below `cutoff` count.
    pub fn new(
        plain: &'a Plain,
        options: &'a Options,
        cutoff: f64,
        listener: Listener<'a>,
        monitor: &'a Monitor,
    ) -> Result<Self, Error> {
        check_fit(plain, options)?;
        let mut remainder = Remainder::whole(plain);
        // On its own, the nominal solver has stronger reductions.
        let is_nominal_solve = !plain.is_robust() && Limit::of(plain).is_none() && !options.method.is_single_model();
        if options.reductions && !is_nominal_solve {
            remainder.reduce(plain, monitor)?;
            log::debug!("{} of {} edges are needed in some scenario", remainder.edges.len(), plain.edges.len());
        }
        let (incumbent, leaves) = (Incumbent::new(plain, &remainder, cutoff, listener), possible_leaves(plain));
        Ok(Self {
            plain,
            options,
            incumbent,
            remainder,
            leaves,
            monitor,
            quiet: monitor.for_subproblem(),
            statistics: Mutex::default(),
        })
    }

    /// Runs the method, and returns a bound on the trees that could beat the incumbent.
    pub fn run(&self) -> Result<f64, Error> {
        #[cfg(feature = "lp")]
        if self.options.method.is_single_model() || Limit::of(self.plain).is_some() {
            return crate::cutting::solve(self);
        }
        threshold::solve(self)
    }

    /// The box of all thresholds.
    pub fn whole_box(&self) -> [Band; 2] {
        self.incumbent.thresholds().each_ref().map(|thresholds| thresholds.whole().into())
    }

    /// Solves the nominal problem of a box, with the incumbent as cutoff and start. For variants with no limit.
    pub fn solve_box(
        &self,
        remainder: &Remainder,
        ranges: [Band; 2],
        effort: Effort,
        node_limit: u64,
        solver: &mut Solver,
        monitor: &Monitor,
    ) -> Result<Bounded, Error> {
        let Some(nominal) = Nominal::new(self.plain, remainder, ranges, Weights::EVEN) else {
            return Ok(Bounded::CLOSED);
        };
        let mut settings = self.settings(&nominal, effort, node_limit, self.incumbent.objective());
        // Where there are many boxes, the threads take one each.
        settings.is_parallel = is_point(self.whole_box());
        if let Some(best) = self.incumbent.best().filter(|best| !best.tree.edges.is_empty()) {
            settings.start = nominal.local_nodes(&best.tree.nodes);
        }
        let found = self.solve_nominal(&nominal, &settings, solver, monitor)?;
        let tree = found.tree.as_ref().map(|tree| nominal.candidate(tree));
        tree.iter().for_each(|tree| self.incumbent.offer(tree));
        // Comparing in the solver's own terms keeps rounding from leaving a solved box open.
        let is_solved = found.tree.is_some_and(|tree| found.bound >= tree.value);
        if found.bound >= settings.cutoff
            || found.bound + nominal.constant >= self.incumbent.cutoff()
            || is_solved && is_point(ranges)
        {
            return Ok(Bounded::CLOSED);
        }
        Ok(Bounded { bound: found.bound + nominal.constant, tree })
    }

    /// Calls `improve` with the incumbent's own thresholds, for as long as that moves them.
    pub fn polish(&self, mut improve: impl FnMut([Band; 2]) -> Result<(), Error>) -> Result<(), Error> {
        let mut tried = vec![self.whole_box()];
        while let Some(point) = self.incumbent.best().map(|best| best.thresholds)
            && !tried.contains(&point)
            && !self.quiet.should_stop()
        {
            tried.push(point);
            improve(point)?;
        }
        Ok(())
    }

    /// The settings for `nominal`, with a `cutoff` that includes its constant.
    pub fn settings(&self, nominal: &Nominal, effort: Effort, node_limit: u64, cutoff: f64) -> Settings {
        let mut settings = Settings::default();
        (settings.effort, settings.node_limit, settings.reductions) = (effort, node_limit, self.options.reductions);
        settings.work_limit = self.options.work_limit.unwrap_or(u64::MAX);
        (settings.cutoff, settings.constant) = (cutoff - nominal.constant, nominal.constant);
        settings
    }

    pub fn solve_nominal(
        &self,
        nominal: &Nominal,
        settings: &Settings,
        solver: &mut Solver,
        monitor: &Monitor,
    ) -> Result<Found, Error> {
        let offer = |tree: &Tree| self.incumbent.offer(&nominal.candidate(tree));
        let listener = monitor.wants_solutions().then_some(&offer as _);
        let found = solver.solve_telling(&nominal.problem()?, settings, monitor, listener);
        self.record(|statistics| {
            statistics.absorb(&found.statistics);
            statistics.count("nominal_solves", 1);
        });
        Ok(found)
    }

    /// Bounds `nominal` by one dual ascent. Unless the bound reaches `cutoff`, shrinks `remainder`
    /// to what trees below the cutoff can use. Both include the problem's constant.
    pub fn screen(
        &self,
        nominal: &Nominal,
        cutoff: f64,
        remainder: &mut Remainder,
        solver: &mut Solver,
    ) -> Result<Bounded, Error> {
        let cutoff = cutoff - nominal.constant;
        let screening = solver.screen(&nominal.problem()?, &nominal.local_flags(&self.leaves), cutoff, &self.quiet)?;
        self.record(|statistics| statistics.count("dual_ascents", 1));
        if screening.bound >= cutoff {
            return Ok(Bounded::CLOSED);
        }
        if self.options.reductions {
            nominal.apply(&screening, remainder);
        }
        let tree = screening.tree.map(|tree| nominal.candidate(&tree));
        tree.iter().for_each(|tree| self.incumbent.offer(tree));
        Ok(Bounded { bound: screening.bound + nominal.constant, tree })
    }

    pub fn record(&self, change: impl FnOnce(&mut Statistics)) {
        change(&mut self.statistics.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn into_statistics(self) -> Statistics {
        self.statistics.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn is_point(ranges: [Band; 2]) -> bool {
    ranges.iter().all(|band| band.is_point())
}

fn check_fit(plain: &Plain, options: &Options) -> Result<(), Error> {
    let (method, has_limit) = (options.method, Limit::of(plain).is_some());
    let is_one_solve = !has_limit && !plain.is_robust() && !method.is_single_model();
    let reason = match method {
        _ if options.work_limit.is_some() && !is_one_solve => {
            "cannot keep a `work_limit` here, which is for the nominal solver alone; use a time limit"
        }
        Method::TreewidthTwo if plain.source.is_some() || plain.spokes.is_some() => {
            "cannot handle arcs, `leaves`, `starts` or `trees`; use `threshold-search`"
        }
        Method::DualAscent | Method::TreewidthTwo if has_limit => "cannot keep a limit; use `threshold-search`",
        Method::DualAscent if plain.is_robust() => "solves only nominal instances; use `threshold-search`",
        Method::TreewidthTwo if !treewidth::is_at_most_two(plain.nodes.len(), &plain.ends) => {
            "needs a forest or a series-parallel graph, and this graph's treewidth is above two"
        }
        _ if (has_limit || method.is_single_model()) && !cfg!(feature = "lp") => {
            "needs the feature `lp` of the crate `pcstt` for this instance"
        }
        _ => return Ok(()),
    };
    Err(Error::does_not_fit(method, reason))
}
