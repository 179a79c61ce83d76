//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        Auto("auto", exact, "The fastest method for the family, the task and the budget"),
        Lp("lp", exact, "One LP; flows and linear programs without a count, and the worst amount for a tree"),
        Mip("mip", exact, "One MIP; any 0/1 reply, the worst count for a flow, LP or path, a robust path or tree with an amount"),
        Layered("layered", exact, "One copy of the graph for each new edge; the reply or the worst amount for a path"),
        Swap("swap", exact, "The best swap, again and again; the reply for a tree"),
        Lagrangian("lagrangian", exact, "A surcharge on new edges; the reply for a tree"),
        ScenarioGeneration("scenario-generation", exact, "Replies and scenarios, generated in turn; every instance"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::Auto`].
    pub method: Method,
    /// Whether to take shortcuts: closed forms, scenarios from LPs and ranges of the adversary's price.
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
