//! What scripts rely on.

use std::io::Write;

use approx::assert_relative_eq;
use flate2::{Compression, write::GzEncoder};
use serde_json::json;

use crate::{SMALL, Scratch, TOWN, known_cases, read, robnet, robnet_with_input};

#[test]
fn every_known_case_is_solved_and_verified() {
    let scratch = Scratch::new();
    for case in known_cases() {
        let path = &scratch.write("instance.json", case["instance"].to_string());
        let solved = robnet(&["solve", path, "--json"]);
        let (result, name) = (solved.json(), &case["name"]);
        assert_eq!(result["status"], case["status"], "{name}");
        assert!(!solved.stderr.contains("unknown keys"), "{name}");
        assert_eq!(result["problem"], case["instance"]["problem"], "{name}");
        if let Some(known) = case["objective"].as_f64() {
            for key in ["objective", "bound"] {
                assert_relative_eq!(result[key].as_f64().unwrap(), known, epsilon = 2e-6, max_relative = 1e-7);
            }
            assert_eq!(robnet_with_input(&["verify", path, "-"], &solved.stdout).code, Some(0), "{name}");
        }
        let converted = robnet(&["convert", path]);
        let report = robnet_with_input(&["solve", "-"], converted.text());
        assert!(report.text().contains(case["status"].as_str().unwrap()), "{name}");
    }
}

#[test]
fn a_result_has_every_key_and_null_for_what_is_absent() {
    let apart = json!({"nodes": [{"id": 1}, {"id": 2}], "terminals": [1, 2]}).to_string();
    let mut result = robnet_with_input(&["solve", "-", "--json", "--problem", "pcstt"], apart).json();
    assert!(result["statistics"].take()["seconds"].is_number());
    assert!(result["reason"].take().as_str().unwrap().contains("`2`"));
    let run = json!({"version": env!("CARGO_PKG_VERSION"), "seed": 0, "threads": 1, "gap": 0, "options": {}, "overrides": {"problem": "pcstt"}});
    let expected = json!({"problem": "prize-collecting-steiner-tree", "method": "threshold-search", "status": "infeasible",
        "objective": null, "bound": null, "gap": null, "reason": null, "solution": null, "statistics": null, "run": run});
    assert_eq!(result, expected);
}

#[test]
fn the_report_explains_the_worst_case() {
    let ran = robnet(&["solve", TOWN]);
    for expected in ["optimal", "in the worst case", "price of robustness", "Hospital"] {
        assert!(ran.text().contains(expected), "{ran:?}");
    }
    assert_eq!(ran.stderr, "", "progress belongs on a terminal only");
}

#[test]
fn instance_flags_mean_the_same_to_every_command() {
    let flags =
        ["--cost-deviation", "0.5", "--prize-deviation", ".25", "--set", "edge_budget=1", "--set", "node_budget=.5"];
    let solved = robnet(&[&["solve", SMALL, "--json"], &flags[..]].concat());
    assert_eq!(solved.json()["objective"], 43.03125);
    let converted = robnet(&[&["convert", SMALL], &flags[..]].concat());
    assert_eq!(
        robnet_with_input(&["solve", "-", "--json"], converted.text()).json()["solution"],
        solved.json()["solution"]
    );
    assert_eq!(robnet_with_input(&[&["verify", SMALL, "-"], &flags[..]].concat(), solved.text()).code, Some(0));
    robnet_with_input(&["verify", SMALL, "-"], solved.text()).assert_refused(1, "is stated as");
}

#[test]
fn gzip_and_utf16_on_standard_input_are_recognised() {
    let utf16: Vec<u8> = format!("\u{feff}{}", read(SMALL)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(&utf16).unwrap();
    assert_eq!(robnet_with_input(&["solve", "-", "--json"], packed.finish().unwrap()).json()["objective"], 37.75);
}

#[test]
fn verify_rejects_a_tampered_tree() {
    let mut result = robnet(&["solve", SMALL, "--json"]).json();
    result["solution"]["edges"].as_array_mut().unwrap().pop();
    robnet_with_input(&["verify", SMALL, "-"], result.to_string()).assert_refused(1, "are not connected");
}

#[test]
fn an_output_file_is_replaced_whole_or_not_at_all() {
    let scratch = Scratch::new();
    let out = &scratch.write("result.json", "precious");
    robnet(&["solve", SMALL, "-o", out, "--set", "root=99"]).assert_refused(2, "root: `99` is not a node");
    assert_eq!(read(out), "precious");
    assert_eq!(robnet(&["solve", SMALL, "-o", out, "--json"]).text(), read(out));
    assert_eq!(scratch.0.path().read_dir().unwrap().count(), 1);
    robnet(&["solve", out, "-o", out]).assert_refused(2, "would overwrite the instance");
    robnet(&["solve", SMALL, "-o", &format!("{out}/no/such.json")]).assert_refused(2, "cannot write here");
}

#[cfg(unix)]
#[test]
fn no_command_destroys_a_file() {
    let scratch = Scratch::new();
    let (log, instance) = (scratch.write("log", "earlier\n"), scratch.write("b.json", read(TOWN)));
    let shell = |line: String| {
        std::process::Command::new("sh")
            .args(["-c", &line, env!("CARGO_BIN_EXE_robnet")])
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(shell(format!("$0 solve {instance} -o /dev/stdout >> {log}")), Some(0));
    assert!(read(&log).starts_with("earlier\n{") && read(&log).ends_with("}\n"));
    assert_eq!(shell(format!("$0 solve - -o {instance} < {instance}")), Some(2));
    assert_eq!(shell(format!("sleep 1 | $0 solve - --time-limit 0 -o {instance}")), Some(3));
    assert_eq!(read(&instance), read(TOWN));
    assert_eq!(robnet(&["solve", SMALL, "-o", "-"]).json()["objective"], 37.75);
}

#[test]
fn the_log_and_the_figures_come_on_request() {
    let ran = robnet(&["solve", TOWN, "-v", "--json", "--explain"]);
    assert!(
        ran.json()["figures"]["price_of_robustness"].as_f64().unwrap() > 0.0 && ran.stderr.contains("bound"),
        "{ran:?}"
    );
}

#[test]
fn every_class_generates_the_same_readable_instance_for_a_seed() {
    let listing = robnet(&["generate"]);
    let classes = listing
        .text()
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !name.is_empty());
    let mut count = 0;
    for class in classes {
        let [first, again] = [(); 2].map(|()| robnet(&["generate", class, "--seed", "7"]));
        assert!(first.text() == again.text(), "{class}");
        let converted = robnet_with_input(&["convert", "-"], first.text());
        assert!(converted.text() == first.text() && converted.stderr.is_empty(), "{class}");
        count += 1;
    }
    assert!(count >= 2);
}

#[test]
fn methods_are_listed_by_either_name_of_a_problem() {
    let listing = robnet(&["methods", "pcstt"]);
    assert_eq!(listing.text(), robnet(&["methods", "prize-collecting-steiner-tree"]).text());
    assert!(robnet(&["methods"]).text().contains(listing.text()));
    let line = listing.text().lines().find(|line| line.contains("threshold-search")).unwrap();
    assert!(line.contains(" exact ") && line.ends_with("(default)"));
}
