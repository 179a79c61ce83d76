//! The `robnet` command, run as a user runs it.

mod contract;
mod errors;
mod files;
mod manual;
mod models;
mod mutations;
mod outputs;
mod plans;
mod stopping;
mod stored;
mod studies;
mod tables;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;

const TOWN: &str = "examples/fibre-town.json";
const SMALL: &str = "examples/small.stp";
const EDGES: &str = "examples/villages-edges.csv";
const NODES: &str = "examples/villages-nodes.csv";

fn project_root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn read(path: &str) -> String {
    std::fs::read_to_string(project_root().join(path)).unwrap()
}

/// A folder for a test's own files.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Returns the file's path.
    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

/// Every known case of every problem, with its name, instance, status and objective.
fn known_cases() -> Vec<Value> {
    let mut listings: Vec<PathBuf> =
        project_root().join("fixtures/cases").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    listings.sort();
    let cases = |listing| {
        std::fs::read_to_string(listing)
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect::<Vec<_>>()
    };
    listings.iter().flat_map(cases).collect()
}

/// Starts the command in the project's root, with all three streams piped.
fn start(args: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_robnet"));
    command.args(args).current_dir(project_root());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[derive(Debug)]
struct Ran {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Ran {
    /// The output of a run that must have succeeded.
    #[track_caller]
    fn text(&self) -> &str {
        assert_eq!(self.code, Some(0), "{self:?}");
        &self.stdout
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(self.text()).unwrap()
    }

    #[track_caller]
    fn assert_refused(&self, code: i32, message: &str) {
        assert!(
            self.code == Some(code) && self.stderr.contains(message) && self.stdout.is_empty(),
            "no `{message}` in {self:?}"
        );
    }
}

fn robnet(args: &[&str]) -> Ran {
    robnet_with_input(args, "")
}

fn robnet_with_input(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    let mut child = start(args);
    // A command that refuses its arguments closes the pipe unread.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child.wait_with_output().unwrap().into()
}
