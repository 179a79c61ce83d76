//! A column, with all its cells in one buffer.

use std::sync::Arc;

use serde::Serialize;

use super::cell::{Cell, JSON_TAG};
use super::number::Marks;

/// The cells of a column. Those past the last one are empty.
#[derive(Debug, Clone, Default)]
pub struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + size_of::<usize>() * self.ends.len()
    }

    /// Adds empty cells, so that the next one is in `row`.
    #[inline]
    pub fn skip_to(&mut self, row: usize) -> &mut Self {
        if self.ends.len() < row {
            self.ends.resize(row, self.text.len());
        }
        self
    }

    #[inline]
    pub fn push_text(&mut self, text: &str) {
        self.push(Cell::of_text(text.trim_start_matches(JSON_TAG)));
    }

    pub fn push_json(&mut self, json: &str) {
        self.text.push(JSON_TAG);
        self.push(Cell::of_text(json));
    }

    /// Adds `value` as JSON, or an empty cell for `null` and NaN.
    pub fn push_value(&mut self, value: impl Serialize) {
        match serde_json::to_string(&value).ok().filter(|json| json != "null") {
            Some(json) => self.push_json(&json),
            None => self.push(Cell::EMPTY),
        }
    }

    #[inline]
    pub fn push(&mut self, cell: Cell) {
        self.text.push_str(cell.stored);
        self.ends.push(self.text.len());
    }

    #[inline]
    fn get(&self, row: usize) -> &str {
        let Some(&end) = self.ends.get(row) else { return "" };
        &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }
}

impl<V: Serialize> FromIterator<V> for Cells {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
        let mut cells = Self::default();
        values.into_iter().for_each(|value| cells.push_value(value));
        cells
    }
}

#[derive(Debug, Clone)]
pub struct Column {
    /// What the user calls it.
    pub header: String,
    pub role: Role,
    pub marks: Marks,
    pub(super) cells: Arc<Cells>,
}

/// What a column is to the instance.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Role {
    /// The user's own: it only comes back in exports.
    Own,
    /// It holds this, such as `latitude`, which is no key but serves to work one out. It comes back in exports.
    Consulted(&'static str),
    /// It holds this key of each record.
    Key(String),
}

impl Column {
    pub fn new(header: impl Into<String>, cells: Cells) -> Self {
        Self { header: header.into(), role: Role::Own, marks: Marks::POINT, cells: Arc::new(cells) }
    }

    /// A column that holds `key`.
    pub fn of_key(key: &str, cells: Cells) -> Self {
        Self { role: Role::Key(key.to_owned()), ..Self::new(key, cells) }
    }

    pub fn consulted(what: &'static str, cells: Cells) -> Self {
        Self { role: Role::Consulted(what), ..Self::new(what, cells) }
    }

    /// Whether it has numbers, and nothing else.
    pub fn is_numeric(&self) -> bool {
        let mut cells = self.iter().filter(|cell| !cell.is_missing()).peekable();
        cells.peek().is_some() && cells.all(|cell| cell.number().is_some())
    }

    pub fn key(&self) -> Option<&str> {
        if let Role::Key(key) = &self.role { Some(key) } else { None }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Cell<'_> {
        Cell { stored: self.cells.get(row), marks: self.marks }
    }

    /// The cells as far as the last that was set.
    pub fn iter(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        (0..self.cells.len()).map(|row| self.get(row))
    }

    /// All cells' text, run together; for ruling something out at a glance.
    pub fn all_text(&self) -> &str {
        &self.cells.text
    }

    /// Replaces the cells by those that `write` adds for each of the first `rows`.
    pub fn rewrite(&mut self, rows: usize, mut write: impl FnMut(usize, Cell, &mut Cells)) {
        let mut cells = Cells::default();
        (0..rows).for_each(|row| write(row, self.get(row), cells.skip_to(row)));
        self.cells = Arc::new(cells);
    }

    pub fn select(&mut self, rows: &[usize]) {
        let mut cells = Cells::default();
        rows.iter().for_each(|&row| cells.push(self.get(row)));
        self.cells = Arc::new(cells);
    }

    pub fn cells_mut(&mut self) -> &mut Cells {
        Arc::make_mut(&mut self.cells)
    }
}
