//! The labels made so far, and which of their sets can merge.

use std::ops::Range;

use robnet_core::graph::{Adjacency, ShortestPaths};

use super::CLEARLY;
use crate::digraph::Digraph;

/// Terminals, as bits.
pub type Set = u64;

pub fn members(set: Set) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

#[derive(Debug, Clone, Copy)]
pub enum Origin {
    Terminal,
    /// An arc leads to the node of this label of the same set.
    Next(u32),
    /// Two labels of the same node.
    Parts([u32; 2]),
}

#[derive(Debug, Clone, Copy)]
pub struct Label {
    pub node: u32,
    pub cost: f64,
    pub excess: f64,
    pub origin: Origin,
}

pub struct Labels {
    labels: Vec<Label>,
    /// For each label, the first on its path that is not a `Next`.
    junctions: Vec<u32>,
    /// The finished sets.
    sets: Vec<Set>,
    /// For each of them, the regions in which it has labels, and its range of `shelf`.
    places: Vec<(Set, Range<u32>)>,
    /// The surviving labels of each finished set, as node and label, by node.
    shelf: Vec<(u32, u32)>,
    terminals: Vec<u32>,
    /// The nodes by their distance to each terminal.
    around: Vec<Vec<(f64, u32)>>,
    /// Each node's nearest terminal.
    region: Vec<u8>,
    /// For each node, the excess below which a label there can merge with the set being finished.
    room: Vec<f64>,
}

impl Labels {
    /// The `terminals` ascend.
    pub fn new(graph: &Digraph, terminals: &[u32]) -> Self {
        let count = graph.node_count();
        let arcs = graph.head.iter().zip(&graph.tail).zip(0..).map(|((&head, &tail), arc)| (head, tail, arc));
        let (reversed, mut paths) = (Adjacency::from_steps(count, arcs), ShortestPaths::default());
        let (mut region, mut nearest, mut around) = (vec![0; count], vec![f64::INFINITY; count], Vec::new());
        for (&terminal, bit) in terminals.iter().zip(0..) {
            let mut nodes = Vec::new();
            let mut met = 0;
            // Beyond a few other terminals, a path is too long to be a key path.
            let is_far = |node: usize, distance: f64| {
                nodes.push((distance, node as u32));
                if distance < nearest[node] {
                    (nearest[node], region[node]) = (distance, bit);
                }
                met += usize::from(graph.prize[node] > 0.0);
                met > 4
            };
            paths.run_until(&reversed, [terminal as usize], |arc| graph.cost[arc], is_far);
            around.push(nodes);
        }
        Self {
            labels: Vec::new(),
            junctions: Vec::new(),
            sets: Vec::new(),
            places: Vec::new(),
            shelf: Vec::new(),
            terminals: terminals.to_vec(),
            around,
            region,
            room: vec![f64::NEG_INFINITY; count],
        }
    }

    pub fn count(&self) -> usize {
        self.labels.len()
    }

    pub fn push(&mut self, label: Label) -> u32 {
        let number = self.labels.len() as u32;
        self.junctions.push(if let Origin::Next(next) = label.origin { self.junctions[next as usize] } else { number });
        self.labels.push(label);
        number
    }

    pub fn truncate(&mut self, count: usize) {
        self.labels.truncate(count);
        self.junctions.truncate(count);
    }

    /// Visits the nodes of the tree behind `label`.
    pub fn walk(&self, label: u32, mut visit: impl FnMut(u32)) {
        let mut pending = vec![label];
        while let Some(label) = pending.pop() {
            let Label { node, origin, .. } = self.labels[label as usize];
            visit(node);
            match origin {
                Origin::Terminal => {}
                Origin::Next(next) => pending.push(next),
                Origin::Parts(parts) => pending.extend(parts),
            }
        }
    }

    /// Visits nodes that the rest of the tree avoids, whichever of the `labels` of `set` it holds: those nearer to
    /// a terminal than the longest key path above it is long. Returns the work done.
    pub fn near_terminals(&self, set: Set, labels: impl Iterator<Item = u32>, mut visit: impl FnMut(u32)) -> usize {
        let mut radii = [f64::INFINITY; Set::BITS as usize];
        let mut pending: Vec<(u32, f64)> =
            labels.filter(|&label| self.junctions[label as usize] == label).map(|label| (label, 0.0)).collect();
        let mut work = 0;
        while let Some((label, longest)) = pending.pop() {
            let junction = &self.labels[self.junctions[label as usize] as usize];
            let longest = longest.max(CLEARLY * self.labels[label as usize].cost - junction.cost);
            if let Origin::Parts(parts) = junction.origin {
                pending.extend(parts.map(|part| (part, longest)));
            } else {
                let bit = self.terminals.partition_point(|&terminal| terminal < junction.node);
                radii[bit] = radii[bit].min(longest);
            }
            work += 4;
        }
        for bit in members(set) {
            let ball = self.around[bit].iter().take_while(|&&(distance, _)| distance < radii[bit]);
            work += ball.map(|&(_, node)| visit(node)).count();
        }
        work
    }

    fn shelved(&self, finished: u32) -> &[(u32, u32)] {
        let range = &self.places[finished as usize].1;
        &self.shelf[range.start as usize..range.end as usize]
    }

    /// Tells `merged` the node, cost and parts of each merge of two finished sets. Returns the work done.
    #[inline]
    pub fn merge(&self, pair: [u32; 2], mut merged: impl FnMut(u32, f64, [u32; 2])) -> usize {
        let [mut one, mut other] = pair.map(|finished| self.shelved(finished));
        let work = 20 + one.len() + other.len();
        while let (Some(&(a, first)), Some(&(b, second))) = (one.first(), other.first()) {
            if a == b {
                merged(a, self.labels[first as usize].cost + self.labels[second as usize].cost, [first, second]);
            }
            (one, other) = (&one[usize::from(a <= b)..], &other[usize::from(b <= a)..]);
        }
        work
    }

    /// Shelves `survivors` as the labels of `set`. Tells `pair` of each union with an earlier set that has, at one of
    /// their nodes, a label whose excess is below the `room` there. Returns the work done.
    pub fn finish(
        &mut self,
        set: Set,
        survivors: &[u32],
        room: impl Fn(&Label) -> f64,
        mut pair: impl FnMut(Set, [u32; 2]),
    ) -> usize {
        let (number, start, mut regions) = (self.sets.len() as u32, self.shelf.len(), 0);
        for &survivor in survivors {
            let label = &self.labels[survivor as usize];
            self.room[label.node as usize] = room(label);
            regions |= 1 << self.region[label.node as usize];
            self.shelf.push((label.node, survivor));
        }
        self.shelf[start..].sort_unstable();
        let mut work = self.sets.len() / 3 + 10 * survivors.len();
        for (&other, earlier) in self.sets.iter().zip(0..) {
            if other & set == 0 && self.places[earlier as usize].0 & regions != 0 {
                let fits = |&(node, label): &(u32, u32)| {
                    let room = self.room[node as usize];
                    room > f64::NEG_INFINITY && self.labels[label as usize].excess < room
                };
                let found = self.shelved(earlier).iter().position(fits);
                work += 10 + found.map_or(self.shelved(earlier).len(), |at| at + 100) / 2;
                if found.is_some() {
                    pair(set | other, [number, earlier]);
                }
            }
        }
        self.shelf[start..].iter().for_each(|&(node, _)| self.room[node as usize] = f64::NEG_INFINITY);
        self.sets.push(set);
        self.places.push((regions, start as u32..self.shelf.len() as u32));
        work
    }
}
