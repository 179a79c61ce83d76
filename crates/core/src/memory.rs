//! Watches the memory of the process.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

/// A reading costs some microseconds, and a solver takes at most a few megabytes in this time.
const BETWEEN_READINGS: Duration = Duration::from_millis(5);

/// A limit on the resident memory of the process. Once it is reached, it stays so.
#[derive(Debug)]
pub(crate) struct MemoryWatch {
    limit: usize,
    next_reading: AtomicU64,
    is_reached: AtomicBool,
}

impl MemoryWatch {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, next_reading: AtomicU64::new(0), is_reached: AtomicBool::new(false) }
    }

    pub(crate) fn left(&self) -> usize {
        self.limit.saturating_sub(resident_bytes())
    }

    pub(crate) fn give_up(&self) {
        self.is_reached.store(true, Ordering::Relaxed);
    }

    /// Whether the limit has been reached, `elapsed` into the solve.
    pub(crate) fn is_reached(&self, elapsed: Duration) -> bool {
        if elapsed.as_micros() as u64 >= self.next_reading.load(Ordering::Relaxed) {
            self.next_reading.store((elapsed + BETWEEN_READINGS).as_micros() as u64, Ordering::Relaxed);
            if self.left() == 0 {
                self.give_up();
            }
        }
        self.is_reached.load(Ordering::Relaxed)
    }
}

fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}
