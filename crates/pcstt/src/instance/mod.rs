//! The validated data of a problem.

mod file;
mod shape;
mod values;

use rand::Rng;
use robnet_core::json::{Envelope, is_default};
use robnet_core::network::{EdgeRecord, IndexedGraph, Network, NodeRecord};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex, UnGraph};
use robnet_core::petgraph::visit::GraphProp;
use robnet_core::random::seeded;
use robnet_core::{Error, NodeId, Sense, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::file::File;
pub(crate) use self::shape::Shape;
use self::values::Adjustments;

/// What a node is worth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Node {
    /// The nominal prize. A negative one is a certain cost for using the node.
    #[serde(skip_serializing_if = "is_default")]
    pub prize: f64,
    /// How far the prize may rise; under [`Variant::NetWorth`], how far it may fall.
    #[serde(skip_serializing_if = "is_default")]
    pub deviation: f64,
}

impl Node {
    /// A node with a certain prize.
    pub fn new(prize: f64) -> Self {
        Self { prize, deviation: 0.0 }
    }

    /// This node with an uncertain prize.
    pub fn with_deviation(self, deviation: f64) -> Self {
        Self { deviation, ..self }
    }

    /// Whether the node has a prize in some scenario.
    pub fn is_customer(&self) -> bool {
        self.prize + self.deviation > 0.0
    }
}

/// What an edge costs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Edge {
    /// The nominal cost.
    pub cost: f64,
    /// How far the cost may rise.
    #[serde(default, skip_serializing_if = "is_default")]
    pub deviation: f64,
    /// Whether the edge leads only from its source to its target. Default: as the instance.
    #[serde(default, skip_serializing_if = "is_default")]
    pub directed: Option<bool>,
}

impl Edge {
    /// An edge with a certain cost.
    pub fn new(cost: f64) -> Self {
        Self { cost, deviation: 0.0, directed: None }
    }

    /// This edge as an arc, or as one that serves either way.
    pub fn with_directed(self, directed: bool) -> Self {
        Self { directed: Some(directed), ..self }
    }

    /// This edge with an uncertain cost.
    pub fn with_deviation(self, deviation: f64) -> Self {
        Self { deviation, ..self }
    }
}

/// What is minimised. Costs and prizes are always taken in their worst case.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Variant {
    /// The cost of the tree plus the prizes it leaves out.
    #[default]
    GoemansWilliamson,
    /// The cost of the tree minus the prizes it collects: the negated net worth.
    NetWorth,
    /// The prizes left out, by a tree that costs at most this.
    CostLimit(f64),
    /// The cost of a tree that leaves out at most this much prize.
    LostPrizeLimit(f64),
}

/// A multigraph with costs, prizes, budgets of uncertainty and conditions on the tree or forest.
///
/// Loops, parallel edges and disconnected graphs are fine. A Steiner tree problem is an instance
/// with terminals and no prizes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    network: Network<Node, Edge>,
    edge_budget: f64,
    node_budget: f64,
    pub(crate) shape: Shape,
    adjustments: Adjustments,
    variant: Variant,
}

impl Instance {
    /// An instance from plain values. An edge end that is not among `nodes` is a node with no prize.
    pub fn new<I: Into<NodeId>>(
        nodes: impl IntoIterator<Item = (I, Node)>,
        edges: impl IntoIterator<Item = (I, I, Edge)>,
    ) -> Result<Self, Error> {
        Self::from_network(Network::new(
            nodes.into_iter().map(|(id, node)| NodeRecord::new(id, node)),
            edges.into_iter().map(|(source, target, edge)| EdgeRecord::new(source, target, edge)),
        )?)
    }

    /// An instance from a `petgraph` graph. Solutions then hold its node and edge indices.
    pub fn from_graph<N, E, Ix: IndexType>(
        graph: &UnGraph<N, E, Ix>,
        node: impl FnMut(NodeIndex<Ix>, &N) -> Node,
        edge: impl FnMut(EdgeIndex<Ix>, &E) -> Edge,
    ) -> Result<Self, Error> {
        Self::from_network(Network::from_graph(graph, node, edge)?)
    }

    /// An instance from a `petgraph` `Graph` or `StableGraph`, directed if that is.
    /// [`Solution::node_indices`](crate::Solution::node_indices) gives the answer in its terms.
    pub fn from_petgraph<G: IndexedGraph<Ix> + GraphProp, Ix: IndexType>(
        graph: G,
        node: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> Node,
        edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Edge,
    ) -> Result<Self, Error> {
        Ok(Self::from_network(Network::from_petgraph(graph, node, edge)?)?.with_directed(graph.is_directed()))
    }

    pub(crate) fn from_network(network: Network<Node, Edge>) -> Result<Self, Error> {
        let (shape, adjustments, variant) = Default::default();
        Self { name: None, network, edge_budget: 0.0, node_budget: 0.0, shape, adjustments, variant }.checked()
    }

    /// Lets the costs of up to `edge_budget` edges and the prizes of up to `node_budget` nodes
    /// deviate. Budgets may be fractional.
    pub fn with_budgets(self, edge_budget: f64, node_budget: f64) -> Result<Self, Error> {
        Ok(Self {
            edge_budget: check::non_negative(edge_budget, "edge_budget")?,
            node_budget: check::non_negative(node_budget, "node_budget")?,
            ..self
        })
    }

    /// Chooses what is minimised.
    pub fn with_variant(self, variant: Variant) -> Result<Self, Error> {
        Self { variant, ..self }.checked()
    }

    /// Sets every edge's deviation to `share` of its cost.
    pub fn with_cost_deviation(mut self, share: f64) -> Result<Self, Error> {
        let share = check::non_negative(share, "share")?;
        self.network.edges_mut().iter_mut().for_each(|edge| edge.deviation = share * edge.cost);
        self.checked()
    }

    /// Sets every node's deviation to `share` of its prize, if that is positive.
    pub fn with_prize_deviation(mut self, share: f64) -> Result<Self, Error> {
        let share = check::non_negative(share, "share")?;
        self.network.node_data_mut().for_each(|node| node.deviation = share * node.prize.max(0.0));
        self.checked()
    }

    /// A copy in which each edge's cost and deviation are multiplied by a factor that is uniform from
    /// `1 - noise` to `1 + noise`. The noise is at most 1.
    pub fn perturbed(&self, noise: f64, seed: u64) -> Result<Self, Error> {
        let (noise, mut random, mut copy) = (check::share(noise, "noise")?, seeded(seed), self.clone());
        for edge in copy.network.edges_mut() {
            let factor = 1.0 + noise * random.random_range(-1.0..1.0);
            edge.cost *= factor;
            edge.deviation *= factor;
        }
        copy.checked()
    }

    fn checked(mut self) -> Result<Self, Error> {
        if self.network.nodes().is_empty() {
            return Err(Error::invalid("nodes", "the graph has no node"));
        }
        for (index, node) in self.network.node_data_mut().enumerate() {
            node.prize = check::finite(node.prize, format_args!("nodes[{index}].prize"))?;
            node.deviation = check::non_negative(node.deviation, format_args!("nodes[{index}].deviation"))?;
            if node.prize < 0.0 && node.deviation > 0.0 {
                let message = format!("the prize {} is a cost for the node, which cannot deviate", node.prize);
                return Err(Error::invalid(format_args!("nodes[{index}].deviation"), message));
            }
            if self.variant == Variant::NetWorth && node.deviation > node.prize.max(0.0) {
                let message = format!("{} is above the prize {}, which net worth forbids", node.deviation, node.prize);
                return Err(Error::invalid(format_args!("nodes[{index}].deviation"), message));
            }
        }
        for (index, edge) in self.network.edges_mut().iter_mut().enumerate() {
            edge.cost = check::non_negative(edge.cost, format_args!("edges[{index}].cost"))?;
            edge.deviation = check::non_negative(edge.deviation, format_args!("edges[{index}].deviation"))?;
        }
        match self.variant {
            Variant::CostLimit(limit) => check::non_negative(limit, "cost_limit").map(|_| self),
            Variant::LostPrizeLimit(limit) => check::non_negative(limit, "lost_prize_limit").map(|_| self),
            Variant::GoemansWilliamson | Variant::NetWorth => Ok(self),
        }
    }

    /// Every variant minimises.
    pub fn sense(&self) -> Sense {
        Sense::Minimise
    }

    /// The graph with its costs and prizes as given; see also [`effective_nodes`](Self::effective_nodes).
    pub fn network(&self) -> &Network<Node, Edge> {
        &self.network
    }

    /// How many edge costs may deviate.
    pub fn edge_budget(&self) -> f64 {
        self.edge_budget
    }

    /// How many prizes may deviate.
    pub fn node_budget(&self) -> f64 {
        self.node_budget
    }

    /// What is minimised.
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// Whether anything can deviate: a positive budget meets a positive deviation.
    pub fn is_robust(&self) -> bool {
        self.edge_budget > 0.0 && self.network.edges().iter().any(|edge| edge.deviation > 0.0)
            || self.node_budget > 0.0 && self.network.nodes().iter().any(|node| node.data.deviation > 0.0)
    }

    /// The root and the terminals, as positions in the network.
    pub fn required(&self) -> impl Iterator<Item = usize> {
        self.shape.root.into_iter().chain(self.shape.terminals.iter().copied())
    }
}
