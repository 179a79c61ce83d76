//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        Auto("auto", exact, "interval-search; mip for further constraints or more than twelve uncertain budgets"),
        IntervalSearch("interval-search", exact, "Branch-and-bound over ranges of thresholds, one nominal solve each"),
        EverySecond("every-second", exact, "Lee and Kwon: every second threshold, if the budget is whole"),
        Improved("improved", exact, "Álvarez-Miranda: the n − Γ + 2 smallest thresholds"),
        BertsimasSim("bertsimas-sim", exact, "Bertsimas and Sim: all n + 1 thresholds"),
        Mip("mip", exact, "One MIP with the dual of each adversary; built-in families only"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::Auto`].
    pub method: Method,
    /// Whether the nominal solver gets a cutoff, and a budget that covers every solution gets one threshold.
    /// This changes the time, never the optimum. Default: true.
    pub reductions: bool,
    /// A plan to begin from. The result is never worse. Default: none.
    #[serde(skip)]
    pub start: Option<Plan>,
    /// Time limit, gap, threads, seed, cancellation and progress.
    #[serde(skip)]
    pub run: RunOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Auto, reductions: true, start: None, run: RunOptions::default() }
    }
}
