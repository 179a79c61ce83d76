//! Makes the names of one thing equal, and finds those that no edge mentions.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use robnet_core::NodeId;
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

use super::{Fitting, rows};
use crate::document::Document;
use crate::error::{Error, Place};
use crate::read::Isolated;
use crate::shape::Shape;
use crate::table::{Cell, Column, Headers, Name, Table, id_of_text, is_name, tuple_name};
use crate::words::{counted, some_of};

fn holds_names(column: &Column) -> bool {
    column.key().is_some_and(is_name)
}

fn may_have_accents(column: &Column) -> bool {
    !column.all_text().is_ascii() || column.all_text().contains("\\u")
}

/// Turns tuples into text, and gives names that differ only in their Unicode form the spelling that comes first.
pub fn unify(tables: &mut [(String, Table)]) {
    let mut spellings: HashMap<String, String> = HashMap::default();
    for (_, table) in tables {
        for column in table.columns.iter_mut().filter(|column| holds_names(column)) {
            if !may_have_accents(column) && !column.all_text().contains("\0[") {
                continue;
            }
            column.rewrite(table.rows, |_, cell, cells| {
                if let Some(Ok(parts)) =
                    cell.json().filter(|json| json.starts_with('[')).map(serde_json::from_str::<Vec<Value>>)
                {
                    return cells.push_value(tuple_name(&parts));
                }
                let text = cell.text();
                match (!text.is_ascii())
                    .then(|| spellings.entry(text.nfc().collect()).or_insert_with(|| text.to_string()))
                {
                    Some(first) if *first != text => cells.push_value(first),
                    _ => cells.push(cell),
                }
            });
        }
    }
}

/// The ids of a table's rows by what else they are called: their labels, and their numbers in GML.
pub struct Aliases<'a>(HashMap<Name<'a>, Option<Cell<'a>>>);

impl<'a> Aliases<'a> {
    pub fn of(table: &'a Table) -> Self {
        let mut known = HashMap::default();
        let Some(ids) = table.column("id").filter(|_| table.headers == Headers::Attributes) else { return Self(known) };
        for column in [table.column("label"), table.consulted("name"), table.consulted("alias")].into_iter().flatten() {
            for (alias, id) in column.iter().zip(ids.iter()).filter(|(alias, _)| !alias.is_empty()) {
                let place = known.entry(alias.name()).or_insert(Some(id));
                *place = place.filter(|other| other.name() == id.name());
            }
        }
        ids.iter().for_each(|id| _ = known.remove(&id.name()));
        Self(known)
    }

    /// None if `name` is an id, or the alias of no row or of several.
    pub fn id_for<'b>(&'b self, name: &Name<'b>) -> Option<Cell<'a>> {
        let known: &HashMap<Name<'b>, Option<Cell<'a>>> = &self.0;
        *known.get(name)?
    }
}

/// Brings the top-level keys that hold ids into the form that the tables have them in.
pub fn name_ids(document: &mut Document, shape: &Shape) -> Result<(), Error> {
    let own = document.clone();
    let columns = own.tables().flat_map(|(_, table)| &table.columns).filter(|column| holds_names(column)).collect_vec();
    let aliases = own.table("nodes").map(Aliases::of);
    let spellings = std::cell::LazyCell::new(|| {
        let names =
            columns.iter().filter(|column| may_have_accents(column)).flat_map(|column| column.iter()).map(Cell::text);
        names
            .filter(|name| !name.is_ascii())
            .map(|name| (name.nfc().collect::<String>(), name))
            .collect::<HashMap<_, _>>()
    });
    let id = |value: Value, is_of_node: bool| {
        let value = match value {
            Value::Array(parts) => tuple_name(&parts).into(),
            Value::String(text) if !text.is_ascii() => {
                spellings.get(&text.nfc().collect::<String>()).map_or(text, |it| it.to_string()).into()
            }
            other => other,
        };
        let named = serde_json::from_value::<NodeId>(value.clone()).ok().filter(|_| is_of_node);
        let by_alias = named.and_then(|id| Some(aliases.as_ref()?.id_for(&Name::from(&id))?.id()));
        by_alias.and_then(|id| serde_json::to_value(id).ok()).unwrap_or(value)
    };
    for field in shape.fields() {
        let is_list = matches!(field.shape.entry(), Some(Shape::Id | Shape::Number));
        let Some(value) =
            (is_list || field.shape == Shape::Id).then(|| own.get::<Value>(&field.key)).transpose()?.flatten()
        else {
            continue;
        };
        let is_of_node = !field.key.ends_with("_edges") && field.shape.entry() != Some(&Shape::Number);
        let entries = match value {
            one if !is_list => {
                document.put_value(&field.key, id(one, is_of_node));
                continue;
            }
            Value::Array(entries) => entries,
            Value::String(text)
                if !text.contains(',') || !columns.iter().any(|it| it.iter().any(|cell| cell.text() == text)) =>
            {
                let parts = text.split(',').map(str::trim).filter(|part| !part.is_empty());
                parts.filter_map(|part| serde_json::to_value(id_of_text(part)).ok()).collect()
            }
            one => vec![one],
        };
        document.put_value(&field.key, entries.into_iter().map(|entry| id(entry, is_of_node)).collect_vec());
    }
    Ok(())
}

impl Fitting<'_> {
    /// Warns of, or drops, the nodes and terminals that no edge mentions.
    pub(super) fn settle_isolated(&mut self) -> Result<(), Error> {
        let Some(edges) = self.document.table("edges").cloned() else {
            return self
                .options
                .isolated
                .map_or(Ok(()), |_| Err(Error::input("--isolated does not apply, since there are no edges")));
        };
        let nodes = self.document.table("nodes").cloned();
        let ids = nodes.as_ref().and_then(|nodes| nodes.column("id"));
        // JSON lists its nodes, so a terminal that is none of them is a mistake there.
        let takes_terminals = self.shape.has("terminals") && (!self.is_json() || self.options.isolated.is_some());
        let terminals: Vec<NodeId> =
            takes_terminals.then(|| self.document.get("terminals")).transpose()?.flatten().unwrap_or_default();
        let listed = ids.into_iter().flat_map(Column::iter).filter(|cell| !cell.is_empty()).map(Cell::name);
        let mut lone: HashSet<Name> = listed.chain(terminals.iter().map(Name::from)).collect();
        let listed_count = lone.len();
        for column in ["source", "target"].into_iter().filter_map(|end| edges.column(end)) {
            for cell in column.iter() {
                if lone.is_empty() {
                    break;
                }
                lone.remove(&cell.name());
            }
        }
        if lone.is_empty() {
            return Ok(());
        }
        let drops = self.options.isolated == Some(Isolated::Drop);
        let (lone_terminals, others): (Vec<_>, Vec<_>) =
            terminals.iter().partition(|id| lone.contains(&Name::from(*id)));
        if let Some((nodes, ids)) = nodes.as_ref().zip(ids) {
            let named: Vec<NodeId> =
                ["root", "source", "target"].iter().filter_map(|key| self.document.get(key).ok()?).collect();
            let is_lone = |row: &usize| lone.contains(&ids.get(*row).name());
            let is_total = |row: &usize| nodes.headers >= Headers::Free && rows::is_total(ids.get(*row));
            let (totals, lone_rows): (Vec<usize>, Vec<usize>) = (0..nodes.rows).filter(is_lone).partition(is_total);
            for &row in &totals {
                self.remarks.warn(
                    nodes.place(row, None),
                    format_args!("left out the row {}, which no edge mentions", ids.get(row).text()),
                );
            }
            let names = format!(
                "{} in no edge of {}: {}",
                counted(lone_rows.len(), "name"),
                edges.name,
                some_of(lone_rows.iter().map(|&row| ids.get(row).text()))
            );
            match lone_rows.len() {
                0 => {}
                _ if lone.len() == listed_count && edges.rows > 0 => {
                    self.remarks.warn(nodes.whole(), format_args!("no edge end is among the listed nodes; {names}. Do the edges name their ends in another way, such as by position?"));
                }
                _ if drops => self.remarks.note(format_args!("dropped {names}")),
                _ => self.remarks.warn(nodes.whole(), format_args!("{names}; --isolated drop leaves them out")),
            }
            let goes = |row: &usize| {
                is_lone(row)
                    && (is_total(row) || drops && !named.iter().any(|id| Name::from(id) == ids.get(*row).name()))
            };
            if let Some(table) = self.document.table_mut("nodes").filter(|_| drops || !totals.is_empty()) {
                table.select(&(0..nodes.rows).filter(|row| !goes(row)).collect_vec());
            }
        }
        if !lone_terminals.is_empty() {
            let names =
                format!("{} in no edge: {}", counted(lone_terminals.len(), "terminal"), some_of(&lone_terminals));
            if drops {
                self.remarks.note(format_args!("dropped {names}"));
                self.document.put_value("terminals", others);
            } else {
                self.remarks.warn(Place::file(self.name), format_args!("{names}; --isolated drop leaves them out"));
                let listed: HashSet<Name> = ids.into_iter().flat_map(Column::iter).map(Cell::name).collect();
                let mut table = self
                    .document
                    .take_table("nodes")
                    .unwrap_or(Table { headers: Headers::Attributes, ..Table::new("terminals") });
                for id in lone_terminals.into_iter().unique().filter(|id| !listed.contains(&Name::from(*id))) {
                    let row = table.rows;
                    table.ensure("id").cells_mut().skip_to(row).push_value(id);
                    table.rows += 1;
                }
                self.document.put_table("nodes", table);
            }
        }
        Ok(())
    }
}
