//! Tables that are not a list of records as they stand: names, matrices, constraints and deviations.

use foldhash::HashSet;
use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::{Fitting, rows};
use crate::error::Error;
use crate::finder::{Finder, ends_of};
use crate::read::headers::{self, IDS};
use crate::read::sheet::not_understood;
use crate::shape::Shape;
use crate::table::{Cell, Column, Headers, Role, Table, plain};
use crate::words::some_of;

/// The lists whose tables have a row for each constraint and a column for each variable.
pub const CONSTRAINTS: [&str; 3] = ["constraints", "deviation_constraints", "rows"];

/// Gives their keys to the columns that say what a row is about, and to those called as one of the `others`.
pub fn name_columns(table: &mut Table, others: &[&str]) {
    let headers = table.columns.iter().map(|column| column.header.clone()).collect_vec();
    let mut give = |key: &str, at: &dyn Fn(&Table) -> Option<usize>| {
        if let Some(at) = at(table).filter(|&at| table.column(key).is_none() && table.columns[at].role == Role::Own) {
            table.columns[at].role = Role::Key(key.to_owned());
        }
    };
    others.iter().for_each(|key| give(key, &|table| table.spare(&[key])));
    // Scenarios called `s1` and `s2` are no ends.
    let is_named = |at: usize| !headers[at].ends_with(['1', '2', 'a', 'b', 'A', 'B']) || at < 2;
    if let Some(ends) = headers::ends(&headers).into_iter().find(|ends| ends.iter().all(|&at| is_named(at))) {
        ["source", "target"].into_iter().zip(ends).for_each(|(key, at)| give(key, &|_| Some(at)));
    }
    give("id", &|table| {
        table.spare(&IDS).or((headers.first().is_some_and(String::is_empty) && ends_of(table).is_none()).then_some(0))
    });
}

impl Fitting<'_> {
    pub(super) fn add_list(&mut self, key: &str, table: &Table) -> Result<(), Error> {
        if self.is_set(key) {
            return Err(Error::input(format_args!("`{key}` is given by both --set and --table")));
        }
        let mut table = table.clone();
        if let Some(last) = rows::total_row(&table) {
            self.remarks.warn(table.place(last, None), "left out the row Total, which sums the others");
            table.select(&(0..last).collect_vec());
        }
        let value = match self.shape.get(key).and_then(Shape::entry).cloned() {
            _ if key == "scenarios" => self.scenarios(table)?,
            None => return self.add_deviations(table),
            Some(Shape::Id) => self.names(key, table)?,
            Some(Shape::List(_)) => matrix(&table)?.into(),
            Some(record @ Shape::Record(_)) => self.constraints(&record, table)?,
            Some(_) => matrix(&table)?.concat().into(),
        };
        self.document.put_value(key, value);
        Ok(())
    }

    /// The list that has the costs: the edges, items or elements.
    pub(super) fn elements(&self) -> Option<(&'static str, &Table)> {
        ["edges", "items", "elements"].into_iter().find_map(|list| Some((list, self.document.table(list)?)))
    }

    pub(super) fn finder<'t>(&self, list: &'static str, table: &'t Table) -> Finder<'t> {
        Finder::new(table, list.trim_end_matches('s'), self.document.get("directed").ok().flatten() == Some(true))
    }

    fn names(&mut self, key: &str, mut table: Table) -> Result<Value, Error> {
        name_columns(&mut table, &[]);
        if let Some(edges) =
            self.document.table("edges").filter(|_| key.ends_with("_edges") && ends_of(&table).is_some())
        {
            let (finder, mut taken) = (self.finder("edges", edges), HashSet::default());
            let reference = |row: usize| {
                edges.column("id").map(|ids| ids.get(row)).filter(|id| !id.is_empty()).map_or(row.into(), Cell::id)
            };
            return (0..table.rows).map(|row| Ok(json!(reference(finder.find(&table, row, &mut taken)?)))).collect();
        }
        let is_one_line = table.rows == 1 && table.headers == Headers::Absent;
        let columns = table.column("id").map_or_else(
            || table.columns.iter().take(if is_one_line { usize::MAX } else { 1 }).collect_vec(),
            |ids| vec![ids],
        );
        if columns.len() < table.columns.len() {
            self.remarks.note(format_args!("{key}: column {} of {}", some_of([&columns[0].header]), table.name));
        }
        let names = columns.iter().flat_map(|column| column.iter()).filter(|cell| !cell.is_empty());
        Ok(json!(names.map(Cell::id).unique().collect_vec()))
    }

    /// Adds columns to the edges or items, from a table that names them.
    fn add_deviations(&mut self, mut table: Table) -> Result<(), Error> {
        let (list, mut elements) = self
            .elements()
            .map(|(list, table)| (list, table.clone()))
            .ok_or_else(|| Error::input("--table deviations needs edges or items"))?;
        let keys =
            ["deviation", "initial_cost"].into_iter().filter(|key| self.field(list, key).is_some()).collect_vec();
        name_columns(&mut table, &keys);
        if table.headers == Headers::Absent && table.columns.iter().all(|column| column.role == Role::Own) {
            let by_position =
                if table.columns.len() == 2 { &["id", "deviation"][..] } else { &["source", "target", "deviation"] };
            table
                .columns
                .iter_mut()
                .zip(by_position)
                .for_each(|(column, key)| column.role = Role::Key((*key).to_owned()));
        }
        if !keys.iter().any(|key| table.column(key).is_some()) {
            return Err(not_understood(&table.columns.iter().map(|it| &it.header).collect_vec(), &[&"deviation"])
                .at(table.whole()));
        }
        let (finder, mut taken) = (self.finder(list, &elements), HashSet::default());
        let rows: Vec<usize> = (0..table.rows).map(|row| finder.find(&table, row, &mut taken)).try_collect()?;
        for (key, column) in keys.iter().filter_map(|key| Some((key, table.column(key)?))) {
            let mut values = vec![None; elements.rows];
            for (row, &element) in rows.iter().enumerate() {
                values[element] = table.number(row, column)?;
            }
            elements.ensure(key).rewrite(values.len(), |at, cell, cells| match values[at] {
                Some(value) => cells.push_value(value),
                None => cells.push(cell),
            });
        }
        self.document.put_table(list, elements);
        Ok(())
    }

    /// The columns that are no key of the `record` are variables, and their cells coefficients.
    fn constraints(&self, record: &Shape, mut table: Table) -> Result<Value, Error> {
        let terms = ["terms", "coefficients", "weights"].into_iter().find(|key| record.has(key)).unwrap_or_default();
        for column in &mut table.columns {
            let header = plain(&column.header);
            if column.role == Role::Own
                && (record.has(&header) || ["id", "name", "constraint", ""].contains(&header.as_str()))
            {
                column.role = if record.has(&header) { Role::Key(header) } else { Role::Consulted("name") };
            }
        }
        let variables = table.columns.iter().filter(|column| column.role == Role::Own).collect_vec();
        let elements = self.elements().filter(|_| record.get(terms) != Some(&Shape::Map));
        let finder = elements.map(|(list, elements)| self.finder(list, elements));
        let position =
            |column: &&Column| finder.as_ref().map_or(Ok(0), |finder| finder.by_id(Cell::of_text(&column.header)));
        let positions: Vec<usize> =
            variables.iter().map(position).try_collect().map_err(|error| error.at(table.whole()))?;
        let constraint = |row: usize| {
            let mut fields = Map::new();
            for (key, column) in
                table.columns.iter().filter_map(|it| Some((it.key()?, it))).filter(|(_, it)| !it.get(row).is_missing())
            {
                let value = match record.get(key) {
                    Some(Shape::Number) => json!(table.number(row, column)?),
                    Some(Shape::List(_)) => column.get(row).parts().into_iter().map(Cell::to_value).collect(),
                    _ => column.get(row).text().trim_start_matches('\'').into(),
                };
                fields.insert(key.to_owned(), value);
            }
            let given: Vec<Option<f64>> = variables.iter().map(|column| table.number(row, column)).try_collect()?;
            let given = given.into_iter().enumerate().filter_map(|(at, value)| Some((at, value?)));
            let value = match (record.get(terms), elements) {
                _ if variables.is_empty() => return Ok(fields.into()),
                (Some(Shape::Map), _) => {
                    Value::Object(given.map(|(at, value)| (variables[at].header.clone(), value.into())).collect())
                }
                (Some(Shape::List(entry)), Some((_, elements))) if **entry == Shape::Number => {
                    let mut dense = vec![0.0; elements.rows];
                    given.for_each(|(at, value)| dense[positions[at]] += value);
                    dense.into()
                }
                (_, Some(_)) => json!(given.map(|(at, value)| (positions[at], value)).collect_vec()),
                _ => {
                    return Err(
                        Error::input("a table of constraints needs the items that its columns name").at(table.whole())
                    );
                }
            };
            fields.insert(terms.to_owned(), value);
            Ok(Value::Object(fields))
        };
        (0..table.rows).map(constraint).collect()
    }
}

/// The numbers of a table, row by row, without a first column of names.
fn matrix(table: &Table) -> Result<Vec<Vec<f64>>, Error> {
    let has_names = table.columns.first().is_some_and(|first| {
        table.columns.len() > 1
            && (table.headers == Headers::Free && (first.header.is_empty() || IDS.contains(&&*plain(&first.header)))
                || first.iter().all(|cell| cell.number().is_none()))
    });
    let number = |row, column| {
        table.number(row, column)?.ok_or_else(|| Error::input("the cell is empty").at(table.place(row, Some(column))))
    };
    (0..table.rows)
        .map(|row| table.columns.iter().skip(usize::from(has_names)).map(|column| number(row, column)).collect())
        .collect()
}
