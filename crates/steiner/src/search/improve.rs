//! Looks for better trees: guided and perturbed starts, local search, and recombination.

use rand::Rng;
use robnet_core::Monitor;
use robnet_core::graph::Adjacency;

use super::Search;
use crate::digraph::Digraph;
use crate::heuristic::{Windows, mended};
use crate::reduction::Reduction;
use crate::restriction::flags;
use crate::{Effort, Problem, Settings, Solver, Tree};

/// The heuristics get this share of the search's work, and as much again of that up to their last success.
const SHARE: f64 = 0.15;
/// On sparse graphs the relaxation finds the best trees.
const SHARE_IF_SPARSE: f64 = 0.07;
/// The trees that are recombined with the incumbent at a time.
const PARENTS: usize = 3;
/// Shares by which a shake changes costs.
const SLIGHT_SHAKE: f64 = 0.02;
const HARDEST_SHAKE: f64 = 0.3;
/// The steps for each node and arc of growing and spanning a tree.
const GROWTH_STEPS: usize = 40;
/// The steps of the search that one arc scanned by the local search is worth.
const STEPS_PER_SCAN: usize = 4;
/// The local search takes a sprawling graph in windows of this many nodes.
const WINDOW_NODES: usize = 3000;

/// How large the windows of a pass are, and how long the search of each may take.
#[derive(Clone, Copy)]
pub struct WindowSize {
    pub nodes: usize,
    pub steps_per_edge: usize,
}

/// What the heuristics remember. Trees are kept as nodes of the original, which no reduction outdates.
#[derive(Default)]
pub struct Pool {
    /// Local optima that wait to be recombined.
    waiting: Vec<Vec<bool>>,
    /// Where shakes have carried the incumbent.
    latest: Option<Vec<bool>>,
    /// The steps spent on heuristics.
    pub work: usize,
    /// The steps of the whole search when the incumbent was found.
    work_at_success: usize,
}

impl Pool {
    pub fn note_success(&mut self, work: usize) {
        (self.work_at_success, self.latest) = (work, None);
    }
}

impl Search<'_> {
    /// Offers the tree that the reduced costs suggest, with what else pays.
    pub(super) fn try_duals(&mut self, reduction: &Reduction, graph: &Digraph, root: u32) -> Option<Tree> {
        let problem = &reduction.problem;
        let mut tree = self.solver.follow_duals(problem, graph, root)?;
        let inside = self.solver.grower.grow(graph, &tree.nodes, |arc| graph.net_cost(arc));
        if inside.iter().filter(|&&inside| inside).count() > tree.nodes.len()
            && let Some(extended) = self.solver.spanner.span(problem, inside, problem.directed.then_some(root))
            && extended.value < tree.value
        {
            tree = extended;
        }
        self.offer(reduction, &tree);
        Some(tree)
    }

    /// Whether the heuristics have had less than their share of the work. It shrinks while they find nothing.
    pub(super) fn is_heuristics_turn(&self) -> bool {
        // A caller's cutoff that nothing has beaten yet is most likely there to be proved.
        let hope = if self.upper() < self.settings.cutoff { 1.0 } else { 0.15 };
        let share = hope
            * if self.original.is_sparse() { SHARE_IF_SPARSE } else { SHARE }
            * (self.pool.work_at_success + self.work) as f64;
        !self.is_nested && !self.original.directed && (self.pool.work as f64) < share && !self.is_stopped()
    }

    pub(super) fn give_heuristics_a_turn(&mut self, reduction: &Reduction, graph: &Digraph) {
        // Shaking all of a sprawling tree loses more in some places than it gains in others.
        while graph.root.is_some() && self.is_heuristics_turn() && !reduction.problem.is_sprawling() {
            self.look_for_better(reduction, graph);
        }
    }

    /// Shakes the incumbent of a rooted, undirected problem, and polishes the result. A slight shake only
    /// moves it across ties; a hard one regrows a part of it.
    pub(super) fn look_for_better(&mut self, reduction: &Reduction, graph: &Digraph) {
        let is_slight = self.random.random_bool(0.5);
        let [noise, dropped] = match is_slight {
            true => [SLIGHT_SHAKE, 0.0],
            false => [1, 2].map(|power| HARDEST_SHAKE * self.random.random::<f64>().powi(power)),
        };
        let Some(tree) = self.shaken_tree(reduction, graph, noise, dropped) else { return };
        if is_slight {
            self.pool.latest = Some(self.polish(reduction, tree));
        } else {
            self.polish_and_recombine(reduction, graph, tree);
        }
    }

    /// A local optimum under costs that are off by up to the share `noise`, grown around the incumbent
    /// less the share `dropped` of its nodes.
    fn shaken_tree(&mut self, reduction: &Reduction, graph: &Digraph, noise: f64, dropped: f64) -> Option<Tree> {
        self.pool.work += GROWTH_STEPS * (graph.arc_count() + graph.node_count());
        let mut inside = reduction.reduced_nodes(&self.incumbent_nodes());
        let (problem, random) = (&reduction.problem, &mut self.random);
        inside.iter_mut().for_each(|is_in| *is_in &= !random.random_bool(dropped));
        let factors: Vec<f64> = (0..graph.node_count()).map(|_| 1.0 + noise * random.random_range(-1.0..1.0)).collect();
        let length = |arc: usize| {
            let (tail, head) = (graph.tail[arc] as usize, graph.head[arc] as usize);
            graph.net_cost(arc) * factors[head] * if inside[tail] && inside[head] { 0.1 } else { 1.0 }
        };
        let grown = self.solver.grower.grow(graph, &[graph.root?], length);
        inside.iter_mut().zip(grown).for_each(|(is_in, &is_grown)| *is_in = is_grown || *is_in && dropped == 0.0);

        let mut shaken = problem.clone();
        for (cost, ends) in shaken.costs.iter_mut().zip(&problem.ends) {
            *cost *= 0.5 * (factors[ends[0] as usize] + factors[ends[1] as usize]);
        }
        let tree = self.solver.spanner.span(&shaken, &inside, None)?;
        let tree = self.local_optimum(&shaken, tree);
        self.solver.spanner.span(problem, &tree.inside(problem.node_count()), None)
    }

    fn local_optimum(&mut self, problem: &Problem, tree: Tree) -> Tree {
        let monitor = self.monitor;
        let improve = |solver: &mut Solver, problem: &Problem, tree| search_locally(solver, problem, tree, monitor);
        let (tree, work) = match problem.is_sprawling() {
            true => Windows { most_nodes: WINDOW_NODES, improve, monitor }.run(
                problem,
                tree,
                self.threads,
                &mut self.random,
            ),
            false => improve(self.solver, problem, tree),
        };
        self.pool.work += work;
        tree
    }

    /// Offers the local optimum that `tree` leads to, and returns its nodes in the original.
    fn polish(&mut self, reduction: &Reduction, tree: Tree) -> Vec<bool> {
        let tree = if reduction.problem.directed { tree } else { self.local_optimum(&reduction.problem, tree) };
        self.offer(reduction, &tree);
        let inside = reduction.original_nodes(&tree);
        if reduction.offset + tree.value <= self.upper() {
            self.pool.latest = Some(inside.clone());
        }
        inside
    }

    /// Polishes `tree`. Once a few such have gathered, solves the problem on their union with the incumbent.
    pub(super) fn polish_and_recombine(&mut self, reduction: &Reduction, graph: &Digraph, tree: Tree) {
        let root = graph.root.unwrap_or(tree.nodes[0]);
        let inside = self.polish(reduction, tree);
        self.pool.waiting.push(inside);
        if self.pool.waiting.len() >= PARENTS {
            let trees = std::mem::take(&mut self.pool.waiting);
            let edges = trees.iter().flat_map(|inside| reduction.edges_among(inside));
            self.pool.work += self.solve_within(reduction, edges, root, Effort::Heuristic);
        }
    }

    fn incumbent_nodes(&self) -> Vec<bool> {
        let count = self.original.node_count();
        let best = || self.best.as_ref().map_or_else(|| vec![false; count], |best| best.inside(count));
        self.pool.latest.clone().unwrap_or_else(best)
    }

    /// Improves `tree`, or the incumbent if that is better, by solving windows of the reduced problem on their edges
    /// and on `edges`. Returns the steps that took.
    pub(super) fn solve_windows(
        &mut self,
        reduction: &Reduction,
        edges: impl Iterator<Item = u32>,
        tree: Tree,
        size: WindowSize,
    ) -> usize {
        let (problem, inside, pool_work) = (&reduction.problem, self.incumbent_nodes(), self.pool.work);
        let known = self.solver.spanner.span(problem, &reduction.reduced_nodes(&inside), None);
        let edges = edges.chain(tree.edges.iter().copied()).chain(reduction.edges_among(&inside));
        let mut smaller = Reduction::new(problem);
        smaller.retain_edges(&flags(problem.ends.len(), edges));
        smaller.simplify();
        let start = known.filter(|known| known.value < tree.value).unwrap_or(tree).inside(problem.node_count());
        let mut start = smaller.reduced_nodes(&start);
        smaller.problem.required().for_each(|node| start[node as usize] = true);
        let Some(start) = mended(&smaller.problem, start, self.solver) else { return 0 };

        let monitor = &self.monitor.for_subproblem();
        let improve = |solver: &mut Solver, window: &Problem, tree: Tree| {
            let settings = Settings { start: tree.nodes.clone(), ..Settings::default() };
            let most_work = size.steps_per_edge * window.ends.len();
            let found = Search { is_nested: true, most_work, ..Search::new(solver, window, &settings, monitor) }.run();
            (found.tree.unwrap_or(tree), found.work as usize)
        };
        let windows = Windows { most_nodes: size.nodes, improve, monitor };
        let (best, work) = windows.run(&smaller.problem, start, self.threads, &mut self.random);
        if let Some(tree) = self.solver.spanner.span(problem, &smaller.original_nodes(&best), None) {
            self.polish(reduction, tree);
        }
        work + GROWTH_STEPS * reduction.size() + self.pool.work - pool_work
    }

    /// Solves the reduced problem on `edges` and those among the incumbent's nodes. Returns the steps that took.
    pub(super) fn solve_within(
        &mut self,
        reduction: &Reduction,
        edges: impl Iterator<Item = u32>,
        root: u32,
        effort: Effort,
    ) -> usize {
        if self.is_nested {
            return 0;
        }
        let inside = self.incumbent_nodes();
        let mut keep = vec![false; reduction.problem.ends.len()];
        edges.chain(reduction.edges_among(&inside)).for_each(|edge| keep[edge as usize] = true);

        let mut problem = reduction.problem.with_edges(&keep);
        problem.root = problem.directed.then_some(root);
        let cutoff = self.upper() - reduction.offset;
        let settings = Settings { effort, cutoff, ..Settings::default() };
        let monitor = self.monitor.for_subproblem();
        let duals = std::mem::take(&mut self.solver.duals);
        let most_work = self.work / 3 * 2;
        let mut nested =
            Search { is_nested: true, most_work, ..Search::new(self.solver, &problem, &settings, &monitor) };
        let found = nested.run();
        let work = nested.work + nested.pool.work + 10 * reduction.size();
        self.solver.duals = duals;
        if let Some(mut tree) = found.tree.filter(|tree| tree.value < cutoff) {
            let kept: Vec<u32> = (0..).zip(keep).filter(|(_, keep)| *keep).map(|(edge, _)| edge).collect();
            tree.edges.iter_mut().for_each(|edge| *edge = kept[*edge as usize]);
            self.polish(reduction, tree);
        }
        work
    }
}

/// The local optimum that `tree` leads to, and the steps that took.
pub(super) fn search_locally(solver: &mut Solver, problem: &Problem, tree: Tree, monitor: &Monitor) -> (Tree, usize) {
    let graph = Adjacency::undirected(problem.node_count(), &problem.ends);
    let tree = solver.local.improve(problem, &graph, tree, &mut solver.spanner, monitor);
    (tree, STEPS_PER_SCAN * std::mem::take(&mut solver.local.work))
}
