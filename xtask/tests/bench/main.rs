//! `cargo xtask bench`, as its user meets it.

mod data;
mod manual;
#[cfg(unix)]
mod peers;
mod tables;

use std::path::Path;
use std::process::{Command, Output};
use std::time::Duration;
use std::{fs, thread};

fn bench(out: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.arg("bench").args(arguments).arg("--out").arg(out);
    command
}

/// Both outputs of `command`, which must end with `code`.
fn run(mut command: Command, code: i32) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let text = String::from_utf8([stdout, stderr].concat()).unwrap();
    assert_eq!(status.code(), Some(code), "{text}");
    text
}

/// Empty if there is no such file.
fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap_or_default()
}

fn wait_until(holds: impl Fn() -> bool) {
    for _ in 0..60_000 {
        if holds() {
            return;
        }
        thread::sleep(Duration::from_millis(1));
    }
    panic!("the wait did not end");
}
