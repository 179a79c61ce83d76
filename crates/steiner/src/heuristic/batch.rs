//! Spanning a tree costs far more than finding a move, so moves at different nodes are made together.

use super::Spanner;
use crate::{Problem, Tree, refill};

#[derive(Debug, Default)]
pub struct Batch {
    /// The nodes that the moves drop or add, each with whether it is then in.
    changes: Vec<(u32, bool)>,
    /// Where each move's changes end.
    ends: Vec<usize>,
    is_touched: Vec<bool>,
    /// How many moves to gather. It doubles while they agree with each other.
    size: usize,
}

impl Batch {
    pub fn start(&mut self, node_count: usize) {
        self.clear(node_count);
        self.size = 1;
    }

    fn clear(&mut self, node_count: usize) {
        self.changes.clear();
        self.ends.clear();
        refill(&mut self.is_touched, node_count, false);
    }

    /// Adds a move, unless it shares a node with an earlier one. Its new paths end at `anchors`.
    pub fn offer(&mut self, dropped: &[u32], added: &[u32], anchors: &[u32]) {
        let nodes = || dropped.iter().chain(added).chain(anchors).map(|&node| node as usize);
        if nodes().all(|node| !self.is_touched[node]) {
            nodes().for_each(|node| self.is_touched[node] = true);
            self.changes
                .extend(dropped.iter().map(|&node| (node, false)).chain(added.iter().map(|&node| (node, true))));
            self.ends.push(self.changes.len());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.ends.len() >= self.size
    }

    /// Makes the moves on `tree`; or the first half of them, and so on, if together they gain nothing.
    /// Returns the better tree, if any, and the number of trees spanned.
    pub fn apply(&mut self, problem: &Problem, tree: &Tree, spanner: &mut Spanner) -> (Option<Tree>, usize) {
        let (mut moves, mut spans, mut better) = (self.ends.len(), 0, None);
        self.size = 2 * moves;
        while moves > 0 && better.is_none() {
            let mut inside = tree.inside(problem.node_count());
            self.changes[..self.ends[moves - 1]].iter().for_each(|&(node, is_in)| inside[node as usize] = is_in);
            better = spanner.span(problem, &inside, None).filter(|moved| moved.value < tree.value);
            spans += 1;
            if better.is_none() {
                moves /= 2;
                self.size = moves.max(1);
            }
        }
        self.clear(problem.node_count());
        (better, spans)
    }
}
