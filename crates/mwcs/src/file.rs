//! Instances in JSON and STP.

use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId};
use robnet_steiner::stp::{self, Stated, Terminal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node, PROBLEM};

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct File {
    directed: bool,
    #[serde(skip_serializing_if = "is_default")]
    root: Option<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    terminals: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    cost_limit: Option<f64>,
    /// A float, since some programs write every number as one.
    #[serde(skip_serializing_if = "is_default")]
    cardinality: Option<f64>,
    nodes: Vec<NodeRecord<Node>>,
    edges: Vec<EdgeRecord<Edge>>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body: file, .. }: Envelope<File>) -> Result<Self, Error> {
        let mut instance = Self::from_network(Network::new(file.nodes, file.edges)?)?
            .with_directed(file.directed)
            .with_terminals(file.terminals)?;
        instance.name = name;
        if let Some(root) = file.root {
            instance = instance.with_root(root)?;
        }
        if let Some(limit) = file.cost_limit {
            instance = instance.with_cost_limit(limit)?;
        }
        match file.cardinality {
            Some(count) if count >= 1.0 && count.fract() == 0.0 => instance.with_cardinality(count as usize),
            Some(count) => {
                Err(Error::invalid("cardinality", format_args!("{count} is not a whole number of at least 1")))
            }
            None => Ok(instance),
        }
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let network = instance.network();
        let file = File {
            directed: instance.is_directed(),
            root: instance.root.map(|root| network.id(root).clone()),
            terminals: instance.terminals.iter().map(|&terminal| network.id(terminal).clone()).collect(),
            cost_limit: instance.cost_limit(),
            cardinality: instance.cardinality().map(|count| count as f64),
            nodes: network.nodes().to_vec(),
            edges: network.edge_records(),
        };
        Self::new(instance.name, file)
    }
}

impl Instance {
    /// Reads a DIMACS `.stp` file with `T node weight` lines. Ids are the file's node numbers, and a
    /// third number on an edge line is the edge's weight.
    ///
    /// [`robnet_core::text::read`] gives the text of a file that may be gzipped.
    pub fn from_stp(text: &str) -> Result<Self, Error> {
        let file = stp::File::parse(text)?;
        let mut terminals = Vec::new();
        let node = |id: &NodeId, terminal: Option<Stated<Terminal>>| match terminal {
            None => Ok(Node::default()),
            Some(Stated { value: Terminal::Weight(weight), .. }) => Ok(Node::new(weight)),
            Some(Stated { value: Terminal::Required, .. }) => {
                terminals.push(id.clone());
                Ok(Node::default())
            }
            Some(Stated { line, .. }) => Err(Error::at_line(
                line,
                "`TP` belongs to a prize-collecting Steiner tree; a weight is `T node weight`",
            )),
        };
        let network = file.network(node, |weight| Ok(Edge::new(weight.value.unwrap_or(0.0))))?;
        let mut instance = Self::from_network(network)?.with_terminals(terminals)?;
        instance.name = file.name;
        file.root.into_iter().try_fold(instance, Self::with_root)
    }
}
