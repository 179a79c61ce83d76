//! How much each separator may do in one round.

use crate::block::Block;

pub(super) struct Quota {
    /// The tight sets that the round works with.
    pub tight: usize,
    /// The walks from those sets, and the steps of each.
    pub walks: usize,
    pub steps: usize,
    /// The tightest sets that are paired, and the cuts that may come of it.
    pub paired: usize,
    pub pair_cuts: usize,
    /// The partitions that are made by merging, for each kind of bound.
    pub merged: usize,
    /// The binding rows whose partitions are shifted.
    pub shifted: usize,
    /// The tightest sets that are added up modulo 2, and the cuts that may come of it.
    pub summed: usize,
    pub halved_cuts: usize,
}

impl Quota {
    pub fn of(block: &Block, depth: usize) -> Self {
        let (nodes, is_list) = (block.node_count(), block.demand.is_list());
        let tight = (4 * nodes).max(300);
        let below_root = Self {
            tight,
            walks: if is_list { 15 } else { 30 },
            steps: if is_list { 8 } else { 20 },
            // Each new set of a polytope takes two LPs.
            paired: if block.demand.is_polytope() { 30 } else { 150 },
            pair_cuts: nodes.max(100),
            merged: 10,
            shifted: 0,
            summed: 300,
            halved_cuts: 30,
        };
        let paired = if block.demand.is_polytope() { below_root.paired } else { tight };
        let at_root = Self { walks: nodes, paired, merged: nodes, ..below_root };
        // Where single units matter, the root's bound rests on many sets, and a node gains most near its binding rows.
        match (depth, block.has_few_units) {
            (0, false) => at_root,
            (_, false) => below_root,
            (0, true) => Self {
                tight: tight.max(12 * nodes),
                steps: 12,
                paired: (3 * nodes).min(500),
                shifted: 2 * nodes,
                summed: 3000,
                halved_cuts: nodes.max(30),
                ..at_root
            },
            (_, true) => Self { tight: 2 * nodes, walks: 0, paired: 0, shifted: nodes.min(40), ..below_root },
        }
    }
}
