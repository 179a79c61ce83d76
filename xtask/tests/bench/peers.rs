//! `bench peers`, with shell scripts for solvers. Each data file holds the line that a right solver prints.

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use flate2::{Compression, write::GzEncoder};
use tempfile::TempDir;

use crate::{bench, read, run};

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("data/pcst/one/it's a.stp", "optimal 10");
        folder.write("data/mwcs/two/b.stp", "optimal 2.5");
        folder.write("data/mwcs/two/notes.txt", "");
        let packed = File::create(folder.0.path().join("data/pcst/one/c.gr.gz")).unwrap();
        GzEncoder::new(packed, Compression::fast()).write_all(b"optimal 30").unwrap();
        folder.write("data/optima.csv", "file,objective,proven\npcst/one/c.gr.gz,30,true\nmwcs/two/b.stp,2.5,true\n");
        folder.install_robnet(r#"[ "$1" = verify ] || cat "$2""#);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        read(self.0.path().join(name))
    }

    fn install_robnet(&self, script: &str) {
        self.write("robnet", &format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.0.path().join("robnet"), Permissions::from_mode(0o755)).unwrap();
    }

    fn peers(&self, arguments: &[&str]) -> Command {
        let mut command = bench("out".as_ref(), &["peers", "--data", "data", "--robnet", "robnet"]);
        command.args(arguments).current_dir(self.0.path());
        command
    }

    fn cells<const N: usize>(&self, set: &str, solver: &str, columns: [&str; N]) -> [String; N] {
        let table = self.read("out/peers.csv");
        let rows = csv::Reader::from_reader(table.as_bytes()).into_deserialize::<BTreeMap<String, String>>();
        let row = rows.map(Result::unwrap).find(|row| row["set"] == set && row["solver"] == solver).unwrap();
        columns.map(|column| row[column].clone())
    }
}

#[test]
fn each_way_to_end_is_counted() {
    let folder = Folder::new();
    let picky = "picky=if [ {problem} = pcst ]; then echo chatter; cat {file}; else echo declined; fi";
    let peers = ["--peer", picky, "--peer", "slow=echo feasible 40 {seconds}", "--peer", "broken=echo oh >&2; exit 9"];
    let output = run(folder.peers(&[&peers[..], &["--time-limit", "8"]].concat()), 0);
    let counts = |solver| folder.cells("all", solver, ["files", "proved", "failed", "wrong"]);
    assert_eq!(counts("robnet"), ["3", "3", "0", "0"]);
    assert_eq!(counts("picky"), ["2", "2", "0", "0"]);
    assert_eq!(counts("slow"), ["3", "0", "0", "1"]);
    assert_eq!(counts("broken"), ["3", "0", "3", "0"]);
    assert_eq!(folder.cells("pcst/one", "slow", ["mean_s", "shifted_mean_s"]), ["8.0000", "8.0000"]);
    assert!(folder.cells("all", "picky", ["peak_mb"])[0].parse::<f64>().unwrap() > 0.0);
    assert!(output.contains("Wrong on mwcs/two/b.stp: slow says feasible 40 with the bound 8, but the optimum is 2.5"));
    assert!(folder.read("out/report.html").contains("Performance profile: pcst"));
}

#[test]
fn an_answer_of_ours_that_is_contradicted_or_not_verified_fails_the_bench() {
    let folder = Folder::new();
    let output = run(folder.peers(&["pcst", "--peer", "low=echo optimal 9"]), 1);
    assert!(output.contains("Disagreement on pcst/one/it's a.stp: robnet says optimal 10, but low says optimal 9"));
    assert_eq!(folder.cells("all", "low", ["files", "proved", "wrong"]), ["2", "1", "1"]);
    folder.install_robnet(r#"[ "$1" = solve ] && cat "$2""#);
    assert!(run(folder.peers(&["mwcs"]), 1).contains("verify"));
}

#[test]
fn only_what_has_changed_is_run_again() {
    let folder = Folder::new();
    let to_do = |more: &[&str]| {
        let output = run(folder.peers(&[&["--peer", "other=cat answer"], more].concat()), 0);
        output.lines().find_map(|line| line.split_once(" runs to do")).unwrap().0.to_owned()
    };
    folder.write("answer", "unknown");
    assert_eq!([to_do(&["mwcs/two"]), to_do(&[]), to_do(&[])], ["2", "4", "0"]);
    folder.install_robnet(r#"[ "$1" != solve ] || cat "$2""#);
    assert_eq!(to_do(&[]), "3");
    folder.write("answer", "optimal 2.5");
    assert_eq!([to_do(&["mwcs", "--again", "other"]), to_do(&[])], ["1", "0"]);
    assert_eq!(folder.cells("all", "other", ["files", "proved"]), ["3", "1"]);
}

#[test]
fn mistakes_are_refused_and_leave_no_record() {
    let folder = Folder::new();
    for arguments in [&["pcst/on"][..], &["--peer", "a"], &["--peer", "robnet=true"], &["--again", "nobody"]] {
        run(folder.peers(arguments), 2);
    }
    run(folder.peers(&["mwcs", "--peer", "typo=./no-such-solver"]), 1);
    assert!(!folder.read("out/journal-peers.jsonl").contains("typo"));
}

#[cfg(target_os = "linux")]
#[test]
fn no_child_of_a_peer_outlives_its_limit_or_the_bench() {
    // `timeout` moves its child to another process group.
    let stuck = "stuck=timeout 100 sh -c 'echo $$ > child; exec sleep 100' & sleep 100";
    let is_running = |folder: &Folder| std::path::Path::new("/proc").join(folder.read("child").trim()).exists();
    let folder = Folder::new();
    run(folder.peers(&["mwcs", "--peer", stuck, "--time-limit", "0.5"]), 0);
    assert_eq!(folder.cells("all", "stuck", ["proved", "killed"]), ["0", "1"]);
    assert!(!is_running(&folder));

    let folder = Folder::new();
    let mut bench = folder.peers(&["mwcs", "--peer", stuck, "--time-limit", "100"]);
    let mut bench = bench.env("TMPDIR", folder.0.path()).spawn().unwrap();
    crate::wait_until(|| folder.read("child").ends_with('\n'));
    bench.kill().unwrap();
    bench.wait().unwrap();
    crate::wait_until(|| !is_running(&folder));
}
