//! A problem with a root: bounds it, starts afresh while that shrinks it, and then branches on all threads.

use std::sync::{Arc, Mutex};

use rand::Rng;
use robnet_core::random::seeded;

use super::Search;
use super::branch::Branching;
use super::frontier::Frontier;
use super::part::Part;
use super::strengthen::Stage;
use super::team::lock;
use crate::digraph::Digraph;
use crate::reduction::Reduction;
use crate::{Effort, REQUIRED, Solver};

/// What is left of a problem, and a bound on its trees.
struct Rest {
    reduction: Reduction,
    bound: f64,
}

enum Opened {
    Smaller(Rest),
    Bounded(Part),
}

impl Search<'_> {
    /// Returns a bound on the trees that hold `root` and have not been ruled out.
    pub(super) fn solve_rooted(&mut self, reduction: &Reduction, root: u32, bound: f64) -> f64 {
        (self.team, self.raced_arcs) = (Arc::default(), usize::MAX);
        let mut outcome = self.branch_or_restart(reduction, root, bound);
        let open = loop {
            let Rest { mut reduction, bound } = match outcome {
                Ok(open) => break open,
                Err(rest) => rest,
            };
            let Some(presolved) = self.presolve(&mut reduction, true) else { break f64::INFINITY };
            let bound = bound.max(presolved.bound);
            if self.is_stopped() {
                break bound;
            }
            outcome = self.branch_or_restart(&reduction, presolved.root, bound);
        };
        if std::mem::take(&mut self.team).is_settled() { f64::INFINITY } else { open }
    }

    /// A bound on what the branch-and-bound left open, or the smaller problem to go on with instead.
    fn branch_or_restart(&mut self, reduction: &Reduction, root: u32, bound: f64) -> Result<f64, Rest> {
        let graph = Digraph::new(&reduction.problem, Some(root), reduction.offset);
        let threads = if self.settings.is_parallel { self.monitor.threads() } else { 1 };
        let frontier = Mutex::new(Frontier::new(threads, bound));
        let (team, monitor) = (Arc::clone(&self.team), self.monitor.for_subproblem());
        let mut solvers: Vec<Solver> = (1..threads).map(|_| Solver::default()).collect();
        let mut helpers: Vec<Search> = Vec::new();
        for solver in &mut solvers {
            let (best, team, random) = (self.best.clone(), Arc::clone(&team), seeded(self.random.random()));
            helpers.push(Search { best, team, random, ..Search::new(solver, self.original, self.settings, &monitor) });
        }
        let (graph, frontier) = (&graph, &frontier);
        let jobs = helpers
            .iter_mut()
            .zip(1..)
            .map(|(helper, thread)| move || Branching::new(helper, reduction, graph).explore(frontier, thread, None));
        let rest = team.run(jobs, || {
            let mut branching = Branching::new(self, reduction, graph);
            let split = match branching.open_root(bound) {
                Some(Opened::Smaller(rest)) => return Some(rest),
                Some(Opened::Bounded(part)) => branching.dive_or_split(part),
                None => None,
            };
            branching.search.counts.nodes += 1;
            branching.explore(frontier, 0, split);
            None
        });
        helpers.iter().for_each(|helper| self.counts.add(&helper.counts));
        self.adopt_team_best();
        rest.map_or_else(|| Ok(lock(frontier).bound_besides(0)), Err)
    }
}

impl Branching<'_, '_> {
    /// Bounds the whole problem. None if that settles it.
    fn open_root(&mut self, bound: f64) -> Option<Opened> {
        let (reduction, settings) = (self.reduction, self.search.settings);
        let mut part = Part { graph: self.whole.clone(), relaxation: None, bound };
        self.ascend(&mut part)?;
        if settings.effort == Effort::Heuristic {
            return Some(Opened::Bounded(part));
        }
        self.search.enter_race(reduction, &part);
        let may_restart = settings.reductions && !reduction.problem.directed && !self.search.is_nested;
        // A restart loses the multipliers, so the further they have come, the more it must shrink the problem.
        for (stage, most) in [(Stage::Probe, 0.88), (Stage::Root, 0.6)].into_iter().skip(usize::from(!may_restart)) {
            self.strengthen(&mut part, stage, f64::INFINITY)?;
            if may_restart && !self.search.is_stopped() {
                self.search.price(&mut part)?;
                let mut smaller = reduction.clone();
                let fixed = (0..).zip(&part.graph.prize).filter(|(_, prize)| **prize == REQUIRED);
                fixed.for_each(|(node, _)| smaller.require_node(node));
                self.search.reduce_by_duals(&mut smaller, &part.graph, true)?;
                if smaller.size() as f64 <= most * reduction.size() as f64 {
                    return Some(Opened::Smaller(Rest { reduction: smaller, bound: part.bound }));
                }
            }
        }
        Some(Opened::Bounded(part))
    }
}
