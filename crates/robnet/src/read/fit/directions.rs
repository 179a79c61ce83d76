//! Arcs: used where the problem has them, merged on request, and never dropped in silence.

use foldhash::HashMap;
use itertools::Itertools;

use super::Fitting;
use crate::error::{Error, Place};
use crate::table::{Cell, Column, Headers, Role, Table, plain};
use crate::words::counted;

const NOT_USED: &str = "so every edge may be used both ways, which can change the answer";

/// Whether a cell says that its edge is an arc; none if it says something else.
fn is_arc(cell: Cell) -> Option<bool> {
    match cell.text().to_lowercase().as_str() {
        "d" | "directed" | "->" | ">" | "forward" | "oneway" | "one-way" => Some(true),
        "" | "na" | "u" | "undirected" | "<->" | "--" | "both" | "twoway" | "two-way" => Some(false),
        text if text.parse::<f64>().is_ok() => None,
        _ => cell.flag(),
    }
}

impl Fitting<'_> {
    pub(super) fn settle_directions(&mut self) -> Result<(), Error> {
        let Some(mut edges) = self.document.take_table("edges") else { return Ok(()) };
        let settled = self.direct(&mut edges);
        self.document.put_table("edges", edges);
        settled
    }

    fn direct(&mut self, edges: &mut Table) -> Result<(), Error> {
        let stated: Option<bool> = self.document.get("directed")?;
        let is_undirected_on_request = stated == Some(false) && self.is_set("directed");
        if is_undirected_on_request && self.is_directed_file && edges.headers != Headers::Exact {
            let (before, kept) = (edges.rows, without_mirrored(edges));
            edges.select(&kept);
            self.remarks.note(format_args!(
                "{} taken as {}",
                counted(before, "arc"),
                counted(edges.rows, "undirected edge")
            ));
        }
        if stated == Some(true) && !self.rules.takes_arcs {
            let message =
                "the graph is directed, and this problem has no arcs; --set directed=false takes them as edges";
            return Err(Error::input(message));
        }
        if !self.rules.takes_arcs {
            self.document.remove("directed");
        }
        let is_own_flag = |column: &Column| {
            column.role == Role::Own && matches!(&*plain(&column.header), "directed" | "oneway" | "one_way")
        };
        let at = edges.columns.iter().position(|column| column.role == Role::Consulted("direction"));
        let Some(at) = at.or_else(|| edges.columns.iter().position(is_own_flag)) else { return Ok(()) };
        let is_flag = edges.columns[at].role == Role::Own;
        if is_flag && (stated == Some(true) || self.is_directed_file) {
            return Ok(());
        }
        edges.columns[at].role = Role::Consulted("direction");
        let column = &edges.columns[at];
        let arcs: Option<Vec<bool>> = (0..edges.rows)
            .map(|row| column.get(row))
            .map(|cell| is_arc(cell).or(cell.flag().filter(|_| is_flag)))
            .collect();
        let place = Place { path: Some(format!("column {}", column.header)), ..edges.whole() };
        let count = arcs.iter().flatten().filter(|&&is_arc| is_arc).count();
        match arcs {
            None => {
                self.remarks.warn(place, format_args!("the directions are not all U or D and are not used, {NOT_USED}"))
            }
            Some(_) if count == 0 && stated != Some(true) => {}
            Some(_)
                if is_undirected_on_request || !self.rules.takes_arcs || plain(&column.header).starts_with("one") =>
            {
                self.remarks.warn(place, format_args!("the directions are not used, {NOT_USED}"));
            }
            Some(_) if count == edges.rows => {
                self.document.put_value("directed", true);
                self.remarks.note("every edge is an arc");
            }
            Some(arcs) if self.field("edges", "directed").is_some() => {
                edges.put("directed", arcs);
                self.remarks.note(format_args!("{count} of the {} edges are arcs", edges.rows));
            }
            Some(_) => {
                let message =
                    "this problem takes arcs or edges, not both; list each edge as two arcs, or --set directed=false";
                return Err(Error::input(message).at(place));
            }
        }
        Ok(())
    }
}

/// The rows that are left when each arc absorbs one opposite arc with the same values.
fn without_mirrored(edges: &Table) -> Vec<usize> {
    let Some((source, target)) = edges.column("source").zip(edges.column("target")) else {
        return (0..edges.rows).collect();
    };
    let values = edges
        .columns
        .iter()
        .filter(|it| it.key().is_some_and(|key| !matches!(key, "source" | "target" | "id" | "key")))
        .collect_vec();
    let mut waiting = HashMap::default();
    let stays = |&row: &usize| {
        let values = values.iter().map(|column| column.get(row).text()).join("\0");
        let (from, to) = (source.get(row).name(), target.get(row).name());
        let is_forward = from <= to;
        let surplus: &mut i32 =
            waiting.entry(if is_forward { (from, to, values) } else { (to, from, values) }).or_default();
        let step = if is_forward { 1 } else { -1 };
        *surplus += step;
        *surplus * step > 0
    };
    (0..edges.rows).filter(stays).collect()
}
