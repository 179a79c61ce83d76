//! The open parts of a minimising branch-and-bound search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Parts with their bounds, to be taken least bound first or, in a dive, newest first.
#[derive(Debug, Clone)]
pub struct Frontier<T> {
    waiting: BinaryHeap<Entry<T>>,
    /// The parts added since the best was last taken, the newest last. They are as few as a dive is deep.
    dive: Vec<Entry<T>>,
    added: u64,
}

#[derive(Debug, Clone)]
struct Entry<T> {
    bound: f64,
    serial: u64,
    part: T,
}

/// The greatest entry is the one to take first.
impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.serial.cmp(&other.serial))
    }
}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<T> Eq for Entry<T> {}

impl<T> Default for Frontier<T> {
    fn default() -> Self {
        Self { waiting: BinaryHeap::new(), dive: Vec::new(), added: 0 }
    }
}

impl<T> Frontier<T> {
    /// A frontier of one part.
    pub fn of(bound: f64, root: T) -> Self {
        let mut frontier = Self::default();
        frontier.push(bound, root);
        frontier
    }

    /// Adds a part in which no solution is below `bound`.
    pub fn push(&mut self, bound: f64, part: T) {
        self.added += 1;
        self.dive.push(Entry { bound, serial: self.added, part });
    }

    /// Ends the dive and takes the part of the least bound, the newest among equals.
    pub fn pop_best(&mut self) -> Option<(f64, T)> {
        self.waiting.extend(self.dive.drain(..));
        self.waiting.pop().map(|entry| (entry.bound, entry.part))
    }

    /// Takes the newest part of the dive, if its bound is at most `ceiling`.
    pub fn pop_newest(&mut self, ceiling: f64) -> Option<(f64, T)> {
        self.dive.pop_if(|entry| entry.bound <= ceiling).map(|entry| (entry.bound, entry.part))
    }

    /// Takes the best part or, if the search `dives`, the newest. Diving keeps the frontier from growing.
    pub fn pop(&mut self, dives: bool) -> Option<(f64, T)> {
        if dives && !self.dive.is_empty() { self.pop_newest(f64::INFINITY) } else { self.pop_best() }
    }

    /// The part that [`pop_best`](Self::pop_best) would take.
    pub fn best(&self) -> Option<(f64, &T)> {
        self.waiting.peek().into_iter().chain(&self.dive).max().map(|entry| (entry.bound, &entry.part))
    }

    /// The least bound of a part, or infinity.
    pub fn bound(&self) -> f64 {
        self.best().map_or(f64::INFINITY, |(bound, _)| bound)
    }

    /// Drops the parts that `keep` refuses.
    pub fn retain(&mut self, mut keep: impl FnMut(f64, &T) -> bool) {
        self.waiting.retain(|entry| keep(entry.bound, &entry.part));
        self.dive.retain(|entry| keep(entry.bound, &entry.part));
    }

    /// All parts, in no order.
    pub fn parts(&self) -> impl Iterator<Item = &T> {
        self.waiting.iter().chain(&self.dive).map(|entry| &entry.part)
    }

    /// The number of parts.
    pub fn len(&self) -> usize {
        self.waiting.len() + self.dive.len()
    }

    /// Whether no part is left.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_bound_comes_first_except_in_a_dive() {
        let mut frontier = Frontier::of(2.0, 'a');
        [(1.0, 'b'), (1.0, 'c'), (5.0, 'd'), (4.0, 'e')].into_iter().for_each(|(at, part)| frontier.push(at, part));
        assert_eq!((frontier.bound(), frontier.pop_newest(3.0)), (1.0, None));
        assert_eq!([frontier.pop(true), frontier.pop(false)], [Some((4.0, 'e')), Some((1.0, 'c'))]);
        frontier.retain(|bound, _| bound < 5.0);
        assert_eq!([(); 3].map(|()| frontier.pop(true)), [Some((1.0, 'b')), Some((2.0, 'a')), None]);
        assert_eq!(frontier.bound(), f64::INFINITY);
    }
}
