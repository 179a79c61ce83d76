//! Files as users bring them.

use std::io::Write;
use std::process::Command;

use approx::assert_relative_eq;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::{Ran, SMALL, Scratch, project_root, read, robnet, robnet_with_input};

/// Runs a command line whose words hold no blanks, in a folder with these files.
pub fn among(files: &[(&str, &str)], line: &str) -> Ran {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, content)| drop(scratch.write(name, content)));
    Command::new(env!("CARGO_BIN_EXE_robnet"))
        .args(line.split(' '))
        .current_dir(scratch.0.path())
        .output()
        .unwrap()
        .into()
}

#[track_caller]
fn optimum(files: &[(&str, &str)], flags: &str) -> f64 {
    let result = among(files, &format!("solve --json {flags}")).json();
    assert_eq!(result["status"], "optimal", "{result}");
    result["objective"].as_f64().unwrap()
}

#[test]
fn every_listed_file_gets_its_answer() {
    for case in read("fixtures/files/cases.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let (scratch, name) = (Scratch::new(), &case["name"]);
        let args = case["args"]
            .as_array()
            .unwrap()
            .iter()
            .map(|word| word.as_str().unwrap().replace("OUT/", &scratch.path("")));
        let mut command = Command::new(env!("CARGO_BIN_EXE_robnet"));
        command
            .arg("solve")
            .args(args)
            .args(["-o", &scratch.path("result.json")])
            .current_dir(project_root().join("fixtures/files"));
        let ran = Ran::from(command.output().unwrap());
        let shown = (ran.stdout.clone() + &ran.stderr).to_lowercase();
        let words = |list: &Value| {
            list.as_array().into_iter().flatten().map(|word| word.as_str().unwrap().to_owned()).collect_vec()
        };
        assert!(words(&case["says"]).iter().all(|word| shown.contains(&word.to_lowercase())), "{name}: {ran:?}");
        assert_eq!(ran.code, Some(if case["refused"] == true { 2 } else { 0 }), "{name}: {ran:?}");
        if case["refused"] == true {
            continue;
        }
        let result: Value = serde_json::from_str(&read(&scratch.path("result.json"))).unwrap();
        assert_eq!(result["status"], case["status"].as_str().unwrap_or("optimal"), "{name}");
        if let Some(known) = case["objective"].as_f64() {
            assert_relative_eq!(
                result["objective"].as_f64().unwrap(),
                known,
                max_relative = case["tolerance"].as_f64().unwrap_or(1e-6)
            );
        }
        for (file, wanted) in case["writes"].as_object().into_iter().flatten() {
            assert!(words(wanted).iter().all(|word| read(&scratch.path(file)).contains(word)), "{name}");
        }
    }
}

#[test]
fn wide_and_long_scenarios_are_the_same_instance() {
    let links = "customer,facility,cost\nfarm,north,1\nfarm,south,4\nmill,north,5\nmill,south,2\n";
    for (problem, main, wide, long, flags) in [
        (
            "srnd",
            "from,to,cost\nA,B,5\nB,C,7\n",
            "id,day,night\nA,3,0\nB,0,2\nC,-3,-2\n",
            "scenario,source,target,demand\nday,A,C,3\nnight,B,C,2\n",
            "",
        ),
        (
            "rrst",
            "from,to,initial_cost,cost\nA,B,1,5\nB,C,2,7\nA,C,3,1\n",
            "source,target,wet,dry\nA,B,9,5\nB,C,7,8\nA,C,1,1\n",
            "scenario,source,target,cost\nwet,B,A,9\ndry,B,C,8\n",
            " --set recovery=1",
        ),
        (
            "rrtlnd",
            "from,to,secondary_cost,primary_cost,recovery_cost\nA,B,1,3,4\nB,C,1,3,4\n",
            "id,s1,s2\nB,1,0\nC,0,1\n",
            "scenario,id\ns1,B\ns2,C\n",
            " --set root=A",
        ),
        (
            "rrufl",
            links,
            "id,calm,storm\nnorth,1,0\nmill,0,1\n",
            "scenario,customer,facility,present\ncalm,mill,,0\nstorm,,north,0\n",
            "",
        ),
    ] {
        let line = format!("convert main.csv --table scenarios=s.csv --problem {problem}{flags}");
        let [wide, long] = [wide, long].map(|table| among(&[("main.csv", main), ("s.csv", table)], &line).json());
        assert_eq!((wide["scenarios"].as_array().unwrap().len(), &wide), (2, &long), "{problem}");
    }
}

#[test]
fn problems_without_a_graph_are_tables_too() {
    let items = ("i.csv", "id,initial_cost,cost,deviation,weight\na,1,1,9,3\nb,2,2,0,3\nc,9,9,0,3\n");
    let rows = ("c.csv", "a,b,c,sense,rhs\n1,1,1,>=,2\n");
    assert_eq!(
        optimum(
            &[items, rows],
            "--table items=i.csv --table constraints=c.csv --problem recoverable-binary --set recovery=0"
        ),
        15.0
    );
    let matrices = [("c.csv", "1,5\n5,2\n"), ("d.csv", ",x,y\nleft,0,0\nright,0,0\n")];
    let flags = "--table cost=c.csv --table initial_cost=c.csv --table deviation=d.csv --problem recoverable-assignment --set size=2 --set recovery=0";
    assert_eq!(optimum(&matrices, flags), 6.0);
    let program = [("i.csv", "id,cost\nx,2\ny,3\n"), ("r.csv", "x,y,sense,rhs\n1,2,=,4\n")];
    assert_eq!(
        optimum(
            &program,
            "--table items=i.csv --table rows=r.csv --problem incremental --set nominal=linear-program --set recovery=0"
        ),
        6.0
    );
}

#[test]
fn arcs_are_used_merged_or_refused_and_never_dropped() {
    let road = ("road.gr", "c a town\np sp 3 4\na 1 2 5\na 2 1 5\na 2 3 7\na 3 1 1\n");
    let path = "road.gr --problem budgeted --set nominal=shortest-path --set source=1 --set target=3";
    assert_eq!([optimum(&[road], path), optimum(&[road], &format!("{path} --set directed=false"))], [12.0, 1.0]);
    among(&[road], "solve road.gr --problem rrst").assert_refused(2, "--set directed=false");
    let merged = among(&[road], "convert road.gr --problem pcstt --set directed=false").json();
    assert_eq!(merged["edges"].as_array().unwrap().len(), 3);
    let mixed = ("e.csv", "source,target,lower,upper,direction\nA,B,1,2,D\nB,C,1,2,U\n");
    assert!(
        among(&[mixed], "solve e.csv --problem mmr-st")
            .stderr
            .contains("directions are not used, so every edge may be used both ways")
    );
}

#[test]
fn graph_formats_agree() {
    let gml = "graph [\n node [ id 0 label \"A &amp; B\" prize 9 ]\n node [ id 1 label \"C\" prize 4 ]\n edge [ source 0 target 1 weight 1.5 ]\n]\n";
    let graphml = r#"<graphml><key id="p" for="node" attr.name="prize"><default>4</default></key><key id="w" for="edge" attr.name="weight"/>
        <graph edgedefault="undirected"><node id="A &amp; B"><data key="p">9</data></node><node id="C"/>
        <edge source="A &amp; B" target="C"><data key="w">1.5</data></edge></graph></graphml>"#;
    let [from_gml, from_graphml] = [gml, graphml].map(|text| robnet_with_input(&["convert", "-"], text).json());
    assert_eq!(
        (&from_gml, &from_gml["edges"][0]),
        (&from_graphml, &json!({"source": "A & B", "target": "C", "cost": 1.5}))
    );
    let entity = graphml.replace("<graphml>", "<!DOCTYPE g [<!ENTITY n \"9\">]><graphml>").replace(">9<", ">&n;<");
    robnet_with_input(&["convert", "-"], entity).assert_refused(2, "line 2: the entity `&n;` is not expanded");
}

#[test]
fn a_graphml_export_is_the_same_instance_again() {
    let scratch = Scratch::new();
    let first = robnet(&["solve", SMALL, "--json", "-o", &scratch.path("a.graphml")]).json();
    let mut args = vec!["solve".to_owned(), scratch.path("a.graphml"), "--json".to_owned()];
    let instance = robnet(&["convert", SMALL]).json();
    args.extend(
        ["root", "terminals"].into_iter().filter_map(|key| Some(format!("--set={key}={}", instance.get(key)?))),
    );
    assert_eq!(robnet(&args.iter().map(String::as_str).collect_vec()).json()["objective"], first["objective"]);
}

#[test]
fn points_cut_a_line_and_share_out_its_cost() {
    let street = r#"{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"id": "Mill Lane", "cost": 100},
        "geometry": {"type": "LineString", "coordinates": [[10, 60], [10.01, 60]]}}]}"#;
    let files = [("s.geojson", street), ("n.csv", "name,lat,lon\nA,60.0001,10.002\nB,59.9999,10.007\nC,60,10.007\n")];
    assert_relative_eq!(
        optimum(&files, "s.geojson --nodes n.csv --problem pcstt --set terminals=A,B,C"),
        50.0,
        max_relative = 1e-3
    );
    let closed = among(
        &files,
        "solve s.geojson --nodes n.csv --problem pcstt --set terminals=A,B --json --set excluded_edges=[\"Mill\\u0020Lane\"]",
    );
    assert!(closed.json()["status"] == "infeasible" && closed.stderr.contains("by 11.1 m"), "{closed:?}");
}

#[test]
fn what_has_no_effect_or_is_not_understood_is_refused() {
    let edges = ("e.csv", "source,target,cost\nA,B,1\n");
    for (file, flags, message) in [
        ("gene,log2FC\nA,2\n", "--nodes n --problem pcstt", "--column prize=COLUMN"),
        ("id,prize\nA,2\n", "--nodes n --column cost=price", "e.csv has no such column"),
        ("id,prize\nA,2\n", "--nodes n --column prise=2", "did you mean `prize`?"),
        ("A\t#N/A\nB\t2\n", "--nodes n --problem pcstt", "line 1, column 2: `#N/A` is not a number"),
        ("", "--problem pcstt --repeated sum", "--repeated does not apply"),
        ("", "--problem pcstt --installed", "--installed does not apply"),
        ("A\n", "--problem pcstt --table terminal=n", "did you mean `terminals`?"),
        ("id,lat,lon\nA,120,10\n", "--nodes n --problem pcstt", "are they swapped"),
        ("", "--problem pcstt -o x.mps", "does not write such a file"),
    ] {
        among(&[edges, ("n", file)], &format!("solve e.csv {flags}")).assert_refused(2, message);
    }
}

#[test]
fn errors_are_short_and_hold_no_escapes() {
    let name = format!("\u{1b}[2J{}", "x".repeat(1 << 20));
    let instance = json!({"problem": "pcstt", "edges": [{"source": "a", "target": "b", "cost": 1}], "root": name});
    let table = format!("source,target,cost\na,b,{name}\n");
    for ran in [
        robnet_with_input(&["solve", "-"], instance.to_string()),
        robnet_with_input(&["solve", "-", "--problem", "pcstt"], table),
    ] {
        assert!(
            ran.code == Some(2) && ran.stderr.len() < 1000 && !ran.stderr.contains('\u{1b}'),
            "{:?}",
            ran.stderr.len()
        );
    }
}

#[test]
fn a_workbook_keeps_the_limit_on_size() {
    let mut book = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    book.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    book.write_all(&vec![b' '; 1 << 24]).unwrap();
    (0..130).for_each(|copy| book.shallow_copy_file("xl/workbook.xml", &format!("part{copy}")).unwrap());
    let ran = robnet_with_input(&["solve", "-"], book.finish().unwrap().into_inner());
    assert!(
        ran.code == Some(2) && (ran.stderr.contains("larger than the limit") || ran.stderr.contains("verlap")),
        "{ran:?}"
    );
}

#[test]
fn samples_of_other_formats_have_their_optima() {
    let objective =
        |args: &[&str]| robnet(&[&["solve", "--json"], args].concat()).json()["objective"].as_f64().unwrap();
    assert_relative_eq!(objective(&["fixtures/samples/with-flags/net.ods"]), 0.8);
    let network = "fixtures/samples/sndlib.xml";
    assert_eq!([objective(&[network]), objective(&[network, "--installed"])], [42.0, 30.0]);
}

#[test]
fn a_model_in_mps_has_the_robust_optimum_of_enumeration() {
    use rand::Rng;

    let mut feasible = 0;
    for seed in 0..25 {
        let mut random = robnet_core::random::seeded(seed);
        let mut draw = |least: i32, most: i32| [(); 6].map(|()| random.random_range(least..=most));
        let (costs, rises, rows, sides) = (draw(-5, 9), draw(0, 9), [draw(-3, 5), draw(-3, 5), draw(0, 1)], draw(0, 3));
        let column = |at: usize| {
            format!(" x{at} cost {} r0 {}\n x{at} r1 {} r2 {}\n", costs[at], rows[0][at], rows[1][at], rows[2][at])
        };
        let model = format!(
            "NAME t\nROWS\n N cost\n L r0\n G r1\n E r2\nCOLUMNS\n{}RHS\n b r0 {} r1 {}\n b r2 {}\nRANGES\n b r0 4\nBOUNDS\n{}ENDATA\n",
            (0..6).map(column).join(""),
            sides[0],
            sides[1],
            sides[2],
            (0..6).map(|at| format!(" BV b x{at}\n")).join(""),
        );
        let deviations = (0..6).map(|at| format!("x{at},{}\n", rises[at])).join("");
        let price = |chosen: Vec<usize>| {
            let sum = |values: &[i32; 6]| chosen.iter().map(|&at| values[at]).sum::<i32>();
            let holds = (sides[0] - 4..=sides[0]).contains(&sum(&rows[0]))
                && sum(&rows[1]) >= sides[1]
                && sum(&rows[2]) == sides[2];
            holds.then(|| sum(&costs) + chosen.iter().map(|&at| rises[at]).k_largest(2).sum::<i32>())
        };
        let best = (0..6).powerset().filter_map(price).min();
        for method in ["", " --method mip"] {
            let line = format!("solve m --table deviations=d --problem budgeted --set budget=2 --json{method}");
            let result = among(&[("m", &model), ("d", &deviations)], &line).json();
            assert_eq!(
                [&result["status"], &result["objective"]],
                [&json!(best.map_or("infeasible", |_| "optimal")), &json!(best)],
                "{seed}"
            );
        }
        feasible += usize::from(best.is_some());
    }
    assert!((8..25).contains(&feasible));
}

#[test]
fn a_row_typed_with_blanks_into_a_table_of_tabs_is_a_row() {
    let files = [("e.tsv", "A\tB\nB\tShop 7\n"), ("n.tsv", "A\t2\nShop 7\t4\nB   -1\n")];
    assert_eq!(optimum(&files, "e.tsv --nodes n.tsv"), 5.0);
    assert!(among(&files, "solve e.tsv --nodes n.tsv").stderr.contains("line 3: took runs of blanks for tabs"));
    let files = [("e.tsv", "A\tShop 7\t1\n"), ("n.tsv", "id\tprize\nA\t2\nShop 7\n")];
    let instance = among(&files, "convert e.tsv --nodes n.tsv --problem pcstt").json();
    assert_eq!(instance["nodes"][1]["id"], "Shop 7");
}

#[test]
fn a_header_below_a_title_is_no_name_to_another_table() {
    let sites = "Depots in May\nExported by,a planner\n\nname,lat,lon\nNorth,1,0\n";
    let files = [("s.csv", sites), ("c.csv", "Shops\nname,lat,lon\nFarm,0,0\n")];
    let metres = optimum(&files, "--table sites=s.csv --table customers=c.csv");
    assert_relative_eq!(metres, 111_195.0, max_relative = 1e-4);
}

#[test]
fn a_label_in_gml_may_be_empty_or_end_in_any_letter() {
    let gml = "graph [ name \"\" node [ id 0 label \"Bogotá\" ] node [ id 1 label \"北京\" ] edge [ source 0 target 1 cost 3 ] ]";
    assert_eq!(optimum(&[("g.gml", gml)], "g.gml --problem pcstt --set terminals=Bogotá,北京"), 3.0);
}
