//! The tables of instance and tree sizes: 2.9 and 2.14.

use itertools::{Itertools, iproduct};

use super::grid::{DEVIATIONS, Extent, Group, Setting, budget_pairs};
use crate::Failure;
use crate::study::{Context, Plan};
use crate::summary::Summary;
use crate::table::Table;

/// The row of a graph, as the thesis spells it; `variants` stands for the two prize ranges of C and D.
fn family(name: &str, variants: &str) -> String {
    match (&name[..1], name.get(1..3).and_then(|number| number.parse::<u32>().ok()), name.get(..4).unwrap_or(name)) {
        (group @ ("C" | "D"), Some(number @ 1..), _) => {
            let first = (number - 1) / 5 * 5 + 1;
            format!("{group}-{variants}{{{first}-{}}}", first + 4)
        }
        (_, _, size @ ("K200" | "P200")) => format!("{size}.0"),
        ("K", _, size) => format!("{size}.{{0-10}}"),
        ("P", _, size) => format!("{size}.{{0-4}}"),
        _ => name.trim_end_matches(char::is_numeric).to_owned(),
    }
}

pub fn by_family(context: &Context) -> Result<Plan, Failure> {
    plan(context, &[Group::C, Group::D, Group::P, Group::K], &DEVIATIONS[..1])
}

pub fn by_deviations(context: &Context) -> Result<Plan, Failure> {
    plan(context, &[Group::C, Group::K], &DEVIATIONS[1..])
}

fn plan(context: &Context, groups: &[Group], deviations: &'static [(f64, f64)]) -> Result<Plan, Failure> {
    let extent = Extent::light(context);
    let graphs: Vec<_> = groups.iter().map(|group| group.graphs(context, extent)).flatten_ok().try_collect()?;
    let runs = iproduct!(&graphs, deviations, budget_pairs())
        .map(|(graph, &deviations, budgets)| Setting::new(deviations, budgets).run(graph, extent))
        .collect();
    let (instances, sample) = extent.provenance(context);
    let is_overview = deviations.len() == 1;
    let decimals = if is_overview { 0 } else { 2 };
    let tabulate = Box::new(move |records: &crate::journal::Records| {
        let mut table = Table::new(&["instances"]);
        for (row, members) in
            &graphs.iter().chunk_by(|graph| family(&graph.name, if is_overview { "{a,b}-" } else { "" }))
        {
            let members = members.collect_vec();
            for &(alpha, beta) in deviations {
                let keys = iproduct!(&members, budget_pairs())
                    .map(|(graph, budgets)| Setting::new((alpha, beta), budgets).key(graph));
                let found = keys.filter_map(|key| records.get(&key)).collect_vec();
                table.note_open(&[&row], found.iter().copied());
                let summary =
                    |figure: &str| Summary::of(found.iter().filter_map(|record| record.statistics.get(figure)));
                for column in ["nodes", "edges", "customers"].into_iter().filter(|_| is_overview) {
                    table.set(&[&row], column, summary(&format!("graph_{column}")).map(|summary| summary.mean), 0);
                }
                let prefix = if is_overview { String::new() } else { format!("alpha{alpha:.2}_beta{beta:.2}_") };
                for figure in ["tree_edges", "tree_customers"] {
                    table.set_range(&[&row], &format!("{prefix}{figure}"), summary(figure), decimals);
                }
            }
        }
        table
    });
    Ok(Plan { instances, note: format!("{sample} Sizes depend on how ties between trees fall."), runs, tabulate })
}
