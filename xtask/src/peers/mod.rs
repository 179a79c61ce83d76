//! `cargo xtask bench peers`: our command and other solvers on the same files, each as a process of its own.

mod answer;
mod audit;
mod files;
mod solver;
mod tables;
pub mod watch;

use std::path::PathBuf;
use std::time::Duration;

use itertools::{Itertools, iproduct};
use robnet_core::{Error, check};

use self::solver::Solver;
use self::tables::Results;
use crate::bench::Common;
use crate::runner::Runner;
use crate::study::Run;
use crate::{Failure, report};

const DEFAULT_LIMIT: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(after_help = "\
COMMAND is run by `sh`, with {file}, {problem} (pcst, mwcs or stp) and {seconds} filled in. The last line that it prints \
must be one of:
  optimal OBJECTIVE
  feasible OBJECTIVE [BOUND]
  unknown
  infeasible
  declined")]
pub struct Args {
    /// Folders or files under --data, such as `stp` or `pcst/jmp` [default: pcst, mwcs and stp]
    #[arg(value_name = "SET")]
    sets: Vec<PathBuf>,
    /// Another solver; may be repeated
    #[arg(long, value_name = "NAME=COMMAND", value_parser = Solver::peer)]
    peer: Vec<Solver>,
    /// Our command [default: built from this workspace]
    #[arg(long, value_name = "PATH")]
    robnet: Option<PathBuf>,
    /// Repeat the runs of this peer, or of `robnet`, although the journal has them
    #[arg(long, value_name = "NAME")]
    again: Vec<String>,
}

pub fn run(args: &Args, common: &Common) -> Result<(), Failure> {
    let names = [solver::OURS].into_iter().chain(args.peer.iter().map(|peer| peer.name.as_str())).collect_vec();
    if let Some(name) = names.iter().duplicates().next() {
        return Err(Error::invalid("--peer", format_args!("two solvers are named `{name}`")).into());
    }
    if let Some(name) = args.again.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(Error::invalid("--again", check::unknown_word("solver", name, names)).into());
    }
    let data = common.data.as_deref().ok_or_else(|| Error::invalid("peers", "needs --data DIR, the public files"))?;
    let files = files::find(data)?;
    let chosen = files::choose(&files, &args.sets)?;
    let scratch = tempfile::tempdir()?;
    let solvers = [&[Solver::ours(args.robnet.as_deref(), scratch.path())?], &args.peer[..]].concat();
    let limit = common.time_limit.unwrap_or(DEFAULT_LIMIT);

    // The solvers take turns on each file, so that a change in the machine's load touches them alike.
    let runs = iproduct!(&chosen, &solvers).map(|(file, solver)| solver.run(file, limit)).collect_vec();
    let again = |run: &Run| args.again.iter().any(|name| run.key.ends_with(&format!("/{name}")));
    let journal = "journal-peers.jsonl".to_owned();
    let runner = Runner { out: &common.out, journal, jobs: common.jobs.unwrap_or(1), time_limit: None };
    let (records, all_ran) = runner.complete(&runs.iter().collect_vec(), |_| true, again)?;

    let results = Results::gather(&files, &solvers, &records, limit);
    results.write(&common.out)?;
    report::write(&common.out)?;
    all_ran?;
    if results.is_ours_in_doubt() { Err("an answer of robnet is contradicted".into()) } else { Ok(()) }
}
