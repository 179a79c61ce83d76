//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        Polymatroid("polymatroid", exact, "Branch-and-cut on the convex envelope of the regret"),
        BranchAndCut("branch-and-cut", exact, "One search tree with lazy Benders cuts"),
        Benders("benders", exact, "An integer master, solved again after each Benders cut"),
        BendersHeuristic("benders-heuristic", exact, "The Benders loop with up to five perturbed cuts a round"),
        BendersExtended("benders-extended", exact, "The Benders loop with a cut for every incumbent of the master"),
        Milp("milp", exact, "The compact flow model of Yaman, Karasan and Pinar, by Cbc"),
        Midpoint("midpoint", heuristic, "The cheapest tree at the midpoints; at most twice the optimum"),
        Upper("upper", heuristic, "The cheapest tree at the upper ends"),
        MidpointUpper("midpoint-upper", heuristic, "The better of the midpoint tree and the upper tree"),
        Tabu("tabu", heuristic, "Tabu search by edge exchanges"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
///
/// No switch changes the optimum that an exact method finds.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::Polymatroid`].
    pub method: Method,
    /// Whether to delete useless edges and contract certain ones. Default: true.
    pub reductions: bool,
    /// Whether the reductions also split the graph into blocks and clusters, and rule out dominated parallel edges.
    /// Default: true.
    pub decomposition: bool,
    /// Whether [`Method::Polymatroid`] searches over partitions, without an LP, where all intervals are equal.
    /// Default: true.
    pub equal_interval_search: bool,
    /// [`Method::Tabu`] stops after this many exchanges in a row without a better tree. Default: 300.
    pub tabu_patience: u64,
    /// A plan to begin from. The result is never worse. Default: none.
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
            decomposition: true,
            equal_interval_search: true,
            tabu_patience: 300,
            start: None,
            run: RunOptions::default(),
        }
    }
}
