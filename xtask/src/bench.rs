//! `cargo xtask bench`: plans the studies, does the runs that are not in the journal, writes the tables.

use std::fs;
use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use itertools::Itertools;
use rayon::prelude::*;
use robnet_core::{Error, RunOptions, check};

use crate::journal::{Journal, Records};
use crate::study::{Context, Plan, Run, Scale, Study};
use crate::summary::Summary;
use crate::{Failure, studies};

#[derive(clap::Args)]
pub struct Args {
    /// Tables such as `alvarez-2.1`, or studies of ours [default: a quick selection]
    #[arg(value_name = "TABLE")]
    tables: Vec<String>,
    /// List the tables and studies
    #[arg(long)]
    list: bool,
    /// Run the source's own grid in place of a sample
    #[arg(long)]
    full: bool,
    /// The folder of public benchmark data; without it, generated instances stand in
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Where journals and tables go
    #[arg(long, value_name = "DIR", default_value = "bench-out")]
    out: PathBuf,
    /// Runs at a time, each on one thread [default: one per core]
    #[arg(long, value_name = "N")]
    jobs: Option<usize>,
    /// Seconds for each run [default: the study's own]
    #[arg(long, value_name = "S", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Do only the I-th of N parts of the runs; I counts from 1 to N, or from 0 to N-1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
}

#[derive(Clone, Copy)]
struct Shard {
    index: usize,
    count: usize,
}

fn shard(text: &str) -> Result<Shard, String> {
    text.split_once('/')
        .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }))
        .filter(|shard| shard.count > 0 && shard.index <= shard.count)
        .ok_or_else(|| "expected I/N with I from 1 to N".to_owned())
}

fn seconds(text: &str) -> Result<Duration, Failure> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let all = studies::all();
    if args.list {
        all.iter().for_each(|study| println!("{:<22}{}", study.id, study.title));
        return Ok(());
    }
    let (chosen, scale) = choose(&all, args)?;
    let context = Context { scale, data: args.data.clone() };
    let plans: Vec<Plan> = chosen.iter().map(|study| (study.plan)(&context)).try_collect()?;

    fs::create_dir_all(&args.out).map_err(|error| Error::invalid(args.out.display(), error))?;
    let records = Records::load(&args.out)?;
    let runs = plans.iter().flat_map(|plan| &plan.runs).unique_by(|run| &run.key);
    let Shard { index, count } = args.shard.unwrap_or(Shard { index: 1, count: 1 });
    let ours = runs.skip((index + count - 1) % count).step_by(count);
    let limit = |run: &Run| args.time_limit.unwrap_or(run.time_limit);
    let (done, pending): (Vec<&Run>, Vec<&Run>) = ours.partition(|run| records.is_done(&run.key, limit(run)));
    eprintln!("{} runs to do, {} already in the journal", pending.len(), done.len());

    let name = args.shard.map_or("journal.jsonl".to_owned(), |_| format!("journal-{index}-of-{count}.jsonl"));
    let journal = Journal::open(&args.out.join(name), records)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.jobs.unwrap_or(0)).stack_size(256 << 20).build()?;
    let failed = pool.install(|| execute(&pending, limit, &journal));

    let records = journal.close();
    for (study, plan) in chosen.iter().zip(&plans) {
        write_tables(study, plan, &records, &args.out)?;
    }
    if failed > 0 { Err(format!("{failed} runs failed").into()) } else { Ok(()) }
}

fn choose<'a>(all: &'a [Study], args: &Args) -> Result<(Vec<&'a Study>, Scale), Error> {
    let find = |id: &String| {
        let unknown = || Error::invalid("TABLE", check::unknown_word("table", id, all.iter().map(|study| study.id)));
        all.iter().find(|study| study.id == id).ok_or_else(unknown)
    };
    Ok(match (&args.tables[..], args.full) {
        ([], false) => (all.iter().filter(|study| study.quick).collect(), Scale::Quick),
        ([], true) => (all.iter().collect(), Scale::Full),
        (ids, full) => (ids.iter().map(find).try_collect()?, if full { Scale::Full } else { Scale::Sample }),
    })
}

/// Does the runs and returns how many failed. One failure does not stop the others.
fn execute(runs: &[&Run], limit: impl Fn(&Run) -> Duration + Sync, journal: &Journal) -> usize {
    let finished = AtomicUsize::new(0);
    let on_terminal = io::stderr().is_terminal();
    let fails = |run: &&&Run| {
        let mut options = RunOptions::default();
        options.time_limit = Some(limit(run));
        let result = catch_unwind(AssertUnwindSafe(|| (run.job)(options)))
            .unwrap_or_else(|_| Err("the solver panicked".into()))
            .and_then(|record| journal.append(&run.key, limit(run), record));
        if on_terminal {
            eprint!("{} of {}\r", finished.fetch_add(1, Ordering::Relaxed) + 1, runs.len());
        }
        result.inspect_err(|failure| eprintln!("error: {}: {failure}", run.key)).is_err()
    };
    // Handing out one run at a time keeps all threads busy when a few runs are long.
    runs.iter().par_bridge().filter(fails).count()
}

fn write_tables(study: &Study, plan: &Plan, records: &Records, out: &Path) -> Result<(), Failure> {
    let table = (plan.tabulate)(records);
    let printed = table.printed(study.id)?;
    let keys = plan.runs.iter().map(|run| &run.key).unique().collect_vec();
    let found = keys.iter().filter_map(|key| records.get(key)).collect_vec();
    let proved = found.iter().filter(|record| record.is_proved()).count();
    let mut tally = format!("{} of {} runs done and verified, {proved} proved", found.len(), keys.len());
    if let Some(Summary { median, mean, max, .. }) = Summary::of(found.iter().map(|record| record.statistics.seconds)) {
        tally += &format!("; seconds: median {median:.3}, mean {mean:.3}, max {max:.3}");
    }
    let instances = plan.instances.describe();
    let markdown = format!(
        "# {}: {}\n\nInstances: {instances}. {}\n\n{tally}.\n\nPrinted values follow ours in brackets.\n\n{}",
        study.id,
        study.title,
        plan.note,
        table.to_markdown(&printed)
    );
    let path = |extension: &str| out.join(format!("{}.{extension}", study.id));
    write_whole(&path("csv"), &table.to_csv(&printed, instances)?)?;
    write_whole(&path("md"), markdown.as_bytes())?;
    println!("{}: {tally} ({})", study.id, path("md").display());
    Ok(())
}

fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = path.with_extension(format!("{}.part", std::process::id()));
    fs::write(&draft, bytes)?;
    fs::rename(draft, path)
}
