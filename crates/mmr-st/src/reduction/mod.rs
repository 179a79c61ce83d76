//! Shrinks the graph and splits it into pieces whose regrets add up.

mod clusters;
mod dominance;
mod parts;

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::graph::{UnionFind, greedy_forest};

use crate::piece::Piece;
use crate::trees::{RootedTree, ascending, bypassed};
use crate::{Method, Options};

/// An instance after the reductions.
pub struct Reduced {
    /// Edges of the instance that some optimal tree has.
    pub certain: Vec<usize>,
    /// Each is connected, and has no loop and at least two nodes.
    pub pieces: Vec<Piece>,
}

/// Applies the rules until none changes anything, or time is up. `whole` must be connected and have no loop.
pub fn reduce(whole: Piece, options: &Options, monitor: &Monitor) -> Reduced {
    let mut numbers = vec![None; whole.node_count];
    let mut reduced = Reduced { certain: Vec::new(), pieces: Vec::new() };
    let mut pending = vec![whole];
    let may_reduce = || options.reductions && !monitor.should_stop();
    let may_split = || options.decomposition && may_reduce();
    while let Some(mut piece) = pending.pop() {
        let edge_count = piece.edge_count();
        if may_reduce() {
            piece = without_useless_edges(&piece, &mut numbers);
        }
        if may_reduce() {
            piece = with_strong_edges_contracted(&piece, &mut reduced.certain, &mut numbers);
        }
        if piece.node_count == 1 {
            continue;
        }
        let splits = [split_into_blocks, clusters::split].into_iter().take_while(|_| may_split());
        if let Some(parts) = splits.map(|split| split(&piece, &mut numbers)).find(|parts| parts.len() > 1) {
            pending.extend(parts);
        } else if piece.edge_count() < edge_count {
            pending.push(piece);
        } else {
            let piece = if may_split() { without_dominated_choices(piece) } else { piece };
            // Only the default method knows required edges.
            let may_settle = options.method == Method::Polymatroid && piece.is_sparse() && may_split();
            match may_settle.then(|| parts::settled(&piece, monitor)).flatten() {
                Some((certain, parts)) => {
                    reduced.certain.extend(certain);
                    reduced.pieces.extend(parts);
                }
                None => reduced.pieces.push(piece),
            }
        }
    }
    reduced
}

/// Deletes each edge that is in no scenario cheaper than a path around it (Yaman, Karasan and Pinar). The paths lie in
/// one tree that stays, so ties may go too.
fn without_useless_edges(piece: &Piece, numbers: &mut [Option<u32>]) -> Piece {
    let tree = piece.cheapest_tree(|edge| piece.upper[edge]);
    let dearest = tree.last().map_or(f64::NEG_INFINITY, |&edge| piece.upper[edge]);
    let mut useful: Vec<bool> = piece.lower.iter().map(|&lower| lower < dearest).collect();
    let doubtful = ascending(useful.iter().positions(|&useful| useful), |edge| piece.lower[edge]);
    let detours = tree.iter().map(|&edge| (piece.upper[edge], edge));
    bypassed(&piece.ends, UnionFind::new(piece.node_count), detours, doubtful).for_each(|edge| useful[edge] = false);
    tree.iter().for_each(|&edge| useful[edge] = true);
    piece.minor(useful.iter().positions(|&useful| useful), |node| node, numbers)
}

/// Contracts each edge that is the cheapest of a cut in every scenario. The cuts are those of one tree, so ties cannot
/// close a cycle.
fn with_strong_edges_contracted(piece: &Piece, certain: &mut Vec<usize>, numbers: &mut [Option<u32>]) -> Piece {
    let order = ascending(0..piece.edge_count(), |edge| piece.lower[edge]);
    let (mut tree, mut groups) = (Vec::new(), UnionFind::new(piece.node_count));
    greedy_forest(&piece.ends, order.iter().map(|&(_, edge)| edge), &mut groups, &mut tree);
    groups.reset(piece.node_count);
    for (edge, rival) in RootedTree::new(piece.node_count, &piece.ends, &tree).replacement_costs(&piece.ends, order) {
        if piece.upper[edge] <= rival {
            let [a, b] = piece.ends_of(edge);
            groups.union(a, b);
            certain.push(piece.origin[edge]);
        }
    }
    piece.minor(0..piece.edge_count(), |node| groups.find(node), numbers)
}

/// Leaves to the adversary each edge that has a parallel one with neither end of its interval higher.
/// Deleting it would lower the regret.
fn without_dominated_choices(piece: Piece) -> Piece {
    let pair =
        |edge: usize| [piece.ends[edge][0].min(piece.ends[edge][1]), piece.ends[edge][0].max(piece.ends[edge][1])];
    let mut order: Vec<usize> = (0..piece.edge_count()).collect();
    order.sort_by(|&a, &b| {
        let by_interval = piece.lower[a].total_cmp(&piece.lower[b]).then(piece.upper[a].total_cmp(&piece.upper[b]));
        pair(a).cmp(&pair(b)).then(by_interval)
    });
    let mut kept = vec![false; piece.edge_count()];
    for bundle in order.chunk_by(|&a, &b| pair(a) == pair(b)) {
        let mut least_upper = f64::INFINITY;
        for &edge in bundle {
            kept[edge] = piece.upper[edge] < least_upper;
            least_upper = least_upper.min(piece.upper[edge]);
        }
    }
    if kept.contains(&false) { piece.restricted(&kept) } else { piece }
}

/// A spanning tree is any choice of one tree in each biconnected block.
fn split_into_blocks(piece: &Piece, numbers: &mut [Option<u32>]) -> Vec<Piece> {
    let blocks = robnet_core::graph::blocks(piece.node_count, &piece.ends);
    blocks.into_iter().map(|block| piece.minor(block.edges, |node| node, numbers)).collect()
}
