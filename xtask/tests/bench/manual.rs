//! What the manual says of the bench is true.

use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use tempfile::tempdir;

use crate::{bench, read, run};

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")
}

/// Some take days, so a bench plans and writes its tables for a shard with no runs, and `data` only lists its sets.
#[test]
fn every_command_is_understood() {
    let pages = docs().read_dir().unwrap().map(|entry| entry.unwrap().path()).chain([docs().join("../README.md")]);
    let text = pages.map(read).join("\n");
    let lines = text.split("cargo xtask ").skip(1).filter_map(|rest| rest.split(['`', '#', '\n']).next());
    let lines = lines.map(str::trim).filter(|line| !line.contains('[') && !line.starts_with("bench peers")).unique();
    let mut count = 0;
    for line in lines {
        let out = tempdir().unwrap();
        let words = line.split(' ').map(|word| if matches!(word, "DIR" | "data") { "." } else { word }).skip(1);
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        match line.starts_with("data") {
            true => command.args(["data", "--list"]),
            false => command.args(["bench", "--shard", "0/1000000"]),
        };
        command.args(words).current_dir(out.path());
        assert!(!run(command, 0).contains("not an experiment, so"), "{line}");
        count += 1;
    }
    assert!(count >= 10);
}

#[test]
fn the_verdicts_that_need_no_data_and_little_time_are_those_of_today() {
    let out = tempdir().unwrap();
    run(bench(out.path(), &["alvarez-8.1", "alvarez-8.2", "alvarez-8.3", "alvarez-8.4", "alvarez-8.5", "--full"]), 0);
    let (page, summary) = (read(docs().join("verdicts.md")), read(out.path().join("summary.md")));
    assert_eq!(summary.lines().count(), 7);
    assert_eq!(summary.lines().filter(|row| !page.lines().contains(row)).collect_vec(), [""; 0]);
}
