//! What happens to one box of thresholds: screening, a search for a witness, and the exact solve.

use std::sync::PoisonError;

use robnet_core::Error;
use robnet_core::budget::{BoxSolver, Range, Verdict};
use robnet_steiner::{Effort, Solver};

use super::nominal::Nominal;
use super::{Bounded, Search};
use crate::incumbent::Candidate;
use crate::reduction::Remainder;
use crate::{Instance, Method};

/// What a box hands down to its parts.
pub struct State {
    pub remainder: Remainder,
    /// A tree that kept the box open, and may well keep a part open too.
    pub witness: Option<Candidate>,
}

/// A node whose highest prize does not pay its cheapest edge need never be a leaf.
pub fn possible_leaves(instance: &Instance) -> Vec<bool> {
    let network = instance.network();
    let mut cheapest = vec![f64::INFINITY; network.nodes().len()];
    for (ends, edge) in network.ends().iter().zip(network.edges()) {
        ends.iter().for_each(|&end| cheapest[end as usize] = cheapest[end as usize].min(edge.cost));
    }
    network.nodes().iter().zip(cheapest).map(|(node, cost)| node.data.prize + node.data.deviation > cost).collect()
}

impl BoxSolver for Search<'_> {
    type State = State;
    type Scratch = Solver;

    fn incumbent(&self) -> f64 {
        self.incumbent.objective()
    }

    fn examine(&self, ranges: &[Range], inherited: &State, solver: &mut Solver) -> Result<Verdict<State>, Error> {
        let ranges = [ranges[0], ranges[1]];
        let mut remainder = inherited.remainder.clone();
        let Bounded { bound, tree } = if self.options.method == Method::Enumeration {
            self.solve_box(&remainder, ranges, Effort::Optimum, u64::MAX, solver, &self.monitor)?
        } else {
            self.bound_box(&mut remainder, ranges, inherited.witness.as_ref(), solver)?
        };
        Ok(if bound == f64::INFINITY {
            Verdict::Closed
        } else {
            Verdict::Open(bound, State { remainder, witness: tree })
        })
    }
}

impl Search<'_> {
    fn bound_box(
        &self,
        remainder: &mut Remainder,
        ranges: [Range; 2],
        hint: Option<&Candidate>,
        solver: &mut Solver,
    ) -> Result<Bounded, Error> {
        if self.closed_points.lock().unwrap_or_else(PoisonError::into_inner).contains(&ranges) {
            return Ok(Bounded::CLOSED);
        }
        let mut known = self.screen(remainder, ranges, solver)?;
        if hint.is_some_and(|hint| self.undercuts(hint, ranges)) {
            known.tree = hint.cloned();
        }
        // The root first, which is mostly enough; then the cheap proof; and only then the full search.
        let effort = if ranges.iter().all(Range::is_point) { Effort::Optimum } else { Effort::BeatCutoff };
        let has_been_hard = self.nominal_bound.get().is_some();
        for node_limit in [Some(1), None, Some(u64::MAX)].into_iter().skip(usize::from(has_been_hard)) {
            // While some tree undercuts the incumbent here, no bound can close the box.
            if known.is_closed()
                || known.tree.as_ref().is_some_and(|tree| self.undercuts(tree, ranges))
                || self.monitor.should_stop()
            {
                break;
            }
            let next = match node_limit {
                Some(node_limit) => self.solve_box(remainder, ranges, effort, node_limit, solver, &self.monitor)?,
                None => self.close_by_emphasis(remainder, ranges, solver)?,
            };
            known = Bounded { bound: known.bound.max(next.bound), tree: next.tree };
        }
        Ok(known)
    }

    /// Whether `tree` shows that the box must be split. At a point no tree can, since its value
    /// there is at least its objective.
    pub(super) fn undercuts(&self, tree: &Candidate, ranges: [Range; 2]) -> bool {
        !ranges.iter().all(Range::is_point) && self.incumbent.value_in(tree, ranges) < self.incumbent.cutoff()
    }

    /// Bounds the box by one dual ascent, and shrinks `remainder` for it and all its parts.
    fn screen(&self, remainder: &mut Remainder, ranges: [Range; 2], solver: &mut Solver) -> Result<Bounded, Error> {
        let Some(nominal) = Nominal::new(self.instance, remainder, ranges, 1.0)? else { return Ok(Bounded::CLOSED) };
        let leaves: Vec<bool> = nominal.original_nodes().iter().map(|&node| self.leaves[node as usize]).collect();
        let cutoff = self.incumbent.cutoff() - nominal.constant;
        let screening = solver.screen(&nominal.problem, &leaves, cutoff, &self.monitor)?;
        self.count("dual_ascents", 1);
        if screening.bound >= cutoff {
            return Ok(Bounded::CLOSED);
        }
        if self.options.reductions {
            remainder.retain_edges(&screening.usable);
            remainder.required.extend(screening.required.iter().map(|&node| nominal.original_nodes()[node as usize]));
        }
        let tree = screening.tree.map(|tree| nominal.candidate(&tree));
        tree.iter().for_each(|tree| self.incumbent.offer(tree));
        Ok(Bounded { bound: screening.bound + nominal.constant, tree })
    }
}
