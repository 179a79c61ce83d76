//! A drawing as data for other programs: CSV, GraphML and DOT.

use itertools::Itertools;
use robnet_chart::escape;

use super::{Drawing, Link, Role, Values};
use crate::failure::Failure;
use crate::output::{Cell, to_csv};

impl Drawing {
    fn node_values(&self, node: usize) -> Values {
        let node = &self.nodes[node];
        let position = node.position.into_iter().flat_map(|[x, y]| [("x".to_owned(), x), ("y".to_owned(), y)]);
        node.values.iter().cloned().chain(position).collect()
    }

    fn edge_values(&self, edge: &Link) -> Values {
        edge.values.iter().cloned().chain(edge.amount.map(|amount| (self.amount_name.to_owned(), amount))).collect()
    }

    /// Ids for formats in which the number 1 and the text "1" are one name.
    fn distinct_ids(&self) -> Vec<String> {
        let are_distinct = self.nodes.iter().map(|node| escape(&node.id)).all_unique();
        self.nodes
            .iter()
            .enumerate()
            .map(|(at, node)| if are_distinct { node.id.clone() } else { format!("{}#{at}", node.id) })
            .collect()
    }

    /// A row for each node, edge and disc that has a role in the answer.
    pub fn to_csv(&self) -> Result<String, Failure> {
        let text = |texts: [&str; 4]| texts.map(|text| Cell::Text(text.to_owned()));
        let nodes = self.nodes.iter().enumerate().map(|(at, node)| {
            ("node", at, node.role, text([&node.id, node.label.as_deref().unwrap_or(""), "", ""]), self.node_values(at))
        });
        let edges = self.edges.iter().enumerate().map(|(at, edge)| {
            let [source, target] = edge.ends.map(|end| &self.nodes[end].id);
            ("edge", at, edge.role, text(["", "", source, target]), self.edge_values(edge))
        });
        let discs = self.discs.iter().enumerate().map(|(at, disc)| {
            let values = [("x", disc.centre[0]), ("y", disc.centre[1]), ("radius", disc.radius)];
            ("disc", at, disc.role, text([""; 4]), values.map(|(name, value)| (name.to_owned(), value)).into())
        });
        let items = nodes.chain(edges).chain(discs).filter(|item| item.2.1 != super::Style::Background).collect_vec();
        let names = items.iter().flat_map(|item| &item.4).map(|(name, _)| name.as_str()).unique().collect_vec();
        let rows = items.iter().map(|(kind, index, role, texts, values)| {
            let value = |name: &&str| values.iter().find(|(known, _)| known == name).map(|&(_, value)| value).into();
            let start = [Cell::Text((*kind).to_owned()), Some(*index as f64).into(), Cell::Text(role.0.to_owned())];
            start.into_iter().chain(texts.clone()).chain(names.iter().map(value)).collect()
        });
        to_csv(&[&["kind", "index", "role", "id", "label", "source", "target"], &names[..]].concat(), rows)
    }

    /// The whole graph, with the attributes `role` and `chosen` on every node and edge.
    pub fn to_graphml(&self) -> String {
        let ids = self.distinct_ids().iter().map(|id| escape(id)).collect_vec();
        let node_values = (0..self.nodes.len()).map(|node| self.node_values(node)).collect_vec();
        let edge_values = self.edges.iter().map(|edge| self.edge_values(edge)).collect_vec();
        let mut xml = String::from(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
        );
        for (domain, values) in [("node", &node_values), ("edge", &edge_values)] {
            let numbers = values.iter().flatten().map(|(name, _)| (name.as_str(), "double")).unique();
            let label = (domain == "node").then_some(("label", "string"));
            for (name, kind) in label.into_iter().chain([("role", "string"), ("chosen", "boolean")]).chain(numbers) {
                xml += &format!(
                    "  <key id=\"{domain}_{name}\" for=\"{domain}\" attr.name=\"{name}\" attr.type=\"{kind}\"/>\n"
                );
            }
        }
        let data = |domain: &str, role: Role, values: &Values| {
            let fixed = [("role", role.0.to_owned()), ("chosen", role.is_chosen().to_string())];
            let all = fixed.into_iter().chain(values.iter().map(|(name, value)| (name.as_str(), value.to_string())));
            all.map(|(name, value)| format!("<data key=\"{domain}_{name}\">{value}</data>")).join("")
        };
        xml += &format!("  <graph edgedefault=\"{}\">\n", if self.directed { "directed" } else { "undirected" });
        for ((node, id), values) in self.nodes.iter().zip(&ids).zip(&node_values) {
            xml += &format!(
                "    <node id=\"{id}\"><data key=\"node_label\">{}</data>{}</node>\n",
                escape(node.name()),
                data("node", node.role, values)
            );
        }
        for (at, (edge, values)) in self.edges.iter().zip(&edge_values).enumerate() {
            let [source, target] = edge.ends.map(|end| &ids[end]);
            xml += &format!(
                "    <edge id=\"e{at}\" source=\"{source}\" target=\"{target}\">{}</edge>\n",
                data("edge", edge.role, values)
            );
        }
        xml + "  </graph>\n</graphml>\n"
    }

    /// The whole graph for Graphviz, coloured as in the picture.
    pub fn to_dot(&self) -> String {
        let quoted = |text: &str| {
            format!(
                "\"{}\"",
                text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace(char::is_control, " ")
            )
        };
        let ids = self.distinct_ids().iter().map(|id| quoted(id)).collect_vec();
        let attributes = |role: Role, values: Values| {
            // Graphviz gives `weight` a meaning of its own, and refuses negative ones.
            let numbers = values
                .iter()
                .map(|(name, value)| format!(", {}=\"{value}\"", if name == "weight" { "score" } else { name }));
            let width = if role.is_chosen() { 3 } else { 1 };
            format!("role=\"{}\", color=\"{}\", penwidth={width}{}", role.0, role.1.colour(), numbers.format(""))
        };
        let (kind, arrow) = if self.directed { ("digraph", "->") } else { ("graph", "--") };
        let mut dot = format!("{kind} robnet {{\n");
        for (at, node) in self.nodes.iter().enumerate() {
            let label = quoted(&node.name().replace('&', "&amp;"));
            dot += &format!("  {} [label={label}, {}];\n", ids[at], attributes(node.role, self.node_values(at)));
        }
        for edge in &self.edges {
            dot += &format!(
                "  {} {arrow} {} [{}];\n",
                ids[edge.ends[0]],
                ids[edge.ends[1]],
                attributes(edge.role, self.edge_values(edge))
            );
        }
        dot + "}\n"
    }
}
