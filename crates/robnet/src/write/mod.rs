//! Exports of an answer.

pub mod delimited;
mod dot;
mod geojson;
mod graphml;
mod marked;
mod rows;

use std::path::Path;

use itertools::Itertools;
use robnet_core::RunOptions;
use serde_json::Value;

pub use self::marked::Marked;
use crate::answer::Answer;
use crate::error::Error;
use crate::instance::Instance;
use crate::report::Report;
use crate::words::number;

/// A format that answers are written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// The result.
    Json,
    /// A row for each node, edge or item of the answer, with the user's own columns.
    Csv,
    /// The same with tabs.
    Tsv,
    /// The whole graph, with what is chosen marked.
    Graphml,
    /// The same for Graphviz.
    Dot,
    /// The nodes and edges of the answer, with their geometry.
    Geojson,
    /// A picture.
    Svg,
    /// One page with the picture and the report, which can be panned, zoomed and searched.
    Html,
}

const EXTENSIONS: [(&str, Export); 9] = [
    ("json", Export::Json),
    ("csv", Export::Csv),
    ("tsv", Export::Tsv),
    ("graphml", Export::Graphml),
    ("dot", Export::Dot),
    ("gv", Export::Dot),
    ("geojson", Export::Geojson),
    ("svg", Export::Svg),
    ("html", Export::Html),
];

impl Export {
    /// The format that a file's extension names; none if it has no extension. One that is not written is an error.
    pub fn of_path(path: &Path) -> Result<Option<Self>, Error> {
        const LONGEST_EXTENSION: usize = 8;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        // `run-0.5` has none.
        let is_extension = extension.starts_with(char::is_alphabetic) && extension.len() <= LONGEST_EXTENSION;
        match EXTENSIONS.iter().find(|(known, _)| *known == extension) {
            None if is_extension => {
                let known = EXTENSIONS.iter().map(|(known, _)| known).join(", .");
                Err(Error::input(format_args!("robnet does not write such a file, only .{known}"))
                    .about(path.display()))
            }
            found => Ok(found.map(|(_, format)| *format)),
        }
    }
}

impl Instance {
    /// Fails unless its answers can be written in this `format`, and does that part of the work which needs no answer.
    pub fn prepare_export(&self, format: Export) -> Result<(), Error> {
        if format == Export::Json {
            return Ok(());
        }
        match self.model.sketch() {
            None if !matches!(format, Export::Csv | Export::Tsv) => {
                Err(Error::input("this instance has no graph to draw or export; write .json or .csv"))
            }
            Some(drawing) if format == Export::Geojson && drawing.nodes.iter().all(|dot| dot.position.is_none()) => {
                Err(Error::input("GeoJSON needs positions, and the nodes have none"))
            }
            _ => self.values().map(drop),
        }
    }

    /// The instance's JSON with the user's own columns as further attributes, so that reading it loses nothing that exports show.
    pub fn to_annotated_json(&self) -> Result<String, Error> {
        let tables = self.read.iter().flat_map(|read| read.tables());
        let columns = tables
            .flat_map(|(list, table)| table.columns.iter().filter(|it| it.key().is_none()).map(move |it| (list, it)))
            .collect_vec();
        if columns.is_empty() {
            return self.to_json();
        }
        let mut json: Value = serde_json::from_str(&self.to_json()?).map_err(Error::failed)?;
        let shape = self.model.problem().shape();
        for (list, column) in columns {
            let is_key = shape.get(list).is_some_and(|list| list.has(&column.header)) || column.header == "direction";
            let name = if is_key { format!("input_{}", column.header) } else { column.header.clone() };
            let records = json.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten();
            records
                .zip(column.iter())
                .filter(|(_, cell)| !cell.is_missing())
                .for_each(|(record, cell)| record[&name] = cell.to_value());
        }
        Ok(json.to_string())
    }
}

impl Marked<'_> {
    /// `report` is for the page.
    pub(crate) fn export(self, format: Export, report: impl FnOnce() -> Report) -> String {
        match format {
            Export::Csv | Export::Json => rows::of_graph(&self, ","),
            Export::Tsv => rows::of_graph(&self, "\t"),
            Export::Graphml => graphml::write(&self),
            Export::Dot => dot::write(&self),
            Export::Geojson => geojson::write(&self),
            Export::Svg => self.into_svg(),
            Export::Html => include_str!("page.html")
                .replace("<!-- report -->", &report().to_html())
                .replace("<!-- picture -->", &self.into_svg()),
        }
    }
}

impl Answer {
    /// The answer in this `format`.
    pub fn export(&self, format: Export) -> Result<String, Error> {
        if format == Export::Json {
            return self.to_json();
        }
        self.instance.prepare_export(format)?;
        let Some(mut drawing) = self.instance.model.sketch() else {
            return rows::of_solution(self, if format == Export::Tsv { "\t" } else { "," });
        };
        if let Some(solution) = self.solution() {
            self.instance.model.mark(solution, &mut drawing)?;
        }
        let objective =
            self.objective().map(|objective| format!(", objective {}", number(objective))).unwrap_or_default();
        let mut at_once = RunOptions::default();
        at_once.time_limit = Some(std::time::Duration::ZERO);
        Ok(Marked::new(&self.instance, drawing, format!("{}{objective}", self.status()))?
            .export(format, || self.report(&at_once)))
    }

    /// Writes the file whole or not at all, in the format of its extension; as JSON if it has none.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        save(path.as_ref(), |format| self.export(format))
    }
}

pub fn save(path: &Path, export: impl FnOnce(Export) -> Result<String, Error>) -> Result<(), Error> {
    let text = export(Export::of_path(path)?.unwrap_or(Export::Json))?;
    robnet_core::file::check_writable(path)
        .map_err(|error| Error::input(format_args!("cannot write here: {error}")).about(path.display()))?;
    robnet_core::file::write_whole(path, text.as_bytes()).map_err(|error| Error::failed(error).about(path.display()))
}
