//! Biconnected blocks. A spanning tree is any choice of one tree in each.

use robnet_core::graph::Adjacency;

use crate::piece::Piece;

/// A node on the path of the depth-first search.
struct Visit {
    node: usize,
    next_step: usize,
    /// The edge it was reached by, and that edge's place among the edges not yet in a block.
    entry: Option<(usize, usize)>,
    /// The least depth that an edge from its subtree reaches.
    reach: usize,
}

pub fn split(piece: &Piece, numbers: &mut [Option<u32>]) -> Vec<Piece> {
    let adjacency = Adjacency::undirected(piece.node_count, &piece.ends);
    let mut depths = vec![None; piece.node_count];
    depths[0] = Some(0);
    let mut path = vec![Visit { node: 0, next_step: 0, entry: None, reach: 0 }];
    let (mut unassigned, mut blocks) = (Vec::new(), Vec::new());
    while let Some(mut visit) = path.pop() {
        let depth = path.len();
        if let Some(step) = adjacency.from(visit.node).get(visit.next_step) {
            visit.next_step += 1;
            let (node, edge) = (step.node as usize, step.edge as usize);
            match depths[node] {
                None => {
                    depths[node] = Some(depth + 1);
                    path.extend([
                        visit,
                        Visit { node, next_step: 0, entry: Some((edge, unassigned.len())), reach: depth + 1 },
                    ]);
                    unassigned.push(edge);
                    continue;
                }
                Some(above) if above < depth && visit.entry.is_none_or(|(entry, _)| entry != edge) => {
                    visit.reach = visit.reach.min(above);
                    unassigned.push(edge);
                }
                Some(_) => {}
            }
            path.push(visit);
        } else if let (Some(parent), Some((_, first))) = (path.last_mut(), visit.entry) {
            parent.reach = parent.reach.min(visit.reach);
            if visit.reach + 1 >= depth {
                blocks.push(piece.minor(unassigned.drain(first..), |node| node, numbers));
            }
        }
    }
    blocks
}
