//! Two shortest paths on the 700 graphs of Arslan, Poss and Silva, "Min-sup-min robust combinatorial optimization
//! with few recourse solutions", beside the values that they publish with them.

use std::path::{Path, PathBuf};

use itertools::{Itertools, iproduct};
use robnet::two_adapt::{Element, Graph, Instance, Method, Nominal};

use crate::Failure;
use crate::journal::Records;
use crate::study::{Context, Data, Instances, Plan, Run, Study, by_scale, read_text};
use crate::table::Table;
use crate::verdict::{Judging, Rule};

const SET: &str = "paths/arslan";
const SIZES: [usize; 7] = [20, 25, 30, 35, 40, 45, 50];
const BUDGETS: [u32; 2] = [3, 6];

pub fn studies() -> Vec<Study> {
    let cause = "Each differing published value is above ours, on a graph of 35 nodes or more, and so is no optimum: \
                 a separate LP confirms the worst case of each of our pairs of paths.";
    let judging = Judging { cause, ..Judging::by(&[Rule::Digits(&["objective"])], 7200) };
    vec![Study {
        id: "arslan-paths",
        title: "Two shortest paths, beside the published values",
        quick: false,
        plan,
        judging,
    }]
}

/// An arc costs its length, and may cost half as much again.
fn read(path: &Path, budget: u32) -> Result<Instance, Failure> {
    let text = read_text(path)?;
    let section = |title: &str| {
        let lines = text.lines().skip_while(|line| line.trim() != title).skip(1);
        let rows = lines
            .map_while(|line| line.split_whitespace().map(|word| word.parse::<f64>().ok()).collect::<Option<Vec<_>>>());
        rows.filter(|row| !row.is_empty()).collect_vec()
    };
    let instance = || {
        let points = section("Coords");
        let incidence_title = text.lines().skip_while(|line| line.trim() != "Coords").nth(points.len() + 1)?.trim();
        let arc = |row: &Vec<f64>| {
            let [from, to] = [row.iter().position(|&it| it == 1.0)?, row.iter().position(|&it| it == -1.0)?];
            let length =
                points.get(from)?.iter().zip(points.get(to)?).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
            Some((from + 1, to + 1, Element::new(length).with_deviation(length / 2.0)))
        };
        let arcs: Vec<_> = section(incidence_title).iter().map(arc).collect::<Option<_>>()?;
        let [source, target] =
            ["StartNode", "TargetNode"].map(|title| Some(*section(title).first()?.first()? as usize));
        Some((arcs, source?, target?))
    };
    let (arcs, source, target) = instance().ok_or_else(|| format!("{} is no graph of this set", path.display()))?;
    Ok(Instance::new(Nominal::shortest_path(Graph::directed(arcs)?, source, target)?)?.with_budget(budget.into())?)
}

fn plan(context: &Context) -> Result<Plan, Failure> {
    let files = context.data_files(SET)?.unwrap_or_default();
    let file = |name: String| -> Option<PathBuf> {
        files.iter().find(|path| path.ends_with(&name) || path.ends_with(format!("{name}.gz"))).cloned()
    };
    let key = |(nodes, budget, number): (usize, u32, usize)| {
        format!("two-adapt/arslan/{number}_{nodes}/budget={budget}/{}", Method::default())
    };
    let (mut runs, mut rows) = (Vec::new(), Vec::new());
    for (nodes, budget) in iproduct!(SIZES, BUDGETS) {
        let values = file(format!("mip_vs_heuristic_n_{nodes}_B_{budget}_K_2.txt"))
            .filter(|_| !matches!(context.data, Data::Listed));
        let values = values.map(|path| read_text(&path)).transpose()?.unwrap_or_default();
        for number in 1..=by_scale(context, 1, 5, 100) {
            let Some(path) = file(format!("{number}_{nodes}.txt")) else { continue };
            runs.push(
                Run::new(key((nodes, budget, number)), 60, Method::default(), move || read(&path, budget))
                    .reading_file(true),
            );
            let published = values.lines().nth(number - 1).and_then(|line| line.split_whitespace().next());
            rows.push(((nodes, budget, number), published.unwrap_or_default().to_owned()));
        }
    }
    let tabulate = move |records: &Records| {
        let [mut table, mut published] = [(); 2].map(|()| Table::new(&["nodes", "budget", "graph"]));
        for (row @ (nodes, budget, number), value) in &rows {
            let record = records.get(&key(*row));
            table.set(&[nodes, budget, number], "objective", record.and_then(|run| run.objective), 6);
            table.set(&[nodes, budget, number], "seconds", record.map(|run| run.statistics.seconds), 3);
            table.note_open(&[nodes, budget, number], record);
            published.set_text(&[nodes, budget, number], "objective", value);
        }
        table.published = Some(Box::new(published));
        table
    };
    let note =
        "100 graphs of each size under budgets of 3 and 6, from --data; without that the table is empty.".to_owned();
    Ok(Plan { instances: context.provenance(&[SET], &Instances::SourcesOwn), note, runs, tabulate: Box::new(tabulate) })
}
