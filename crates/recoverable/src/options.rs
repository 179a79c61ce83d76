//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods. Those that end in `-bound` put their value in the bound and evaluate a first stage they meet.
    pub enum Method {
        Auto("auto", exact, "One MIP for intervals, branch-and-cut for an amount or a polyhedron, else scenario generation"),
        BranchAndCut("branch-and-cut", exact, "Evaluates every first stage that the relaxed bound cannot rule out"),
        ScenarioGeneration("scenario-generation", exact, "A master with one recovery for each worst case met; any uncertainty"),
        Approx("approx", heuristic, "The better of the optima for nominal and for raised costs, with a proven ratio"),
        HeuristicBound("heuristic-bound", heuristic, "The optimum for the scenario that levels the cheapest costs"),
        AdversarialBound("adversarial-bound", heuristic, "The optimum when the adversary moves first"),
        SelectionBound("selection-bound", heuristic, "The second stage only has to keep enough items"),
        LagrangianBound("lagrangian-bound", heuristic, "A continuous second stage with a price on its distance; equal cardinality"),
        RelaxedBound("relaxed-bound", heuristic, "A continuous second stage"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::Auto`].
    pub method: Method,
    /// Whether to take shortcuts: closed forms, ranges of the price, scenarios from LPs and cores of MIPs.
    /// They change the time, never the optimum. Default: true.
    pub reductions: bool,
    /// The approximation and the bounds end a search for a worst case when its two bounds are within this share
    /// of each other; the thesis takes 0.01. Exact methods ignore it. Default: 0.
    pub accuracy: f64,
    /// A first stage to begin from; no worse one is returned. Default: none.
    #[serde(skip)]
    pub start: Option<Plan>,
    /// Time limit, gap, threads, seed, cancellation and progress.
    #[serde(skip)]
    pub run: RunOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::default(), reductions: true, accuracy: 0.0, start: None, run: RunOptions::default() }
    }
}
