//! Instances in JSON and STP.

use std::collections::HashMap;

use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::{Error, NodeId};
use robnet_steiner::stp::{self, Stated, Terminal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Mixture, Node, PROBLEM, Scoring, Signal};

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
    #[serde(skip_serializing_if = "is_default")]
    excluded: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    excluded_edges: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    p_threshold: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    fdr: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    mixture: Option<Mixture>,
    #[serde(skip_serializing_if = "is_default")]
    signals: Vec<ListedSignal>,
    nodes: Vec<NodeRecord<ListedNode>>,
    edges: Vec<EdgeRecord<ListedEdge>>,
}

/// What a node brings and what it costs.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Node")]
struct ListedNode {
    /// Of any sign.
    #[serde(skip_serializing_if = "is_default")]
    weight: Option<f64>,
    /// Counts only against a cost limit.
    #[serde(skip_serializing_if = "is_default")]
    cost: f64,
    /// In place of a weight, with `fdr` or `p_threshold`.
    #[serde(skip_serializing_if = "is_default")]
    p_value: Option<f64>,
    /// The ids of its signals.
    #[serde(skip_serializing_if = "is_default")]
    signals: Vec<NodeId>,
}

/// What an edge brings; by default nothing.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "Edge")]
struct ListedEdge {
    /// Of any sign. A positive edge is collected whenever both its ends are.
    #[serde(skip_serializing_if = "is_default")]
    weight: f64,
    /// The ids of its signals.
    #[serde(skip_serializing_if = "is_default")]
    signals: Vec<NodeId>,
}

/// A weight that counts once.
#[derive(PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Signal")]
struct ListedSignal {
    id: NodeId,
    weight: f64,
}

impl File {
    fn scoring(&self) -> Result<Option<Scoring>, Error> {
        let scoring = match (self.p_threshold, self.fdr, self.mixture) {
            (None, None, None) => None,
            (Some(tau), None, None) => Some(Scoring::Threshold(tau)),
            (None, Some(fdr), mixture) => Some(Scoring::FalseDiscoveryRate(fdr, mixture)),
            (Some(_), Some(_), _) => return Err(Error::invalid("p_threshold, fdr", "at most one may be given")),
            (_, None, Some(_)) => return Err(Error::invalid("mixture", "it has no effect without `fdr`")),
        };
        let has_p_values = self.nodes.iter().any(|node| node.data.p_value.is_some());
        match (scoring, self.nodes.iter().position(|node| node.data.weight.is_some())) {
            (Some(_), Some(index)) if has_p_values => Err(Error::invalid(
                format_args!("nodes[{index}].weight"),
                "with `fdr` or `p_threshold`, the weights come from the p-values",
            )),
            (None, None) if has_p_values => {
                Err(Error::invalid("p_value", "give `fdr` or `p_threshold` to turn p-values into weights"))
            }
            _ => Ok(scoring),
        }
    }

    fn carried_signals(&self) -> Result<Vec<Signal>, Error> {
        let mut signals: Vec<Signal> = self.signals.iter().map(|it| Signal::new(&it.id, it.weight, [], [])).collect();
        let positions: HashMap<&NodeId, usize> = self.signals.iter().map(|signal| &signal.id).zip(0..).collect();
        let find = |id: &NodeId, list: &str, index: usize| {
            let unknown = || {
                Error::invalid(
                    format_args!("{list}[{index}].signals"),
                    format_args!("`{id}` is not among the `signals`"),
                )
            };
            positions.get(id).copied().ok_or_else(unknown)
        };
        for (index, node) in self.nodes.iter().enumerate() {
            for id in &node.data.signals {
                signals[find(id, "nodes", index)?].nodes.push(index);
            }
        }
        for (index, edge) in self.edges.iter().enumerate() {
            for id in &edge.data.signals {
                signals[find(id, "edges", index)?].edges.push(index);
            }
        }
        Ok(signals)
    }
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body: file, .. }: Envelope<File>) -> Result<Self, Error> {
        let (scoring, signals) = (file.scoring()?, file.carried_signals()?);
        let p_values: Vec<Option<f64>> = file.nodes.iter().map(|node| node.data.p_value).collect();
        let nodes = file
            .nodes
            .into_iter()
            .map(|node| node.map(|data| Node::new(data.weight.unwrap_or(0.0)).with_cost(data.cost)));
        let edges = file.edges.into_iter().map(|edge| edge.map(|data| Edge::new(data.weight)));
        let mut instance = Self::from_network(Network::new(nodes, edges)?)?
            .with_signals(signals)?
            .with_excluded(file.excluded)?
            .with_excluded_edges(file.excluded_edges)?
            .with_directed(file.directed)
            .with_terminals(file.terminals)?;
        instance.name = name;
        if let Some(scoring) = scoring {
            instance = instance.with_p_values(p_values, scoring)?;
        }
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
        let node = |(position, record): (usize, &NodeRecord<Node>)| {
            record.clone().map(|node| ListedNode {
                weight: instance.scoring.is_none().then_some(node.weight),
                cost: node.cost,
                p_value: instance.p_value(position),
                signals: Vec::new(),
            })
        };
        let edge =
            |record: EdgeRecord<Edge>| record.map(|edge| ListedEdge { weight: edge.weight, signals: Vec::new() });
        let mut file = File {
            directed: instance.is_directed(),
            root: instance.root.map(|root| network.id(root).clone()),
            terminals: instance.terminals.iter().map(|&terminal| network.id(terminal).clone()).collect(),
            cost_limit: instance.cost_limit(),
            cardinality: instance.cardinality().map(|count| count as f64),
            excluded: instance.excluded.iter().map(|&node| network.id(node).clone()).collect(),
            excluded_edges: instance.excluded_edges.iter().map(|&edge| network.edge_reference(edge)).collect(),
            nodes: network.nodes().iter().enumerate().map(node).collect(),
            edges: network.edge_records().into_iter().map(edge).collect(),
            ..File::default()
        };
        match instance.scoring {
            Some((Scoring::Threshold(tau), _)) => file.p_threshold = Some(tau),
            Some((Scoring::FalseDiscoveryRate(fdr, mixture), _)) => (file.fdr, file.mixture) = (Some(fdr), mixture),
            None => {}
        }
        for Signal { id, weight, nodes, edges } in instance.signals {
            nodes.into_iter().for_each(|node| file.nodes[node].data.signals.push(id.clone()));
            edges.into_iter().for_each(|edge| file.edges[edge].data.signals.push(id.clone()));
            file.signals.push(ListedSignal { id, weight });
        }
        Self::new(instance.name, file)
    }
}

impl Instance {
    /// Reads a DIMACS `.stp` file with `T node weight` lines. Ids are the file's node numbers, and a
    /// third number on an edge line is the edge's weight.
    ///
    /// [`robnet_core::text::read`] gives the text of a file that may be gzipped.
    pub fn from_stp(text: &str) -> Result<Self, Error> {
        Self::from_stp_file(&stp::File::parse(text)?)
    }

    /// The same for a file that has been parsed, and whose warnings the caller has seen.
    pub fn from_stp_file(file: &stp::File) -> Result<Self, Error> {
        if file.fixed_cost != 0.0 {
            return Err(Error::invalid("Fixed", "a fixed cost belongs to a Steiner tree, not to a connected subgraph"));
        }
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
        if file.has_arcs() && !(0..network.edges().len()).all(|edge| file.is_arc(edge)) {
            return Err(Error::invalid(
                "Graph",
                "a connected subgraph needs either edges or arcs, but this file has both",
            ));
        }
        let mut instance = Self::from_network(network)?.with_terminals(terminals)?.with_directed(file.has_arcs());
        instance.name.clone_from(&file.name);
        file.root.iter().try_fold(instance, Self::with_root)
    }
}
