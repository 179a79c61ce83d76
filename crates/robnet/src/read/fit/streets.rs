//! From a map to a graph: lines are cut where they meet, and where a point snaps to them.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use robnet_core::NodeId;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line as Segment};

use super::{Fitting, places};
use crate::error::Error;
use crate::geometry::{self, Line, Point, Surface};
use crate::globe::{self, Projection};
use crate::shape::Shape;
use crate::table::{Cells, Column, Headers, Name, Table};
use crate::words::{counted, rounded};

/// A point this far from every line is likelier a mistake than a long driveway.
const FAR_METRES: f64 = 1000.0;

/// A stretch of the line in `row` of the edge table, between two nodes.
struct Piece {
    row: usize,
    ends: [NodeId; 2],
    course: Line,
}

/// A line, with the points that snap to each of its segments: how far along, and their ids.
struct Street {
    row: usize,
    course: Line,
    /// The ids of its ends, if the feature has them.
    ends: [Option<NodeId>; 2],
    stops: BTreeMap<usize, Vec<(f64, NodeId)>>,
}

fn exactly(point: Point) -> [u64; 2] {
    point.map(|value| (value + 0.0).to_bits())
}

/// The nodes at the vertices where lines are cut.
#[derive(Default)]
struct Junctions {
    ids: HashMap<[u64; 2], NodeId>,
    /// Those that the node table does not have.
    added: Vec<(NodeId, Point)>,
    taken: HashSet<NodeId>,
    count: usize,
}

impl Junctions {
    fn at(&mut self, point: Point) -> NodeId {
        if let Some(id) = self.ids.get(&exactly(point)) {
            return id.clone();
        }
        let id = loop {
            self.count += 1;
            let id = NodeId::from(format!("junction {}", self.count));
            if !self.taken.contains(&id) {
                break id;
            }
        };
        self.ids.insert(exactly(point), id.clone());
        self.added.push((id.clone(), point));
        id
    }
}

impl Fitting<'_> {
    pub(super) fn join_streets(&mut self) -> Result<(), Error> {
        let Some(edges) = self
            .document
            .table("edges")
            .filter(|it| it.consulted("geometry").is_some() && it.headers != Headers::Exact)
            .cloned()
        else {
            return Ok(());
        };
        let named_ends = edges.column("source").zip(edges.column("target"));
        let lines = match geometry::lines_of(&edges) {
            Err(_) if named_ends.is_some() => return Ok(()),
            lines => lines?,
        };
        if named_ends.is_some() && lines.iter().any(Vec::is_empty) {
            return Ok(());
        }
        if let Some(row) = lines.iter().position(Vec::is_empty) {
            return Err(Error::input("the edge has neither ends nor a geometry").at(edges.place(row, None)));
        }
        let surface = Surface::of(&lines, self.document.is_planar);
        let mut streets = Vec::new();
        for (row, lines) in lines.into_iter().enumerate() {
            match named_ends.map(|(source, target)| [source, target].map(|column| column.get(row))) {
                Some(ends) if ends.iter().any(|end| end.is_empty()) => {
                    return Err(Error::input("the line lacks the id of an end").at(edges.place(row, None)));
                }
                Some(ends) => streets.push(Street {
                    row,
                    course: lines.concat(),
                    ends: ends.map(|end| Some(end.id())),
                    stops: BTreeMap::new(),
                }),
                None => streets.extend(lines.into_iter().map(|course| Street {
                    row,
                    course,
                    ends: [None, None],
                    stops: BTreeMap::new(),
                })),
            }
        }
        let mut nodes = self
            .document
            .take_table("nodes")
            .unwrap_or(Table { headers: Headers::Attributes, ..Table::new(self.name) });
        let mut junctions = Junctions {
            taken: nodes.column("id").into_iter().flat_map(Column::iter).map(|cell| cell.id()).collect(),
            ..Junctions::default()
        };
        self.snap(&mut nodes, &mut streets, surface)?;
        let pieces = cut(&streets, &mut junctions);
        let axes = if surface == Surface::Globe { ["longitude", "latitude"] } else { ["x", "y"] };
        add_junctions(&mut nodes, &junctions.added, axes);
        self.document.put_table("nodes", nodes);
        if named_ends.is_none() || pieces.len() > edges.rows {
            self.remarks.note(format_args!(
                "{} cut into {} where they meet, or a point snaps to them",
                counted(edges.rows, "line"),
                counted(pieces.len(), "edge")
            ));
            self.replace_edges(edges, &pieces, surface)?;
        }
        Ok(())
    }

    /// Puts each node that has a position, and is not the end of a line by its id, on the nearest line.
    fn snap(&mut self, nodes: &mut Table, streets: &mut [Street], surface: Surface) -> Result<(), Error> {
        let Some(ids) = nodes.column("id").cloned() else { return Ok(()) };
        let points = match (surface, nodes.column("x").zip(nodes.column("y"))) {
            (Surface::Globe, Some(_)) if nodes.consulted("latitude").is_none() => {
                let message = "the lines are in degrees, but the nodes have x and y; say --column longitude=x --column latitude=y";
                return Err(Error::input(message).at(nodes.whole()));
            }
            (Surface::Globe, _) => places::positions(nodes)?,
            (Surface::Plane, Some((x, y))) => (0..nodes.rows)
                .map(|row| Ok::<_, Error>(nodes.number(row, x)?.zip(nodes.number(row, y)?).map(Point::from)))
                .try_collect()?,
            (Surface::Plane, None) if nodes.consulted("latitude").is_some() => {
                return Err(Error::input("the nodes are in degrees, but the lines are not").at(nodes.whole()));
            }
            (Surface::Plane, None) => Vec::new(),
        };
        let named: HashSet<Name> =
            streets.iter().flat_map(|street| street.ends.iter().flatten()).map(Name::from).collect();
        let loose = points
            .iter()
            .enumerate()
            .filter_map(|(row, point)| Some((row, (*point)?)))
            .filter(|(row, _)| !named.contains(&ids.get(*row).name()))
            .collect_vec();
        if loose.is_empty() {
            return Ok(());
        }
        let projection = Projection { centre: globe::middle(loose.iter().map(|&(_, point)| point)) };
        let flat = |point: Point| if surface == Surface::Globe { projection.flatten(point) } else { point };
        let segments = streets.iter().enumerate().flat_map(|(at, street)| {
            let steps = street.course.iter().map(|&point| flat(point)).tuple_windows().enumerate();
            steps
                .filter(|(_, (from, to))| from != to)
                .map(move |(step, (from, to))| GeomWithData::new(Segment::new(from, to), (at, step)))
        });
        let tree = RTree::bulk_load(segments.collect());
        let mut distances = vec![None; nodes.rows];
        for &(row, point) in &loose {
            let Some(nearest) = tree.nearest_neighbor(&flat(point)) else { return Ok(()) };
            let (segment, (street, step)) = (nearest.geom(), nearest.data);
            let (foot, span) = (segment.nearest_point(&flat(point)), |a, b| Surface::Plane.length(&[a, b]));
            distances[row] = Some(span(foot, flat(point)));
            let share = span(segment.from, foot) / span(segment.from, segment.to);
            streets[street].stops.entry(step).or_default().push((share.min(1.0), ids.get(row).id()));
        }
        let (row, farthest) = distances
            .iter()
            .enumerate()
            .filter_map(|(row, distance)| Some((row, (*distance)?)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        let unit = if surface == Surface::Globe { " m" } else { "" };
        let farthest_text = format!("{}{unit}", rounded((farthest * 10.0).round() / 10.0));
        self.remarks.note(format_args!(
            "{} snapped to the nearest line, at no cost; the farthest, `{}`, by {farthest_text}",
            counted(loose.len(), "point"),
            ids.get(row).text()
        ));
        if surface == Surface::Globe && farthest > FAR_METRES {
            self.remarks.warn(
                nodes.place(row, None),
                format_args!("`{}` is {farthest_text} from the nearest line, and counts as on it", ids.get(row).text()),
            );
        }
        nodes.columns.retain(|column| column.header != "snap_distance");
        nodes.columns.push(Column::consulted("snap_distance", distances.into_iter().collect()));
        Ok(())
    }

    /// Gives each piece the values of its line, and shares out by length those that add up along it.
    fn replace_edges(&mut self, lines: Table, pieces: &[Piece], surface: Surface) -> Result<(), Error> {
        let lengths = pieces.iter().map(|piece| surface.length(&piece.course)).collect_vec();
        let (mut whole, mut counts) = (vec![0.0; lines.rows], vec![0_usize; lines.rows]);
        for (piece, length) in pieces.iter().zip(&lengths) {
            whole[piece.row] += length;
            counts[piece.row] += 1;
        }
        let mut edges = lines.clone();
        edges.select(&pieces.iter().map(|piece| piece.row).collect_vec());
        let adds_up = |key: &&str| self.field("edges", key) == Some(&Shape::Number) && !key.contains("capacity");
        for (column, original) in
            edges.columns.iter_mut().zip(&lines.columns).filter(|(it, _)| it.key().filter(adds_up).is_some())
        {
            let values: Vec<Option<f64>> = (0..lines.rows).map(|row| lines.number(row, original)).try_collect()?;
            column.rewrite(pieces.len(), |at, _, cells| {
                let row = pieces[at].row;
                let share = if whole[row] > 0.0 { lengths[at] / whole[row] } else { 1.0 / counts[row] as f64 };
                cells.push_value(values[row].map(|value| value * share));
            });
        }
        if let Some(ids) = edges.column_mut("id") {
            let mut parts: HashMap<NodeId, Vec<NodeId>> = HashMap::default();
            ids.rewrite(pieces.len(), |at, cell, cells| {
                if counts[pieces[at].row] == 1 || cell.is_empty() {
                    return cells.push(cell);
                }
                let own = parts.entry(cell.id()).or_default();
                own.push(format!("{}/{}", cell.text(), own.len() + 1).into());
                cells.push_value(own.last());
            });
            crate::read::name_ids(&mut self.document, &self.shape)?;
            for key in self.shape.fields().iter().map(|field| &field.key).filter(|key| key.ends_with("_edges")) {
                if let Some(named) = self.document.get::<Vec<NodeId>>(key)? {
                    self.document.put_value(
                        key,
                        named.into_iter().flat_map(|id| parts.get(&id).cloned().unwrap_or(vec![id])).collect_vec(),
                    );
                }
            }
        }
        edges.put("source", pieces.iter().map(|piece| &piece.ends[0]));
        edges.put("target", pieces.iter().map(|piece| &piece.ends[1]));
        if let Some(column) = edges.columns.iter_mut().find(|it| it.role == crate::table::Role::Consulted("geometry")) {
            column.rewrite(pieces.len(), |at, _, cells| {
                cells.push_text(&geometry::to_text(std::slice::from_ref(&pieces[at].course)))
            });
        }
        self.document.put_table("edges", edges);
        Ok(())
    }
}

/// Cuts the streets at their stops and, unless they name their ends, at the vertices that they share.
fn cut(streets: &[Street], junctions: &mut Junctions) -> Vec<Piece> {
    let unnamed = || streets.iter().filter(|street| street.ends[0].is_none());
    let uses = unnamed().flat_map(|street| street.course.iter().dedup()).counts_by(|&point| exactly(point));
    let place = |street: &Street, step: usize, share: f64| {
        let (from, to) = (street.course[step], street.course[step + 1]);
        if share == 1.0 { to } else { [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])) }
    };
    // A point on a vertex is that vertex's node. Any second one hangs on it by an edge of no length.
    let mut is_vertex = HashSet::default();
    for street in unnamed() {
        for (&step, (share, id)) in
            street.stops.iter().flat_map(|(step, stops)| stops.iter().map(move |stop| (step, stop)))
        {
            let point = exactly(place(street, step, *share));
            if uses.contains_key(&point) && junctions.ids.entry(point).or_insert_with(|| id.clone()) == id {
                is_vertex.insert(id);
            }
        }
    }
    let mut pieces = Vec::new();
    for street in streets {
        let last = street.course.len() - 1;
        let mut node_at = |at: usize| {
            let point = street.course[at];
            match &street.ends {
                [Some(from), Some(to)] => {
                    let id = [(0, from), (last, to)].into_iter().find(|end| end.0 == at)?.1;
                    if junctions.taken.insert(id.clone()) {
                        junctions.added.push((id.clone(), point));
                    }
                    Some(id.clone())
                }
                _ if at > 0 && at < last && point == street.course[at + 1] => None,
                _ => {
                    (at == 0 || at == last || uses[&exactly(point)] > 1 || junctions.ids.contains_key(&exactly(point)))
                        .then(|| junctions.at(point))
                }
            }
        };
        let Some(mut from) = node_at(0) else { continue };
        let mut course = vec![street.course[0]];
        for step in 0..last {
            let stops = street.stops.get(&step).into_iter().flatten().filter(|(_, id)| !is_vertex.contains(id));
            let stops = stops
                .sorted_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(share, id)| (place(street, step, *share), Some(id.clone())));
            for (point, node) in stops.chain([(street.course[step + 1], node_at(step + 1))]) {
                course.push(point);
                let Some(to) = node else { continue };
                let course = std::mem::replace(&mut course, vec![point]);
                let ends = [std::mem::replace(&mut from, to.clone()), to];
                if ends[0] != ends[1] || street.ends[0].is_some() || course.iter().any(|&other| other != point) {
                    pieces.push(Piece { row: street.row, ends, course });
                }
            }
        }
    }
    pieces
}

fn add_junctions(nodes: &mut Table, added: &[(NodeId, Point)], axes: [&'static str; 2]) {
    let mut table = Table { rows: added.len(), ..Table::new("") };
    table.put("id", added.iter().map(|(id, _)| id));
    for (axis, name) in axes.into_iter().enumerate() {
        let cells: Cells = added.iter().map(|(_, point)| point[axis]).collect();
        table.columns.push(if name.len() == 1 { Column::of_key(name, cells) } else { Column::consulted(name, cells) });
    }
    nodes.append(&table);
}
