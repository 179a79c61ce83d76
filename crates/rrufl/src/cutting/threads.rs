//! Runs the shares of one short step side by side.

use itertools::Itertools;

/// The results of `work` on each of the `shares`, in order. The first runs on this thread, and each other on a new one.
pub fn side_by_side<T: Send, R: Send>(shares: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let (mut shares, work) = (shares.into_iter(), &work);
    std::thread::scope(|scope| {
        let own = shares.next();
        let others = shares.map(|share| scope.spawn(move || work(share))).collect_vec();
        let joined =
            others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        own.map(work).into_iter().chain(joined).collect()
    })
}
