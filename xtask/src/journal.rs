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

/// Version 1 has no `identity`, no `made` and no solution.
const FORMAT_VERSIONS: [u32; 2] = [1, 2];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    format_version: u32,
    key: String,
    #[serde(default)]
    identity: Option<Identity>,
    #[serde(default)]
    made: Option<Made>,
    /// In seconds.
    time_limit: f64,
    record: Record,
}

/// What decides a run's result, but for the time limit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    /// The SHA-256 of the instance's JSON.
    pub instance: String,
    pub method: String,
    pub options: serde_json::Value,
    pub version: String,
}

/// Where and when a run was made.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Made {
    pub commit: String,
    pub processor: String,
    pub date: String,
}

impl Made {
    fn here() -> Self {
        let mut git = std::process::Command::new("git");
        git.args(["describe", "--always", "--dirty", "--exclude=*"]).current_dir(env!("CARGO_MANIFEST_DIR"));
        let commit = git
            .output()
            .ok()
            .filter(|it| it.status.success())
            .map(|it| String::from_utf8_lossy(&it.stdout).trim().to_owned());
        let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model =
            processors.lines().find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
        let now = humantime::format_rfc3339_seconds(std::time::SystemTime::now()).to_string();
        Self {
            commit: commit.unwrap_or_else(|| "unknown".to_owned()),
            processor: model.unwrap_or(std::env::consts::ARCH).to_owned(),
            date: now.split('T').next().unwrap_or_default().to_owned(),
        }
    }
}

impl Entry {
    /// The longest limit under which a new run would tell nothing new.
    fn good_for(&self) -> f64 {
        if self.record.stopped_by.is_some_and(|reason| reason != robnet_core::StopReason::Gap) {
            self.time_limit
        } else {
            f64::INFINITY
        }
    }
}

/// The records in a folder's journals. Under each key the most telling one is last.
#[derive(Debug, Default, PartialEq)]
pub struct Records(BTreeMap<String, Vec<Entry>>);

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
                    Ok(value) if FORMAT_VERSIONS.iter().any(|&version| value["format_version"] == version) => {
                        records.add(serde_json::from_value(value).map_err(|error| Error::invalid(place, error))?);
                    }
                    Ok(value) => {
                        let message =
                            format!("format_version is {}, not one of {FORMAT_VERSIONS:?}", value["format_version"]);
                        return Err(Error::invalid(place, message).into());
                    }
                    Err(_) if line.trim().is_empty() => {}
                    Err(_) => eprintln!("warning: {place} is torn; its run counts as not done"),
                }
            }
        }
        Ok(records)
    }

    /// Of two entries that tell as much, the later one counts. Any with an identity tells more than one without.
    fn add(&mut self, entry: Entry) {
        let entries = self.0.entry(entry.key.clone()).or_default();
        let rank = |entry: &Entry| (entry.identity.is_some(), entry.good_for());
        entries.insert(entries.partition_point(|known| rank(known) <= rank(&entry)), entry);
    }

    fn entry(&self, key: &str) -> Option<&Entry> {
        self.0.get(key)?.last()
    }

    /// Forgets the records under `key` that are of another run than this. Those of version 1 stay if `trusts_key`.
    pub fn confirm(&mut self, key: &str, identity: Option<&Identity>, trusts_key: bool) {
        let is_same = |entry: &Entry| entry.identity.as_ref().map_or(trusts_key, |own| Some(own) == identity);
        self.0.entry(key.to_owned()).or_default().retain(is_same);
    }

    pub fn get(&self, key: &str) -> Option<&Record> {
        self.entry(key).map(|entry| &entry.record)
    }

    /// The limit that the run `key` had, in seconds, and where it was made, unless it is of version 1.
    pub fn conditions(&self, key: &str) -> Option<(f64, Option<&Made>)> {
        self.entry(key).map(|entry| (entry.time_limit, entry.made.as_ref()))
    }

    /// The seconds after which the run `key` was stopped, if it was.
    pub fn stopped_after(&self, key: &str) -> Option<f64> {
        self.entry(key).map(Entry::good_for).filter(|seconds| seconds.is_finite())
    }

    /// Whether the run `key` has ended by itself, or has been given at least `time_limit`.
    pub fn is_done(&self, key: &str, time_limit: Duration) -> bool {
        self.entry(key).is_some_and(|entry| entry.good_for() >= time_limit.as_secs_f64())
    }
}

/// A journal that is open for appending, from any thread.
pub struct Journal {
    file: Mutex<File>,
    records: Mutex<Records>,
    made: Made,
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
        Ok(Self { file: Mutex::new(file), records: Mutex::new(records), made: Made::here() })
    }

    pub fn append(&self, key: &str, identity: Identity, time_limit: Duration, record: Record) -> Result<(), Failure> {
        let time_limit = time_limit.as_secs_f64();
        let (identity, made) = (Some(identity), Some(self.made.clone()));
        let mut entry =
            Entry { format_version: FORMAT_VERSIONS[1], key: key.to_owned(), identity, made, time_limit, record };
        let line = serde_json::to_string(&entry)? + "\n";
        entry.record.solution = None;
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
    use robnet_core::{Statistics, Status, StopReason};

    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    fn record(bound: f64) -> Record {
        let record = Record::new(Status::Feasible, Some(1.0), Some(bound), Statistics::default());
        Record { stopped_by: (bound < 1.0).then_some(StopReason::TimeLimit), ..record }
    }

    fn identity(instance: &str) -> Identity {
        Identity {
            instance: instance.to_owned(),
            method: "auto".to_owned(),
            options: serde_json::json!({}),
            version: "1".to_owned(),
        }
    }

    #[test]
    fn a_record_of_another_instance_or_version_does_not_count() {
        let folder = tempfile::tempdir().unwrap();
        let journal = Journal::open(&folder.path().join("journal.jsonl"), Records::default()).unwrap();
        journal.append("a", identity("own"), SECOND, record(0.5)).unwrap();
        journal.append("a", identity("swapped"), SECOND, record(1.0)).unwrap();
        let bound_for = |identity: Identity| {
            let mut records = Records::load(folder.path()).unwrap();
            records.confirm("a", Some(&identity), true);
            records.get("a").and_then(|record| record.bound)
        };
        assert_eq!(
            [identity("own"), Identity { version: "2".to_owned(), ..identity("own") }].map(bound_for),
            [Some(0.5), None]
        );
    }

    #[test]
    fn a_torn_line_costs_only_its_own_run() {
        // A line that lacks only its end is whole.
        for (lost_bytes, is_whole) in [(20, false), (1, true)] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("journal.jsonl");
            let journal = Journal::open(&path, Records::default()).unwrap();
            journal.append("a", identity("x"), SECOND, record(1.0)).unwrap();
            journal.append("b", identity("x"), SECOND, record(1.0)).unwrap();
            let text = fs::read(&path).unwrap();
            fs::write(&path, &text[..text.len() - lost_bytes]).unwrap();

            let journal = Journal::open(&path, Records::load(folder.path()).unwrap()).unwrap();
            journal.append("c", identity("x"), SECOND, record(1.0)).unwrap();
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
            journal.append("a", identity("x"), seconds * SECOND, record(bound)).unwrap();
        }
        let records = Records::load(folder.path()).unwrap();
        assert_eq!(records.get("a").unwrap().bound, Some(0.7));
        assert_eq!([2, 3].map(|seconds| records.is_done("a", seconds * SECOND)), [true, false]);
    }

    #[test]
    fn a_stored_journal_of_version_1_opens_whole() {
        let records = Records::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/stored/v1")).unwrap();
        assert_eq!(records.0.len(), 3);
        assert!(records.0.values().flatten().all(|entry| entry.record.is_proved() && entry.record.objective.is_some()));
    }
}
