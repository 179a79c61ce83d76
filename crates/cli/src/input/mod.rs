//! From the files and flags of a command to a problem's instance.

mod document;
mod table;

use std::fs::File;
use std::io;
use std::path::Path;

use itertools::Itertools;
use robnet_core::{Error, text};

pub use document::{Document, parse};
pub use table::Headerless;

use crate::args::InstanceArgs;
use crate::failure::Failure;
use crate::output;
use crate::problems::{self, AnyProblem, Problem};

/// The text of one file.
pub struct Source {
    /// What to call it in messages.
    pub name: String,
    pub text: String,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let from_stdin = path == Path::new("-");
        let name = if from_stdin { "standard input".to_owned() } else { path.display().to_string() };
        let text = if from_stdin {
            text::read_noting_guess(io::stdin().lock())
        } else {
            text::read_noting_guess(File::open(path).map_err(|error| Failure::Usage(format!("{name}: {error}")))?)
        };
        match text {
            Ok((text, _)) if text.trim().is_empty() => Err(Failure::Usage(format!("{name}: the file is empty"))),
            Ok((text, is_guess)) => {
                if is_guess {
                    output::warn(format_args!(
                        "{name}: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8"
                    ));
                }
                Ok(Self { name, text })
            }
            Err(Error::Invalid { message, .. }) => Err(Failure::Usage(format!("{name}: {message}"))),
            Err(error) => Err(Failure::from(error).about(name)),
        }
    }

    /// Runs `reader` on the text, and puts the file's name before its error.
    pub fn parse<'a, T>(&'a self, reader: impl FnOnce(&'a str) -> Result<T, Error>) -> Result<T, Failure> {
        reader(&self.text).map_err(|error| Failure::from(error).about(&self.name))
    }

    fn is_json(&self) -> bool {
        self.text.trim_start().starts_with(['{', '['])
    }
}

/// A flag that only some readers understand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReaderFlag {
    Demands,
    Hose,
}

/// An instance file whose problem is known.
pub struct Input<'a> {
    pub source: &'a Source,
    pub args: &'a InstanceArgs,
    document: Option<Document<'a>>,
}

impl<'a> Input<'a> {
    /// Works out which problem `source` holds.
    pub fn recognise(source: &'a Source, args: &'a InstanceArgs) -> Result<(&'static dyn AnyProblem, Self), Failure> {
        let mut document = source.is_json().then(|| source.parse(Document::parse)).transpose()?;
        let chosen = args.problem.as_deref().map(problems::find).transpose()?;
        let problem = match &mut document {
            Some(document) => {
                document.assign(&args.set);
                problem_of_json(document, chosen, args).map_err(|failure| failure.about(&source.name))?
            }
            None => chosen.map_or_else(|| problem_of_text(source, args), Ok)?,
        };
        Ok((problem, Self { source, args, document }))
    }

    /// The instance, with the instance flags applied.
    pub fn load<P: Problem>(&self) -> Result<P::Instance, Failure> {
        let args = self.args;
        let flags =
            [(ReaderFlag::Demands, "--demands", !args.demands.is_empty()), (ReaderFlag::Hose, "--hose", args.hose)];
        for (flag, name, given) in flags {
            if given && (self.document.is_some() || !P::reader_flags(self.source).contains(&flag)) {
                return Err(Failure::Usage(format!("{name} does not apply to {}", self.source.name)));
            }
        }
        let is_table = self.document.is_none()
            && !P::recognises(self.source, args)
            && (args.nodes.is_some() || is_tabular::<P>(self.source));
        if args.nodes.is_some() && !is_table {
            return Err(Failure::Usage(format!(
                "--nodes does not apply to {}, which is no edge table",
                self.source.name
            )));
        }
        let instance = match &self.document {
            Some(document) => self.deserialize::<P>(document)?,
            None if is_table => self.read_tables::<P>()?,
            None if args.set.is_empty() => P::read(self)?,
            None => {
                let json = serde_json::to_string(&P::read(self)?).map_err(|error| Failure::Other(error.to_string()))?;
                let mut document = Document::parse(&json)?;
                document.assign(&args.set);
                self.deserialize::<P>(&document)?
            }
        };
        let instance = match args.cost_deviation {
            Some(share) => P::with_cost_deviation(instance, share).map_err(|f| f.about("--cost-deviation"))?,
            None => instance,
        };
        match args.prize_deviation {
            Some(share) => P::with_prize_deviation(instance, share).map_err(|f| f.about("--prize-deviation")),
            None => Ok(instance),
        }
    }

    fn read_tables<P: Problem>(&self) -> Result<P::Instance, Failure> {
        let nodes = self.args.nodes.as_deref().map(Source::read).transpose()?;
        let (keys, origins) = table::read(self.source, nodes.as_ref(), P::HEADERLESS)?;
        let mut document = Document::from(keys);
        document.assign(&self.args.set);
        document.name_problem(P::NAMES, self.args);
        self.deserialize_with::<P>(&document, |failure| origins.locate(failure))
    }

    fn deserialize<P: Problem>(&self, document: &Document) -> Result<P::Instance, Failure> {
        self.deserialize_with::<P>(document, |failure| failure.about(&self.source.name))
    }

    fn deserialize_with<P: Problem>(
        &self,
        document: &Document,
        locate: impl Fn(Failure) -> Failure,
    ) -> Result<P::Instance, Failure> {
        let (instance, ignored) = document.deserialize().map_err(locate)?;
        if !ignored.is_empty() {
            output::warn(format_args!("{}: ignored the unknown keys {}", self.source.name, ignored.iter().join(", ")));
        }
        Ok(instance)
    }
}

/// Whether `source` is an edge table, or at least in no other format that the chosen problem could be told of.
fn is_tabular<P: Problem>(source: &Source) -> bool {
    let is_stp = || {
        source
            .text
            .lines()
            .take(50)
            .any(|line| line.trim_start().get(..8).is_some_and(|start| start.eq_ignore_ascii_case("section ")))
    };
    table::has_edge_header(source)
        || !is_stp()
            && (P::HEADERLESS.is_some() || source.text.lines().take(5).any(|line| line.contains([',', ';', '\t'])))
}

fn problem_of_json<'a>(
    document: &mut Document<'a>,
    chosen: Option<&'static dyn AnyProblem>,
    args: &InstanceArgs,
) -> Result<&'static dyn AnyProblem, Failure> {
    match (document.get::<String>("problem")?, chosen) {
        (Some(stated), Some(chosen)) if !chosen.names().contains(&stated.as_str()) => {
            Err(Failure::Usage(format!("the file's problem is `{stated}`, but --problem says {}", chosen.package())))
        }
        (Some(stated), _) => problems::find(&stated),
        (None, Some(chosen)) => {
            document.name_problem(chosen.names(), args);
            Ok(chosen)
        }
        (None, None) => Err(Failure::Usage("there is no `problem` key; add one, or pass --problem".to_owned())),
    }
}

fn problem_of_text(source: &Source, args: &InstanceArgs) -> Result<&'static dyn AnyProblem, Failure> {
    let fitting: Vec<_> = problems::ALL.iter().copied().filter(|problem| problem.recognises(source, args)).collect();
    let message = match fitting[..] {
        [problem] => return Ok(problem),
        [] if table::has_edge_header(source) => {
            "an edge table does not say what problem it is for; pass --problem".to_owned()
        }
        [] if args.nodes.is_some() => match problems::ALL.iter().find(|problem| problem.has_headerless_tables()) {
            Some(&problem) => return Ok(problem),
            None => "found no header with the columns `source` and `target`".to_owned(),
        },
        [] => {
            let first_line = source.text.trim_start().lines().next().unwrap_or_default();
            let start: String = first_line.chars().take(40).flat_map(char::escape_debug).collect();
            format!("not JSON or any other format that robnet reads; it begins `{start}`")
        }
        _ => format!("the file could hold {}; pass --problem", fitting.iter().map(|p| p.package()).join(" or ")),
    };
    Err(Failure::Usage(message).about(&source.name))
}
