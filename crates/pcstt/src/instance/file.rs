//! Instances in JSON and STP.

use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId, check};
use robnet_steiner::stp::{self, Stated, Terminal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node, PROBLEM, Variant};

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct File {
    edge_budget: f64,
    node_budget: f64,
    #[serde(skip_serializing_if = "is_default")]
    root: Option<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    terminals: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    net_worth: bool,
    #[serde(skip_serializing_if = "is_default")]
    cost_limit: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    lost_prize_limit: Option<f64>,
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
        let variant = match (file.net_worth, file.cost_limit, file.lost_prize_limit) {
            (false, None, None) => Variant::GoemansWilliamson,
            (true, None, None) => Variant::NetWorth,
            (false, Some(limit), None) => Variant::CostLimit(limit),
            (false, None, Some(limit)) => Variant::LostPrizeLimit(limit),
            _ => return Err(Error::invalid("net_worth, cost_limit, lost_prize_limit", "at most one may be given")),
        };
        Self::from_network(Network::new(file.nodes, file.edges)?)?
            .with_budgets(file.edge_budget, file.node_budget)?
            .with_variant(variant)?
            .completed(name, file.root, file.terminals)
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let network = instance.network();
        let mut file = File {
            edge_budget: instance.edge_budget(),
            node_budget: instance.node_budget(),
            root: instance.root.map(|root| network.id(root).clone()),
            terminals: instance.terminals.iter().map(|&terminal| network.id(terminal).clone()).collect(),
            nodes: network.nodes().to_vec(),
            edges: network.edge_records(),
            ..File::default()
        };
        match instance.variant() {
            Variant::GoemansWilliamson => {}
            Variant::NetWorth => file.net_worth = true,
            Variant::CostLimit(limit) => file.cost_limit = Some(limit),
            Variant::LostPrizeLimit(limit) => file.lost_prize_limit = Some(limit),
        }
        Self::new(instance.name, file)
    }
}

impl Instance {
    /// Reads a SteinLib or DIMACS `.stp` file or a PACE `.gr` file. Ids are the file's node numbers.
    ///
    /// [`robnet_core::text::read`] gives the text of a file that may be gzipped.
    pub fn from_stp(text: &str) -> Result<Self, Error> {
        let file = stp::File::parse(text)?;
        let mut terminals = Vec::new();
        let node = |id: &NodeId, terminal: Option<Stated<Terminal>>| match terminal {
            None => Ok(Node::default()),
            Some(Stated { value: Terminal::Required, .. }) => {
                terminals.push(id.clone());
                Ok(Node::default())
            }
            Some(Stated { value: Terminal::Prize(prize), line, .. }) => {
                check::non_negative(prize, format_args!("line {line}")).map(Node::new)
            }
            Some(Stated { line, .. }) => Err(Error::at_line(
                line,
                "`T node weight` belongs to a maximum weight connected subgraph; a prize is `TP node prize`",
            )),
        };
        let edge = |Stated { value, line, .. }: Stated<Option<f64>>| {
            let cost = value.ok_or_else(|| Error::at_line(line, "the edge has no cost"))?;
            check::non_negative(cost, format_args!("line {line}")).map(Edge::new)
        };
        Self::from_network(file.network(node, edge)?)?.completed(file.name, file.root, terminals)
    }

    fn completed(mut self, name: Option<String>, root: Option<NodeId>, terminals: Vec<NodeId>) -> Result<Self, Error> {
        self.name = name;
        let instance = self.with_terminals(terminals)?;
        match root {
            Some(root) => instance.with_root(root),
            None => Ok(instance),
        }
    }
}
