//! JSON paths such as `edges[3].cost`.

use serde_json::Value;

use crate::error::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

/// The top-level key of `path`, and the steps from there.
pub fn split(path: &str) -> (&str, Vec<Step<'_>>) {
    let mut parts = path.split(['.', '[']);
    let key = parts.next().unwrap_or_default();
    (
        key,
        parts
            .map(|part| part.strip_suffix(']').and_then(|at| at.parse().ok()).map_or(Step::Key(part), Step::Index))
            .collect(),
    )
}

/// Puts `new` at the end of `steps` from `value`. A `null` removes a key.
pub fn replace(value: &mut Value, steps: &[Step], new: &Value) -> Result<(), Error> {
    if value.is_null() && matches!(steps, [Step::Key(_), ..]) {
        *value = Value::Object(serde_json::Map::new());
    }
    match (value, steps) {
        (value, []) => *value = new.clone(),
        (Value::Object(fields), [Step::Key(key)]) if new.is_null() => _ = fields.shift_remove(*key),
        (Value::Object(fields), [Step::Key(key), rest @ ..]) => {
            replace(fields.entry(*key).or_insert(Value::Null), rest, new)?;
        }
        (Value::Array(items), [Step::Index(index), rest @ ..]) => {
            let count = items.len();
            replace(items.get_mut(*index).ok_or_else(|| beyond(count))?, rest, new)?;
        }
        _ => return Err(Error::input("the instance has no such place")),
    }
    Ok(())
}

pub fn beyond(count: usize) -> Error {
    Error::input(format_args!("the list has {count} entries, which count from 0"))
}
