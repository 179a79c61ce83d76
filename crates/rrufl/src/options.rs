//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods. Each Benders setting adds one device to the one before.
    pub enum Method {
        BranchAndCut("branch-and-cut", exact, "Lagrangian fixing, then cuts per customer for the scenarios that bind"),
        Compact("compact", exact, "One mixed-integer program with all scenarios, solved by Cbc"),
        BendersBasic("benders-basic", exact, "L-shaped and integer L-shaped cuts in one search tree"),
        BendersLifted("benders-lifted", exact, "The same with lifted duals"),
        BendersSorted("benders-sorted", exact, "The same with the most promising scenarios first"),
        BendersNeighbourhood("benders-neighbourhood", exact, "The same with cuts from neighbours of the root's point"),
        BendersZeroHalf("benders-zero-half", exact, "The same with zero-half cuts"),
        Benders("benders", exact, "The same with branching on sums of allocations"),
        Rounding("rounding", heuristic, "Randomised rounding of the root's LP points, with no branching"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::BranchAndCut`].
    pub method: Method,
    /// Whether the default method rules out sites and links before its first LP. It changes the time, never the
    /// optimum. Default: true.
    pub reductions: bool,
    /// A plan to begin from. The result is never worse. Default: none.
    #[serde(skip)]
    pub start: Option<Plan>,
    /// Time limit, gap, seed, cancellation and progress.
    #[serde(skip)]
    pub run: RunOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::default(), reductions: true, start: None, run: RunOptions::default() }
    }
}
