//! Places an answer that is a forest: each tree in layers from its root, or in rings if it is a star or large.

use std::f64::consts::TAU;

use itertools::Itertools;
use robnet_core::graph::Adjacency;

use super::Drawing;
use super::view::bounds;

/// With more leaves than this, a column of them is too long for their names.
const MOST_IN_LAYERS: usize = 60;
/// Between trees, and for the names beside them; leaves are 1 apart.
const ROOM: [f64; 2] = [3.0, 1.5];

type Placed = Vec<(usize, [f64; 2])>;

/// A position for each node that `is_shown`.
pub fn place(drawing: &Drawing, is_shown: &[bool]) -> Vec<Option<[f64; 2]>> {
    let chosen = drawing.edges.iter().filter(|edge| edge.role.is_chosen());
    let ends = chosen.map(|edge| edge.ends.map(|end| end as u32)).collect_vec();
    let graph = Adjacency::undirected(is_shown.len(), &ends);
    let mut is_entered = vec![false; is_shown.len()];
    drawing
        .edges
        .iter()
        .filter(|it| it.role.is_chosen() && (it.is_arc || drawing.directed))
        .for_each(|arc| is_entered[arc.ends[1]] = true);
    // Roots are landmarks where there are any, and else hubs.
    let rank =
        |&node: &usize| (is_entered[node], !drawing.nodes[node].is_landmark, std::cmp::Reverse(graph.from(node).len()));
    let mut is_placed = vec![false; is_shown.len()];
    let mut trees = Vec::new();
    for root in (0..is_shown.len()).filter(|&node| is_shown[node]).sorted_by_key(rank) {
        if !std::mem::replace(&mut is_placed[root], true) {
            trees.push(tree(&graph, root, &mut is_placed, drawing.edge_list == "links"));
        }
    }
    trees.sort_by_key(|tree| std::cmp::Reverse(tree.len()));
    let mut positions = vec![None; is_shown.len()];
    side_by_side(trees).into_iter().for_each(|(node, point)| positions[node] = Some(point));
    positions
}

fn tree(graph: &Adjacency, root: usize, is_placed: &mut [bool], is_star: bool) -> Placed {
    // Each node with its parent's place in this order, and its depth.
    let mut order = vec![(root, 0, 0)];
    let mut next = 0;
    while let Some(&(node, _, depth)) = order.get(next) {
        for neighbour in graph.from(node).iter().map(|step| step.node as usize) {
            if !std::mem::replace(&mut is_placed[neighbour], true) {
                order.push((neighbour, next, depth + 1));
            }
        }
        next += 1;
    }
    let mut leaves = vec![0_usize; order.len()];
    for at in (0..order.len()).rev() {
        leaves[at] = leaves[at].max(1);
        leaves[order[at].1] += if at == 0 { 0 } else { leaves[at] };
    }
    // Each subtree has a run of places as long as it has leaves.
    let (mut first, mut free) = (vec![0; order.len()], vec![0; order.len()]);
    for at in 1..order.len() {
        (first[at], free[at]) = (free[order[at].1], free[order[at].1]);
        free[order[at].1] += leaves[at];
    }
    let (width, height) = (leaves[0] as f64, f64::from(order[order.len() - 1].2).max(1.0));
    let place = |(at, &(node, _, depth)): (usize, &(usize, usize, u32))| {
        let (across, depth) = (first[at] as f64 + leaves[at] as f64 / 2.0, f64::from(depth));
        if is_star || leaves[0] > MOST_IN_LAYERS {
            let (radius, angle) = (depth * (width / (TAU * height) * 1.5).max(2.5), TAU * across / width);
            (node, [radius * angle.cos(), radius * angle.sin()])
        } else {
            (node, [depth * (width / height).clamp(2.0, 6.0), -across])
        }
    };
    order.iter().enumerate().map(place).collect()
}

/// Fills rows with the trees, so that the whole is about square.
fn side_by_side(trees: Vec<Placed>) -> Placed {
    let boxes = trees.iter().map(|tree| bounds(tree.iter().map(|entry| entry.1))).collect_vec();
    let size = |[low, high]: &[[f64; 2]; 2]| [0, 1].map(|axis| high[axis] - low[axis] + ROOM[axis]);
    let area: f64 = boxes.iter().map(size).map(|[width, height]| width * height).sum();
    let row_width = boxes.iter().map(|it| size(it)[0]).fold(1.3 * area.sqrt(), f64::max);
    let (mut left, mut top, mut row_height, mut placed) = (0.0, 0.0, 0.0_f64, Vec::new());
    for (tree, corners) in trees.into_iter().zip(&boxes) {
        let [width, height] = size(corners);
        if left + width > row_width {
            (left, top, row_height) = (0.0, top - row_height, 0.0);
        }
        placed
            .extend(tree.into_iter().map(|(node, [x, y])| (node, [left + x - corners[0][0], top + y - corners[1][1]])));
        left += width;
        row_height = row_height.max(height);
    }
    placed
}
