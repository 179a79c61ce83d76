//! JSON Schemas for the common keys, around those that a problem's types derive.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::{Envelope, FORMAT_VERSION, InstanceFile};
use crate::NodeId;
use crate::network::{EdgeList, EdgeRecord, NodeRecord};

/// The schema of the struct `T` with more `properties`, of which some are `required`.
fn extended<T: JsonSchema>(generator: &mut SchemaGenerator, mut properties: Schema, required: &[&str]) -> Schema {
    let mut schema = T::json_schema(generator);
    let own = schema.remove("properties").and_then(|own| own.as_object().cloned()).unwrap_or_default();
    properties.ensure_object().extend(own);
    let own = schema.remove("required").and_then(|own| own.as_array().cloned()).unwrap_or_default();
    schema.insert("type".to_owned(), "object".into());
    schema.insert("properties".to_owned(), properties.into());
    schema.insert("required".to_owned(), required.iter().map(|&key| key.into()).chain(own).collect());
    schema
}

macro_rules! inline_schema {
    ($name:literal) => {
        fn inline_schema() -> bool {
            true
        }

        fn schema_name() -> Cow<'static, str> {
            $name.into()
        }
    };
}

impl JsonSchema for NodeId {
    inline_schema!("NodeId");

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["string", "integer"]})
    }
}

impl<N: JsonSchema> JsonSchema for NodeRecord<N> {
    inline_schema!("Node");

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let (id, coordinate) = (NodeId::json_schema(generator), Option::<f64>::json_schema(generator));
        let common = json_schema!({"id": id, "x": coordinate, "y": coordinate, "label": {"type": ["string", "integer", "null"]}});
        extended::<N>(generator, common, &["id"])
    }
}

impl<E: JsonSchema> JsonSchema for EdgeRecord<E> {
    inline_schema!("Edge");

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let id = NodeId::json_schema(generator);
        extended::<E>(generator, json_schema!({"source": id, "target": id, "id": id}), &["source", "target"])
    }
}

impl<E: JsonSchema> JsonSchema for EdgeList<E> {
    inline_schema!("Edges");

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Vec::<EdgeRecord<E>>::json_schema(generator)
    }
}

impl<T: InstanceFile + JsonSchema> JsonSchema for Envelope<T> {
    inline_schema!("Instance");

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let common = json_schema!({
            "problem": {"enum": T::PROBLEMS}, "format_version": {"const": FORMAT_VERSION}, "name": {"type": ["string", "null"]}
        });
        let mut schema = extended::<T>(generator, common, &[]);
        schema.insert("additionalProperties".to_owned(), false.into());
        let Some(properties) = schema.get_mut("properties").and_then(|properties| properties.as_object_mut()) else {
            return schema;
        };
        let Some(edges) = properties.get("edges").cloned() else { return schema };
        let networkx = json_schema!({"links": edges, "directed": {"const": false}, "multigraph": {"type": "boolean"}, "graph": {"type": "object"}});
        for (key, value) in networkx.as_object().into_iter().flatten() {
            properties.entry(key).or_insert_with(|| value.clone());
        }
        let required = schema.get_mut("required").and_then(|required| required.as_array_mut());
        if let Some((at, required)) =
            required.and_then(|required| Some((required.iter().position(|key| key == "edges")?, required)))
        {
            required.remove(at);
            schema.ensure_object().extend(
                json_schema!({"oneOf": [{"required": ["edges"]}, {"required": ["links"]}]}).ensure_object().clone(),
            );
        }
        schema
    }
}
