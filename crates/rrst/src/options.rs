//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        Auto("auto", exact, "Augmenting paths for intervals, branch-and-cut for an amount, attack branching for a count, else scenario generation"),
        AugmentingPath("augmenting-path", exact, "Shortest paths of swaps, without the exchange graph; intervals"),
        PrimalDual("primal-dual", exact, "Hradovich's primal-dual algorithm, with a certificate; intervals"),
        IterativeRelaxation("iterative-relaxation", exact, "An LP whose ones are fixed round by round; intervals"),
        BranchAndCut("branch-and-cut", exact, "One model with the adversary's dual, over ranges of its price; an amount"),
        ScenarioGeneration("scenario-generation", exact, "A master with one recovery for each worst case met; any uncertainty"),
        ApproxNominal("approx-nominal", heuristic, "The optimum under nominal costs, with a proven ratio; both budgets"),
        ApproxProportional("approx-proportional", heuristic, "The optimum with the amount spread over all deviations, with a proven ratio"),
        AttackBranching("attack-branching", exact, "One tree without LPs, bounded by the best pair for single attacks; a count"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::Auto`].
    pub method: Method,
    /// Whether to take shortcuts: minors, closed forms, ranges of the price, and fixing all ones of an LP at once.
    /// They change the time, never the optimum. Default: true.
    pub reductions: bool,
    /// A first stage to begin from; no worse one is returned. Default: none.
    #[serde(skip)]
    pub start: Option<Plan>,
    /// Time limit, gap, threads, seed, cancellation and progress.
    #[serde(skip)]
    pub run: RunOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::default(), reductions: true, start: None, run: RunOptions::default() }
    }
}
