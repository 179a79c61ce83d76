//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        Auto("auto", exact, "Reductions and dual ascent; with limits, Lagrangian fixing and branch-and-cut"),
        DualAscent("dual-ascent", exact, "The LP-free solver alone; no limit, cardinality or positive edge weight"),
        Arborescence("arborescence", exact, "Branch-and-cut with arc variables and directed cuts"),
        NodeSeparator("node-separator", exact, "Branch-and-cut with node variables and node separators"),
        PairSeparator("pair-separator", exact, "Branch-and-cut with separators between the root and one node"),
        Cycle("cycle", exact, "Branch-and-cut that forbids strongly connected sets with no way in"),
        MinCapacityCut("min-capacity-cut", exact, "Branch-and-cut in which an arc carries its lesser end; rooted only"),
        BfsHeuristic("bfs-heuristic", heuristic, "Breadth-first growth through nodes of non-negative weight"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::Auto`].
    pub method: Method,
    /// Whether to shrink the graph before and during the search. It changes the time, never the
    /// optimum. Default: true.
    pub reductions: bool,
    /// Whether branch-and-cut separates cover cuts for the cost limit. Default: true.
    pub cover_cuts: bool,
    /// Whether branch-and-cut on a rooted grid starts with a row for every 4-cycle. Default: true.
    pub four_cycles: bool,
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
            cover_cuts: true,
            four_cycles: true,
            start: None,
            run: RunOptions::default(),
        }
    }
}
