//! Clusters: sets of nodes that are connected by edges of cost at most some level, and left only by edges of at least
//! that level, in every scenario. Both players then span the cluster first, and the regrets inside and outside add up.

use robnet_core::graph::UnionFind;

use crate::piece::Piece;
use crate::trees::ascending;

/// Connected components, each with its number of nodes and the edges given to it.
struct Components {
    sets: UnionFind,
    sizes: Vec<usize>,
    edges: Vec<Vec<usize>>,
}

impl Components {
    fn new(node_count: usize) -> Self {
        Self { sets: UnionFind::new(node_count), sizes: vec![1; node_count], edges: vec![Vec::new(); node_count] }
    }

    /// Merges the components of two nodes, and returns the representative.
    fn join(&mut self, ends: [usize; 2]) -> usize {
        let [a, b] = ends.map(|end| self.sets.find(end));
        self.sets.union(a, b);
        let kept = self.sets.find(a);
        let gone = a + b - kept;
        if gone != kept {
            self.sizes[kept] += self.sizes[gone];
            let moved = std::mem::take(&mut self.edges[gone]);
            self.edges[kept].extend(moved);
        }
        kept
    }
}

/// One piece for each cluster, with the clusters inside it contracted. The last is the whole graph.
pub fn split(piece: &Piece, numbers: &mut [Option<u32>]) -> Vec<Piece> {
    // As the level rises, `sure` holds the edges that are always below it and `possible` those that can be.
    let (mut sure, mut possible) = (Components::new(piece.node_count), Components::new(piece.node_count));
    let mut contracted = UnionFind::new(piece.node_count);
    let mut by_lower = ascending(0..piece.edge_count(), |edge| piece.lower[edge]).into_iter().peekable();
    let mut clusters = Vec::new();
    for tree_edge in piece.cheapest_tree(|edge| piece.upper[edge]) {
        let level = piece.upper[tree_edge];
        let newly_possible = std::iter::from_fn(|| by_lower.next_if(|&(lower, _)| lower < level)).map(|(_, edge)| edge);
        // A tree edge of certain cost is not below its own level. Any other edge that never is serves neither player.
        let others = newly_possible.filter(|&edge| piece.lower[edge] < piece.upper[edge]);
        for edge in others.chain((piece.lower[tree_edge] == level).then_some(tree_edge)) {
            let component = possible.join(piece.ends_of(edge));
            possible.edges[component].push(edge);
        }
        let inner = sure.join(piece.ends_of(tree_edge));
        let outer = possible.sets.find(inner);
        if sure.sizes[inner] == possible.sizes[outer] {
            let edges = std::mem::take(&mut possible.edges[outer]);
            clusters.push(piece.minor(edges.iter().copied(), |node| contracted.find(node), numbers));
            edges.into_iter().map(|edge| piece.ends_of(edge)).for_each(|[a, b]| _ = contracted.union(a, b));
        }
    }
    clusters
}
