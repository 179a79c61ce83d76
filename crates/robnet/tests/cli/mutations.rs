//! Damaged files are read or refused, and nothing else.

use itertools::Itertools;
use rand::Rng;
use rand::seq::IndexedRandom;
use robnet_core::random::{Random, seeded};

use crate::{EDGES, NODES, SMALL, Scratch, known_cases, project_root, read, robnet, robnet_with_input};

const SPLINTERS: [&str; 16] = [
    "",
    "-1",
    "0",
    "NaN",
    "1e999",
    "99999999999999999999",
    "4294967296",
    "\"",
    ",",
    "\n",
    "[",
    "}",
    "é",
    "null",
    "(",
    " ",
];

fn mutate(text: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = text.to_vec();
    let at = random.random_range(0..bytes.len());
    // Swapping a whole number keeps the syntax, and so reaches the checks behind the parser.
    let start = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).unwrap_or(at);
    let end = (start..bytes.len()).find(|&at| !bytes[at].is_ascii_digit()).unwrap_or(start);
    match random.random_range(0..8) {
        0 => bytes.truncate(at),
        1 => bytes[at] = random.random(),
        2 => drop(bytes.drain(at..bytes.len().min(at + 20))),
        3 => drop(bytes.splice(at..at, "é".bytes())),
        _ => drop(bytes.splice(start..end, SPLINTERS.choose(random).unwrap().bytes())),
    }
    bytes
}

fn assert_survives(args: &[&str], text: impl AsRef<[u8]>, rounds: u64) {
    for seed in 0..rounds {
        let damaged = mutate(text.as_ref(), &mut seeded(seed));
        let ran = robnet_with_input(args, &damaged);
        let is_orderly = ran.code == Some(0) || ran.code == Some(2) && ran.stderr.contains("error: ");
        assert!(is_orderly, "{ran:?} on {}", String::from_utf8_lossy(&damaged));
    }
}

#[test]
fn text_formats_survive_damage() {
    let samples = project_root()
        .join("fixtures/samples")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .map(|path| read(path.to_str().unwrap()));
    for text in samples.chain([read(SMALL)]) {
        robnet_with_input(&["convert", "-"], &text).text();
        assert_survives(&["convert", "-"], &text, 150);
    }
    assert_survives(&["convert", "-", "--nodes", NODES, "--problem", "pcstt"], read(EDGES), 150);
    assert_survives(&["convert", EDGES, "--nodes", "-", "--problem", "mwcs"], read(NODES), 150);
}

#[test]
fn users_files_survive_damage() {
    let budgeted = ["--problem", "budgeted"];
    let streets = ["--nodes", "fixtures/files/houses.geojson"];
    for (file, flags) in [
        ("fixtures/files/net.graphml", &[][..]),
        ("fixtures/files/pick.mps", &budgeted),
        ("fixtures/files/streets.geojson", &streets),
        ("fixtures/files/ufllib-simple.txt", &[]),
        ("fixtures/files/net.xlsx", &[]),
        ("fixtures/samples/with-flags/net.ods", &[]),
        ("fixtures/samples/with-flags/roads.gr", &["--problem", "pcstt"]),
    ] {
        let (args, bytes) = ([&["convert", "-"], flags].concat(), std::fs::read(project_root().join(file)).unwrap());
        robnet_with_input(&args, &bytes).text();
        assert_survives(&args, bytes, 120);
    }
    let scratch = Scratch::new();
    for seed in 0..60 {
        let path = scratch.write("net.sif", mutate(read("fixtures/files/net.sif").as_bytes(), &mut seeded(seed)));
        assert!(matches!(robnet(&["convert", &path, "--problem", "pcstt"]).code, Some(0 | 2)), "{seed}");
    }
}

#[test]
fn every_problem_survives_damaged_json() {
    for case in known_cases().iter().unique_by(|case| &case["instance"]["problem"]) {
        assert_survives(&["solve", "-", "--json"], case["instance"].to_string(), 100);
    }
}

#[test]
fn a_gzip_bomb_is_refused() {
    use std::io::Write;

    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    member.write_all(&vec![b' '; 1 << 24]).unwrap();
    let scratch = Scratch::new();
    robnet(&["solve", &scratch.write("bomb.gz", member.finish().unwrap().repeat(200))])
        .assert_refused(2, "larger than the limit of 2048 MiB");
}
