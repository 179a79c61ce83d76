//! Scenarios from a table: a wide one with a column for each, or a long one with a column `scenario`.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::Fitting;
use super::lists::name_columns;
use crate::error::Error;
use crate::finder::{Finder, ends_of};
use crate::problems::Scenarios;
use crate::read::sheet::not_understood;
use crate::table::{Cell, Column, Headers, Role, Table};
use crate::words::{counted, some_of};

/// The prices that a scenario of facility location may change, each with the list of its overrides.
const PRICES: [(&str, &str); 5] = [
    ("late_opening_cost", "facility_overrides"),
    ("penalty", "facility_overrides"),
    ("late_cost", "link_overrides"),
    ("reallocation_cost", "link_overrides"),
    ("unserved_penalty", "customer_overrides"),
];

/// One scenario: the rows of the table that speak of it, and the column with its values.
struct Scenario<'a> {
    name: String,
    table: &'a Table,
    rows: Vec<usize>,
    values: Option<&'a Column>,
}

impl Scenario<'_> {
    fn cell(&self, row: usize, key: &str) -> Option<Cell<'_>> {
        self.table.column(key).map(|column| column.get(row)).filter(|cell| !cell.is_empty())
    }

    fn required(&self, row: usize, key: &str) -> Result<Cell<'_>, Error> {
        self.cell(row, key)
            .ok_or_else(|| Error::input(format_args!("no value for `{key}`")).at(self.table.place(row, None)))
    }

    fn number(&self, row: usize) -> Result<Option<f64>, Error> {
        self.values.map_or(Ok(None), |column| self.table.number(row, column))
    }

    /// Yes or no; none for an empty cell.
    fn flag(&self, row: usize) -> Result<Option<bool>, Error> {
        let Some(column) = self.values else { return Ok(Some(true)) };
        let unclear = || {
            Error::input(format_args!("`{}` is neither 1 nor 0", column.get(row).text()))
                .at(self.table.place(row, Some(column)))
        };
        (!column.get(row).is_missing()).then(|| column.get(row).flag().ok_or_else(unclear)).transpose()
    }
}

impl Fitting<'_> {
    /// Takes the `name`, or else the `id`, of each scenario in JSON.
    pub(super) fn name_scenarios(&mut self) {
        let Ok(Some(mut scenarios)) = self.document.get::<Vec<Map<String, Value>>>("scenarios") else { return };
        // Among balances, a number under such a key is that of a node.
        let are_balances = self.rules.scenarios == Scenarios::Balances;
        let name = |fields: &Map<String, Value>| {
            let mut names = ["name", "id"].into_iter().filter_map(|key| fields.get(key));
            names.find_map(|name| {
                name.as_str().map(str::to_owned).or((name.is_number() && !are_balances).then(|| name.to_string()))
            })
        };
        if scenarios.iter().all(|fields| name(fields).is_none()) {
            return;
        }
        self.document.scenario_names =
            scenarios.iter().enumerate().map(|(at, it)| name(it).unwrap_or(at.to_string())).collect();
        if are_balances {
            scenarios
                .iter_mut()
                .for_each(|it| it.retain(|key, value| !(value.is_string() && matches!(&**key, "name" | "id"))));
            self.document.put_value("scenarios", scenarios);
        }
    }

    pub(super) fn scenarios(&mut self, mut table: Table) -> Result<Value, Error> {
        let kind = self.rules.scenarios;
        let (subjects, values): (&[&str], &[&str]) = match kind {
            Scenarios::Costs => (&["index"], &["cost", "value"]),
            Scenarios::Balances => (&[], &["demand", "balance", "value"]),
            Scenarios::Primaries => (&[], &["present", "primary", "value"]),
            Scenarios::Presence => (&["customer", "facility", "site"], &["present", "value"]),
        };
        let is_long = table.column("scenario").is_some() || table.headed("scenario").is_some();
        let prices = PRICES.iter().map(|(key, _)| key).filter(|_| kind == Scenarios::Presence);
        let keys = subjects.iter().chain(values.iter().chain(&["scenario"]).chain(prices).filter(|_| is_long));
        name_columns(&mut table, &keys.copied().collect_vec());
        if let Some(sites) = table.column_mut("site") {
            sites.role = Role::Key("facility".to_owned());
        }
        if table.headers == Headers::Absent && !is_long && table.columns.iter().all(|column| column.role == Role::Own) {
            return Err(
                Error::input("found no header; add one with `id` and a name for each scenario").at(table.whole())
            );
        }
        let spare = table.columns.iter().filter(|column| column.role == Role::Own && !column.header.is_empty());
        let is_words = |column: &Column| {
            let mut cells = column.iter().filter(|cell| !cell.is_missing()).peekable();
            cells.peek().is_some()
                && cells.all(|cell| cell.flag().is_none() && !cell.text().contains(|it: char| it.is_ascii_digit()))
        };
        let (unused, spare): (Vec<_>, Vec<_>) = spare.partition(|column| is_long || is_words(column));
        if !unused.is_empty() {
            self.remarks.warn(
                table.whole(),
                format_args!("ignored the columns {}", some_of(unused.iter().map(|it| &it.header))),
            );
        }
        let scenarios = match table.column("scenario") {
            Some(names) => {
                let values = values.iter().find_map(|key| table.column(key));
                if values.is_none() && matches!(kind, Scenarios::Costs | Scenarios::Balances) {
                    let key = if kind == Scenarios::Costs { &"cost" } else { &"demand" };
                    return Err(not_understood(&table.columns.iter().map(|it| &it.header).collect_vec(), &[key])
                        .at(table.whole()));
                }
                if let Some(row) = (0..table.rows).find(|&row| names.get(row).is_empty()) {
                    return Err(Error::input("no value for `scenario`").at(table.place(row, Some(names))));
                }
                let mut groups =
                    (0..table.rows).into_group_map_by(|&row| names.get(row).name()).into_values().collect_vec();
                groups.sort();
                groups
                    .into_iter()
                    .map(|rows| Scenario { name: names.get(rows[0]).text().into(), table: &table, rows, values })
                    .collect_vec()
            }
            None => spare
                .iter()
                .map(|it| Scenario {
                    name: it.header.clone(),
                    table: &table,
                    rows: (0..table.rows).collect(),
                    values: Some(it),
                })
                .collect(),
        };
        self.remarks.note(format_args!(
            "{}: {}",
            counted(scenarios.len(), "scenario"),
            some_of(scenarios.iter().map(|it| &it.name))
        ));
        self.document.scenario_names = scenarios.iter().map(|scenario| scenario.name.clone()).collect();
        match kind {
            Scenarios::Costs => self.costs(&scenarios),
            Scenarios::Balances => scenarios.iter().map(balances).collect(),
            Scenarios::Primaries => scenarios.iter().map(primaries).collect(),
            Scenarios::Presence => self.presence(&scenarios),
        }
    }

    /// What a scenario leaves out has its own `cost`.
    fn costs(&self, scenarios: &[Scenario]) -> Result<Value, Error> {
        let elements = self.elements();
        let finder = elements.map(|(list, table)| self.finder(list, table));
        let costs = |scenario: &Scenario| {
            let table = scenario.table;
            let is_named = ends_of(table).is_some() || table.column("id").or(table.column("index")).is_some();
            let count = elements.filter(|_| is_named).map_or(scenario.rows.len(), |(_, elements)| elements.rows);
            let own = elements.and_then(|(_, elements)| elements.column("cost"));
            let (mut costs, mut taken) =
                ((0..count).map(|row| own?.get(row).number()).collect_vec(), HashSet::default());
            let is_in_order = |pair: [&Column; 2]| {
                let own = elements.and_then(|(_, elements)| ends_of(elements)).filter(|_| scenario.rows.len() == count);
                own.is_some_and(|own| {
                    scenario
                        .rows
                        .iter()
                        .enumerate()
                        .all(|(at, &row)| (0..2).all(|end| own[end].get(at).name() == pair[end].get(row).name()))
                })
            };
            let by_name = finder
                .as_ref()
                .filter(|_| is_named && (table.column("id").is_some() || !ends_of(table).is_some_and(is_in_order)));
            for (position, &row) in scenario.rows.iter().enumerate() {
                let at = by_name.map_or(Ok(position), |finder| finder.find(table, row, &mut taken))?;
                costs[at] = scenario.number(row)?.or(costs[at]);
            }
            match costs.iter().position(Option::is_none) {
                Some(at) => Err(Error::input(format_args!(
                    "the scenario `{}` has no cost for number {at}, counted from 0",
                    scenario.name
                ))
                .at(table.whole())),
                None => Ok(json!(costs)),
            }
        };
        scenarios.iter().map(costs).collect()
    }

    /// What a scenario does not mention is present.
    fn presence(&self, scenarios: &[Scenario]) -> Result<Value, Error> {
        let empty = Table::new("");
        let [customers, sites, links] =
            ["customers", "facilities", "links"].map(|list| self.document.table(list).unwrap_or(&empty));
        let finders = [
            Finder::new(customers, "customer", true),
            Finder::new(sites, "site", true),
            Finder::new(links, "link", true),
        ];
        let id = |table: &Table, row: usize| json!(table.column("id").map(|ids| ids.get(row).id()));
        let one = |scenario: &Scenario| {
            let table = scenario.table;
            let mut absent: [HashSet<usize>; 3] = Default::default();
            let mut fields = Map::from_iter([("name".to_owned(), scenario.name.clone().into())]);
            for &row in &scenario.rows {
                let found =
                    match (scenario.cell(row, "customer"), scenario.cell(row, "facility"), scenario.cell(row, "id")) {
                        (Some(_), Some(_), _) => finders[2].find(table, row, &mut HashSet::default()).map(|at| (2, at)),
                        (None, None, Some(id)) if finders[0].has(id) && finders[1].has(id) => {
                            Err(Error::input(format_args!(
                                "`{}` is a customer and a site; use the columns `customer` and `facility`",
                                id.text()
                            )))
                        }
                        (None, Some(id), _) => finders[1].by_id(id).map(|at| (1, at)),
                        (None, None, Some(id)) if finders[1].has(id) => finders[1].by_id(id).map(|at| (1, at)),
                        (Some(id), ..) | (_, _, Some(id)) => finders[0].by_id(id).map(|at| (0, at)),
                        _ => Err(Error::input("the row names no customer and no facility")),
                    };
                let (kind, at) = found.map_err(|error| error.at(table.place(row, None)))?;
                if scenario.flag(row)? == Some(false) {
                    absent[kind].insert(at);
                }
                let own_list = ["customer_overrides", "facility_overrides", "link_overrides"][kind];
                let mut change = Map::new();
                for (key, list, column) in
                    PRICES.iter().filter_map(|&(key, list)| Some((key, list, table.column(key)?)))
                {
                    match table.number(row, column)? {
                        Some(_) if list != own_list => {
                            return Err(Error::input(format_args!("`{key}` does not belong in this row"))
                                .at(table.place(row, Some(column))));
                        }
                        price => change.extend(price.map(|price| (key.to_owned(), price.into()))),
                    }
                }
                if !change.is_empty() {
                    change.extend([if kind == 2 {
                        ("link".to_owned(), at.into())
                    } else {
                        ("id".to_owned(), id([customers, sites][kind], at))
                    }]);
                    fields
                        .entry(own_list)
                        .or_insert(json!([]))
                        .as_array_mut()
                        .into_iter()
                        .for_each(|list| list.push(change.clone().into()));
                }
            }
            for (key, list, absent) in [("customers", customers, &absent[0]), ("facilities", sites, &absent[1])] {
                fields.insert(
                    key.to_owned(),
                    (0..list.rows).filter(|row| !absent.contains(row)).map(|row| id(list, row)).collect(),
                );
            }
            fields.insert("failed_links".to_owned(), absent[2].iter().copied().sorted().collect());
            Ok(Value::Object(fields))
        };
        scenarios.iter().map(one).collect()
    }
}

/// What each node sends: given by its `id`, or net of demands from `source` to `target`.
fn balances(scenario: &Scenario) -> Result<Value, Error> {
    let mut sums: Vec<(String, robnet_core::tolerance::Sum)> = Vec::new();
    let mut places = HashMap::default();
    let is_pairs = ends_of(scenario.table).is_some();
    for &row in &scenario.rows {
        let amount = scenario.number(row)?.unwrap_or(0.0);
        for &(key, sign) in if is_pairs { &[("source", 1.0), ("target", -1.0)][..] } else { &[("id", 1.0)] } {
            let node = scenario.required(row, key)?.id().to_string();
            let at = *places.entry(node.clone()).or_insert(sums.len());
            if at == sums.len() {
                sums.push((node, Default::default()));
            } else if !is_pairs {
                return Err(Error::input(format_args!("`{node}` is listed twice")).at(scenario.table.place(row, None)));
            }
            sums[at].1 += sign * amount;
        }
    }
    Ok(Value::Object(sums.into_iter().map(|(node, sum)| (node, sum.value().into())).collect()))
}

fn primaries(scenario: &Scenario) -> Result<Value, Error> {
    let mut primary = Vec::new();
    for &row in &scenario.rows {
        if scenario.flag(row)? == Some(true) {
            primary.push(scenario.required(row, "id")?.id());
        }
    }
    Ok(json!({"primary": primary}))
}
