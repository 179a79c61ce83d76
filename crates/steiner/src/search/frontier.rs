//! The parts that wait to be examined, shared by the threads of one search.

use std::sync::Arc;

use robnet_core::Monitor;

use super::part::Part;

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
    pub fn into_part(self) -> Part {
        self.split.part.decided(self.split.node, self.is_in)
    }
}

pub struct Frontier {
    waiting: robnet_core::frontier::Frontier<Half>,
    /// For each thread, the bound of the part that it works on; infinite if it has none.
    busy: Vec<f64>,
    /// The cutoff by which the waiting parts were last sifted.
    sifted_at: f64,
    /// What the waiting parts take.
    bytes: usize,
}

impl Frontier {
    /// The first thread starts with the root, which has this `bound`.
    pub fn new(threads: usize, bound: f64) -> Self {
        let mut busy = vec![f64::INFINITY; threads];
        busy[0] = bound;
        Self { waiting: Default::default(), busy, sifted_at: f64::INFINITY, bytes: 0 }
    }

    /// The least bound of all parts but that of `thread`; infinite if there are none.
    pub fn bound_besides(&self, thread: usize) -> f64 {
        let others = self.busy.iter().enumerate().filter(|&(other, _)| other != thread).map(|(_, &bound)| bound);
        others.fold(self.waiting.bound(), f64::min)
    }

    /// Ends the part of `thread`, which leaves `split` unless it was settled.
    pub fn put(&mut self, thread: usize, split: Option<Split>, cutoff: f64) {
        self.busy[thread] = f64::INFINITY;
        if cutoff < self.sifted_at {
            self.sifted_at = cutoff;
            self.waiting.retain(|bound, _| bound < cutoff);
            self.bytes = self.waiting.parts().map(|half| half.split.part.bytes()).sum();
        }
        if let Some(split) = split.filter(|split| split.part.bound < self.sifted_at).map(Arc::new) {
            for is_in in [!split.try_in_first, split.try_in_first] {
                self.bytes += split.part.bytes();
                self.waiting.push(split.part.bound, Half { split: Arc::clone(&split), is_in });
            }
        }
    }

    /// Least bound first, but straight down after a split. Once the parts take a quarter of the memory
    /// that is left, the search goes depth-first, which adds few more.
    pub fn take(&mut self, thread: usize, goes_down: bool, monitor: &Monitor) -> Option<Half> {
        let (bound, half) = self.waiting.pop(goes_down || self.bytes > monitor.memory_left() / 4)?;
        self.busy[thread] = bound;
        self.bytes -= half.split.part.bytes();
        Some(half)
    }
}
