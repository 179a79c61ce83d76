//! Does the runs that no journal holds yet.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};
use rayon::prelude::*;
use robnet_core::Error;

use crate::Failure;
use crate::journal::{Journal, Records};
use crate::study::Run;

pub struct Runner<'a> {
    pub out: &'a Path,
    /// The file in `out` that the new records go to.
    pub journal: String,
    /// Runs at a time; 0 is one per core.
    pub jobs: usize,
    /// Overrides that of each run.
    pub time_limit: Option<Duration>,
}

impl Runner<'_> {
    /// Does those of `runs` that are `ours`, and that are not done or are wanted `again`. Returns the records of
    /// the whole folder, and whether every run succeeded: one failure does not stop the others.
    pub fn complete(
        &self,
        runs: &[&Run],
        is_ours: impl Fn(usize) -> bool,
        again: impl Fn(&Run) -> bool,
    ) -> Result<(Records, Result<(), Failure>), Failure> {
        fs::create_dir_all(self.out).map_err(|error| Error::invalid(self.out.display(), error))?;
        let mut records = Records::load(self.out)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.jobs).stack_size(robnet::STACK_BYTES).build()?;
        let known = runs.par_iter().filter(|run| records.get(&run.key).is_some());
        for (run, identity) in pool.install(|| known.map(|run| (run, run.identity().ok())).collect::<Vec<_>>()) {
            records.confirm(&run.key, identity.as_ref(), !run.reads_file);
        }
        let ours = runs.iter().enumerate().filter(|(at, _)| is_ours(*at)).map(|(_, run)| *run);
        let (done, pending): (Vec<&Run>, Vec<&Run>) =
            ours.partition(|run| records.is_done(&run.key, self.limit(run)) && !again(run));
        eprintln!("{} runs to do, {} already in the journal", pending.len(), done.len());

        let journal = Journal::open(&self.out.join(&self.journal), records)?;
        let failed = pool.install(|| self.count_failures(&pending, &journal));
        Ok((journal.close(), if failed > 0 { Err(format!("{failed} runs failed").into()) } else { Ok(()) }))
    }

    fn limit(&self, run: &Run) -> Duration {
        self.time_limit.unwrap_or(run.time_limit)
    }

    fn count_failures(&self, runs: &[&Run], journal: &Journal) -> usize {
        let progress = ProgressBar::new(runs.len() as u64).with_finish(ProgressFinish::AndClear);
        let fails = |run: &&&Run| {
            let result = catch_unwind(AssertUnwindSafe(|| run.perform(self.limit(run))))
                .unwrap_or_else(|_| Err("the solver panicked".into()))
                .and_then(|(identity, record)| journal.append(&run.key, identity, self.limit(run), record));
            progress.inc(1);
            result.inspect_err(|failure| progress.suspend(|| eprintln!("error: {}: {failure}", run.key))).is_err()
        };
        // Handing out one run at a time keeps all threads busy when a few runs are long.
        runs.iter().par_bridge().filter(fails).count()
    }
}
