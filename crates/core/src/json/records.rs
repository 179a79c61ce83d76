//! Reads nodes and edges.

use serde::de::{self, MapAccess};
use serde::{Deserialize, Deserializer};

use super::split::{CommonKeys, Route, split, take};
use crate::network::{EdgeRecord, NodeId, NodeRecord};

#[derive(Default)]
struct NodeKeys {
    id: Option<NodeId>,
    x: Option<Option<f64>>,
    y: Option<Option<f64>>,
    /// Labels are text, but exports also hold numbers, just as ids do.
    label: Option<Option<NodeId>>,
}

impl CommonKeys for NodeKeys {
    const EXPECTING: &'static str = "a node (an object with an `id`)";

    fn route<'de, A: MapAccess<'de>>(&mut self, key: &str, _: &[&str], map: &mut A) -> Result<Route, A::Error> {
        match key {
            "id" => take(&mut self.id, key, map),
            "x" => take(&mut self.x, key, map),
            "y" => take(&mut self.y, key, map),
            "label" => take(&mut self.label, key, map),
            _ => Ok(Route::Pass),
        }
    }
}

impl<'de, N: Deserialize<'de>> Deserialize<'de> for NodeRecord<N> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let mut keys = NodeKeys::default();
        let data = split(input, &mut keys)?;
        let id = keys.id.ok_or_else(|| de::Error::missing_field("id"))?;
        let label = keys.label.flatten().map(|label| label.to_string().into());
        Ok(Self { id, data, x: keys.x.flatten(), y: keys.y.flatten(), label })
    }
}

#[derive(Default)]
struct EdgeKeys {
    source: Option<NodeId>,
    target: Option<NodeId>,
    /// NetworkX numbers parallel edges; we tell them apart by position.
    key: Option<NodeId>,
    id: Option<EdgeId>,
}

/// Exports hold all sorts of things under an edge's `id`, such as lists. Those name no edge, and are no error.
#[derive(Deserialize)]
#[serde(untagged)]
enum EdgeId {
    Usable(NodeId),
    Other(de::IgnoredAny),
}

impl CommonKeys for EdgeKeys {
    const EXPECTING: &'static str = "an edge (an object with a `source` and a `target`)";

    fn route<'de, A: MapAccess<'de>>(&mut self, key: &str, fields: &[&str], map: &mut A) -> Result<Route, A::Error> {
        match key {
            "id" if !fields.contains(&key) => take(&mut self.id, key, map),
            "source" => take(&mut self.source, key, map),
            "target" => take(&mut self.target, key, map),
            "key" => take(&mut self.key, key, map),
            _ => Ok(Route::Pass),
        }
    }
}

impl<'de, E: Deserialize<'de>> Deserialize<'de> for EdgeRecord<E> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let mut keys = EdgeKeys::default();
        let data = split(input, &mut keys)?;
        let source = keys.source.ok_or_else(|| de::Error::missing_field("source"))?;
        let target = keys.target.ok_or_else(|| de::Error::missing_field("target"))?;
        let id = match keys.id {
            Some(EdgeId::Usable(id)) => Some(id),
            _ => None,
        };
        Ok(Self { source, target, id, data })
    }
}
