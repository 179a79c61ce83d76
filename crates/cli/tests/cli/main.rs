//! The `robnet` command, run as a user runs it.

mod contract;
mod errors;
mod stopping;
mod stored;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;

const TOWN: &str = "examples/fibre-town.json";
const SMALL: &str = "examples/small.stp";

fn project_root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn read(path: &str) -> String {
    std::fs::read_to_string(project_root().join(path)).unwrap()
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
