//! The priority queue of all shortest-path searches.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Entry {
    /// The bits of a non-negative float, which order as it does.
    key: u64,
    node: u32,
}

impl Ord for Entry {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.cmp(&self.key)
    }
}

impl PartialOrd for Entry {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Nodes by non-negative key, least first. A node may be in it many times; callers skip stale entries.
#[derive(Debug, Default)]
pub struct Queue(BinaryHeap<Entry>);

impl Queue {
    #[inline]
    pub fn push(&mut self, key: f64, node: u32) {
        self.0.push(Entry { key: key.abs().to_bits(), node });
    }

    /// Pushes many entries; in linear time if the queue was empty.
    pub fn extend(&mut self, entries: impl Iterator<Item = (f64, u32)>) {
        self.0.extend(entries.map(|(key, node)| Entry { key: key.abs().to_bits(), node }));
    }

    #[inline]
    pub fn peek(&self) -> Option<(f64, u32)> {
        self.0.peek().map(|entry| (f64::from_bits(entry.key), entry.node))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f64, u32)> {
        self.0.pop().map(|entry| (f64::from_bits(entry.key), entry.node))
    }

    /// Pops the first entry if its key is below `limit`.
    pub fn pop_if_below(&mut self, limit: f64) -> Option<(f64, u32)> {
        self.peek().filter(|&(key, _)| key < limit).and_then(|_| self.pop())
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
