//! One search on several threads. Each has its own LP, pool and copy of the problem; they share the open nodes,
//! with the cuts that are binding there, and the best solution.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::run::{Ending, Run};
use super::{Report, Search};
use crate::engine::Problem;
use crate::{Error, Statistics};

/// A search that ends within this many nodes stays on one thread.
const LEAST_NODES: u64 = 3;
/// So does one that may not take this many.
const LEAST_NODE_LIMIT: u64 = 30;

/// Where the threads leave their solutions for each other.
pub(super) trait Board<S> {
    fn post(&self, solution: &S, value: f64);

    /// The best solution if it is below `value`.
    fn better_than(&self, value: f64) -> Option<(S, f64)>;

    fn value(&self) -> f64;
}

pub(super) struct Best<S>(Mutex<Option<(S, f64)>>);

impl<S> Default for Best<S> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<S> Best<S> {
    fn lock(&self) -> MutexGuard<'_, Option<(S, f64)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Clone> Board<S> for Best<S> {
    fn post(&self, solution: &S, value: f64) {
        let mut best = self.lock();
        if best.as_ref().is_none_or(|best| value < best.1) {
            *best = Some((solution.clone(), value));
        }
    }

    fn better_than(&self, value: f64) -> Option<(S, f64)> {
        self.lock().as_ref().filter(|best| best.1 < value).cloned()
    }

    fn value(&self) -> f64 {
        self.lock().as_ref().map_or(f64::INFINITY, |best| best.1)
    }
}

impl<'a, P: Problem<Solution: Clone + Send>> Run<'a, P> {
    /// Like [`finish`](Self::finish). Once the root is done, each further thread works on a `copy` of the problem.
    pub(super) fn finish_in_parallel<Q: Problem<Solution = P::Solution> + Send>(
        mut self,
        best: &'a Best<P::Solution>,
        copy: impl Fn(&P) -> Q,
    ) -> Result<Option<Report<P::Solution>>, Error> {
        if self.monitor.threads() == 1 || self.master_points.is_some() || self.node_limit < LEAST_NODE_LIMIT {
            return self.finish();
        }
        self.board = Some(best);
        self.relaxation.seat = Some(0);
        self.begin()?;
        match self.search_tree(LEAST_NODES)? {
            Ending::Unbounded => return Ok(None),
            Ending::Paused => self.search_together(best, copy)?,
            Ending::Exhausted | Ending::Stopped => {}
        }
        Ok(Some(self.into_report()))
    }

    fn search_together<Q: Problem<Solution = P::Solution> + Send>(
        &mut self,
        best: &Best<P::Solution>,
        copy: impl Fn(&P) -> Q,
    ) -> Result<(), Error> {
        let Self { model, settings, monitor, floor, .. } = *self;
        let node_limit = (self.node_limit - self.counters.nodes) / monitor.threads() as u64;
        (self.node_limit, self.restarts_left) = (self.counters.nodes + node_limit, 0);
        let (own, others) = std::thread::scope(|scope| {
            let spawn = |seat: usize| {
                let (mut problem, tree, domain) = (copy(self.problem), self.tree.shared(), self.domain.fork(model));
                let (pseudocosts, root) = (self.pseudocosts.clone(), self.root.clone());
                let neighbourhoods = self.neighbourhoods.clone();
                let cuts: Vec<_> = self.relaxation.pool.awake().map(|(_, cut)| (cut.row.clone(), cut.origin)).collect();
                scope.spawn(move || -> Result<Statistics, Error> {
                    let fresh = Run::new(Search::new(model, settings), &mut problem, monitor)?;
                    let mut run = Run {
                        tree,
                        domain,
                        pseudocosts,
                        root,
                        neighbourhoods,
                        floor,
                        node_limit,
                        restarts_left: 0,
                        is_leader: false,
                        ..fresh
                    };
                    run.board = Some(best);
                    run.relaxation.seat = Some(seat);
                    cuts.into_iter().for_each(|(row, origin)| _ = run.relaxation.insert(row, origin));
                    run.search_tree(u64::MAX)?;
                    Ok(run.work())
                })
            };
            let threads: Vec<_> = (1..monitor.threads()).map(spawn).collect();
            let own = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.search_tree(u64::MAX)));
            self.tree.stop();
            (own, threads.into_iter().map(|thread| thread.join()).collect::<Vec<_>>())
        });
        own.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        for other in others {
            self.work_of_others.absorb(&other.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        self.announce();
        Ok(())
    }
}
