//! Splits text into rows and cells. Unlike a CSV library, it lets no quote swallow rows.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter};

use crate::error::Error;

/// A blank stands for any run of blanks, and is tried last.
pub const DELIMITERS: [u8; 5] = *b"\t;,| ";

/// What spreadsheets write for a value that is missing. It is no comment.
const FORMULA_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// Where a `#` begins a comment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comments {
    Nowhere,
    /// At the start of a line that is no row. A name may begin with one.
    OwnLines,
    /// Before any cell.
    Anywhere,
}

pub struct Splitter<'a> {
    pub rest: &'a str,
    /// The number of the line that was last read.
    pub line: usize,
    pub delimiter: u8,
    pub comments: Comments,
    /// The cells that a row is expected to have.
    pub width: usize,
}

/// The cells of one line.
pub fn split_line(line: &str, delimiter: u8, comments: Comments) -> Vec<Cow<'_, str>> {
    let mut cells = Vec::new();
    // Only a cell that runs over several lines can fail.
    let _ = Splitter { rest: line, line: 0, delimiter, comments, width: usize::MAX }.read_row(&mut cells);
    cells
}

/// The cells of a line whose tabs an editor has turned into runs of blanks. A single blank stays part of a name.
pub fn split_at_expanded_tabs(line: &str) -> Vec<Cow<'_, str>> {
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).map(Cow::from).collect()
}

impl<'a> Splitter<'a> {
    /// Reads the next row into `cells`, which stay empty for a comment. False at the end of the text.
    pub fn read_row(&mut self, cells: &mut Vec<Cow<'a, str>>) -> Result<bool, Error> {
        cells.clear();
        self.line += 1;
        if self.rest.is_empty() {
            return Ok(false);
        }
        if self.comments == Comments::OwnLines && self.rest.starts_with('#') && self.is_comment_line() {
            self.skip_line();
            return Ok(true);
        }
        loop {
            self.rest = self.after_blanks(self.rest);
            let cell = match self.rest.as_bytes().first() {
                Some(b'#')
                    if self.comments == Comments::Anywhere
                        && !FORMULA_ERRORS.iter().any(|it| self.rest.starts_with(it)) =>
                {
                    self.skip_line();
                    return Ok(true);
                }
                Some(b'"') => self.quoted_cell()?.unwrap_or_else(|| self.plain_cell()),
                _ => self.plain_cell(),
            };
            cells.push(cell);
            let is_last = self.rest.as_bytes().first().is_none_or(|&byte| byte == b'\n');
            self.rest = self.rest.get(1..).unwrap_or_default();
            if is_last {
                return Ok(true);
            }
        }
    }

    fn is_comment_line(&self) -> bool {
        let delimiter = char::from(self.delimiter);
        let line = self.rest.lines().next().unwrap_or_default().trim_end_matches([delimiter, ' ']);
        !line.contains(delimiter) || line[1..].starts_with([' ', delimiter])
    }

    fn skip_line(&mut self) {
        self.rest = memchr(b'\n', self.rest.as_bytes()).map_or("", |end| &self.rest[end + 1..]);
    }

    fn after_blanks(&self, text: &'a str) -> &'a str {
        let is_blank = |&byte: &u8| byte == b' ' || byte == b'\r' || byte == b'\t' && self.delimiter != b'\t';
        &text[text.bytes().take_while(is_blank).count()..]
    }

    #[inline]
    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\t' && self.delimiter == b' '
    }

    #[inline]
    fn plain_cell(&mut self) -> Cow<'a, str> {
        let end = self.rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(self.rest.len());
        let cell;
        (cell, self.rest) = self.rest.split_at(end);
        let is_tidy = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        let is_tidy = is_tidy(cell.as_bytes().first()) && is_tidy(cell.as_bytes().last());
        // Old Windows programs end a file with 0x1a.
        let cell = if is_tidy { cell } else { cell.trim().trim_end_matches('\x1a') };
        if self.comments == Comments::Anywhere { cell.split(" #").next().unwrap_or(cell).trim_end() } else { cell }
            .into()
    }

    /// None if the quote that begins the cell is not closed at a cell's end, and so is part of its text.
    fn quoted_cell(&mut self) -> Result<Option<Cow<'a, str>>, Error> {
        let body = &self.rest[1..];
        let mut end = 0;
        loop {
            let Some(next) = memchr(b'"', &body.as_bytes()[end..]) else { return Ok(None) };
            end += next;
            if !body[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let (content, after) = (&body[..end], &body[end + 1..]);
        let after = if self.delimiter == b' ' { after.trim_start_matches('\r') } else { self.after_blanks(after) };
        let is_two_dittos = content.as_bytes() == [self.delimiter] && self.delimiter != b' '
            || content.trim_start_matches('\r') == "\n";
        if is_two_dittos || after.as_bytes().first().is_some_and(|&byte| !self.ends_cell(byte)) {
            return Ok(None);
        }
        let breaks = memchr_iter(b'\n', content.as_bytes()).count();
        if breaks > 0 && memchr_iter(self.delimiter, content.as_bytes()).count() + 1 >= self.width {
            if self.after_blanks(body).as_bytes().first().is_some_and(|&byte| self.ends_cell(byte)) {
                return Ok(None);
            }
            let message = format!(
                "the quote that opens here would swallow the rows up to line {}; close or remove it",
                self.line + breaks
            );
            return Err(Error::input(message).at_line(self.line));
        }
        (self.rest, self.line) = (after, self.line + breaks);
        let content = content.trim();
        Ok(Some(if content.contains('"') { content.replace("\"\"", "\"").into() } else { content.into() }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str) -> Result<Vec<String>, Error> {
        let mut splitter = Splitter { rest: text, line: 0, delimiter: b',', comments: Comments::OwnLines, width: 3 };
        let (mut rows, mut cells) = (Vec::new(), Vec::new());
        while splitter.read_row(&mut cells)? {
            rows.push(cells.join("|"));
        }
        Ok(rows)
    }

    #[test]
    fn quotes_hold_delimiters_and_line_breaks() {
        assert_eq!(rows("a, \"b,\"\"c\"\"\" ,1\r\nd,\"two\nlines\",2").unwrap(), ["a|b,\"c\"|1", "d|two\nlines|2"]);
    }

    #[test]
    fn no_quote_swallows_a_row() {
        assert_eq!(rows("# a,\"b\na,b,\"open\nc,d,6\" pipe").unwrap(), ["", "a|b|\"open", "c|d|6\" pipe"]);
        assert_eq!(rows("a,b,\"\nc,d,\"\n\",\",e").unwrap(), ["a|b|\"", "c|d|\"", "\"|\"|e"]);
        assert_eq!(rows("a,b,c\nd,e,\"open\nf,g,6\"\n").unwrap_err().place.line, Some(2));
    }
}
