//! `cargo xtask bench`: plans the studies, does the runs that are not in the journal, writes the tables.

use std::path::{Path, PathBuf};
use std::time::Duration;

use itertools::Itertools;
use robnet_core::{Error, check};

use crate::journal::{Made, Records};
use crate::report::{self, Sheet};
use crate::runner::Runner;
use crate::study::{Context, Data, Plan, Scale, Study};
use crate::summary::Summary;
use crate::table::Table;
use crate::verdict::{Evidence, Standing};
use crate::{Failure, listing, peers, studies};

#[derive(clap::Args)]
#[command(disable_help_subcommand = true)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Tables such as `alvarez-2.1`, or studies of ours [default: a quick selection]
    #[arg(value_name = "TABLE")]
    tables: Vec<String>,
    /// List the tables and studies, and what each runs on
    #[arg(long)]
    list: bool,
    /// Run the source's own grid in place of a sample
    #[arg(long)]
    full: bool,
    /// Do only the I-th of N parts of the runs; I counts from 1 to N, or from 0 to N-1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run other solvers beside ours on the public Steiner tree files
    Peers(peers::Args),
}

/// The flags that the tables and the peers share.
#[derive(clap::Args)]
pub struct Common {
    /// The folder of public benchmark data; without it, tables run on generated instances
    #[arg(long, global = true, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// Where journals, tables and the report go
    #[arg(long, global = true, value_name = "DIR", default_value = "bench-out")]
    pub out: PathBuf,
    /// Runs at a time, each on one thread [default: one per core, and 1 for peers]
    #[arg(long, global = true, value_name = "N")]
    pub jobs: Option<usize>,
    /// Seconds for each run [default: the study's own, and 10 for peers]
    #[arg(long, global = true, value_name = "S", value_parser = seconds)]
    pub time_limit: Option<Duration>,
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

pub fn seconds(text: &str) -> Result<Duration, Failure> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

pub fn run(args: &Args) -> Result<(), Failure> {
    match &args.command {
        Some(_) if args.list || args.full || args.shard.is_some() || !args.tables.is_empty() => {
            Err(Error::invalid("peers", "does not go with a TABLE, --list, --full or --shard").into())
        }
        Some(Command::Peers(peers)) => peers::run(peers, &args.common),
        None if args.list => listing::print(&studies::all()),
        None => run_studies(args),
    }
}

fn run_studies(args: &Args) -> Result<(), Failure> {
    let Common { data, out, jobs, time_limit } = &args.common;
    let all = studies::all();
    let (chosen, scale) = choose(&all, args)?;
    let context = Context { scale, data: data.clone().map_or(Data::Absent, Data::Folder) };
    let plans: Vec<Plan> = chosen.iter().map(|study| (study.plan)(&context)).try_collect()?;

    let runs = plans.iter().flat_map(|plan| &plan.runs).unique_by(|run| &run.key).collect_vec();
    let Shard { index, count } = args.shard.unwrap_or(Shard { index: 1, count: 1 });
    let is_ours = |at: usize| (at + 1) % count == index % count;
    let journal = args.shard.map_or("journal.jsonl".to_owned(), |_| format!("journal-{index}-of-{count}.jsonl"));
    let runner = Runner { out, journal, jobs: jobs.unwrap_or(0), time_limit: *time_limit };
    let (records, all_ran) = runner.complete(&runs, is_ours, |_| false)?;

    for (study, plan) in chosen.iter().zip(&plans) {
        write_sheet(study, plan, &context, &records, out)?;
    }
    report::write(out)?;
    all_ran
}

fn choose<'a>(all: &'a [Study], args: &Args) -> Result<(Vec<&'a Study>, Scale), Error> {
    let find = |id: &String| {
        let unknown = || Error::invalid("TABLE", check::unknown_word("table", id, all.iter().map(|study| study.id)));
        match listing::NO_EXPERIMENTS.iter().find(|table| table.0 == id) {
            Some((_, content)) => {
                println!("{id}: not an experiment, so nothing is run. {content}.");
                None
            }
            None => Some(all.iter().find(|study| study.id == id).ok_or_else(unknown)),
        }
    };
    Ok(match (&args.tables[..], args.full) {
        ([], false) => (all.iter().filter(|study| study.quick).collect(), Scale::Quick),
        ([], true) => (all.iter().collect(), Scale::Full),
        (ids, full) => (ids.iter().filter_map(find).try_collect()?, if full { Scale::Full } else { Scale::Sample }),
    })
}

fn write_sheet(study: &Study, plan: &Plan, context: &Context, records: &Records, out: &Path) -> Result<(), Failure> {
    let keys = plan.runs.iter().map(|run| run.key.as_str()).unique().collect_vec();
    let mut table = (plan.tabulate)(records);
    table.charts.extend(report::profile::of_methods(&keys, records));
    let whole = (study.plan)(&Context::WHOLE_GRID)?;
    let found = keys.iter().filter_map(|key| records.get(key)).collect_vec();
    let evidence = Evidence {
        instances: plan.instances,
        runs: found.len(),
        grid: whole.runs.iter().map(|run| &run.key).unique().count(),
        proved: found.iter().filter(|record| record.is_proved()).count(),
        shortest_stop: keys.iter().filter_map(|key| records.stopped_after(key)).reduce(f64::min),
    };
    let printed: Table = table.printed(study.id)?;
    let mut standing = Standing::of(study, &evidence, &table, &printed);
    (standing.scale, standing.has_data) = (context.scale, matches!(context.data, Data::Folder(_)));
    let conditions = keys.iter().filter_map(|key| records.conditions(key)).collect_vec();
    standing.limits = conditions.iter().map(|(limit, _)| *limit).sorted_by(f64::total_cmp).dedup().join(" or ");
    let made = |part: fn(&Made) -> &String| {
        conditions.iter().filter_map(|(_, made)| made.map(part)).unique().sorted().join(", ")
    };
    let mut notes = vec![plan.note.clone(), standing.explain(&study.judging)];
    if conditions.iter().any(|(_, made)| made.is_some()) {
        let [commit, processor, date] = [made(|it| &it.commit), made(|it| &it.processor), made(|it| &it.date)];
        notes.push(format!("Run at commit {commit} on {processor}, {date}, with a limit of {} s.", standing.limits));
    }
    if conditions.iter().any(|(_, made)| made.is_none()) {
        notes.push("Some runs are from a journal of version 1, which has no hash, version or solution.".to_owned());
    }
    let (instances, tally) = (plan.instances.describe(), tally(&keys, records));
    Sheet { id: study.id, title: study.title, instances, notes, tally, table, standing: Some(standing) }.write(out)
}

fn tally(keys: &[&str], records: &Records) -> String {
    let found = keys.iter().filter_map(|key| records.get(key)).collect_vec();
    let proved = found.iter().filter(|record| record.is_proved()).count();
    let mut tally = format!("{} of {} runs done and verified, {proved} proved", found.len(), keys.len());
    let limits = keys.iter().filter_map(|key| records.stopped_after(key)).sorted_by(f64::total_cmp).collect_vec();
    if !limits.is_empty() {
        tally += &format!(", {} stopped after {} s", limits.len(), limits.iter().dedup().join(" or "));
    }
    if let Some(Summary { median, mean, max, .. }) = Summary::of(found.iter().map(|record| record.statistics.seconds)) {
        tally += &format!("; seconds: median {median:.3}, mean {mean:.3}, max {max:.3}");
    }
    tally
}
