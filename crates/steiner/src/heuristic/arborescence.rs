//! The minimum arborescence algorithm of Chu, Liu and Edmonds, with mergeable heaps after Tarjan.

use robnet_core::graph::{Adjacency, UnionFind};

use crate::queue::Queue;
use crate::{NONE, Problem};

/// The arcs into a set of nodes, whose reduced costs are their keys less `raised`.
#[derive(Default)]
struct Entering {
    arcs: Queue,
    count: usize,
    raised: f64,
}

impl Entering {
    fn absorb(&mut self, mut other: Self) {
        if other.count > self.count {
            std::mem::swap(self, &mut other);
        }
        self.count += other.count;
        while let Some((key, arc)) = other.arcs.pop() {
            self.arcs.push(key - other.raised + self.raised, arc);
        }
    }
}

/// The edges of a cheapest arborescence on the nodes that `root` reaches within `inside`.
pub fn cheapest_arborescence(problem: &Problem, inside: &[bool], root: usize) -> Vec<usize> {
    let count = problem.node_count();
    let head = |arc: usize| problem.ends[arc][1] as usize;
    let reached = Adjacency::directed(count, &problem.ends).reachable([root], |arc| inside[head(arc)]);
    let mut entering: Vec<Entering> = (0..count).map(|_| Entering::default()).collect();
    for (arc, &[from, to]) in problem.ends.iter().enumerate() {
        if reached[from as usize] && reached[to as usize] {
            entering[to as usize].arcs.push(problem.costs[arc], arc as u32);
            entering[to as usize].count += 1;
        }
    }

    // A set is a node or a contracted cycle of sets; each picks its cheapest entering arc.
    let mut picked = vec![NONE; count];
    let mut enclosing = vec![NONE; count];
    let mut set_of: Vec<usize> = (0..count).collect();
    let (mut strong, mut weak) = (UnionFind::new(count), UnionFind::new(count));
    let mut pending: Vec<usize> = (0..count).filter(|&node| reached[node] && node != root).collect();
    while let Some(node) = pending.pop() {
        let set = set_of[strong.find(node)];
        let tail = |arc: u32| problem.ends[arc as usize][0] as usize;
        let mut arcs = std::iter::from_fn(|| entering[set].arcs.pop());
        let Some((key, arc)) = arcs.find(|&(_, arc)| strong.find(tail(arc)) != strong.find(node)) else { continue };
        (entering[set].raised, picked[set]) = (key, arc);
        if weak.union(tail(arc), node) {
            continue;
        }
        let mut cycle = vec![node];
        let mut member = tail(arc);
        while strong.find(member) != strong.find(node) {
            cycle.push(member);
            member = tail(picked[set_of[strong.find(member)]]);
        }
        let mut merged = Entering::default();
        for &member in &cycle {
            let inner = set_of[strong.find(member)];
            enclosing[inner] = picked.len() as u32;
            merged.absorb(std::mem::take(&mut entering[inner]));
        }
        for &member in &cycle {
            strong.union(member, node);
        }
        set_of[strong.find(node)] = picked.len();
        entering.push(merged);
        picked.push(NONE);
        enclosing.push(NONE);
        pending.push(node);
    }

    // The arc into a set overrules the picks of all sets inside it that hold its head.
    let mut arborescence = Vec::new();
    for set in (0..picked.len()).rev() {
        if picked[set] != NONE {
            arborescence.push(picked[set] as usize);
            let mut inner = head(picked[set] as usize);
            while inner != set {
                picked[inner] = NONE;
                inner = enclosing[inner] as usize;
            }
        }
    }
    arborescence
}
