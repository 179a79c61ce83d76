//! One solve: the incumbent, and the order in which presolve, roots and branching take their turn.

mod audit;
mod blocks;
mod branch;
mod frontier;
mod improve;
mod part;
mod presolve;
mod race;
mod rooted;
mod round;
mod sieve;
mod strengthen;
mod team;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use robnet_core::lattice::Lattice;
use robnet_core::random::{Random, seeded};
use robnet_core::tolerance::{DUAL_NOISE, PRUNING, ROUNDING};
use robnet_core::{Monitor, Statistics};

use self::audit::Audit;
use self::improve::Pool;
pub use self::sieve::Sieve;
use self::team::{Team, lock};
use crate::ascent::{Context, Observer};
use crate::digraph::Digraph;
use crate::heuristic::tight_edges;
use crate::reduction::Reduction;
use crate::solver::Listener;
use crate::{Effort, Found, Problem, REQUIRED, Settings, Solver, Tree, threshold};

/// From this many edges on, good trees are looked for at once, since a limit may strike in presolve.
const LARGE: usize = 200_000;
/// The steps for each arc of one dual ascent, with its tests and its tree.
const ASCENT_STEPS: usize = 120;

/// The state of one solve. Each phase returns a bound on the trees it has not ruled out, which is
/// infinite when it is complete.
pub struct Search<'a> {
    solver: &'a mut Solver,
    original: &'a Problem,
    settings: &'a Settings,
    monitor: &'a Monitor,
    listener: Option<Listener<'a>>,
    random: Random,
    best: Option<Tree>,
    /// A bound on the trees that wait outside the current phase.
    elsewhere: f64,
    /// The best bound on all trees that has been reported.
    proved: f64,
    /// Whether this solve is itself a heuristic of another.
    is_nested: bool,
    /// The threads that one step may use. While a team branches, each has only its own.
    threads: usize,
    pool: Pool,
    team: Arc<Team>,
    /// The steps taken, each about as costly as looking at an arc. They share out the time, and make that repeatable.
    work: usize,
    /// The search stops after this many.
    most_work: usize,
    /// The steps taken when the subset programme last had its turn.
    work_at_race: usize,
    /// The size of the digraph on which the subset programme last started.
    raced_arcs: usize,
    counts: Counts,
    audit: Option<Audit>,
}

#[derive(Default)]
struct Counts {
    nodes: u64,
    dive_nodes: u64,
    ascents: u64,
    sweeps: u64,
}

impl Counts {
    fn add(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.dive_nodes += other.dive_nodes;
        self.ascents += other.ascents;
        self.sweeps += other.sweeps;
    }
}

impl<'a> Search<'a> {
    pub fn new(solver: &'a mut Solver, original: &'a Problem, settings: &'a Settings, monitor: &'a Monitor) -> Self {
        Self {
            solver,
            original,
            settings,
            monitor,
            listener: None,
            random: seeded(monitor.seed()),
            best: None,
            elsewhere: f64::INFINITY,
            proved: 0.0,
            is_nested: false,
            threads: if settings.is_parallel { monitor.threads() } else { 1 },
            pool: Pool::default(),
            team: Arc::default(),
            work: 0,
            most_work: usize::try_from(settings.work_limit).unwrap_or(usize::MAX),
            work_at_race: 0,
            raced_arcs: usize::MAX,
            counts: Counts::default(),
            audit: None,
        }
    }

    pub fn telling(self, listener: Option<Listener<'a>>) -> Self {
        Self { listener, ..self }
    }

    pub fn run(&mut self) -> Found {
        self.audit = Audit::new(self.original, &self.settings.known_optimum, &mut self.solver.spanner);
        self.first_trees();
        let reduction = Reduction::new(self.original);
        let open =
            if self.original.directed { self.solve_directed(&reduction) } else { self.solve_undirected(reduction) };
        if open < f64::INFINITY && self.best.as_ref().is_none_or(|tree| tree.edges.is_empty()) {
            self.span_everything();
        }
        if open < f64::INFINITY && self.settings.work_limit < u64::MAX && !self.original.directed {
            self.grow_moats();
        }
        let mut bound = open.max(self.proved).min(self.upper());
        if bound < self.upper() {
            bound = Lattice::new(0.0, [self.original.unit()]).round_up(bound).min(self.upper());
        }
        let mut statistics = Statistics::default();
        statistics.count("nodes", self.counts.nodes);
        statistics.count("dive_nodes", self.counts.dive_nodes);
        statistics.count("dual_ascents", self.counts.ascents);
        statistics.count("lagrangian_sweeps", self.counts.sweeps);
        let lost_by = self.audit.as_ref().and_then(|audit| audit.lost_by);
        Found { lost_by, tree: self.best.take(), bound, statistics, work: (self.work + self.pool.work) as u64 }
    }

    /// The best single node, which the bounds for unrooted trees do not cover, and the caller's start.
    fn first_trees(&mut self) {
        let problem = self.original;
        let richest = (0..problem.node_count() as u32)
            .max_by(|&a, &b| problem.prizes[a as usize].total_cmp(&problem.prizes[b as usize]));
        let Some(lone) = problem.root.or(richest) else { return };
        let mut inside = vec![false; problem.node_count()];
        inside[lone as usize] = true;
        self.accept(Tree { nodes: vec![lone], edges: Vec::new(), value: problem.value(&inside, &[]) });

        let start = || self.settings.start.iter().copied().filter(|&node| (node as usize) < problem.node_count());
        if let Some(first) = start().next() {
            inside[lone as usize] = false;
            start().for_each(|node| inside[node as usize] = true);
            self.offer_original(&inside, problem.root.or(problem.directed.then_some(first)));
        }
        if problem.ends.len() >= LARGE {
            self.span_everything();
        }
    }

    fn span_everything(&mut self) {
        let root = self.original.directed.then(|| self.original.root.or(self.original.required().next()).unwrap_or(0));
        self.offer_original(&vec![true; self.original.node_count()], root);
    }

    /// Offers the tree of Goemans and Williamson with strong pruning, and with it their guarantee.
    fn grow_moats(&mut self) {
        let (problem, root) = (self.original, self.original.any_root());
        let forest = problem.with_edges(&tight_edges(problem, root, usize::from(root.is_none()), self.monitor));
        if let Some(tree) = self.solver.spanner.span(&forest, &vec![true; problem.node_count()], root) {
            self.offer_original(&tree.inside(problem.node_count()), None);
        }
    }

    /// Whether this is the caller's one search, whose phases are worth a line in the log.
    fn is_logged(&self) -> bool {
        self.settings.is_parallel && log::log_enabled!(log::Level::Info)
    }

    fn solve_undirected(&mut self, mut reduction: Reduction) -> f64 {
        let mut bound = 0.0f64;
        let mut open = f64::INFINITY;
        loop {
            let Some(mut presolved) = self.presolve(&mut reduction, false) else { return open };
            bound = bound.max(presolved.bound);
            if self.pays_to_extend_at_once(&reduction) {
                let Some(again) = self.presolve(&mut reduction, true) else { return open };
                presolved = again;
                bound = bound.max(presolved.bound);
            }
            if self.is_stopped() || self.settings.effort == Effort::Heuristic {
                return open.min(bound);
            }
            if reduction.problem.any_root().is_some() {
                return open.min(self.solve_rooted(&reduction, presolved.root, bound));
            }
            // A tree holds the most promising root, or it does not.
            let mut rooted = reduction.clone();
            rooted.problem.prizes[presolved.root as usize] = REQUIRED;
            let outer = self.elsewhere;
            self.elsewhere = outer.min(bound);
            open = open.min(self.solve_undirected(rooted).max(bound));
            self.elsewhere = outer.min(open);
            reduction.remove_node(presolved.root);
        }
    }

    fn solve_directed(&mut self, reduction: &Reduction) -> f64 {
        if let Some(root) = self.original.root {
            return self.solve_rooted(reduction, root, 0.0);
        }
        let graph = Digraph::new(self.original, None, 0.0);
        self.ascend(&graph, f64::INFINITY);
        let duals = &self.solver.duals;
        let mut roots: Vec<(f64, u32)> = duals.root_cost.iter().map(|cost| duals.bound + cost).zip(0..).collect();
        roots.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (lattice, mut open) = (graph.lattice(), f64::INFINITY);
        for (index, &(bound, root)) in roots.iter().enumerate() {
            if bound >= self.cutoff(lattice) {
                break;
            }
            if self.is_stopped() || self.settings.effort == Effort::Heuristic && self.best.is_some() && index > 0 {
                return open.min(bound);
            }
            self.elsewhere = roots.get(index + 1).map_or(open, |next| next.0.min(open));
            open = open.min(self.solve_rooted(reduction, root, bound));
        }
        open
    }

    /// Runs dual ascent from the costs themselves; the result is in `solver.duals`.
    fn ascend(&mut self, graph: &Digraph, cutoff: f64) {
        self.solver.duals.reset(graph);
        self.continue_ascent(graph, cutoff, None);
    }

    fn continue_ascent(&mut self, graph: &Digraph, cutoff: f64, observer: Option<Observer>) {
        self.counts.ascents += 1;
        self.work += ASCENT_STEPS * graph.arc_count();
        let observer = observer.map(|observer| observer as _);
        let context = Context { cutoff, monitor: self.monitor, random: &mut self.random, observer };
        self.solver.ascent.run(graph, &mut self.solver.duals, context);
    }

    /// Infinite while there is no tree.
    fn best_value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |tree| tree.value)
    }

    /// The value to beat.
    fn upper(&self) -> f64 {
        self.best_value().min(self.settings.cutoff)
    }

    /// The bound from which on trees with values in `lattice` are of no interest.
    fn cutoff(&self, lattice: Lattice) -> f64 {
        let upper = self.upper();
        if upper == f64::INFINITY {
            return upper;
        }
        let tolerance = (PRUNING * (upper + self.settings.constant).abs()).max(DUAL_NOISE * upper.abs());
        threshold(lattice, upper - tolerance)
    }

    fn is_stopped(&self) -> bool {
        let value = self.best_value();
        let has_enough = match self.settings.effort {
            Effort::BeatCutoff => value < self.settings.cutoff - PRUNING * (value + self.settings.constant).abs(),
            Effort::Optimum | Effort::Heuristic => false,
        };
        let constant = self.settings.constant;
        has_enough
            || self.settings.slack > 0.0 && value - self.proved <= self.settings.slack
            || self.audit.as_ref().is_some_and(|audit| audit.lost_by.is_some())
            || !self.team.is_working()
            || self.work > self.most_work
            || self.counts.nodes >= self.settings.node_limit
            || self.monitor.gap_reached(value + constant, self.proved + constant)
            || self.monitor.should_stop()
    }

    /// Notes that the trees left to the current phase cost at least `bound`.
    fn report(&mut self, bound: f64) {
        self.proved = self.proved.max(bound.min(self.elsewhere).min(self.upper()));
        let value = self.best_value();
        self.monitor.report(value + self.settings.constant, self.proved + self.settings.constant);
    }

    /// Offers a tree of the reduced problem.
    fn offer(&mut self, reduction: &Reduction, tree: &Tree) {
        if self.best.as_ref().is_none_or(|best| reduction.offset + tree.value < best.value * (1.0 - ROUNDING)) {
            self.offer_original(&reduction.original_nodes(tree), self.original.directed.then(|| tree.nodes[0]));
        }
    }

    fn offer_original(&mut self, inside: &[bool], root: Option<u32>) {
        if let Some(tree) = self.solver.spanner.span(self.original, inside, root) {
            self.accept(tree);
        }
    }

    fn accept(&mut self, tree: Tree) {
        if tree.value < self.best_value() {
            if self.settings.is_parallel {
                let mut shared = lock(&self.team.best);
                if shared.as_ref().is_none_or(|best| tree.value < best.value) {
                    *shared = Some(tree.clone());
                }
            }
            self.listener.iter().for_each(|listener| listener(&tree));
            self.best = Some(tree);
            self.pool.note_success(self.work);
            self.report(0.0);
        }
    }

    /// Takes over a better tree that another thread has found.
    fn adopt_team_best(&mut self) {
        let value = self.best_value();
        let better = lock(&self.team.best).as_ref().filter(|tree| tree.value < value).cloned();
        better.into_iter().for_each(|tree| self.accept(tree));
    }
}
