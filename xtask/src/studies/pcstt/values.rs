//! The few optima that the chapter prints.

use super::grid::{DEVIATIONS, Extent, Group, Setting};
use crate::Failure;
use crate::study::{Context, Plan};
use crate::table::Table;

/// The graph, the budgets, and the cost limit in percent.
const STATED: [(&str, (u32, u32), Option<u32>); 7] = [
    ("K400.4", (0, 0), None),
    ("K400.4", (0, 50), None),
    ("K400.4", (50, 0), None),
    ("K100.10", (0, 50), Some(5)),
    ("K100.10", (50, 0), Some(5)),
    ("K100.10", (0, 50), Some(100)),
    ("K100.10", (50, 0), Some(100)),
];

pub fn plan(context: &Context) -> Result<Plan, Failure> {
    let extent = Extent::light(context);
    let graphs = Group::K.graphs(context, extent)?;
    let cases = STATED.map(|(name, budgets, limit)| {
        let stand_in = &graphs[if limit.is_some() { 0 } else { graphs.len() - 1 }];
        (
            graphs.iter().find(|graph| graph.name == name).unwrap_or(stand_in).clone(),
            Setting { limit, ..Setting::new(DEVIATIONS[0], budgets) },
        )
    });
    let runs = cases.iter().map(|(graph, setting)| setting.run(graph, extent)).collect();
    let note =
        "The printed 3531 cannot be optimal: by its definition the full limit pays for every customer.".to_owned();
    let tabulate = Box::new(move |records: &crate::journal::Records| {
        let mut table = Table::new(&["instance", "edge_budget", "node_budget", "cost_limit_pct_of_max"]);
        for (graph, setting) in &cases {
            let limit = setting.limit.map(|percent| percent.to_string()).unwrap_or_default();
            let objective = records.get(&setting.key(graph)).and_then(|record| record.objective);
            table.set(&[&graph.name, &setting.budgets.0, &setting.budgets.1, &limit], "objective", objective, 2);
        }
        table
    });
    Ok(Plan { instances: extent.provenance(context).0, note, runs, tabulate })
}
