//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        BranchAndCut("branch-and-cut", exact, "Directed cuts priced by an augmented Lagrangian method, with LPs for the last digits"),
        CutBasic("cut-basic", exact, "The directed cut model, separated by maximum flows"),
        CutMixed("cut-mixed", exact, "The same, trying each cut set on the other families too"),
        CutCombinatorial("cut-combinatorial", exact, "The same with cuts from the subtrees of a guide tree"),
        Flow("flow", exact, "A compact multi-commodity flow model, solved by Cbc; small graphs only"),
        TreeMip("tree-mip", exact, "Chooses the primary edges of a graph that is a tree"),
        Heuristic("heuristic", heuristic, "The best primary edges in a tree of low secondary cost"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::BranchAndCut`].
    pub method: Method,
    /// Whether to drop dominated edges and scenarios, and whether the default method uses its Lagrangian bounds or
    /// LPs alone. It changes the time, never the optimum. Default: true.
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
