//! The swaps that turn one basis into another, searched without listing them.

use robnet_core::graph::{Adjacency, UnionFind};

use super::{Bases, Kind};
use crate::set::members;

const NONE: u32 = u32::MAX;

/// The pairs of an element outside a basis and one inside it that can swap places.
///
/// There may be as many pairs as rank times elements. For trees and partitions both queries take
/// almost linear time and memory all the same.
pub struct Exchanges<'a> {
    outside: Vec<usize>,
    shape: Shape<'a>,
}

enum Shape<'a> {
    Forest(Forest<'a>),
    Groups {
        groups: &'a [u32],
        group_count: usize,
        inside: Vec<usize>,
    },
    /// For every element, the elements it can swap with.
    Listed(Vec<Vec<usize>>),
}

impl<'a> Exchanges<'a> {
    /// The swaps of the basis whose elements are marked in `basis`.
    pub fn new(bases: &'a Bases, basis: &[bool]) -> Self {
        let outside: Vec<usize> = (0..basis.len()).filter(|&element| !basis[element]).collect();
        let inside = members(basis);
        let shape = match &bases.kind {
            Kind::Graphic { node_count, ends } => Shape::Forest(Forest::new(*node_count, ends, &inside)),
            Kind::Partition { groups, capacities } => Shape::Groups { groups, group_count: capacities.len(), inside },
            Kind::Oracle(oracle) => {
                let mut partners = vec![Vec::new(); basis.len()];
                for (&element, replaceable) in outside.iter().zip(oracle.0.replaceable(&inside, &outside)) {
                    replaceable.iter().for_each(|&other| partners[other].push(element));
                    partners[element] = replaceable;
                }
                Shape::Listed(partners)
            }
        };
        Self { outside, shape }
    }

    /// Given `order`, elements outside the basis, calls `visit(inside, first)` for each element inside
    /// with the first of them that can take its place.
    pub fn first_to_enter(&self, order: &[usize], visit: impl FnMut(usize, usize)) {
        match &self.shape {
            Shape::Forest(forest) => forest.first_covers(order, visit),
            Shape::Groups { groups, group_count, inside } => first_of_group(groups, *group_count, order, inside, visit),
            Shape::Listed(partners) => first_listed(partners, order, visit),
        }
    }

    /// Given `order`, elements inside the basis, calls `visit(outside, first)` for each element outside
    /// with the first of them whose place it can take.
    pub fn first_to_leave(&self, order: &[usize], visit: impl FnMut(usize, usize)) {
        match &self.shape {
            Shape::Forest(forest) => forest.first_on_paths(order, &self.outside, visit),
            Shape::Groups { groups, group_count, .. } => {
                first_of_group(groups, *group_count, order, &self.outside, visit)
            }
            Shape::Listed(partners) => first_listed(partners, order, visit),
        }
    }
}

fn first_of_group(
    groups: &[u32],
    count: usize,
    order: &[usize],
    others: &[usize],
    mut visit: impl FnMut(usize, usize),
) {
    let mut first = vec![None; count];
    order.iter().rev().for_each(|&element| first[groups[element] as usize] = Some(element));
    for &other in others {
        if let Some(element) = first[groups[other] as usize] {
            visit(other, element);
        }
    }
}

fn first_listed(partners: &[Vec<usize>], order: &[usize], mut visit: impl FnMut(usize, usize)) {
    let mut seen = vec![false; partners.len()];
    for &element in order {
        for &other in &partners[element] {
            if !std::mem::replace(&mut seen[other], true) {
                visit(other, element);
            }
        }
    }
}

/// A rooted spanning forest. Its nodes are renumbered so that a parent comes before its children.
struct Forest<'a> {
    ends: &'a [[u32; 2]],
    number: Vec<u32>,
    parent: Vec<u32>,
    parent_edge: Vec<u32>,
}

impl<'a> Forest<'a> {
    fn new(node_count: usize, ends: &'a [[u32; 2]], edges: &[usize]) -> Self {
        let steps = edges.iter().flat_map(|&edge| {
            let [a, b] = ends[edge];
            [(a, b, edge as u32), (b, a, edge as u32)]
        });
        let adjacency = Adjacency::from_steps(node_count, steps);
        let (parent, parent_edge) = (Vec::with_capacity(node_count), Vec::with_capacity(node_count));
        let mut forest = Self { ends, number: vec![NONE; node_count], parent, parent_edge };
        let mut pending = Vec::new();
        for root in 0..node_count {
            pending.push((root, NONE, NONE));
            while let Some((node, parent, edge)) = pending.pop() {
                if forest.number[node] == NONE {
                    let number = forest.parent.len() as u32;
                    forest.number[node] = number;
                    forest.parent.push(parent);
                    forest.parent_edge.push(edge);
                    let children = adjacency.from(node).iter().filter(|step| step.edge != edge);
                    pending.extend(children.map(|step| (step.node as usize, number, step.edge)));
                }
            }
        }
        forest
    }

    fn numbered_ends(&self, edge: usize) -> [u32; 2] {
        self.ends[edge].map(|end| self.number[end as usize])
    }

    /// Paints the tree path of each edge of `order` in turn, skipping what is painted already.
    fn first_covers(&self, order: &[usize], mut visit: impl FnMut(usize, usize)) {
        let mut top: Vec<u32> = (0..self.parent.len() as u32).collect();
        let climb = |top: &mut [u32], mut node: u32| {
            while top[node as usize] != node {
                top[node as usize] = top[top[node as usize] as usize];
                node = top[node as usize];
            }
            node
        };
        for &edge in order {
            let [mut a, mut b] = self.numbered_ends(edge).map(|end| climb(&mut top, end));
            while a != b {
                // The later of two nodes is no ancestor of the other.
                (a, b) = (a.max(b), a.min(b));
                visit(self.parent_edge[a as usize] as usize, edge);
                top[a as usize] = self.parent[a as usize];
                a = climb(&mut top, a);
            }
        }
    }

    /// Cuts the forest at the edges of `order` and joins the pieces again from the last edge to the first.
    /// The first edge on a path is then the one that brings its ends together.
    fn first_on_paths(&self, order: &[usize], outside: &[usize], mut visit: impl FnMut(usize, usize)) {
        let mut piece = vec![NONE; self.parent.len()];
        let lower_end = |edge: usize| self.numbered_ends(edge).into_iter().max().unwrap_or(0) as usize;
        order.iter().zip(0..).for_each(|(&edge, position)| piece[lower_end(edge)] = position);
        // The roots share a piece, since no path leads from one tree to another.
        for node in 0..piece.len() {
            if piece[node] == NONE {
                piece[node] = piece.get(self.parent[node] as usize).copied().unwrap_or(order.len() as u32);
            }
        }
        // For each piece, one more than the position at which it joined another, and that other.
        let mut joined = vec![(0u32, NONE); order.len() + 1];
        let mut sets = UnionFind::new(order.len() + 1);
        for (position, &edge) in order.iter().enumerate().rev() {
            let [a, b] = self.numbered_ends(edge).map(|end| sets.find(piece[end as usize] as usize));
            sets.union(a, b);
            let root = sets.find(a);
            joined[a + b - root] = (position as u32 + 1, root as u32);
        }
        let piece_of_node: Vec<u32> = self.number.iter().map(|&number| piece[number as usize]).collect();
        for &edge in outside {
            let [mut a, mut b] = self.ends[edge].map(|end| piece_of_node[end as usize]);
            let mut first = 0;
            while a != b {
                if joined[a as usize].0 < joined[b as usize].0 {
                    (a, b) = (b, a);
                }
                (first, a) = joined[a as usize];
            }
            if first > 0 {
                visit(edge, order[first as usize - 1]);
            }
        }
    }
}
