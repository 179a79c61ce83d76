//! `sweep`, `stability` and `simulate`.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::files::among;
use crate::{Scratch, TOWN, read, robnet};

const LINKS: (&str, &str) = ("e.csv", "source,target,cost\nA,B,5\nB,C,7\nA,C,20\n");

fn objectives(sweep: &Value) -> Vec<f64> {
    sweep["points"].as_array().unwrap().iter().map(|point| point["objective"].as_f64().unwrap()).collect()
}

#[test]
fn a_sweep_varies_paths_lists_and_grids() {
    let sweep = |vary: &str| among(&[LINKS], &format!("sweep e.csv --problem pcstt --set terminals=A,C --json {vary}"));
    assert_eq!(objectives(&sweep("--vary edges[2].cost=8..16:4").json()), [8.0, 12.0, 12.0]);
    assert_eq!(objectives(&sweep("--vary terminals[1]=B,C --vary edges[0].cost=1,2").json()), [1.0, 2.0, 8.0, 9.0]);
    sweep("--vary edges[0].cots=1,2").assert_refused(2, "did you mean `cost`?");
    let scratch = Scratch::new();
    let path = scratch.write("i.json", robnet(&["generate", "rrufl-trans", "cities=8", "scenarios=2"]).text());
    let [with, without] =
        objectives(&robnet(&["sweep", &path, "--vary", "policy=recoverable,no-recovery", "--json"]).json())[..]
    else {
        panic!()
    };
    assert!(with < without);
}

#[test]
fn stability_tells_a_tie_from_a_necessity() {
    let edges = ("e.csv", "source,target,cost\nA,L,1\nA,R,1\nL,B,1\nR,B,1\nB,C,1\n");
    let [one, two] = [1, 2].map(|threads| {
        among(
            &[edges],
            &format!("stability e.csv --problem pcstt --set terminals=A,C --runs 60 --json --threads {threads}"),
        )
        .json()
    });
    let share = |id: &str| {
        one["nodes"].as_array().unwrap().iter().find(|node| node["id"] == id).unwrap()["share"].as_f64().unwrap()
    };
    assert!(
        one == two
            && share("B") == 1.0
            && (0.25..0.75).contains(&share("L"))
            && (share("L") + share("R") - 1.0).abs() < 1e-12,
        "{one}"
    );
}

#[test]
fn plans_meet_the_same_draws_on_any_number_of_threads() {
    let scratch = Scratch::new();
    let [robust, nominal, table, picture] =
        ["robust.json", "nominal.json", "t.csv", "p.svg"].map(|name| scratch.path(name));
    robnet(&["solve", TOWN, "-o", &robust]).text();
    robnet(&["solve", TOWN, "--set", "edge_budget=0", "--set", "node_budget=0", "-o", &nominal]).text();
    let simulate = |threads| {
        robnet(&[
            "simulate",
            TOWN,
            &robust,
            &nominal,
            &robust,
            "--runs",
            "50",
            "--json",
            "--threads",
            threads,
            "-o",
            &table,
            "-o",
            &picture,
        ])
        .json()
    };
    let simulation = simulate("1");
    assert!(simulation == simulate("3") && simulation["plans"][0]["values"] == simulation["plans"][2]["values"]);
    let values = simulation["plans"][1]["values"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it.as_f64().unwrap())
        .sorted_by(f64::total_cmp)
        .collect_vec();
    approx::assert_relative_eq!(
        simulation["plans"][1]["quantile_50"].as_f64().unwrap(),
        values[24].midpoint(values[25])
    );
    assert!(read(&table).lines().count() == 51 && roxmltree::Document::parse(&read(&picture)).is_ok());
}

#[test]
fn a_design_is_tried_on_a_table_of_other_scenarios() {
    let files = [
        LINKS,
        ("own.csv", "id,day\nA,3\nC,-3\n"),
        ("other.csv", "id,calm,rush\nA,1,5\nC,-1,-5\n"),
        ("p.csv", "from,to,capacity\nA,B,3\nB,C,3\n"),
    ];
    let simulation =
        among(&files, "simulate e.csv p.csv --problem srnd --table scenarios=own.csv --scenarios other.csv --json")
            .json();
    let plan = &simulation["plans"][0];
    assert_eq!(
        [&simulation["scenarios"], &plan["values"], &plan["exceeding"]],
        [&json!(["calm", "rush"]), &json!([0, 2]), &json!(0.5)]
    );
    among(&[LINKS, ("p", "A,C\n")], "simulate e.csv p --problem pcstt --set terminals=A,C")
        .assert_refused(2, "nothing to draw");
}
