//! The switches of a search.

use crate::Error;

/// What a search may assume, when it ends, and how it spends its effort.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Only solutions below this value count; if there is none, the status is infeasible. Default: infinite.
    pub cutoff: f64,
    /// A known lower bound. The search ends when a solution meets it. Default: minus infinity.
    pub lower_bound: f64,
    /// The search ends with the first solution of at most this value. Default: minus infinity.
    pub good_enough: f64,
    /// The value of every solution is a multiple of this, so bounds are rounded up: 1 for integer data.
    /// Default: none. Whole costs on integer variables alone are recognised without it.
    pub objective_step: Option<f64>,
    /// The most nodes to solve. With 1 the search ends after the root. Default: no limit.
    pub node_limit: u64,

    /// The most rounds of separation at fractional points of the root. Default: no limit.
    pub root_rounds: usize,
    /// The same at any other node. With 0, separators see only integral points there. Default: 10.
    pub node_rounds: usize,
    /// The root stops separating when its last 10 rounds have on average closed less than this share of the gap.
    /// With 0 it goes on while there are cuts. Default: 0.001.
    pub root_tailing_off: f64,
    /// The same at any other node, over its last 2 rounds. Default: 0.02.
    pub node_tailing_off: f64,
    /// In-out stabilisation at the root: separators first see a running average of the LP points, in which the past
    /// has this weight, from 0 to below 1. It moves in every round, cut off or not, so it needs no feasible start.
    /// Default: 0, none.
    pub in_out: f64,
    /// The most cuts to enter the LP in one round, the most violated first. Default: 1000.
    pub cuts_per_round: usize,
    /// A cut does not enter the LP beside a deeper one of its round if the cosine of their angle is above this.
    /// Default: 1, no such test.
    pub parallelism: f64,
    /// A cut leaves the LP for the pool once it has been slack in more solves in a row than this. Default: 5.
    pub cut_age: u32,
    /// A cut in the pool is no longer checked once this many checks in a row found it satisfied. Default: 100.
    pub pool_age: u32,
    /// Add Gomory, cover, rounding and zero-half cuts at the root, if no separator is outer. Default: false.
    pub generic_cuts: bool,
    /// Give LPs of a few hundred rows to a dense simplex method before Clp. It suits many quick nodes whose rows are
    /// long and well scaled. Default: false.
    pub dense_simplex: bool,

    /// A variable is tried by strong branching until its pseudocosts rest on this many observations.
    /// With 0 there is no strong branching. Default: 4.
    pub reliability: u32,
    /// Fix integer variables by their reduced costs. Default: true.
    pub reduced_cost_fixing: bool,
    /// How often the search may go back to the root, with its cuts and pseudocosts, because better solutions have
    /// fixed half of the integer variables that the root had left. Default: 0.
    pub restarts: u32,
    /// The share of the simplex iterations that may go into searching neighbourhoods: the points that keep the
    /// integer values on which a node's LP and the incumbent agree. Default: 0.
    pub neighbourhoods: f64,
    /// The search goes on below a node whose bound is within this share of the gap from the best bound:
    /// 0 is best-bound search and 1 is depth-first. Default: 0.4.
    pub plunging: f64,
    /// The bytes that open nodes may take. Beyond half of it they keep no basis, and beyond all of it the search is
    /// depth-first. They never get more than half of [`Monitor::memory_left`](crate::Monitor::memory_left).
    /// Default: 512 MiB.
    pub node_memory: usize,
    /// Outer separators see every incumbent of the master, not only its optimum. Default: false.
    pub all_master_solutions: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cutoff: f64::INFINITY,
            lower_bound: f64::NEG_INFINITY,
            good_enough: f64::NEG_INFINITY,
            objective_step: None,
            node_limit: u64::MAX,
            root_rounds: usize::MAX,
            node_rounds: 10,
            root_tailing_off: 0.001,
            node_tailing_off: 0.02,
            in_out: 0.0,
            cuts_per_round: 1000,
            parallelism: 1.0,
            cut_age: 5,
            pool_age: 100,
            generic_cuts: false,
            dense_simplex: false,
            reliability: 4,
            reduced_cost_fixing: true,
            restarts: 0,
            neighbourhoods: 0.0,
            plunging: 0.4,
            node_memory: 512 << 20,
            all_master_solutions: false,
        }
    }
}

impl Settings {
    pub(super) fn check(&self) -> Result<(), Error> {
        let step = self.objective_step.unwrap_or(1.0);
        let checks = [
            ("cutoff", self.cutoff, self.cutoff > f64::NEG_INFINITY),
            ("lower_bound", self.lower_bound, self.lower_bound < f64::INFINITY),
            ("good_enough", self.good_enough, !self.good_enough.is_nan()),
            ("objective_step", step, step > 0.0 && step.is_finite()),
            ("in_out", self.in_out, (0.0..1.0).contains(&self.in_out)),
            ("neighbourhoods", self.neighbourhoods, (0.0..1.0).contains(&self.neighbourhoods)),
            ("parallelism", self.parallelism, (0.0..=1.0).contains(&self.parallelism)),
            ("cuts_per_round", self.cuts_per_round as f64, self.cuts_per_round > 0),
        ];
        match checks.into_iter().find(|(.., valid)| !valid) {
            Some((name, value, _)) => Err(Error::invalid(name, format_args!("{value} is out of range"))),
            None => Ok(()),
        }
    }
}
