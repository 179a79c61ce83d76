//! Kruskal's algorithm.

use super::UnionFind;

/// The edges of a minimum spanning forest, lightest first; ties go to the lower edge number.
///
/// Edges of infinite `weight` count as absent. The graph is connected if `node_count - 1` edges
/// come back. Time O(m log m).
pub fn minimum_spanning_forest(node_count: usize, ends: &[[u32; 2]], weight: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order: Vec<(f64, usize)> =
        (0..ends.len()).map(|edge| (weight(edge), edge)).filter(|(weight, _)| *weight < f64::INFINITY).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut forest = Vec::new();
    greedy_forest(ends, order.into_iter().map(|(_, edge)| edge), &mut UnionFind::new(node_count), &mut forest);
    forest
}

/// Appends to `forest` each edge of `order` that joins two `components`, and merges those.
pub fn greedy_forest(
    ends: &[[u32; 2]],
    order: impl IntoIterator<Item = usize>,
    components: &mut UnionFind,
    forest: &mut Vec<usize>,
) {
    for edge in order {
        if components.set_count() <= 1 {
            break;
        }
        if components.union(ends[edge][0] as usize, ends[edge][1] as usize) {
            forest.push(edge);
        }
    }
}
