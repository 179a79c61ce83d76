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

fn summary(out: &Path, table: &str) -> Vec<String> {
    let text = read(out.join("summary.csv"));
    assert!(text.starts_with("table,instances,runs,grid,proved,compared,agreeing,verdict,"));
    text.lines().find(|line| line.starts_with(table)).unwrap().split(',').map(str::to_owned).collect()
}

#[test]
fn a_swapped_file_is_a_stand_in_and_is_solved_again() {
    let (data, out) = (tempdir().unwrap(), tempdir().unwrap());
    let file = data.path().join("pcst/jmp/K400.4.stp");
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    let objective_with = |cost: u32| {
        fs::write(
            &file,
            format!("SECTION Graph\nNodes 2\nE 1 2 {cost}\nEND\nSECTION Terminals\nTP 1 9\nTP 2 9\nEND\nEOF\n"),
        )
        .unwrap();
        let output =
            run(bench(out.path(), &["alvarez-2-values", "--full", "--data", data.path().to_str().unwrap()]), 0);
        assert_eq!(
            [1, 7].map(|at| summary(out.path(), "alvarez-2-values")[at].clone()),
            ["stand-in", "not comparable"]
        );
        (
            read(out.path().join("alvarez-2-values.csv")).lines().nth(1).unwrap().split(',').nth(4).unwrap().to_owned(),
            output.contains(" 0 already"),
        )
    };
    assert_eq!(
        [3, 3, 4].map(objective_with),
        [("3.00", true), ("3.00", false), ("4.00", true)].map(|(value, is_new)| (value.to_owned(), is_new))
    );
    let entry: serde_json::Value =
        serde_json::from_str(read(out.path().join("journal.jsonl")).lines().next().unwrap()).unwrap();
    assert!(
        entry["identity"]["instance"].as_str().unwrap().len() == 64 && entry["record"]["solution"]["nodes"].is_array()
    );
}

#[test]
fn a_sample_does_not_replace_a_full_table() {
    let out = tempdir().unwrap();
    run(bench(out.path(), &["alvarez-8.4", "--full"]), 0);
    let full = read(out.path().join("alvarez-8.4.md"));
    assert!(full.contains("Run at commit ") && full.contains("with a limit of 60 s"));
    assert!(run(bench(out.path(), &["alvarez-8.4", "--time-limit", "1"]), 0).contains("keeps the fuller table"));
    assert_eq!(
        (read(out.path().join("alvarez-8.4.md")), &summary(out.path(), "alvarez-8.4")[2..4]),
        (full, &["32".to_owned(), "32".to_owned()][..])
    );
}
