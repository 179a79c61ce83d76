//! Runs independent jobs side by side. Results come in the order of the jobs, whichever ends first.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Runs `one` here and, given several `threads`, `other` on a thread of its own.
pub fn join<A, B: Send>(threads: usize, one: impl FnOnce() -> A, other: impl FnOnce() -> B + Send) -> (A, B) {
    // The job waits here so that it is not lost with a thread that cannot be started.
    let other = Mutex::new(Some(other));
    let run_other = || other.lock().unwrap_or_else(PoisonError::into_inner).take().map(|job| job());
    if threads <= 1 {
        return (one(), run_other().expect("the job has not run yet"));
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, run_other);
        let first = one();
        let second = match thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run_other(),
        };
        (first, second.expect("the job has not run yet"))
    })
}

/// Does `work` on each of the `jobs`, with one thread for each.
pub fn map<J: Send, T: Send>(jobs: impl IntoIterator<Item = J>, work: &(impl Fn(J) -> T + Sync)) -> Vec<T> {
    let mut jobs: Vec<J> = jobs.into_iter().collect();
    if jobs.len() <= 1 {
        return jobs.into_iter().map(work).collect();
    }
    let later = jobs.split_off(jobs.len() / 2);
    let (mut results, more) = join(2, || map(jobs, work), || map(later, work));
    results.extend(more);
    results
}

/// `0..count` in this many `shares` of nearly equal length.
pub fn ranges(count: usize, shares: usize) -> Vec<Range<usize>> {
    (0..shares).map(|share| count * share / shares..count * (share + 1) / shares).collect()
}
