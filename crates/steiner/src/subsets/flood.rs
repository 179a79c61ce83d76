//! What the root reaches while closed nodes open one by one.
//!
//! Most of the graph is far from any closed node, so it is cut into patches, and a patch with none is crossed in one step.
//! That ignores the direction of its arcs, which can only let the flood reach more.

use robnet_core::graph::Adjacency;

use crate::NONE;
use crate::digraph::Digraph;

#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    Open,
    Closed,
    /// Closed, and next to a flooded node.
    Lapped,
    /// Closed for good.
    Blocked,
    Flooded,
}

pub struct Flood {
    /// The arcs scanned.
    pub work: usize,
    root: u32,
    patch_of: Vec<u32>,
    /// The patches that arcs lead to from each patch.
    neighbours: Adjacency,
    /// For each step of `neighbours`, the heads of those arcs.
    crossings: Vec<Vec<u32>>,
    /// The states of the nodes in patches that are `Closed`, which here means that they hold a node that is not open.
    nodes: Vec<State>,
    patches: Vec<State>,
    pending_nodes: Vec<u32>,
    pending_patches: Vec<u32>,
}

impl Flood {
    pub fn new(graph: &Digraph, root: u32) -> Self {
        let count = graph.node_count();
        let size = count.isqrt() / 3 + 1;
        let (mut patch_of, mut patches, mut patch) = (vec![NONE; count], 0, Vec::new());
        for seed in 0..count {
            if patch_of[seed] != NONE {
                continue;
            }
            patch.clear();
            patch.push(seed);
            patch_of[seed] = patches;
            let mut next = 0;
            while let Some(&node) = patch.get(next).filter(|_| patch.len() < size) {
                next += 1;
                for step in graph.out.from(node) {
                    if patch_of[step.node as usize] == NONE {
                        patch_of[step.node as usize] = patches;
                        patch.push(step.node as usize);
                    }
                }
            }
            patches += 1;
        }
        let patch = |node: u32| patch_of[node as usize];
        let mut between: Vec<([u32; 2], u32)> =
            graph.tail.iter().zip(&graph.head).map(|(&tail, &head)| ([patch(tail), patch(head)], head)).collect();
        between.retain(|([from, to], _)| from != to);
        between.sort_unstable();
        between.dedup();
        let lists: Vec<_> = between.chunk_by(|a, b| a.0 == b.0).zip(0..).collect();
        let pairs = lists.iter().map(|&(list, number)| (list[0].0[0], list[0].0[1], number));
        Self {
            work: 0,
            root,
            neighbours: Adjacency::from_steps(patches as usize, pairs),
            crossings: lists.iter().map(|(list, _)| list.iter().map(|&(_, head)| head).collect()).collect(),
            patch_of,
            nodes: vec![State::Open; count],
            patches: vec![State::Open; patches as usize],
            pending_nodes: Vec::new(),
            pending_patches: Vec::new(),
        }
    }

    /// Opens and drains everything.
    pub fn reset(&mut self) {
        self.nodes.fill(State::Open);
        self.patches.fill(State::Open);
    }

    pub fn close(&mut self, node: u32) {
        self.set(node, State::Closed);
    }

    /// Closes `node` so that it cannot be opened.
    pub fn block(&mut self, node: u32) {
        self.set(node, State::Blocked);
    }

    #[inline]
    fn set(&mut self, node: u32, state: State) {
        self.nodes[node as usize] = state;
        self.patches[self.patch_of[node as usize] as usize] = State::Closed;
    }

    /// Lets the flood in at the root.
    pub fn start(&mut self, graph: &Digraph) {
        self.wet(self.root);
        self.spread(graph);
    }

    pub fn open(&mut self, graph: &Digraph, node: u32) {
        match self.nodes[node as usize] {
            State::Closed => self.nodes[node as usize] = State::Open,
            State::Lapped => {
                self.nodes[node as usize] = State::Flooded;
                self.pending_nodes.push(node);
                self.spread(graph);
            }
            State::Open | State::Blocked | State::Flooded => {}
        }
    }

    pub fn has_reached(&self, node: u32) -> bool {
        [self.nodes[node as usize], self.patches[self.patch_of[node as usize] as usize]].contains(&State::Flooded)
    }

    #[inline]
    fn wet(&mut self, node: u32) {
        let patch = self.patch_of[node as usize];
        match (self.patches[patch as usize], self.nodes[node as usize]) {
            (State::Open, _) => {
                self.patches[patch as usize] = State::Flooded;
                self.pending_patches.push(patch);
            }
            (State::Closed, State::Open) => {
                self.nodes[node as usize] = State::Flooded;
                self.pending_nodes.push(node);
            }
            (State::Closed, State::Closed) => self.nodes[node as usize] = State::Lapped,
            _ => {}
        }
    }

    fn spread(&mut self, graph: &Digraph) {
        loop {
            if let Some(node) = self.pending_nodes.pop() {
                self.work += 2 * graph.out.from(node as usize).len();
                graph.out.from(node as usize).iter().for_each(|step| self.wet(step.node));
            } else if let Some(patch) = self.pending_patches.pop() {
                for at in 0..self.neighbours.from(patch as usize).len() {
                    let step = self.neighbours.from(patch as usize)[at];
                    let heads = match self.patches[step.node as usize] {
                        State::Open => 1,
                        State::Closed => self.crossings[step.edge as usize].len(),
                        _ => 0,
                    };
                    self.work += 1 + heads;
                    (0..heads).for_each(|head| self.wet(self.crossings[step.edge as usize][head]));
                }
            } else {
                return;
            }
        }
    }
}
