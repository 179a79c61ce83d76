//! Connectivity in a compact model, by one flow from the root.

use super::{Model, Row, Var};

impl Model {
    /// Adds rows by which the chosen `edges` form a tree on the chosen `nodes`, of which there is at least one.
    ///
    /// Both lists hold 0/1 variables, and `ends` has the positions in `nodes` that each edge joins. If `is_directed`,
    /// the edges must lead away from one node: from `root`, if that is given. The relaxation is weak, so this is
    /// for models that are handed to other solvers.
    pub fn require_tree(
        &mut self,
        nodes: &[Var],
        edges: &[Var],
        ends: &[[u32; 2]],
        is_directed: bool,
        root: Option<usize>,
    ) {
        let most = nodes.len() as f64;
        // A chosen node has one parent and keeps one unit of the flow, unless it is the root.
        let mut parents: Vec<Vec<(Var, f64)>> = nodes.iter().map(|&node| vec![(node, -1.0)]).collect();
        let mut inflows = parents.clone();
        let mut roots = Vec::new();
        for node in root.map_or(0..nodes.len(), |root| root..root + 1) {
            let is_root = self.binary(0.0);
            parents[node].push((is_root, 1.0));
            inflows[node].push((is_root, most));
            roots.push((is_root, 1.0));
        }
        self.add_row(Row::equal(roots, 1.0));

        for (&edge, ends) in edges.iter().zip(ends) {
            let [a, b] = ends.map(|end| end as usize);
            let directions = if a == b { 0 } else { 2 - usize::from(is_directed) };
            let mut arcs = vec![(edge, -1.0)];
            for (tail, head) in [(a, b), (b, a)].into_iter().take(directions) {
                let (arc, flow) = (self.binary(0.0), self.continuous(0.0, 0.0, most));
                self.add_row(Row::at_most([(flow, 1.0), (arc, -most)], 0.0));
                self.add_row(Row::at_most([(edge, 1.0), (nodes[tail], -1.0)], 0.0));
                arcs.push((arc, 1.0));
                parents[head].push((arc, 1.0));
                inflows[head].push((flow, 1.0));
                inflows[tail].push((flow, -1.0));
            }
            self.add_row(Row::equal(arcs, 0.0));
        }
        for (parents, inflows) in parents.into_iter().zip(inflows) {
            self.add_row(Row::equal(parents, 0.0));
            self.add_row(Row::at_least(inflows, 0.0));
        }
    }
}
