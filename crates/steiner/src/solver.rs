//! The entry points.

use robnet_core::random::seeded;
use robnet_core::{Error, Monitor, Statistics, check};

use crate::ascent::{Ascent, Context, Duals};
use crate::digraph::Digraph;
use crate::forest::ForestSearch;
use crate::heuristic::{Grower, LocalSearch, Spanner};
use crate::reduced_cost::ReducedCostTest;
use crate::reduction::{WalkTest, rule_out_by_bottlenecks};
use crate::relaxation::Separator;
use crate::search::Search;
use crate::{Problem, Tree, threshold};

/// How far a solve goes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// Until the best tree is proved optimal, or no tree below the cutoff can exist.
    #[default]
    Optimum,
    /// Until there is a tree below the cutoff, or none can exist.
    BeatCutoff,
    /// Reductions, dual ascent and heuristics, with no branching.
    Heuristic,
}

/// The settings of one solve. Start from `Settings::default()`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// Default: [`Effort::Optimum`].
    pub effort: Effort,
    /// The most nodes of the search tree that a thread examines. Default: no limit.
    pub node_limit: u64,
    /// The search stops after about this many steps, each as costly as looking at an arc. The first
    /// reductions, bound and trees are always made. Default: no limit.
    pub work_limit: u64,
    /// Whether to shrink the graph. It changes the time, never the optimum. Default: true.
    pub reductions: bool,
    /// Only trees of a lower value are looked for. Default: infinite.
    pub cutoff: f64,
    /// What the caller adds to a tree's value to get its own objective. Tolerances, the gap and
    /// progress reports refer to that sum. Default: 0.
    pub constant: f64,
    /// The search may stop once its bound is this near to its best tree. Default: 0.
    #[doc(hidden)]
    pub slack: f64,
    /// The nodes of a tree to start from, such as the optimum under other costs. Default: none.
    pub start: Vec<u32>,
    /// Whether the search may use all of the monitor's threads. Default: false.
    pub is_parallel: bool,
    /// A debugging aid: the nodes of a tree that is known to be optimal, in an undirected problem. The search does
    /// not use it, but checks each reduction and the cuts of the root against it, and stops at the first that loses
    /// the optimum; see [`Found::lost_by`]. Default: none.
    pub known_optimum: Vec<u32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            effort: Effort::default(),
            node_limit: u64::MAX,
            work_limit: u64::MAX,
            reductions: true,
            cutoff: f64::INFINITY,
            constant: 0.0,
            slack: 0.0,
            start: Vec::new(),
            is_parallel: false,
            known_optimum: Vec::new(),
        }
    }
}

/// What a solve found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Found {
    /// The best tree met, even if it is not below the cutoff.
    pub tree: Option<Tree>,
    /// No tree has a lower value. After a complete search it is the lesser of the tree's value and
    /// the cutoff; infinite if there is no tree at all.
    pub bound: f64,
    /// Counts of the work done.
    pub statistics: Statistics,
    /// The step that lost the [known optimum](Settings::known_optimum).
    pub lost_by: Option<&'static str>,
    /// The steps taken.
    pub(crate) work: u64,
}

/// Told of each new best tree.
pub type Listener<'a> = &'a (dyn Fn(&Tree) + Sync);

/// What one dual ascent shows about *all* trees below a cutoff, optimal or not.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Screening {
    /// No tree has a lower value.
    pub bound: f64,
    /// For each edge, whether such a tree may use it.
    pub usable: Vec<bool>,
    /// Optional nodes that every such tree holds.
    pub required: Vec<u32>,
    /// A good tree, unless the bound reaches the cutoff.
    pub tree: Option<Tree>,
}

/// The solver's buffers. Reusing one makes a series of small solves cheaper.
#[derive(Debug, Default)]
pub struct Solver {
    pub(crate) ascent: Ascent,
    pub(crate) duals: Duals,
    pub(crate) test: ReducedCostTest,
    pub(crate) grower: Grower,
    pub(crate) spanner: Spanner,
    pub(crate) local: LocalSearch,
    pub(crate) walks: WalkTest,
    pub(crate) separator: Separator,
}

impl Solver {
    /// Looks for the tree of least value. If a tree exists, one is returned even at a time limit,
    /// except where a directed problem has required nodes and no root.
    pub fn solve(&mut self, problem: &Problem, settings: &Settings, monitor: &Monitor) -> Found {
        self.solve_telling(problem, settings, monitor, None)
    }

    /// The same, and tells `listener` of each new best tree.
    #[doc(hidden)]
    pub fn solve_telling(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        monitor: &Monitor,
        listener: Option<Listener>,
    ) -> Found {
        match problem.spokes {
            Some(spokes) => ForestSearch::new(self, problem, spokes, settings, monitor, listener).run(),
            None => Search::new(self, problem, settings, monitor).telling(listener).run(),
        }
    }

    /// Bounds a `problem`, undirected or rooted, whose costs only underestimate the caller's own objective.
    ///
    /// The findings hold for every tree with an edge whose leaves are all required or `leaves`,
    /// and so stay true for any problem with higher values.
    pub fn screen(
        &mut self,
        problem: &Problem,
        leaves: &[bool],
        cutoff: f64,
        monitor: &Monitor,
    ) -> Result<Screening, Error> {
        check::count(leaves.len(), problem.node_count(), problem.node_count(), "number of leaf flags")?;
        if problem.directed && problem.root.is_none() {
            return Err(Error::invalid("problem", "screening a digraph needs a root"));
        }
        let mut graph = Digraph::new(problem, problem.any_root(), 0.0);
        graph.set_leaves(leaves);
        let lattice = graph.lattice();
        let cutoff = threshold(lattice, cutoff);
        let random = &mut seeded(monitor.seed());
        self.duals.reset(&graph);
        self.ascent.run(&graph, &mut self.duals, Context { cutoff, monitor, random, observer: None });
        let Some((root, bound)) = self.root_and_bound(&graph).filter(|&(_, bound)| bound < cutoff) else {
            let bound = self.root_and_bound(&graph).map_or(f64::INFINITY, |(_, bound)| lattice.round_up(bound));
            return Ok(Screening { bound, usable: vec![false; problem.ends.len()], required: Vec::new(), tree: None });
        };
        self.test.run(&graph, &self.duals, cutoff);
        let tree = self.follow_duals(problem, &graph, root);
        Ok(Screening {
            bound: lattice.round_up(bound),
            usable: self.test.edges_to_keep(&graph, problem.ends.len()),
            required: self.test.required.clone(),
            tree: tree.filter(|tree| problem.spokes.is_none_or(|spokes| spokes.admits(problem, tree))),
        })
    }

    /// For each edge of an undirected `problem`, whether it may be needed. All others can be
    /// deleted at once, for any costs between `least_costs` and the problem's, and any prizes that
    /// are at least the problem's.
    pub fn needed_edges(
        &mut self,
        problem: &Problem,
        least_costs: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<bool>, Error> {
        check::count(least_costs.len(), problem.ends.len(), problem.ends.len(), "number of least costs")?;
        if problem.directed {
            return Err(Error::invalid("problem", "these tests need an undirected graph"));
        }
        let mut keep: Vec<bool> = problem.ends.iter().map(|[a, b]| a != b).collect();
        rule_out_by_bottlenecks(problem, least_costs, &mut keep, monitor);
        self.walks.rule_out(problem, least_costs, &mut keep, monitor);
        Ok(keep)
    }

    /// After dual ascent on an undirected problem: the root or the most promising one, and the bound.
    pub(crate) fn root_and_bound(&self, graph: &Digraph) -> Option<(u32, f64)> {
        match graph.root {
            Some(root) => Some((root, self.duals.bound)),
            None => self.duals.best_root((0..graph.node_count()).filter(|&node| graph.leaf[node])),
        }
    }

    /// Grows a tree over the arcs that have no reduced cost.
    pub(crate) fn follow_duals(&mut self, problem: &Problem, graph: &Digraph, root: u32) -> Option<Tree> {
        let reduced = &self.duals.cost;
        let inside = self
            .grower
            .grow(graph, &[root], |arc| if reduced[arc] == 0.0 { graph.net_cost(arc) } else { f64::INFINITY });
        self.spanner.span(problem, inside, problem.directed.then_some(root))
    }
}
