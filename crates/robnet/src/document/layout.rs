//! JSON laid out for people: a line per top-level key and per node or edge, and `11` for `11.0`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{CompactFormatter, Formatter};

use crate::error::Error;

/// `value` as JSON text with a final newline.
pub fn to_json(value: &impl Serialize) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let mut serializer = serde_json::Serializer::with_formatter(&mut bytes, Layout::default());
    value.serialize(&mut serializer).map_err(Error::failed)?;
    bytes.push(b'\n');
    String::from_utf8(bytes).map_err(Error::failed)
}

#[derive(Default)]
struct Layout {
    open: Vec<Container>,
    /// Whether the blank after the last comma in an array is still to be written.
    blank_due: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Container {
    /// An object with a line per key.
    Block,
    /// An object on one line.
    Record,
    Array {
        has_lines: bool,
    },
}

impl Layout {
    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        write!(out, "\n{:1$}", "", 2 * self.open.len())
    }

    /// Writes what goes before a value that stays on its line.
    fn space<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if std::mem::take(&mut self.blank_due) { b" " } else { b"" })
    }

    fn begin<W: ?Sized + Write>(&mut self, out: &mut W, container: Container, bracket: &[u8]) -> io::Result<()> {
        match &mut self.open[..] {
            [.., Container::Block, Container::Array { has_lines }] => {
                *has_lines = true;
                self.blank_due = false;
                self.new_line(out)?;
            }
            _ => self.space(out)?,
        }
        self.open.push(container);
        out.write_all(bracket)
    }

    fn end<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if let Some(Container::Block | Container::Array { has_lines: true }) = self.open.pop() {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }
}

macro_rules! spaced {
    ($($method:ident($($value:ident: $kind:ty)?)),+) => {$(
        fn $method<W: ?Sized + Write>(&mut self, out: &mut W $(, $value: $kind)?) -> io::Result<()> {
            self.space(out)?;
            CompactFormatter.$method(out $(, $value)?)
        }
    )+};
}

impl Formatter for Layout {
    spaced!(
        write_null(), write_bool(value: bool), write_i64(value: i64), write_u32(value: u32), write_u64(value: u64),
        begin_string()
    );

    fn write_f64<W: ?Sized + Write>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        if value.fract() == 0.0 && value.abs() <= robnet_core::check::MAX_MAGNITUDE {
            return self.write_i64(out, value as i64);
        }
        self.space(out)?;
        CompactFormatter.write_f64(out, value)
    }

    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, Container::Array { has_lines: false }, b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.blank_due = !first;
        out.write_all(if first { b"" } else { b"," })
    }

    fn end_array_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.blank_due = false;
        Ok(())
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        let is_block = matches!(self.open[..], [] | [Container::Block]);
        self.begin(out, if is_block { Container::Block } else { Container::Record }, b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b"," })?;
        if self.open.last() == Some(&Container::Block) {
            return self.new_line(out);
        }
        out.write_all(if first { b"" } else { b" " })
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"}")
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn records_get_a_line_each_and_numbers_stay_exact() {
        let value = json!({"edges": [{"a": 1.0, "b": [0.1, 2e-14]}, {}], "solution": {"nodes": ["x", 2]}});
        let expected = "{\n  \"edges\": [\n    {\"a\": 1, \"b\": [0.1, 2e-14]},\n    {}\n  ],\n  \
                        \"solution\": {\n    \"nodes\": [\"x\", 2]\n  }\n}\n";
        assert_eq!(super::to_json(&value).unwrap(), expected);
    }
}
