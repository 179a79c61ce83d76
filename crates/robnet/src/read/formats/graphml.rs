//! GraphML, as NetworkX, Cytoscape, OSMnx, the Topology Zoo and robnet write it.

use foldhash::HashMap;

use super::xml::{self, Element, Step};
use super::{Content, Context, Format, TextFile};
use crate::error::Error;
use crate::table::{Headers, Records};

pub const FORMAT: Format = Format { recognises: |file| xml::has_element(file, "graphml"), read };

#[derive(Default)]
struct Reader {
    /// The attribute's name for each key's id.
    names: HashMap<String, String>,
    /// The kind of element, the attribute and its value.
    defaults: Vec<[String; 3]>,
    nodes: Records,
    edges: Records,
    is_directed: Option<bool>,
    is_in_degrees: bool,
}

fn read(file: TextFile, _: &mut Context) -> Result<Content, Error> {
    let mut reader = Reader::default();
    xml::walk(&file.text, |open, step| reader.visit(open, step))?;
    let is_directed = reader.is_directed.ok_or_else(|| Error::input("there is no <graph>"))?;
    let [mut nodes, mut edges] =
        [reader.nodes, reader.edges].map(|records| records.finish(&file.name, Headers::Attributes));
    for column in nodes.columns.iter_mut().filter(|_| reader.is_in_degrees) {
        if let Some(header) = [("x", "longitude"), ("y", "latitude")].iter().find(|(axis, _)| *axis == column.header) {
            header.1.clone_into(&mut column.header);
        }
    }
    // Edges that say nothing have the graph's direction.
    if let Some(column) = edges.columns.iter_mut().find(|column| column.header == "direction") {
        let default = if is_directed { "D" } else { "U" };
        column.rewrite(
            edges.rows,
            |_, cell, cells| if cell.is_empty() { cells.push_text(default) } else { cells.push(cell) },
        );
    }
    Ok(Content::graph(nodes, edges, is_directed))
}

impl Reader {
    fn visit(&mut self, open: &[Element], step: Step) -> Result<(), Error> {
        let [.., parent, element] = open else { return Ok(()) };
        let name_of = |key: &Element| key.get("attr.name").or(key.get("id")).unwrap_or_default().to_owned();
        let owner = if parent.name == "graph" { element } else { parent };
        let records = if owner.name == "node" { &mut self.nodes } else { &mut self.edges };
        match (parent.name.as_str(), element.name.as_str(), step) {
            (_, "key", Step::Opens) => _ = self.names.insert(element.require("id")?.to_owned(), name_of(element)),
            ("key", "default", Step::Closes(text)) => {
                self.defaults.push([parent.get("for").unwrap_or("all").to_owned(), name_of(parent), text.to_owned()])
            }
            (_, "graph", Step::Opens) if self.is_directed.is_some() => {
                return Err(Error::input("a second or nested graph is not read; export one flat graph"));
            }
            (_, "graph", Step::Opens) => self.is_directed = Some(element.get("edgedefault") == Some("directed")),
            ("graph", "hyperedge", _) => return Err(Error::input("hyperedges are not read")),
            ("graph", "node", Step::Opens) => {
                records.begin(Some(element.line))?;
                records.set_text("id", element.require("id")?)?;
            }
            ("graph", "edge", Step::Opens) => {
                records.begin(Some(element.line))?;
                ["source", "target"].iter().try_for_each(|end| records.set_text(end, element.require(end)?))?;
                if let Some(is_arc) =
                    element.get("directed").map(|flag| flag == "true").filter(|&it| Some(it) != self.is_directed)
                {
                    records.set_text("direction", if is_arc { "D" } else { "U" })?;
                }
            }
            ("graph", kind @ ("node" | "edge"), Step::Closes(_)) => {
                let own_id = element.get("id").map(|id| ("id", id));
                let defaults = self.defaults.iter().filter(|[domain, ..]| domain == kind || domain == "all");
                for (name, value) in
                    own_id.into_iter().chain(defaults.map(|[_, name, value]| (name.as_str(), value.as_str())))
                {
                    if !records.has(name) {
                        records.set_text(name, value)?;
                    }
                }
            }
            (kind, "data", Step::Closes(text)) => {
                let key = element.require("key")?;
                match (kind, self.names.get(key).map_or(key, String::as_str)) {
                    ("graph", "crs") => self.is_in_degrees = text.contains("4326") || text.contains("longlat"),
                    ("node" | "edge", name) if records.has(name) => records.set_text(&format!("{name}_{key}"), text)?,
                    ("node" | "edge", name) => records.set_text(name, text)?,
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }
}
