//! The subset programme races the branch-and-bound, since it is hard to tell which will finish first.

use super::Search;
use super::part::Part;
use super::team::lock;
use crate::reduction::Reduction;
use crate::subsets::{Progress, SubsetSearch};

/// The programme, and the problem that it runs on, which later reductions leave as it is.
pub struct Race {
    subsets: SubsetSearch,
    reduction: Reduction,
    root: u32,
    /// The steps that the rival search has taken, and a head start.
    allowance: usize,
}

/// The steps for each arc that the programme may take before the first Lagrangian sweep. With many terminals it rarely wins.
fn head_start(terminals: usize) -> usize {
    30_000 >> (terminals.saturating_sub(12) / 3)
}

impl Search<'_> {
    /// Starts the programme on `part` if it applies, unless it already runs on one that is not much larger.
    pub(super) fn enter_race(&mut self, reduction: &Reduction, part: &Part) {
        if part.graph.arc_count() > self.raced_arcs / 2 || !SubsetSearch::applies(&part.graph) {
            return;
        }
        // A single arc that lets the flood through can cost much, so none is kept that the duals rule out.
        let mut graph = &part.graph;
        let restricted;
        if self.settings.reductions {
            let cutoff = self.cutoff(graph.lattice());
            self.ascend(graph, cutoff);
            self.solver.test.run(graph, &self.solver.duals, cutoff);
            restricted = graph.restricted(&self.solver.test.keep).0;
            graph = &restricted;
        }
        let problem = &reduction.problem;
        let is_symmetric = !problem.directed && problem.prizes.iter().all(|&prize| prize >= 0.0);
        let subsets = SubsetSearch::new(graph, is_symmetric, &mut self.solver.ascent, self.monitor, &mut self.random);
        let (Some(subsets), Some(root)) = (subsets, graph.root) else { return };
        let steps = head_start(subsets.terminal_count()).saturating_mul(graph.arc_count());
        self.raced_arcs = graph.arc_count();
        *lock(&self.team.race) = Some(Race { subsets, reduction: reduction.clone(), root, allowance: 0 });
        let is_limited = self.settings.work_limit < u64::MAX;
        self.race(if is_limited { steps.min(self.most_work.saturating_sub(self.work)) } else { steps });
    }

    /// Credits the programme with the work of the search since its last turn.
    pub(super) fn give_race_a_turn(&mut self) {
        self.race(self.work - self.work_at_race);
    }

    /// Adds `steps` to the programme's allowance, and runs it. False if there is none that may run now.
    pub(super) fn race(&mut self, steps: usize) -> bool {
        self.work_at_race = self.work;
        let team = self.team.clone();
        let Ok(mut entry) = team.race.try_lock() else { return false };
        let Some(Race { subsets, reduction, root, allowance }) = &mut *entry else { return false };
        *allowance = allowance.saturating_add(steps);
        if !subsets.deserves(*allowance) {
            return false;
        }
        let (cutoff, memory) = (self.cutoff(subsets.lattice()), self.monitor.memory_left() / 2);
        match subsets.advance(*allowance, cutoff, memory, || !self.is_stopped()) {
            Progress::Unfinished => {}
            Progress::GivenUp => *entry = None,
            Progress::Finished(inside) => {
                let tree = inside.and_then(|inside| self.solver.spanner.span(&reduction.problem, &inside, Some(*root)));
                tree.iter().for_each(|tree| self.offer(reduction, tree));
                team.settle();
                *entry = None;
            }
        }
        true
    }
}
