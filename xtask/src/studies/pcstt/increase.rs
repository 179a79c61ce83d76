//! The tables of the price of robustness: 2.1, 2.6 and 2.15.

use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::grid::{DEVIATIONS, Extent, Graph, Group, Setting, budget_pairs};
use crate::Failure;
use crate::journal::Records;
use crate::study::{Context, Plan};
use crate::summary::Summary;
use crate::table::Table;

/// Three columns of a table: the least, mean and greatest increase over some graphs.
struct Block {
    prefix: String,
    title: String,
    graphs: Vec<Arc<Graph>>,
    deviations: (f64, f64),
}

pub fn by_group(context: &Context) -> Result<Plan, Failure> {
    let block = |group: &Group| -> Result<Block, Failure> {
        Ok(Block {
            prefix: format!("{group:?}_increase_pct"),
            title: format!("group {group:?}"),
            graphs: group.graphs(context, Extent::light(context))?,
            deviations: DEVIATIONS[0],
        })
    };
    Ok(plan(context, Group::ALL.iter().map(block).try_collect()?))
}

pub fn by_deviations(context: &Context, group: Group) -> Result<Plan, Failure> {
    let graphs = group.graphs(context, Extent::light(context))?;
    let block = |(alpha, beta)| Block {
        prefix: format!("alpha{alpha:.2}_beta{beta:.2}"),
        title: format!("costs deviate by {alpha}, prizes by {beta}"),
        graphs: graphs.clone(),
        deviations: (alpha, beta),
    };
    Ok(plan(context, DEVIATIONS.map(block).into()))
}

fn plan(context: &Context, blocks: Vec<Block>) -> Plan {
    let runs = (blocks.iter())
        .flat_map(|block| {
            iproduct!(&block.graphs, budget_pairs())
                .map(|(graph, budgets)| Setting::new(block.deviations, budgets).run(graph, Extent::light(context)))
        })
        .collect();
    let (instances, sample) = Extent::light(context).provenance(context);
    let note = format!("{sample} Increases are in percent of the nominal optimum, over the runs that are proved.");
    Plan { instances, note, runs, tabulate: Box::new(move |records| tabulate(&blocks, records)) }
}

fn tabulate(blocks: &[Block], records: &Records) -> Table {
    let mut table = Table::new(&["edge_budget", "node_budget"]);
    for (budgets, block) in iproduct!(budget_pairs(), blocks) {
        let optimum = |graph: &Graph, budgets| {
            records.get(&Setting::new(block.deviations, budgets).key(graph)).filter(|run| run.is_proved())?.objective
        };
        let increase = |graph: &Arc<Graph>| Some(100.0 * (optimum(graph, budgets)? / optimum(graph, (0, 0))? - 1.0));
        let summary = Summary::of(block.graphs.iter().filter_map(increase));
        table.set_range(&[&budgets.0, &budgets.1], &block.prefix, summary, 2);
        let runs =
            block.graphs.iter().filter_map(|graph| records.get(&Setting::new(block.deviations, budgets).key(graph)));
        table.note_open(&[&budgets.0, &budgets.1], runs);
    }
    for Block { prefix, title, .. } in blocks {
        let title = format!("Price of robustness: {title}");
        table.plot(&title, "edge_budget", "mean increase in %", &[&format!("{prefix}_mean")]);
    }
    table
}
