//! The public Steiner tree files, and their known values.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use itertools::Itertools;
use robnet_core::{Error, check};
use serde::Deserialize;

use crate::Failure;
use crate::study::sorted_entries;

/// The folders of the data, each with a folder for each set.
pub const PROBLEMS: [&str; 3] = ["pcst", "mwcs", "stp"];

#[derive(Clone)]
pub struct DataFile {
    pub problem: &'static str,
    /// Such as `pcst/jmp`.
    pub set: String,
    /// Such as `pcst/jmp/K100.stp`, whether the file is gzipped or not.
    pub name: String,
    pub path: PathBuf,
    pub known: Option<Known>,
}

/// A row of `optima.csv`.
#[derive(Clone, Deserialize)]
pub struct Known {
    file: String,
    pub objective: f64,
    /// Otherwise it is only the best value known.
    pub proven: bool,
}

impl DataFile {
    pub fn is_maximised(&self) -> bool {
        self.problem == "mwcs"
    }

    /// A plain copy in `folder`. Every run gets one, so none is slowed by the disk or can spoil the data.
    pub fn unpack(&self, folder: &Path) -> Result<PathBuf, Failure> {
        let plain = folder.join(Path::new(&self.name).file_name().unwrap_or_default());
        let copy = || {
            let (mut source, mut target) = (File::open(&self.path)?, File::create(&plain)?);
            if self.path.extension().is_some_and(|extension| extension == "gz") {
                io::copy(&mut MultiGzDecoder::new(source), &mut target)
            } else {
                io::copy(&mut source, &mut target)
            }
        };
        copy().map_err(|error| format!("{}: {error}", self.path.display()))?;
        Ok(plain)
    }
}

fn plain_name(name: &str) -> &str {
    name.strip_suffix(".gz").unwrap_or(name)
}

/// Every `.stp` and `.gr` file, plain or gzipped, in the sets of `data`.
pub fn find(data: &Path) -> Result<Vec<DataFile>, Failure> {
    let last = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (known, mut files) = (known_values(data)?, Vec::new());
    for problem in PROBLEMS.into_iter().filter(|problem| data.join(problem).is_dir()) {
        for folder in sorted_entries(&data.join(problem))?.into_iter().filter(|path| path.is_dir()) {
            let set = format!("{problem}/{}", last(&folder));
            for path in sorted_entries(&folder)? {
                let name = format!("{set}/{}", plain_name(&last(&path)));
                if name.ends_with(".stp") || name.ends_with(".gr") {
                    files.push(DataFile { problem, set: set.clone(), known: known.get(&name).cloned(), name, path });
                }
            }
        }
    }
    if files.is_empty() {
        return Err(Error::invalid(data.display(), "no .stp or .gr file is in pcst/*, mwcs/* or stp/* here").into());
    }
    Ok(files.into_iter().unique_by(|file| file.name.clone()).collect())
}

fn known_values(data: &Path) -> Result<BTreeMap<String, Known>, Error> {
    let path = data.join("optima.csv");
    if !path.exists() {
        return Ok(BTreeMap::new());
    }
    let entry = |row: Known| (plain_name(&row.file).to_owned(), row);
    csv::Reader::from_path(&path)
        .and_then(|reader| reader.into_deserialize().map_ok(entry).collect())
        .map_err(|error| Error::invalid(path.display(), error))
}

/// The files in or among `sets`; all of them if no set is named.
pub fn choose<'a>(files: &'a [DataFile], sets: &[PathBuf]) -> Result<Vec<&'a DataFile>, Error> {
    let holds = |set: &PathBuf, file: &DataFile| Path::new(&file.name).starts_with(plain_name(&set.to_string_lossy()));
    if let Some(set) = sets.iter().find(|set| !files.iter().any(|file| holds(set, file))) {
        let known = files.iter().map(|file| file.set.as_str()).dedup();
        return Err(Error::invalid("SET", check::unknown_word("set", &set.to_string_lossy(), known)));
    }
    Ok(files.iter().filter(|file| sets.is_empty() || sets.iter().any(|set| holds(set, file))).collect())
}
