//! The names that users give their nodes.

use std::fmt::{self, Display};

use petgraph::graph::{IndexType, NodeIndex};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::check;

/// The user's name for a node. The number `1` and the text `"1"` are different ids.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum NodeId {
    /// An integer; also the index of a `petgraph` node.
    Number(i64),
    /// Any text.
    Text(Box<str>),
}

impl NodeId {
    /// The `petgraph` index of a node of an instance that was built from a graph.
    pub fn index<Ix: IndexType>(&self) -> Option<NodeIndex<Ix>> {
        match self {
            Self::Number(number) => usize::try_from(*number).ok().map(NodeIndex::new),
            Self::Text(_) => None,
        }
    }
}

impl Display for NodeId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(out),
            Self::Text(text) => text.fmt(out),
        }
    }
}

impl From<&str> for NodeId {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for NodeId {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<&NodeId> for NodeId {
    fn from(id: &NodeId) -> Self {
        id.clone()
    }
}

impl<Ix: IndexType> From<NodeIndex<Ix>> for NodeId {
    fn from(node: NodeIndex<Ix>) -> Self {
        node.index().into()
    }
}

macro_rules! id_from_integers {
    ($($integer:ty),+) => {$(
        impl From<$integer> for NodeId {
            fn from(number: $integer) -> Self {
                i64::try_from(number).map_or_else(|_| number.to_string().into(), Self::Number)
            }
        }
    )+};
}
id_from_integers!(i32, i64, u32, u64, usize);

impl<'de> Deserialize<'de> for NodeId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct IdVisitor;
        impl Visitor<'_> for IdVisitor {
            type Value = NodeId;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str("a node id (text or an integer)")
            }
            fn visit_i64<E>(self, number: i64) -> Result<NodeId, E> {
                Ok(number.into())
            }
            fn visit_u64<E>(self, number: u64) -> Result<NodeId, E> {
                Ok(number.into())
            }
            // Data frames turn integer columns into floats.
            fn visit_f64<E: de::Error>(self, number: f64) -> Result<NodeId, E> {
                if number.fract() == 0.0 && number.abs() <= check::MAX_MAGNITUDE {
                    Ok(NodeId::Number(number as i64))
                } else {
                    Err(E::invalid_type(de::Unexpected::Float(number), &self))
                }
            }
            fn visit_str<E>(self, text: &str) -> Result<NodeId, E> {
                Ok(text.into())
            }
        }
        input.deserialize_any(IdVisitor)
    }
}
