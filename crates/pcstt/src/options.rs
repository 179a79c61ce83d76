//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        ThresholdSearch("threshold-search", exact, "Branch-and-bound over boxes of Bertsimas-Sim thresholds"),
        Enumeration("enumeration", exact, "One nominal problem for every pair of thresholds"),
        DualAscent("dual-ascent", exact, "The nominal solver alone; no uncertainty and no limits"),
        Heuristic("heuristic", heuristic, "Primal heuristics and the root bound, with no branching"),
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
    /// Time limit, gap, threads, seed, cancellation and progress.
    #[serde(skip)]
    pub run: RunOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::default(), reductions: true, run: RunOptions::default() }
    }
}
