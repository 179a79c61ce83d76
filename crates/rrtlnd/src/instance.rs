//! The validated data of a problem.

use itertools::Itertools;
use robnet_core::json::{Envelope, is_default};
use robnet_core::network::{EdgeRecord, IndexedGraph, Network};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex, UnGraph};
use robnet_core::{Error, NodeId, Sense, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file::File;

/// A node has no data of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Node {}

/// What an edge costs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Edge {
    /// The cost of building it as secondary.
    pub secondary_cost: f64,
    /// The whole cost of building it as primary; at least the secondary cost.
    pub primary_cost: f64,
    /// The cost of upgrading it in a scenario. Default: the difference of the other two.
    #[serde(default, skip_serializing_if = "is_default")]
    pub recovery_cost: Option<f64>,
}

impl Edge {
    /// An edge whose upgrade costs the same early and late.
    pub fn new(secondary_cost: f64, primary_cost: f64) -> Self {
        Self { secondary_cost, primary_cost, recovery_cost: None }
    }

    /// This edge with another cost for a late upgrade.
    pub fn with_recovery_cost(self, cost: f64) -> Self {
        Self { recovery_cost: Some(cost), ..self }
    }

    pub(crate) fn upgrade_cost(&self) -> f64 {
        self.primary_cost - self.secondary_cost
    }
}

/// One possible future.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Scenario {
    /// The user's id for it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub id: Option<NodeId>,
    /// A name to show for it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,

    /// The customers that need primary service.
    pub primary: Vec<NodeId>,
    /// The cost of a late upgrade of each edge, in place of the edges' own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub recovery_costs: Option<Vec<f64>>,
}

impl Scenario {
    /// The scenario in which `primary` need primary service.
    pub fn new(primary: impl IntoIterator<Item = impl Into<NodeId>>) -> Self {
        Self { id: None, name: None, primary: primary.into_iter().map(Into::into).collect(), recovery_costs: None }
    }

    /// This scenario with its own recovery cost for each edge.
    pub fn with_recovery_costs(self, costs: impl IntoIterator<Item = f64>) -> Self {
        Self { recovery_costs: Some(costs.into_iter().collect()), ..self }
    }
}

/// When edges may become primary.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Policy {
    /// In the first stage or in a scenario.
    #[default]
    Recoverable,
    /// Only in the first stage, which must then serve every scenario.
    Absolute,
    /// Only in a scenario.
    WaitAndSee,
}

/// An undirected multigraph with a root, customers and scenarios.
///
/// At first the root is free, all nodes are customers and there is no scenario. Loops and parallel edges are fine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) network: Network<Node, Edge>,
    pub(crate) root: Option<usize>,
    pub(crate) is_customer: Vec<bool>,
    pub(crate) scenarios: Vec<Scenario>,
    /// The primary nodes of each scenario, by ascending position.
    pub(crate) primary: Vec<Vec<usize>>,
    pub(crate) policy: Policy,
    pub(crate) required: Vec<usize>,
    pub(crate) excluded: Vec<usize>,
    pub(crate) first_stage_limit: Option<f64>,
}

impl Instance {
    /// An instance whose nodes are the ends of `edges`.
    pub fn new<I: Into<NodeId>>(edges: impl IntoIterator<Item = (I, I, Edge)>) -> Result<Self, Error> {
        let edges = edges.into_iter().map(|(source, target, edge)| EdgeRecord::new(source, target, edge));
        Self::from_network(Network::new([], edges)?)
    }

    /// An instance from a `petgraph` graph. Ids and solutions then hold its node and edge indices.
    pub fn from_graph<N, E, Ix: IndexType>(
        graph: &UnGraph<N, E, Ix>,
        edge: impl FnMut(EdgeIndex<Ix>, &E) -> Edge,
    ) -> Result<Self, Error> {
        Self::from_network(Network::from_graph(graph, |_, _| Node {}, edge)?)
    }

    /// An instance from a `Graph` or a `StableGraph`, to which [`Solution::edge_indices`](crate::Solution::edge_indices)
    /// leads back.
    pub fn from_petgraph<G: IndexedGraph<Ix>, Ix: IndexType>(
        graph: G,
        node: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> Node,
        edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Edge,
    ) -> Result<Self, Error> {
        Self::from_network(Network::from_petgraph(graph, node, edge)?)
    }

    pub(crate) fn from_network(mut network: Network<Node, Edge>) -> Result<Self, Error> {
        if network.nodes().is_empty() {
            return Err(Error::invalid("nodes", "the graph has no node"));
        }
        for (at, edge) in network.edges_mut().iter_mut().enumerate() {
            edge.secondary_cost = check::non_negative(edge.secondary_cost, format_args!("edges[{at}].secondary_cost"))?;
            edge.primary_cost = check::non_negative(edge.primary_cost, format_args!("edges[{at}].primary_cost"))?;
            check::non_negative(edge.recovery_cost.unwrap_or(0.0), format_args!("edges[{at}].recovery_cost"))?;
            if edge.primary_cost < edge.secondary_cost {
                let message = format!("{} is below the secondary cost {}", edge.primary_cost, edge.secondary_cost);
                return Err(Error::invalid(format_args!("edges[{at}].primary_cost"), message));
            }
        }
        let (is_customer, policy) = (vec![true; network.nodes().len()], Policy::default());
        Ok(Self {
            name: None,
            network,
            root: None,
            is_customer,
            scenarios: Vec::new(),
            primary: Vec::new(),
            policy,
            required: Vec::new(),
            excluded: Vec::new(),
            first_stage_limit: None,
        })
    }

    /// Fixes the root.
    pub fn with_root(self, root: impl Into<NodeId>) -> Result<Self, Error> {
        Self { root: Some(self.network.find(&root.into(), "root")?), ..self }.with_resolved_scenarios()
    }

    /// Makes all other nodes optional.
    pub fn with_customers(mut self, customers: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.is_customer.fill(false);
        for (at, id) in customers.into_iter().enumerate() {
            self.is_customer[self.network.find(&id.into(), format_args!("customers[{at}]"))?] = true;
        }
        self.with_resolved_scenarios()
    }

    /// Replaces the scenarios. Their primary nodes must be customers or the root.
    pub fn with_scenarios(self, scenarios: impl IntoIterator<Item = Scenario>) -> Result<Self, Error> {
        Self { scenarios: scenarios.into_iter().collect(), ..self }.with_resolved_scenarios()
    }

    /// Chooses the policy.
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Sets the edges that the tree must have, in either technology, each by its id or, if it has none, its position.
    pub fn with_required_edges(self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { required: self.edge_list(edges, "required_edges")?, ..self })
    }

    /// Sets the edges that the tree may not have, likewise.
    pub fn with_excluded_edges(self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { excluded: self.edge_list(edges, "excluded_edges")?, ..self })
    }

    /// Sets the most that building the tree may cost.
    pub fn with_first_stage_limit(self, limit: f64) -> Result<Self, Error> {
        Ok(Self { first_stage_limit: Some(check::non_negative(limit, "first_stage_limit")?), ..self })
    }

    fn edge_list(&self, edges: impl IntoIterator<Item = impl Into<NodeId>>, key: &str) -> Result<Vec<usize>, Error> {
        Ok(self.network.find_edges(edges, key)?.into_iter().sorted_unstable().dedup().collect())
    }

    fn with_resolved_scenarios(mut self) -> Result<Self, Error> {
        self.primary.clear();
        for (index, scenario) in self.scenarios.iter().enumerate() {
            let mut nodes = Vec::new();
            for (at, id) in scenario.primary.iter().enumerate() {
                let place = format!("scenarios[{index}].primary[{at}]");
                match self.network.find(id, &place)? {
                    node if self.is_customer[node] || self.root == Some(node) => nodes.push(node),
                    _ => return Err(Error::invalid(place, format_args!("`{id}` is neither a customer nor the root"))),
                }
            }
            nodes.sort_unstable();
            nodes.dedup();
            self.primary.push(nodes);
            let (place, edges) = (format!("scenarios[{index}].recovery_costs"), self.network.edges().len());
            if let Some(costs) = scenario.recovery_costs.as_ref().filter(|costs| costs.len() != edges) {
                return Err(Error::invalid(place, format_args!("there are {} costs for {edges} edges", costs.len())));
            }
            for (at, &cost) in scenario.recovery_costs.iter().flatten().enumerate() {
                check::non_negative(cost, format_args!("{place}[{at}]"))?;
            }
        }
        Ok(self)
    }

    /// The graph with its costs.
    pub fn network(&self) -> &Network<Node, Edge> {
        &self.network
    }

    /// The position of the root in the network, unless it is free.
    pub fn root(&self) -> Option<usize> {
        self.root
    }

    /// The positions of the customers in the network.
    pub fn customers(&self) -> impl Iterator<Item = usize> {
        (0..self.is_customer.len()).filter(|&node| self.is_customer[node])
    }

    /// The scenarios.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The policy.
    pub fn policy(&self) -> Policy {
        self.policy
    }

    /// The ascending positions of the required edges.
    pub fn required_edges(&self) -> &[usize] {
        &self.required
    }

    /// The ascending positions of the excluded edges.
    pub fn excluded_edges(&self) -> &[usize] {
        &self.excluded
    }

    /// The most that building the tree may cost.
    pub fn first_stage_limit(&self) -> Option<f64> {
        self.first_stage_limit
    }

    /// The cost is minimised.
    pub fn sense(&self) -> Sense {
        Sense::Minimise
    }

    pub(crate) fn is_required(&self, edge: usize) -> bool {
        self.required.binary_search(&edge).is_ok()
    }

    pub(crate) fn is_excluded(&self, edge: usize) -> bool {
        self.excluded.binary_search(&edge).is_ok()
    }

    /// The nodes that every tree holds beside its root: the customers and the ends of the required edges.
    pub(crate) fn terminals(&self) -> Vec<usize> {
        let ends = self.required.iter().flat_map(|&edge| self.network.ends()[edge]).map(|end| end as usize);
        self.customers().chain(ends).sorted_unstable().dedup().collect()
    }

    pub(crate) fn most_spent(&self) -> f64 {
        self.first_stage_limit.map_or(f64::INFINITY, robnet_core::tolerance::most_spent)
    }

    /// Whether the first stage pays for everything, so that a limit on it only decides whether the optimum is a solution.
    pub(crate) fn spends_at_once(&self) -> bool {
        self.policy == Policy::Absolute || self.scenarios.is_empty()
    }

    pub(crate) fn recovery_cost(&self, scenario: usize, edge: usize) -> f64 {
        let own = self.network.edges()[edge];
        let listed = self.scenarios[scenario].recovery_costs.as_ref().map(|costs| costs[edge]);
        listed.or(own.recovery_cost).unwrap_or(own.upgrade_cost()) + 0.0
    }
}
