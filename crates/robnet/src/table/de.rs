//! Feeds tables and pieces of JSON to serde, and keeps the place of a fault as data.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::{self, Display};

use robnet_core::check;
use serde::de::value::{BorrowedStrDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

use super::cell::integer_id;
use super::{Cell, Column, Headers, Table, number};
use crate::error::Error;

/// An [`Error`] in serde's hands.
#[derive(Debug)]
pub struct Fault(pub Box<Error>);

impl Fault {
    pub fn within(self, parent: impl Display) -> Self {
        Self(Box::new(self.0.within(parent)))
    }

    /// Without serde_json's position, which counts from the start of one value, not of the file.
    pub fn of_json(error: &serde_json::Error) -> Self {
        let message = error.to_string().replace("expected f64", "expected a number");
        let position = format!(" at line {} column {}", error.line(), error.column());
        de::Error::custom(message.strip_suffix(&position).unwrap_or(&message))
    }
}

impl Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl std::error::Error for Fault {}

impl de::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self(Box::new(Error::input(message)))
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        Self::custom(check::unknown_word("key", field, expected.iter().copied()))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::custom(format_args!("no value for `{field}`"))
    }
}

/// The paths of the keys that were not used, with indices left out.
pub type Ignored = RefCell<BTreeSet<String>>;

/// Reads the JSON that stands under `key`.
pub fn from_fragment<'de, S: DeserializeSeed<'de>>(
    seed: S,
    json: &'de str,
    key: &str,
    ignored: &Ignored,
) -> Result<S::Value, Fault> {
    const MOST_NAMED: usize = 20;
    let mut note = |path: serde_ignored::Path| {
        let mut ignored = ignored.borrow_mut();
        if ignored.len() < MOST_NAMED {
            ignored.insert(format!("{key}{}", general_path(&path)));
        }
    };
    let (mut input, mut track) = (serde_json::Deserializer::from_str(json), serde_path_to_error::Track::new());
    let input = serde_ignored::Deserializer::new(&mut input, &mut note);
    seed.deserialize(serde_path_to_error::Deserializer::new(input, &mut track)).map_err(|error| {
        let (fault, path) = (Fault::of_json(&error), track.path());
        if path.iter().len() == 0 { fault } else { fault.within(path) }
    })
}

fn general_path(path: &serde_ignored::Path) -> String {
    use serde_ignored::Path;
    match path {
        Path::Root => String::new(),
        Path::Seq { parent, .. } => general_path(parent) + "[]",
        Path::Map { parent, key } => format!("{}.{key}", general_path(parent)),
        Path::Some { parent } | Path::NewtypeStruct { parent } | Path::NewtypeVariant { parent } => {
            general_path(parent)
        }
    }
}

impl Table {
    /// Reads the rows as the list `key` of records, whose fields are the columns that hold a key.
    pub(crate) fn feed<'de, S: DeserializeSeed<'de>>(
        &'de self,
        seed: S,
        key: &str,
        ignored: &Ignored,
    ) -> Result<S::Value, Fault> {
        let field = |column: &'de Column| {
            let name = column.key()?;
            // `NA` is a name like any other where a name is needed.
            let is_name = super::is_name(name);
            let takes_text = !is_name && self.headers != Headers::Exact;
            Some(Field { name, column, is_name, takes_text, path: format!("{key}[].{name}") })
        };
        let fields: Vec<Field> = self.columns.iter().filter_map(field).collect();
        seed.deserialize(Rows { fields: &fields, rows: 0..self.rows, ignored })
    }
}

struct Field<'de> {
    name: &'de str,
    column: &'de Column,
    is_name: bool,
    /// Whether a JSON string may hold a number, as those of data frames and graphs do.
    takes_text: bool,
    path: String,
}

struct Rows<'a, 'de> {
    fields: &'a [Field<'de>],
    rows: std::ops::Range<usize>,
    ignored: &'a Ignored,
}

struct Row<'a, 'de> {
    fields: &'a [Field<'de>],
    row: usize,
    pending: Option<(&'a Field<'de>, Cell<'de>)>,
    ignored: &'a Ignored,
}

macro_rules! container {
    ($container:ident, $visit:ident) => {
        impl<'de> Deserializer<'de> for $container<'_, 'de> {
            type Error = Fault;

            fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
                visitor.$visit(self)
            }

            fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
                visitor.visit_some(self)
            }

            forward_to_deserialize_any! {
                bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
                newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
            }
        }
    };
}
container!(Rows, visit_seq);
container!(Row, visit_map);

impl<'de> SeqAccess<'de> for Rows<'_, 'de> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        let Some(row) = self.rows.next() else { return Ok(None) };
        let record = seed.deserialize(Row { fields: self.fields, row, pending: None, ignored: self.ignored });
        record.map(Some).map_err(|fault| fault.within(format_args!("[{row}]")))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rows.len())
    }
}

impl<'de> MapAccess<'de> for Row<'_, 'de> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        while let Some(field) = self.fields.split_off_first() {
            let cell = field.column.get(self.row);
            if !cell.is_empty() && (field.is_name || cell.json().is_some() || !cell.is_missing()) {
                self.pending = Some((field, cell));
                return seed.deserialize(BorrowedStrDeserializer::new(field.name)).map(Some);
            }
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let (field, cell) = self.pending.take().ok_or_else(|| de::Error::custom("a value with no key"))?;
        let value = match cell.json() {
            Some(json) if json.starts_with(['[', '{']) => from_fragment(seed, json, &field.path, self.ignored),
            Some(json) if field.takes_text && json.starts_with('"') && !json.contains('\\') => {
                seed.deserialize(Text(Cell::of_text(&json[1..json.len() - 1])))
            }
            Some(json) => {
                seed.deserialize(&mut serde_json::Deserializer::from_str(json)).map_err(|error| Fault::of_json(&error))
            }
            None => seed.deserialize(Text(cell)),
        };
        value.map_err(|fault| fault.within(field.name))
    }
}

pub(super) fn number_in(cell: Cell) -> Result<f64, Fault> {
    cell.number().ok_or_else(|| {
        let text = cell.text();
        let hint = match number::is_ambiguous(&text) {
            true => "; its comma or point could mark decimals or thousands, so write all numbers with one decimal mark and no other",
            false => "",
        };
        de::Error::custom(format_args!("`{text}` is not a number{hint}"))
    })
}

/// A cell of text, which becomes what the key needs.
struct Text<'de>(Cell<'de>);

impl<'de> IntoDeserializer<'de, Fault> for Text<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! whole_numbers {
    ($($method:ident)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            let number = number_in(self.0)?;
            if number as i64 as f64 == number { visitor.visit_i64(number as i64) } else { visitor.visit_f64(number) }
        }
    )+};
}

impl<'de> Deserializer<'de> for Text<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match integer_id(self.0.stored) {
            Some(number) => visitor.visit_i64(number),
            None if self.0.stored == "\"" => Err(de::Error::custom("a ditto mark is no name; write the name out")),
            None => visitor.visit_borrowed_str(self.0.stored),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(number_in(self.0)?)
    }

    whole_numbers!(deserialize_i32 deserialize_i64 deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let unclear = || de::Error::custom(format_args!("`{}` is neither true nor false", self.0.stored));
        visitor.visit_bool(self.0.flag().ok_or_else(unclear)?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_borrowed_str(self.0.stored)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_seq(SeqDeserializer::new(self.0.parts().into_iter().map(Text)))
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_enum(self.0.stored.to_lowercase().into_deserializer())
    }

    forward_to_deserialize_any! {
        i8 i16 f32 char str bytes byte_buf unit unit_struct tuple tuple_struct map struct identifier ignored_any
    }
}
