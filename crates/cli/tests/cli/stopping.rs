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
#[test]
fn an_interrupt_returns_a_connected_tree() {
    use std::io::Write;

    let scratch = Scratch::new();
    let path = write_hypercube(&scratch);
    let mut child = start(&["solve", "-", "--json"]);
    // More than a pipe holds, so the write ends only once the command reads, with its handler in place.
    let padded = crate::read(&path) + &"\n".repeat(300_000);
    child.stdin.take().unwrap().write_all(padded.as_bytes()).unwrap();
    let kill = std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    assert!(kill.unwrap().success());
    assert_stopped_with_a_tree(&child.wait_with_output().unwrap().into(), &path, "cancelled");
}
