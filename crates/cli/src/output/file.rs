//! Output files, written whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;

/// A destination that was checked before the work began, so that a typing slip costs no long solve.
pub struct OutputFile {
    path: PathBuf,
    /// A device or a pipe, which a rename would replace.
    is_stream: bool,
}

impl OutputFile {
    /// Checks that `path` can be written and is none of the `inputs`.
    pub fn check<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<Self, Failure> {
        let refuse = |reason: String| Err(Failure::Usage(reason).about(path.display()));
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["csv", "tsv", "graphml", "dot", "gv", "svg", "gz"].contains(&extension.as_str()) {
            return refuse(format!("results are written as JSON, not as .{extension}"));
        }
        if path.is_dir() {
            return refuse("this is a folder".to_owned());
        }
        if path.exists() && !path.is_file() {
            return Ok(Self { path: path.to_owned(), is_stream: true });
        }
        let file = Self { path: fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), is_stream: false };
        if inputs.into_iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == file.path)) {
            return refuse("the result would overwrite the instance".to_owned());
        }
        match fs::File::create_new(file.draft()).and_then(|_| fs::remove_file(file.draft())) {
            Ok(()) => Ok(file),
            Err(error) => refuse(format!("cannot write here: {error}")),
        }
    }

    pub fn write(&self, text: &str) -> Result<(), Failure> {
        let written = if self.is_stream { fs::write(&self.path, text) } else { self.replace(text) };
        written.map_err(|error| Failure::Other(error.to_string()).about(self.path.display()))
    }

    fn replace(&self, text: &str) -> io::Result<()> {
        let mut draft = fs::File::create_new(self.draft())?;
        let mut finish = || {
            if let Ok(old) = fs::metadata(&self.path) {
                draft.set_permissions(old.permissions())?;
            }
            draft.write_all(text.as_bytes())?;
            draft.sync_all()?;
            fs::rename(self.draft(), &self.path)
        };
        finish().inspect_err(|_| {
            let _ = fs::remove_file(self.draft());
        })
    }

    fn draft(&self) -> PathBuf {
        self.path.with_file_name(format!(".robnet-{}.part", std::process::id()))
    }
}
