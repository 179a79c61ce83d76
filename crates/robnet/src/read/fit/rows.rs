//! Rows that are no thing of their own: repeated ids and totals. And two tables for one list.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use itertools::Itertools;
use robnet_core::tolerance;

use super::Fitting;
use super::names::Aliases;
use crate::error::Error;
use crate::read::{Repeated, headers};
use crate::shape::Shape;
use crate::table::{Cell, Column, Headers, Table};
use crate::words::counted;

/// Whether each row of `list` has an id of its own.
pub fn is_keyed(list: &str) -> bool {
    headers::identity(list) == ["id"]
}

pub fn is_total(cell: Cell) -> bool {
    ["total", "totals", "grand total", "sum"].contains(&cell.text().trim_end_matches(':').to_lowercase().as_str())
}

/// The last row, if it is called Total and has the sum of some column.
pub fn total_row(table: &Table) -> Option<usize> {
    let last = table.rows.checked_sub(1).filter(|_| matches!(table.headers, Headers::Free | Headers::Absent))?;
    let sums = |column: &Column| {
        let above: f64 = (0..last).filter_map(|row| column.get(row).number()).sum();
        column.get(last).number().is_some_and(|sum| tolerance::agree(sum, above, tolerance::STATED_FROM_LP))
    };
    (table.columns.iter().take(2).any(|column| is_total(column.get(last))) && table.columns.iter().any(sums))
        .then_some(last)
}

impl Fitting<'_> {
    /// Makes `table` the list `list`, or adds its values to the rows of the same ids there.
    pub(super) fn add_rows(&mut self, list: &str, mut table: Table) -> Result<(), Error> {
        let lacks_an_end = |row| table.column("target").is_some_and(|column| column.get(row).is_empty());
        // Among nodes, it is the edges that tell a total from a name, unless the nodes snap to them.
        let goes_by_edges = list == "nodes" && table.consulted("latitude").is_none();
        if let Some(last) = total_row(&table).filter(|&last| !goes_by_edges && (list != "edges" || lacks_an_end(last)))
        {
            self.remarks.warn(table.place(last, None), "left out the row Total, which sums the others");
            table.select(&(0..last).collect_vec());
        }
        if is_keyed(list) {
            self.merge_repeated(list, &mut table, self.options.repeated)?;
        }
        if self.document.has(list) && !is_keyed(list) {
            return Err(Error::input(format_args!("the list `{list}` is given twice")).at(table.whole()));
        }
        if let Some(mut own) = self.document.take_table(list) {
            for column in table.columns.iter().filter(|it| self.is_number(list, it)) {
                (0..table.rows).try_for_each(|row| table.number(row, column).map(drop))?;
            }
            let (aliases, rows) = (Aliases::of(&own), table.rows);
            if let Some(ids) = table.column_mut("id") {
                ids.rewrite(rows, |_, cell, cells| cells.push(aliases.id_for(&cell.name()).unwrap_or(cell)));
            }
            own.append(&table);
            (own.name, own.lines, own.headers) =
                (format!("{} and {}", own.name, table.name), Default::default(), table.headers.max(own.headers));
            self.merge(list, &mut own, Repeated::Last, true)?;
            table = own;
        }
        self.document.put_table(list, table);
        Ok(())
    }

    fn is_number(&self, list: &str, column: &Column) -> bool {
        column.key().is_some_and(|key| self.field(list, key) == Some(&Shape::Number))
    }

    fn merge_repeated(&mut self, list: &str, table: &mut Table, rule: Option<Repeated>) -> Result<(), Error> {
        let Some(ids) = table.column("id") else { return Ok(()) };
        let Some(rule) = rule else {
            let mut rows = HashMap::default();
            for (row, cell) in ids.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                if let Some(first) = rows.insert(cell.name(), row) {
                    let first = table.line(first).map_or(format!("{list}[{first}]"), |line| format!("line {line}"));
                    let message = format!(
                        "`{}` is already the id of {first}; say what that means with --repeated largest, last or sum",
                        cell.text()
                    );
                    let mut place = table.place(row, Some(ids));
                    place.path = Some(format!("{list}[{row}].id"));
                    return Err(Error::input(message).at(place));
                }
            }
            return Ok(());
        };
        let before = table.rows;
        self.merge(list, table, rule, false)?;
        if table.rows < before {
            self.remarks
                .note(format_args!("{list}: {} merged into those of the same id", counted(before - table.rows, "row")));
        }
        Ok(())
    }

    /// Leaves one row for each id. With `fills_gaps`, an empty cell does not count as the last.
    fn merge(&self, list: &str, table: &mut Table, rule: Repeated, fills_gaps: bool) -> Result<(), Error> {
        let Some(ids) = table.column("id").cloned() else { return Ok(()) };
        let (mut places, mut groups) = (HashMap::default(), Vec::<Vec<usize>>::new());
        for row in 0..table.rows {
            match places.entry(ids.get(row).name()) {
                Entry::Occupied(place) if !ids.get(row).is_empty() => groups[*place.get() as usize].push(row),
                place => {
                    place.insert_entry(groups.len() as u32);
                    groups.push(vec![row]);
                }
            }
        }
        let whole = table.clone();
        table.select(&groups.iter().map(|rows| rows[0]).collect_vec());
        for (merged, column) in table.columns.iter_mut().zip(&whole.columns) {
            let is_combined =
                rule != Repeated::Last && self.is_number(list, column) && !matches!(column.key(), Some("x" | "y"));
            let combine = |rows: &Vec<usize>| {
                let numbers = rows.iter().filter_map(|&row| whole.number(row, column).transpose());
                numbers.process_results(|numbers| {
                    numbers.reduce(|a, b| if rule == Repeated::Sum { a + b } else { a.max(b) })
                })
            };
            let numbers: Vec<Option<f64>> = groups.iter().filter(|_| is_combined).map(combine).try_collect()?;
            merged.rewrite(groups.len(), |at, _, cells| match numbers.get(at) {
                Some(number) => cells.push_value(number),
                None => {
                    let counts = |cell: &Cell| !cell.is_empty() || rule == Repeated::Last && !fills_gaps;
                    cells.push(groups[at].iter().map(|&row| column.get(row)).rfind(counts).unwrap_or(Cell::EMPTY));
                }
            });
        }
        Ok(())
    }
}
