//! Questions about the cycles and cuts of a spanning tree.

use robnet_core::graph::{Adjacency, UnionFind};

/// `edges` with their costs, the cheapest first.
pub fn ascending(edges: impl IntoIterator<Item = usize>, cost: impl Fn(usize) -> f64) -> Vec<(f64, usize)> {
    let mut order: Vec<(f64, usize)> = edges.into_iter().map(|edge| (cost(edge), edge)).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    order
}

/// Those of `queries`, each a limit and an edge, whose ends are joined by `components` and the `detours` that cost at
/// most the limit. Both lists must ascend.
pub fn bypassed(
    ends: &[[u32; 2]],
    mut components: UnionFind,
    detours: impl IntoIterator<Item = (f64, usize)>,
    queries: impl IntoIterator<Item = (f64, usize)>,
) -> impl Iterator<Item = usize> {
    let mut detours = detours.into_iter().peekable();
    queries.into_iter().filter_map(move |(limit, edge)| {
        while let Some((_, detour)) = detours.next_if(|&(cost, _)| cost <= limit) {
            components.union(ends[detour][0] as usize, ends[detour][1] as usize);
        }
        (components.find(ends[edge][0] as usize) == components.find(ends[edge][1] as usize)).then_some(edge)
    })
}

/// The adjacency lists of `edges`, which keep their numbers.
pub fn subgraph(node_count: usize, ends: &[[u32; 2]], edges: &[usize]) -> Adjacency {
    let steps = edges.iter().flat_map(|&edge| {
        let [a, b] = ends[edge];
        [(a, b, edge as u32), (b, a, edge as u32)]
    });
    Adjacency::from_steps(node_count, steps)
}

/// A spanning tree hung from node 0, which is its own parent.
#[derive(Debug, Clone)]
pub struct RootedTree {
    pub parent: Vec<usize>,
    /// The edge from each node but the root to its parent.
    pub parent_edge: Vec<usize>,
    /// The positions that each node's subtree takes in a preorder.
    spans: Vec<[u32; 2]>,
}

impl RootedTree {
    pub fn new(node_count: usize, ends: &[[u32; 2]], tree: &[usize]) -> Self {
        let adjacency = subgraph(node_count, ends, tree);
        let mut rooted = Self {
            parent: vec![0; node_count],
            parent_edge: vec![usize::MAX; node_count],
            spans: vec![[0; 2]; node_count],
        };
        let (mut pending, mut preorder) = (vec![0], Vec::with_capacity(node_count));
        while let Some(node) = pending.pop() {
            rooted.spans[node] = [preorder.len() as u32; 2];
            preorder.push(node);
            for step in adjacency.from(node) {
                if step.edge as usize != rooted.parent_edge[node] {
                    (rooted.parent[step.node as usize], rooted.parent_edge[step.node as usize]) =
                        (node, step.edge as usize);
                    pending.push(step.node as usize);
                }
            }
        }
        for &node in preorder.iter().rev() {
            let parent = rooted.parent[node];
            rooted.spans[parent][1] = rooted.spans[parent][1].max(rooted.spans[node][1]);
        }
        rooted
    }

    /// Whether `node` is `top` or below it.
    #[inline]
    pub fn is_below(&self, node: usize, top: usize) -> bool {
        (self.spans[top][0]..=self.spans[top][1]).contains(&self.spans[node][0])
    }

    /// Each edge of the tree with the cost of the cheapest other edge that could take its place, or infinity.
    /// `candidates` must ascend; the tree's own edges among them are skipped.
    pub fn replacement_costs(
        &self,
        ends: &[[u32; 2]],
        candidates: impl IntoIterator<Item = (f64, usize)>,
    ) -> impl Iterator<Item = (usize, f64)> {
        let mut costs = vec![f64::INFINITY; self.parent.len()];
        // Leads from a node to the nearest one above whose parent edge has no replacement yet.
        let mut jump: Vec<usize> = (0..self.parent.len()).collect();
        for (cost, edge) in candidates {
            let [a, b] = ends[edge].map(|end| end as usize);
            if self.parent_edge[a] == edge || self.parent_edge[b] == edge {
                continue;
            }
            for (mut node, other) in [(a, b), (b, a)] {
                loop {
                    while jump[node] != node {
                        jump[node] = jump[jump[node]];
                        node = jump[node];
                    }
                    if self.is_below(other, node) {
                        break;
                    }
                    (costs[node], jump[node]) = (cost, self.parent[node]);
                }
            }
        }
        self.parent_edge.iter().copied().zip(costs).skip(1)
    }
}
