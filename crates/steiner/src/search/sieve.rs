//! Screens a series of problems that differ a little in their numbers, each from the cuts and multipliers of the last.

use robnet_core::Monitor;

use super::Search;
use super::improve::search_locally;
use super::part::Part;
use crate::digraph::Digraph;
use crate::relaxation::Precision;
use crate::{Problem, REQUIRED, Screening, Settings, Solver, Tree};

/// A smaller graph is solved as soon as it is screened.
const LEAST_EDGES: usize = 2500;
/// Rounds end when this many of them gained less than this share of the gap that is left.
const PATIENCE: (usize, f64) = (3, 0.25);

/// What earlier screenings have left of a graph, with the relaxation that they ended on.
#[derive(Clone)]
pub struct Sieve(Part);

impl Sieve {
    /// Whether a sieve does more for `problem` than [`Solver::screen`] and a solve, if dual ascent and the heuristics
    /// leave this `gap`. Within the cost of an average edge, their reduced costs shrink the graph well.
    pub fn pays_for(problem: &Problem, gap: f64) -> bool {
        problem.ends.len() >= LEAST_EDGES
            && problem.is_sparse()
            && gap * problem.ends.len() as f64 > problem.costs.iter().sum()
            && problem.spokes.is_none()
            && !problem.directed
    }

    /// A sieve for the trees whose leaves are all required or `leaves`. None if `problem` has no root.
    pub fn new(problem: &Problem, leaves: &[bool]) -> Option<Self> {
        let mut graph = Digraph::new(problem, Some(problem.any_root()?), 0.0);
        graph.set_leaves(leaves);
        Some(Self(Part { graph, relaxation: None, bound: 0.0 }))
    }

    /// Roughly the memory that the sieve takes.
    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    /// Like [`Solver::screen`], for the trees that have passed all earlier screenings. `problem` differs from the first
    /// only in its costs and finite prizes. The caller knows a tree of the value `known`, which may be infinite.
    pub fn screen(
        &mut self,
        problem: &Problem,
        cutoff: f64,
        known: f64,
        solver: &mut Solver,
        monitor: &Monitor,
    ) -> Screening {
        let part = &mut self.0;
        part.graph.reprice(problem);
        part.bound = 0.0;
        // The search is never offered a tree, so it rules out by the caller's cutoff alone.
        let settings = Settings { cutoff, ..Settings::default() };
        let mut tree = None;
        let is_open = Search::new(solver, problem, &settings, monitor).sift(part, known, &mut tree).is_some();
        let (graph, mut usable) = (&part.graph, vec![false; problem.ends.len()]);
        graph.edge.iter().for_each(|&edge| usable[edge as usize] = is_open);
        let is_fixed =
            |&node: &u32| graph.prize[node as usize] == REQUIRED && problem.prizes[node as usize] != REQUIRED;
        Screening {
            bound: if is_open { graph.lattice().round_up(part.bound) } else { cutoff },
            usable,
            required: (0..graph.node_count() as u32).filter(is_fixed).collect(),
            tree,
        }
    }
}

impl Search<'_> {
    /// Lifts the bound of `part` and shrinks it, and keeps the `best` tree met. None if nothing is left below the cutoff.
    fn sift(&mut self, part: &mut Part, known: f64, best: &mut Option<Tree>) -> Option<()> {
        let (problem, cutoff) = (self.original, self.cutoff(part.graph.lattice()));
        (part.graph.offset < cutoff).then_some(())?;
        if part.relaxation.is_none() {
            part.relaxation = Some(self.relaxation_from_moats(problem, &part.graph));
        }
        let (rounds, share) = PATIENCE;
        let mut history = vec![f64::NEG_INFINITY; rounds];
        for round in 0.. {
            self.sweep(&part.graph, part.relaxation.as_mut()?, Precision::FINE, false);
            self.price(part)?;
            let relaxation = part.relaxation.as_mut()?;
            relaxation.sharpen_for(cutoff - part.bound);
            self.separate(&part.graph, relaxation, Precision::FINE);
            let tree = self.follow_point(problem, part);
            *best = best.take().into_iter().chain(tree).min_by(|a, b| a.value.total_cmp(&b.value));
            self.apply_reduced_costs(part, cutoff)?;
            history.push(part.bound);
            let least = best.as_ref().map_or(known, |tree| tree.value.min(known));
            // No bound can pass a tree below the cutoff, so it need only come near.
            let is_near = least - part.bound < cutoff - least;
            if is_near || part.bound - history[round] <= share * (cutoff - part.bound) || self.is_stopped() {
                break;
            }
        }
        // A tree below the cutoff spares the caller a solve.
        if best.as_ref().is_some_and(|tree| tree.value >= cutoff) && known >= cutoff {
            *best = best.take().map(|tree| search_locally(self.solver, problem, tree, self.monitor).0);
        }
        Some(())
    }
}
