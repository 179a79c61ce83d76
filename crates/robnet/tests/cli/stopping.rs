//! A time limit and Ctrl-C both return the best tree with a bound.

use itertools::Itertools;

use crate::{Ran, Scratch, robnet, robnet_with_input, start};

/// Writes a Steiner problem on the 10-cube, which no known method solves in hours.
fn write_hypercube(scratch: &Scratch) -> String {
    let edges = (0..1024).cartesian_product(0..10).filter(|(node, bit)| node >> bit & 1 == 0);
    let edges = edges
        .map(|(node, bit)| format!("E {} {} {}", node + 1, node + (1 << bit) + 1, 100 + (node * 7 + bit) % 11))
        .join("\n");
    let terminals =
        (0..1024u32).filter(|node| node.count_ones() % 2 == 0).map(|node| format!("T {}", node + 1)).join("\n");
    scratch.write(
        "cube.gr",
        format!("SECTION Graph\nNodes 1024\n{edges}\nEND\nSECTION Terminals\n{terminals}\nEND\nEOF\n"),
    )
}

fn assert_stopped_with_a_tree(ran: &Ran, path: &str, reason: &str) {
    let result = ran.json();
    assert_eq!([&result["status"], &result["stopped_by"]], ["feasible", reason]);
    assert!(result["bound"].as_f64().unwrap() < result["objective"].as_f64().unwrap());
    assert_eq!(robnet_with_input(&["verify", path, "-"], ran.text()).code, Some(0));
}

#[test]
fn a_time_limit_returns_a_connected_tree() {
    let scratch = Scratch::new();
    let path = write_hypercube(&scratch);
    for limit in ["0", "0.3"] {
        assert_stopped_with_a_tree(&robnet(&["solve", &path, "--json", "--time-limit", limit]), &path, "time-limit");
    }
}

#[test]
fn a_limit_during_reading_exits_with_3() {
    let mut child = start(&["solve", "-", "--json", "--time-limit", "0"]);
    let _held_open = child.stdin.take();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert!(ran.code == Some(3) && ran.stdout.contains("\"status\": \"unknown\""), "{ran:?}");
}

#[cfg(unix)]
fn signal(child: &std::process::Child, name: &str) {
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

/// Starts the command with a log, and waits until that tells of a solution.
#[cfg(unix)]
fn start_until_busy(args: &[&str]) -> std::process::Child {
    use std::io::{BufRead, BufReader};

    let mut child = start(&[args, &["--json", "-v"]].concat());
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("bound")));
    std::thread::spawn(|| log.for_each(drop));
    child
}

#[cfg(unix)]
#[test]
fn every_signal_returns_a_connected_tree() {
    let scratch = Scratch::new();
    let path = write_hypercube(&scratch);
    for name in ["INT", "TERM", "HUP"] {
        // Under `nohup` the last is rightly ignored, and the limit ends the run.
        let child = start_until_busy(&["solve", &path, "--time-limit", "20"]);
        signal(&child, name);
        let ran = Ran::from(child.wait_with_output().unwrap());
        let is_ignored = name == "HUP" && ran.json()["stopped_by"] == "time-limit" && is_under_nohup();
        assert_stopped_with_a_tree(&ran, &path, if is_ignored { "time-limit" } else { "cancelled" });
    }
}

#[cfg(unix)]
fn is_under_nohup() -> bool {
    std::process::Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success()
}

#[cfg(unix)]
#[test]
fn an_interrupted_sweep_writes_the_rows_that_it_has() {
    let scratch = Scratch::new();
    let (path, table) = (write_hypercube(&scratch), scratch.path("rows.csv"));
    let child = start_until_busy(&["sweep", &path, "--vary", "edges[0].cost=1..50", "--threads", "1", "-o", &table]);
    signal(&child, "INT");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(3));
    assert!(crate::read(&table).lines().skip(1).exactly_one().is_ok_and(|row| row.starts_with("1,\"feasible\"")));
}

#[test]
fn a_memory_limit_returns_a_connected_tree() {
    let scratch = Scratch::new();
    let path = write_hypercube(&scratch);
    assert_stopped_with_a_tree(&robnet(&["solve", &path, "--json", "--memory-limit", "1"]), &path, "memory-limit");
}
