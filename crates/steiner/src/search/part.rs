//! A part of the search space: what is left of the digraph at one node of the search tree.

use crate::REQUIRED;
use crate::digraph::Digraph;
use crate::relaxation::Relaxation;

#[derive(Clone)]
pub struct Part {
    pub graph: Digraph,
    pub relaxation: Option<Relaxation>,
    pub bound: f64,
}

impl Part {
    /// This part on the arcs to `keep`.
    pub fn restricted(&self, keep: &[bool]) -> Self {
        let (graph, renumbered) = self.graph.restricted(keep);
        let relaxation = self.relaxation.as_ref().map(|relaxation| relaxation.restricted(&graph, &renumbered));
        Self { graph, relaxation, bound: self.bound }
    }

    /// This part with `node` in every tree, or in none.
    pub fn decided(&self, node: u32, is_in: bool) -> Self {
        if is_in {
            let mut part = self.clone();
            part.graph.prize[node as usize] = REQUIRED;
            return part;
        }
        let arcs = self.graph.tail.iter().zip(&self.graph.head);
        self.restricted(&arcs.map(|(&tail, &head)| tail != node && head != node).collect::<Vec<_>>())
    }

    /// Roughly the memory that the part takes.
    pub fn bytes(&self) -> usize {
        32 * (self.graph.arc_count() + self.graph.node_count())
            + 8 * self.relaxation.as_ref().map_or(0, Relaxation::size)
    }
}
