//! The whole graph for Graphviz, coloured as in the picture.

use itertools::Itertools;

use super::marked::{Fields, Marked};
use crate::drawing::Role;

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace(char::is_control, " ")
    )
}

/// Only numbers are written: Graphviz gives many names a meaning, and would follow an `image` or a `URL`.
fn attributes(role: Role, fields: &Fields) -> String {
    let is_plain = |name: &str| {
        name.starts_with(char::is_alphabetic) && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
    };
    let numbers = fields.iter().filter(|(name, _)| is_plain(name)).filter_map(|(name, value)| {
        // Graphviz refuses a negative `weight`.
        Some(format!(", {}=\"{}\"", if *name == "weight" { "score" } else { name }, value.as_f64()?))
    });
    format!(
        "role=\"{}\", color=\"{}\", penwidth={}{}",
        role.0,
        role.1.colour(),
        if role.is_chosen() { 3 } else { 1 },
        numbers.format("")
    )
}

pub fn write(marked: &Marked) -> String {
    let drawing = &marked.drawing;
    let ids = marked.distinct_ids().iter().map(|id| quoted(id)).collect_vec();
    let (kind, arrow) = if drawing.directed { ("digraph", "->") } else { ("graph", "--") };
    let mut dot = format!("{kind} robnet {{\n");
    for (node, id) in drawing.nodes.iter().zip(&ids) {
        dot += &format!(
            "  {id} [label={}, {}];\n",
            quoted(&node.name().replace('&', "&amp;")),
            attributes(node.role, &marked.of_node(node))
        );
    }
    for edge in &drawing.edges {
        let head = if edge.is_arc && !drawing.directed { ", dir=forward" } else { "" };
        dot += &format!(
            "  {} {arrow} {} [{}{head}];\n",
            ids[edge.ends[0]],
            ids[edge.ends[1]],
            attributes(edge.role, &marked.of_edge(edge))
        );
    }
    dot + "}\n"
}
