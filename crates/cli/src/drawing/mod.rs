//! A network with the answer marked on it: what the picture and the graph exports are made from.

mod export;
mod layout;
mod svg;
mod view;

use robnet_core::network::{Network, NodeRecord};
use serde::Serialize;

/// How a role looks. Each differs from the others in more than colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Role(pub &'static str, pub Style);

impl Role {
    pub const UNUSED: Self = Self("not used", Style::Background);

    fn is_chosen(self) -> bool {
        !matches!(self.1, Style::Background | Style::Missed)
    }
}

type Values = Vec<(String, f64)>;

pub struct Dot {
    id: String,
    label: Option<String>,
    position: Option<[f64; 2]>,
    values: Values,
    pub role: Role,
    /// A root, terminal or facility: a square, and the first to get a label.
    pub is_landmark: bool,
}

impl Dot {
    /// A node whose numbers are the numeric fields of the record's data.
    pub fn new<N: Serialize>(record: &NodeRecord<N>) -> Self {
        let (id, label) = (record.id.to_string(), record.label.as_deref().map(str::to_owned));
        let position = record.x.zip(record.y).map(<[f64; 2]>::from);
        Self { id, label, position, values: numeric_fields(&record.data), role: Role::UNUSED, is_landmark: false }
    }

    fn name(&self) -> &str {
        self.label.as_ref().unwrap_or(&self.id)
    }
}

pub struct Link {
    ends: [usize; 2],
    values: Values,
    pub role: Role,
    /// A capacity or a flow, which sets the width.
    pub amount: Option<f64>,
}

impl Link {
    /// An edge whose numbers are the numeric fields of `data`.
    pub fn new(ends: [usize; 2], data: &impl Serialize) -> Self {
        Self { ends, values: numeric_fields(data), role: Role::UNUSED, amount: None }
    }
}

pub struct Disc {
    pub centre: [f64; 2],
    pub radius: f64,
    pub role: Role,
}

#[derive(Default)]
pub struct Drawing {
    pub directed: bool,
    pub nodes: Vec<Dot>,
    pub edges: Vec<Link>,
    pub discs: Vec<Disc>,
    /// What the edges' amounts are, such as `capacity`.
    pub amount_name: &'static str,
}

impl Drawing {
    /// The whole of `network`, with nothing marked.
    pub fn of<N: Serialize, E: Serialize>(network: &Network<N, E>) -> Self {
        let edges = network
            .ends()
            .iter()
            .zip(network.edges())
            .map(|(ends, data)| Link::new(ends.map(|end| end as usize), data));
        Self { nodes: network.nodes().iter().map(Dot::new).collect(), edges: edges.collect(), ..Self::default() }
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

fn numeric_fields(data: &impl Serialize) -> Values {
    let Ok(serde_json::Value::Object(fields)) = serde_json::to_value(data) else { return Values::new() };
    fields.into_iter().filter_map(|(name, value)| Some((name, value.as_f64()?))).collect()
}
