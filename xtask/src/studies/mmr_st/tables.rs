//! Tables 6.1 to 6.6, each with the default method beside those of the thesis, and a study of larger graphs.

use itertools::{Itertools, iproduct};
use robnet::mmr_st::Method;

use super::grid::{Class, Group};
use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, Scale};
use crate::summary::Summary;
use crate::table::Table;

/// A method and the prefix of its columns.
type Contender = (Method, &'static str);

const MILP: Contender = (Method::Milp, "milp");
const BENDERS: Contender = (Method::Benders, "bbd");
const EXTENDED: Contender = (Method::BendersExtended, "ebd");
const PERTURBED: Contender = (Method::BendersHeuristic, "hbd");
const BRANCH_AND_CUT: Contender = (Method::BranchAndCut, "bc");
const TABU: Contender = (Method::Tabu, "tabu");
const DEFAULT: Contender = (Method::Polymatroid, "polymatroid");

const SIZES: [usize; 8] = [10, 20, 30, 40, 50, 60, 80, 100];

/// The cells that one method fills in one row.
struct Cells<'a> {
    table: &'a mut Table,
    group: &'a Group,
    records: &'a Records,
    contender: Contender,
}

impl<'a> Cells<'a> {
    fn own(&self) -> Vec<&'a Record> {
        self.group.records(self.records, self.contender.0).into_iter().flatten().collect()
    }

    /// The instances on which both this method and `other` have run.
    fn beside(&self, other: Contender) -> impl Iterator<Item = (&'a Record, &'a Record)> + use<'a> {
        let [own, others] = [self.contender, other].map(|(method, _)| self.group.records(self.records, method));
        own.into_iter().zip(others).filter_map(|(own, other)| own.zip(other))
    }

    fn set_column(&mut self, column: &str, value: Option<f64>, decimals: usize) {
        self.table.set(&[&self.group.name, &self.group.nodes], column, value, decimals);
    }

    fn set(&mut self, suffix: &str, value: Option<f64>, decimals: usize) {
        self.set_column(&format!("{}_{suffix}", self.contender.1), value, decimals);
    }

    fn count(&mut self, suffix: &str, proved: bool) {
        let own = self.own();
        self.set_column("instances", Some(own.len() as f64), 0);
        self.set(suffix, Some(own.iter().filter(|record| record.is_proved() == proved).count() as f64), 0);
    }

    fn summarise(&mut self, prefix: &str, unit: &str, values: impl IntoIterator<Item = f64>, decimals: usize) {
        let summary = Summary::of(values).map(|summary| [summary.min, summary.mean, summary.max]);
        for (at, name) in ["min", "avg", "max"].into_iter().enumerate() {
            self.set_column(&format!("{prefix}{name}_{unit}"), summary.map(|values| values[at]), decimals);
        }
    }

    fn times(&mut self) {
        let seconds =
            self.own().into_iter().filter(|record| record.is_proved()).map(|record| record.statistics.seconds);
        self.summarise(&format!("{}_", self.contender.1), "s", seconds, 3);
        self.count("solved", true);
    }

    fn gaps_or_times(&mut self) {
        if self.contender == DEFAULT {
            return self.times();
        }
        self.count("solved", true);
        self.summarise("", "gap_pct", self.own().into_iter().filter_map(|record| Some(100.0 * record.gap?)), 0);
    }
}

/// How far `value` is above `reference`, in percent of `value`.
fn excess(value: Option<f64>, reference: Option<f64>) -> Option<f64> {
    value.zip(reference).map(|(value, reference)| if value > 0.0 { 100.0 * (value - reference) / value } else { 0.0 })
}

fn mean(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    Summary::of(values.into_iter().flatten()).map(|summary| summary.mean)
}

fn each_alone(classes: impl IntoIterator<Item = Class>, sizes: &[usize], context: &Context) -> Vec<Group> {
    let group = |(class, &nodes): (Class, &usize)| Group {
        name: class.to_string(),
        classes: vec![class],
        nodes,
        scale: context.scale,
    };
    iproduct!(classes, sizes).map(group).collect()
}

/// The four families, each with its parameters pooled, up to the size given for it.
fn pooled(sizes: &[usize], largest: [usize; 4], context: &Context) -> Vec<Group> {
    let families =
        [("He1", &[Class::He1][..]), ("He2", &[Class::He2]), ("Mo(p)", &Class::MO), ("Ya(l-u)", &Class::YA[..4])];
    let per_family = if context.scale == Scale::Quick { 1 } else { usize::MAX };
    iproduct!(families.into_iter().zip(largest), sizes)
        .filter(|((_, largest), nodes)| *nodes <= largest)
        .map(|(((name, classes), _), &nodes)| Group {
            name: name.to_owned(),
            classes: classes.iter().copied().take(per_family).collect(),
            nodes,
            scale: context.scale,
        })
        .collect()
}

fn all_classes() -> impl Iterator<Item = Class> {
    [Class::He1, Class::He2].into_iter().chain(Class::MO).chain(Class::YA)
}

fn plan(
    context: &Context,
    groups: Vec<Group>,
    contenders: &'static [Contender],
    remark: &str,
    fill: fn(&mut Cells),
) -> Plan {
    let runs = iproduct!(&groups, contenders).flat_map(|(group, &(method, _))| group.runs(method)).collect();
    let (seeds, seconds) = Group::effort(context.scale);
    let layered = groups.iter().all(|group| group.classes == [Class::La]);
    let note = format!(
        "Instances per class: {seeds}; default limit: {seconds} s. The thesis has 10 and 3600 s, as has --full. \
         Ya and Mo follow the literature, He and La are stand-ins. A gap is in percent of the tree's regret. {remark}"
    );
    let tabulate = move |records: &Records| {
        let mut table = Table::new(&["class", "nodes"]);
        for (group, &contender) in iproduct!(&groups, contenders) {
            fill(&mut Cells { table: &mut table, group, records, contender });
            table.note_open(&[&group.name, &group.nodes], group.records(records, contender.0).into_iter().flatten());
            table.row(&[&group.name, &group.nodes]).is_stand_in =
                matches!(group.classes[..], [Class::He1 | Class::He2 | Class::La]);
        }
        table
    };
    let instances = if layered { Instances::StandIn } else { Instances::Regenerated };
    Plan { instances, note: note.trim_end().to_owned(), runs, tabulate: Box::new(tabulate) }
}

/// The sizes of the thesis, or in a smaller bench only the first `sample` of them.
fn sizes<'a>(all: &'a [usize], sample: usize, context: &Context) -> &'a [usize] {
    match context.scale {
        Scale::Quick => &all[..1],
        Scale::Sample => &all[..sample],
        Scale::Full => all,
    }
}

pub fn solved(context: &Context) -> Result<Plan, Failure> {
    let groups = pooled(sizes(&SIZES, 2, context), [40, 60, 100, 60], context);
    let contenders = &[BENDERS, EXTENDED, PERTURBED, MILP, BRANCH_AND_CUT, DEFAULT];
    Ok(plan(context, groups, contenders, "", |cells| cells.count("solved", true)))
}

pub fn seconds(context: &Context) -> Result<Plan, Failure> {
    let groups = pooled(sizes(&SIZES[1..4], 1, context), [40; 4], context);
    Ok(plan(context, groups, &[MILP, EXTENDED, BRANCH_AND_CUT, DEFAULT], "", |cells| cells.times()))
}

pub fn final_gaps(context: &Context) -> Result<Plan, Failure> {
    let classes =
        [Class::He1, Class::He2].into_iter().chain(Class::MO.into_iter().skip(1)).chain(Class::YA.into_iter().take(4));
    let groups = each_alone(classes, sizes(&SIZES[1..4], 2, context), context);
    let remark = "Means are over all instances, and the best known tree is that of `polymatroid`.";
    Ok(plan(context, groups, &[MILP, EXTENDED, BRANCH_AND_CUT, DEFAULT], remark, |cells| {
        cells.set("gap_pct", mean(cells.own().into_iter().map(|record| excess(record.objective, record.bound))), 0);
        cells.set(
            "gap_to_best_pct",
            mean(cells.beside(DEFAULT).map(|(own, best)| excess(own.objective, best.objective))),
            0,
        );
        cells.count("unsolved", false);
    }))
}

pub fn large_gaps(context: &Context) -> Result<Plan, Failure> {
    let groups = each_alone(all_classes().filter(|&class| class != Class::MO[0]), &SIZES[4..], context);
    Ok(plan(context, groups, &[BRANCH_AND_CUT, DEFAULT], "The gaps are those of `branch-and-cut`.", |cells| {
        cells.gaps_or_times()
    }))
}

pub fn layered_gaps(context: &Context) -> Result<Plan, Failure> {
    let groups = each_alone([Class::La], &SIZES[..5], context);
    Ok(plan(context, groups, &[BRANCH_AND_CUT, DEFAULT], "The gaps are those of `branch-and-cut`.", |cells| {
        cells.gaps_or_times()
    }))
}

pub fn against_tabu(context: &Context) -> Result<Plan, Failure> {
    let chosen = SIZES.into_iter().step_by(if context.scale == Scale::Full { 1 } else { 3 }).collect_vec();
    let remark = "Each tree is measured against the bound of `branch-and-cut`.";
    Ok(plan(context, each_alone(all_classes(), &chosen, context), &[BRANCH_AND_CUT, TABU, DEFAULT], remark, |cells| {
        let gaps = cells.beside(BRANCH_AND_CUT).map(|(own, reference)| excess(own.objective, reference.bound));
        cells.set("gap_pct", mean(gaps), 2);
        if cells.contender == DEFAULT {
            cells.set("own_gap_pct", mean(cells.own().into_iter().map(|own| excess(own.objective, own.bound))), 2);
        }
    }))
}

pub fn scale(context: &Context) -> Result<Plan, Failure> {
    let dense = [Class::He1, Class::He2, Class::Mo(0.5), Class::Mo(0.85), Class::Ya(10, 10), Class::Ya(10, 20)];
    let mut groups = each_alone(dense, sizes(&[100, 300], 2, context), context);
    groups.extend(each_alone([Class::Ya(10, 10)], &[1000], context));
    groups.extend(each_alone([Class::La], sizes(&[50, 100, 200], 3, context), context));
    Ok(plan(context, groups, &[DEFAULT], "", |cells| cells.times()))
}
