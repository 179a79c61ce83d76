//! Tables as text: CSV, TSV and what spreadsheets, R and pandas make of them.

mod layout;
mod split;

use std::borrow::Cow;
use std::sync::Arc;

use robnet_core::check;

use self::layout::Layout;
pub use self::layout::{Expected, NAMES_ALONE, has_data_cell, not_understood};
use self::split::{Comments, Splitter, split_at_expanded_tabs};
use super::headers;
use super::source::TextFile;
use crate::error::{Error, Place, Remarks};
use crate::table::{Cells, Column, Headers, Marks, Table, is_name, plain};
use crate::words::{counted, some_of};

/// An empty cell takes room only when a filled one follows in its column.
const MOST_EMPTY_CELLS: usize = 1 << 28;

pub fn read(file: &TextFile, expected: &Expected, remarks: &mut Remarks) -> Result<Table, Error> {
    read_rows(file, expected, remarks).map_err(|error| error.about(&file.name))
}

fn read_rows(file: &TextFile, expected: &Expected, remarks: &mut Remarks) -> Result<Table, Error> {
    let layout = Layout::find(&file.text, expected)?;
    refuse_too_many_rows(layout.body, expected.list)?;
    for line in &layout.doubtful {
        let place = Place { line: Some(line.number), ..Place::file(&file.name) };
        remarks.warn(place, format_args!("took this line for a title: {}", some_of([line.text.trim()])));
    }
    let (delimiter, is_headed) = (layout.delimiter, layout.headers.is_some());
    let mut headers = layout.headers.unwrap_or_default();
    let comments = if is_headed { Comments::OwnLines } else { Comments::Anywhere };
    let width = headers.len().max(2);
    let mut splitter = Splitter { rest: layout.body, line: layout.lines_before, delimiter, comments, width };
    let (mut columns, mut lines, mut cells) = (vec![Cells::default(); headers.len()], Vec::new(), Vec::new());
    let (mut empty_cells, mut widths) = (0, Widths::default());
    let mut lines_without_tabs = Vec::new();
    loop {
        let (line, text) = (splitter.line + 1, splitter.rest);
        if !splitter.read_row(&mut cells)? {
            break;
        }
        if let (b'\t', 2.., &[Cow::Borrowed(cell)]) = (delimiter, columns.len(), &cells[..]) {
            let parts = split_at_expanded_tabs(cell);
            if parts.len() == columns.len() && !text.trim_start().starts_with('"') {
                cells = parts;
                lines_without_tabs.push(line);
            }
        }
        let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) else { continue };
        widths.add(line, last + 1, cells.len(), headers.len());
        if columns.len() <= last {
            columns.resize_with(last + 1, Cells::default);
        }
        for (column, cell) in columns.iter_mut().zip(&cells).filter(|(_, cell)| !cell.is_empty()) {
            empty_cells += lines.len() - column.len();
            if empty_cells > MOST_EMPTY_CELLS {
                return Err(Error::input("the table has too many empty cells").at_line(line));
            }
            column.skip_to(lines.len()).push_text(cell);
        }
        lines.push(line as u32);
    }
    if let Some(&first) = lines_without_tabs.first() {
        let place = Place { line: Some(first), ..Place::file(&file.name) };
        remarks
            .warn(place, format_args!("took runs of blanks for tabs in {}", counted(lines_without_tabs.len(), "row")));
    }

    let mut columns: Vec<Column> = columns.into_iter().map(|cells| Column::new("", cells)).collect();
    if is_headed {
        let is_one_longer = widths.over == lines.len() && columns.len() == headers.len() + 1;
        if is_one_longer && has_row_names(&columns[0], &headers, delimiter, layout.body) {
            headers.insert(0, String::new());
        } else {
            widths.check(&headers, delimiter, file.text.ends_with('\n'))?;
        }
    } else {
        headers = (1..=columns.len()).map(|number| number.to_string()).collect();
    }
    let mut marks = Marks::new(delimiter);
    for (column, header) in columns.iter_mut().zip(headers) {
        column.header = header;
    }
    let ends = headers::ends(&columns.iter().map(|column| &column.header).collect::<Vec<_>>());
    let holds_names = |at: usize, column: &Column| {
        let header = plain(&column.header);
        let is_named = is_name(&header) || ["label", "name", "group", "key", "geometry"].contains(&header.as_str());
        is_named
            || ends.iter().flatten().any(|&end| end == at)
            || !is_headed && at < headers::identity(expected.list).len()
    };
    for (_, column) in columns.iter().enumerate().filter(|&(at, column)| !holds_names(at, column)) {
        if memchr::memchr2(b',', b'.', column.all_text().as_bytes()).is_some() {
            // Without commas, the first number that has to have a decimal point tells all.
            let has_commas = column.all_text().contains(',');
            for cell in column.iter() {
                marks.observe(&cell.text());
                if !has_commas && marks.has_point() {
                    break;
                }
            }
        }
    }
    columns.iter_mut().for_each(|column| column.marks = marks);
    let headers = if is_headed { Headers::Free } else { Headers::Absent };
    Ok(Table { name: file.name.clone(), rows: lines.len(), columns, lines: Arc::new(lines), headers })
}

/// Counts before anything is stored, so that the refusal is quick and takes no memory.
fn refuse_too_many_rows(body: &str, list: &str) -> Result<(), Error> {
    let (most, what) = if list == "nodes" { (check::MAX_NODES, "nodes") } else { (check::MAX_EDGES, "rows") };
    let is_row = |line: &&str| !line.trim_ascii().is_empty() && !line.starts_with('#');
    if memchr::memchr_iter(b'\n', body.as_bytes()).count() >= most && body.lines().filter(is_row).nth(most).is_some() {
        return Err(Error::input(format_args!("there are more {what} than the limit of {most}")));
    }
    Ok(())
}

/// R leaves out the header of its row names. Decimal commas without quotes would look the same, but for the names.
fn has_row_names(first: &Column, headers: &[String], delimiter: u8, body: &str) -> bool {
    let is_identified = !headers::ends(headers).is_empty() || headers.iter().any(|header| plain(header) == "id");
    let numbers = first.iter().map(|cell| cell.text().parse::<u64>().ok());
    let counts_up = numbers.clone().all(|number| number.is_some()) && numbers.is_sorted_by(|a, b| a < b);
    (delimiter != b',' || body.trim_start().starts_with('"') || !is_identified) && (counts_up || !is_identified)
}

/// How the rows' cells compare with the header's.
#[derive(Default)]
struct Widths {
    over: usize,
    first_over: Option<(usize, usize)>,
    short: usize,
    /// The line and the cells of the last row, if it is short.
    last_short: Option<(usize, usize)>,
}

impl Widths {
    #[inline]
    fn add(&mut self, line: usize, filled: usize, cells: usize, headers: usize) {
        if filled > headers {
            self.over += 1;
            self.first_over.get_or_insert((line, filled));
        }
        self.short += usize::from(cells < headers);
        self.last_short = (cells < headers).then_some((line, filled));
    }

    fn check(&self, headers: &[String], delimiter: u8, ends_its_line: bool) -> Result<(), Error> {
        let ((line, cells), cause) = match (self.first_over, self.last_short) {
            (Some(over), _) if delimiter == b',' => (over, "; a decimal comma or a comma in a name needs quotes"),
            (Some(over), _) => (over, ""),
            (None, Some(short)) if self.short == 1 && !ends_its_line => (short, "; is the file cut short?"),
            _ => return Ok(()),
        };
        let message = format!("{} for the columns {}{cause}", counted(cells, "cell"), headers.join(", "));
        Err(Error::input(message).at_line(line))
    }
}
