//! Instances in JSON.

use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node, PROBLEM, Policy, Scenario};

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct File {
    #[serde(skip_serializing_if = "is_default")]
    policy: Policy,
    #[serde(skip_serializing_if = "is_default")]
    root: Option<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    customers: Option<Vec<NodeId>>,
    nodes: Vec<NodeRecord<Node>>,
    edges: Vec<EdgeRecord<Edge>>,
    scenarios: Vec<Scenario>,
    /// Edges that the tree must have, in either technology.
    #[serde(skip_serializing_if = "is_default")]
    required_edges: Vec<NodeId>,
    /// Edges that it may not have.
    #[serde(skip_serializing_if = "is_default")]
    excluded_edges: Vec<NodeId>,
    /// The most that building the tree may cost.
    #[serde(skip_serializing_if = "is_default")]
    first_stage_limit: Option<f64>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body: mut file, .. }: Envelope<File>) -> Result<Self, Error> {
        let is_end = |id: &NodeId| file.edges.iter().any(|edge| edge.source == *id || edge.target == *id);
        if let Some(root) = file.root.as_ref().filter(|root| file.nodes.is_empty() && !is_end(root)) {
            file.nodes.push(NodeRecord::new(root, Node {}));
        }
        let mut instance =
            Self { name, policy: file.policy, ..Self::from_network(Network::new(file.nodes, file.edges)?)? };
        if let Some(root) = file.root {
            instance = instance.with_root(root)?;
        }
        if let Some(customers) = file.customers {
            instance = instance.with_customers(customers)?;
        }
        if let Some(limit) = file.first_stage_limit {
            instance = instance.with_first_stage_limit(limit)?;
        }
        instance
            .with_required_edges(file.required_edges)?
            .with_excluded_edges(file.excluded_edges)?
            .with_scenarios(file.scenarios)
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let network = &instance.network;
        let id = |node: usize| network.id(node).clone();
        let file = File {
            policy: instance.policy,
            root: instance.root.map(id),
            customers: instance.is_customer.contains(&false).then(|| instance.customers().map(id).collect()),
            nodes: network.nodes().to_vec(),
            edges: network.edge_records(),
            required_edges: instance.required.iter().map(|&edge| network.edge_reference(edge)).collect(),
            excluded_edges: instance.excluded.iter().map(|&edge| network.edge_reference(edge)).collect(),
            first_stage_limit: instance.first_stage_limit,
            scenarios: instance.scenarios,
        };
        Self::new(instance.name, file)
    }
}
