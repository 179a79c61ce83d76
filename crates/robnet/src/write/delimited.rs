//! CSV and TSV that a spreadsheet opens safely, and in which text stays text.

use itertools::Itertools;
use serde_json::Value;

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Number(number) => {
            number.as_f64().filter(|_| number.is_f64()).map_or_else(|| number.to_string(), |it| it.to_string())
        }
        // A spreadsheet would run such a name as a formula; after an apostrophe it stays text.
        Value::String(text)
            if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) =>
        {
            quoted(&format!("'{text}"))
        }
        Value::String(text) => quoted(text),
        other => quoted(&other.to_string()),
    }
}

/// Quotes tell `007` from a number, and keep a name with a semicolon in one cell where the locale splits on those.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub fn table(delimiter: &str, header: &[impl AsRef<str>], rows: impl Iterator<Item = Vec<Value>>) -> String {
    let header = header.iter().map(|name| name.as_ref().into()).collect_vec();
    [header].into_iter().chain(rows).map(|row| row.iter().map(cell).join(delimiter) + "\n").collect()
}

/// Any JSON value as paths and values, for answers that are no graph.
pub fn flattened(value: &Value) -> Vec<(String, Value)> {
    fn walk(path: String, value: &Value, rows: &mut Vec<(String, Value)>) {
        match value {
            Value::Array(items) if !items.is_empty() => {
                items.iter().enumerate().for_each(|(at, item)| walk(format!("{path}[{at}]"), item, rows))
            }
            Value::Object(fields) => fields.iter().for_each(|(key, field)| walk(format!("{path}.{key}"), field, rows)),
            // An empty decision must still be there when the export is read as a plan.
            Value::Array(_) if ![".plans", ".chosen", ".initial"].iter().any(|key| path.starts_with(key)) => {}
            _ => rows.push((path.trim_start_matches('.').to_owned(), value.clone())),
        }
    }
    let mut rows = Vec::new();
    walk(String::new(), value, &mut rows);
    rows
}
