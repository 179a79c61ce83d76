//! What has a role in the answer as GeoJSON, in the user's own coordinates.

use itertools::Itertools;
use serde_json::{Value, json};

use super::marked::{Fields, Marked};
use crate::drawing::{Role, Style};

fn feature(kind: &str, role: Role, mut properties: Value, fields: Fields, geometry: Option<Value>) -> String {
    (properties["kind"], properties["role"], properties["chosen"]) =
        (kind.into(), role.0.into(), role.is_chosen().into());
    fields.into_iter().filter(|(name, _)| *name != "geometry").for_each(|(name, value)| properties[name] = value);
    properties.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string()
}

pub fn write(marked: &Marked) -> String {
    let drawing = &marked.drawing;
    let counts = |role: Role| role.1 != Style::Background;
    let point = |place: Option<[f64; 2]>| place.map(|place| json!({"type": "Point", "coordinates": place}));
    let places = drawing.nodes.iter().map(|dot| marked.place(dot.list, dot.row, dot.position)).collect_vec();
    let edges = drawing.edges.iter().filter(|edge| counts(edge.role)).map(|edge| {
        let geometry = match marked.lines(edge) {
            [] => places[edge.ends[0]].zip(places[edge.ends[1]]).map(|ends| json!({"type": "LineString", "coordinates": ends})),
            [line] => Some(json!({"type": "LineString", "coordinates": line})),
            lines => Some(json!({"type": "MultiLineString", "coordinates": lines})),
        };
        let [source, target] = edge.ends.map(|end| &drawing.nodes[end].id);
        let own = json!({"index": edge.row, "id": marked.id(drawing.edge_list, edge.row), "source": source, "target": target});
        feature("edge", edge.role, own, marked.of_edge(edge), geometry)
    });
    let nodes = drawing.nodes.iter().zip(&places).filter(|(dot, _)| counts(dot.role)).map(|(dot, &place)| {
        let kind = match dot.list {
            "facilities" => "site",
            list => list.trim_end_matches('s'),
        };
        feature(kind, dot.role, json!({"id": dot.id, "label": dot.label}), marked.of_node(dot), point(place))
    });
    let discs = drawing.discs.iter().filter(|disc| counts(disc.role)).map(|disc| {
        let own = json!({"index": disc.row, "id": marked.id("sites", disc.row), "radius": disc.radius});
        feature(
            "disc",
            disc.role,
            own,
            marked.fields("sites", disc.row),
            point(marked.place("sites", disc.row, Some(disc.centre))),
        )
    });
    format!(
        "{{\"type\": \"FeatureCollection\", \"features\": [\n{}\n]}}\n",
        edges.chain(nodes).chain(discs).join(",\n")
    )
}
