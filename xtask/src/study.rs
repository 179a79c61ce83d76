//! What an experiment consists of.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use robnet_core::{Error, RunOptions};

use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::table::Table;

/// One table of a source, or a study of our own.
pub struct Study {
    /// For a printed table, the name of its file in `fixtures/tables`.
    pub id: &'static str,
    pub title: &'static str,
    /// Whether a bench with no arguments runs it, at [`Scale::Quick`].
    pub quick: bool,
    pub plan: fn(&Context) -> Result<Plan, Failure>,
}

/// How much of a study to run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// Seconds, and no outside data.
    Quick,
    /// A part of the grid that takes minutes.
    Sample,
    /// The source's own grid.
    Full,
}

pub struct Context {
    pub scale: Scale,
    /// The folder of public data, if the user gave one.
    pub data: Option<PathBuf>,
}

impl Context {
    /// The files of a public data set such as `pcst/jmp`, by name, or none without `--data`.
    pub fn data_files(&self, set: &str) -> Result<Option<Vec<PathBuf>>, Failure> {
        self.data.as_ref().map(|data| sorted_entries(&data.join(set))).transpose()
    }
}

/// The one of a quick, a sample and a full choice that `context` asks for.
pub fn by_scale<T>(context: &Context, quick: T, sample: T, full: T) -> T {
    match context.scale {
        Scale::Quick => quick,
        Scale::Sample => sample,
        Scale::Full => full,
    }
}

/// All that is in `folder`, by name.
pub fn sorted_entries(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let entries = folder.read_dir().map_err(|error| Error::invalid(folder.display(), error))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, Failure>>()?;
    paths.sort();
    Ok(paths)
}

/// The text of a data file, plain or gzipped.
pub fn read_text(path: &Path) -> Result<String, Failure> {
    let file = File::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(robnet_core::text::read(file).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// Where a study's instances come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Instances {
    SourcesOwn,
    /// Drawn anew from the source's description.
    Regenerated,
    /// Similar in kind, because the source's own are not at hand.
    StandIn,
    /// A stand-in for want of `--data`, which would give these.
    WithoutData(&'static Self),
}

impl Instances {
    pub fn describe(self) -> &'static str {
        match self {
            Self::SourcesOwn => "the source's own",
            Self::Regenerated => "regenerated from the source's description",
            Self::StandIn | Self::WithoutData(_) => "a stand-in",
        }
    }
}

type Job = Box<dyn Fn(RunOptions) -> Result<Record, Failure> + Send + Sync>;

/// One solve.
pub struct Run {
    /// Names everything that decides the result but the time limit. Journals are stored by it, so a
    /// key must keep its meaning for good. Studies that share a key share the run.
    pub key: String,
    /// The limit unless `--time-limit` is given.
    pub time_limit: Duration,
    /// Builds the instance, solves it and ends with [`Record::verified`].
    pub job: Job,
}

impl Run {
    pub fn new(
        key: String,
        seconds: u64,
        job: impl Fn(RunOptions) -> Result<Record, Failure> + Send + Sync + 'static,
    ) -> Self {
        Self { key, time_limit: Duration::from_secs(seconds), job: Box::new(job) }
    }
}

/// The runs of a study at one scale, and how their records become its table.
pub struct Plan {
    pub instances: Instances,
    /// Which instances and settings are run, and anything else a reader of the table must know.
    pub note: String,
    pub runs: Vec<Run>,
    /// Records may be missing, as in one shard of many.
    pub tabulate: Box<dyn Fn(&Records) -> Table>,
}
