//! Says which column holds which key: by `--column`, by its header, or by its position.

use itertools::Itertools;
use robnet_core::check;

use super::Fitting;
use crate::error::Error;
use crate::problems::MissingCost;
use crate::read::headers::{self, COSTS, IDS};
use crate::read::sheet::not_understood;
use crate::read::{ColumnChoice, list_key};
use crate::shape::Shape;
use crate::table::{Cells, Column, Headers, Role, Table, plain};
use crate::words::some_of;

/// The columns of the tables that are not a list of records as they stand.
const OF_SCENARIOS: [&str; 10] =
    ["scenario", "id", "source", "target", "customer", "facility", "demand", "balance", "cost", "present"];
const OF_DEVIATIONS: [&str; 5] = ["id", "source", "target", "deviation", "initial_cost"];

/// Whether a plain `header` means something in `list`, whose keys are those of one of the `shapes`.
pub fn understands(list: &str, shapes: &[&Shape], header: &str) -> bool {
    let is_field =
        |field: &crate::shape::Field| field.key == header || headers::synonyms(list, &field.key).contains(&header);
    match list {
        "scenarios" => OF_SCENARIOS.contains(&header),
        "deviations" => OF_DEVIATIONS.contains(&header),
        _ => {
            header == "id"
                || shapes.iter().flat_map(|shape| shape.fields()).any(is_field)
                || headers::consulted(list).iter().any(|(_, usual)| usual.contains(&header))
                || list == "edges" && COSTS.contains(&header)
        }
    }
}

fn position(table: &Table, choice: &ColumnChoice) -> Option<usize> {
    let find = |is_it: &dyn Fn(&str) -> bool| table.columns.iter().position(|column| is_it(&column.header));
    match choice {
        ColumnChoice::Header(name) => {
            find(&|header| header == name).or_else(|| find(&|header| plain(header) == plain(name)))
        }
        ColumnChoice::Number(number) => number.checked_sub(1).filter(|&at| at < table.columns.len()),
    }
}

fn has(table: &Table, role: &Role) -> bool {
    table.columns.iter().any(|column| column.role == *role)
}

fn key(name: &str) -> Role {
    Role::Key(name.to_owned())
}

impl Fitting<'_> {
    /// Carries out `--column`.
    pub(super) fn take_chosen_columns(&self, tables: &mut [(String, Table)]) -> Result<(), Error> {
        let mut taken = Vec::new();
        for (path, choice) in &self.options.columns {
            let refuse = |message: String| Error::input(message).about(format_args!("--column {path}"));
            let (list, name) = path.split_once('.').map_or((None, path.as_str()), |(list, name)| (Some(list), name));
            let list = list.map(|list| list_key(list, std::slice::from_ref(&self.shape)).unwrap_or_default());
            let role_in = |list: &str| match headers::consulted(list)
                .iter()
                .find(|(what, usual)| *what == name || usual.contains(&name))
            {
                _ if self.field(list, name).is_some() => Some(key(name)),
                Some((what, _)) if self.is_row_per_thing(list) => Some(Role::Consulted(what)),
                _ => (!self.is_row_per_thing(list) && understands(list, &[], name)).then(|| key(name)),
            };
            let is_meant = |own: &String| list.as_ref().is_none_or(|list| list == own) && role_in(own).is_some();
            let meant = tables.iter().positions(|(own, _)| is_meant(own)).collect_vec();
            let mut found = meant.iter().filter_map(|&at| Some((at, position(&tables[at].1, choice)?))).collect_vec();
            if found.len() > 1 && name == "id" {
                found.retain(|&(at, _)| tables[at].0 != "edges");
            }
            // Of a graph's own nodes and a node table, the table is meant.
            found.reverse();
            let found = found.into_iter().unique_by(|&(at, _)| tables[at].0.clone()).collect_vec();
            let (at, column) = match (&found[..], meant.last()) {
                (&[one], _) => one,
                ([], Some(&at)) => {
                    let table = &tables[at].1;
                    let columns = table.columns.iter().take(40).map(|column| some_of([&column.header])).join(", ");
                    return Err(refuse(format!("{} has no such column, only {columns}", table.name)));
                }
                ([], None) => {
                    let keys = tables.iter().filter_map(|(list, _)| self.shape.get(list)).flat_map(Shape::fields);
                    return Err(refuse(check::unknown_word("key", name, keys.map(|field| &*field.key).unique())));
                }
                _ => {
                    return Err(refuse(format!(
                        "write {}",
                        found.iter().map(|&(at, _)| format!("{}.{name}", tables[at].0)).join(" or ")
                    )));
                }
            };
            let (list, table) = &mut tables[at];
            let role = role_in(list).unwrap_or(Role::Own);
            table.columns.iter_mut().filter(|column| column.role == role).for_each(|column| column.role = Role::Own);
            if taken.contains(&(at, column)) {
                table.columns.push(table.columns[column].clone());
            }
            let given = if taken.contains(&(at, column)) { table.columns.len() - 1 } else { column };
            table.columns[given].role = role;
            taken.push((at, column));
        }
        Ok(())
    }

    /// Gives the columns that are left their roles, and notes those that are not plain from their headers.
    pub(super) fn understand_columns(&mut self, list: &str, table: &mut Table) -> Result<(), Error> {
        match table.headers {
            Headers::Absent => self.by_position(list, table)?,
            _ => self.by_header(list, table)?,
        }
        if self.field(list, "id").is_some() && headers::identity(list) != ["id"] {
            drop_unfit_ids(table);
        }
        let has_geometry =
            table.consulted("geometry").is_some() && table.column("source").or(table.column("target")).is_none();
        let missing = headers::identity(list).iter().filter(|name| table.column(name).is_none()).collect_vec();
        let is_placed =
            table.consulted("latitude").or(table.column("x")).is_some() && table.headers == Headers::Attributes;
        if let Some(at) = table.spare(&["feature_id"]).filter(|_| missing == [&"id"]) {
            table.columns[at].role = key("id");
        } else if missing == [&"id"] && is_placed {
            table.put("id", (1..=table.rows).map(|row| format!("point {row}")));
        } else if !missing.is_empty() && !has_geometry && table.headers != Headers::Exact && table.rows > 0 {
            let headers = table.columns.iter().map(|column| &column.header).collect_vec();
            return Err(not_understood(&headers, &missing).at(table.whole()));
        }
        let taken = table.columns.iter().filter_map(|column| {
            let what = match &column.role {
                Role::Key(key) => key.as_str(),
                Role::Consulted(what) => what,
                Role::Own => return None,
            };
            let header = if table.headers == Headers::Absent {
                format!("column {}", column.header)
            } else {
                some_of([&column.header])
            };
            (plain(&column.header) != what && what != "alias").then(|| format!("{header} as {what}"))
        });
        let taken = taken.collect_vec();
        if !taken.is_empty() {
            self.remarks.note(format_args!("{list}: {}", taken.join(", ")));
        }
        Ok(())
    }

    fn by_header(&self, list: &str, table: &mut Table) -> Result<(), Error> {
        let is_exact = table.headers == Headers::Exact;
        let fields = self.shape.get(list).map(Shape::fields).unwrap_or_default();
        let give = |table: &mut Table, role: Role, usual: &[&str]| {
            if let Some(at) = table.spare(usual).filter(|_| !has(table, &role)) {
                table.columns[at].role = role;
            }
        };
        if !is_exact {
            for field in fields.iter().filter(|field| table.column(&field.key).is_none()).collect_vec() {
                let is_it = |column: &Column| column.role == Role::Own && plain(&column.header) == field.key;
                let found = table.columns.iter().positions(is_it).collect_vec();
                let exact = found.iter().copied().find(|&at| table.columns[at].header == field.key);
                if found.len() > 1 && (table.headers == Headers::Free || exact.is_none()) {
                    return Err(
                        Error::input(format_args!("the column `{}` is there twice", field.key)).at(table.whole())
                    );
                }
                exact.or(found.first().copied()).into_iter().for_each(|at| table.columns[at].role = key(&field.key));
            }
            identify(list, table);
            fields.iter().for_each(|field| give(table, key(&field.key), headers::synonyms(list, &field.key)));
        }
        if let Some(cost) = self.rules.cost.filter(|_| list == "edges") {
            let is_chosen = ["confidence", "combined_score"].iter().any(|what| table.consulted(what).is_some());
            // JSON that leaves out a key with a default means that default.
            let has_default =
                is_exact && matches!(self.rules.missing_cost, MissingCost::Distance | MissingCost::OneByDefault);
            if !is_chosen && !has_default {
                give(table, key(cost), &COSTS);
            }
        }
        headers::consulted(list).iter().for_each(|(what, usual)| give(table, Role::Consulted(what), usual));
        let halves = table
            .columns
            .iter()
            .positions(|it| matches!(it.role, Role::Consulted("latitude" | "longitude")))
            .collect_vec();
        if let [half] = halves[..] {
            table.columns[half].role = Role::Own;
        }
        Ok(())
    }

    fn by_position(&self, list: &str, table: &mut Table) -> Result<(), Error> {
        let is_chosen = table.columns.iter().any(|column| column.role != Role::Own);
        let has_signals = self.shape.has("signals") && (self.has_signal_table || self.document.has("signals"));
        let has_p_values = self.document.has("fdr") || self.document.has("p_threshold");
        let value = match (list, self.rules.headerless) {
            ("edges" | "nodes", _) if has_signals => Some("signals"),
            ("edges", Some([value, _])) => Some(value),
            ("nodes", Some([_, value])) => Some(if has_p_values { "p_value" } else { value }),
            ("signals", _) => Some("weight"),
            _ if is_chosen => None,
            _ => {
                let keys = self
                    .shape
                    .get(list)
                    .map(Shape::fields)
                    .unwrap_or_default()
                    .iter()
                    .map(|field| &field.key)
                    .join(", ");
                let message = format!("found no header; add one with some of {keys}, or use --column KEY=NUMBER");
                return Err(Error::input(message).at(table.whole()));
            }
        };
        let identity = headers::identity(list);
        for (at, name) in identity.iter().enumerate() {
            if table.column(name).is_none() && table.columns.get(at).is_some_and(|column| column.role == Role::Own) {
                table.columns[at].role = key(name);
            }
        }
        if list == "edges" && looks_like_sif(table) && !has_signals && !is_chosen {
            let message = "the second column looks like a relation; name a SIF file *.sif, or say --column target=2";
            return Err(Error::input(message).at(table.whole()));
        }
        let is_direction = |column: &Column| column.iter().all(|cell| matches!(&*cell.text(), "U" | "D"));
        if let Some(column) =
            table.columns.iter_mut().find(|it| list == "edges" && it.role == Role::Own && is_direction(it))
        {
            column.role = Role::Consulted("direction");
        }
        let has_value =
            table.columns.iter().any(|it| matches!(it.role, Role::Consulted("confidence" | "combined_score")))
                || table.column("p_value").is_some();
        match (value.filter(|value| !has_value && table.column(value).is_none()), table.columns.get_mut(identity.len()))
        {
            (Some("signals"), Some(_)) => {
                let named = table.columns.split_off(identity.len());
                let signals = |row| {
                    named
                        .iter()
                        .map(|column| column.get(row))
                        .filter(|cell| !cell.is_empty())
                        .map(|cell| cell.id())
                        .collect_vec()
                };
                let cells: Cells = (0..table.rows).map(signals).collect();
                table.columns.push(Column::of_key("signals", cells));
            }
            (Some(value), Some(column)) if column.role == Role::Own => {
                let is_remarks =
                    list == "edges" && !column.iter().any(|cell| crate::table::Marks::could_be_a_number(&cell.text()));
                column.role = if is_remarks { Role::Own } else { key(value) };
            }
            _ => {}
        }
        Ok(())
    }
}

/// Finds the columns that say what a row is about, where they are not called by their keys.
fn identify(list: &str, table: &mut Table) {
    if list == "edges" && (table.column("source").is_none() || table.column("target").is_none()) {
        let headers = table.columns.iter().map(|column| &column.header).collect_vec();
        let pairs = headers::ends(&headers);
        let is_chosen = table
            .columns
            .iter()
            .any(|it| matches!(it.key(), Some("source" | "target")) && Some(&*plain(&it.header)) != it.key());
        match pairs[..] {
            _ if is_chosen => {}
            [ends, ..] if pairs.len() == 1 || ends == [0, 1] => {
                // A lone `source` beside `from` and `to` says where the data come from.
                table
                    .columns
                    .iter_mut()
                    .filter(|it| matches!(it.key(), Some("source" | "target")))
                    .for_each(|it| it.role = Role::Own);
                ends.into_iter().zip(["source", "target"]).for_each(|(at, name)| table.columns[at].role = key(name));
            }
            _ => {}
        }
    } else if list != "edges" && list != "links" && table.column("id").is_none() {
        let unnamed =
            table.columns.first().filter(|it| it.role == Role::Own && matches!(&*plain(&it.header), "" | "unnamed:_0"));
        let is_needed = headers::identity(list) == ["id"];
        if let Some(at) = table.spare(&IDS).or(unnamed.filter(|_| is_needed).map(|_| 0)) {
            table.columns[at].role = key("id");
        }
    }
}

/// An `id` that is optional may hold anything, as the keys of a multigraph do, and then names nothing.
fn drop_unfit_ids(table: &mut Table) {
    let is_attribute = table.headers == Headers::Attributes;
    let Some(column) = table.column_mut("id") else { return };
    let is_unfit = |json: &str| !json.starts_with('"') && json.parse::<i64>().is_err();
    if column.iter().any(|cell| cell.json().is_some_and(is_unfit))
        || is_attribute && !column.iter().map(|cell| cell.name()).all_unique()
    {
        column.role = Role::Own;
    }
}

/// Whether rows are `node relation node`: the third column names nodes, and the second has few values.
fn looks_like_sif(table: &Table) -> bool {
    let [first, second, third, ..] = &table.columns[..] else { return false };
    let sample = |column: &Column| {
        column.iter().take(1000).map(|cell| cell.text().into_owned()).collect::<std::collections::HashSet<_>>()
    };
    let [first, second, last] = [first, second, third].map(sample);
    let is_relation = |name: &String| ["pp", "pd", "ppi", "interacts", "interacts-with"].contains(&name.as_str());
    !third.is_numeric() && first.is_disjoint(&second) && (!first.is_disjoint(&last) || second.iter().any(is_relation))
}
