//! CSV that a spreadsheet opens safely.

use crate::failure::Failure;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Text(String),
    Number(f64),
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Text(String::new()), Self::Number)
    }
}

impl Cell {
    fn written(self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            // A spreadsheet would run such a name as a formula; after an apostrophe it stays text.
            Self::Text(text)
                if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) =>
            {
                if text.parse::<i64>().is_ok_and(|number| number < 0) { text } else { format!("'{text}") }
            }
            Self::Text(text) => text,
        }
    }
}

pub fn to_csv(header: &[&str], rows: impl Iterator<Item = Vec<Cell>>) -> Result<String, Failure> {
    let failed = |error: &dyn std::error::Error| Failure::Other(error.to_string());
    // Quoting all text keeps a name with a semicolon in one cell where the locale splits on those.
    let mut writer = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::new());
    writer.write_record(header).map_err(|error| failed(&error))?;
    for row in rows {
        writer.write_record(row.into_iter().map(Cell::written)).map_err(|error| failed(&error))?;
    }
    String::from_utf8(writer.into_inner().map_err(|error| failed(&error))?).map_err(|error| failed(&error))
}

/// Any JSON value as rows of a path and a value, for answers that are no graph.
pub fn flattened(value: &serde_json::Value) -> Result<String, Failure> {
    use serde_json::Value;

    fn walk(path: String, value: &Value, rows: &mut Vec<Vec<Cell>>) {
        let cell = match value {
            Value::Array(items) => {
                return items.iter().enumerate().for_each(|(at, item)| walk(format!("{path}[{at}]"), item, rows));
            }
            Value::Object(fields) => {
                return fields.iter().for_each(|(key, field)| walk(format!("{path}.{key}"), field, rows));
            }
            Value::String(text) => Cell::Text(text.clone()),
            Value::Bool(flag) => Cell::Text(flag.to_string()),
            Value::Number(_) | Value::Null => value.as_f64().into(),
        };
        rows.push(vec![Cell::Text(path.trim_start_matches('.').to_owned()), cell]);
    }
    let mut rows = Vec::new();
    walk(String::new(), value, &mut rows);
    to_csv(&["key", "value"], rows.into_iter())
}
