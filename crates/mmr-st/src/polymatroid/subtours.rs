//! The rows of the spanning tree polytope: a set of nodes holds fewer edges than nodes.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::engine::{Row, Var};
use robnet_core::graph::{Adjacency, MaxFlow, UnionFind};

use crate::piece::Piece;
use crate::trees::subgraph;

/// Values this close to 0 or 1 count as that, and a set must hold this much too much.
const TOLERANCE: f64 = robnet_core::tolerance::NEARLY_WHOLE;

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
#[derive(Clone, Default)]
pub struct Subtours {
    flow: MaxFlow,
    groups: UnionFind,
}

impl Subtours {
    /// Disjoint sets of nodes, as marks, that `point` overfills. If there is any such set, there is at least one.
    pub fn overfull_sets(&mut self, piece: &Piece, point: &[f64], monitor: &Monitor) -> Vec<Vec<bool>> {
        let support = (0..piece.choosable).filter(|&edge| point[edge] > TOLERANCE).collect_vec();
        let adjacency = subgraph(piece.node_count, &piece.ends, &support);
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

        let (mut sets, mut is_out) = (Vec::new(), vec![false; count]);
        for group in (0..count).take_while(|_| !monitor.should_stop()) {
            if is_out[group] {
                continue;
            }
            // This group is forced in. Those that have been tried, or are in a set, are forced out.
            self.flow.set_capacity(terminal_arcs[group][0], unbreakable);
            let mut seen = vec![group];
            if self.flow.solve(source, sink, enough) < enough {
                seen = self
                    .flow
                    .source_side()
                    .iter()
                    .map(|&member| member as usize)
                    .filter(|&member| member < count)
                    .collect();
                let inside = group_of.iter().map(|&group| self.flow.in_side(group)).collect();
                sets.extend(tight_parts(&adjacency, point, inside));
            }
            self.flow.set_capacity(terminal_arcs[group][0], (-weights[group]).max(0.0));
            for member in seen {
                is_out[member] = true;
                self.flow.set_capacity(terminal_arcs[member][1], unbreakable);
            }
        }
        sets
    }
}

/// Drops the nodes that bring a set at most one edge, and splits the rest into its components. Neither weakens the row,
/// and both shorten it.
fn tight_parts(support: &Adjacency, point: &[f64], mut inside: Vec<bool>) -> Vec<Vec<bool>> {
    let mut doubtful = inside.iter().positions(|&inside| inside).collect_vec();
    while let Some(node) = doubtful.pop() {
        let inner = support.from(node).iter().filter(|step| inside[step.node as usize]);
        if inside[node]
            && inner.clone().map(|step| point[step.edge as usize]).sum::<f64>() <= 1.0 + TOLERANCE * TOLERANCE
        {
            doubtful.extend(inner.map(|step| step.node as usize));
            inside[node] = false;
        }
    }
    let mut parts = Vec::new();
    while let Some(start) = inside.iter().position(|&inside| inside) {
        let (mut part, mut pending) = (vec![false; inside.len()], vec![start]);
        while let Some(node) = pending.pop() {
            if std::mem::take(&mut inside[node]) {
                part[node] = true;
                pending.extend(support.from(node).iter().map(|step| step.node as usize));
            }
        }
        parts.push(part);
    }
    parts
}
