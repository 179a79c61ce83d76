//! The facets of the convex envelope of the regret.
//!
//! The weight of a minimum tree is a supermodular function of the set of edges at their upper cost. So lower the edges
//! one by one, in any order, and note how far the weight drops each time: raising any set of edges from the lowest
//! scenario then adds at most the sum of their drops. Lowering by ascending LP value gives the tightest such bound.

use itertools::Itertools;
use robnet_core::Monitor;

use crate::piece::Piece;
use crate::trees::{RootedTree, ascending};

/// The edges between two looks at the clock.
const CLOCK_INTERVAL: usize = 256;

/// A node's link to its parent in the adversary's tree.
#[derive(Debug, Clone, Copy)]
struct Link {
    parent: u32,
    cost: f64,
}

#[derive(Clone)]
pub struct Envelope {
    /// The minimum tree of the highest scenario. The root is its own parent, at no cost that could matter.
    highest: Vec<Link>,
    /// The choosable edges by falling midpoint, which settles ties.
    by_midpoint: Vec<usize>,
    links: Vec<Link>,
    /// The last walk that passed each node.
    marks: Vec<u64>,
    walks: u64,
}

impl Envelope {
    pub fn new(piece: &Piece) -> Self {
        let rooted = RootedTree::new(piece.node_count, &piece.ends, &piece.cheapest_tree(|edge| piece.upper[edge]));
        let link = |(&parent, &edge): (&usize, &usize)| Link {
            parent: parent as u32,
            cost: piece.upper.get(edge).copied().unwrap_or(f64::NEG_INFINITY),
        };
        let by_midpoint = ascending(0..piece.choosable, |edge| -(piece.lower[edge] + piece.upper[edge]));
        Self {
            highest: rooted.parent.iter().zip(&rooted.parent_edge).map(link).collect(),
            by_midpoint: by_midpoint.into_iter().map(|(_, edge)| edge).collect(),
            links: Vec::new(),
            marks: vec![0; piece.node_count],
            walks: 0,
        }
    }

    /// The choosable edges by ascending `point`.
    pub fn order(&self, point: &[f64]) -> Vec<usize> {
        let (mut order, mut used): (Vec<usize>, Vec<usize>) =
            self.by_midpoint.iter().partition(|&&edge| point[edge] <= 0.0);
        used.sort_by(|&a, &b| point[a].total_cmp(&point[b]));
        order.extend(used);
        order
    }

    /// For each choosable edge, the cost of the tree edge it displaces in its turn, kept within its own interval.
    /// Its drop is that height less its lower cost. `None` if time runs out.
    pub fn heights(&mut self, piece: &Piece, point: &[f64], monitor: &Monitor) -> Option<Vec<f64>> {
        self.links.clone_from(&self.highest);
        let mut heights = piece.lower[..piece.choosable].to_vec();
        for edges in &self.order(point).into_iter().chunks(CLOCK_INTERVAL) {
            if monitor.should_stop() {
                return None;
            }
            // An edge of the tree displaces itself, so it needs no case of its own.
            edges.for_each(|edge| {
                heights[edge] = self.insert(piece.ends_of(edge), piece.lower[edge]).min(piece.upper[edge])
            });
        }
        Some(heights)
    }

    /// Offers the tree a link between `ends`, and returns the cost of the dearest link on the cycle, which is dropped.
    fn insert(&mut self, ends: [usize; 2], cost: f64) -> f64 {
        let top = self.meeting_point(ends);
        let (mut dearest, mut found) = (cost, None);
        for (side, mut node) in ends.into_iter().enumerate() {
            while node != top {
                let link = self.links[node];
                if link.cost > dearest {
                    (dearest, found) = (link.cost, Some((side, node)));
                }
                node = link.parent as usize;
            }
        }
        if let Some((side, last)) = found {
            // The path from the new link up to the dropped one turns round.
            let (mut node, mut link) = (ends[side], Link { parent: ends[1 - side] as u32, cost });
            loop {
                let old = std::mem::replace(&mut self.links[node], link);
                if node == last {
                    break;
                }
                (node, link) = (old.parent as usize, Link { parent: node as u32, cost: old.cost });
            }
        }
        dearest
    }

    /// The lowest common ancestor. Both ends climb in turn, so the walk is at most twice as long as their path.
    fn meeting_point(&mut self, mut ends: [usize; 2]) -> usize {
        self.walks += 2;
        loop {
            for (side, node) in (0..).zip(&mut ends) {
                if self.marks[*node] == self.walks + 1 - side {
                    return *node;
                }
                self.marks[*node] = self.walks + side;
                *node = self.links[*node].parent as usize;
            }
        }
    }
}
