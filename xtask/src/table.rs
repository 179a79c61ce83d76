//! Our values, and their layout beside the printed ones.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use itertools::{Itertools, iproduct};
use robnet_chart::{Chart, escape};
use robnet_core::StopReason;

use crate::Failure;
use crate::record::Record;
use crate::summary::Summary;

/// The file that holds the printed table `id`, if there is one.
pub fn printed_file(id: &str) -> Option<PathBuf> {
    Some(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../fixtures/tables/{id}.csv")))
        .filter(|path| path.exists())
}

/// Rows that are told apart by their key columns. A cell meets its printed twin when the keys and
/// the column's name are those of the file in `fixtures/tables`.
#[derive(Default)]
pub struct Table {
    key_columns: Vec<String>,
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
    /// For the report.
    pub charts: Vec<Chart>,
    /// The published values, where they come with the data and not from `fixtures/tables`.
    pub published: Option<Box<Self>>,
}

#[derive(Clone)]
pub struct Row {
    pub keys: Vec<String>,
    pub cells: BTreeMap<String, String>,
    /// The sample behind each cell that is a mean.
    pub samples: BTreeMap<String, Summary>,
    /// The runs that did not end in a proof, among those that the row's figures rest on or leave out.
    pub open: usize,
    /// Whether its instances only stand in for the source's, whatever those of the other rows are.
    pub is_stand_in: bool,
}

impl Row {
    fn new(keys: Vec<String>, cells: BTreeMap<String, String>) -> Self {
        Self { keys, cells, samples: BTreeMap::new(), open: 0, is_stand_in: false }
    }

    pub fn has_keys(&self, keys: &[String]) -> bool {
        let same = |a: &String, b: &String| a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
        self.keys.iter().zip(keys).all(|(a, b)| same(a, b))
    }

    /// The keys, of which the last is marked if there are open runs.
    fn shown_keys(&self) -> impl Iterator<Item = String> {
        let mark = move |at: usize| {
            if self.open > 0 && at + 1 == self.keys.len() { format!(" [{} open]", self.open) } else { String::new() }
        };
        self.keys.iter().enumerate().map(move |(at, key)| key.clone() + &mark(at))
    }
}

impl Table {
    pub fn new(key_columns: &[&str]) -> Self {
        Self { key_columns: key_columns.iter().map(|&name| name.to_owned()).collect(), ..Self::default() }
    }

    /// Sets a number, shown with `decimals` places; `None` leaves the cell empty.
    pub fn set(&mut self, keys: &[&dyn Display], column: &str, value: impl Into<Option<f64>>, decimals: usize) {
        let text = value.into().map(|value| format!("{value:.decimals$}")).unwrap_or_default();
        // Rounding noise below zero would show as `-0.00`.
        let unsigned = text.strip_prefix('-').filter(|rest| rest.parse() == Ok(0.0));
        self.set_text(keys, column, unsigned.unwrap_or(&text));
    }

    /// Sets the columns `<prefix>_min`, `_mean` and `_max`.
    pub fn set_range(&mut self, keys: &[&dyn Display], prefix: &str, summary: Option<Summary>, decimals: usize) {
        self.set_figures(keys, prefix, summary, &["min", "mean", "max"], decimals);
    }

    /// Sets the columns `<prefix>_min`, `_median`, `_mean` and `_max`.
    pub fn set_summary(&mut self, keys: &[&dyn Display], prefix: &str, summary: Option<Summary>, decimals: usize) {
        self.set_figures(keys, prefix, summary, &["min", "median", "mean", "max"], decimals);
    }

    fn set_figures(
        &mut self,
        keys: &[&dyn Display],
        prefix: &str,
        summary: Option<Summary>,
        names: &[&str],
        decimals: usize,
    ) {
        let figures =
            summary.map_or([None; 4], |Summary { min, median, mean, max, .. }| [min, median, mean, max].map(Some));
        for (name, figure) in
            ["min", "median", "mean", "max"].iter().zip(figures).filter(|(name, _)| names.contains(name))
        {
            self.set(keys, &format!("{prefix}_{name}"), figure, decimals);
        }
        self.set_mean(keys, &format!("{prefix}_mean"), summary, decimals);
    }

    /// Sets the mean of a sample, and keeps its spread for the verdict.
    pub fn set_mean(&mut self, keys: &[&dyn Display], column: &str, sample: Option<Summary>, decimals: usize) {
        self.set(keys, column, sample.map(|sample| sample.mean), decimals);
        self.row(keys).samples.extend(sample.map(|sample| (column.to_owned(), sample)));
    }

    /// Counts those of the `runs` behind a row that ended without a proof.
    pub fn note_open<'a>(&mut self, keys: &[&dyn Display], runs: impl IntoIterator<Item = &'a Record>) {
        self.row(keys).open += runs
            .into_iter()
            .filter(|run| run.stopped_by.is_some_and(|reason| reason != StopReason::Gap) && !run.is_proved())
            .count();
    }

    pub fn row(&mut self, keys: &[&dyn Display]) -> &mut Row {
        let keys: Vec<String> = keys.iter().map(ToString::to_string).collect();
        let row = self.rows.iter().rposition(|row| row.keys == keys).unwrap_or_else(|| {
            self.rows.push(Row::new(keys, BTreeMap::new()));
            self.rows.len() - 1
        });
        &mut self.rows[row]
    }

    /// Empties the counts of runs, which say nothing beside those of a sample.
    pub fn drop_counts(&mut self) {
        let is_count = |name: &str| {
            ["solved", "runs", "instances", "converted"].iter().any(|word| name.contains(word))
                && !name.contains("time")
        };
        self.rows.iter_mut().for_each(|row| row.cells.retain(|name, _| !is_count(name)));
    }

    pub fn set_text(&mut self, keys: &[&dyn Display], column: &str, text: &str) {
        self.row(keys).cells.insert(column.to_owned(), text.to_owned());
        if !self.columns.iter().any(|known| known == column) {
            self.columns.push(column.to_owned());
        }
    }

    /// Adds a chart of `columns` over the key column `across`, with a line for each value of the other keys.
    pub fn plot(&mut self, title: &str, across: &str, label: &str, columns: &[&str]) {
        let Some(x) = self.key_columns.iter().position(|name| name == across) else { return };
        let mut lines: Vec<(String, Vec<(f64, f64)>)> = Vec::new();
        for (&column, row) in iproduct!(columns, &self.rows) {
            let (Ok(at), Some(Ok(value))) = (row.keys[x].parse(), row.cells.get(column).map(|cell| cell.parse()))
            else {
                continue;
            };
            let keys = self.key_columns.iter().zip(&row.keys).filter(|(name, _)| *name != across);
            let keys =
                keys.map(|(name, key)| if key.parse::<f64>().is_ok() { format!("{name} {key}") } else { key.clone() });
            let name = spaced(&keys.chain((columns.len() > 1).then(|| column.to_owned())).join(", "));
            match lines.iter_mut().find(|line| line.0 == name) {
                Some(line) => line.1.push((at, value)),
                None => lines.push((name, vec![(at, value)])),
            }
        }
        if !lines.is_empty() {
            let chart = Chart::new(title, &spaced(across), label);
            self.charts.push(lines.into_iter().fold(chart, |chart, (name, points)| chart.series(&name, points)));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The printed table `id`, keyed like this one; empty if there is none.
    pub fn printed(&self, id: &str) -> Result<Self, Failure> {
        self.printed_by(id, self.key_columns.len())
    }

    /// The same by the first `keys` key columns alone.
    pub fn printed_by(&self, id: &str, keys: usize) -> Result<Self, Failure> {
        let mut printed = Self::default();
        if let Some(published) = &self.published {
            (printed.columns, printed.rows) = (published.columns.clone(), published.rows.clone());
        }
        if let Some(path) = printed_file(id) {
            let mut reader = csv::Reader::from_path(path)?;
            printed.columns = reader.headers()?.iter().map(str::to_owned).collect();
            for cells in reader.deserialize::<BTreeMap<String, String>>() {
                let cells = cells?;
                let keys = self
                    .key_columns
                    .iter()
                    .take(keys)
                    .map(|name| cells.get(name).cloned().unwrap_or_default())
                    .collect();
                printed.rows.push(Row::new(keys, cells));
            }
        }
        Ok(printed)
    }

    /// The printed table `id` with all its rows and columns; empty if there is none.
    pub fn as_printed(id: &str) -> Result<Self, Failure> {
        Self::default().printed(id)
    }

    pub fn cell(&self, keys: &[String], column: &str) -> &str {
        let row = self.rows.iter().find(|row| row.has_keys(keys));
        row.and_then(|row| row.cells.get(column)).map_or("", String::as_str)
    }

    /// CSV in which each column that was printed is followed by `<column>_printed`.
    pub fn to_csv(&self, printed: &Self, instances: &str) -> Result<Vec<u8>, Failure> {
        let columns: Vec<(&Self, &String, String)> = (self.columns.iter())
            .flat_map(|name| {
                let twin = printed.columns.contains(name).then(|| (printed, name, format!("{name}_printed")));
                [(self, name, name.clone())].into_iter().chain(twin)
            })
            .collect();
        let mut writer = csv::Writer::from_writer(Vec::new());
        let titles = self.key_columns.iter().chain(columns.iter().map(|(_, _, title)| title));
        writer.write_record(titles.map(String::as_str).chain(["instances_are", "open_runs"]))?;
        for row in &self.rows {
            let cells = columns.iter().map(|(table, name, _)| table.cell(&row.keys, name));
            let last = [if row.is_stand_in { "a stand-in" } else { instances }, &row.open.to_string()];
            writer.write_record(row.keys.iter().map(String::as_str).chain(cells).chain(last))?;
        }
        Ok(writer.into_inner().map_err(|error| error.to_string())?)
    }

    /// Markdown in which each printed value follows ours in brackets.
    pub fn to_markdown(&self, printed: &Self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let titles = self.key_columns.iter().chain(&self.columns).map(|name| spaced(name)).collect_vec();
        let mut text = line(titles.clone()) + &line(vec!["---:".to_owned(); titles.len()]);
        for row in &self.rows {
            let cell = |name: &String| match (self.cell(&row.keys, name), printed.cell(&row.keys, name)) {
                (ours, "") => ours.to_owned(),
                ("", printed) => format!("– ({printed})"),
                (ours, printed) => format!("{ours} ({printed})"),
            };
            text += &line(row.shown_keys().chain(self.columns.iter().map(cell)).collect());
        }
        text
    }

    /// HTML in which each printed value follows ours, in an `<i>`.
    pub fn to_html(&self, printed: &Self) -> String {
        let titles =
            self.key_columns.iter().chain(&self.columns).map(|name| format!("<th>{}</th>", escape(&with_units(name))));
        let mut html = format!("<div class='scroll'><table>\n<thead><tr>{}</tr></thead>\n", titles.format(""));
        for row in &self.rows {
            let keys = row.shown_keys().map(|key| format!("<th>{}</th>", escape(&key)));
            let cells = self.columns.iter().map(|name| {
                match (escape(row.cells.get(name).map_or("", String::as_str)), printed.cell(&row.keys, name)) {
                    (ours, "") => format!("<td>{ours}</td>"),
                    (ours, printed) => {
                        format!("<td>{} <i>({})</i></td>", if ours.is_empty() { "–" } else { &ours }, escape(printed))
                    }
                }
            });
            html += &format!("<tr>{}</tr>\n", keys.chain(cells).format(""));
        }
        html + "</table></div>\n"
    }
}

fn with_units(name: &str) -> String {
    let word = |word| match word {
        "pct" => "%",
        "s" => "(s)",
        "mb" => "(MB)",
        _ => word,
    };
    name.split('_').map(word).join(" ")
}

fn spaced(name: &str) -> String {
    name.replace('_', " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn our_value_stands_beside_the_printed_one() {
        let mut table = Table::new(&["edge_budget", "node_budget"]);
        table.set(&[&0, &"5.0"], "K_increase_pct_mean", 2.024, 2);
        table.set(&[&0, &"5.0"], "ours_alone", -1e-9, 1);
        let printed = table.printed("alvarez-2.1").unwrap();
        assert_eq!(
            String::from_utf8(table.to_csv(&printed, "a stand-in").unwrap()).unwrap(),
            "edge_budget,node_budget,K_increase_pct_mean,K_increase_pct_mean_printed,ours_alone,instances_are,open_runs\n\
             0,5.0,2.02,2.02,0.0,a stand-in,0\n"
        );
        assert!(table.to_markdown(&printed).ends_with("| 0 | 5.0 | 2.02 (2.02) | 0.0 |\n"));
        assert!(table.to_html(&printed).contains("<td>2.02 <i>(2.02)</i></td><td>0.0</td>"));
    }
}
