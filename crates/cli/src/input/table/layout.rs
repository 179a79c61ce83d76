//! Finds a table's header and delimiter, and splits its rows.

use itertools::Itertools;

use super::number::Marks;
use crate::failure::Failure;
use crate::input::Source;
use crate::output;

/// A header may stand below this many lines of title and comments.
const MOST_TITLE_LINES: usize = 50;
/// A blank stands for any run of blanks, and is tried last.
const DELIMITERS: [u8; 5] = *b"\t;,| ";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Edges,
    Nodes,
}

impl Kind {
    pub fn key(self) -> &'static str {
        if self == Self::Edges { "edges" } else { "nodes" }
    }

    pub fn needs(self) -> &'static str {
        if self == Self::Edges { "the columns `source` and `target`" } else { "the column `id`" }
    }

    fn is_header(self, columns: &[String]) -> bool {
        let has = |name: &str| columns.iter().any(|column| column == name);
        if self == Self::Edges { has("source") && has("target") } else { has("id") }
    }
}

pub struct Layout {
    pub delimiter: u8,
    pub columns: Vec<String>,
    /// Where the rows start in the text, and how many lines come before.
    start: usize,
    lines_before: u32,
    /// The cells that every row must have.
    least_cells: usize,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

fn cells(record: &csv::StringRecord, delimiter: u8) -> impl Iterator<Item = &str> {
    // A blank before an opening quote hides the quotes from the CSV reader.
    let trimmed = record.iter().map(|cell| {
        cell.trim()
            .strip_prefix('"')
            .and_then(|inner| inner.strip_suffix('"'))
            .filter(|_| cell.starts_with(' '))
            .unwrap_or(cell)
            .trim()
    });
    trimmed.filter(move |cell| delimiter != b' ' || !cell.is_empty())
}

fn split_line(line: &str, delimiter: u8) -> Vec<String> {
    let record = reader(line, delimiter).into_records().next().and_then(Result::ok).unwrap_or_default();
    cells(&record, delimiter).map(str::to_owned).collect()
}

/// The lines with something on them, each with its number and where it starts and ends.
fn top_lines(text: &str) -> impl Iterator<Item = (u32, usize, &str)> {
    let lines = text
        .split_inclusive('\n')
        .zip(1..)
        .scan(0, |start, (line, number)| Some((number, std::mem::replace(start, *start + line.len()), line)));
    lines.filter(|(.., line)| line.chars().any(|character| !character.is_whitespace() && !",;|".contains(character)))
}

impl Layout {
    pub fn find(text: &str, kind: Kind) -> Option<Self> {
        let top = top_lines(text).take(MOST_TITLE_LINES).filter(|(.., line)| line.len() < 1 << 16);
        top.cartesian_product(DELIMITERS).find_map(|((number, start, line), delimiter)| {
            let as_key = |name: &String| name.to_lowercase().replace([' ', '-', '\u{a0}'], "_");
            let columns = split_line(line.trim_start_matches(['#', ' ']), delimiter).iter().map(as_key).collect_vec();
            // Split at blanks, a title could pass for a header; then the next row would not fit it.
            let fits_next_row = || {
                let next = top_lines(&text[start + line.len()..]).next();
                next.is_some_and(|(.., next)| {
                    !next.contains(['\t', ';', ',']) && split_line(next, delimiter).len() == columns.len()
                })
            };
            let least_cells = columns.iter().rposition(|column| !column.is_empty()).map_or(0, |last| last + 1);
            (kind.is_header(&columns) && (delimiter != b' ' || fits_next_row())).then(|| Self {
                delimiter,
                columns,
                start: start + line.len(),
                lines_before: number,
                least_cells,
            })
        })
    }

    /// The layout of heinz and BioNet: the first two of `columns` are always there.
    pub fn without_header(source: &Source, columns: &[&str]) -> Self {
        let rows = top_lines(&source.text)
            .filter(|(.., line)| !line.trim_start().starts_with('#'))
            .take(MOST_TITLE_LINES)
            .collect_vec();
        let last = rows.last().map_or("", |row| row.2);
        let delimiter =
            DELIMITERS.into_iter().find(|&delimiter| last.trim().as_bytes().contains(&delimiter)).unwrap_or(b'\t');
        let is_data = |line: &str| {
            let cells = split_line(line, delimiter);
            let numbers = cells.iter().zip(columns).filter(|(_, column)| **column == "weight");
            cells.iter().filter(|cell| !cell.is_empty()).count() >= 2
                && numbers.into_iter().all(|(cell, _)| cell.is_empty() || Marks::could_be_a_number(cell))
        };
        // A title, and a header in the user's own words, are the most that is skipped.
        let skipped = rows.iter().take(3).position(|row| is_data(row.2)).unwrap_or(0);
        for (number, _, line) in &rows[..skipped] {
            output::warn(format_args!(
                "{}: took line {number} for a heading: `{}`",
                source.name,
                line.trim().escape_debug()
            ));
        }
        let (first_line, start, _) = rows.get(skipped).copied().unwrap_or((1, 0, ""));
        Self {
            delimiter,
            columns: columns.iter().map(|&column| column.to_owned()).collect(),
            start,
            lines_before: first_line - 1,
            least_cells: 2,
        }
    }

    /// Calls `visit` with the line and the cells of each row that is neither empty nor a comment.
    pub fn for_each_row(
        &self,
        text: &str,
        mut visit: impl FnMut(u32, &[&str]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let body = &text[self.start..];
        let (mut reader, mut record) = (reader(body, self.delimiter), csv::StringRecord::new());
        let (mut line, mut counted_to) = (self.lines_before + 1, 0);
        while reader.read_record(&mut record).map_err(|error| Failure::Usage(error.to_string()))? {
            // The reader's position lies before any empty lines that it has skipped.
            let from = record.position().map_or(0, |position| position.byte() as usize);
            let from = from + body.as_bytes()[from..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
            line += body.as_bytes()[counted_to..from].iter().filter(|&&byte| byte == b'\n').count() as u32;
            counted_to = from;
            let row = cells(&record, self.delimiter).collect_vec();
            let filled = row.iter().rposition(|cell| !cell.is_empty() && *cell != "\x1a").map_or(0, |last| last + 1);
            let is_comment =
                body[from..].starts_with('#') && (filled == 1 || row[0] == "#" || row[0].starts_with("# "));
            if filled == 0 || is_comment {
                continue;
            }
            if filled > self.columns.len() || row.len() < self.least_cells {
                let cause = match filled > self.columns.len() {
                    true if self.delimiter == b',' => "; a decimal comma or a comma in a name needs quotes",
                    true => "",
                    false => "; is the file cut short, or a quote left open?",
                };
                let (found, expected) = (
                    crate::report::counted(filled, "cell"),
                    self.columns.iter().filter(|column| !column.is_empty()).join(", "),
                );
                return Err(Failure::Usage(format!("line {line}: {found} for the columns {expected}{cause}")));
            }
            visit(line, &row[..filled])?;
        }
        Ok(())
    }
}
