//! A list of records by columns. Every format yields its lists as these, so what is done to make
//! sense of a user's columns is written once.

mod cell;
mod column;
mod de;
mod number;
mod records;

use std::sync::Arc;

use serde::Serialize;

pub(crate) use self::cell::{Cell, Name, id_of_text, is_missing_value, tuple_name};
pub(crate) use self::column::{Cells, Column, Role};
pub(crate) use self::de::{Fault, Ignored, from_fragment};
pub(crate) use self::number::Marks;
pub(crate) use self::records::Records;
use crate::error::{Error, Place};

/// A table in memory, for [`Source::Table`](crate::Source::Table). Its headers are understood as those of a file.
#[derive(Debug, Clone)]
pub struct Table {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) rows: usize,
    pub(crate) columns: Vec<Column>,
    /// The line of each row, if it is from a text.
    pub(crate) lines: Arc<Vec<u32>>,
    pub(crate) headers: Headers,
}

/// How far a table's headers can be trusted to be keys.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Headers {
    /// They are JSON keys, and taken to the letter.
    Exact,
    /// They are the attributes of a graph format, of which many may be of no use here.
    Attributes,
    /// People wrote them.
    Free,
    /// There are none, and the columns go by position.
    Absent,
}

/// A header as a key would spell it.
pub(crate) fn plain(header: &str) -> String {
    header.trim_start_matches('#').trim().to_lowercase().replace([' ', '-', '.', '\u{a0}'], "_")
}

impl Table {
    /// A table with no columns yet. Messages call it `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), rows: 0, columns: Vec::new(), lines: Arc::default(), headers: Headers::Free }
    }

    /// Says that the columns are a graph's attributes, so that those of no use here get no warning.
    #[must_use]
    pub fn of_attributes(self) -> Self {
        Self { headers: Headers::Attributes, ..self }
    }

    /// Adds a column. `None` and NaN are empty cells, and so are those that a short column lacks.
    #[must_use]
    pub fn with_column(mut self, header: &str, values: impl IntoIterator<Item = impl Serialize>) -> Self {
        let cells: Cells = values.into_iter().collect();
        self.rows = self.rows.max(cells.len());
        self.columns.push(Column::new(header, cells));
        self
    }

    /// The column that holds `key`.
    pub(crate) fn column(&self, key: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.key() == Some(key))
    }

    pub(crate) fn column_mut(&mut self, key: &str) -> Option<&mut Column> {
        self.columns.iter_mut().find(|column| column.key() == Some(key))
    }

    /// The column that holds `key`, added if there is none.
    pub(crate) fn ensure(&mut self, key: &str) -> &mut Column {
        let at = self.columns.iter().position(|column| column.key() == Some(key)).unwrap_or(self.columns.len());
        if at == self.columns.len() {
            self.columns.push(Column::of_key(key, Cells::default()));
        }
        &mut self.columns[at]
    }

    /// The position of the column that holds no key and has the first of these `headers`.
    pub(crate) fn spare(&self, headers: &[&str]) -> Option<usize> {
        let has = |column: &Column, header: &str| column.role == Role::Own && plain(&column.header) == header;
        headers.iter().find_map(|header| self.columns.iter().position(|column| has(column, header)))
    }

    pub(crate) fn consulted(&self, what: &'static str) -> Option<&Column> {
        self.columns.iter().find(|column| column.role == Role::Consulted(what))
    }

    /// Replaces the column of `key` by one of these values.
    pub(crate) fn put(&mut self, key: &str, values: impl IntoIterator<Item = impl Serialize>) {
        self.columns.retain(|column| column.key() != Some(key));
        self.columns.push(Column::of_key(key, values.into_iter().collect()));
    }

    /// The longitude and latitude of a row, if it has them.
    pub(crate) fn on_globe(&self, row: usize) -> Option<[f64; 2]> {
        let [longitude, latitude] = ["longitude", "latitude"].map(|what| self.consulted(what)?.get(row).number());
        Some([longitude?, latitude?])
    }

    /// Adds the rows of `other`, each cell under the column of the same role, or else the same header.
    pub(crate) fn append(&mut self, other: &Self) {
        for column in &other.columns {
            let is_same =
                |own: &Column| own.role == column.role && (own.role != Role::Own || own.header == column.header);
            let at = self.columns.iter().position(is_same).unwrap_or(self.columns.len());
            if at == self.columns.len() {
                self.columns.push(Column {
                    role: column.role.clone(),
                    marks: column.marks,
                    ..Column::new(&column.header, Cells::default())
                });
            }
            let (marks, is_name) = (self.columns[at].marks, column.key() == Some("id"));
            let cells = self.columns[at].cells_mut().skip_to(self.rows);
            for cell in column.iter() {
                // The two tables may have different decimal marks.
                match cell.number().filter(|&number| !is_name && Cell { marks, ..cell }.number() != Some(number)) {
                    Some(number) => cells.push_value(number),
                    None => cells.push(cell),
                }
            }
        }
        self.rows += other.rows;
    }

    /// The column with this header, whatever it holds.
    pub(crate) fn headed(&self, header: &str) -> Option<&Column> {
        self.columns.iter().find(|column| plain(&column.header) == header)
    }

    /// Keeps these rows, in this order.
    pub(crate) fn select(&mut self, rows: &[usize]) {
        self.columns.iter_mut().for_each(|column| column.select(rows));
        self.lines = Arc::new(rows.iter().map_while(|&row| self.lines.get(row).copied()).collect());
        self.rows = rows.len();
    }

    pub(crate) fn line(&self, row: usize) -> Option<usize> {
        self.lines.get(row).map(|&line| line as usize)
    }

    pub(crate) fn whole(&self) -> Place {
        Place::file(&self.name)
    }

    pub(crate) fn place(&self, row: usize, column: Option<&Column>) -> Place {
        let column = column.map(|column| column.header.clone());
        let path = format!("row {}{}", row + 1, column.as_ref().map(|it| format!(", column {it}")).unwrap_or_default());
        Place { line: self.line(row), column, path: Some(path), ..self.whole() }
    }

    /// The number in a cell; none if it is missing.
    pub(crate) fn number(&self, row: usize, column: &Column) -> Result<Option<f64>, Error> {
        let cell = column.get(row);
        let number = (!cell.is_missing()).then(|| de::number_in(cell));
        number.transpose().map_err(|fault| fault.0.at(self.place(row, Some(column))))
    }
}

/// Whether the cells of this key name something, and so are never numbers.
pub fn is_name(key: &str) -> bool {
    matches!(key, "id" | "source" | "target" | "customer" | "facility")
}
