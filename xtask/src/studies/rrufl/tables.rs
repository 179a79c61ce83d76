//! Tables 4.1 to 4.7 on the random groups, the Benders settings of Figure 4.6, and the public plain instances.

use std::fmt::Display;

use itertools::{Itertools, iproduct};
use robnet::rrufl::{Instance, Method, Policy, SolveMethod};

use super::cities;
use super::grid::{Class, Group};
use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, Run, Scale, read_instance};
use crate::summary::Summary;
use crate::table::Table;

type Planned = Result<Plan, Failure>;
type Figure = fn(&Record) -> Option<f64>;

const OBJECTIVE: Figure = |record| record.objective;
const RECOVERY: Figure = |record| record.statistics.get("recovery_cost");

/// The random group, and the two countries if their cities are at hand.
fn trans(context: &Context) -> Result<Vec<Class>, Failure> {
    let countries = cities::of_countries(context)?.into_iter().map(|(name, cities)| Class::Country(name, cities));
    Ok([Class::Trans].into_iter().chain(countries).collect())
}

fn groups(context: &Context, classes: &[Class], sizes: &[usize], method: Method) -> Vec<Group> {
    let (scale, policy) = (context.scale, Policy::Recoverable);
    let kept = if scale == Scale::Quick { 1 } else { 3 };
    let grid = iproduct!(
        classes.iter().copied().take(kept),
        sizes.iter().copied().take(kept),
        [25, 50, 75].into_iter().take(kept)
    );
    grid.map(|(class, cities, scenarios)| Group { class, cities, scenarios, method, policy, scale }).collect()
}

/// A table with one row for each of `groups`, which `fill` writes. The runs of `others` are made too.
fn plan(
    groups: Vec<Group>,
    others: Vec<Group>,
    key_columns: &'static [&'static str],
    fill: fn(&mut Table, &[&dyn Display], Group, &Records),
) -> Planned {
    let note = "The thesis ran CPLEX for 600 s on all cost settings of one geometry, as --full does; otherwise a sample of \
                the settings is run, each on its own geometry. `runs` is the number of runs in a row, whatever a column's \
                name says. ND-I is drawn in the unit square, as the text says. US and Germany stand in for the thesis's \
                lists: they are the largest cities in GeoNames (CC BY 4.0), at distances in kilometres, and need --data.";
    let runs = groups.iter().chain(&others).flat_map(|group| group.runs()).collect();
    let tabulate = move |records: &Records| {
        let mut table = Table::new(key_columns);
        for group in &groups {
            let key = |&column: &&str| match column {
                "group" => group.name().trim_end_matches("-wide").to_owned(),
                "distance_factor" => if group.class == Class::WideTrans { "1000" } else { "1" }.to_owned(),
                "n" => group.cities.to_string(),
                "scenarios" => group.scenarios.to_string(),
                _ => group.method.to_string(),
            };
            let keys = key_columns.iter().map(key).collect_vec();
            let keys = keys.iter().map(|key| key as &dyn Display).collect_vec();
            table.set(&keys, "runs", group.records(records).into_iter().flatten().count() as f64, 0);
            let twins = others.iter().filter(|other| other.class == group.class && other.scenarios == group.scenarios);
            table.note_open(&keys, twins.chain([group]).flat_map(|it| it.records(records)).flatten());
            table.row(&keys).is_stand_in = matches!(group.class, Class::Country(..));
            fill(&mut table, &keys, *group, records);
        }
        table
    };
    Ok(Plan { instances: Instances::Regenerated, note: note.to_owned(), runs, tabulate: Box::new(tabulate) })
}

/// By how many percent `figure` is higher in the runs of `group` than in their twins of `base`.
fn increases(group: Group, base: Group, records: &Records, figure: Figure) -> impl Iterator<Item = f64> {
    group.records(records).into_iter().zip(base.records(records)).filter_map(move |(own, base)| {
        let (own, base) = (figure(own?)?, figure(base?)?);
        (base > 0.0).then(|| 100.0 * (own - base) / base)
    })
}

fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    Summary::of(values).map(|summary| summary.mean)
}

fn mean_statistic(runs: &[&Record], name: &str) -> Option<f64> {
    mean(runs.iter().map(|record| record.statistics.get(name).unwrap_or(0.0)))
}

fn without_recovery(group: Group) -> Group {
    Group { policy: Policy::NoRecovery, ..group }
}

pub fn gains(context: &Context) -> Planned {
    let groups = groups(context, &trans(context)?, &[100], Method::default());
    let others = groups.iter().copied().map(without_recovery).collect();
    plan(groups, others, &["group", "scenarios"], |table, keys, group, records| {
        for (name, figure) in [("gain_total", OBJECTIVE), ("gain_recovery", RECOVERY)] {
            let gains = increases(group, without_recovery(group), records, figure).map(|increase| -increase);
            table.set_summary(keys, name, Summary::of(gains), 2);
        }
    })
}

fn sizes(table: &mut Table, keys: &[&dyn Display], group: Group, records: &Records) {
    let runs = group.records(records).into_iter().flatten().collect_vec();
    table.set(keys, "time_s", mean(runs.iter().map(|record| record.statistics.seconds)), 2);
    table.set(keys, "gap_pct", mean(runs.iter().filter_map(|record| Some(100.0 * record.gap?))), 2);
    for name in ["first_stage_facilities", "first_stage_allocations"] {
        table.set_mean(keys, name, Summary::of(runs.iter().filter_map(|record| record.statistics.get(name))), 1);
    }
    for (name, figure) in [("delta_opt_pct", OBJECTIVE), ("delta_recovery_pct", RECOVERY)] {
        table.set(keys, name, mean(increases(group, Group { scenarios: 25, ..group }, records, figure)), 2);
    }
    table.set(keys, "bb_nodes", mean_statistic(&runs, "nodes"), 0);
    let solved = runs.iter().filter(|record| record.is_proved()).count();
    table.set(keys, if group.class == Class::Dis { "solved_of_72" } else { "solved_of_256" }, solved as f64, 0);
}

fn split(table: &mut Table, keys: &[&dyn Display], group: Group, records: &Records) {
    let runs = group.records(records).into_iter().flatten().collect_vec();
    let (solved, unsolved): (Vec<&Record>, Vec<_>) = runs.iter().partition(|record| record.is_proved());
    table.set(keys, "solved_time_mean", mean(solved.iter().map(|record| record.statistics.seconds)), 2);
    table.set(keys, "solved", solved.len() as f64, 0);
    let gaps = Summary::of(unsolved.iter().filter_map(|record| Some(100.0 * record.gap?)));
    table.set_range(keys, "gap", gaps, 2);
    table.set(keys, "unsolved", unsolved.len() as f64, 0);
    table.set(keys, "bb_nodes", mean_statistic(&runs, "nodes"), 0);
}

const BY_SIZE: &[&str] = &["group", "n", "scenarios"];

pub fn trans_sizes(context: &Context) -> Planned {
    plan(groups(context, &trans(context)?, &[100, 250, 500], Method::default()), Vec::new(), BY_SIZE, sizes)
}

pub fn trans_split(context: &Context) -> Planned {
    plan(groups(context, &trans(context)?, &[100, 250, 500], Method::default()), Vec::new(), BY_SIZE, split)
}

pub fn dis_sizes(context: &Context) -> Planned {
    plan(groups(context, &[Class::Dis], &[100], Method::default()), Vec::new(), BY_SIZE, sizes)
}

pub fn dis_split(context: &Context) -> Planned {
    plan(groups(context, &[Class::Dis], &[100], Method::default()), Vec::new(), BY_SIZE, split)
}

pub fn compact(context: &Context) -> Planned {
    plan(groups(context, &trans(context)?, &[100], Method::Compact), Vec::new(), &["group", "scenarios"], split)
}

pub fn benders(context: &Context) -> Planned {
    plan(groups(context, &trans(context)?, &[100], Method::Benders), Vec::new(), &["group", "scenarios"], split)
}

/// The experiment on why the first stages of Table 4.2 are larger than ours in the unit square.
pub fn units(context: &Context) -> Planned {
    let groups = [Class::Trans, Class::WideTrans].map(|class| groups(context, &[class], &[100], Method::default())[0]);
    let mut plan = plan(groups.into(), Vec::new(), &["group", "n", "scenarios", "distance_factor"], sizes)?;
    plan.note = "A row of Table 4.2, in the unit square and with distances a thousand times longer.".to_owned();
    Ok(plan.beside("alvarez-4.2", 3))
}

pub fn settings(context: &Context) -> Planned {
    let cities = if context.scale == Scale::Full { 250 } else { 100 };
    let methods = Method::ALL.iter().filter(|method| method.is_exact() && **method != Method::Compact);
    let groups = methods.map(|&method| groups(context, &[Class::Trans], &[cities], method)[0]).collect();
    plan(groups, Vec::new(), &["method", "n", "scenarios"], split)
}

pub fn plain(context: &Context) -> Planned {
    let (mut runs, mut rows) = (Vec::new(), Vec::new());
    for set in ["ufl/orlib", "ufl/kratica-m"] {
        for path in context.data_files(set)?.into_iter().flatten() {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let key = format!("rrufl/{set}/{name}/{}", Method::default());
            rows.push((name, key.clone()));
            runs.push(
                Run::new(key, 60, Method::default(), move || read_instance::<Instance>(&path)).reading_file(true),
            );
        }
    }
    let tabulate = move |records: &Records| {
        let mut table = Table::new(&["file"]);
        for (name, record) in rows.iter().filter_map(|(name, key)| Some((name, records.get(key)?))) {
            table.set(&[name], "objective", record.objective, 3);
            table.set(&[name], "gap_pct", record.gap.map(|gap| 100.0 * gap), 2);
            table.set(&[name], "time_s", record.statistics.seconds, 2);
        }
        table
    };
    let note = "The files in ufl/orlib and ufl/kratica-m under --data; without that the table is empty.".to_owned();
    Ok(Plan {
        instances: context.provenance(&["ufl/orlib", "ufl/kratica-m"], &Instances::SourcesOwn),
        note,
        runs,
        tabulate: Box::new(tabulate),
    })
}
