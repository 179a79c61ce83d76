//! The comparison by set and by file.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;

use super::audit::{self, Finding};
use super::files::{DataFile, PROBLEMS};
use super::solver::{CPU_SECONDS, DECLINED, FAILED, KILLED, PEAK_MB, Solver};
use crate::Failure;
use crate::journal::Records;
use crate::record::Record;
use crate::report::{self, Sheet, profile};
use crate::summary::{SHIFT_SECONDS, Summary, shifted_geometric_mean};
use crate::table::Table;

const INSTANCES: &str = "public files";
/// The place of our command among the solvers.
const OURS: usize = 0;

/// What the journal holds on these solvers under this limit, whichever sets were run last.
pub struct Results<'a> {
    names: Vec<&'a str>,
    limit: f64,
    rows: Vec<Row<'a>>,
}

struct Row<'a> {
    file: &'a DataFile,
    /// For each solver, unless it has not run or has declined.
    attempts: Vec<Option<Attempt<'a>>>,
    findings: Vec<Finding>,
}

#[derive(Clone, Copy)]
struct Attempt<'a> {
    record: &'a Record,
    is_wrong: bool,
    /// Rightly and within the limit.
    is_proved: bool,
    /// Wall-clock and CPU seconds; the limit for a run without a proof.
    seconds: [f64; 2],
}

impl<'a> Results<'a> {
    pub fn gather(files: &'a [DataFile], solvers: &'a [Solver], records: &'a Records, time_limit: Duration) -> Self {
        let limit = time_limit.as_secs_f64();
        let row = |file: &'a DataFile| {
            let record = |solver: &Solver| records.get(&solver.key(file, time_limit)).filter(|run| !has(run, DECLINED));
            let answers = solvers.iter().map(|solver| (solver.name.as_str(), record(solver))).collect_vec();
            let findings = audit::findings(file, &answers);
            let attempt = |at: usize, record: &'a Record| {
                let is_wrong = findings.iter().any(|finding| finding.solvers == [at]);
                let is_proved = record.is_proved() && !is_wrong && record.statistics.seconds <= limit;
                let taken = [record.statistics.seconds, figure(record, CPU_SECONDS)];
                Attempt { record, is_wrong, is_proved, seconds: if is_proved { taken } else { [limit; 2] } }
            };
            let attempts = answers.iter().enumerate().map(|(at, answer)| Some(attempt(at, answer.1?))).collect();
            Row { file, attempts, findings }
        };
        let rows = files.iter().map(row).filter(|row| row.attempts.iter().any(Option::is_some)).collect();
        Self { names: solvers.iter().map(|solver| solver.name.as_str()).collect(), limit, rows }
    }

    fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.rows.iter().flat_map(|row| &row.findings)
    }

    pub fn is_ours_in_doubt(&self) -> bool {
        self.findings().any(|finding| finding.solvers.contains(&OURS))
    }

    pub fn write(&self, out: &Path) -> Result<(), Failure> {
        report::save(&out.join("peers-files.csv"), &self.by_file().to_csv(&Table::default(), INSTANCES)?)?;
        let table = self.by_set();
        println!("{}", table.to_markdown(&Table::default()));
        self.findings().for_each(|finding| println!("{}", finding.text));
        let note = format!(
            "Each solver has {} s for each file, and a run without a right proof in that time counts as {0} s. Times include \
             starting and reading. A shifted mean is geometric, with a shift of {SHIFT_SECONDS} s. A ratio is a solver's \
             shifted mean over ours, on the files that both have run. Declined files are left out.",
            self.limit
        );
        let notes = [note].into_iter().chain(self.findings().map(|finding| finding.text.clone())).collect();
        let (files, findings) = (self.rows.len(), self.findings().count());
        let tally = format!("{files} files, {} solvers, {findings} contradictions", self.names.len());
        Sheet {
            id: "peers",
            title: "Other solvers beside ours",
            instances: INSTANCES,
            notes,
            tally,
            table,
            standing: None,
        }
        .write(out)
    }

    fn by_set(&self) -> Table {
        let mut table = Table::new(&["set", "solver"]);
        let sets = self.rows.chunk_by(|a, b| a.file.set == b.file.set).map(|rows| (rows[0].file.set.as_str(), rows));
        for (set, rows) in sets.chain([("all", &self.rows[..])]) {
            for (at, name) in self.names.iter().enumerate() {
                summarise(&mut table, &[&set, name], rows, at);
            }
        }
        for problem in PROBLEMS {
            let rows = self.rows.iter().filter(|row| row.file.problem == problem).collect_vec();
            let solvers = (0..self.names.len()).filter(|&at| rows.iter().any(|row| row.attempts[at].is_some()));
            let (solvers, names): (Vec<usize>, Vec<&str>) = solvers.map(|at| (at, self.names[at])).unzip();
            let times = |row: &&Row| {
                solvers.iter().map(|&at| row.attempts[at].map(|run| run.is_proved.then_some(run.seconds[0]))).collect()
            };
            table.charts.extend(profile::chart(problem, &names, &rows.iter().filter_map(times).collect_vec()));
        }
        table
    }

    fn by_file(&self) -> Table {
        let mut table = Table::new(&["file", "solver"]);
        for row in &self.rows {
            for (name, attempt) in self.names.iter().zip(&row.attempts) {
                let Some(Attempt { record, is_wrong, .. }) = *attempt else { continue };
                let keys: &[&dyn Display] = &[&row.file.name, name];
                let ending = [KILLED, FAILED].into_iter().find(|ending| has(record, ending));
                table.set_text(keys, "status", ending.unwrap_or(&record.status.to_string()));
                let known = row.file.known.as_ref().map(|known| known.objective);
                for (column, value) in [("objective", record.objective), ("bound", record.bound), ("known", known)] {
                    table.set_text(keys, column, &value.map(|value| value.to_string()).unwrap_or_default());
                }
                table.set_text(keys, "wrong", &is_wrong.to_string());
                table.set(keys, "seconds", record.statistics.seconds, 4);
                table.set(keys, CPU_SECONDS, figure(record, CPU_SECONDS), 4);
                table.set(keys, PEAK_MB, figure(record, PEAK_MB), 1);
            }
        }
        table
    }
}

/// The row of the solver `at`, unless it has run none of `rows`.
fn summarise(table: &mut Table, keys: &[&dyn Display], rows: &[Row], at: usize) {
    let attempts = rows.iter().filter_map(|row| row.attempts[at]).collect_vec();
    let Some(memory) = Summary::of(attempts.iter().map(|run| figure(run.record, PEAK_MB))) else { return };
    let count = |applies: fn(&Attempt) -> bool| attempts.iter().filter(|run| applies(run)).count() as f64;
    table.set(keys, "files", attempts.len() as f64, 0);
    table.set(keys, "proved", count(|run| run.is_proved), 0);
    let shared = rows.iter().filter_map(|row| Some([row.attempts[at]?, row.attempts[OURS]?])).collect_vec();
    for (clock, prefix) in ["", "cpu_"].into_iter().enumerate() {
        let seconds = || attempts.iter().map(|run| run.seconds[clock]);
        table.set(keys, &format!("{prefix}mean_s"), Summary::of(seconds()).map(|summary| summary.mean), 4);
        table.set(keys, &format!("{prefix}shifted_mean_s"), shifted_geometric_mean(seconds()), 4);
        let [own, ours] =
            [0, 1].map(|side| shifted_geometric_mean(shared.iter().map(|pair| pair[side].seconds[clock])));
        let ratio = own.zip(ours).map(|(own, ours)| own / ours).filter(|ratio| at != OURS && ratio.is_finite());
        table.set(keys, &format!("{prefix}ratio"), ratio, 2);
    }
    table.set(keys, PEAK_MB, memory.max, 0);
    table.set(keys, KILLED, count(|run| has(run.record, KILLED)), 0);
    table.set(keys, FAILED, count(|run| has(run.record, FAILED)), 0);
    table.set(keys, "wrong", count(|run| run.is_wrong), 0);
}

fn figure(record: &Record, name: &str) -> f64 {
    record.statistics.get(name).unwrap_or(0.0)
}

fn has(record: &Record, mark: &str) -> bool {
    record.statistics.get(mark).is_some()
}
