//! Does the runs that no journal holds yet.

use std::fs;
use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;
use robnet_core::{Error, RunOptions};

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
    /// Does those of `runs` that are not done or that are wanted `again`. Returns the records of the
    /// whole folder, and whether every run succeeded: one failure does not stop the others.
    pub fn complete<'r>(
        &self,
        runs: impl Iterator<Item = &'r Run>,
        again: impl Fn(&Run) -> bool,
    ) -> Result<(Records, Result<(), Failure>), Failure> {
        fs::create_dir_all(self.out).map_err(|error| Error::invalid(self.out.display(), error))?;
        let records = Records::load(self.out)?;
        let (done, pending): (Vec<&Run>, Vec<&Run>) =
            runs.partition(|run| records.is_done(&run.key, self.limit(run)) && !again(run));
        eprintln!("{} runs to do, {} already in the journal", pending.len(), done.len());

        let journal = Journal::open(&self.out.join(&self.journal), records)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.jobs).stack_size(256 << 20).build()?;
        let failed = pool.install(|| self.count_failures(&pending, &journal));
        Ok((journal.close(), if failed > 0 { Err(format!("{failed} runs failed").into()) } else { Ok(()) }))
    }

    fn limit(&self, run: &Run) -> Duration {
        self.time_limit.unwrap_or(run.time_limit)
    }

    fn count_failures(&self, runs: &[&Run], journal: &Journal) -> usize {
        let finished = AtomicUsize::new(0);
        let on_terminal = io::stderr().is_terminal();
        let fails = |run: &&&Run| {
            let mut options = RunOptions::default();
            options.time_limit = Some(self.limit(run));
            let result = catch_unwind(AssertUnwindSafe(|| (run.job)(options)))
                .unwrap_or_else(|_| Err("the solver panicked".into()))
                .and_then(|record| journal.append(&run.key, self.limit(run), record));
            if on_terminal {
                eprint!("{} of {}\r", finished.fetch_add(1, Ordering::Relaxed) + 1, runs.len());
            }
            result.inspect_err(|failure| eprintln!("error: {}: {failure}", run.key)).is_err()
        };
        // Handing out one run at a time keeps all threads busy when a few runs are long.
        runs.iter().par_bridge().filter(fails).count()
    }
}
