//! The whole graph as GraphML, with the attributes `role` and `chosen` on every node and edge.

use std::fmt::Write;

use itertools::Itertools;
use robnet_chart::escape;
use serde_json::Value;

use super::marked::{Fields, Marked};
use crate::drawing::Role;

/// The attributes of nodes or of edges, each with the type that holds all its values.
struct Keys<'a> {
    domain: &'static str,
    types: Vec<(&'a str, &'static str)>,
}

impl<'a> Keys<'a> {
    fn data(&mut self, role: Role, fields: Fields<'a>) -> String {
        let mut xml = String::new();
        for (name, value) in [("role", role.0.into()), ("chosen", role.is_chosen().into())].into_iter().chain(fields) {
            let (kind, text) = match value {
                Value::Number(number) => ("double", number.to_string()),
                Value::Bool(flag) => ("boolean", flag.to_string()),
                Value::String(text) => ("string", escape(&text)),
                other => ("string", escape(&other.to_string())),
            };
            match self.types.iter_mut().find(|(known, _)| *known == name) {
                Some((_, known)) if *known != kind => *known = "string",
                Some(_) => {}
                None => self.types.push((name, kind)),
            }
            let _ = write!(xml, "<data key=\"{}\">{text}</data>", self.id(name));
        }
        xml
    }

    fn id(&self, name: &str) -> String {
        format!("{}_{}", self.domain, escape(name))
    }

    fn declarations(&self) -> String {
        let declare = |(name, kind): &(&str, &str)| {
            format!(
                "  <key id=\"{}\" for=\"{}\" attr.name=\"{}\" attr.type=\"{kind}\"/>\n",
                self.id(name),
                self.domain,
                escape(name)
            )
        };
        self.types.iter().map(declare).collect()
    }
}

pub fn write(marked: &Marked) -> String {
    let drawing = &marked.drawing;
    let ids = marked.distinct_ids().iter().map(|id| escape(id)).collect_vec();
    let [mut nodes, mut edges] = ["node", "edge"].map(|domain| Keys { domain, types: Vec::new() });
    let mut body = String::new();
    for (dot, id) in drawing.nodes.iter().zip(&ids) {
        let mut fields = marked.of_node(dot);
        fields.insert(0, ("label", dot.name().into()));
        let _ = writeln!(body, "    <node id=\"{id}\">{}</node>", nodes.data(dot.role, fields));
    }
    for (at, edge) in drawing.edges.iter().enumerate() {
        let [source, target] = edge.ends.map(|end| &ids[end]);
        let mut fields = marked.of_edge(edge);
        fields.extend(
            marked
                .id(drawing.edge_list, edge.row)
                .map(|id| ("id", id.as_str().map_or_else(|| id.to_string(), str::to_owned).into())),
        );
        let _ = writeln!(
            body,
            "    <edge id=\"e{at}\" source=\"{source}\" target=\"{target}\">{}</edge>",
            edges.data(edge.role, fields)
        );
    }
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n{}{}  <graph edgedefault=\"{}\">\n{body}  </graph>\n</graphml>\n",
        nodes.declarations(),
        edges.declarations(),
        if drawing.directed { "directed" } else { "undirected" },
    )
}
