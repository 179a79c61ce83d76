//! Pictures, exports, sweeps, schemas and help.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::{SMALL, Scratch, TOWN, known_cases, read, robnet, robnet_with_input};

fn count_elements(xml: &str, name: &str) -> usize {
    roxmltree::Document::parse(xml).unwrap().descendants().filter(|element| element.has_tag_name(name)).count()
}

#[test]
fn names_stay_text_in_every_format() {
    let names = ["=HYPERLINK(\"x\")", "</node><script>&", "a\\\"; b -- c", "-2+3", "\u{1}\n"];
    let edges = names.iter().tuple_windows().map(|(a, b)| json!({"source": a, "target": b, "cost": 1})).collect_vec();
    let instance = json!({"problem": "prize-collecting-steiner-tree", "edges": edges, "terminals": names});
    let scratch = Scratch::new();
    let [csv, graphml, dot, svg] = ["a.csv", "a.graphml", "a.dot", "a.svg"].map(|name| scratch.path(name));
    robnet_with_input(&["solve", "-", "-o", &csv, "-o", &graphml, "-o", &dot, "--plot", &svg], instance.to_string())
        .text();

    let page = scratch.path("a.html");
    robnet_with_input(&["solve", "-", "-o", &page], instance.to_string()).text();
    assert_eq!(read(&page).matches("<script").count(), 1);

    let rows = csv::Reader::from_path(csv).unwrap().into_records().map(Result::unwrap).collect_vec();
    assert_eq!((rows.len(), &rows[0][3]), (9, "'=HYPERLINK(\"x\")"));
    assert!(rows.iter().flatten().all(|cell| !cell.starts_with(['=', '+', '-', '@'])));
    assert_eq!(
        [
            count_elements(&read(&graphml), "node"),
            count_elements(&read(&graphml), "script"),
            count_elements(&read(&svg), "script")
        ],
        [5, 0, 0]
    );
    let dot = read(&dot);
    assert!(dot.lines().count() == 11 && dot.contains(r#"  "a\\\"; b -- c" -- "-2+3" ["#), "{dot}");
}

#[test]
fn every_problem_with_a_graph_is_drawn_and_every_other_exported() {
    let scratch = Scratch::new();
    let [csv, graphml, svg] = ["a.csv", "a.graphml", "a.svg"].map(|name| scratch.path(name));
    for case in known_cases().iter().step_by(3) {
        let instance = &case["instance"];
        robnet_with_input(&["solve", "-", "--json", "-o", &csv], instance.to_string()).text();
        assert!(read(&csv).starts_with(['"']), "{}", case["name"]);
        let drawn = robnet_with_input(&["solve", "-", "--json", "-o", &graphml, "--plot", &svg], instance.to_string());
        match instance["edges"].as_array().or(instance["links"].as_array()) {
            Some(edges) => {
                drawn.text();
                // Facility location shows only the links in use.
                let exported = count_elements(&read(&graphml), "edge");
                assert!(exported == edges.len() || instance["facilities"].is_array(), "{}", case["name"]);
                assert!(count_elements(&read(&svg), "text") >= 2 && !read(&svg).contains("NaN"), "{}", case["name"]);
            }
            None => drawn.assert_refused(2, "has no graph"),
        }
    }
    robnet(&["solve", SMALL, "--plot", "picture.png"]).assert_refused(2, "does not write such a file");
}

#[test]
fn a_sweep_agrees_with_single_solves() {
    let scratch = Scratch::new();
    let [csv, svg] = ["a.csv", "a.svg"].map(|name| scratch.path(name));
    let sweep =
        robnet(&["sweep", TOWN, "--vary", "edge_budget=0..0.3:0.1", "--json", "-o", &csv, "--plot", &svg]).json();
    let points = sweep["points"].as_array().unwrap();
    assert_eq!(points.iter().map(|point| point["value"].as_f64().unwrap()).collect_vec(), [0.0, 0.1, 0.2, 0.3]);
    for point in points {
        let single = robnet(&["solve", TOWN, "--json", "--set", &format!("edge_budget={}", point["value"])]).json();
        assert_eq!(point["objective"], single["objective"]);
    }
    assert!(points[0]["change"] == 0 && points[3]["relative_change"].as_f64().unwrap() > 0.0);
    assert_eq!((read(&csv).lines().count(), count_elements(&read(&svg), "circle")), (5, 4));
    robnet(&["sweep", TOWN, "--vary", "edge_bugdet=0..2"]).assert_refused(2, "did you mean `edge_budget`?");
    robnet(&["sweep", TOWN, "--vary", "edge_budget=0..2:0"]).assert_refused(2, "with a positive STEP");
}

#[test]
fn each_schema_names_the_keys_of_its_instances() {
    for (problem, cases) in &known_cases().iter().chunk_by(|case| case["instance"]["problem"].as_str().unwrap()) {
        let schema = robnet(&["schema", problem]).json();
        assert!(schema["properties"]["problem"]["enum"].as_array().unwrap().contains(&problem.into()), "{problem}");
        for (key, value) in cases.flat_map(|case| case["instance"].as_object().unwrap()) {
            let described = &schema["properties"][key];
            assert!(described.is_object(), "{problem}: {key}");
            let mut fields =
                value.as_array().into_iter().flatten().filter_map(Value::as_object).flat_map(|record| record.keys());
            assert!(
                key != "edges" || fields.all(|field| described["items"]["properties"][field].is_object()),
                "{problem}"
            );
        }
    }
}

#[test]
fn every_command_has_an_example_and_completions() {
    let script = robnet(&["completions", "bash"]);
    for command in [
        "solve",
        "verify",
        "evaluate",
        "simulate",
        "stability",
        "convert",
        "generate",
        "methods",
        "sweep",
        "schema",
        "completions",
    ] {
        assert!(robnet(&[command, "--help"]).text().contains("Example:"), "{command}");
        assert!(script.text().contains(command));
    }
}
