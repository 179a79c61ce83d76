//! The tables on lists of scenarios.

use itertools::{Itertools, iproduct};
use serde_json::json;

use super::case::{Case, Class, Task, cases};
use super::layout::{CUT_SET, Column, Group, RELAXATION, change, keys, plan};
use crate::Failure;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, by_scale};

const FOUR_HOURS: u64 = 4 * 3600;
const SHARES: [f64; 3] = [0.25, 0.5, 1.0];
const SIZES: [usize; 12] = [20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100];
const COUNTS: [usize; 6] = [5, 10, 30, 50, 75, 100];

const FLOW: Task = Task::Solve(r#"{"method": "flow"}"#);
const CONSTRUCTIVE: Task = Task::Solve(r#"{"method": "constructive"}"#);
const PROXIMITY: Task = Task::Solve(r#"{"method": "proximity-search"}"#);

fn jmp_cases(nodes: usize, scenarios: usize, shares: &[f64]) -> Vec<Case> {
    cases(&Class::Jmp, &json!({"nodes": nodes, "scenarios": scenarios}), shares, 1)
}

fn attachment_cases(context: &Context, nodes: usize, scenarios: usize, attachment: usize) -> Vec<Case> {
    let parameters = json!({"nodes": nodes, "scenarios": scenarios, "attachment": attachment});
    cases(&Class::Attachment, &parameters, by_scale(context, &[0.5][..], &[0.5], &SHARES), by_scale(context, 1, 1, 10))
}

fn attachment_grid(context: &Context) -> Vec<(usize, usize)> {
    let sizes = by_scale(context, vec![20], vec![20, 30, 40], SIZES.into());
    iproduct!(sizes, by_scale(context, vec![5], vec![5, 30], COUNTS.into())).collect()
}

fn both_models() -> Vec<Column> {
    let searches = [Column::search("cut_", "solved", CUT_SET), Column::search("flow_", "solved", FLOW)];
    [Column::lp_gap()].into_iter().chain(searches.into_iter().flatten()).collect()
}

pub fn large_balances(context: &Context) -> Result<Plan, Failure> {
    let ranges = [(0, 149, 75), (150, 299, 225), (300, 499, 400)];
    let group = |(&(least, most, nodes), scenarios): (&(u32, u32, u32), u32)| {
        let parameters = json!({"nodes": nodes, "scenarios": scenarios, "attachment": 2, "max_balance": 1000});
        let cases = cases(&Class::Attachment, &parameters, &[0.25, 0.5, 0.75, 1.0], by_scale(context, 1, 1, 10));
        (keys([&least, &most, &scenarios]), cases)
    };
    let groups = iproduct!(&ranges[..by_scale(context, 1, 1, 3)], 2..=5).map(group).collect();
    let columns = [Column::lp_gap()].into_iter().chain(Column::search("", "solved", CUT_SET)).collect();
    let note = "Graphs of attachment 2, with 75, 225 or 400 nodes and balances up to 1000.";
    let plan = plan(context, &["nodes_min", "nodes_max", "scenarios"], groups, columns, FOUR_HOURS, note);
    Ok(Plan { instances: Instances::StandIn, ..plan })
}

pub fn separators(context: &Context) -> Result<Plan, Failure> {
    macro_rules! root {
        ($switches:literal) => {
            Task::Solve(concat!(r#"{"method": "cut-set-classic", "node_limit": 1, "#, $switches, "}"))
        };
    }
    let roots = [
        ("enum_zh_pct", root!(r#""zero_half": false"#)),
        ("mincut_zh_pct", root!(r#""zero_half": false, "three_partition": false, "min_cut_partition": true"#)),
        ("acf_pct", root!(r#""three_partition": false"#)),
        ("enum_zh_acf_pct", root!(r#""zero_half": true"#)),
    ];
    let gain = |root: &Record, relaxed: &Record| change(root.statistics.get("root_bound"), relaxed.bound);
    let columns = roots.map(|(name, task)| Column::comparing(name, [task, RELAXATION], gain)).into();
    let group = |(nodes, counts): (usize, Vec<usize>)| {
        let cases = iproduct!(counts, 2..=7).flat_map(|(count, a)| attachment_cases(context, nodes, count, a));
        (keys([&nodes]), cases.collect())
    };
    let groups = attachment_grid(context).into_iter().into_group_map().into_iter().sorted().map(group).collect();
    Ok(plan(context, &["nodes"], groups, columns, FOUR_HOURS, "Elimination modulo 2 stands in for ACF."))
}

pub fn jmp(context: &Context) -> Result<Plan, Failure> {
    let sizes = by_scale(context, vec![25], vec![25, 30, 35], (25..=50).step_by(5).collect());
    let shares = by_scale(context, &SHARES[..1], &SHARES, &SHARES);
    let grid = iproduct!(sizes, by_scale(context, vec![5], vec![5, 10], vec![5, 10]));
    let groups = grid.map(|(nodes, count)| (keys([&nodes, &count]), jmp_cases(nodes, count, shares))).collect();
    Ok(plan(context, &["nodes", "scenarios"], groups, both_models(), FOUR_HOURS, "Both models run in our own search."))
}

pub fn jmp_roots(context: &Context) -> Result<Plan, Failure> {
    let grid = iproduct!(by_scale(context, vec![40], vec![40], vec![40, 45]), [5, 10], SHARES);
    let groups = grid.map(|(nodes, count, share)| (keys([&nodes, &share, &count]), jmp_cases(nodes, count, &[share])));
    let mut columns = vec![
        Column::mean("lp_optimum", RELAXATION, 0, |run, _| run.bound),
        Column::mean("optimum", CUT_SET, 0, |run, _| run.objective.filter(|_| run.is_proved())),
    ];
    let models = [
        ("cut", CUT_SET, Task::Solve(r#"{"node_limit": 1}"#)),
        ("flow", FLOW, Task::Solve(r#"{"method": "flow", "node_limit": 1}"#)),
    ];
    for (model, search, root) in models {
        columns.push(Column::mean(format!("{model}_root_lb"), root, 0, |run, _| run.bound));
        columns.push(Column::objective(&format!("{model}_root_ub"), root));
        columns.push(Column::mean(format!("{model}_bb_nodes"), search, 0, |run, _| run.statistics.get("nodes")));
    }
    Ok(plan(context, &["nodes", "terminal_share", "scenarios"], groups.collect(), columns, FOUR_HOURS, ""))
}

pub fn attachment(context: &Context) -> Result<Plan, Failure> {
    let group = |(nodes, count): (usize, usize)| {
        (keys([&nodes, &count]), (2..=7).flat_map(|a| attachment_cases(context, nodes, count, a)).collect())
    };
    let groups = attachment_grid(context).into_iter().map(group).collect();
    Ok(plan(context, &["nodes", "scenarios"], groups, both_models(), FOUR_HOURS, "Both models run in our own search."))
}

pub fn attachment_by_density(context: &Context) -> Result<Plan, Failure> {
    let group = |((nodes, count), a)| (keys([&nodes, &count, &a]), attachment_cases(context, nodes, count, a));
    let groups = iproduct!(attachment_grid(context), 2..=7).map(group).collect();
    let columns = Column::search("", "solved_of_30", CUT_SET);
    Ok(plan(context, &["nodes", "scenarios", "attachment"], groups, columns, FOUR_HOURS, ""))
}

/// The plan of a table on Álvarez-Miranda's 36 instances.
fn large_graphs(context: &Context, columns: Vec<Column>, full_seconds: u64, note: &str) -> Result<Plan, Failure> {
    let sizes = by_scale(context, vec![50], vec![50, 200], vec![50, 100, 200, 300, 400, 500]);
    let group = |(nodes, count, share): (usize, usize, f64)| -> Group {
        (keys([&nodes, &(100.0 * share), &count]), jmp_cases(nodes, count, &[share]))
    };
    let groups = iproduct!(sizes, [5, 10], SHARES).map(group).collect();
    Ok(plan(context, &["nodes", "terminal_pct", "scenarios"], groups, columns, full_seconds, note))
}

fn relative(run: &Record, reference: &Record) -> Option<f64> {
    change(run.objective, reference.objective)
}

pub fn large_exact(context: &Context) -> Result<Plan, Failure> {
    let columns = vec![
        Column::objective("constructive", CONSTRUCTIVE),
        Column::mean("cplex_lb", CUT_SET, 0, |run, _| run.bound),
        Column::objective("cplex_ub", CUT_SET),
        Column::mean("gap_pct", CUT_SET, 2, |run, _| Some(100.0 * run.gap?)),
        Column::mean("bb_nodes", CUT_SET, 0, |run, _| run.statistics.get("nodes")),
        Column::mean("time_s", CUT_SET, 1, |run, _| Some(run.statistics.seconds)),
    ];
    large_graphs(context, columns, 5 * 3600, "Our `cut-set` stands in the columns of CPLEX.")
}

pub fn phases(context: &Context) -> Result<Plan, Failure> {
    let mut columns = vec![Column::objective("constructive", CONSTRUCTIVE)];
    for (name, task) in
        [("neighborhood", Task::Solve(r#"{"method": "neighborhood-search"}"#)), ("proximity", PROXIMITY)]
    {
        columns.push(Column::objective(name, task));
        columns.push(Column::comparing(format!("{name}_vs_constructive_pct"), [task, CONSTRUCTIVE], relative));
    }
    large_graphs(context, columns, 900, "")
}

pub fn heuristic(context: &Context) -> Result<Plan, Failure> {
    let columns = vec![
        Column::objective("cplex_5h", CUT_SET),
        Column::objective("heuristic_900s", PROXIMITY),
        Column::comparing("heuristic_vs_5h_pct", [CUT_SET, PROXIMITY], |exact, run| relative(exact, run).map(|x| -x)),
    ];
    large_graphs(context, columns, 900, "Our `cut-set`, with the heuristic's time limit, stands in for CPLEX.")
}
