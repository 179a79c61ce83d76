//! An instance before it has a type: top-level keys whose values are JSON or tables.

mod layout;
mod parse;
mod path;

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use robnet_core::check;
use serde::de::value::{BorrowedStrDeserializer, MapAccessDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, MapAccess};
use serde::{Deserializer, Serialize};
use serde_json::Value;

pub use self::layout::to_json;
use self::parse::table_of;
pub use self::parse::{syntax_error, value_of_text};
use self::path::Step;
use crate::error::Error;
use crate::shape::Shape;
use crate::table::{Fault, Ignored, Role, Table, from_fragment};

/// Clones share their text and tables, so changing one key of a large instance copies little.
#[derive(Debug, Clone, Default)]
pub struct Document {
    pub entries: Vec<(String, Entry)>,
    /// The names of the scenarios, where the instance's own form has no room for them.
    pub scenario_names: Vec<String>,
    /// Whether the file says that its geometry is on a plane, not on the globe.
    pub is_planar: bool,
}

#[derive(Debug, Clone)]
pub enum Entry {
    Json(Fragment),
    Table(Table),
}

/// A piece of JSON text. It takes a twentieth of the room of a `Value`.
#[derive(Debug, Clone)]
pub struct Fragment {
    text: Arc<String>,
    range: Range<usize>,
}

impl Fragment {
    pub fn get(&self) -> &str {
        &self.text[self.range.clone()]
    }

    pub fn of(json: String) -> Self {
        Self { range: 0..json.len(), text: Arc::new(json) }
    }
}

impl Document {
    /// A document of `KEY=VALUE` pairs.
    pub fn of(assignments: &[(String, Value)]) -> Result<Self, Error> {
        let mut document = Self::default();
        assignments.iter().try_for_each(|(path, value)| document.assign(path, value))?;
        Ok(document)
    }

    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|(known, _)| known == key).map(|(_, entry)| entry)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    pub fn table(&self, key: &str) -> Option<&Table> {
        self.tables().find(|(known, _)| *known == key).map(|(_, table)| table)
    }

    pub fn table_mut(&mut self, key: &str) -> Option<&mut Table> {
        self.tables_mut().find(|(known, _)| *known == key).map(|(_, table)| table)
    }

    pub fn tables(&self) -> impl Iterator<Item = (&str, &Table)> {
        self.entries
            .iter()
            .filter_map(|(key, entry)| if let Entry::Table(table) = entry { Some((&**key, table)) } else { None })
    }

    pub fn tables_mut(&mut self) -> impl Iterator<Item = (&str, &mut Table)> {
        self.entries
            .iter_mut()
            .filter_map(|(key, entry)| if let Entry::Table(table) = entry { Some((&**key, table)) } else { None })
    }

    pub fn remove(&mut self, key: &str) {
        self.entries.retain(|(known, _)| known != key);
    }

    pub fn take_table(&mut self, key: &str) -> Option<Table> {
        let table = self.table(key)?.clone();
        self.remove(key);
        Some(table)
    }

    pub fn put(&mut self, key: &str, entry: Entry) {
        self.remove(key);
        self.entries.push((key.to_owned(), entry));
    }

    pub fn put_table(&mut self, key: &str, table: Table) {
        self.put(key, Entry::Table(table));
    }

    pub fn put_value(&mut self, key: &str, value: impl Serialize) {
        self.put(key, Entry::Json(Fragment::of(serde_json::to_string(&value).unwrap_or_default())));
    }

    /// Sets the value at a JSON path. A `null` removes its key.
    pub fn assign(&mut self, path: &str, new: &Value) -> Result<(), Error> {
        let (key, steps) = path::split(path);
        match (self.table_mut(key), &steps[..]) {
            (_, []) if new.is_null() => self.remove(key),
            (_, []) => self.put_value(key, new),
            (Some(table), &[Step::Index(row), Step::Key(field), ref rest @ ..]) => {
                let rows = table.rows;
                if row >= rows {
                    return Err(path::beyond(rows).within(path));
                }
                let column = table.ensure(field);
                let mut value = column.get(row).to_value();
                path::replace(&mut value, rest, new).map_err(|error| error.within(path))?;
                column.rewrite(
                    rows,
                    |at, cell, cells| if at == row { cells.push_value(&value) } else { cells.push(cell) },
                );
            }
            (Some(_), _) => {
                return Err(Error::input(format_args!("name one value, as in `{key}[0].cost`")).within(path));
            }
            (None, steps) => {
                let mut value = self.get(key)?.unwrap_or_default();
                path::replace(&mut value, steps, new).map_err(|error| error.within(path))?;
                self.put_value(key, value);
            }
        }
        Ok(())
    }

    /// As [`assign`](Self::assign), but a path into a table must lead to one of the keys that `shape` gives its rows.
    pub fn assign_known(&mut self, shape: &Shape, path: &str, new: &Value) -> Result<(), Error> {
        if let (key, steps) = path::split(path)
            && let (Some(list), [Step::Index(_), Step::Key(field), ..]) =
                (shape.get(key).filter(|_| self.table(key).is_some()), &steps[..])
            && !list.has(field)
        {
            return Err(
                Error::input(check::unknown_word("key", field, list.fields().iter().map(|it| &*it.key))).within(path)
            );
        }
        self.assign(path, new)
    }

    /// The value of `key`, unless it is absent or `null`.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, Error> {
        self.entry(key)
            .map_or(Ok(None), |entry| entry.feed(PhantomData, key, &Ignored::default()).map_err(|fault| *fault.0))
    }

    /// The document as a serde input. The keys that its reader passes over go to `ignored`.
    pub fn as_input<'a>(&'a self, ignored: &'a Ignored) -> impl Deserializer<'a, Error = Fault> {
        MapAccessDeserializer::new(Keys { entries: &self.entries, ignored })
    }

    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(self.as_input(&Ignored::default())).map_err(|fault| *fault.0)
    }

    /// Adds the file, line and column to an error whose path leads into a table.
    pub fn locate(&self, mut error: Error) -> Error {
        let path = error.place.path.clone().unwrap_or_default();
        let (key, steps) = path::split(&path);
        if let (Some(table), &[Step::Index(row), ref rest @ ..]) = (self.table(key), &steps[..]) {
            (error.place.file, error.place.line) = (Some(table.name.clone()), table.line(row));
            if let [Step::Key(field), ..] = rest {
                error.place.column = Some(table.column(field).map_or(*field, |column| &column.header).to_owned());
            }
        }
        error
    }

    /// Turns those JSON lists of records that `shape` knows and that have a row for each thing into tables.
    pub fn tabulate(&mut self, shape: &Shape, name: &str) -> Result<(), Error> {
        const LISTS: [&str; 9] =
            ["nodes", "edges", "links", "items", "elements", "facilities", "customers", "sites", "signals"];
        let takes_links = shape.has("edges") && !self.has("edges");
        for (key, entry) in &mut self.entries {
            if key == "links" && takes_links {
                "edges".clone_into(key);
            }
            if let Entry::Json(json) = entry
                && LISTS.contains(&key.as_str())
                && json.get().starts_with('[')
                && shape.get(key).is_some_and(Shape::is_list_of_records)
            {
                let mut table = table_of(json.get(), name).map_err(|error| error.within(&key))?;
                for column in
                    table.columns.iter_mut().filter(|it| shape.get(key).is_some_and(|list| list.has(&it.header)))
                {
                    column.role = Role::Key(column.header.clone());
                }
                *entry = Entry::Table(table);
            }
        }
        Ok(())
    }

    /// The `name`, or else the `id`, of `list[index]`.
    pub fn name_of(&self, list: &str, index: usize) -> Option<String> {
        let Some(table) = self.table(list) else {
            return self.scenario_names.get(index).filter(|_| list == "scenarios").cloned();
        };
        let cells = [table.headed("name"), table.column("id"), table.headed("id")].into_iter().flatten();
        cells.map(|column| column.get(index)).find(|cell| !cell.is_missing()).map(|cell| cell.text().into_owned())
    }
}

impl Entry {
    fn feed<'a, S: DeserializeSeed<'a>>(&'a self, seed: S, key: &str, ignored: &Ignored) -> Result<S::Value, Fault> {
        let value = match self {
            Self::Json(json) => from_fragment(seed, json.get(), key, ignored),
            Self::Table(table) => table.feed(seed, key, ignored),
        };
        value.map_err(|fault| fault.within(key))
    }
}

struct Keys<'a> {
    entries: &'a [(String, Entry)],
    ignored: &'a Ignored,
}

impl<'a> MapAccess<'a> for Keys<'a> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<Option<S::Value>, Fault> {
        self.entries.first().map(|(key, _)| seed.deserialize(BorrowedStrDeserializer::new(key))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let (key, entry) = self.entries.split_off_first().ok_or_else(|| de::Error::custom("a value with no key"))?;
        entry.feed(seed, key, self.ignored)
    }
}
