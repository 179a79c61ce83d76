//! Budgeted uncertainty. Álvarez-Miranda's chapter 7 reports no computations, so the study is our own.

use itertools::{Itertools, iproduct};
use robnet::budgeted::Family::{Assignment, Knapsack, Selection, ShortestPath, SpanningTree};
use robnet::budgeted::generate::Uniform;
use robnet::budgeted::{Method, SolveMethod};

use crate::journal::Records;
use crate::study::{Context, Instances, Plan, Run, Scale, Study};
use crate::table::Table;
use crate::verdict::Judging;

pub fn studies() -> Vec<Study> {
    let title = "Nominal solves and seconds of every method, by family, size and budget";
    vec![Study {
        id: "budgeted-methods",
        title,
        quick: true,
        plan: |context| Ok(methods(context)),
        judging: Judging::default(),
    }]
}

fn methods(context: &Context) -> Plan {
    let (sizes, budgets, seconds): (&[usize], &[u32], _) = match context.scale {
        Scale::Quick => (&[50], &[3], 10),
        Scale::Sample => (&[1000], &[10], 10),
        Scale::Full => (&[1000, 10_000, 100_000], &[3, 10, 30], 60),
    };
    let families = [Selection, Knapsack, ShortestPath, SpanningTree, Assignment];
    let methods = Method::ALL.iter().copied().filter(|&method| method != Method::Auto);
    let settings = iproduct!(families, sizes.iter().copied(), budgets.iter().copied(), methods).collect_vec();
    let key = |(family, size, budget, method)| format!("budgeted/{family}-{size}/budget={budget}/{method}");
    let runs = settings.iter().map(|&setting| {
        let (family, size, budget, method) = setting;
        Run::new(key(setting), seconds, method, move || {
            let mut class = Uniform::default();
            (class.nominal, class.size, class.budget) = (family, size, budget.into());
            Ok(class.generate(0)?)
        })
    });
    let runs = runs.collect();
    let tabulate = move |records: &Records| {
        let mut table = Table::new(&["family", "size", "budget"]);
        for &setting @ (family, size, budget, method) in &settings {
            let proved =
                records.get(&key(setting)).filter(|record| record.is_proved()).map(|record| &record.statistics);
            if method != Method::Mip {
                let solves = proved.and_then(|statistics| statistics.get("nominal_solves"));
                table.set(&[&family, &size, &budget], &format!("{method}_solves"), solves, 0);
            }
            table.set(&[&family, &size, &budget], &format!("{method}_seconds"), proved.map(|run| run.seconds), 3);
        }
        table
    };
    let note =
        "One instance of the class `budgeted` for each row. A run without a proof leaves its cells empty.".into();
    Plan { instances: Instances::StandIn, note, runs, tabulate: Box::new(tabulate) }
}
