//! Edge and node tables, as people save them.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::{EDGES, NODES, Ran, Scratch, known_cases, read, robnet, robnet_with_input};

fn convert(edges: impl AsRef<[u8]>, nodes: impl AsRef<[u8]>, problem: &str) -> Ran {
    let scratch = Scratch::new();
    robnet(&[
        "convert",
        &scratch.write("edges.csv", edges),
        "--nodes",
        &scratch.write("nodes.csv", nodes),
        "--problem",
        problem,
    ])
}

#[test]
fn every_way_of_saving_gives_the_same_instance() {
    let (edges, nodes) = (read(EDGES), read(NODES));
    let clean = convert(&edges, &nodes, "pcstt");
    assert_eq!(
        (&clean.json()["edges"][0], clean.stderr.as_str()),
        (&json!({"source": "Exchange", "target": "Mühlbach", "cost": 41.5, "deviation": 6}), "")
    );
    let ways: [fn(&str) -> Vec<u8>; 12] = [
        |text| format!("```csv\n{text}```\n").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{}", text.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.split_once('\n').map(|(header, rows)| header.to_uppercase() + "\n" + rows).unwrap().into(),
        |text| text.replace(',', " , ").replace('\n', " \n\n,,,\n").into(),
        |text| format!("Villages, source and target of each trench\n\n# draft\n{text}").into(),
        |text| format!("sep=;\n{}", text.replace(',', ";").replace('.', ",").replace("1250,5", "1.250,5")).into(),
        |text| {
            text.lines().map(|line| line.split(',').map(|cell| format!("\"{cell}\"")).join(", ") + "\n").join("").into()
        },
        |text| text.replace('\n', ",\n").trim_end().into(),
    ];
    for (index, save) in ways.iter().enumerate() {
        assert_eq!(convert(save(&edges), save(&nodes), "pcstt").text(), clean.text(), "way {index}");
    }
}

#[test]
fn mistakes_are_named_with_file_line_and_value() {
    let (edges, nodes) = (read(EDGES), read(NODES));
    for (edges, nodes, message) in [
        (
            edges.replace("33.75", "-4").replace('\n', "\n\n"),
            nodes.clone(),
            "edges.csv: line 9, column cost: -4 is negative",
        ),
        (
            edges.replace("33.75", "33,75"),
            nodes.clone(),
            "edges.csv: line 5: 5 cells for the columns source, target, cost, deviation; a decimal comma",
        ),
        (edges.replace(",33.75,30", ""), nodes.clone(), "line 5: no value for `cost`"),
        (edges.replace("deviation", "Cost"), nodes.clone(), "the column `cost` is there twice"),
        (edges.clone(), nodes.replace("74.5", "n/a"), "nodes.csv: line 5, column prize: `n/a` is not a number"),
        (
            edges.clone(),
            nodes.replace("Lakeside", "Exchange"),
            "nodes.csv: line 6, column id: `Exchange` is already the id of line 2",
        ),
        (edges.clone(), "id;prize\nExchange;1.250\n".to_owned(), "could mark decimals or thousands"),
    ] {
        convert(edges, nodes, "pcstt").assert_refused(2, message);
    }
    robnet(&["solve", EDGES]).assert_refused(2, "pass --problem");
}

#[test]
fn names_that_match_nothing_are_reported() {
    let ran = convert(read(EDGES), read(NODES).replace("Lakeside", "Lake side"), "pcstt");
    assert!(
        ran.code == Some(0)
            && ran.stderr.contains("1 name in no edge of")
            && ran.stderr.contains("`Lake side`")
            && ran.stderr.contains("`Lakeside`")
    );
}

#[test]
fn the_heinz_pair_needs_no_header_and_keeps_its_names() {
    let scratch = Scratch::new();
    let edges = scratch.write("edges", "TP53(7157)\t007\t0\n007\t12\t0\n");
    for nodes in
        ["# label\tscore\nTP53(7157)\t2.5\n007\t-1\n12\t3e0\n", "gene;score\r\nTP53(7157);2,5\r\n007;-1\r\n12;3\r\n"]
    {
        let result = robnet(&["solve", &edges, "--nodes", &scratch.write("nodes", nodes), "--json"]).json();
        assert_eq!(
            (&result["objective"], &result["solution"]["nodes"]),
            (&json!(4.5), &json!(["TP53(7157)", "007", 12]))
        );
    }
}

/// The records as a table, if all their values fit into cells.
fn as_table(records: &Value) -> Option<String> {
    let records = records.as_array().filter(|records| !records.is_empty())?;
    let columns = records.iter().filter_map(Value::as_object).flat_map(|record| record.keys()).unique().collect_vec();
    let cell = |value: &Value| match value {
        Value::Null => Some(String::new()),
        Value::String(text) if text.parse::<f64>().is_err() => Some(format!("\"{}\"", text.replace('"', "\"\""))),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    };
    let row = |record: &Value| {
        columns.iter().map(|column| cell(&record[column])).collect::<Option<Vec<_>>>().map(|cells| cells.join(","))
    };
    Some(columns.iter().join(",") + "\n" + &records.iter().map(row).collect::<Option<Vec<_>>>()?.join("\n"))
}

#[test]
fn every_graph_problem_reads_tables() {
    let scratch = Scratch::new();
    let instances = known_cases().into_iter().map(|mut case| case["instance"].take());
    let tabular = instances.filter(|instance| as_table(&instance["edges"]).is_some()).collect_vec();
    assert!(tabular.iter().unique_by(|instance| &instance["problem"]).count() >= 7);
    for instance in tabular.iter().step_by(4) {
        let mut args = vec!["convert".to_owned(), scratch.write("edges.csv", as_table(&instance["edges"]).unwrap())];
        for (key, value) in instance.as_object().unwrap().iter().filter(|(key, _)| *key != "edges") {
            args.extend(match (key.as_str(), as_table(value)) {
                ("problem", _) => ["--problem".to_owned(), value.as_str().unwrap().to_owned()],
                ("nodes", Some(table)) => ["--nodes".to_owned(), scratch.write("nodes.csv", table)],
                _ => ["--set".to_owned(), format!("{key}={value}")],
            });
        }
        let from_tables = robnet(&args.iter().map(String::as_str).collect_vec());
        assert_eq!(from_tables.text(), robnet_with_input(&["convert", "-"], instance.to_string()).text(), "{args:?}");
    }
}
