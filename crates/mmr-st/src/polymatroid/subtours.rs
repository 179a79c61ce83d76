//! The rows of the spanning tree polytope: a set of nodes holds fewer edges than nodes.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::engine::{Row, Var};
use robnet_core::graph::{MaxFlow, UnionFind};

use crate::piece::Piece;

/// Values this close to 0 or 1 count as that, and a set must hold this much too much.
const TOLERANCE: f64 = 1e-6;

/// The row of the nodes that are `inside`, in the shorter of its two forms.
pub fn subtour_row(piece: &Piece, chosen: &[Var], inside: &[bool]) -> Row {
    let size = inside.iter().filter(|&&inside| inside).count();
    let is_inner = |edge: usize| piece.ends_of(edge).iter().all(|&end| inside[end]);
    let terms =
        |inner: bool| (0..chosen.len()).filter(move |&edge| is_inner(edge) == inner).map(|edge| (chosen[edge], 1.0));
    if 2 * terms(true).count() <= chosen.len() {
        Row::at_most(terms(true), (size - 1) as f64)
    } else {
        Row::at_least(terms(false), (piece.node_count - size) as f64)
    }
}

/// Finds the sets that hold too much by minimum cuts (Padberg and Wolsey), after contracting the edges at 1.
#[derive(Default)]
pub struct Subtours {
    flow: MaxFlow,
    groups: UnionFind,
}

impl Subtours {
    /// Sets of nodes, as marks, that `point` overfills. If there is any such set, there is at least one.
    pub fn overfull_sets(&mut self, piece: &Piece, point: &[f64], monitor: &Monitor) -> Vec<Vec<bool>> {
        let support = (0..piece.choosable).filter(|&edge| point[edge] > TOLERANCE).collect_vec();
        self.groups.reset(piece.node_count);
        for [a, b] in support.iter().filter(|&&edge| point[edge] >= 1.0 - TOLERANCE).map(|&edge| piece.ends_of(edge)) {
            self.groups.union(a, b);
        }
        let mut numbers = vec![None; piece.node_count];
        let mut fresh = 0..;
        let number = |node| *numbers[self.groups.find(node)].get_or_insert_with(|| fresh.next().unwrap_or_default());
        let group_of: Vec<usize> = (0..piece.node_count).map(number).collect();
        let count = self.groups.set_count();

        // A set's nodes less its edges is the sum of these weights plus half of the edges that leave it.
        let mut weights = vec![0.0; count];
        group_of.iter().for_each(|&group| weights[group] += 1.0);
        let (source, sink) = (count, count + 1);
        self.flow.clear(count + 2);
        for &edge in &support {
            let [a, b] = piece.ends_of(edge).map(|end| group_of[end]);
            weights[a] -= point[edge] / 2.0;
            weights[b] -= point[edge] / 2.0;
            if a != b {
                self.flow.add_edge(a, b, point[edge] / 2.0);
            }
        }
        let arcs = |(group, &weight): (usize, &f64)| {
            [self.flow.add_arc(source, group, (-weight).max(0.0)), self.flow.add_arc(group, sink, weight.max(0.0))]
        };
        let terminal_arcs: Vec<[usize; 2]> = weights.iter().enumerate().map(arcs).collect();
        let enough = 1.0 - TOLERANCE + weights.iter().map(|weight| (-weight).max(0.0)).sum::<f64>();
        let unbreakable = enough + 1.0;

        let mut sets = Vec::new();
        for (group, &[from_source, to_sink]) in terminal_arcs.iter().enumerate().take_while(|_| !monitor.should_stop())
        {
            // This group is forced in, and the earlier ones, whose sets have been seen, out.
            self.flow.set_capacity(from_source, unbreakable);
            if self.flow.solve(source, sink, enough) < enough {
                self.flow.source_side();
                sets.push(group_of.iter().map(|&group| self.flow.in_side(group)).collect());
            }
            self.flow.set_capacity(from_source, (-weights[group]).max(0.0));
            self.flow.set_capacity(to_sink, unbreakable);
        }
        sets
    }
}
