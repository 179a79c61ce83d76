//! Costs and prizes where no column is called so.

use foldhash::HashMap;
use itertools::Itertools;

use super::Fitting;
use crate::error::Error;
use crate::geometry::{self, Surface};
use crate::problems::MissingCost;
use crate::read::sheet::not_understood;
use crate::table::{Column, Headers, Role, Table};
use crate::words::some_of;

/// As in OmicsIntegrator, so that no edge is free.
const MOST_CONFIDENCE: f64 = 0.99;
/// Real confidences go slightly above 1. One far above is on another scale.
const LARGEST_CONFIDENCE: f64 = 1.5;

impl Fitting<'_> {
    pub(super) fn settle_costs(&mut self) -> Result<(), Error> {
        let Some(mut edges) = self.document.table("edges").cloned() else { return Ok(()) };
        self.settle_node_values(&edges)?;
        let confidence = [("confidence", 1.0), ("combined_score", 1000.0)]
            .into_iter()
            .find_map(|(what, scale)| Some((edges.consulted(what)?.clone(), scale)));
        let has_other_costs = ["initial_cost", "lower", "upper"].iter().any(|key| edges.column(key).is_some());
        let missing = self.rules.cost.filter(|key| edges.column(key).is_none() && !has_other_costs && edges.rows > 0);
        match (missing, confidence) {
            (Some(key), Some((column, scale))) if self.rules.takes_confidence => {
                let costs: Vec<f64> =
                    (0..edges.rows).map(|row| cost_of_confidence(&edges, row, &column, scale)).try_collect()?;
                edges.put(key, costs);
                let share = if scale == 1.0 { "confidence" } else { "combined_score / 1000" };
                self.remarks.note(format_args!("an edge costs 1 − min({share}, {MOST_CONFIDENCE})"));
            }
            (missing, confidence) => {
                if let Some((column, _)) = confidence {
                    self.remarks.note(format_args!("the confidences in {} are not used", some_of([&column.header])));
                }
                if let Some(key) = missing {
                    self.default_costs(key, &mut edges)?;
                }
            }
        }
        self.document.put_table("edges", edges);
        Ok(())
    }

    fn default_costs(&mut self, key: &str, edges: &mut Table) -> Result<(), Error> {
        let rule = self.rules.missing_cost;
        let has_plane = self.document.table("nodes").is_some_and(|nodes| {
            nodes.column("x").is_some() && edges.headers == Headers::Exact && nodes.consulted("latitude").is_none()
        });
        if edges.headers == Headers::Exact
            && (rule == MissingCost::OneByDefault || rule == MissingCost::Distance && has_plane)
        {
            return Ok(());
        }
        let how = match (self.lengths(edges)?, rule) {
            (Some((lengths, surface)), _) => {
                edges.put(key, lengths);
                if surface == Surface::Globe { "its length in metres" } else { "its length" }
            }
            (None, MissingCost::One | MissingCost::OneByDefault) => {
                edges.put(key, std::iter::repeat_n(1, edges.rows));
                "1"
            }
            (None, MissingCost::Distance) => "the distance between its ends",
            (None, MissingCost::Refused) if edges.headers == Headers::Exact => return Ok(()),
            (None, MissingCost::Refused) => {
                let columns = some_of(edges.columns.iter().map(|column| &column.header));
                let message = format!(
                    "the edges have no {key}, and not all nodes have a latitude and longitude; choose one of {columns} with --column {key}=COLUMN"
                );
                return Err(Error::input(message).at(edges.whole()));
            }
        };
        self.remarks.note(format_args!("there is no column {key}, so each edge's {key} is {how}"));
        let numeric = edges
            .columns
            .iter()
            .filter(|it| it.role == Role::Own && !it.header.is_empty() && it.is_numeric())
            .collect_vec();
        if how == "1" && !numeric.is_empty() {
            let names = some_of(numeric.iter().map(|column| &column.header));
            self.remarks
                .warn(edges.whole(), format_args!("every edge costs 1; to use {names}, say --column {key}=COLUMN"));
        }
        Ok(())
    }

    /// Each edge's length along its geometry, or else between its ends on the globe.
    fn lengths(&self, edges: &Table) -> Result<Option<(Vec<f64>, Surface)>, Error> {
        let lines = geometry::lines_of(edges)?;
        let surface = Surface::of(&lines, self.document.is_planar);
        let nodes = self.document.table("nodes");
        let ids = nodes.filter(|nodes| nodes.consulted("latitude").is_some()).and_then(|nodes| nodes.column("id"));
        let places: HashMap<_, _> = ids
            .into_iter()
            .flat_map(Column::iter)
            .enumerate()
            .filter_map(|(row, id)| Some((id.name(), nodes?.on_globe(row)?)))
            .collect();
        let length = |row: usize| match lines.get(row).filter(|lines| !lines.is_empty()) {
            Some(lines) => Some(lines.iter().map(|line| surface.length(line)).sum()),
            None => {
                let [from, to] =
                    ["source", "target"].map(|end| places.get(&edges.column(end)?.get(row).name()).copied());
                (surface == Surface::Globe).then_some(surface.length(&[from?, to?]))
            }
        };
        Ok((0..edges.rows).map(length).collect::<Option<_>>().map(|lengths| (lengths, surface)))
    }

    /// A node table with numbers, none of which is understood, must not pass for one with no prizes.
    fn settle_node_values(&mut self, edges: &Table) -> Result<(), Error> {
        let has_other_goal = self.document.has("terminals") || self.document.has("signals");
        let Some(([_, key], nodes)) = self.rules.headerless.zip(self.document.table_mut("nodes")) else {
            return Ok(());
        };
        let is_value = |column: &Column| column.key().is_some_and(|key| !matches!(key, "id" | "label" | "x" | "y"));
        let spare = nodes
            .columns
            .iter()
            .positions(|it| it.role == Role::Own && !it.header.is_empty() && it.is_numeric())
            .collect_vec();
        if nodes.headers != Headers::Free || nodes.columns.iter().any(is_value) || spare.is_empty() || has_other_goal {
            return Ok(());
        }
        if edges.headers == Headers::Absent && spare == [1] && nodes.columns.len() == 2 {
            nodes.columns[1].role = Role::Key(key.to_owned());
            self.remarks.note(format_args!("nodes: {} as {key}", some_of([&nodes.columns[1].header])));
            return Ok(());
        }
        Err(not_understood(&nodes.columns.iter().map(|column| &column.header).collect_vec(), &[&key]).at(nodes.whole()))
    }
}

fn cost_of_confidence(edges: &Table, row: usize, column: &Column, scale: f64) -> Result<f64, Error> {
    let message = match edges.number(row, column)? {
        Some(value) if (0.0..=LARGEST_CONFIDENCE).contains(&(value / scale)) => {
            return Ok(1.0 - (value / scale).min(MOST_CONFIDENCE));
        }
        Some(value) if scale == 1.0 => {
            format!("{value} is no confidence from 0 to 1; for scores up to 1000, say --column combined_score=COLUMN")
        }
        Some(value) => format!("{value} is no score from 0 to 1000"),
        None => "no value for the confidence".to_owned(),
    };
    Err(Error::input(message).at(edges.place(row, Some(column))))
}
