//! What a part of the search may still build.

use crate::rooted::{PRIMARY, Rooted, SCENARIOS, TREE};

#[derive(Debug, Clone)]
pub struct Domain {
    layers: usize,
    /// For each arc: whether it may be built, be primary, and be upgraded in each scenario.
    allowed: Vec<bool>,
    /// For the tree and the primary part, whether each node must be in it.
    pub required: [Vec<bool>; 2],
}

impl Domain {
    pub fn whole(rooted: &Rooted) -> Self {
        let layers = rooted.layer_count();
        let allowed = (0..rooted.arcs.len() * layers).map(|at| at % layers != PRIMARY || rooted.builds_primary);
        let mut required = [(); 2].map(|()| vec![false; rooted.node_count()]);
        rooted.customers.iter().for_each(|&node| required[TREE][node] = true);
        Self { layers, allowed: allowed.collect(), required }
    }

    /// The choices left for `arc`, by layer.
    #[inline]
    pub fn of(&self, arc: usize) -> &[bool] {
        &self.allowed[arc * self.layers..][..self.layers]
    }

    /// Whether `arc` can be in `layer`. A primary arc is in the layer of every scenario.
    #[inline]
    pub fn admits(&self, arc: usize, layer: usize) -> bool {
        self.of(arc)[layer] || (layer >= SCENARIOS && self.of(arc)[PRIMARY])
    }

    pub fn forbid(&mut self, arc: usize, layer: usize) {
        let choices = &mut self.allowed[arc * self.layers..][..self.layers];
        if layer == TREE { choices.fill(false) } else { choices[layer] = false }
    }

    /// Keeps `node` out of the tree or of the primary part.
    pub fn forbid_node(&mut self, rooted: &Rooted, node: usize, layer: usize) {
        rooted.arcs_into(node).chain(rooted.arcs_from(node)).for_each(|arc| self.forbid(arc, layer));
    }

    /// The number of choices left.
    pub fn size(&self) -> usize {
        self.allowed.iter().filter(|&&allowed| allowed).count()
    }
}
