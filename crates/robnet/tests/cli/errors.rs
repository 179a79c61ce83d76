//! Bad input gets exit code 2 and a message that says where and what.

use crate::{SMALL, TOWN, read, robnet, robnet_with_input};

#[test]
fn bad_usage_is_explained() {
    for (args, message) in [
        (&["solve", "missing.json"][..], "missing.json: "),
        (&["solve", "examples"], "examples: "),
        (&["solve", TOWN, "--method", "enumerate"], "did you mean `enumeration`?"),
        (&["solve", TOWN, "--method", "dual-ascent"], "solves only nominal instances"),
        (
            &["solve", TOWN, "--option", "reduction=false"],
            "--option: unknown key `reduction`; did you mean `reductions`?",
        ),
        (&["solve", SMALL, "--set", "edge_bugdet=1"], "did you mean `edge_budget`?"),
        (
            &["solve", SMALL, "--set", "edge_budget=many"],
            "edge_budget: invalid type: string \"many\", expected a number",
        ),
        (&["solve", SMALL, "--set", "edge_budget"], "expected KEY=VALUE"),
        (&["solve", SMALL, "--time-limit", "-1"], "-1 is negative"),
        (&["solve", SMALL, "--gap", "nan"], "not a finite number"),
        (&["solve", SMALL, "--problem", "pcst"], "did you mean `pcstt`?"),
        (&["solve", SMALL, "--hose"], "--hose does not apply"),
        (&["generate", "pcstt-geometrik"], "did you mean `pcstt-geometric`?"),
        (&["generate", "pcstt-geometric", "node=5"], "did you mean `nodes`?"),
        (&["generate", "pcstt-geometric", "nodes=99999999999"], "outside the range"),
    ] {
        robnet(args).assert_refused(2, message);
    }
}

#[test]
fn bad_files_are_explained() {
    let town = read(TOWN);
    for (text, message) in [
        (String::new(), "the file is empty"),
        ("hello".to_owned(), "it begins `hello`"),
        ("{}".to_owned(), "there is no `problem` key"),
        ("[]".to_owned(), "expected a JSON object"),
        (town[..500].to_owned(), "the JSON is cut short"),
        (town.replace("95000", "many"), "line 9, column 33: expected value, near `"),
        (town.replace("95000", "NaN"), "nodes[1].prize: invalid type: string \"NaN\""),
        (town.replace("95000", "\"lots\""), "nodes[1].prize: invalid type: string \"lots\""),
        (town.replace("95000", "1e16"), "nodes[1].prize: "),
        (town.replace("95000", &("[".repeat(100_000) + &"]".repeat(100_000))), "nodes[1].prize: invalid type"),
        (read(SMALL).replace("E 3 4 6", "E 3 4 six"), "line 14: `six` is not a number"),
    ] {
        robnet_with_input(&["solve", "-"], text).assert_refused(2, message);
    }
}

#[test]
fn extra_attributes_get_one_warning() {
    let ran = robnet_with_input(
        &["solve", "-", "--json"],
        read(TOWN).replace("\"x\"", "\"lon\"").replace("\"cost\"", "\"kind\": 1, \"cost\""),
    );
    assert_eq!(ran.json()["status"], "optimal");
    assert_eq!(ran.stderr, "warning: standard input: ignored the unknown keys edges[].kind, nodes[].lon\n");
}
