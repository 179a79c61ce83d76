//! From arguments to the library's inputs and options.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::args::{InstanceArgs, LimitArgs, SolverArgs};
use super::console;
use crate::solve::MEGABYTE;
use crate::{Error, Input, Instance, ReadOptions, RunOptions, SolveOptions, Source};

pub fn source(path: &Path) -> Source {
    if path == Path::new("-") {
        Source::Stream("standard input".to_owned(), Box::new(io::stdin()))
    } else {
        path.into()
    }
}

impl InstanceArgs {
    /// The files that these flags name.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.nodes.iter().chain(&self.demands).chain(self.table.iter().map(|(_, path)| path))
    }

    /// Tells the instance's file, if there is one, from the one or several files after it.
    pub fn split<'a>(
        &self,
        files: &'a [PathBuf],
        takes_several: bool,
    ) -> Result<(Option<&'a Path>, &'a [PathBuf]), Error> {
        const MAIN_LISTS: [&str; 6] = ["edges", "links", "items", "elements", "facilities", "customers"];
        let has_main_list = self.table.iter().any(|(key, _)| MAIN_LISTS.contains(&key.as_str()));
        match files {
            [_] if self.table.is_empty() => Err(Error::input("give the instance, and then the result or plan")),
            [_] => Ok((None, files)),
            _ if takes_several && has_main_list => Ok((None, files)),
            [file, rest @ ..] if takes_several || rest.len() == 1 => Ok((Some(file), rest)),
            _ => Err(Error::input("give one instance, and then one result or plan")),
        }
    }

    /// Reads the instance, and tells its warnings.
    pub fn read(&self, file: Option<&Path>) -> Result<Instance, Error> {
        let nodes = self.nodes.iter().map(|path| ("nodes".to_owned(), source(path)));
        let instance = Instance::read(Input {
            file: file.map(source),
            tables: nodes.chain(self.table.iter().map(|(key, path)| (key.clone(), source(path)))).collect(),
            demands: self.demands.iter().map(|path| source(path)).collect(),
            options: ReadOptions {
                problem: self.problem.clone(),
                set: self.set.clone(),
                columns: self.column.clone(),
                repeated: self.repeated,
                isolated: self.isolated,
                cost_deviation: self.cost_deviation,
                prize_deviation: self.prize_deviation,
                hose: self.hose,
                installed: self.installed,
            },
        })?;
        instance.warnings().iter().for_each(console::warn);
        Ok(instance)
    }

    /// As [`read`](Self::read), for a command that prints no report to hold the notes.
    pub fn read_aloud(&self, file: Option<&Path>) -> Result<Instance, Error> {
        self.read(file).inspect(console::tell_notes)
    }
}

impl LimitArgs {
    pub fn options(&self, threads: usize) -> RunOptions {
        let mut run = RunOptions::default();
        run.time_limit = self.time_limit.map(Duration::from_secs_f64);
        run.memory_limit = self.memory_limit.map(|megabytes| (megabytes * MEGABYTE) as usize);
        (run.seed, run.threads) = (self.seed, threads);
        run
    }
}

impl SolverArgs {
    pub fn options(&self, threads: usize) -> SolveOptions {
        let coordination = self.coordination.iter().map(|name| ("coordination".to_owned(), name.as_str().into()));
        let mut run = self.limits.options(threads);
        run.gap = self.gap;
        SolveOptions {
            method: self.method.clone(),
            switches: self.option.iter().cloned().chain(coordination).collect(),
            run,
            ..SolveOptions::default()
        }
    }
}
