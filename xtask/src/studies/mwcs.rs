//! Chapters 9 and 10 of Álvarez-Miranda's thesis: maximum weight connected subgraphs.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::{Itertools, iproduct};
use robnet::mwcs::generate::{Density, Euclidean, EuclideanCorridor, Grid, with_slack};
use robnet::mwcs::{Instance, Method, Solution};

use crate::Failure;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, Run, Scale, Study, by_scale, read_instance};
use crate::summary::Summary;
use crate::table::Table;
use crate::verdict::{Judging, Rule};

pub fn studies() -> Vec<Study> {
    let study = |id, title, plan| Study { id, title, quick: id == "alvarez-10.2", plan, judging: judging(id) };
    vec![
        study("alvarez-9.1", "The models on a biological network, for 10 to 25 nodes", biological),
        study("alvarez-9.2", "The models on Euclidean graphs", euclidean),
        study("alvarez-10.1", "Wildlife corridors within a budget", |context| corridors(context, true)),
        study("alvarez-10.2", "Wildlife corridors with no budget", |context| corridors(context, false)),
        study("alvarez-10.3", "Rooted subgraphs of Euclidean graphs", rooted_euclidean),
    ]
}

fn judging(id: &str) -> Judging {
    let rules: &[Rule] = match id {
        "alvarez-9.2" => &[Rule::AtMost("default_unsolved", &["pcstt_unsolved", "cut_unsolved", "cycle_unsolved"])],
        "alvarez-10.1" | "alvarez-10.2" => &[Rule::AtMost("default_unsolved", &["sa_unsolved", "cut_unsolved"])],
        _ => &[],
    };
    Judging { omitted: "The scores of the thesis's six networks are not public.", ..Judging::by(rules, 1800) }
}

/// A method under the name of its columns.
type Approach = (&'static str, Method);
type Build = Arc<dyn Fn() -> Result<Instance, Failure> + Send + Sync>;

const CHAPTER_9: &[Approach] = &[
    ("default", Method::Auto),
    ("pcstt", Method::Arborescence),
    ("cut", Method::NodeSeparator),
    ("cycle", Method::Cycle),
];
const CHAPTER_10: &[Approach] =
    &[("default", Method::Auto), ("sa", Method::Arborescence), ("cut", Method::NodeSeparator)];

/// One row of a table, and the named instances that it sums up.
struct Row {
    keys: Vec<String>,
    cases: Vec<(String, Build)>,
}

fn case(name: String, build: impl Fn() -> Result<Instance, Failure> + Send + Sync + 'static) -> (String, Build) {
    (name, Arc::new(build))
}

fn data_file(context: &Context, set: &str, start: &str) -> Result<Option<PathBuf>, Failure> {
    let Some(files) = context.data_files(set)? else { return Ok(None) };
    let file =
        files.into_iter().find(|path| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(start)));
    Ok(Some(file.ok_or_else(|| format!("{set} has no file {start}*"))?))
}

fn plan(
    context: &Context,
    (instances, note): (Instances, &str),
    key_columns: &'static [&str],
    rows: Vec<Row>,
    approaches: &'static [Approach],
) -> Plan {
    let seconds = by_scale(context, 2, 5, 1800);
    let key = |name: &str, method: Method| format!("mwcs/{name}/{method}");
    let run = |((name, build), &(_, method)): (&(String, Build), &Approach)| {
        let (build, reads_file) = (Arc::clone(build), name.starts_with("grizzly") || name.starts_with("lymphoma"));
        let run = Run::new(key(name, method), seconds, method, move || build()).reading_file(reads_file);
        run.with_figures(|record, instance: &Instance, _: Option<Solution>, _| {
            Ok(record.with("graph_edges", instance.network().edges().len() as f64))
        })
    };
    let runs = iproduct!(rows.iter().flat_map(|row| &row.cases), approaches).map(run).collect();
    let note = format!("{note} By default a run takes up to {seconds} s. Gaps are means over the unsolved runs.");
    let tabulate = Box::new(move |records: &crate::journal::Records| {
        let mut table = Table::new(key_columns);
        for (row, &(approach, method)) in iproduct!(&rows, approaches) {
            let keys = row.keys.iter().map(|key| key as _).collect_vec();
            let found = row.cases.iter().filter_map(|(name, _)| records.get(&key(name, method))).collect_vec();
            let mean = |figure: &dyn Fn(&Record) -> Option<f64>| {
                Summary::of(found.iter().filter_map(|record| figure(record))).map(|summary| summary.mean)
            };
            table.note_open(&keys, found.iter().copied());
            if method == Method::Auto {
                // The thesis does not define its correlated grids.
                table.row(&keys).is_stand_in = row.keys[0].contains("-W-");
                table.set(&keys, "runs", found.len() as f64, 0);
                table.set(&keys, "mean_edges", mean(&|record| record.statistics.get("graph_edges")), 0);
                table.set(&keys, "mean_objective", mean(&|record| record.objective), 3);
            }
            let mut set = |column: &str, value: Option<f64>, decimals| {
                table.set(&keys, &format!("{approach}_{column}"), value, decimals)
            };
            let times = Summary::of(found.iter().map(|record| record.statistics.seconds));
            // Only the table with budgets prints two kinds of time.
            if row.cases[0].0.contains("slack") {
                set("time_mean_s", times.as_ref().map(|times| times.mean), 3);
                set("time_median_s", times.map(|times| times.median), 3);
            } else {
                set("time_s", times.map(|times| times.mean), 3);
            }
            set("gap_pct", mean(&|record| Some(100.0 * record.gap.filter(|_| !record.is_proved())?)), 2);
            set("cuts", mean(&|record| Some(record.statistics.get("cuts_connectivity").unwrap_or(0.0))), 0);
            set("unsolved", Some(found.iter().filter(|record| !record.is_proved()).count() as f64), 0);
        }
        table
    });
    Plan { instances, note, runs, tabulate }
}

fn biological(context: &Context) -> Result<Plan, Failure> {
    let file = data_file(context, "mwcs/actmod", "lymphoma")?;
    let name = if file.is_some() { "lymphoma" } else { "stand-in-network" };
    let network = move || -> Result<Instance, Failure> {
        let mut class = Euclidean::default();
        (class.weighted_share, class.negative_share) = (0.9, 0.9);
        Ok(match &file {
            Some(file) => read_instance(file)?,
            None => class.generate(0)?,
        })
    };
    let sized = |size: usize| {
        let network = network.clone();
        case(format!("{name}/cardinality={size}"), move || Ok(network()?.with_cardinality(size)?))
    };
    let sizes = (10..=25).step_by(by_scale(context, 15, 5, 1));
    let rows = vec![
        Row { keys: vec!["Average".to_owned()], cases: sizes.map(sized).collect() },
        Row { keys: vec![format!("{name}, any size")], cases: vec![case(name.to_owned(), network)] },
    ];
    let note = "The thesis's KEGG scores are not public; with --data the lymphoma network stands in. Its optimum of any size is printed as 70.2.";
    Ok(plan(context, (Instances::StandIn, note), &["instance"], rows, CHAPTER_9))
}

fn euclidean(context: &Context) -> Result<Plan, Failure> {
    let row = |nodes: usize| {
        let settings = iproduct!([Density::Sparse, Density::Dense], [0.25, 0.5, 0.75], [0.25, 0.5, 0.75]);
        let cases =
            settings.zip(0..).step_by(by_scale(context, 18, 7, 1)).map(|((density, weighted, negative), seed)| {
                let mut class = Euclidean::default();
                (class.nodes, class.density, class.weighted_share, class.negative_share) =
                    (nodes, density, weighted, negative);
                case(format!("euclidean-{nodes}-{density:?}-{weighted}-{negative}/seed={seed}"), move || {
                    Ok(class.generate(seed)?)
                })
            });
        Row { keys: vec![nodes.to_string()], cases: cases.collect() }
    };
    let note = "The full grid has 18 graphs of each size.";
    Ok(plan(context, (Instances::Regenerated, note), &["nodes"], [500, 750, 1000, 1500].map(row).into(), CHAPTER_9))
}

fn corridors(context: &Context, has_budget: bool) -> Result<Plan, Failure> {
    let slacks =
        if has_budget { (10..=95).step_by(by_scale(context, 90, 40, 5)).map(Some).collect_vec() } else { vec![None] };
    let suffix = |slack: Option<i32>| slack.map(|percent| format!("/slack={percent}")).unwrap_or_default();
    let share = |slack: Option<i32>| slack.map(|percent| f64::from(percent) / 100.0);
    let mut rows = Vec::new();
    let maps = [("CD-40x40-sq", "40x40"), ("CD-10x10-sq", "10x10"), ("CD-25-hex", "5x5")];
    for (row, start) in maps.into_iter().filter(|_| context.scale != Scale::Quick) {
        let Some(file) = data_file(context, "mwcs-budget/grizzly", start)? else { continue };
        let cases = slacks.iter().map(|&slack| {
            let file = file.clone();
            case(format!("grizzly-{start}{}", suffix(slack)), move || {
                Ok(with_slack(&read_instance(&file)?, share(slack))?)
            })
        });
        rows.push(Row { keys: vec![row.to_owned()], cases: cases.collect() });
    }
    let sides = &[10, 15, 20][..by_scale(context, 1, 2, if has_budget { 2 } else { 3 })];
    for (&side, corners, correlated) in iproduct!(sides, [true, false], [false, true]) {
        let row = format!("CD-{side}-{}-{}", if correlated { "W" } else { "U" }, if corners { "2fR" } else { "3R" });
        let cases = iproduct!(0..by_scale(context, 1, 1, 20), &slacks).map(|(seed, &slack)| {
            let mut class = Grid::default();
            (class.side, class.corners, class.correlated, class.slack) = (side, corners, correlated, share(slack));
            case(format!("{row}/seed={seed}{}", suffix(slack)), move || Ok(class.generate(seed)?))
        });
        rows.push(Row { cases: cases.collect(), keys: vec![row] });
    }
    let note = "With --data, the three grizzly maps are the source's own. The thesis does not define its correlated (W) grids.";
    Ok(plan(
        context,
        (context.provenance(&["mwcs-budget/grizzly"], &Instances::Regenerated), note),
        &["instance"],
        rows,
        CHAPTER_10,
    ))
}

fn rooted_euclidean(context: &Context) -> Result<Plan, Failure> {
    // The printed table tells its rows apart by their mean numbers of edges.
    let printed = [(500, 2535), (500, 6484), (750, 3845), (750, 9944), (1000, 5180), (1000, 13397)];
    let rows = printed.into_iter().map(|(nodes, edges)| {
        let density = if edges < 8 * nodes { Density::Sparse } else { Density::Dense };
        let cases = (0..by_scale(context, 1, 2, 20)).map(|seed| {
            let mut class = EuclideanCorridor::default();
            (class.nodes, class.density) = (nodes, density);
            case(format!("euclidean-corridor-{nodes}-{density:?}/seed={seed}"), move || Ok(class.generate(seed)?))
        });
        Row { keys: vec![nodes.to_string(), edges.to_string()], cases: cases.collect() }
    });
    let note = "The full grid has 20 graphs a row.";
    Ok(plan(context, (Instances::Regenerated, note), &["nodes", "edges"], rows.collect(), CHAPTER_10))
}
