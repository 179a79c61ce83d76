//! Chooses what a picture shows, and where: all of a small graph, the answer and its surroundings of a large one.

use itertools::Itertools;

use super::{Drawing, Style, forest, layout};

/// With coordinates, the most unused edges to draw.
const MOST_ON_A_MAP: usize = 40_000;
/// Without, a graph of more nodes or edges than this is cut down, to as many unused nodes as this.
const MOST_LAID_OUT: (usize, usize) = (150, 600);
const SURROUNDINGS: usize = 30;

pub struct View {
    /// Where each node is, if it is shown.
    pub positions: Vec<Option<[f64; 2]>>,
    pub edges: Vec<usize>,
    pub has_coordinates: bool,
}

/// The least and the greatest of each coordinate.
pub fn bounds(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    let grow = |[low, high]: [[f64; 2]; 2], [x, y]: [f64; 2]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    };
    Some(points.fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], grow))
        .filter(|[low, _]| low[0].is_finite())
        .unwrap_or_default()
}

/// Whether enough of the `nodes` have a position to draw a map.
pub fn is_map(unplaced: usize, nodes: usize) -> bool {
    unplaced == 0 || unplaced <= (nodes / 3).max(usize::from(nodes > 2))
}

/// The nodes' positions. One that has none comes to lie beside the middle of its neighbours, or of all.
fn among_neighbours(drawing: &Drawing) -> Vec<Option<[f64; 2]>> {
    const MOST_HOPS: usize = 20;
    let mut positions = drawing.nodes.iter().map(|node| node.position).collect_vec();
    let [low, high] = bounds(positions.iter().flatten().copied());
    let aside = |node: usize, [x, y]: [f64; 2]| {
        let step = 0.02 * (high[0] - low[0]).max(high[1] - low[1]);
        [x + step * (node as f64).cos(), y + step * (node as f64).sin()]
    };
    for _ in 0..MOST_HOPS {
        let pairs = drawing.edges.iter().flat_map(|edge| [edge.ends, [edge.ends[1], edge.ends[0]]]);
        let known = pairs
            .filter(|&[node, _]| positions[node].is_none())
            .filter_map(|[node, other]| Some((node, positions[other]?)))
            .into_group_map();
        if known.is_empty() {
            break;
        }
        for (node, around) in known {
            positions[node] = Some(aside(
                node,
                [0, 1].map(|axis| around.iter().map(|point| point[axis]).sum::<f64>() / around.len() as f64),
            ));
        }
    }
    let middle = [0, 1].map(|axis| low[axis].midpoint(high[axis]));
    positions.into_iter().enumerate().map(|(node, position)| position.or(Some(aside(node, middle)))).collect()
}

impl View {
    pub fn of(drawing: &Drawing) -> Self {
        let mut in_answer = drawing.nodes.iter().map(|node| node.role.is_chosen() || node.is_landmark).collect_vec();
        let marked = drawing.edges.iter().filter(|edge| edge.role.1 != Style::Background);
        marked.flat_map(|edge| edge.ends).for_each(|end| in_answer[end] = true);
        if is_map(drawing.nodes.iter().filter(|node| node.position.is_none()).count(), drawing.nodes.len()) {
            Self::on_a_map(drawing, &in_answer)
        } else if drawing.is_forest && drawing.edges.iter().any(|edge| edge.role.is_chosen()) {
            Self::as_forest(drawing, in_answer)
        } else {
            Self::laid_out(drawing, &in_answer)
        }
    }

    fn on_a_map(drawing: &Drawing, in_answer: &[bool]) -> Self {
        let mut positions = among_neighbours(drawing);
        if drawing.nodes.len() > 2000 && in_answer.iter().filter(|&&is| is).count() > 1 {
            let [low, high] =
                bounds(positions.iter().zip(in_answer).filter_map(|(position, &is)| position.filter(|_| is)));
            let margin = 0.2 * (high[0] - low[0]).max(high[1] - low[1]);
            let is_near =
                |point: &[f64; 2]| (0..2).all(|axis| (low[axis] - margin..=high[axis] + margin).contains(&point[axis]));
            positions.iter_mut().for_each(|position| *position = position.filter(is_near));
        }
        let length = |edge: usize| {
            let [a, b] = drawing.edges[edge].ends.map(|end| positions[end].unwrap_or_default());
            (a[0] - b[0]).hypot(a[1] - b[1])
        };
        // The shortest unused edges show the most of a dense graph with the least ink.
        let most = MOST_ON_A_MAP.min(2000 + 4 * positions.len());
        let edges = shown_edges(drawing, |node| positions[node].is_some(), most, length);
        if positions.iter().flatten().count() > MOST_ON_A_MAP {
            let mut is_needed = in_answer.to_vec();
            edges.iter().flat_map(|&edge| drawing.edges[edge].ends).for_each(|end| is_needed[end] = true);
            positions
                .iter_mut()
                .zip(is_needed)
                .for_each(|(position, is_needed)| *position = position.filter(|_| is_needed));
        }
        Self { positions, edges, has_coordinates: true }
    }

    fn as_forest(drawing: &Drawing, mut is_shown: Vec<bool>) -> Self {
        let left_out = drawing.nodes.iter().positions(|node| node.role.1 == Style::Missed).collect_vec();
        left_out.iter().filter(|_| left_out.len() <= SURROUNDINGS).for_each(|&node| is_shown[node] = true);
        let edges = shown_edges(drawing, |node| is_shown[node], 0, |_| 0.0);
        Self { positions: forest::place(drawing, &is_shown), edges, has_coordinates: false }
    }

    fn laid_out(drawing: &Drawing, in_answer: &[bool]) -> Self {
        let is_small = !drawing.omits_surroundings
            && drawing.nodes.len() <= MOST_LAID_OUT.0
            && drawing.edges.len() <= MOST_LAID_OUT.1;
        let mut is_shown = in_answer.iter().map(|&is| is || is_small).collect_vec();
        if !is_small && !drawing.omits_surroundings {
            // The neighbours with the most ties to the answer are its most telling alternatives.
            let mut ties = vec![0; is_shown.len()];
            for &[a, b] in drawing.edges.iter().map(|edge| &edge.ends) {
                ties[a] += u32::from(in_answer[b]);
                ties[b] += u32::from(in_answer[a]);
            }
            let is_alone = !in_answer.contains(&true);
            let around = (0..ties.len()).filter(|&node| !in_answer[node] && (ties[node] > 0 || is_alone));
            around.k_largest_by_key(SURROUNDINGS, |&node| ties[node]).for_each(|node| is_shown[node] = true);
        }
        let count = is_shown.iter().filter(|&&is| is).count();
        let outside_ends = |edge: usize| drawing.edges[edge].ends.iter().filter(|&&end| !in_answer[end]).count();
        // Edges that tie the surroundings on come first, then those within the answer.
        let edges = shown_edges(
            drawing,
            |node| is_shown[node],
            if is_small { MOST_LAID_OUT.1 } else { 100 + count },
            |edge| [1.0, 0.0, 2.0][outside_ends(edge)],
        );
        let springs = edges
            .iter()
            .map(|&edge| &drawing.edges[edge])
            .map(|edge| (edge.ends, if edge.role.1 == Style::Background { 2.5 } else { 1.0 }));
        Self { positions: layout::place(&is_shown, springs), edges, has_coordinates: false }
    }
}

/// The marked edges between shown nodes, after the `most` unmarked ones of least `rank`.
fn shown_edges(
    drawing: &Drawing,
    is_shown: impl Fn(usize) -> bool,
    most: usize,
    rank: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let between = (0..drawing.edges.len()).filter(|&edge| drawing.edges[edge].ends.into_iter().all(&is_shown));
    let (unmarked, marked): (Vec<usize>, Vec<usize>) =
        between.partition(|&edge| drawing.edges[edge].role.1 == Style::Background);
    let unmarked = unmarked.into_iter().k_smallest_by(most, |&a, &b| rank(a).total_cmp(&rank(b)));
    unmarked.chain(marked.into_iter().sorted_by_key(|&edge| drawing.edges[edge].role.1 as u8)).collect()
}
