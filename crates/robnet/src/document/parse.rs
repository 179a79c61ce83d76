//! From JSON text to a document, and from its lists of records to tables.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::{Document, Entry, Fragment};
use crate::error::Error;
use crate::table::{Fault, Headers, Records, Table};

impl Document {
    /// Checks the syntax of a JSON object and splits it by top-level key.
    pub fn parse(text: String) -> Result<Self, Error> {
        let text = Arc::new(text);
        split(&text).or_else(|error| match quote_non_numbers(&text) {
            Some(mended) => split(&Arc::new(mended)),
            None => Err(error),
        })
    }
}

fn split(text: &Arc<String>) -> Result<Document, Error> {
    let mut input = serde_json::Deserializer::from_str(text);
    let entries = input.deserialize_map(Entries).and_then(|entries| input.end().map(|()| entries));
    let entry = |(key, value): (String, &RawValue)| {
        let start = value.get().as_ptr().addr() - text.as_ptr().addr();
        (key, Entry::Json(Fragment { text: Arc::clone(text), range: start..start + value.get().len() }))
    };
    let entries = entries.map_err(|error| syntax_error(text, &error))?.into_iter().map(entry).collect();
    Ok(Document { entries, ..Document::default() })
}

/// Takes `text` as JSON if it is that, else as a number if it is that, else as text.
pub fn value_of_text(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap_or_else(|_| {
        // Shell users write `.5` and `5.`, which JSON does not allow.
        let number = text.parse::<f64>().ok().filter(|number| number.is_finite() && text.contains('.'));
        number.map_or_else(|| text.into(), Into::into)
    })
}

pub fn syntax_error(text: &str, error: &serde_json::Error) -> Error {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let from = (0..error.column().saturating_sub(12)).rfind(|&at| line.is_char_boundary(at)).unwrap_or(0);
    let excerpt: String = line[from..].chars().take(32).filter(|character| !character.is_control()).collect();
    let problem = if error.is_eof() { "the JSON is cut short".to_owned() } else { Fault::of_json(error).0.message };
    let mut located = Error::input(format_args!("{problem}, near `{}`", excerpt.trim())).at_line(error.line());
    located.place.column = Some(error.column().to_string());
    located
}

/// Python writes `NaN` and `Infinity` bare. As text they do no harm where they are not used.
fn quote_non_numbers(text: &str) -> Option<String> {
    let (mut mended, mut copied, mut in_string) = (String::new(), 0, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' if in_string => _ = bytes.next(),
            b'"' => in_string = !in_string,
            b'N' | b'I' | b'-' if !in_string && at >= copied => {
                if let Some(word) = ["NaN", "Infinity", "-Infinity"].iter().find(|word| text[at..].starts_with(**word))
                {
                    mended.extend([&text[copied..at], "\"", word, "\""]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    (copied > 0).then(|| mended + &text[copied..])
}

struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a JSON object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// A JSON list of objects as a table. Messages call it `name`.
pub fn table_of(json: &str, name: &str) -> Result<Table, Error> {
    let mut records = Records::default();
    match serde_json::Deserializer::from_str(json).deserialize_seq(List(&mut records)) {
        Ok(()) => Ok(records.finish(name, Headers::Exact)),
        Err(error) if json.starts_with('[') => {
            Err(Fault::of_json(&error).0.within(format_args!("[{}]", records.len().saturating_sub(1))))
        }
        Err(error) => Err(*Fault::of_json(&error).0),
    }
}

struct List<'a>(&'a mut Records);
struct Record<'a>(&'a mut Records);

#[derive(Deserialize)]
#[serde(transparent)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> Visitor<'de> for List<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list of objects")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Record(self.0))?.is_some() {}
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Record<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        self.0.begin(None).map_err(de::Error::custom)?;
        input.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Record<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some((Key(key), value)) = map.next_entry::<Key, &RawValue>()? {
            self.0.set(&key, |cells| cells.push_json(value.get())).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}
