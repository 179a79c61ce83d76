//! How to solve.

use std::fmt::{self, Display};

use robnet_core::RunOptions;
use serde::{Deserialize, Serialize};

use crate::Plan;

robnet_core::methods! {
    /// The solution methods. Each solves coordination problems at points of a weight and a threshold.
    pub enum Method {
        BranchAndBound("branch-and-bound", exact, "Boxes of weights and thresholds, bounded at their corners"),
        Vertices("vertices", exact, "The k² points where kinks cross, for k distinct deviations"),
        Enumerate("enumerate", exact, "Chassein's k³ points"),
        Approximate("approximate", heuristic, "The k² points with alternating best replies; within a factor 2 if no cost is negative"),
    }
}

/// The exact solvers of the coordination problem: two solutions, with a surcharge on the elements that they share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Coordination {
    /// Item by item; for subsets without a constraint.
    Separable,
    /// A minimum-cost flow on heaps; for selections.
    Flow,
    /// Weighted matroid intersection; for spanning trees and selections.
    Matroid,
    /// Chassein's integral LP; for spanning trees and selections.
    Lp,
    /// Dynamic programming over the decomposition; for paths in a series-parallel graph.
    SeriesParallel,
    /// A search over pairs of nodes; for paths in a directed graph without cycles.
    Acyclic,
    /// Two copies of the nominal formulation; for every family.
    Mip,
}

impl Display for Coordination {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::BranchAndBound`].
    pub method: Method,
    /// The coordination solver of the exact methods. Default: the first that applies.
    pub coordination: Option<Coordination>,
    /// Whether nominal solves screen a coordination problem first. This changes the time, never the optimum.
    /// Default: true.
    pub reductions: bool,
    /// A plan to begin from. The result is never worse. Default: none.
    #[serde(skip)]
    pub start: Option<Plan>,
    /// Time limit, gap, seed, cancellation and progress. The search uses one thread.
    #[serde(skip)]
    pub run: RunOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            coordination: None,
            reductions: true,
            start: None,
            run: RunOptions::default(),
        }
    }
}
