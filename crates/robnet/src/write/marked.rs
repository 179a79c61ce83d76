//! An instance's graph with an answer marked on it, and the values that exports give each node and edge.

use itertools::Itertools;
use serde_json::Value;

use crate::document::Document;
use crate::drawing::{Captions, Dot, Drawing, Link};
use crate::error::Error;
use crate::geometry::{self, Line, Point};
use crate::globe::{self, Projection};
use crate::instance::Instance;
use crate::table::{Column, Table, plain};
use crate::words::clipped;

/// The names that exports give their own columns.
const RESERVED: [&str; 8] = ["kind", "index", "role", "chosen", "id", "label", "source", "target"];

/// The columns of one of the instance's lists that exports carry: its values, then the user's own.
pub struct Attributes<'a>(Vec<(String, &'a Column)>);

impl<'a> Attributes<'a> {
    pub fn of(instance: &'a Instance, list: &str, amount_name: &str) -> Result<Self, Error> {
        let (values, own) = (instance.values()?.table(list), instance.read.as_ref().and_then(|read| read.table(list)));
        // Metres from the middle of the map mean nothing outside it.
        let is_projected = own.is_some_and(|own| {
            own.consulted("latitude").is_some() && own.column("x").is_some_and(|x| x.get(0).json().is_some())
        });
        let is_exported =
            |key: &str| !crate::table::is_name(key) && key != "label" && !(is_projected && matches!(key, "x" | "y"));
        let columns = values.iter().flat_map(|table| &table.columns).filter(|column| is_exported(&column.header));
        let mut columns = columns.map(|column| (column.header.clone(), column)).collect_vec();
        let is_users = |column: &&Column| {
            column.key().is_none_or(|key| {
                plain(&column.header) != key && is_exported(key) && column.header.parse::<usize>().is_err()
            })
        };
        for column in own.iter().flat_map(|table| &table.columns).filter(is_users) {
            let mut name = if column.header.is_empty() { "row_name".to_owned() } else { column.header.clone() };
            while RESERVED.contains(&name.as_str())
                || name == amount_name
                || columns.iter().any(|(known, _)| *known == name)
            {
                name = format!("input_{name}");
            }
            columns.push((name, column));
        }
        Ok(Self(columns))
    }

    pub fn row(&self, row: usize) -> Fields<'_> {
        let values = self.0.iter().map(|(name, column)| (name.as_str(), column.get(row).to_value()));
        values.filter(|(_, value)| !value.is_null() && value != "NaN").collect()
    }
}

pub type Fields<'a> = Vec<(&'a str, Value)>;

pub struct Marked<'a> {
    pub drawing: Drawing,
    pub heading: [String; 2],
    /// A further number for each node, under the name of the edges' amounts.
    pub node_amounts: Vec<f64>,
    instance: &'a Instance,
    lists: Vec<(&'static str, Attributes<'a>)>,
    /// The lines of each row of the edge list, in the user's coordinates.
    lines: Vec<Vec<Line>>,
}

impl<'a> Marked<'a> {
    pub fn new(instance: &'a Instance, drawing: Drawing, subtitle: String) -> Result<Self, Error> {
        let lists = drawing.nodes.iter().map(|dot| dot.list).dedup().chain([drawing.edge_list, "sites"]);
        let lists = lists
            .map(|list| Ok::<_, Error>((list, Attributes::of(instance, list, drawing.amount_name)?)))
            .try_collect()?;
        let edges = instance.read.as_ref().and_then(|read| read.table(drawing.edge_list));
        let lines = edges.and_then(|edges| geometry::lines_of(edges).ok()).unwrap_or_default();
        Ok(Self { drawing, heading: [instance.describe(), subtitle], node_amounts: Vec::new(), instance, lists, lines })
    }

    fn table(&self, list: &str) -> Option<&Table> {
        self.instance.read.as_deref().and_then(|read: &Document| read.table(list))
    }

    pub fn fields(&self, list: &str, row: usize) -> Fields<'_> {
        self.lists
            .iter()
            .find(|(known, _)| *known == list)
            .map(|(_, attributes)| attributes.row(row))
            .unwrap_or_default()
    }

    pub fn of_node(&self, dot: &Dot) -> Fields<'_> {
        let mut fields = self.fields(dot.list, dot.row);
        fields.extend(self.node_amounts.get(dot.row).map(|&amount| (self.drawing.amount_name, amount.into())));
        fields
    }

    pub fn of_edge(&self, edge: &Link) -> Fields<'_> {
        let mut fields = self.fields(self.drawing.edge_list, edge.row);
        fields.extend(edge.amount.map(|amount| (self.drawing.amount_name, amount.into())));
        fields
    }

    /// The id of an edge or a site, if it has one.
    pub fn id(&self, list: &str, row: usize) -> Option<Value> {
        let ids = self.instance.values().ok()?.table(list)?.headed("id")?;
        Some(ids.get(row).to_value()).filter(|id| !id.is_null())
    }

    /// Where a row of `list` is in the user's own coordinates; `position` if those are not on the globe.
    pub fn place(&self, list: &str, row: usize, position: Option<Point>) -> Option<Point> {
        self.table(list)
            .filter(|table| table.consulted("latitude").is_some())
            .map_or(position, |table| table.on_globe(row))
    }

    pub fn lines(&self, edge: &Link) -> &[Line] {
        self.lines.get(edge.row).map_or(&[], Vec::as_slice)
    }

    /// Ids for formats in which the number 1 and the text "1" are one name, and so are a site and a customer.
    pub fn distinct_ids(&self) -> Vec<String> {
        let ids = self.drawing.nodes.iter().map(|node| node.id.to_string()).collect_vec();
        let are_distinct = ids.iter().map(|id| robnet_chart::escape(id)).all_unique();
        ids.into_iter().enumerate().map(|(at, id)| if are_distinct { id } else { format!("{id}#{at}") }).collect()
    }

    pub fn into_svg(mut self) -> String {
        self.flatten();
        let lines = |first: String, role: &str, fields: Fields| {
            let values = fields.iter().filter(|(name, _)| *name != "geometry").take(12);
            let values = values.map(|(name, value)| {
                format!("{name}: {}", value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            });
            [first, role.to_owned()].into_iter().chain(values).map(|line| clipped(&line, 80)).join("\n")
        };
        let of_node = |dot: &Dot| {
            lines(
                dot.label.as_ref().map_or_else(|| dot.name(), |label| format!("{label} ({})", dot.id)),
                dot.role.0,
                self.of_node(dot),
            )
        };
        let of_edge = |edge: &Link| {
            lines(edge.ends.map(|end| self.drawing.nodes[end].name()).join(" – "), edge.role.0, self.of_edge(edge))
        };
        self.drawing.to_svg(&Captions { heading: self.heading.clone(), of_node: &of_node, of_edge: &of_edge })
    }

    /// Brings the nodes, the discs and the edges' lines onto one flat map.
    fn flatten(&mut self) {
        let on_globe = |list: &str, row| self.table(list)?.on_globe(row);
        let nodes = self.drawing.nodes.iter().map(|dot| on_globe(dot.list, dot.row)).collect_vec();
        let discs: Option<Vec<Point>> = self.drawing.discs.iter().map(|disc| on_globe("sites", disc.row)).collect();
        let is_on_globe = nodes.iter().any(Option::is_some);
        let projection = Projection { centre: globe::middle(nodes.iter().flatten().copied()) };
        let flat = |point: Point| if is_on_globe { projection.flatten(point) } else { point };
        match discs.filter(|_| is_on_globe) {
            Some(discs) => {
                self.drawing.nodes.iter_mut().zip(nodes).for_each(|(dot, point)| dot.position = point.map(flat));
                self.drawing.discs.iter_mut().zip(discs).for_each(|(disc, point)| disc.centre = flat(point));
            }
            None if is_on_globe => return,
            None => {}
        }
        let course = |edge: &Link| {
            let mut course = self.lines(edge).iter().flatten().map(|&point| flat(point)).collect_vec();
            let start = self.drawing.nodes[edge.ends[0]].position.unwrap_or_default();
            let away = |point: Option<&Point>| point.map(|point| (point[0] - start[0]).hypot(point[1] - start[1]));
            let end = self.drawing.nodes[edge.ends[1]].position.unwrap_or_default();
            let to_end = |point: Option<&Point>| point.map(|point| (point[0] - end[0]).hypot(point[1] - end[1]));
            if away(course.first()) > away(course.last()) && to_end(course.first()) < to_end(course.last()) {
                course.reverse();
            }
            course
        };
        self.drawing.courses = self.drawing.edges.iter().filter(|_| !self.lines.is_empty()).map(course).collect();
    }
}
