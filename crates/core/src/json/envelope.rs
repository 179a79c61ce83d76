//! The top level of an instance.

use serde::de::{self, IgnoredAny, MapAccess};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::split::{CommonKeys, Route, split, take};
use crate::{Error, check};

/// The newest version of the instance format, and the default of `format_version`.
pub const FORMAT_VERSION: u64 = 1;

/// A problem's own top-level keys: a struct that derives serde's traits and uses no `flatten`.
pub trait InstanceFile {
    /// The values of `problem` that this struct stands for. The first is the default.
    const PROBLEMS: &'static [&'static str];
}

/// Reads an instance like `Deserialize`, but keeps a fault in its values as an [`Error`] with its place.
#[doc(hidden)]
pub trait ReadInstance: Sized {
    fn read<'de, D: Deserializer<'de>>(input: D) -> Result<Result<Self, Error>, D::Error>;
}

/// Implements [`ReadInstance`] for an instance that is `TryFrom<Envelope<File>>`.
#[doc(hidden)]
#[macro_export]
macro_rules! read_instance {
    ($instance:ty, $file:ty) => {
        impl $crate::json::ReadInstance for $instance {
            fn read<'de, D: $crate::serde::Deserializer<'de>>(
                input: D,
            ) -> ::std::result::Result<::std::result::Result<Self, $crate::Error>, D::Error> {
                <$crate::json::Envelope<$file> as $crate::serde::Deserialize>::deserialize(input).map(Self::try_from)
            }
        }
    };
}

/// A JSON instance: the common top-level keys around a problem's own.
///
/// Reading refuses an unknown key and suggests the nearest. If `body` has `edges`, it accepts what
/// NetworkX writes: `links` for `edges`, `multigraph`, `graph`, and `"directed": false`.
/// An instance type gets all this through `#[serde(try_from = "Envelope<File>", into = ...)]`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Envelope<T> {
    /// One of [`InstanceFile::PROBLEMS`].
    pub problem: &'static str,
    /// The instance's name.
    pub name: Option<String>,
    /// The problem's own keys.
    pub body: T,
}

impl<T: InstanceFile> Envelope<T> {
    /// An envelope for the default problem of `T`.
    pub fn new(name: Option<String>, body: T) -> Self {
        Self { problem: T::PROBLEMS[0], name, body }
    }
}

#[derive(Default)]
struct TopKeys {
    problem: Option<String>,
    format_version: Option<u64>,
    name: Option<Option<String>>,
}

impl CommonKeys for TopKeys {
    const EXPECTING: &'static str = "an instance (a JSON object)";

    fn route<'de, A: MapAccess<'de>>(
        &mut self,
        key: &str,
        fields: &'static [&'static str],
        map: &mut A,
    ) -> Result<Route, A::Error> {
        let is_graph = fields.contains(&"edges");
        match key {
            "problem" => take(&mut self.problem, key, map),
            "name" => take(&mut self.name, key, map),
            "format_version" => {
                take(&mut self.format_version, key, map)?;
                match self.format_version {
                    Some(version) if version != FORMAT_VERSION => Err(de::Error::custom(format_args!(
                        "format_version {version} is not known; this release reads version {FORMAT_VERSION}"
                    ))),
                    _ => Ok(Route::Taken),
                }
            }
            _ if fields.contains(&key) => Ok(Route::Pass),
            "links" if is_graph => Ok(Route::Rename("edges")),
            "multigraph" if is_graph => map.next_value::<bool>().map(|_| Route::Taken),
            "graph" if is_graph => {
                // Keys in here are reported as ignored, like those of nodes and edges.
                map.next_value::<std::collections::BTreeMap<String, IgnoredAny>>().map(|_| Route::Taken)
            }
            "directed" if is_graph => match map.next_value()? {
                true => Err(de::Error::custom("`directed` is true, but this problem needs an undirected graph")),
                false => Ok(Route::Taken),
            },
            _ => {
                let known = fields.iter().copied().chain(["problem", "name", "format_version"]);
                Err(de::Error::custom(check::unknown_word("key", key, known)))
            }
        }
    }
}

impl<'de, T: InstanceFile + Deserialize<'de>> Deserialize<'de> for Envelope<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let mut keys = TopKeys::default();
        let body = split(input, &mut keys)?;
        let mut envelope = Self::new(keys.name.flatten(), body);
        if let Some(stated) = keys.problem {
            envelope.problem = T::PROBLEMS.iter().find(|&&known| known == stated).ok_or_else(|| {
                de::Error::custom(format_args!("problem: `{stated}` is not `{}`", T::PROBLEMS.join("` or `")))
            })?;
        }
        Ok(envelope)
    }
}

impl<T: Serialize> Serialize for Envelope<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Flat<'a, T> {
            problem: &'a str,
            format_version: u64,
            #[serde(skip_serializing_if = "Option::is_none")]
            name: Option<&'a str>,
            #[serde(flatten)]
            body: &'a T,
        }
        let name = self.name.as_deref();
        Flat { problem: self.problem, format_version: FORMAT_VERSION, name, body: &self.body }.serialize(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{EdgeRecord, NodeRecord};

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Length {
        length: f64,
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Roads {
        #[serde(default)]
        nodes: Vec<NodeRecord<()>>,
        edges: Vec<EdgeRecord<Length>>,
    }

    impl InstanceFile for Roads {
        const PROBLEMS: &'static [&'static str] = &["roads"];
    }

    fn read(text: &str) -> Result<Envelope<Roads>, String> {
        serde_json::from_str(text).map_err(|error| error.to_string())
    }

    #[test]
    fn networkx_output_is_read_and_survives_a_round_trip() {
        let envelope = read(
            r#"{"directed": false, "multigraph": true, "graph": {"a": 1}, "name": "n",
                "nodes": [{"id": 1, "x": 2, "y": 3, "label": "one", "colour": "red"}],
                "links": [{"length": 4, "source": 1.0, "target": "b", "key": 0}]}"#,
        )
        .unwrap();
        assert_eq!(envelope.body.edges, [EdgeRecord::new(1, "b", Length { length: 4.0 })]);
        assert_eq!(envelope.body.nodes[0].display_name(), "one");
        assert_eq!(read(&serde_json::to_string(&envelope).unwrap()), Ok(envelope));
    }

    #[test]
    fn mistakes_are_named() {
        for (text, expected) in [
            (r#"{"egdes": []}"#, "unknown key `egdes`; did you mean `edges`?"),
            (r#"{"edges": [], "links": []}"#, "duplicate field `edges`"),
            (r#"{"edges": [], "directed": true}"#, "needs an undirected graph"),
            (r#"{"edges": [], "format_version": 2}"#, "format_version 2 is not known"),
            (r#"{"edges": [], "problem": "rails"}"#, "`rails` is not `roads`"),
            (r#"{"edges": [{"source": 1, "length": 1}]}"#, "missing field `target`"),
            (r#"{"edges": [[1, 2]]}"#, "expected an edge"),
        ] {
            let message = read(text).unwrap_err();
            assert!(message.contains(expected), "{text}: {message}");
        }
    }
}
