//! Edge and node tables in CSV or TSV, whose columns are the JSON keys.

mod layout;
mod number;

use std::collections::HashSet;

use itertools::Itertools;
use serde_json::value::RawValue;

pub use layout::Kind;

use self::layout::Layout;
use self::number::Marks;
use super::Source;
use crate::args::Assignment;
use crate::failure::Failure;
use crate::output;

/// The columns of a problem's tables when they have no header: of the edges, then of the nodes.
pub type Headerless = [&'static [&'static str]; 2];

/// Whether `source` has the header of an edge table.
pub fn has_edge_header(source: &Source) -> bool {
    Layout::find(&source.text, Kind::Edges).is_some()
}

/// Where each record of the JSON came from.
pub struct Origins(Vec<(Kind, String, Vec<u32>)>);

impl Origins {
    /// Turns a JSON path such as `edges[3].cost` in `failure` into a file, a line and a column.
    pub fn locate(&self, failure: Failure) -> Failure {
        let mut message = failure.to_string();
        let mut file = &self.0[0].1;
        for (kind, name, lines) in &self.0 {
            let start = format!("{}[", kind.key());
            let mut from = 0;
            while let Some(at) = message[from..].find(&start).map(|at| from + at) {
                from = at + start.len();
                let Some((index, rest)) = message[from..].split_once(']') else { break };
                let Some(line) = index.parse().ok().and_then(|index: usize| lines.get(index)) else { continue };
                let column = rest.strip_prefix('.').map_or(rest.to_owned(), |rest| format!(", column {rest}"));
                (message, from) = (format!("{}line {line}{column}", &message[..at]), at);
                file = if at == 0 { name } else { file };
            }
        }
        let text = message.split('"').nth(1).filter(|_| message.contains("expected a number"));
        let hint = text.filter(|text| number::is_ambiguous(text)).map_or("", |_| {
            "; its comma or point could mark decimals or thousands, so write all numbers with one decimal mark and no other"
        });
        Failure::Usage(message.replace("missing field", "no value for") + hint).about(file)
    }
}

/// The tables as the JSON keys `edges` and `nodes`.
pub fn read(
    edges: &Source,
    nodes: Option<&Source>,
    headerless: Option<Headerless>,
) -> Result<(Vec<Assignment>, Origins), Failure> {
    let (mut keys, mut origins, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, source) in [(Kind::Edges, Some(edges)), (Kind::Nodes, nodes)] {
        let Some(source) = source else { continue };
        let mut ids = nodes.map(|_| Ids::default());
        let (value, lines) =
            records(source, kind, headerless, &mut ids).map_err(|failure| failure.about(&source.name))?;
        keys.push(Assignment { key: kind.key().to_owned(), value });
        origins.push((kind, source.name.clone(), lines));
        names.extend(ids);
    }
    if let ([in_edges, in_nodes], Some(nodes)) = (&names[..], nodes) {
        in_nodes.warn_unless_in(in_edges, &nodes.name, &format!("in no edge of {}", edges.name));
        in_edges.warn_unless_in(in_nodes, &edges.name, &format!("not in {}, and so with default values", nodes.name));
    }
    Ok((keys, Origins(origins)))
}

/// The distinct ids of a table, in order of appearance.
#[derive(Default)]
struct Ids {
    known: HashSet<String>,
    in_order: Vec<String>,
}

impl Ids {
    fn add(&mut self, id: &str) {
        if !self.known.contains(id) {
            self.known.insert(id.to_owned());
            self.in_order.push(id.to_owned());
        }
    }

    fn warn_unless_in(&self, other: &Self, file: &str, complaint: &str) {
        let missing = self.in_order.iter().filter(|id| !other.known.contains(*id)).collect_vec();
        if !missing.is_empty() {
            let shown = missing.iter().take(5).map(|id| format!("`{}`", id.escape_debug())).join(", ");
            let count = crate::report::counted(missing.len(), "name");
            output::warn(format_args!(
                "{file}: {count} {complaint}: {shown}{}",
                if missing.len() > 5 { ", …" } else { "" }
            ));
        }
    }
}

/// The rows as a JSON array, and the line of each.
fn records(
    source: &Source,
    kind: Kind,
    headerless: Option<Headerless>,
    ids: &mut Option<Ids>,
) -> Result<(Box<RawValue>, Vec<u32>), Failure> {
    let layout = match (Layout::find(&source.text, kind), headerless) {
        (Some(layout), _) => layout,
        (None, Some(columns)) => Layout::without_header(source, columns[kind as usize]),
        (None, None) => return Err(Failure::Usage(format!("found no header with {}", kind.needs()))),
    };
    if let Some(twice) = layout.columns.iter().filter(|column| !column.is_empty()).duplicates().next() {
        return Err(Failure::Usage(format!("the column `{twice}` is there twice")));
    }
    let is_name = |column: &str| matches!(column, "id" | "source" | "target" | "label" | "group" | "key");
    let mut marks = Marks::new(layout.delimiter);
    layout.for_each_row(&source.text, |_, cells| {
        cells
            .iter()
            .zip(&layout.columns)
            .filter(|(_, column)| !is_name(column))
            .for_each(|(cell, _)| marks.observe(cell));
        Ok(())
    })?;

    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let keys = layout
        .columns
        .iter()
        .map(|column| quoted(if column.is_empty() { "(unnamed column)" } else { column }) + ":")
        .collect_vec();
    let (mut json, mut lines) = (String::from("["), Vec::new());
    layout.for_each_row(&source.text, |line, cells| {
        json += if lines.is_empty() { "{" } else { ",{" };
        lines.push(line);
        for ((cell, column), key) in
            cells.iter().zip(&layout.columns).zip(&keys).filter(|((cell, _), _)| !cell.is_empty())
        {
            json += if json.ends_with('{') { "" } else { "," };
            json += key;
            if let Some(ids) = ids.as_mut().filter(|_| matches!(column.as_str(), "id" | "source" | "target")) {
                ids.add(cell);
            }
            // A name is a number only if it would be written back the same, so `007` stays text.
            match is_name(column) {
                true if column != "group" && number::is_plain_integer(cell) => json += cell,
                true => json += &quoted(cell),
                false => json += &marks.parse(cell).unwrap_or_else(|| quoted(cell).into()),
            }
        }
        json.push('}');
        Ok(())
    })?;
    let json = RawValue::from_string(json + "]").map_err(|error| Failure::Other(error.to_string()))?;
    Ok((json, lines))
}
