//! The keys of a problem and their types, taken from its JSON Schema, so that a new key needs no code in the readers.

use serde_json::Value;

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// Text or an integer.
    Id,
    Number,
    Flag,
    List(Box<Shape>),
    Record(Vec<Field>),
    /// An object whose keys are data.
    Map,
    Other,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Field {
    pub key: String,
    pub shape: Shape,
    pub is_required: bool,
}

impl Shape {
    pub fn of(schema: &schemars::Schema) -> Self {
        Self::of_part(schema.as_value(), &schema.as_value()["$defs"])
    }

    fn of_part(part: &Value, definitions: &Value) -> Self {
        if let Some(name) = part["$ref"].as_str().and_then(|reference| reference.rsplit('/').next()) {
            return Self::of_part(&definitions[name], definitions);
        }
        if let Some(properties) = part["properties"].as_object() {
            let is_required = |key: &str| part["required"].as_array().is_some_and(|keys| keys.contains(&key.into()));
            let field = |(key, part): (&String, _)| Field {
                key: key.clone(),
                shape: Self::of_part(part, definitions),
                is_required: is_required(key),
            };
            return Self::Record(properties.iter().map(field).collect());
        }
        if let Some(choices) = part["anyOf"].as_array() {
            let mut shapes = choices.iter().filter(|it| it["type"] != "null").map(|it| Self::of_part(it, definitions));
            let first = shapes.next().unwrap_or(Self::Other);
            return if shapes.all(|shape| shape == first) { first } else { Self::Other };
        }
        let is =
            |name: &str| part["type"] == name || part["type"].as_array().is_some_and(|it| it.contains(&name.into()));
        match () {
            () if is("array") => Self::List(Box::new(Self::of_part(&part["items"], definitions))),
            () if is("string") && is("integer") => Self::Id,
            () if is("number") || is("integer") => Self::Number,
            () if is("boolean") => Self::Flag,
            () if is("object") => Self::Map,
            () => Self::Other,
        }
    }

    /// The keys of a record, or of the records of a list.
    pub fn fields(&self) -> &[Field] {
        match self {
            Self::Record(fields) => fields,
            Self::List(entry) => entry.fields(),
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.fields().iter().find(|field| field.key == key).map(|field| &field.shape)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The entries of a list.
    pub fn entry(&self) -> Option<&Self> {
        if let Self::List(entry) = self { Some(entry) } else { None }
    }

    pub fn is_list_of_records(&self) -> bool {
        matches!(self.entry(), Some(Self::Record(_)))
    }
}
