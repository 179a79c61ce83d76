//! Output files, written whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use robnet_core::file::{check_writable, write_whole};

use crate::args::{InstanceArgs, OutputArgs};
use crate::failure::Failure;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Csv,
    Graphml,
    Dot,
    Svg,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Json, Self::Csv, Self::Graphml, Self::Dot, Self::Svg];

    /// None for the extension of a format that is not written.
    fn of(path: &Path) -> Option<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "graphml" => Some(Self::Graphml),
            "dot" | "gv" => Some(Self::Dot),
            "svg" => Some(Self::Svg),
            "tsv" | "xlsx" | "gml" | "gz" | "png" | "jpg" | "pdf" | "html" => None,
            _ => Some(Self::Json),
        }
    }
}

/// A destination that was checked before the work began, so that a typing slip costs no long solve.
pub struct OutputFile {
    pub format: Format,
    path: PathBuf,
    /// A device or a pipe, which a rename would replace.
    is_stream: bool,
}

impl OutputFile {
    /// Checks that every destination is in one of the `formats`, can be written, and is no input.
    pub fn check_all(args: &OutputArgs, instance: &InstanceArgs, formats: &[Format]) -> Result<Vec<Self>, Failure> {
        let inputs: Vec<&PathBuf> =
            [&instance.file].into_iter().chain(&instance.nodes).chain(&instance.demands).collect();
        let plot = args.plot.iter().map(|path| {
            (
                path,
                Format::of(path)
                    .filter(|&format| format == Format::Svg || path.extension().is_none())
                    .and(Some(Format::Svg)),
            )
        });
        let check =
            |(path, format): (&PathBuf, Option<Format>)| match format.filter(|format| formats.contains(format)) {
                Some(format) => Self::check(path, format, &inputs),
                None => Err(Failure::Usage("this command does not write such a file; see --help".to_owned())
                    .about(path.display())),
            };
        args.output.iter().map(|path| (path, Format::of(path))).chain(plot).map(check).collect()
    }

    fn check(path: &Path, format: Format, inputs: &[&PathBuf]) -> Result<Self, Failure> {
        let refuse = |reason: String| Err(Failure::Usage(reason).about(path.display()));
        if path.is_dir() {
            return refuse("this is a folder".to_owned());
        }
        if path.exists() && !path.is_file() {
            return Ok(Self { format, path: path.to_owned(), is_stream: true });
        }
        let file = Self { format, path: fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), is_stream: false };
        if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == file.path)) {
            return refuse("the result would overwrite the instance".to_owned());
        }
        match check_writable(&file.path) {
            Ok(()) => Ok(file),
            Err(error) => refuse(format!("cannot write here: {error}")),
        }
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        let written =
            if self.is_stream { fs::write(&self.path, text) } else { write_whole(&self.path, text.as_bytes()) };
        written.map_err(|error| Failure::Other(error.to_string()).about(self.path.display()))
    }
}
