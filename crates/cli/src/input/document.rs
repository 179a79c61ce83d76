//! A JSON object whose top-level keys can be overridden before its values are parsed.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use robnet_core::{Error, check};
use serde::de::value::MapDeserializer;
use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::args::{Assignment, InstanceArgs};
use crate::failure::Failure;

/// The keys of an object with their unparsed values. Even a huge instance takes no more room than
/// its text, where a `serde_json::Value` would take twenty times that.
#[derive(Default)]
pub struct Document<'a>(Vec<(String, Cow<'a, RawValue>)>);

impl<'a> Document<'a> {
    /// Checks the syntax of `text` and splits it by top-level key.
    pub fn parse(text: &'a str) -> Result<Self, Error> {
        serde_json::from_str(text).map_err(|error| {
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let from = (0..error.column().saturating_sub(12)).rfind(|&at| line.is_char_boundary(at)).unwrap_or(0);
            let excerpt: String = line[from..].chars().take(32).filter(|c| !c.is_control()).collect();
            let problem = if error.is_eof() { "the JSON is cut short".to_owned() } else { bare_message(&error) };
            let place = format!("line {}, column {}", error.line(), error.column());
            Error::invalid(place, format_args!("{problem}, near `{}`", excerpt.trim()))
        })
    }

    /// Sets keys. A `null` removes its key.
    pub fn assign(&mut self, assignments: &[Assignment]) {
        for Assignment { key, value } in assignments {
            self.0.retain(|(known, _)| known != key);
            if value.get() != "null" {
                self.0.push((key.clone(), Cow::Owned(value.clone())));
            }
        }
    }

    /// One crate may solve several problems, with these `names`. If `--problem` is one of them, it says which.
    pub fn name_problem(&mut self, names: &[&str], args: &InstanceArgs) {
        if let Some(name) = args.problem.as_deref().filter(|name| names.contains(name)) {
            self.assign(&[Assignment::new("problem", name)]);
        }
    }

    /// The value of `key`, unless it is absent or `null`.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, Failure> {
        let Some((_, value)) = self.0.iter().find(|(known, _)| known == key) else { return Ok(None) };
        serde_path_to_error::deserialize(&**value).map_err(|error| located(&error).about(key))
    }

    /// The object as a `T`, and the paths of the keys that `T` ignored, with indices left out.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<(T, BTreeSet<String>), Failure> {
        const MOST_NAMED: usize = 20;
        let entries = MapDeserializer::new(self.0.iter().map(|(key, value)| (key.as_str(), &**value)));
        let mut ignored = BTreeSet::new();
        let mut note = |path: serde_ignored::Path| {
            ignored.insert(if ignored.len() < MOST_NAMED { general_path(&path) } else { "…".to_owned() });
        };
        let value = serde_path_to_error::deserialize(serde_ignored::Deserializer::new(entries, &mut note));
        Ok((value.map_err(|error| located(&error))?, ignored))
    }
}

impl From<Vec<Assignment>> for Document<'_> {
    fn from(keys: Vec<Assignment>) -> Self {
        Self(keys.into_iter().map(|Assignment { key, value }| (key, Cow::Owned(value))).collect())
    }
}

/// Builds a `T` from `KEY=VALUE` arguments.
pub fn parse<T: DeserializeOwned>(assignments: &[Assignment]) -> Result<T, Failure> {
    let mut document = Document::default();
    document.assign(assignments);
    Ok(document.deserialize()?.0)
}

fn general_path(path: &serde_ignored::Path) -> String {
    use serde_ignored::Path;
    match path {
        Path::Root => String::new(),
        Path::Seq { parent, .. } => general_path(parent) + "[]",
        Path::Map { parent: Path::Root, key } => key.clone(),
        Path::Map { parent, key } => format!("{}.{}", general_path(parent), key.escape_debug()),
        Path::Some { parent } | Path::NewtypeStruct { parent } | Path::NewtypeVariant { parent } => {
            general_path(parent)
        }
    }
}

fn located(error: &serde_path_to_error::Error<serde_json::Error>) -> Failure {
    let message = bare_message(error.inner());
    // Serde names an unknown key and the known ones, each in backticks.
    if message.starts_with("unknown field") {
        let mut quoted = message.split('`').skip(1).step_by(2);
        let key = quoted.next().unwrap_or_default();
        let path = error.path().to_string();
        let failure = Failure::Usage(check::unknown_word("key", key, quoted));
        return if path == key || path == "." { failure } else { failure.about(path) };
    }
    let failure = Failure::Usage(message.replace("expected f64", "expected a number"));
    if error.path().iter().len() == 0 { failure } else { failure.about(error.path()) }
}

/// The message without its position, which counts from the start of one value, not of the file.
fn bare_message(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    message.strip_suffix(&position).unwrap_or(&message).to_owned()
}

impl<'de> Deserialize<'de> for Document<'de> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Entries;
        impl<'de> Visitor<'de> for Entries {
            type Value = Document<'de>;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str("a JSON object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut entries = Vec::new();
                while let Some((key, value)) = map.next_entry()? {
                    entries.push((key, Cow::Borrowed(value)));
                }
                Ok(Document(entries))
            }
        }
        input.deserialize_map(Entries)
    }
}
