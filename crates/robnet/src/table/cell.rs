//! One cell of a table. Text takes its type from the key that it feeds; JSON has its own.

use std::borrow::Cow;

use itertools::Itertools;
use robnet_core::NodeId;
use serde_json::Value;

use super::number::{MOST_DIGITS, Marks, is_plain_integer};

/// Begins a stored cell that holds JSON. No text holds this character.
pub(super) const JSON_TAG: char = '\0';

#[derive(Debug, Clone, Copy)]
pub struct Cell<'a> {
    pub(super) stored: &'a str,
    pub(super) marks: Marks,
}

/// An id that borrows its text.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Name<'a> {
    Number(i64),
    Text(Cow<'a, str>),
}

impl<'a> From<&'a NodeId> for Name<'a> {
    fn from(id: &'a NodeId) -> Self {
        match id {
            NodeId::Number(number) => Self::Number(*number),
            NodeId::Text(text) => Self::Text((&**text).into()),
            other => Self::Text(other.to_string().into()),
        }
    }
}

/// Whether `text` is how R and pandas write a missing value.
pub fn is_missing_value(text: &str) -> bool {
    matches!(text, "NA" | "NaN" | "nan" | "<NA>")
}

/// The id that `text` spells. It is a number only if that would be written back the same, so `007`
/// stays text, or with the `.0` that data frames add.
pub fn id_of_text(text: &str) -> NodeId {
    integer_id(text).map_or_else(|| text.into(), NodeId::Number)
}

#[inline]
pub(super) fn integer_id(text: &str) -> Option<i64> {
    // Most numeric ids are plain digits, and there may be hundreds of millions.
    if let bytes @ [b'1'..=b'9', ..] = text.as_bytes()
        && bytes.len() <= MOST_DIGITS
        && let Some(number) =
            bytes.iter().try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| 10 * sum + i64::from(byte - b'0')))
    {
        return Some(number);
    }
    let digits = match text.strip_suffix('0').map(|rest| rest.trim_end_matches('0').strip_suffix('.')) {
        // `1.000` may be a thousand.
        Some(Some(whole)) if text.len() - whole.len() != 4 => whole,
        _ => text,
    };
    is_plain_integer(digits).then(|| digits.parse().ok())?
}

/// A tuple id of NetworkX as Python prints it, which is also how it stands in GraphML.
pub fn tuple_name(parts: &[Value]) -> String {
    let part = |part: &Value| match part {
        Value::Array(inner) => tuple_name(inner),
        Value::String(text) => format!("'{text}'"),
        other => other.to_string(),
    };
    format!("({})", parts.iter().map(part).join(", "))
}

impl<'a> Cell<'a> {
    pub const EMPTY: Self = Self { stored: "", marks: Marks::POINT };

    pub fn of_text(text: &'a str) -> Self {
        Self { stored: text, marks: Marks::POINT }
    }

    pub fn is_empty(self) -> bool {
        self.stored.is_empty()
    }

    /// Whether the cell is empty, or says that it has no value.
    pub fn is_missing(self) -> bool {
        self.is_empty() || self.json().map_or_else(|| is_missing_value(self.stored), |json| json == "null")
    }

    pub fn json(self) -> Option<&'a str> {
        self.stored.strip_prefix(JSON_TAG)
    }

    /// The cell as a person reads it.
    pub fn text(self) -> Cow<'a, str> {
        match self.json() {
            Some("null") => "".into(),
            Some(json) if json.starts_with('"') => match json.contains('\\') {
                true => serde_json::from_str::<String>(json).unwrap_or_default().into(),
                false => json[1..json.len() - 1].into(),
            },
            json => json.unwrap_or(self.stored).into(),
        }
    }

    pub fn number(self) -> Option<f64> {
        match self.json() {
            Some(json) => json.trim_matches('"').parse().ok().filter(|number: &f64| number.is_finite()),
            None => self.marks.parse(self.stored),
        }
    }

    pub fn flag(self) -> Option<bool> {
        match self.text().to_lowercase().as_str() {
            "true" | "yes" | "y" | "t" | "x" | "1" | "1.0" => Some(true),
            "false" | "no" | "n" | "f" | "0" | "0.0" => Some(false),
            _ => None,
        }
    }

    pub fn id(self) -> NodeId {
        match self.json() {
            Some(json) => serde_json::from_str(json).unwrap_or_else(|_| json.into()),
            None => id_of_text(self.stored),
        }
    }

    #[inline]
    pub fn name(self) -> Name<'a> {
        integer_id(self.json().unwrap_or(self.stored)).map_or_else(|| Name::Text(self.text()), Name::Number)
    }

    /// The entries of a cell that holds a list.
    pub fn parts(self) -> Vec<Self> {
        let inner = self.stored.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(self.stored);
        let joint = [';', '|', ','].into_iter().find(|&joint| inner.contains(joint)).unwrap_or(' ');
        let parts = inner.split(joint).map(|part| part.trim().trim_matches(['"', '\'']));
        parts.filter(|part| !part.is_empty()).map(|stored| Self { stored, ..self }).collect()
    }

    /// The cell for an export. Text is a number only where nothing of its spelling is lost but the marks.
    pub fn to_value(self) -> Value {
        if let Some(json) = self.json() {
            return serde_json::from_str(json).unwrap_or_else(|_| json.into());
        }
        let is_code = self.stored.contains(['e', 'E']) && !self.stored.contains(['.', '-'])
            || self.stored.bytes().all(|byte| byte.is_ascii_digit() || byte == b'+');
        match self.number() {
            _ if self.is_missing() => Value::Null,
            Some(number) if is_plain_integer(self.stored) => (number as i64).into(),
            Some(number) if !is_code => number.into(),
            _ => self.stored.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_integers_are_numeric_ids() {
        assert_eq!(["2", "2.0", "-20.00", "0"].map(id_of_text), [2, 2, -20, 0].map(NodeId::from));
        for text in ["007", "1E5", "2.5", "2.10", "1.000", ".0", "+3"] {
            assert_eq!(id_of_text(text), text.into());
        }
    }
}
