//! Tabu search over cuts, moving one node at a time.

use super::Point;
use crate::demand::{Set, add_load};

/// A node that has moved stays for this many steps.
const TENURE: usize = 7;

/// Walks `steps` moves from `start`, each to the cut of least slack, and shows `visit` every set with its slack.
pub(crate) fn walk(point: &Point, start: &Set, steps: usize, mut visit: impl FnMut(&Set, f64)) {
    let (block, count) = (point.block, point.block.node_count());
    let (mut set, mut load, mut across) = (start.clone(), block.demand.load_of(start), point.across(start));
    let mut size = set.count_ones(..);
    // What moving each node adds to the cut, and how many of its edges are in the cut.
    let (mut rise, mut crossing) = (vec![0.0; count], vec![0i32; count]);
    for &edge in &point.support {
        let ends = block.ends_of(edge);
        let crosses = set[ends[0]] != set[ends[1]];
        for end in ends {
            rise[end] += if crosses { -point.values[edge] } else { point.values[edge] };
            crossing[end] += i32::from(crosses);
        }
    }
    let mut free_from = vec![0; count];
    for step in 0..steps {
        let mut best: Option<(usize, f64)> = None;
        for node in (0..count).filter(|&node| crossing[node] > 0 && free_from[node] <= step) {
            let (sign, last) = if set[node] { (-1.0, size == 1) } else { (1.0, size + 1 == count) };
            let needed = block.capacity_for(block.demand.crossing_with(&load, block.demand.load(node), sign));
            let slack = across + rise[node] - needed;
            if !last && best.is_none_or(|(_, least)| slack < least) {
                best = Some((node, slack));
            }
        }
        let Some((node, slack)) = best else { return };
        set.toggle(node);
        size = if set[node] { size + 1 } else { size - 1 };
        add_load(&mut load, block.demand.load(node), if set[node] { 1.0 } else { -1.0 });
        across += rise[node];
        for next in point.graph.from(node) {
            let change = if set[next.node as usize] == set[node] { -1 } else { 1 };
            for end in [node, next.node as usize] {
                rise[end] -= 2.0 * f64::from(change) * point.values[next.edge as usize];
                crossing[end] += change;
            }
        }
        free_from[node] = step + 1 + TENURE;
        visit(&set, slack);
    }
}
