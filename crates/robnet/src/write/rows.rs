//! An answer as rows, for CSV and TSV.

use itertools::Itertools;
use serde_json::{Value, json};

use super::delimited;
use super::marked::{Attributes, Fields, Marked};
use crate::answer::Answer;
use crate::drawing::{Role, Style};
use crate::error::Error;
use crate::problems::Form;

/// A row for each node, edge and disc that has a role in the answer.
pub fn of_graph(marked: &Marked, delimiter: &str) -> String {
    let drawing = &marked.drawing;
    let counts = |role: Role| role.1 != Style::Background;
    let nodes = drawing.nodes.iter().enumerate().filter(|(_, dot)| counts(dot.role));
    let nodes =
        nodes.map(|(at, dot)| (json!(["node", at, dot.role.0, dot.id, dot.label, null, null]), marked.of_node(dot)));
    let edges = drawing.edges.iter().filter(|edge| counts(edge.role)).map(|edge| {
        let [source, target] = edge.ends.map(|end| &drawing.nodes[end].id);
        (
            json!(["edge", edge.row, edge.role.0, marked.id(drawing.edge_list, edge.row), null, source, target]),
            marked.of_edge(edge),
        )
    });
    let sites = drawing.discs.iter().filter(|disc| counts(disc.role)).map(|disc| ("disc", disc.row, disc.role));
    let sites = sites.chain(drawing.shapeless_sites.iter().map(|&(row, role)| ("site", row, role)));
    let sites = sites.map(|(kind, row, role)| {
        (json!([kind, row, role.0, marked.id("sites", row), null, null, null]), marked.fields("sites", row))
    });
    with_fields(
        delimiter,
        &["kind", "index", "role", "id", "label", "source", "target"],
        &nodes.chain(edges).chain(sites).collect_vec(),
    )
}

/// A row for each value of the solution. One that chooses an item also has that item's name and columns.
pub fn of_solution(answer: &Answer, delimiter: &str) -> Result<String, Error> {
    let (instance, mut rows) = (&answer.instance, Vec::new());
    let decisions = instance.model.decisions();
    let items =
        decisions.iter().map(|decision| Attributes::of(instance, decision.list, "")).collect::<Result<Vec<_>, _>>()?;
    let document = instance.document()?;
    for (path, value) in delimited::flattened(answer.solution().unwrap_or(&Value::Null)) {
        let decided =
            decisions.iter().zip(&items).find(|(decision, _)| path.starts_with(&format!("{}[", decision.key)));
        let mut fields = Fields::new();
        if let Some((decision, items)) = decided {
            let position = path.rsplit(['[', ']']).nth(1).and_then(|index| index.parse().ok());
            if let Some(row) =
                if decision.form == Form::Positions { value.as_u64().map(|row| row as usize) } else { position }
            {
                fields.extend(
                    document
                        .table(decision.list)
                        .and_then(|it| it.headed("id").or(it.column("id")))
                        .map(|ids| ("id", json!(ids.get(row).id()))),
                );
                fields.extend(items.row(row).into_iter().filter(|(name, _)| !matches!(*name, "key" | "value")));
            }
        }
        rows.push((json!([path, value]), fields));
    }
    Ok(with_fields(delimiter, &["key", "value"], &rows))
}

fn with_fields(delimiter: &str, first: &[&str], rows: &[(Value, Fields)]) -> String {
    let names = rows.iter().flat_map(|(_, fields)| fields).map(|(name, _)| *name).unique().collect_vec();
    let row = |(start, fields): &(Value, Fields)| {
        let value = |name: &&str| {
            fields.iter().find(|(known, _)| known == name).map(|(_, value)| value.clone()).unwrap_or_default()
        };
        start.as_array().into_iter().flatten().cloned().chain(names.iter().map(value)).collect()
    };
    delimited::table(delimiter, &[first, &names].concat(), rows.iter().map(row))
}
