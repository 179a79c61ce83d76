//! The parts that wait to be examined, shared by the threads of one search.

use std::sync::Arc;

use super::part::Part;

/// Above this many bytes in waiting parts, the search goes depth-first, which adds few more.
const MEMORY: usize = 150 << 20;

/// A part with the node that splits it.
pub struct Split {
    pub part: Part,
    pub node: u32,
    pub try_in_first: bool,
}

/// One half of a split.
pub struct Half {
    split: Arc<Split>,
    is_in: bool,
}

impl Half {
    fn bound(&self) -> f64 {
        self.split.part.bound
    }

    pub fn into_part(self) -> Part {
        self.split.part.decided(self.split.node, self.is_in)
    }
}

pub struct Frontier {
    waiting: Vec<Half>,
    /// For each thread, the bound of the part that it works on; infinite if it has none.
    busy: Vec<f64>,
}

impl Frontier {
    /// The first thread starts with the root, which has this `bound`.
    pub fn new(threads: usize, bound: f64) -> Self {
        let mut busy = vec![f64::INFINITY; threads];
        busy[0] = bound;
        Self { waiting: Vec::new(), busy }
    }

    /// The least bound of all parts but that of `thread`; infinite if there are none.
    pub fn bound_besides(&self, thread: usize) -> f64 {
        let others = self.busy.iter().enumerate().filter(|&(other, _)| other != thread).map(|(_, &bound)| bound);
        self.waiting.iter().map(Half::bound).chain(others).fold(f64::INFINITY, f64::min)
    }

    /// Ends the part of `thread`, which leaves `split` unless it was settled.
    pub fn put(&mut self, thread: usize, split: Option<Split>, cutoff: f64) {
        self.busy[thread] = f64::INFINITY;
        if let Some(split) = split.map(Arc::new) {
            let order = [!split.try_in_first, split.try_in_first];
            self.waiting.extend(order.map(|is_in| Half { split: Arc::clone(&split), is_in }));
        }
        self.waiting.retain(|half| half.bound() < cutoff);
    }

    /// Least bound first, but straight down after a split.
    pub fn take(&mut self, thread: usize, goes_down: bool) -> Option<Half> {
        let (best, _) = self.waiting.iter().map(Half::bound).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_full = || self.waiting.iter().map(|half| half.split.part.bytes()).sum::<usize>() > MEMORY;
        let half = self.waiting.remove(if goes_down || is_full() { self.waiting.len() - 1 } else { best });
        self.busy[thread] = half.bound();
        Some(half)
    }
}
