//! Instances in JSON.

use robnet_core::Error;
use robnet_core::json::{Envelope, InstanceFile};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node, PROBLEM};

#[derive(Serialize, Deserialize, JsonSchema)]
pub(crate) struct File {
    #[serde(default)]
    nodes: Vec<NodeRecord<Node>>,
    #[serde(default)]
    edges: Vec<EdgeRecord<Edge>>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body, .. }: Envelope<File>) -> Result<Self, Error> {
        Ok(Self { name, ..Self::from_network(Network::new(body.nodes, body.edges)?)? })
    }
}

impl From<Instance> for Envelope<File> {
    fn from(Instance { name, network }: Instance) -> Self {
        Self::new(name, File { nodes: network.nodes().to_vec(), edges: network.edge_records() })
    }
}
