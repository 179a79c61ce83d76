//! The tables on Hose sets.

use itertools::{Itertools, iproduct};
use serde_json::json;

use super::case::{Case, Class, Task, cases};
use super::layout::{CUT_SET, Column, keys, plan};
use crate::Failure;
use crate::study::{Context, Instances, Plan, by_scale};

const FOUR_HOURS: u64 = 4 * 3600;
const SHARES: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
const DISTRIBUTIONS: [&str; 3] = ["geometric", "uniform", "zero-one"];
/// The networks, with the number of nodes of each.
const NETWORKS: [(&str, usize); 8] = [
    ("pdh", 11),
    ("newyork", 16),
    ("ta1", 24),
    ("france", 25),
    ("norway", 27),
    ("cost266", 37),
    ("germany50", 50),
    ("ta2", 65),
];

fn hose_cases(context: &Context, class: &Class, distribution: &str, nodes: usize, attachment: usize) -> Vec<Case> {
    let parameters = json!({"distribution": distribution, "nodes": nodes, "attachment": attachment});
    cases(class, &parameters, &SHARES, by_scale(context, 1, 1, 10))
}

fn sizes(context: &Context) -> Vec<usize> {
    by_scale(context, vec![10, 25], vec![10, 30, 50, 70], (10..50).step_by(5).chain((50..=100).step_by(10)).collect())
}

pub fn vertices(context: &Context) -> Result<Plan, Failure> {
    let group = |(nodes, attachment, share): (usize, usize, f64)| {
        let parameters = json!({"nodes": nodes, "attachment": attachment});
        (keys([&nodes, &attachment, &share]), cases(&Class::Hose, &parameters, &[share], by_scale(context, 1, 2, 10)))
    };
    let groups = iproduct!((10..=by_scale(context, 10, 20, 25)).step_by(5), 2..=7, SHARES).map(group).collect();
    let columns = vec![
        Column::solved("converted_of_10", Task::CountVertices),
        Column::objective("mean_vertices", Task::CountVertices),
    ];
    let note = "Bounds are uniform. Counting stops at a million vertices.";
    Ok(plan(context, &["nodes", "attachment", "terminal_share"], groups, columns, 1800, note))
}

pub fn attachment(context: &Context) -> Result<Plan, Failure> {
    let group = |(distribution, nodes, a): (&str, usize, usize)| {
        (keys([&distribution, &nodes, &a]), hose_cases(context, &Class::Hose, distribution, nodes, a))
    };
    let attachments = by_scale(context, vec![4], vec![2, 4, 6], (2..=7).collect());
    let groups = iproduct!(DISTRIBUTIONS, sizes(context), attachments).map(group).collect();
    let columns = Column::search("", "solved_of_40", CUT_SET);
    Ok(plan(context, &["distribution", "nodes", "attachment"], groups, columns, FOUR_HOURS, ""))
}

pub fn detail(context: &Context) -> Result<Plan, Failure> {
    let group = |(distribution, nodes): (&str, usize)| {
        (keys([&distribution, &nodes]), hose_cases(context, &Class::Hose, distribution, nodes, 6))
    };
    let groups = iproduct!(DISTRIBUTIONS, sizes(context)).map(group).collect();
    let exact_share = Column::mean("mip_separation_calls_pct", CUT_SET, 2, |run, _| {
        Some(100.0 * run.statistics.get("exact_separations")? / run.statistics.get("calls_min_cut")?)
    });
    let columns =
        [Column::lp_gap()].into_iter().chain(Column::search("", "solved_of_40", CUT_SET)).chain([exact_share]);
    let note = "Our exact separation is a search over minimum cuts, not an integer program.";
    Ok(plan(context, &["distribution", "nodes"], groups, columns.collect(), FOUR_HOURS, note))
}

pub fn sndlib(context: &Context) -> Result<Plan, Failure> {
    let files = context.data_files("rnd/sndlib")?;
    let class = |name: &str| {
        let is_it = |path: &&std::path::PathBuf| {
            path.file_name().is_some_and(|it| it.to_string_lossy().trim_end_matches(".gz") == format!("{name}.txt"))
        };
        files.iter().flatten().find(is_it).cloned().map_or(Class::Hose, Class::Sndlib)
    };
    let group = |((name, nodes), distribution): ((&str, usize), &str)| {
        (keys([&name, &distribution]), hose_cases(context, &class(name), distribution, nodes, 2))
    };
    let groups = iproduct!(NETWORKS, DISTRIBUTIONS).map(group).collect_vec();
    let instances = context.provenance(&["rnd/sndlib"], &Instances::Regenerated);
    let note = "SNDlib's networks at unit costs, with our own bounds. A graph of attachment 2 and the same size stands in for one that `--data` lacks.";
    let columns = Column::search("", "solved_of_40", CUT_SET);
    Ok(Plan { instances, ..plan(context, &["network", "distribution"], groups, columns, FOUR_HOURS, note) })
}
