//! What an experiment consists of.

use std::path::{Path, PathBuf};

use robnet_core::Error;

use crate::Failure;
use crate::data::manifest;
use crate::journal::Records;
pub use crate::run::Run;
use crate::table::Table;
use crate::verdict::Judging;

/// One table of a source, or a study of our own.
pub struct Study {
    /// For a printed table, the name of its file in `fixtures/tables`.
    pub id: &'static str,
    pub title: &'static str,
    /// Whether a bench with no arguments runs it, at [`Scale::Quick`].
    pub quick: bool,
    pub plan: fn(&Context) -> Result<Plan, Failure>,
    pub judging: Judging,
}

/// How much of a study to run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Default, serde::Serialize, serde::Deserialize)]
pub enum Scale {
    /// Seconds, and no outside data.
    Quick,
    /// A part of the grid that takes minutes.
    Sample,
    /// The source's own grid.
    #[default]
    Full,
}

pub struct Context {
    pub scale: Scale,
    pub data: Data,
}

/// The public data that a study may use.
pub enum Data {
    Absent,
    Folder(PathBuf),
    /// All that the manifest lists, by name alone. It serves to count the runs and rows of a grid.
    Listed,
}

impl Context {
    pub const WHOLE_GRID: Self = Self { scale: Scale::Full, data: Data::Listed };

    /// The files of a public data set such as `pcst/jmp`, by name; none if it is not at hand.
    pub fn data_files(&self, set: &str) -> Result<Option<Vec<PathBuf>>, Failure> {
        match &self.data {
            Data::Absent => Ok(None),
            Data::Folder(data) if data.is_dir() && !data.join(set).exists() => Ok(None),
            Data::Folder(data) => sorted_entries(&data.join(set)).map(Some),
            Data::Listed => Ok(Some(manifest::files_of(set).map(|file| Path::new(set).join(&file.name)).collect())),
        }
    }

    /// What the files of these `sets` are, which would be `authentic` if all were those of the manifest.
    pub fn provenance(&self, sets: &[&str], authentic: &'static Instances) -> Instances {
        match &self.data {
            Data::Listed => *authentic,
            Data::Folder(data) if sets.iter().all(|set| manifest::is_authentic(data, set)) => *authentic,
            Data::Folder(_) | Data::Absent => Instances::WithoutData(authentic),
        }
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
    let file = std::fs::File::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(robnet_core::text::read(file).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// A data file as the instance `I` of a problem crate.
pub fn read_instance<I: Clone + 'static>(path: &Path) -> Result<I, Failure> {
    let instance = robnet::Instance::open(path)?;
    Ok(instance.downcast_ref::<I>().ok_or_else(|| format!("{} holds another problem", path.display()))?.clone())
}

/// Where a study's instances come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Instances {
    SourcesOwn,
    /// Drawn anew from the source's description.
    Regenerated,
    /// Similar in kind, because the source's own are not at hand.
    StandIn,
    /// A stand-in for want of the right files in `--data`, which would give these.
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

    /// As `summary.csv` has it.
    pub fn word(self) -> &'static str {
        match self {
            Self::SourcesOwn => "own",
            Self::Regenerated => "regenerated",
            Self::StandIn | Self::WithoutData(_) => "stand-in",
        }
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

impl Plan {
    /// Shows beside each row that of the printed table `id` which has its first `shared_keys` keys.
    pub fn beside(self, id: &'static str, shared_keys: usize) -> Self {
        let tabulate = move |records: &Records| {
            let mut table = (self.tabulate)(records);
            table.published = table.printed_by(id, shared_keys).ok().map(Box::new);
            table
        };
        Self { tabulate: Box::new(tabulate), ..self }
    }
}
