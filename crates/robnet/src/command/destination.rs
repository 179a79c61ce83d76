//! Where output goes. A file is written whole or not at all, and never over an input.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use robnet_core::file::{check_writable, write_whole};
use same_file::Handle;

use super::args::OutputArgs;
use super::console;
use crate::{Error, Export};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    File,
    StandardOutput,
    /// A device, a pipe or an open descriptor, which a rename would replace.
    Stream,
}

struct Destination {
    format: Export,
    path: PathBuf,
    kind: Kind,
}

/// Checked before the work begins, so that a typing slip costs no long solve.
pub struct Destinations(Vec<Destination>);

/// The identity of a regular file. Opening a pipe would wait for its other end.
fn handle(path: &Path) -> Option<Handle> {
    if path == Path::new("-") { Handle::stdin().ok() } else { path.is_file().then(|| Handle::from_path(path).ok())? }
}

impl Destinations {
    /// `formats` are those that the command writes; all if it is empty.
    pub fn check<'a>(
        args: &OutputArgs,
        inputs: impl Iterator<Item = &'a PathBuf>,
        formats: &[Export],
    ) -> Result<Self, Error> {
        let inputs: Vec<Handle> = inputs.filter_map(|path| handle(path)).collect();
        let outputs = args
            .output
            .iter()
            .map(|path| (path, Export::Json, formats))
            .chain(args.plot.iter().map(|path| (path, Export::Svg, &[Export::Svg][..])));
        let check = |(path, default, formats): (&PathBuf, Export, &[Export])| match Export::of_path(path)?
            .unwrap_or(default)
        {
            format if formats.is_empty() || formats.contains(&format) => Destination::check(path, format, &inputs),
            _ => Err(Error::input("this command or flag does not write such a file; see --help").about(path.display())),
        };
        outputs.map(check).collect::<Result<_, _>>().map(Self)
    }

    pub fn formats(&self) -> impl Iterator<Item = Export> {
        self.0.iter().map(|destination| destination.format)
    }

    /// Writes every destination, and then `shown` unless one of them is standard output.
    ///
    /// All are tried, so that a full disk or a closed pipe does not lose the answer. What is not
    /// `worth_keeping` replaces no file.
    pub fn deliver(
        &self,
        content: impl Fn(Export) -> Result<String, Error>,
        shown: &str,
        worth_keeping: bool,
    ) -> Result<(), Error> {
        let write = |it: &Destination| match it.kind {
            Kind::File if !worth_keeping && it.path.metadata().is_ok_and(|file| file.len() > 0) => {
                console::warn(Error::input("left as it was, since there is no solution").about(it.path.display()));
                Ok(())
            }
            _ => it.write(&content(it.format)?),
        };
        let written: Vec<_> = self.0.iter().map(write).collect();
        if self.0.iter().all(|destination| destination.kind != Kind::StandardOutput) {
            console::print(shown)?;
        }
        written.into_iter().collect()
    }
}

impl Destination {
    fn check(path: &Path, format: Export, inputs: &[Handle]) -> Result<Self, Error> {
        let refuse = |reason: String| Err(Error::input(reason).about(path.display()));
        let destination = |kind, path: &Path| Ok(Self { format, path: path.to_owned(), kind });
        if ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name)) {
            return destination(Kind::StandardOutput, path);
        }
        let own = handle(path);
        let is = |stream: std::io::Result<Handle>| own.is_some() && stream.ok() == own;
        match () {
            () if path.is_dir() => refuse("this is a folder".to_owned()),
            () if own.as_ref().is_some_and(|own| inputs.contains(own)) => {
                refuse("the result would overwrite the instance or another input".to_owned())
            }
            () if is(Handle::stdout()) => destination(Kind::StandardOutput, path),
            () if is(Handle::stderr())
                || path.starts_with("/dev/fd")
                || path.starts_with("/proc")
                || path.exists() && !path.is_file() =>
            {
                destination(Kind::Stream, path)
            }
            () => {
                let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
                check_writable(&target).map_or_else(
                    |error| refuse(format!("cannot write here: {error}")),
                    |()| destination(Kind::File, &target),
                )
            }
        }
    }

    fn write(&self, text: &str) -> Result<(), Error> {
        let written = match self.kind {
            Kind::StandardOutput => return console::print(text),
            Kind::Stream => fs::File::options()
                .append(true)
                .open(&self.path)
                .and_then(|mut stream| stream.write_all(text.as_bytes())),
            Kind::File => write_whole(&self.path, text.as_bytes()),
        };
        written.map_err(|error| Error::failed(error).about(self.path.display()))
    }
}
