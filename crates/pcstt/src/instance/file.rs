//! Instances in JSON and STP.

use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::{EdgeList, Network, NodeRecord};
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
    #[serde(skip_serializing_if = "is_default")]
    directed: bool,
    #[serde(skip_serializing_if = "is_default")]
    tree_cost: Option<f64>,
    /// A float, since some programs write every number as one.
    #[serde(skip_serializing_if = "is_default")]
    trees: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    starts: Option<Vec<NodeId>>,
    #[serde(skip_serializing_if = "is_default")]
    excluded: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    leaves: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    required_edges: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    excluded_edges: Vec<NodeId>,
    #[serde(skip_serializing_if = "is_default")]
    degree_cost: f64,
    #[serde(skip_serializing_if = "is_default")]
    prize_scale: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    hub_exponent: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    fixed_cost: f64,
    nodes: Vec<NodeRecord<Node>>,
    edges: EdgeList<Edge>,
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
        let mut instance = Self::from_network(Network::from_lists(file.nodes, file.edges)?)?
            .with_budgets(file.edge_budget, file.node_budget)?
            .with_variant(variant)?
            .with_directed(file.directed)
            .with_excluded(file.excluded)?
            .with_leaves(file.leaves)?
            .with_required_edges(file.required_edges)?
            .with_excluded_edges(file.excluded_edges)?
            .with_degree_cost(file.degree_cost)?
            .with_fixed_cost(file.fixed_cost)?;
        if let Some(count) = file.trees {
            if count < 1.0 || count.fract() != 0.0 {
                return Err(Error::invalid("trees", format_args!("{count} is not a whole number of at least 1")));
            }
            instance = instance.with_trees(count as usize)?;
        }
        instance = file.tree_cost.into_iter().try_fold(instance, Self::with_tree_cost)?;
        instance = file.starts.into_iter().try_fold(instance, Self::with_starts)?;
        instance = file.prize_scale.into_iter().try_fold(instance, Self::with_prize_scale)?;
        instance = file.hub_exponent.into_iter().try_fold(instance, Self::with_hub_exponent)?;
        instance.completed(name, file.root, file.terminals)
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let (network, shape, adjustments) = (instance.network(), &instance.shape, &instance.adjustments);
        let ids = |nodes: &Vec<usize>| nodes.iter().map(|&node| network.id(node).clone()).collect();
        let references = |edges: &[usize]| edges.iter().map(|&edge| network.edge_reference(edge)).collect();
        let mut file = File {
            edge_budget: instance.edge_budget(),
            node_budget: instance.node_budget(),
            root: shape.root.map(|root| network.id(root).clone()),
            terminals: ids(&shape.terminals),
            directed: shape.directed,
            tree_cost: shape.tree_cost,
            trees: shape.trees.map(|count| count as f64),
            starts: shape.starts.as_ref().map(ids),
            excluded: ids(&shape.excluded),
            leaves: ids(&shape.leaves),
            required_edges: references(&shape.required_edges),
            excluded_edges: references(&shape.excluded_edges),
            degree_cost: adjustments.degree_cost,
            prize_scale: adjustments.prize_scale,
            hub_exponent: adjustments.hub_exponent,
            fixed_cost: adjustments.fixed_cost,
            nodes: network.nodes().to_vec(),
            edges: network.into(),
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
        Self::from_stp_file(&stp::File::parse(text)?)
    }

    /// The same for a file that has been parsed, and whose warnings the caller has seen.
    pub fn from_stp_file(file: &stp::File) -> Result<Self, Error> {
        let mut terminals = Vec::new();
        let node = |id: &NodeId, terminal: Option<Stated<Terminal>>| match terminal {
            None => Ok(Node::default()),
            Some(Stated { value: Terminal::Required, .. }) => {
                terminals.push(id.clone());
                Ok(Node::default())
            }
            Some(Stated { value: Terminal::Prize(prize), .. }) => Ok(Node::new(prize)),
            Some(Stated { line, .. }) => Err(Error::at_line(
                line,
                "`T node weight` belongs to a maximum weight connected subgraph; a prize is `TP node prize`",
            )),
        };
        let edge = |Stated { value, line, .. }: Stated<Option<f64>>| {
            let cost = value.ok_or_else(|| Error::at_line(line, "the edge has no cost"))?;
            stp::at_line(check::non_negative(cost, ""), line).map(Edge::new)
        };
        let mut network = file.network(node, edge)?;
        for (position, edge) in network.edges_mut().iter_mut().enumerate() {
            edge.directed = (file.has_arcs() && !file.is_arc(position)).then_some(false);
        }
        let instance = Self::from_network(network)?.with_directed(file.has_arcs()).with_fixed_cost(file.fixed_cost)?;
        instance.completed(file.name.clone(), file.root.clone(), terminals)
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
