//! Reads a plan: a result, a bare solution, or a table of what is chosen.

use foldhash::HashSet;
use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::document::{Document, syntax_error};
use crate::error::{Error, Remarks};
use crate::finder::{Finder, ends_of};
use crate::instance::Instance;
use crate::options::Plan;
use crate::problems::{Decision, Form};
use crate::read::sheet::{self, Expected};
use crate::read::{Loaded, Source, TextFile, name_columns, workbook};
use crate::table::{Cell, Headers, Role, Table};

/// The columns of a plan, besides those that name an edge or a node.
const COLUMNS: [&str; 13] = [
    "kind", "index", "role", "plan", "primary", "chosen", "capacity", "flow", "key", "value", "customer", "facility",
    "site",
];

impl Instance {
    /// Reads a plan for this instance: a result, its `solution`, a CSV or TSV export, or a table of the chosen edges, sites or items.
    pub fn read_plan(&self, source: impl Into<Source>) -> Result<Plan, Error> {
        let content = source.into().load(&mut Remarks::default())?;
        let name = content.name().to_owned();
        let table = match content {
            Loaded::Text(file) if file.is_json() => {
                return self.plan_of_json(&file.text).map_err(|error| error.about(&name));
            }
            Loaded::Text(file) => self.split_plan(&file)?,
            Loaded::Archive(name, bytes) => {
                self.split_plan(&workbook::sheet(&name, &bytes, |title| title == "plan")?)?
            }
            Loaded::Table(table) => table,
        };
        self.plan_of_table(table).map(Plan).map_err(|error| error.about(&name))
    }

    fn plan_of_json(&self, json: &str) -> Result<Plan, Error> {
        let value: Value = serde_json::from_str(json).map_err(|error| syntax_error(json, &error))?;
        if let Some(problem) =
            value["problem"].as_str().filter(|&it| it != self.model.name() && it != self.model.package())
        {
            return Err(Error::input(format_args!(
                "this is a result of `{problem}`, but the instance is `{}`",
                self.model.name()
            )));
        }
        let (plan, decisions) = (Plan::from(value), self.model.decisions());
        if decisions.iter().all(|decision| plan.0.get(decision.key).is_none()) {
            return Err(Error::input(format_args!(
                "there is no solution with `{}`",
                decisions.iter().map(|it| it.key).unique().join("` or `")
            )));
        }
        Ok(plan)
    }

    fn split_plan(&self, file: &TextFile) -> Result<Table, Error> {
        let names = || self.values().into_iter().flat_map(Document::tables).filter_map(|(_, table)| table.column("id"));
        let is_mentioned = |name: &str| names().any(|ids| ids.iter().any(|id| id.text() == name));
        let is_key =
            |header: &str| COLUMNS.contains(&header) || ["source", "from", "u", "edge", "edge_id"].contains(&header);
        sheet::read(
            file,
            &Expected { list: "plan", choices: Vec::new(), is_key: &is_key, is_mentioned: &is_mentioned },
            &mut Remarks::default(),
        )
    }

    fn plan_of_table(&self, mut table: Table) -> Result<Value, Error> {
        name_columns(&mut table, &COLUMNS);
        if let Some((keys, values)) =
            table.column("key").zip(table.column("value")).filter(|_| ends_of(&table).is_none())
        {
            return unflatten((0..table.rows).map(|row| (keys.get(row), values.get(row))))
                .map_err(|error| error.at(table.whole()));
        }
        let decisions = self.model.decisions();
        let (values, document) = (self.values()?, self.document()?);
        let lists = decisions
            .iter()
            .map(|it| it.list)
            .unique()
            .filter_map(|list| Some((list, with_own_columns(values.table(list)?, document.table(list)))))
            .collect_vec();
        let is_directed = values.get("directed")? == Some(true);
        let finder = |(list, rows)| (list, Finder::new(rows, noun(list), is_directed || list == "links"));
        let finders = lists.iter().map(|(list, rows)| (*list, rows)).map(finder).collect_vec();
        let has_ends = lists.iter().any(|(_, rows)| ends_of(rows).is_some());
        identify(
            &mut table,
            has_ends,
            decisions.iter().find_map(|it| if let Form::Amounts(name) = it.form { Some(name) } else { None }),
        );

        let text = |row: usize, key: &str| {
            table.column(key).map(|column| column.get(row).text().to_lowercase()).unwrap_or_default()
        };
        let is_named_in = |finder: &Finder| {
            table.column("id").is_some_and(|ids| ids.iter().all(|id| id.is_empty() || finder.has(id)))
        };
        let by_id = finders.iter().position(|(_, finder)| is_named_in(finder)).unwrap_or(0);
        let (mut picks, mut taken) = (Vec::new(), vec![[HashSet::default(), HashSet::default()]; finders.len()]);
        for row in
            (0..table.rows).filter(|&row| table.column("chosen").is_none_or(|it| it.get(row).flag() == Some(true)))
        {
            let is_edge =
                ends_of(&table).is_some_and(|ends| !ends[0].get(row).is_empty() && !ends[1].get(row).is_empty());
            let find = |wanted: &[&str]| finders.iter().position(|(list, _)| wanted.contains(list));
            let index = table.column("index").and_then(|it| it.get(row).number()).unwrap_or(0.0);
            let list = match text(row, "kind").as_str() {
                // An export has the customers after the sites.
                "node" => find(&["nodes", "facilities"])
                    .filter(|&at| lists[at].0 == "nodes" || index < lists[at].1.rows as f64),
                "edge" => find(&["edges", "links"]),
                "disc" | "site" => find(&["sites", "facilities"]),
                _ if is_edge => Some(
                    find(&["edges", "links"])
                        .ok_or_else(|| Error::input(format_args!("a plan lists {}, not edges", decisions[0].list)))?,
                ),
                _ => Some(by_id),
            };
            let Some((at, (list, finder))) = list.and_then(|at| Some((at, finders.get(at)?))) else { continue };
            let is_primary = table.column("primary").is_some_and(|it| it.get(row).flag() == Some(true));
            let role = if is_primary { "primary".to_owned() } else { text(row, "role") + &text(row, "plan") };
            if let Some(first) = decisions.iter().filter(|it| it.list == *list).position(|it| it.takes(&role)) {
                let is_second_plan = first == 1 && decisions[0].key == decisions[1].key;
                picks.push((*list, finder.find(&table, row, &mut taken[at][usize::from(is_second_plan)])?, role, row));
            }
        }
        if finders.is_empty() {
            return Err(Error::input("a plan of this instance is a result, or its CSV export"));
        }

        let mut plan = Map::new();
        for decision in &decisions {
            let Some((_, rows)) = lists.iter().find(|(list, _)| *list == decision.list) else { continue };
            let is_spoken_of =
                picks.iter().any(|pick| pick.0 == decision.list) || picks.is_empty() || table.column("kind").is_some();
            let mut chosen = picks
                .iter()
                .filter(|pick| pick.0 == decision.list && decision.takes(&pick.2))
                .map(|pick| (pick.1, pick.3))
                .collect_vec();
            chosen.sort_unstable();
            if let Some(value) = is_spoken_of.then(|| written(decision, rows, &chosen, &table)).transpose()?.flatten() {
                let is_one_of_several = decisions.iter().filter(|other| other.key == decision.key).count() > 1;
                match plan.entry(decision.key).or_insert(json!([])) {
                    Value::Array(plans) if is_one_of_several => plans.push(value),
                    place => *place = value,
                }
            }
        }
        if let Some((_, links)) = lists.iter().find(|(list, _)| *list == "links" && !plan.contains_key("facilities")) {
            let sites = picks.iter().filter_map(|pick| Some(links.column("facility")?.get(pick.1).id()));
            plan.insert("facilities".to_owned(), json!(sites.unique().collect_vec()));
        }
        Ok(plan.into())
    }
}

fn noun(list: &str) -> &str {
    if list == "facilities" { "site" } else { list.trim_end_matches('s') }
}

/// The rows of `values`, with the columns that only the user's own table has.
fn with_own_columns(values: &Table, own: Option<&Table>) -> Table {
    let mut table = values.clone();
    table.columns.extend(own.iter().flat_map(|own| &own.columns).filter(|column| column.key().is_none()).cloned());
    table
}

/// Finds the columns that name an edge or a site, where their headers have not told.
fn identify(table: &mut Table, has_ends: bool, amount: Option<&str>) {
    let is_export = table.column("kind").is_some();
    if let Some(sites) = table.column_mut("site") {
        sites.role = Role::Key("facility".to_owned());
    }
    if table.headers == Headers::Absent {
        let names = if has_ends && table.columns.len() > 1 + usize::from(amount.is_some()) {
            &["source", "target"][..]
        } else {
            &["id"]
        };
        table
            .columns
            .iter_mut()
            .zip(names.iter().copied().chain(amount))
            .for_each(|(column, key)| column.role = Role::Key(key.to_owned()));
    } else if ends_of(table).is_none() && table.column("id").is_none() && !is_export {
        let named = table.columns.iter().position(|column| column.key() == Some("facility"));
        let first = table
            .columns
            .iter()
            .position(|column| column.role == Role::Own)
            .filter(|_| table.column("index").is_none());
        named.or(first).into_iter().for_each(|at| table.columns[at].role = Role::Key("id".to_owned()));
    }
    // Exports put an apostrophe before a name that a spreadsheet would run as a formula.
    for column in table.columns.iter_mut().filter(|column| is_export && column.all_text().contains('\'')) {
        column.rewrite(table.rows, |_, cell, cells| cells.push_text(unguarded(&cell.text())));
    }
}

fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@'])).unwrap_or(text)
}

/// The value of a decision. `chosen` has each row of its list with the row of `table` that names it.
fn written(
    decision: &Decision,
    list: &Table,
    chosen: &[(usize, usize)],
    table: &Table,
) -> Result<Option<Value>, Error> {
    let mut ids = chosen.iter().map(|&(at, _)| json!(list.column("id").map(|ids| ids.get(at).id())));
    Ok(match decision.form {
        Form::Id => ids.next(),
        Form::Ids => Some(ids.collect()),
        Form::Positions => Some(chosen.iter().map(|&(at, _)| at).collect()),
        Form::Amounts(name) => {
            let mut amounts = vec![0.0; list.rows];
            for &(at, row) in chosen {
                let column =
                    table.column(name).ok_or_else(|| Error::input(format_args!("there is no column `{name}`")))?;
                amounts[at] = table.number(row, column)?.unwrap_or(0.0);
            }
            Some(amounts.into())
        }
    })
}

/// A solution from its export as paths and values.
fn unflatten<'a>(rows: impl Iterator<Item = (Cell<'a>, Cell<'a>)>) -> Result<Value, Error> {
    let mut whole = json!({});
    for (path, value) in rows {
        let (path, mut place) = (path.text(), &mut whole);
        for step in path.split(['.', '[']).take(8) {
            let index = step.strip_suffix(']').and_then(|index| index.parse::<usize>().ok());
            if place.is_null() {
                *place = if index.is_some() { json!([]) } else { json!({}) };
            }
            place = match (place, index) {
                (Value::Array(items), Some(index)) if index <= items.len() => {
                    items.resize(items.len().max(index + 1), Value::Null);
                    &mut items[index]
                }
                (Value::Object(fields), None) => fields.entry(step).or_insert(Value::Null),
                _ => return Err(Error::input(format_args!("`{path}` does not follow the rows above it"))),
            };
        }
        *place = if value.text() == "[]" { json!([]) } else { value.to_value() };
    }
    Ok(whole)
}
