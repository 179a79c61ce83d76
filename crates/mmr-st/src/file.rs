//! Instances in JSON.

use robnet_core::json::{Envelope, InstanceFile};
use robnet_core::network::{EdgeList, Network, NodeRecord};
use robnet_core::{Error, NodeId};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node, PROBLEM};

#[derive(Serialize, Deserialize, JsonSchema)]
pub(crate) struct File {
    #[serde(default)]
    nodes: Vec<NodeRecord<Node>>,
    #[serde(default)]
    edges: EdgeList<Edge>,
    /// Edges that the tree and its rival must have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    required_edges: Vec<NodeId>,
    /// Edges that neither may use.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    excluded_edges: Vec<NodeId>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body, .. }: Envelope<File>) -> Result<Self, Error> {
        Self { name, ..Self::from_network(Network::from_lists(body.nodes, body.edges)?)? }
            .with_required_edges(body.required_edges)?
            .with_excluded_edges(body.excluded_edges)
    }
}

impl From<Instance> for Envelope<File> {
    fn from(Instance { name, network, required, excluded }: Instance) -> Self {
        let [required_edges, excluded_edges] =
            [required, excluded].map(|edges| edges.into_iter().map(|edge| network.edge_reference(edge)).collect());
        let (nodes, edges) = (network.nodes().to_vec(), EdgeList::from(&network));
        Self::new(name, File { nodes, edges, required_edges, excluded_edges })
    }
}
