//! The formats. Each is a file here, and a line in [`FORMATS`].

// A build with few problems has fewer formats.
#![cfg_attr(not(feature = "all-problems"), allow(unused))]

#[cfg(feature = "mwcs")]
mod corridor;
mod dimacs;
#[cfg(feature = "rrufl")]
mod facilities;
pub mod geojson;
mod gml;
mod graphml;
mod json;
mod mps;
mod sif;
#[cfg(feature = "srnd")]
mod sndlib;
#[cfg(any(feature = "pcstt", feature = "mwcs"))]
mod stp;
pub mod workbook;
mod xml;

use std::any::Any;
use std::sync::Arc;

use super::{ReadOptions, Source, TextFile};
use crate::document::Document;
use crate::error::{Error, Remarks};
use crate::problems::{self, AnyProblem, Model};
use crate::table::Table;

/// A format of text files. What no format recognises is a table.
pub struct Format {
    pub recognises: fn(&TextFile) -> bool,
    pub read: fn(TextFile, &mut Context) -> Result<Content, Error>,
}

/// In the order in which they are tried.
const FORMATS: &[Format] = &[
    sif::FORMAT,
    json::FORMAT,
    graphml::FORMAT,
    #[cfg(feature = "srnd")]
    sndlib::FORMAT,
    gml::FORMAT,
    #[cfg(any(feature = "pcstt", feature = "mwcs"))]
    stp::FORMAT,
    dimacs::FORMAT,
    #[cfg(feature = "mwcs")]
    corridor::FORMAT,
    mps::FORMAT,
    #[cfg(feature = "rrufl")]
    facilities::UFLLIB,
];

/// Formats that a table of numbers could pass for. They have no further tables.
const BARE_NUMBERS: &[Format] = &[
    #[cfg(feature = "rrufl")]
    facilities::ORLIB,
];

/// What a format makes of a file.
pub enum Content {
    /// Keys and tables, for any problem that has them.
    Document(Document),
    /// An instance of the format's own problem.
    Model(Arc<dyn Model>),
}

impl Content {
    /// `instance` is a problem crate's.
    fn of(instance: impl Any) -> Result<Self, Error> {
        problems::hide(Box::new(instance))
            .map(Self::Model)
            .ok_or_else(|| Error::failed("this build lacks the file's problem"))
    }

    fn graph(nodes: Table, edges: Table, is_directed: bool) -> Self {
        let mut document = Document::default();
        if nodes.rows > 0 {
            document.put_table("nodes", nodes);
        }
        document.put_table("edges", edges);
        document.put_value("directed", is_directed);
        Self::Document(document)
    }
}

/// What a format may need besides its file.
pub struct Context<'a> {
    pub problem: Option<&'static dyn AnyProblem>,
    pub options: &'a ReadOptions,
    pub remarks: Remarks,
    /// Taken by the format that `--demands`, `--hose` and `--installed` apply to.
    demands: Option<Vec<Source>>,
}

impl<'a> Context<'a> {
    pub fn new(
        problem: Option<&'static dyn AnyProblem>,
        options: &'a ReadOptions,
        demands: Vec<Source>,
        remarks: Remarks,
    ) -> Self {
        Self { problem, options, remarks, demands: Some(demands) }
    }

    fn is_for(&self, package: &str) -> bool {
        self.problem.is_some_and(|problem| problem.package() == package)
    }

    /// Fails if an option has had no effect.
    pub fn finish(self) -> Result<Remarks, Error> {
        let Some(demands) = self.demands else { return Ok(self.remarks) };
        let flags = [
            ("--demands", !demands.is_empty()),
            ("--hose", self.options.hose),
            ("--installed", self.options.installed),
        ];
        match flags.iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => {
                Err(Error::input(format_args!("{flag} does not apply, since this is no SNDlib network for srnd")))
            }
            None => Ok(self.remarks),
        }
    }
}

/// The format of `file`; none for a table.
pub fn find(
    file: &TextFile,
    has_tables: bool,
    problem: Option<&dyn AnyProblem>,
) -> Result<Option<&'static Format>, Error> {
    if let Some(advice) = not_read(file) {
        return Err(Error::input(advice));
    }
    let may_be_a_table = has_tables || problem.is_some_and(|problem| problem.shape().has("edges"));
    let mut formats = FORMATS.iter().chain(BARE_NUMBERS.iter().filter(|_| !may_be_a_table));
    match formats.find(|format| (format.recognises)(file)) {
        None if file.start().starts_with("<?xml") => {
            Err(Error::input("this XML is neither GraphML nor SNDlib; export it as GraphML"))
        }
        found => Ok(found),
    }
}

/// The words of the first lines that have any.
fn first_lines(file: &TextFile) -> impl Iterator<Item = Vec<&str>> {
    file.start().lines().map(|line| line.split_whitespace().collect::<Vec<_>>()).filter(|words| !words.is_empty())
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}

/// The nearest way in, for a text format that is known and not read.
fn not_read(file: &TextFile) -> Option<&'static str> {
    let has_line =
        |wanted: &[&str]| first_lines(file).take(2000).any(|words| wanted.iter().any(|it| is(&words.join(" "), it)));
    let start = file.start();
    let is_cx =
        ["\"CXVersion\"", "\"numberVerification\"", "\"@id\"", "\"metaData\""].iter().any(|mark| start.contains(mark));
    let is_lp = first_lines(file).find(|words| !words[0].starts_with('\\')).is_some_and(|words| {
        ["minimize", "maximize", "minimise", "maximise", "min", "max"].iter().any(|word| is(words[0], word))
    });
    Some(match () {
        () if file.is_json() && start.starts_with('[') && is_cx => {
            "this is Cytoscape CX; in Cytoscape, export the network as GraphML or SIF"
        }
        () if file.is_json() && start.contains("\"generated_by\"") && start.contains("cytoscape") => {
            "this is Cytoscape.js JSON; in Cytoscape, export the network as GraphML"
        }
        () if has_line(&["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION"]) => {
            "this is TSPLIB; write its edges as a table `source,target,cost`"
        }
        () if is_lp && has_line(&["subject to", "such that", "st", "s.t.", "st."]) => {
            "this is an LP file; have a MIP solver write it as MPS"
        }
        () if start.starts_with('<') && start.contains("<osm") => {
            "this is OpenStreetMap XML; save it as GraphML with OSMnx, or as GeoJSON"
        }
        () if start.get(..9).is_some_and(|word| is(word, "*vertices")) => {
            "this is a Pajek network; have NetworkX write it as GraphML"
        }
        () => return None,
    })
}
