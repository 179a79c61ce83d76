//! A partition of the nodes in the making.

use itertools::Itertools;
use robnet_core::graph::{UnionFind, greedy_forest};

use crate::piece::Piece;

/// All edges between two parts, which may yet be merged or kept apart.
pub struct Bundle {
    pub parts: [usize; 2],
    pub edges: Vec<usize>,
}

#[derive(Clone)]
pub struct Partition {
    parts: UnionFind,
    /// The edges that are known to run between different parts, and their components.
    crossing: Vec<usize>,
    forest: UnionFind,
    /// Parts that must still merge with some neighbour. No bundle joins two of them.
    pub doomed: Vec<usize>,
}

impl Partition {
    /// Every node for itself, but for the ends of edges that no tree may use.
    pub fn new(piece: &Piece) -> Self {
        let mut parts = UnionFind::new(piece.node_count);
        let forest = parts.clone();
        greedy_forest(&piece.ends, piece.choosable..piece.edge_count(), &mut parts, &mut Vec::new());
        Self { parts, crossing: Vec::new(), forest, doomed: Vec::new() }
    }

    pub fn part_count(&self) -> usize {
        self.parts.set_count()
    }

    fn merge(&mut self, parts: [usize; 2]) {
        let [a, b] = parts.map(|part| self.parts.find(part));
        if self.parts.union(a, b) {
            self.doomed.retain(|&part| part != a && part != b);
        }
    }

    pub fn merged(mut self, parts: [usize; 2]) -> Self {
        self.merge(parts);
        self
    }

    pub fn with_doomed(mut self, part: usize) -> Self {
        self.doomed.push(part);
        self
    }

    /// Returns false if `edges` close a cycle.
    fn cross(&mut self, piece: &Piece, edges: &[usize]) -> bool {
        self.crossing.extend(edges);
        edges.iter().map(|&edge| piece.ends_of(edge)).all(|[a, b]| self.forest.union(a, b))
    }

    pub fn with_crossing(mut self, piece: &Piece, edges: &[usize]) -> Option<Self> {
        self.cross(piece, edges).then_some(self)
    }

    /// Draws all direct conclusions, and returns the bundles that are still undecided. `None` after a contradiction.
    pub fn settle(&mut self, piece: &Piece, cycles: &mut CycleTest) -> Option<Vec<Bundle>> {
        let mut is_crossing = vec![false; piece.choosable];
        let mut between = (0..piece.choosable).map(|edge| ([0; 2], edge)).collect_vec();
        loop {
            self.crossing.iter().for_each(|&edge| is_crossing[edge] = true);
            between.retain_mut(|(parts, edge)| {
                let [a, b] = piece.ends_of(*edge).map(|end| self.parts.find(end));
                *parts = [a.min(b), a.max(b)];
                a != b
            });
            if between.iter().filter(|&&(_, edge)| is_crossing[edge]).count() < self.crossing.len() {
                return None;
            }
            between.sort_unstable();

            let (mut bundles, mut changed) = (Vec::new(), false);
            for group in between.chunk_by(|a, b| a.0 == b.0) {
                let edges = group.iter().map(|&(_, edge)| edge).filter(|&edge| !is_crossing[edge]).collect_vec();
                if edges.len() < group.len() {
                    changed |= !edges.is_empty();
                    self.cross(piece, &edges).then_some(())?;
                } else if self.would_close_cycle(piece, &edges, cycles) {
                    changed = true;
                    self.merge(group[0].0);
                } else {
                    bundles.push(Bundle { parts: group[0].0, edges });
                }
            }
            if !changed {
                let can_merge = |part: &usize| bundles.iter().any(|bundle| bundle.parts.contains(part));
                return self.doomed.iter().all(can_merge).then_some(bundles);
            }
        }
    }

    pub fn would_close_cycle<'a>(
        &mut self,
        piece: &Piece,
        edges: impl IntoIterator<Item = &'a usize>,
        cycles: &mut CycleTest,
    ) -> bool {
        cycles.has_cycle(edges.into_iter().map(|&edge| piece.ends_of(edge).map(|end| self.forest.find(end))))
    }

    /// The crossing edges, completed to a tree.
    pub fn spanning_tree(mut self, piece: &Piece) -> Vec<usize> {
        greedy_forest(&piece.ends, 0..piece.choosable, &mut self.forest, &mut self.crossing);
        self.crossing
    }
}

/// Looks for a cycle among a few edges, in time that does not depend on the number of nodes.
pub struct CycleTest {
    parent: Vec<usize>,
    linked: Vec<usize>,
}

impl CycleTest {
    pub fn new(node_count: usize) -> Self {
        Self { parent: (0..node_count).collect(), linked: Vec::new() }
    }

    fn has_cycle(&mut self, mut edges: impl Iterator<Item = [usize; 2]>) -> bool {
        self.linked.drain(..).for_each(|node| self.parent[node] = node);
        edges.any(|ends| {
            let [a, b] = ends.map(|mut node| {
                while self.parent[node] != node {
                    self.parent[node] = self.parent[self.parent[node]];
                    node = self.parent[node];
                }
                node
            });
            self.parent[a] = b;
            self.linked.push(a);
            a == b
        })
    }
}
