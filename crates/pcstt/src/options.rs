//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        ThresholdSearch("threshold-search", exact, "Branch-and-bound over boxes of Bertsimas-Sim thresholds"),
        Enumeration("enumeration", exact, "One nominal problem for every pair of thresholds"),
        DualAscent("dual-ascent", exact, "The nominal solver alone; no uncertainty and no limits"),
        Compact("compact", exact, "Branch-and-cut on one model, with the worst cases as compact rows"),
        RobustnessCuts("robustness-cuts", exact, "Branch-and-cut with the worst cases as cuts"),
        CompactCuts("compact-cuts", exact, "Branch-and-cut that separates the compact rows"),
        MixedCuts("mixed-cuts", exact, "Branch-and-cut with cuts for the limit (or the edges), compact rows for the rest"),
        MixedCompact("mixed-compact", exact, "Branch-and-cut with compact rows for the limit (or the edges), cuts for the rest"),
        TreewidthTwo("treewidth-two", exact, "Enumeration with a linear-time solver for series-parallel graphs; no limits"),
        Heuristic("heuristic", heuristic, "Primal heuristics and the root bound, with no branching"),
    }
}

impl Method {
    /// Whether the method is branch-and-cut on one model of the whole problem.
    pub(crate) fn is_single_model(self) -> bool {
        matches!(self, Self::Compact | Self::RobustnessCuts | Self::CompactCuts | Self::MixedCuts | Self::MixedCompact)
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::ThresholdSearch`].
    pub method: Method,
    /// Whether to shrink the graph before and during the search. It changes the time, never the
    /// optimum. Default: true.
    pub reductions: bool,
    /// After this many nodes in one nominal problem, the default method tries branch-and-cut, and
    /// stays with it if its bound is better. Default: 5000.
    pub stall_nodes: u64,
    /// Ends the search of a nominal instance with no limit after about this many steps, each as costly as looking
    /// at an arc. Unlike a time limit, it gives the same answer on every run. The first reductions, bound and trees,
    /// and that of Goemans and Williamson, are always made. Default: none.
    pub work_limit: Option<u64>,
    /// A plan to begin from. The answer is never worse. Default: none.
    #[serde(skip)]
    pub start: Option<Plan>,
    /// Time limit, gap, threads, seed, cancellation and progress.
    #[serde(skip)]
    pub run: RunOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            reductions: true,
            stall_nodes: 5000,
            work_limit: None,
            start: None,
            run: RunOptions::default(),
        }
    }
}
