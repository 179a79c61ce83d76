//! Finished runs on disk, a JSON line each, so that a bench resumes and shards merge.

use std::collections::BTreeMap;
use std::fs::{self, File, OpenOptions};
use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use robnet_core::Error;
use serde::{Deserialize, Serialize};

use crate::Failure;
use crate::record::Record;
use crate::study::sorted_entries;

const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    format_version: u32,
    key: String,
    /// In seconds.
    time_limit: f64,
    record: Record,
}

impl Entry {
    /// The longest limit under which a new run would tell nothing new.
    fn good_for(&self) -> f64 {
        if self.record.stopped_by.is_some() { self.time_limit } else { f64::INFINITY }
    }
}

/// The most telling record of every run in a folder's journals.
#[derive(Debug, Default, PartialEq)]
pub struct Records(BTreeMap<String, Entry>);

impl Records {
    /// Reads every `journal*.jsonl` in `folder`. A line that a kill has torn is reported and its
    /// run counts as not done.
    pub fn load(folder: &Path) -> Result<Self, Failure> {
        let mut files = sorted_entries(folder)?;
        files.retain(|path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with("journal") && name.ends_with(".jsonl")
        });
        let mut records = Self::default();
        for path in files {
            for (line, number) in String::from_utf8_lossy(&fs::read(&path)?).lines().zip(1..) {
                let place = format!("{}, line {number}", path.display());
                match serde_json::from_str::<serde_json::Value>(line) {
                    Ok(value) if value["format_version"] == FORMAT_VERSION => {
                        records.add(serde_json::from_value(value).map_err(|error| Error::invalid(place, error))?);
                    }
                    Ok(value) => {
                        let message = format!("format_version is {}, not {FORMAT_VERSION}", value["format_version"]);
                        return Err(Error::invalid(place, message).into());
                    }
                    Err(_) if line.trim().is_empty() => {}
                    Err(_) => eprintln!("warning: {place} is torn; its run counts as not done"),
                }
            }
        }
        Ok(records)
    }

    /// Of two entries that tell as much, the later one is kept.
    fn add(&mut self, entry: Entry) {
        if self.0.get(&entry.key).is_none_or(|known| known.good_for() <= entry.good_for()) {
            self.0.insert(entry.key.clone(), entry);
        }
    }

    pub fn get(&self, key: &str) -> Option<&Record> {
        self.0.get(key).map(|entry| &entry.record)
    }

    /// The seconds after which the run `key` was stopped, if it was.
    pub fn stopped_after(&self, key: &str) -> Option<f64> {
        self.0.get(key).map(Entry::good_for).filter(|seconds| seconds.is_finite())
    }

    /// Whether the run `key` has ended by itself, or has been given at least `time_limit`.
    pub fn is_done(&self, key: &str, time_limit: Duration) -> bool {
        self.0.get(key).is_some_and(|entry| entry.good_for() >= time_limit.as_secs_f64())
    }
}

/// A journal that is open for appending, from any thread.
pub struct Journal {
    file: Mutex<File>,
    records: Mutex<Records>,
}

impl Journal {
    /// Opens the journal at `path`; what is appended also joins `records`.
    pub fn open(path: &Path, records: Records) -> Result<Self, Failure> {
        let mut file = OpenOptions::new().create(true).append(true).open(path)?;
        // An unfinished last line must not swallow the next one.
        let bytes = fs::read(path)?;
        let finished = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        if serde_json::from_slice::<Entry>(&bytes[finished..]).is_ok() {
            file.write_all(b"\n")?;
        } else if finished < bytes.len() {
            OpenOptions::new().write(true).open(path)?.set_len(finished as u64)?;
        }
        Ok(Self { file: Mutex::new(file), records: Mutex::new(records) })
    }

    pub fn append(&self, key: &str, time_limit: Duration, record: Record) -> Result<(), Failure> {
        let time_limit = time_limit.as_secs_f64();
        let entry = Entry { format_version: FORMAT_VERSION, key: key.to_owned(), time_limit, record };
        let line = serde_json::to_string(&entry)? + "\n";
        self.file.lock().unwrap_or_else(PoisonError::into_inner).write_all(line.as_bytes())?;
        self.records.lock().unwrap_or_else(PoisonError::into_inner).add(entry);
        Ok(())
    }

    pub fn close(self) -> Records {
        self.records.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use robnet_core::{Outcome, Sense, StopReason};

    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    fn record(bound: f64) -> Record {
        let mut outcome = Outcome::bounded((), 1.0, bound, Sense::Minimise);
        outcome.stopped_by = (bound < 1.0).then_some(StopReason::TimeLimit);
        Record::verified(&outcome, |()| Ok(1.0)).unwrap()
    }

    #[test]
    fn a_torn_line_costs_only_its_own_run() {
        // A line that lacks only its end is whole.
        for (lost_bytes, is_whole) in [(20, false), (1, true)] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("journal.jsonl");
            let journal = Journal::open(&path, Records::default()).unwrap();
            journal.append("a", SECOND, record(1.0)).unwrap();
            journal.append("b", SECOND, record(1.0)).unwrap();
            let text = fs::read(&path).unwrap();
            fs::write(&path, &text[..text.len() - lost_bytes]).unwrap();

            let journal = Journal::open(&path, Records::load(folder.path()).unwrap()).unwrap();
            journal.append("c", SECOND, record(1.0)).unwrap();
            let records = Records::load(folder.path()).unwrap();
            assert_eq!(["a", "b", "c"].map(|key| records.is_done(key, SECOND)), [true, is_whole, true]);
            assert_eq!(records, journal.close());
            assert_eq!(fs::read_to_string(&path).unwrap().lines().count(), records.0.len());
        }
    }

    #[test]
    fn a_stopped_run_is_repeated_only_under_a_longer_limit() {
        let folder = tempfile::tempdir().unwrap();
        for (name, seconds, bound) in [("journal-1.jsonl", 2, 0.7), ("journal-2.jsonl", 1, 0.5)] {
            let journal = Journal::open(&folder.path().join(name), Records::default()).unwrap();
            journal.append("a", seconds * SECOND, record(bound)).unwrap();
        }
        let records = Records::load(folder.path()).unwrap();
        assert_eq!(records.get("a").unwrap().bound, Some(0.7));
        assert_eq!([2, 3].map(|seconds| records.is_done("a", seconds * SECOND)), [true, false]);
    }

    #[test]
    fn a_stored_journal_of_version_1_opens_whole() {
        let records = Records::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/stored/v1")).unwrap();
        assert_eq!(records.0.len(), 3);
        assert!(records.0.values().all(|entry| entry.record.is_proved() && entry.record.objective.is_some()));
    }
}
