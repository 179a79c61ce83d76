//! A network with the answer marked on it: what the picture and the graph exports are made from.

mod forest;
mod labels;
mod layout;
mod svg;
mod view;

use robnet_core::network::{Network, NodeRecord};

pub use self::svg::Captions;
pub use self::view::is_map;

/// How a role looks. Each differs from the others in more than colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Style {
    /// Not part of the answer.
    Background,
    /// The answer's backbone.
    Main,
    /// A second kind of chosen part.
    Second,
    /// What is added once the scenario is known.
    Later,
    /// What goes wrong.
    Alert,
    /// What could have been had, but is left out.
    Missed,
}

/// What a node or edge is to the answer. The name goes into the legend and the exports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Role(pub &'static str, pub Style);

impl Role {
    pub const UNUSED: Self = Self("not used", Style::Background);

    pub fn is_chosen(self) -> bool {
        !matches!(self.1, Style::Background | Style::Missed)
    }
}

pub struct Dot {
    /// The instance's list that it is a row of.
    pub list: &'static str,
    pub row: usize,
    pub id: robnet_core::NodeId,
    pub label: Option<String>,
    pub position: Option<[f64; 2]>,
    pub role: Role,
    /// A root, terminal or facility: a square, and the first to get a label.
    pub is_landmark: bool,
}

impl Dot {
    pub fn all<'a, N>(list: &'static str, records: &'a [NodeRecord<N>]) -> impl Iterator<Item = Self> + 'a {
        records.iter().enumerate().map(move |(row, record)| Self {
            list,
            row,
            id: record.id.clone(),
            label: record.label.as_deref().map(str::to_owned),
            position: record.x.zip(record.y).map(<[f64; 2]>::from),
            role: Role::UNUSED,
            is_landmark: false,
        })
    }

    pub fn name(&self) -> String {
        self.label.clone().unwrap_or_else(|| self.id.to_string())
    }
}

pub struct Link {
    pub ends: [usize; 2],
    pub row: usize,
    pub role: Role,
    /// A capacity or a flow, which sets the width.
    pub amount: Option<f64>,
    pub is_arc: bool,
}

impl Link {
    pub fn new(ends: [usize; 2], row: usize) -> Self {
        Self { ends, row, role: Role::UNUSED, amount: None, is_arc: false }
    }
}

pub struct Disc {
    pub centre: [f64; 2],
    pub radius: f64,
    pub role: Role,
    /// In the list `sites`.
    pub row: usize,
}

#[derive(Default)]
pub struct Drawing {
    pub directed: bool,
    /// Whether the answer is a forest, and without coordinates is drawn as one.
    pub is_forest: bool,
    /// Whether a picture without coordinates leaves out what has no role.
    pub omits_surroundings: bool,
    pub nodes: Vec<Dot>,
    pub edges: Vec<Link>,
    /// The instance's list that the edges are rows of.
    pub edge_list: &'static str,
    pub discs: Vec<Disc>,
    /// Sites that have a role and no place, each with its row.
    pub shapeless_sites: Vec<(usize, Role)>,
    /// What the edges' amounts are, such as `capacity`.
    pub amount_name: &'static str,
    /// The way that each edge takes, where it is not straight.
    pub courses: Vec<Vec<[f64; 2]>>,
}

impl Drawing {
    /// The whole of `network`, with nothing marked.
    pub fn of<N, E>(network: &Network<N, E>) -> Self {
        let edges = network.ends().iter().enumerate().map(|(row, ends)| Link::new(ends.map(|end| end as usize), row));
        Self {
            nodes: Dot::all("nodes", network.nodes()).collect(),
            edges: edges.collect(),
            edge_list: "edges",
            ..Self::default()
        }
    }

    pub fn mark_edges(&mut self, edges: impl IntoIterator<Item = usize>, role: Role) {
        edges.into_iter().for_each(|edge| self.edges[edge].role = role);
    }

    /// Gives `role` to the unmarked ends of the chosen edges.
    pub fn mark_ends(&mut self, role: Role) {
        for end in self.edges.iter().filter(|edge| edge.role.is_chosen()).flat_map(|edge| edge.ends) {
            if self.nodes[end].role == Role::UNUSED {
                self.nodes[end].role = role;
            }
        }
    }
}
