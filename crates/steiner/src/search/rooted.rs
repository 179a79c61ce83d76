//! A problem with a root: bounds it, starts afresh while that shrinks it, and then branches on all threads.

use std::sync::{Arc, Mutex};

use rand::Rng;
use robnet_core::random::seeded;

use super::Search;
use super::branch::Branching;
use super::frontier::Frontier;
use super::part::Part;
use super::presolve::Presolved;
use super::strengthen::Stage;
use super::team::lock;
use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::{Effort, REQUIRED, Solver};

/// With fewer arcs than this, a dive costs less than the extended reductions.
const SMALL: usize = 3000;
const SMALL_IF_SPARSE: usize = 500;

/// With more arcs per node than this, cuts are so long that the search keeps them only if they lift the bound well.
const DENSE: usize = 20;

impl Search<'_> {
    /// Returns a bound on the trees that hold `root` and have not been ruled out.
    pub(super) fn solve_rooted(&mut self, reduction: &Reduction, root: u32, bound: f64) -> f64 {
        (self.team, self.raced_arcs) = (Arc::default(), usize::MAX);
        let (mut open, mut smaller) = self.branch_or_restart(reduction, root, bound);
        while let Some(mut reduction) = smaller.take() {
            match self.presolve(&mut reduction, true) {
                None => open = f64::INFINITY,
                Some(Presolved { bound, .. }) if self.is_stopped() => open = open.max(bound),
                Some(Presolved { bound, root }) => {
                    (open, smaller) = self.branch_or_restart(&reduction, root, open.max(bound))
                }
            }
        }
        if std::mem::take(&mut self.team).is_settled() { f64::INFINITY } else { open }
    }

    /// A bound on what is left open and, if the search is to restart, the smaller problem that holds it.
    fn branch_or_restart(&mut self, reduction: &Reduction, root: u32, bound: f64) -> (f64, Option<Reduction>) {
        let graph = Digraph::new(&reduction.problem, Some(root), reduction.offset);
        // The root of a sprawling graph has work for all threads. Elsewhere they do more good beside it.
        let opened = reduction.problem.is_sprawling().then(|| Branching::new(self, reduction, &graph).open_root(bound));
        if let Some(Some((part, smaller @ Some(_)))) = opened {
            return (part.bound, smaller);
        }
        let threads = std::mem::replace(&mut self.threads, 1);
        let frontier = Mutex::new(Frontier::new(threads, bound));
        let (team, monitor) = (Arc::clone(&self.team), self.monitor.for_subproblem());
        let mut solvers: Vec<Solver> = (1..threads).map(|_| Solver::default()).collect();
        let mut helpers: Vec<Search> = Vec::new();
        for solver in &mut solvers {
            let (best, team, random) = (self.best.clone(), Arc::clone(&team), seeded(self.random.random()));
            helpers.push(Search {
                best,
                team,
                random,
                threads: 1,
                ..Search::new(solver, self.original, self.settings, &monitor)
            });
        }
        let (graph, frontier) = (&graph, &frontier);
        let jobs = helpers
            .iter_mut()
            .zip(1..)
            .map(|(helper, thread)| move || Branching::new(helper, reduction, graph).explore(frontier, thread, None));
        let restart = team.run(jobs, || {
            let mut branching = Branching::new(self, reduction, graph);
            let split = match opened.unwrap_or_else(|| branching.open_root(bound)) {
                Some((part, None)) => branching.dive_or_split(part),
                Some((part, smaller)) => return Some((part.bound, smaller)),
                None => None,
            };
            if let Some(split) = split.as_ref().filter(|_| branching.search.is_logged()) {
                log::info!("branching on {} arcs, with {threads} thread(s)", split.part.graph.arc_count());
            }
            branching.search.counts.nodes += 1;
            branching.explore(frontier, 0, split);
            None
        });
        self.threads = threads;
        helpers.iter().for_each(|helper| self.counts.add(&helper.counts));
        self.adopt_team_best();
        restart.unwrap_or_else(|| (lock(frontier).bound_besides(0), None))
    }
}

impl Branching<'_, '_> {
    /// Bounds the whole problem, and adds a smaller one if a restart pays. None if that settles it.
    fn open_root(&mut self, bound: f64) -> Option<(Part, Option<Reduction>)> {
        let (reduction, settings) = (self.reduction, self.search.settings);
        let mut part = Part { graph: self.whole.clone(), relaxation: None, bound };
        // The first moats of a sprawling graph bound it as well.
        if !reduction.problem.is_sprawling() || settings.effort == Effort::Heuristic {
            self.ascend(&mut part)?;
        }
        if settings.effort == Effort::Heuristic {
            return Some((part, None));
        }
        self.search.enter_race(reduction, &part);
        if !settings.reductions || reduction.problem.directed || self.search.is_nested {
            self.strengthen(&mut part, Stage::Root, f64::INFINITY)?;
            return Some((part, None));
        }
        let ascended = part.bound;
        // A restart loses the multipliers, so the further they have come, the more it must shrink the problem.
        let is_sparse = reduction.problem.is_sparse();
        let shrinkages = if is_sparse { [0.7, 0.5] } else { [0.88, 0.6] };
        for (stage, most) in [Stage::Probe, Stage::Root].into_iter().zip(shrinkages) {
            self.strengthen(&mut part, stage, f64::INFINITY)?;
            if self.search.is_stopped() {
                break;
            }
            let smaller = self.reduce_fully(&mut part)?;
            if smaller.size() as f64 <= most * reduction.size() as f64 {
                return Some((part, Some(smaller)));
            }
            let is_dense = part.graph.arc_count() > DENSE * part.graph.node_count();
            if is_dense && part.bound - ascended < 0.15 * (self.search.upper() - ascended) {
                part.relaxation = None;
                break;
            }
        }
        Some((part, None))
    }

    /// What all reductions leave of the problem under the duals of its root `part`. None if that is nothing.
    fn reduce_fully(&mut self, part: &mut Part) -> Option<Reduction> {
        let small = if self.reduction.problem.is_sparse() { SMALL_IF_SPARSE } else { SMALL };
        if part.graph.arc_count() < small && self.is_settled_by_dive(part) {
            return None;
        }
        self.search.price(part)?;
        let mut smaller = self.reduction.clone();
        let fixed = (0..).zip(&part.graph.prize).filter(|(_, prize)| **prize == REQUIRED);
        fixed.for_each(|(node, _)| smaller.require_node(node));
        self.search.reduce_by_duals(&mut smaller, &part.graph, true)?;
        self.search.fold_blocks(&mut smaller)?;
        Some(smaller)
    }
}
