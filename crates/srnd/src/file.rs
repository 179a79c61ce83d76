//! Instances in JSON.

use std::fmt;

use itertools::Itertools;
use robnet_core::json::{Envelope, InstanceFile};
use robnet_core::network::{EdgeList, Network, NodeRecord};
use robnet_core::{Error, NodeId};
use schemars::JsonSchema;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Constraint, Edge, Instance, Node, PROBLEM, Uncertainty};

pub(crate) type Document = Envelope<File>;

#[derive(Serialize, Deserialize, JsonSchema)]
pub(crate) struct File {
    integral: Option<bool>,
    #[serde(default)]
    nodes: Vec<NodeRecord<Node>>,
    edges: EdgeList<Edge>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scenarios: Option<Vec<ByNode>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<ConstraintRecord>,
    /// Edges that carry nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    excluded_edges: Vec<NodeId>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ConstraintRecord {
    coefficients: ByNode,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<f64>,
}

/// An object from node ids to numbers. Unlike a map it keeps a repeated key, so that this can be reported.
#[derive(JsonSchema)]
struct ByNode(#[schemars(with = "std::collections::BTreeMap<String, f64>")] Vec<(String, f64)>);

impl Serialize for ByNode {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(id, value)| (id, value)))
    }
}

impl<'de> Deserialize<'de> for ByNode {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for ByNode {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object from node ids to numbers")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Document> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body: file, .. }: Document) -> Result<Self, Error> {
        if let Some(id) = file.nodes.iter().map(|node| node.id.to_string()).duplicates().next() {
            return Err(Error::invalid("nodes", format_args!("the id `{id}` is given twice")));
        }
        let bounded = file.nodes.iter().any(|node| node.data != Node::default());
        if file.scenarios.is_some() && (bounded || !file.constraints.is_empty()) {
            return Err(Error::invalid("scenarios", "they cannot be combined with node bounds or `constraints`"));
        }
        let mut instance = Self::from_network(Network::from_lists(file.nodes, file.edges)?)?;
        instance.name = name;
        let instance =
            instance.with_integral(file.integral.unwrap_or(true)).with_excluded_edges(file.excluded_edges)?;
        let sides = |row: ConstraintRecord| {
            (row.coefficients.0, row.lower.unwrap_or(f64::NEG_INFINITY), row.upper.unwrap_or(f64::INFINITY))
        };
        match file.scenarios {
            Some(scenarios) => instance.with_scenarios(scenarios.into_iter().map(|scenario| scenario.0)),
            None if bounded => instance.with_constraints(file.constraints.into_iter().map(sides)),
            None => Err(Error::invalid("scenarios", "there are none, and no node has `lower` or `upper`")),
        }
    }
}

impl From<Instance> for Document {
    fn from(instance: Instance) -> Self {
        let network = instance.network();
        let named = |(node, value): (usize, f64)| (network.id(node).to_string(), value);
        let scenario = |balances: &Vec<f64>| {
            ByNode(balances.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).map(named).collect())
        };
        let record = |row: &Constraint| ConstraintRecord {
            coefficients: ByNode(row.coefficients.iter().copied().map(named).collect()),
            lower: row.lower.is_finite().then_some(row.lower),
            upper: row.upper.is_finite().then_some(row.upper),
        };
        let (scenarios, constraints) = match instance.uncertainty() {
            Uncertainty::Scenarios(list) => (Some(list.iter().map(scenario).collect()), Vec::new()),
            Uncertainty::Polytope(rows) => (None, rows.iter().map(record).collect()),
            // A Hose set without any bound has to be written as what it is: no traffic.
            Uncertainty::Hose => (network.nodes().iter().all(|n| n.data == Node::default()).then(Vec::new), Vec::new()),
        };
        let (nodes, edges) = (network.nodes().to_vec(), network.into());
        let excluded_edges = instance.excluded_edges().iter().map(|&edge| network.edge_reference(edge)).collect();
        let file =
            File { integral: Some(instance.is_integral()), nodes, edges, scenarios, constraints, excluded_edges };
        Self::new(instance.name, file)
    }
}
