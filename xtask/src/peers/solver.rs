//! A solver as a shell command, and its run on one file.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use robnet_core::{Error, Statistics, Status};

use super::answer::{self, Answer, Reply};
use super::files::DataFile;
use super::watch;
use crate::Failure;
use crate::record::Record;
use crate::study::Run;

pub const OURS: &str = "robnet";
/// How long after its limit a solver may still tell its best solution.
const GRACE: Duration = Duration::from_secs(2);

/// The figures of a record. Each of the last three is there only if it applies.
pub const CPU_SECONDS: &str = "cpu_seconds";
pub const PEAK_MB: &str = "peak_mb";
pub const DECLINED: &str = "declined";
pub const KILLED: &str = "killed";
pub const FAILED: &str = "failed";

#[derive(Clone)]
pub struct Solver {
    pub name: String,
    template: String,
    /// Changes with a peer's command and with our binary, so that no run of an earlier one counts.
    checksum: u32,
    /// Our binary, which also verifies its answers.
    robnet: Option<PathBuf>,
}

impl Solver {
    pub fn peer(text: &str) -> Result<Self, String> {
        let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_.+".contains(c));
        let (name, template) = (text.split_once('='))
            .filter(|(name, template)| is_name(name) && !template.trim().is_empty())
            .ok_or("expected NAME=COMMAND, with a name of letters, digits and - _ . +")?;
        let checksum = checksum(template.as_bytes());
        Ok(Self { name: name.to_owned(), template: template.to_owned(), checksum, robnet: None })
    }

    /// Runs a copy of `binary` in `scratch`, which a rebuild during the bench leaves alone.
    pub fn ours(binary: Option<&Path>, scratch: &Path) -> Result<Self, Failure> {
        let binary = binary.map_or_else(build_robnet, |path| Ok(path.to_owned()))?;
        let copy = scratch.join(OURS);
        fs::copy(&binary, &copy).map_err(|error| Error::invalid(binary.display(), error))?;
        let template = format!("{} solve {{file}} --json --threads 1 --time-limit {{seconds}}", quoted(&copy));
        Ok(Self { name: OURS.to_owned(), template, checksum: checksum(&fs::read(&copy)?), robnet: Some(copy) })
    }

    /// Unlike that of a study's run it holds the limit, since times under different limits make no mean.
    pub fn key(&self, file: &DataFile, limit: Duration) -> String {
        format!("peers/{}/limit={}/{:08x}/{}", file.name, limit.as_secs_f64(), self.checksum, self.name)
    }

    pub fn run(&self, file: &DataFile, time_limit: Duration) -> Run {
        let (key, solver, file) = (self.key(file, time_limit), self.clone(), file.clone());
        Run::on_file(key, time_limit, file.path.clone(), move || solver.solve(&file, time_limit))
    }

    fn solve(&self, file: &DataFile, limit: Duration) -> Result<Record, Failure> {
        let scratch = tempfile::tempdir()?;
        let plain = file.unpack(scratch.path())?;
        let command = (self.template.replace("{problem}", file.problem))
            .replace("{seconds}", &limit.as_secs_f64().to_string())
            .replace("{file}", &quoted(&plain));
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| scratch.path().join(name));
        let usage = watch::measure(&command, limit.saturating_add(GRACE), &stdout, &stderr)?;
        let text = |path: &Path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let (output, errors) = (text(&stdout)?, text(&stderr)?);

        let mut statistics = Statistics::default();
        statistics.seconds = usage.seconds;
        statistics.set(CPU_SECONDS, usage.cpu_seconds);
        statistics.set(PEAK_MB, usage.peak_mb);
        let mut no_answer = |reason: &str| {
            statistics.set(reason, 1.0);
            Answer::without_solution(Status::Unknown)
        };
        let Answer { status, objective, bound } = match answer::read(&output) {
            Some(Reply::Answer(answer)) => answer,
            Some(Reply::Declined) => no_answer(DECLINED),
            None if usage.killed => no_answer(KILLED),
            // The shell could not start the command, which is no result to keep.
            None if matches!(usage.exit_code, Some(126 | 127)) => return Err(answer::last_line(&errors).into()),
            None => {
                let said = answer::last_line(if errors.trim().is_empty() { &output } else { &errors });
                eprintln!("warning: {} gave no answer on {}; it last said: {said:.200}", self.name, file.name);
                no_answer(FAILED)
            }
        };
        if let Some(robnet) = self.robnet.as_ref().filter(|_| objective.is_some()) {
            let check = Command::new(robnet).arg("verify").args([&plain, &stdout]).output()?;
            if !check.status.success() {
                return Err(format!("verify: {}", String::from_utf8_lossy(&check.stderr).trim()).into());
            }
        }
        Ok(Record::new(status, objective, bound, statistics))
    }
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

/// `path` as one word of the shell. A plain one stays bare, so that it may also stand within quotes.
fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/-_.+".contains(c));
    if is_plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn build_robnet() -> Result<PathBuf, Failure> {
    let build = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["build", "--release", "--package", OURS, "--message-format", "json-render-diagnostics"])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cargo: {error}; name a built command with --robnet"))?;
    let messages = serde_json::Deserializer::from_slice(&build.stdout).into_iter::<serde_json::Value>();
    let binary = messages.flatten().find_map(|message| message["executable"].as_str().map(PathBuf::from));
    Ok(binary.filter(|_| build.status.success()).ok_or("robnet could not be built")?)
}
