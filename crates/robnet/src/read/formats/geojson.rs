//! GeoJSON: lines are edges, and points are nodes. An area stands for the point in its middle.

use geojson::{Feature, GeometryValue, Position, feature::Id};
use itertools::Itertools;
use serde_json::Value;
use serde_json::value::RawValue;

use super::TextFile;
use crate::document::{Document, Entry};
use crate::error::{Error, Place, Remarks};
use crate::geometry::{self, Line, Point};
use crate::read::headers::{LATITUDES, LONGITUDES};
use crate::table::{Fault, Headers, Records, Table, plain};
use crate::words::counted;

pub fn is_geojson(document: &Document) -> bool {
    matches!(document.get::<String>("type"), Ok(Some(kind)) if kind == "FeatureCollection" || kind == "Feature")
}

enum Figure {
    Point(Point),
    Lines(Vec<Line>),
}

fn point(position: &Position) -> Result<Point, Error> {
    match position.as_slice() {
        &[x, y, ..] => {
            Ok([robnet_core::check::finite(x, "coordinates")?, robnet_core::check::finite(y, "coordinates")?])
        }
        _ => Err(Error::input("a position has fewer than two numbers")),
    }
}

fn line(positions: &[Position]) -> Result<Line, Error> {
    if positions.len() < 2 {
        Err(Error::input("a line has fewer than two positions"))
    } else {
        positions.iter().map(point).collect()
    }
}

fn middle(ring: Option<&Vec<Position>>) -> Result<Figure, Error> {
    let corners = &line(ring.map_or(&[], |ring| ring))?[1..];
    Ok(Figure::Point([0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).sum::<f64>() / corners.len() as f64)))
}

fn figure(geometry: &GeometryValue) -> Result<Figure, Error> {
    match geometry {
        GeometryValue::Point { coordinates } => point(coordinates).map(Figure::Point),
        GeometryValue::MultiPoint { coordinates } if coordinates.len() == 1 => {
            point(&coordinates[0]).map(Figure::Point)
        }
        GeometryValue::LineString { coordinates } => Ok(Figure::Lines(vec![line(coordinates)?])),
        GeometryValue::MultiLineString { coordinates } => {
            coordinates.iter().map(|it| line(it)).try_collect().map(Figure::Lines)
        }
        GeometryValue::Polygon { coordinates } => middle(coordinates.first()),
        GeometryValue::MultiPolygon { coordinates } => middle(coordinates.first().and_then(|rings| rings.first())),
        other => Err(Error::input(format_args!(
            "a {} is neither one node nor an edge; split it into its parts",
            other.type_name()
        ))),
    }
}

/// The points as `nodes` and the lines as `edges`.
pub fn read(file: &Document, name: &str, remarks: &mut Remarks) -> Result<Document, Error> {
    let Some(Entry::Json(features)) = file.entry("features") else {
        return Err(Error::input("there are no `features`"));
    };
    let features: Vec<&RawValue> =
        serde_json::from_str(features.get()).map_err(|error| Fault::of_json(&error).0.within("features"))?;
    let system = file.get::<Value>("crs")?.and_then(|crs| Some(crs["properties"]["name"].as_str()?.to_owned()));
    let mut is_planar =
        system.is_some_and(|name| !["CRS84", "4326", "4258", "4269"].iter().any(|code| name.ends_with(code)));
    let (mut points, mut lines, mut areas, mut bare) = (Records::default(), Records::default(), 0, 0);
    let mut positions = Vec::new();
    for (index, feature) in features.iter().enumerate() {
        let mut add = || {
            let feature: Feature = serde_json::from_str(feature.get()).map_err(|error| *Fault::of_json(&error).0)?;
            let Some(geometry) = &feature.geometry else {
                bare += 1;
                return Ok(());
            };
            areas += usize::from(geometry.value.type_name().ends_with("Polygon"));
            let figure = figure(&geometry.value)?;
            let records = if matches!(figure, Figure::Point(_)) { &mut points } else { &mut lines };
            records.begin(None)?;
            let is_displaced = |key: &str| {
                key == "geometry" || ["x", "y"].iter().chain(&LATITUDES).chain(&LONGITUDES).contains(&&*plain(key))
            };
            for (key, value) in
                feature.properties.iter().flatten().filter(|(key, value)| !value.is_null() && !is_displaced(key))
            {
                match value {
                    // Converters often write every property as text.
                    Value::String(text) => records.set_text(key, text)?,
                    other => records.set_value(key, other)?,
                }
            }
            match feature.id.filter(|_| !records.has("id")) {
                Some(Id::String(id)) => records.set_text("feature_id", &id)?,
                Some(Id::Number(id)) => records.set_value("feature_id", id)?,
                None => {}
            }
            match figure {
                Figure::Point(point) => positions.push(point),
                Figure::Lines(course) => {
                    is_planar |= !course.iter().flatten().all(|&point| crate::globe::is_on_globe(point));
                    records.set_text("geometry", &geometry::to_text(&course))?;
                }
            }
            Ok::<_, Error>(())
        };
        add().map_err(|error| error.within(format_args!("features[{index}]")))?;
    }
    if bare > 0 {
        remarks.warn(Place::file(name), format_args!("left out {} with no geometry", counted(bare, "feature")));
    }
    if areas > 0 {
        remarks.note(format_args!("{} taken for the point in the middle", counted(areas, "area")));
    }
    is_planar |= !positions.iter().all(|&point| crate::globe::is_on_globe(point));
    let mut document = Document { is_planar, ..Document::default() };
    if !positions.is_empty() {
        let mut nodes = points.finish(name, Headers::Attributes);
        for (axis, header) in
            if document.is_planar { ["x", "y"] } else { ["longitude", "latitude"] }.into_iter().enumerate()
        {
            nodes = nodes.with_column(header, positions.iter().map(|point| point[axis]));
        }
        document.put_table("nodes", nodes);
    }
    if lines.len() > 0 {
        document.put_table("edges", lines.finish(name, Headers::Attributes));
    }
    Ok(document)
}

/// The features of `file` that can be rows of `list`.
pub fn table(file: TextFile, list: &str, instance: &mut Document, remarks: &mut Remarks) -> Result<Table, Error> {
    let whole = Document::parse(file.text).ok().filter(is_geojson);
    let whole = whole.ok_or_else(|| Error::input("this is neither a table nor GeoJSON"))?;
    let mut document = read(&whole, &file.name, remarks)?;
    instance.is_planar |= document.is_planar;
    let [(own, wanted), (other, unwanted)] = if list == "edges" {
        [("edges", "lines"), ("nodes", "points")]
    } else {
        [("nodes", "points"), ("edges", "lines")]
    };
    if document.has(other) {
        remarks.warn(
            Place::file(&file.name),
            format_args!("the {unwanted} are not read, since this is the list `{list}`"),
        );
    }
    document.take_table(own).ok_or_else(|| Error::input(format_args!("there are no {wanted}")))
}
