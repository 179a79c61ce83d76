//! How to solve.

use robnet_core::RunOptions;
use serde::Deserialize;

use crate::Plan;

robnet_core::methods! {
    /// The solution methods.
    pub enum Method {
        CutSet("cut-set", exact, "Branch-and-cut on the cut-set model, with partition cuts and local search"),
        CutSetClassic("cut-set-classic", exact, "The same with Schmidt's settings; lists and Hose sets"),
        Flow("flow", exact, "One flow per scenario, or per vertex of the uncertainty set, in one integer program"),
        MinCostFlow("min-cost-flow", exact, "A minimum-cost flow; one scenario only"),
        GomoryHu("gomory-hu", exact, "Network synthesis; pairs on a complete graph with equal costs"),
        Hypercube("hypercube", exact, "Closed forms for opposite corners of a hypercube"),
        RoundUp("round-up", heuristic, "Rounds the linear relaxation up"),
        DfsRound("dfs-round", heuristic, "Shifts fractions round the cycles of a depth-first search, then rounds up"),
        PathRound("path-round", heuristic, "Shifts fractions to cheapest detours, then rounds up"),
        MultiflowRound("multiflow-round", heuristic, "Rounds down what a multi-commodity flow can reroute"),
        RerouteRound("reroute-round", heuristic, "Rounds up, then reroutes at random costs; lists only"),
        Lns("lns", heuristic, "Searches the neighbourhoods of two simple designs; lists only"),
        Constructive("constructive", heuristic, "Routes growing shares of the scenarios greedily; lists only"),
        NeighborhoodSearch("neighborhood-search", heuristic, "`constructive`, then a search of the edges it uses"),
        ProximitySearch("proximity-search", heuristic, "`neighborhood-search`, then a search for near, cheaper designs"),
    }
}

/// The method, its switches and the limits of a solve. Start from `Options::default()`.
///
/// A switch changes the time, never the optimum. One left at `None` is set by the method.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Method::CutSet`].
    pub method: Method,
    /// Remove edges, nodes and scenarios that cannot matter. `cut-set-classic` never does. Default: true.
    pub reductions: bool,
    /// Solve each biconnected block alone. Default: true.
    pub blocks: bool,
    /// After a violated minimum cut, look for further ones behind it. Default: false.
    pub nested_cuts: bool,
    /// Move up to this many nodes across each violated cut, and keep the cuts that stay violated. Default: 0.
    pub k_opt: usize,
    /// At the root, separate a point between the LP's and a feasible one.
    pub in_out: Option<bool>,
    /// Take cuts from the potentials of minimum-cost flows.
    pub level_sets: Option<bool>,
    /// Look for violated cuts by tabu search from the tight ones.
    pub tabu_search: Option<bool>,
    /// Keep the worst scenarios of a Hose set or polytope, and try them before an exact separation. Default: true.
    pub scenario_pool: bool,
    /// Separate a Hose set by an integer program, not by branching over minimum cuts.
    pub mip_separation: Option<bool>,
    /// 3-partition and four-set cuts from pairs of tight cuts (EnumZH). Default: true.
    pub three_partition: bool,
    /// 3-partition cuts from minimum cuts inside tight sets (MinCutZH); lists only. Default: false.
    pub min_cut_partition: bool,
    /// General zero-half cuts, by elimination modulo 2. Default: true.
    pub zero_half: bool,
    /// Cuts from partitions into any number of parts, found by merging parts and by moving nodes between them.
    pub k_partition: Option<bool>,
    /// Cuts lifted from the instance shrunk to at most six nodes.
    pub lifting: Option<bool>,
    /// Gomory and other generic cuts at the root.
    pub gomory: Option<bool>,
    /// Use the cuts that rest on integrality below the root too.
    pub tree_cuts: Option<bool>,
    /// Improve designs by simulated annealing; lists only.
    pub local_search: Option<bool>,
    /// The most branch-and-bound nodes for each block; 1 stops after the root. Default: no limit.
    pub node_limit: Option<u64>,
    /// The units of capacity that `lns` may add to the design it starts from. Default: 10.
    pub neighborhood_size: u64,
    /// The passes of `reroute-round`. Default: 20.
    pub reroute_passes: usize,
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
            blocks: true,
            nested_cuts: false,
            k_opt: 0,
            in_out: None,
            level_sets: None,
            tabu_search: None,
            scenario_pool: true,
            mip_separation: None,
            three_partition: true,
            min_cut_partition: false,
            zero_half: true,
            k_partition: None,
            lifting: None,
            gomory: None,
            tree_cuts: None,
            local_search: None,
            node_limit: None,
            neighborhood_size: 10,
            reroute_passes: 20,
            start: None,
            run: RunOptions::default(),
        }
    }
}

impl Options {
    pub(crate) fn is_classic(&self) -> bool {
        self.method == Method::CutSetClassic
    }

    /// The state of a switch that every method but the classic one turns on.
    pub(crate) fn uses(&self, switch: Option<bool>) -> bool {
        switch.unwrap_or(!self.is_classic())
    }
}
