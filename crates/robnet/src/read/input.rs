//! What to read, and how.

use serde::Serialize;
use serde_json::Value;

use super::source::Source;

/// The files of an instance and the options for reading them; see [`Instance::read`](crate::Instance::read).
///
/// Each field is a flag of the command. One that can have no effect on these files is an error.
#[derive(Default)]
#[non_exhaustive]
pub struct Input {
    /// The instance, or its edge table. It may be absent if `tables` hold all the lists.
    pub file: Option<Source>,
    /// Lists of the instance as tables, each with its key, such as `nodes` or `scenarios`.
    pub tables: Vec<(String, Source)>,
    /// Demand matrices for an SNDlib network, one scenario each.
    pub demands: Vec<Source>,
    /// The options.
    pub options: ReadOptions,
}

impl Input {
    /// An input of one file, with no options.
    pub fn new(file: impl Into<Source>) -> Self {
        Self { file: Some(file.into()), ..Self::default() }
    }

    /// Adds the list `key` as a table.
    #[must_use]
    pub fn with_table(mut self, key: &str, table: impl Into<Source>) -> Self {
        self.tables.push((key.to_owned(), table.into()));
        self
    }

    /// Names the problem, by its JSON name or its crate's.
    #[must_use]
    pub fn with_problem(mut self, name: &str) -> Self {
        self.options.problem = Some(name.to_owned());
        self
    }

    /// Overrides a key of the instance; see [`ReadOptions::set`].
    #[must_use]
    pub fn with_key(mut self, path: &str, value: impl Into<Value>) -> Self {
        self.options.set.push((path.to_owned(), value.into()));
        self
    }
}

/// How to understand the files of an [`Input`]. A result records those that are set.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The problem, where the files leave it open: its JSON name or its crate's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
    /// Overrides of keys, or of paths such as `edges[3].cost`. A `null` removes its key.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_object")]
    pub set: Vec<(String, Value)>,
    /// Keys, each with the column that holds it. Write `edges.KEY` where several tables have the key.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_object")]
    pub columns: Vec<(String, ColumnChoice)>,
    /// What an id that is listed twice means. Default: an error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeated: Option<Repeated>,
    /// What becomes of nodes and terminals that no edge mentions. Default: they are kept, with a warning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub isolated: Option<Isolated>,
    /// Lets each cost rise by this share of its nominal value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost_deviation: Option<f64>,
    /// Lets each prize deviate by this share of its nominal value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prize_deviation: Option<f64>,
    /// Replaces SNDlib's demand matrices by the Hose set that encloses them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub hose: bool,
    /// Takes SNDlib's pre-installed capacities as there already.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub installed: bool,
}

fn as_object<S: serde::Serializer>(pairs: &[(String, impl Serialize)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

/// A column of a table.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ColumnChoice {
    /// The one with this header.
    Header(String),
    /// The one in this place, counted from 1.
    Number(usize),
}

/// What an id that is listed twice means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Repeated {
    /// Each number is the largest of those given.
    Largest,
    /// The last row counts.
    Last,
    /// The numbers add up.
    Sum,
}

/// What becomes of nodes and terminals that no edge mentions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Isolated {
    /// They stay in the instance.
    Keep,
    /// They are left out.
    Drop,
}
