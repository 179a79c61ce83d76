use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Stdio;

use tempfile::tempdir;

use crate::{bench, read, run, wait_until};

/// Its 256 runs are short, and its table holds no seconds.
const TABLE: &str = "alvarez-2.15";

#[test]
fn the_list_accounts_for_exactly_the_printed_tables() {
    let list = run(bench(Path::new("unused"), &["--list"]), 0);
    let kinds = ["source's own", "regenerated", "stand-in", "not an experiment"];
    let mut listed = Vec::new();
    for (id, rest) in list.lines().map(|line| line.split_once(' ').unwrap()) {
        if !rest.trim_start().starts_with("no printed table") {
            assert!(kinds.iter().any(|kind| rest.trim_start().starts_with(kind)), "{id} {rest}");
            listed.push(format!("{id}.csv"));
        }
    }
    listed.sort();
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/tables").read_dir().unwrap();
    let files: BTreeSet<String> = files.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(listed, Vec::from_iter(files));
}

#[test]
fn a_killed_bench_and_merged_shards_give_the_table_of_one_run() {
    let [whole, killed, merged] = [(); 3].map(|()| tempdir().unwrap());
    let table = |out: &Path| read(out.join(format!("{TABLE}.csv")));
    run(bench(whole.path(), &[TABLE]), 0);
    assert_eq!(table(whole.path()).lines().count(), 17);

    let journal = killed.path().join("journal.jsonl");
    let mut victim = bench(killed.path(), &[TABLE, "--jobs", "1"]).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| read(&journal).lines().count() > 20);
    victim.kill().unwrap();
    victim.wait().unwrap();
    let text = read(&journal);
    let torn = &text[..text.rfind('\n').unwrap() - 30];
    fs::write(&journal, torn).unwrap();
    let kept = torn.lines().count() - 1;
    let output = run(bench(killed.path(), &[TABLE]), 0);
    assert!(output.contains(&format!("{} runs to do, {kept} already", 256 - kept)), "{output}");
    assert_eq!(table(killed.path()), table(whole.path()));

    for shard in 1..=3 {
        let (out, name) = (tempdir().unwrap(), format!("journal-{shard}-of-3.jsonl"));
        run(bench(out.path(), &[TABLE, "--shard", &format!("{shard}/3")]), 0);
        fs::copy(out.path().join(&name), merged.path().join(&name)).unwrap();
    }
    assert!(run(bench(merged.path(), &[TABLE]), 0).contains("0 runs to do, 256 already"));
    assert_eq!(table(merged.path()), table(whole.path()));
}

#[test]
fn the_report_gathers_every_bench_of_its_folder_and_needs_no_other_file() {
    let out = tempdir().unwrap();
    run(bench(out.path(), &["alvarez-8.2", "hradovich-1.1"]), 0);
    run(bench(out.path(), &["budgeted-methods", "--shard", "1/25"]), 0);
    let report = read(out.path().join("report.html"));
    for part in ["<section id='alvarez-8.2'>", "<section id='budgeted-methods'>", "<svg", "</i></td>", "</html>"] {
        assert!(report.contains(part), "{part}");
    }
    assert_eq!(report.matches("href=").count(), report.matches("href='#").count());
    assert!(!report.contains("src=") && !report.contains("url("));
}
