//! Makes one problem's keys of the tables that any format gives.

mod columns;
mod costs;
mod directions;
mod doubts;
mod lists;
mod names;
mod places;
mod rows;
mod scenarios;
mod streets;

use itertools::Itertools;

pub use self::columns::understands;
pub use self::lists::name_columns;
pub use self::names::name_ids;
use super::{Read, ReadOptions, list_key};
use crate::document::Document;
use crate::error::{Error, Remarks};
use crate::problems::{AnyProblem, Tables};
use crate::shape::Shape;
use crate::table::{Headers, Ignored, Table};

/// A document on its way to an instance. Each step is a method in the file of its topic.
pub struct Fitting<'a> {
    pub document: Document,
    /// The problem's keys.
    pub shape: Shape,
    pub rules: Tables,
    pub options: &'a ReadOptions,
    /// The main file.
    pub name: &'a str,
    /// Whether the file has arcs, whatever the overrides say.
    pub is_directed_file: bool,
    pub has_signal_table: bool,
    pub remarks: Remarks,
}

impl Fitting<'_> {
    /// The instance, with the `given` tables as further lists.
    pub fn finish(mut self, problem: &dyn AnyProblem, given: Vec<(String, Table)>) -> Result<Read, Error> {
        let shapes = [self.shape.clone()];
        let own_key = |(key, table): (String, Table)| (list_key(&key, &shapes).unwrap_or(key), table);
        let (records, others): (Vec<_>, Vec<_>) =
            given.into_iter().map(own_key).partition(|(key, _)| self.is_row_per_thing(key));
        let own = self.document.tables().map(|(key, table)| (key.to_owned(), table.clone()));
        let mut tables = own.chain(records).collect_vec();
        tables.iter().for_each(|(key, _)| self.document.remove(key));
        let has_keyed_table = tables.iter().any(|(key, _)| rows::is_keyed(key));
        if self.options.repeated.is_some() && !has_keyed_table {
            return Err(Error::input("--repeated does not apply, since no table lists nodes, sites or customers"));
        }
        let record_count = tables.len();
        tables.extend(others);
        self.take_chosen_columns(&mut tables)?;
        let others = tables.split_off(record_count);
        for (list, table) in &mut tables {
            self.understand_columns(list, table)?;
        }
        names::unify(&mut tables);
        for (list, table) in tables {
            self.add_rows(&list, table)?;
        }
        let (named, others): (Vec<_>, Vec<_>) = others.into_iter().partition(|(key, _)| self.is_list_of_ids(key));
        named.iter().try_for_each(|(key, table)| self.add_list(key, table))?;
        self.join_streets()?;
        name_ids(&mut self.document, &self.shape)?;
        self.settle_isolated()?;
        self.settle_directions()?;
        self.settle_places()?;
        self.settle_costs()?;
        self.name_scenarios();
        others.iter().try_for_each(|(key, table)| self.add_list(key, table))?;
        for (path, value) in self.options.set.iter().filter(|(path, _)| path.contains(['.', '['])) {
            self.document.assign_known(&self.shape, path, value)?;
        }
        let ignored = Ignored::default();
        let model = problem.read(&self.document, &ignored).map_err(|error| self.document.locate(error))?;
        self.voice_doubts(&*model, ignored.into_inner());
        Ok(Read { model, document: Some(self.document), remarks: self.remarks })
    }

    /// The instance of a document that is fitted already, with these lists in place of its own.
    pub fn extend(mut self, problem: &dyn AnyProblem, lists: &[(String, Table)]) -> Result<Read, Error> {
        lists.iter().try_for_each(|(key, table)| self.add_list(key, table))?;
        let model = problem.read(&self.document, &Ignored::default()).map_err(|error| self.document.locate(error))?;
        Ok(Read { model, document: Some(self.document), remarks: self.remarks })
    }

    /// Whether a table for `list` has the list's own keys as its columns.
    fn is_row_per_thing(&self, list: &str) -> bool {
        self.shape.get(list).is_some_and(Shape::is_list_of_records)
            && list != "scenarios"
            && !lists::CONSTRAINTS.contains(&list)
    }

    fn is_list_of_ids(&self, list: &str) -> bool {
        self.shape.get(list).and_then(Shape::entry) == Some(&Shape::Id)
    }

    /// The type of `key` in the records of `list`.
    fn field(&self, list: &str, key: &str) -> Option<&Shape> {
        self.shape.get(list)?.get(key)
    }

    /// Whether the graph or the items come from JSON, which is taken to the letter.
    fn is_json(&self) -> bool {
        self.document.tables().all(|(_, table)| table.headers == Headers::Exact)
    }

    /// Whether the overrides have `key`, with a value.
    fn is_set(&self, key: &str) -> bool {
        self.options.set.iter().any(|(path, value)| path == key && !value.is_null())
    }
}
