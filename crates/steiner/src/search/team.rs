//! What the threads of one search share, besides the waiting parts.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::race::Race;
use crate::Tree;

/// One team serves one rooted problem, through all its restarts.
#[derive(Default)]
pub struct Team {
    /// The best tree that any thread has found.
    pub best: Mutex<Option<Tree>>,
    pub race: Mutex<Option<Race>>,
    is_settled: AtomicBool,
    is_dismissed: AtomicBool,
}

impl Team {
    /// Notes that the problem holds no better tree, whatever parts are open.
    pub fn settle(&self) {
        self.is_settled.store(true, Ordering::Release);
    }

    pub fn is_settled(&self) -> bool {
        self.is_settled.load(Ordering::Acquire)
    }

    pub fn is_working(&self) -> bool {
        !self.is_settled() && !self.is_dismissed.load(Ordering::Relaxed)
    }

    /// Runs `lead` while each of `helpers` runs on a thread of its own, until `lead` is done.
    /// A helper whose thread cannot be started is left out.
    pub fn run<T>(&self, helpers: impl Iterator<Item = impl FnOnce() + Send>, lead: impl FnOnce() -> T) -> T {
        let result = std::thread::scope(|scope| {
            for helper in helpers {
                let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                    let _dismissal = Dismissal(self);
                    helper();
                });
            }
            let _dismissal = Dismissal(self);
            lead()
        });
        self.is_dismissed.store(false, Ordering::Relaxed);
        result
    }
}

/// Stops the other threads when one ends, even by a panic.
struct Dismissal<'a>(&'a Team);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.is_dismissed.store(true, Ordering::Relaxed);
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
