//! Tables 3.1 to 3.7.

use std::fmt::Display;

use itertools::{Itertools, iproduct};
use robnet::rrtlnd::{Method, Policy};

use super::grid::Group;
use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::study::{Context, Instances, Plan, Scale};
use crate::summary::Summary;
use crate::table::Table;

type Planned = Result<Plan, Failure>;

const OTHER_POLICIES: [(Policy, &str); 2] =
    [(Policy::Absolute, "gain_vs_absolute"), (Policy::WaitAndSee, "gain_vs_wait_and_see")];

/// The groups of the spanning problem under the default method.
fn groups(context: &Context) -> impl Iterator<Item = Group> {
    let scale = context.scale;
    let sizes = iproduct!(["G", "SC"], [50, 75, 100, 250, 500, 750, 1000], [10, 20, 30]);
    let is_run = move |&(class, nodes, scenarios): &(&str, usize, usize)| match scale {
        Scale::Quick => class == "G" && nodes <= 75 && scenarios == 10,
        Scale::Sample => nodes <= 250,
        Scale::Full => nodes <= 250 || class == "SC",
    };
    let (method, policy) = (Method::default(), Policy::default());
    sizes.filter(is_run).map(move |(class, nodes, scenarios)| Group {
        class,
        nodes,
        scenarios,
        customer_percent: 100,
        primary_percent: 10,
        method,
        policy,
        scale,
        gap_percent: 0,
    })
}

fn steiner(context: &Context) -> impl Iterator<Item = Group> {
    groups(context).map(|group| Group { customer_percent: 50, ..group })
}

fn key(group: &Group, column: &str) -> String {
    match (column, group.method) {
        ("class", _) => group.class.to_owned(),
        ("n", _) => group.nodes.to_string(),
        ("scenarios", _) => group.scenarios.to_string(),
        ("primary_share_pct", _) => group.primary_percent.to_string(),
        (_, Method::CutBasic) => "basic".to_owned(),
        (_, Method::CutMixed) => "mixed".to_owned(),
        (_, Method::CutCombinatorial) => "mixed+combinatorial".to_owned(),
        (_, method) => method.to_string(),
    }
}

/// One row of a table: the groups that agree in the key columns.
struct Line<'a> {
    table: &'a mut Table,
    keys: &'a [&'a dyn Display],
    groups: Vec<Group>,
    records: &'a Records,
}

impl<'a> Line<'a> {
    fn runs(&self, policy: Policy) -> Vec<Option<&'a Record>> {
        self.groups.iter().flat_map(|&group| Group { policy, ..group }.records(self.records)).collect()
    }

    fn own_runs(&self) -> Vec<&'a Record> {
        self.runs(Policy::default()).into_iter().flatten().collect()
    }

    fn set_mean(&mut self, column: &str, figure: impl Fn(&Record) -> Option<f64>, decimals: usize) {
        let summary = Summary::of(self.own_runs().into_iter().filter_map(figure));
        self.table.set_mean(self.keys, column, summary, decimals);
    }

    fn sizes(&mut self) {
        self.set_mean("m", |record| record.statistics.get("m"), 0);
        self.set_mean("gap_pct", |record| Some(100.0 * record.gap?), 2);
        self.set_mean("time_s", |record| Some(record.statistics.seconds), 2);
        for name in ["first_stage_primary_edges", "recovery_edges_per_scenario"] {
            self.set_mean(name, |record| record.statistics.get(name), 1);
        }
        let first_gap =
            |record: &Record| Some(100.0 * (1.0 - record.bound? / record.statistics.get("first_objective")?));
        self.set_mean("initial_heuristic_gap_pct", first_gap, 2);
        self.set_mean("bb_nodes", |record| record.statistics.get("nodes"), 0);
        let solved = self.own_runs().into_iter().filter(|record| record.is_proved()).count();
        self.table.set(self.keys, "solved_of_64", solved as f64, 0);
    }

    fn split(&mut self) {
        let (solved, unsolved): (Vec<_>, Vec<_>) = self.own_runs().into_iter().partition(|record| record.is_proved());
        self.table.set(self.keys, "solved", solved.len() as f64, 0);
        self.table.set_summary(
            self.keys,
            "time",
            Summary::of(solved.iter().map(|record| record.statistics.seconds)),
            2,
        );
        self.table.set(self.keys, "unsolved", unsolved.len() as f64, 0);
        let gaps = unsolved.iter().filter_map(|record| Some(100.0 * record.gap?));
        self.table.set_summary(self.keys, "gap", Summary::of(gaps), 2);
    }

    fn gains(&mut self) {
        for (policy, name) in OTHER_POLICIES {
            let pairs = self.runs(Policy::default()).into_iter().zip(self.runs(policy));
            self.table.note_open(self.keys, self.runs(policy).into_iter().flatten());
            let gains = pairs.filter_map(|(own, other)| Some(100.0 * (1.0 - own?.objective? / other?.objective?)));
            self.table.set_summary(self.keys, name, Summary::of(gains), 2);
        }
    }
}

fn plan(groups: impl Iterator<Item = Group>, key_columns: &'static [&'static str], fill: fn(&mut Line)) -> Plan {
    let groups = groups.collect_vec();
    let note = "Class G is drawn as the thesis describes it; class SC is a stand-in, since its layout is not given. The \
                thesis ran CPLEX for 1800 s on 64 instances of each size, as --full does; otherwise a sample runs for \
                a few seconds. `runs` is the number of runs in a row, whatever a column's name says.";
    let runs = groups.iter().flat_map(|group| group.runs()).collect();
    let tabulate = move |records: &Records| {
        let mut table = Table::new(key_columns);
        let keys_of = |group: &Group| key_columns.iter().map(|column| key(group, column)).collect_vec();
        for keys in groups.iter().map(keys_of).unique() {
            let groups = groups.iter().copied().filter(|group| keys_of(group) == keys).collect();
            let keys = keys.iter().map(|key| key as &dyn Display).collect_vec();
            let mut line = Line { table: &mut table, keys: &keys, groups, records };
            line.table.set(&keys, "runs", line.own_runs().len() as f64, 0);
            line.table.note_open(&keys, line.own_runs());
            line.table.row(&keys).is_stand_in = line.groups[0].class == "SC";
            fill(&mut line);
        }
        table
    };
    Plan { instances: Instances::Regenerated, note: note.to_owned(), runs, tabulate: Box::new(tabulate) }
}

const BY_SIZE: &[&str] = &["class", "n", "scenarios"];

pub fn spanning_sizes(context: &Context) -> Planned {
    Ok(plan(groups(context), BY_SIZE, |line| line.sizes()))
}

pub fn steiner_sizes(context: &Context) -> Planned {
    Ok(plan(steiner(context), BY_SIZE, |line| line.sizes()))
}

pub fn spanning_split(context: &Context) -> Planned {
    Ok(plan(groups(context), &["class", "scenarios"], |line| line.split()))
}

pub fn steiner_split(context: &Context) -> Planned {
    Ok(plan(steiner(context), &["class", "scenarios"], |line| line.split()))
}

pub fn gains(context: &Context) -> Planned {
    let groups = || groups(context).filter(|group| matches!(group.nodes, 75 | 100));
    let mut plan = plan(groups(), BY_SIZE, |line| line.gains());
    plan.runs
        .extend(iproduct!(groups(), OTHER_POLICIES).flat_map(|(group, (policy, _))| Group { policy, ..group }.runs()));
    Ok(plan)
}

pub fn primary_shares(context: &Context) -> Planned {
    let grid = iproduct!(groups(context).filter(|group| group.nodes == 100), [10, 20, 30]);
    let groups = grid.map(|(group, primary_percent)| Group { primary_percent, ..group });
    Ok(plan(groups, &["class", "primary_share_pct"], |line| line.split()))
}

/// The experiment on why the first stages of Table 3.1 are smaller than ours.
pub fn scenario_sizes(context: &Context) -> Planned {
    let grid = iproduct!(
        groups(context).filter(|group| group.class == "G" && group.nodes <= 75 && group.scenarios == 10),
        [10, 7]
    );
    let groups = grid.map(|(group, primary_percent)| Group { primary_percent, gap_percent: 1, ..group });
    let mut plan = plan(groups, &["class", "n", "scenarios", "primary_share_pct"], |line| line.sizes());
    plan.note =
        "Rows of Table 3.1, with the stated 10% of the nodes in a scenario and with 7%. A run ends at a gap of 1%."
            .to_owned();
    Ok(plan.beside("alvarez-3.1", 3))
}

pub fn schemes(context: &Context) -> Planned {
    let methods = [Method::CutBasic, Method::CutMixed, Method::CutCombinatorial, Method::default()];
    let is_run = |group: &Group| group.class == "G" && (context.scale == Scale::Full || group.nodes == 50);
    let groups = iproduct!(groups(context).filter(is_run), methods).map(|(group, method)| Group { method, ..group });
    Ok(plan(groups, &["n", "separation"], |line| line.split()))
}
