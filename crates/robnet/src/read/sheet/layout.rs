//! Finds a table's delimiter and header, or that it has none.

use std::borrow::Cow;

use itertools::Itertools;
use memchr::memmem;

use super::split::{Comments, DELIMITERS, split_line};
use crate::error::Error;
use crate::read::headers::{self, IDS};
use crate::read::input::ColumnChoice;
use crate::table::{Marks, is_missing_value, plain};
use crate::words::some_of;

/// A header may stand below this many lines of title and comments.
const MOST_TITLE_LINES: usize = 50;
/// Words that give a first row away as a header, even one that is not understood.
const HEADER_WORDS: &str = "node gene protein source target name id interactor symbol regulator tf bait prey start end \
                            from to origin destination city station score weight cost prize value uniprot entrez";

/// What is known of a table before it is read.
pub struct Expected<'a> {
    pub list: &'a str,
    pub choices: Vec<(&'a str, &'a ColumnChoice)>,
    /// Whether a plain header is one that the problem understands in this list.
    pub is_key: &'a dyn Fn(&str) -> bool,
    /// Whether another table has this name in a cell.
    pub is_mentioned: &'a dyn Fn(&str) -> bool,
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
    /// The text from this line on.
    pub rest: &'a str,
}

impl<'a> Line<'a> {
    fn below(self) -> &'a str {
        &self.rest[self.text.len()..]
    }

    fn is_comment(self) -> bool {
        self.text.trim_start().starts_with('#')
    }

    fn cells(self, delimiter: u8, comments: Comments) -> Vec<Cow<'a, str>> {
        let mut cells = split_line(self.text, delimiter, comments);
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }
}

pub struct Layout<'a> {
    pub delimiter: u8,
    pub headers: Option<Vec<String>>,
    /// The rows, and the number of lines before them.
    pub body: &'a str,
    pub lines_before: usize,
    /// Skipped lines that could have been rows.
    pub doubtful: Vec<Line<'a>>,
}

/// The lines with something on them.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let lines = text.split_inclusive('\n').zip(1..).scan(text, |rest, (line, number)| {
        Some(Line { number, text: line, rest: std::mem::replace(rest, &rest[line.len()..]) })
    });
    lines.filter(|line| line.text.chars().any(|character| !character.is_whitespace() && !",;|".contains(character)))
}

/// Whether `name` is a whole cell of `text`, whatever its delimiter.
fn has_cell(text: &str, name: &str) -> bool {
    let is_edge = |byte: Option<&u8>| byte.is_none_or(|byte| b"\t;,| \r\n\"".contains(byte));
    let bytes = text.as_bytes();
    let is_whole = |at: usize| is_edge(bytes[..at].last()) && is_edge(bytes.get(at + name.len()));
    !name.is_empty() && memmem::find_iter(bytes, name).any(is_whole)
}

/// Whether `name` is a cell of `text`, other than as one of its headers.
pub fn has_data_cell(text: &str, name: &str) -> bool {
    let is_usual_header = plain(name).split('_').any(|word| HEADER_WORDS.split_whitespace().contains(&word));
    let width = |line: &Line| {
        let delimiters = DELIMITERS.into_iter().filter(|&delimiter| delimiter != b' ');
        delimiters.map(|delimiter| line.cells(delimiter, Comments::Nowhere).len()).max()
    };
    let below_header = || {
        let top = lines(text).take(MOST_TITLE_LINES).collect_vec();
        let (at, header) = top.iter().find_position(|line| has_cell(line.text, name))?;
        let is_title = |line: &Line| line.is_comment() || width(line) < width(header);
        top[..at].iter().all(is_title).then(|| header.below())
    };
    has_cell(is_usual_header.then(below_header).flatten().unwrap_or(text), name)
}

fn is_value(cell: &str) -> bool {
    Marks::could_be_a_number(cell) || is_missing_value(cell)
}

impl<'a> Layout<'a> {
    pub fn find(text: &'a str, expected: &Expected) -> Result<Self, Error> {
        let top = lines(text).take(MOST_TITLE_LINES).collect_vec();
        let candidates = || (0..top.len()).cartesian_product(DELIMITERS);
        let exact = || {
            candidates().find_map(|(at, delimiter)| Self::headed(&top, at, delimiter, expected, Expected::is_named_by))
        };
        let usual =
            || candidates().find_map(|(at, delimiter)| Self::headed(&top, at, delimiter, expected, Expected::is_usual));
        exact().or_else(usual).map_or_else(|| Self::by_position(text, expected), Ok)
    }

    fn headed<'e>(
        top: &[Line<'a>],
        at: usize,
        delimiter: u8,
        expected: &Expected<'e>,
        accepts: fn(&Expected<'e>, &Candidate) -> bool,
    ) -> Option<Self> {
        let line = top[at];
        let bare =
            Line { text: line.text.strip_prefix('#').map_or(line.text, |rest| rest.trim_start_matches(' ')), ..line };
        let cells = bare.cells(delimiter, Comments::Nowhere);
        let next = top[at + 1..].iter().find(|line| !line.is_comment());
        let width = next.map_or(cells.len(), |next| next.cells(delimiter, Comments::Nowhere).len());
        // Split at blanks, a title could pass for a header; then the next row would not fit it.
        let has_other_delimiter = |line: &Line| line.text.contains(['\t', ';', ',']);
        let fits = match delimiter {
            b' ' => {
                next.is_some_and(|next| !has_other_delimiter(next)) && (cells.len()..=cells.len() + 1).contains(&width)
            }
            _ => {
                cells.len() > 1
                    || width > 1
                    || next.is_none_or(|next| !has_other_delimiter(next) && !next.text.contains('|'))
            }
        };
        let is_row = |line: &&Line| {
            !line.is_comment() && line.cells(delimiter, Comments::Nowhere).len() >= cells.len().min(width)
        };
        let rows_above = top[..at].iter().filter(is_row).copied().collect_vec();
        let candidate = Candidate { line, cells: &cells, width, is_first: rows_above.is_empty() };
        (fits && accepts(expected, &candidate)).then(|| Self {
            delimiter,
            headers: Some(cells.iter().map(|cell| cell.to_string()).collect()),
            body: line.below(),
            lines_before: line.number,
            doubtful: rows_above
                .into_iter()
                .filter(|row| row.cells(delimiter, Comments::Nowhere).iter().any(|cell| is_value(cell)))
                .collect(),
        })
    }

    /// The layout of a table whose header, if it has one, is not understood.
    fn by_position(text: &'a str, expected: &Expected) -> Result<Self, Error> {
        let top = lines(text).filter(|line| !line.is_comment()).take(MOST_TITLE_LINES).collect_vec();
        let is_list_of_names = (expected.is_key)(NAMES_ALONE);
        let splits = |&delimiter: &u8| {
            let count = top.iter().filter(|line| line.cells(delimiter, Comments::Anywhere).len() > 1).count();
            let splits_last = top.last().is_some_and(|last| last.cells(delimiter, Comments::Anywhere).len() > 1);
            (2 * count > top.len() || splits_last && top.len() <= 4) && !(is_list_of_names && delimiter == b' ')
        };
        let delimiter = DELIMITERS.into_iter().find(splits);
        let least = if delimiter.is_some() { 2 } else { 1 };
        let delimiter = delimiter.unwrap_or(b'\t');
        let rows = top.iter().map(|line| line.cells(delimiter, Comments::Anywhere)).collect_vec();
        let is_known = |at: usize| {
            rows[at].iter().take(headers::identity(expected.list).len().max(1)).any(|name| {
                (expected.is_mentioned)(name) || expected.list == "edges" && has_cell(top[at].below(), name)
            })
        };
        let usual_width = rows
            .iter()
            .map(Vec::len)
            .counts()
            .into_iter()
            .max_by_key(|&(width, count)| (count, std::cmp::Reverse(width)))
            .map_or(0, |(width, _)| width);
        let is_title = |at: usize| {
            let is_prose = delimiter == b' ' && rows[at].len() > usual_width + 1;
            (rows[at].iter().filter(|cell| !cell.is_empty()).count() < least || is_prose) && !is_known(at)
        };
        let first = (0..rows.len().min(4)).find(|&at| !is_title(at)).unwrap_or(0);
        let Some(&line) = top.get(first) else { return Err(Error::input("there are only comments")) };
        let (cells, later) = (&rows[first], &rows[first + 1..]);
        let heads_numbers = |at: usize| {
            let mut values = later.iter().filter_map(|row| row.get(at)).filter(|cell| !cell.is_empty()).peekable();
            !cells[at].is_empty()
                && !is_value(&cells[at])
                && values.peek().is_some()
                && values.all(|cell| is_value(cell))
        };
        let is_header_word = |cell: &Cow<str>| {
            plain(cell).split('_').any(|word| HEADER_WORDS.split_whitespace().contains(&word.trim_end_matches('s')))
        };
        let has_header_words = !cells.iter().any(|cell| is_value(cell)) && cells.iter().any(is_header_word);
        let is_header = !is_known(first)
            && (has_header_words || !cells.iter().any(|cell| is_value(cell)) && (0..cells.len()).any(heads_numbers));
        let mut layout = Self {
            delimiter,
            headers: None,
            body: line.rest,
            lines_before: line.number - 1,
            doubtful: top[..first].to_vec(),
        };
        if is_header {
            let missing = headers::identity(expected.list).iter().filter(|key| !expected.is_chosen(key)).collect_vec();
            if !missing.is_empty() && cells.len() > 1 {
                return Err(not_understood(cells, &missing).at_line(line.number));
            }
            layout.headers = Some(cells.iter().map(|cell| cell.to_string()).collect());
            (layout.body, layout.lines_before) = (line.below(), line.number);
        }
        Ok(layout)
    }
}

/// For [`Expected::is_key`], no header: asks whether the list holds nothing but names.
pub const NAMES_ALONE: &str = "";

pub fn not_understood(headers: &[impl AsRef<str>], missing: &[&&str]) -> Error {
    let columns = headers.iter().take(40).map(|header| some_of([header.as_ref()])).join(", ");
    let flags = missing.iter().map(|key| format!("--column {key}=COLUMN")).join(" ");
    Error::input(format_args!(
        "the columns {columns} are not understood; say which is which with {flags}, by header or by number"
    ))
}

struct Candidate<'a> {
    line: Line<'a>,
    cells: &'a [Cow<'a, str>],
    /// The cells of the next row.
    width: usize,
    /// Whether only titles and comments stand above it.
    is_first: bool,
}

impl Expected<'_> {
    fn is_chosen(&self, key: &str) -> bool {
        self.choices.iter().any(|(chosen, _)| *chosen == key)
    }

    /// Whether the row has the keys that identify a record, or a header that the user has named.
    fn is_named_by(&self, row: &Candidate) -> bool {
        let has = |name: &str| row.cells.iter().any(|cell| plain(cell) == plain(name));
        let is_named = |(_, choice): &(&str, &ColumnChoice)| matches!(choice, ColumnChoice::Header(name) if has(name));
        let identity = headers::identity(self.list);
        self.choices.iter().any(is_named) && row.cells.len() > 1
            || !identity.is_empty() && identity.iter().all(|key| has(key))
    }

    fn is_usual(&self, row: &Candidate) -> bool {
        let plain = row.cells.iter().map(|cell| plain(cell)).collect_vec();
        let is_key = |header: &String| !header.is_empty() && (self.is_key)(header);
        let is_data = |at: usize| (self.is_mentioned)(&row.cells[at]) || has_cell(row.line.below(), &row.cells[at]);
        let has_id =
            plain.iter().any(|header| IDS.contains(&header.as_str())) || plain.first().is_some_and(String::is_empty);
        let has_values = row.cells.iter().any(|cell| is_value(cell));
        let identified = match headers::identity(self.list) {
            _ if !row.is_first => return false,
            [] => return (has_id || plain.iter().any(is_key)) && (row.cells.len() > 1 || row.width == 1),
            _ if has_values => return false,
            ["source", _] => headers::ends(row.cells)
                .first()
                .is_some_and(|&[a, b]| plain.iter().any(is_key) || !is_data(a) && !is_data(b))
                .then_some(2),
            ["customer", _] => plain.iter().any(is_key).then_some(2),
            _ if row.width > row.cells.len() => plain.iter().any(is_key).then_some(0),
            _ => (has_id && !(self.is_mentioned)(&row.cells[0])).then_some(1),
        };
        // In heinz's files a comment may name the columns, which go by position all the same.
        let explains_all = |identified| {
            row.cells.len() > 3 || identified + plain.iter().filter(|header| is_key(header)).count() >= row.cells.len()
        };
        identified.is_some_and(|identified| !row.line.is_comment() || explains_all(identified))
    }
}
