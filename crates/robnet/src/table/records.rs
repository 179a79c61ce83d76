//! Builds a table from records that name their own fields.

use std::sync::Arc;

use foldhash::HashMap;
use robnet_core::{check, text};

use super::{Cells, Column, Headers, Table};
use crate::error::Error;

/// Every record may bring new fields, and each field takes room in all later rows.
const MOST_BYTES: usize = 2 * text::MAX_BYTES as usize;

#[derive(Default)]
pub struct Records {
    columns: Vec<(String, Cells)>,
    positions: HashMap<String, usize>,
    /// Records mostly have their fields in one order, which saves the look-up.
    expected: usize,
    rows: usize,
    lines: Vec<u32>,
    bytes: usize,
}

impl Records {
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Begins a record, which stands on `line` if that is known.
    pub fn begin(&mut self, line: Option<usize>) -> Result<(), Error> {
        self.rows += 1;
        self.expected = 0;
        self.lines.extend(line.map(|line| line as u32));
        check::count(self.rows, 0, check::MAX_EDGES, "number of rows")?;
        Ok(())
    }

    /// Whether the current record has this field.
    pub fn has(&self, field: &str) -> bool {
        self.positions.get(field).is_some_and(|&at| self.columns[at].1.len() == self.rows)
    }

    /// Lets `write` add the current record's cell for `field`.
    pub fn set(&mut self, field: &str, write: impl FnOnce(&mut Cells)) -> Result<(), Error> {
        let at = match self.columns.get(self.expected) {
            Some((header, _)) if header == field => self.expected,
            _ => self.positions.get(field).copied().unwrap_or(self.columns.len()),
        };
        if at == self.columns.len() {
            self.positions.insert(field.to_owned(), at);
            self.columns.push((field.to_owned(), Cells::default()));
        }
        self.expected = at + 1;
        let cells = &mut self.columns[at].1;
        if cells.len() == self.rows {
            return Err(Error::input(format_args!("duplicate field `{field}`")));
        }
        let before = cells.bytes();
        write(cells.skip_to(self.rows - 1));
        self.bytes += cells.bytes() - before;
        if self.bytes > MOST_BYTES {
            return Err(Error::input(format_args!("as a table this is larger than {} GiB", MOST_BYTES >> 30)));
        }
        Ok(())
    }

    pub fn set_text(&mut self, field: &str, text: &str) -> Result<(), Error> {
        self.set(field, |cells| cells.push_text(text))
    }

    pub fn set_value(&mut self, field: &str, value: impl serde::Serialize) -> Result<(), Error> {
        self.set(field, |cells| cells.push_value(value))
    }

    pub fn finish(self, name: &str, headers: Headers) -> Table {
        let columns = self.columns.into_iter().map(|(header, cells)| Column::new(header, cells)).collect();
        Table { name: name.to_owned(), rows: self.rows, columns, lines: Arc::new(self.lines), headers }
    }
}
