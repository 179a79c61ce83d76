//! Cuts on their way into a relaxation, which several threads can read while they gather their own.

use super::rows::{Row, Rows};
use crate::digraph::Digraph;

/// Multipliers are still dual values here.
#[derive(Debug, Default)]
pub struct Cuts(pub(super) Rows);

impl Cuts {
    /// Adds the row that says: if `member` is in the tree, an arc enters `set`. `inside` marks the set.
    pub fn add(&mut self, graph: &Digraph, set: &[u32], inside: impl Fn(u32) -> bool, member: u32, multiplier: f64) {
        let nodes = graph.node_count() as u32;
        let arcs = || set.iter().flat_map(|&node| graph.entering(node as usize));
        let is_inner = |arc: &usize| inside(graph.tail[*arc]);
        let variable = |arc: usize| nodes + arc as u32;
        let (inner, all) = arcs().fold((0, 0), |(inner, all), arc| (inner + usize::from(is_inner(&arc)), all + 1));
        let row = Row::cut(multiplier);
        // The degree equations turn the cut into a subtour row, which is often shorter.
        if inner + set.len() < all - inner + 2 {
            self.0.push(row, set.iter().copied().filter(|&node| node != member), arcs().filter(is_inner).map(variable));
        } else {
            self.0.push(row, arcs().filter(|arc| !is_inner(arc)).map(variable), [member]);
        }
    }
}
