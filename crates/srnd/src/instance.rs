//! The validated data of a problem.

use itertools::Itertools;
use robnet_core::json::is_default;
use robnet_core::network::{EdgeRecord, IndexedGraph, Network};
use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex, UnGraph};
use robnet_core::tolerance::{BOUND_NOISE, ROUNDING, STATED, Sum};
use robnet_core::{Error, NodeId, Sense, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::polytope::{Polytope, tightened};

/// The most balances, nodes times scenarios, that a list may hold.
pub(crate) const MAX_BALANCES: usize = 50_000_000;

/// The bounds on a node's balance in a Hose set or polytope. Supply is positive and demand is negative.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Node {
    /// The least balance; `None` counts as 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    /// The greatest balance; `None` counts as 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
}

impl Node {
    /// A node whose balance lies from `lower` to `upper`.
    pub fn between(lower: f64, upper: f64) -> Self {
        Self { lower: Some(lower), upper: Some(upper) }
    }

    fn bounds(&self) -> [f64; 2] {
        [self.lower, self.upper].map(|side| side.unwrap_or(0.0))
    }
}

/// The data of an edge.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Edge {
    /// The price of one unit of capacity. Default: 1.
    pub cost: f64,
    /// Capacity that is there already, and free. Default: 0.
    #[serde(skip_serializing_if = "is_default")]
    pub installed_capacity: f64,
    /// The most capacity, installed and bought together. Default: no limit.
    #[serde(skip_serializing_if = "is_default")]
    pub max_capacity: Option<f64>,
}

impl Edge {
    /// An edge whose capacity costs `cost` a unit.
    pub fn new(cost: f64) -> Self {
        Self { cost, installed_capacity: 0.0, max_capacity: None }
    }

    /// This edge with `capacity` that is there already.
    #[must_use]
    pub fn with_installed_capacity(self, capacity: f64) -> Self {
        Self { installed_capacity: capacity, ..self }
    }

    /// This edge with at most `capacity`, installed and bought together.
    #[must_use]
    pub fn with_max_capacity(self, capacity: f64) -> Self {
        Self { max_capacity: Some(capacity), ..self }
    }
}

impl Default for Edge {
    fn default() -> Self {
        Self::new(1.0)
    }
}

/// A linear condition on the balances: `lower <= sum of coefficient * balance <= upper`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// Node numbers with their coefficients.
    pub coefficients: Vec<(usize, f64)>,
    /// The lower side, or minus infinity.
    pub lower: f64,
    /// The upper side, or infinity.
    pub upper: f64,
}

/// The scenarios that a design has to carry.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Uncertainty {
    /// These scenarios, each with a balance for every node.
    Scenarios(Vec<Vec<f64>>),
    /// All balances within the bounds of the [`Node`]s that sum to zero.
    Hose,
    /// Those of the Hose set that also meet the constraints.
    Polytope(Vec<Constraint>),
}

/// A network with prices, and the scenarios it has to carry. Loops, parallel edges and islands are fine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "crate::file::Document", into = "crate::file::Document")]
pub struct Instance {
    pub(crate) name: Option<String>,
    network: Network<Node, Edge>,
    uncertainty: Uncertainty,
    integral: bool,
    excluded: Vec<usize>,
}

impl Instance {
    /// The graph of `edges`, each `(source, target, cost)`, with integer capacities and as yet no scenario.
    pub fn new<I: Into<NodeId>>(edges: impl IntoIterator<Item = (I, I, f64)>) -> Result<Self, Error> {
        let edges = edges.into_iter().map(|(source, target, cost)| EdgeRecord::new(source, target, Edge::new(cost)));
        Self::from_network(Network::new([], edges)?)
    }

    /// The same from a `petgraph` graph. Ids are the node indices, and capacities follow the edge indices.
    pub fn from_graph<N, E, Ix: IndexType>(
        graph: &UnGraph<N, E, Ix>,
        mut cost: impl FnMut(&E) -> f64,
    ) -> Result<Self, Error> {
        Self::from_network(Network::from_graph(graph, |_, _| Node::default(), |_, edge| Edge::new(cost(edge)))?)
    }

    /// An instance from a `Graph` or a `StableGraph`, with the Hose set of the nodes' bounds if any has some.
    /// [`Solution::edge_indices`](crate::Solution::edge_indices) leads back to the graph.
    pub fn from_petgraph<G: IndexedGraph<Ix>, Ix: IndexType>(
        graph: G,
        node: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> Node,
        edge: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Edge,
    ) -> Result<Self, Error> {
        Self::from_network(Network::from_petgraph(graph, node, edge)?)
    }

    /// An instance with the Hose set of the nodes' bounds, or with no scenario if no node has any.
    pub fn from_network(network: Network<Node, Edge>) -> Result<Self, Error> {
        for (index, edge) in network.edges().iter().enumerate() {
            check::non_negative(edge.cost, format_args!("edges[{index}].cost"))?;
            check::non_negative(edge.installed_capacity, format_args!("edges[{index}].installed_capacity"))?;
            check::non_negative(edge.max_capacity.unwrap_or(0.0), format_args!("edges[{index}].max_capacity"))?;
        }
        let bounded = network.nodes().iter().any(|node| node.data != Node::default());
        let instance = Self {
            name: None,
            network,
            uncertainty: Uncertainty::Scenarios(Vec::new()),
            integral: true,
            excluded: Vec::new(),
        };
        if bounded { instance.into_hose() } else { Ok(instance) }
    }

    /// Replaces the uncertainty by a list. Each scenario gives `(node, balance)` for the nodes that are not 0.
    pub fn with_scenarios<I: Into<NodeId>>(
        mut self,
        scenarios: impl IntoIterator<Item = impl IntoIterator<Item = (I, f64)>>,
    ) -> Result<Self, Error> {
        let count = self.network.nodes().len();
        let mut list = Vec::new();
        for (index, scenario) in scenarios.into_iter().enumerate() {
            check::count((index + 1) * count, 0, MAX_BALANCES, "number of nodes times number of scenarios")?;
            let place = format!("scenarios[{index}]");
            let mut balances = vec![0.0; count];
            for (node, balance) in self.numbered(scenario, &place)? {
                balances[node] = balance;
            }
            let sum = Sum::of(balances.iter().copied());
            if sum.abs() > STATED * balances.iter().fold(0.0, |most, balance| balance.abs().max(most)) {
                return Err(Error::invalid(place, format_args!("the balances sum to {sum}, not to 0")));
            }
            list.push(balances);
        }
        self.network.node_data_mut().for_each(|node| *node = Node::default());
        Ok(Self { uncertainty: Uncertainty::Scenarios(list), ..self })
    }

    /// Replaces the uncertainty by a Hose set, given as `(node, lower, upper)` for the nodes that are not 0.
    pub fn with_bounds<I: Into<NodeId>>(
        mut self,
        bounds: impl IntoIterator<Item = (I, f64, f64)>,
    ) -> Result<Self, Error> {
        let mut nodes = vec![Node::default(); self.network.nodes().len()];
        for (id, lower, upper) in bounds {
            let id = id.into();
            if std::mem::replace(&mut nodes[self.find(&id, "bounds")?], Node::between(lower, upper)).lower.is_some() {
                return Err(Error::invalid("bounds", format_args!("`{id}` is given twice")));
            }
        }
        self.network.node_data_mut().zip(nodes).for_each(|(old, new)| *old = new);
        self.into_hose()
    }

    /// Cuts the Hose set by constraints, each `(coefficients, lower, upper)`. One side may be infinite.
    pub fn with_constraints<I: Into<NodeId>>(
        mut self,
        constraints: impl IntoIterator<Item = (impl IntoIterator<Item = (I, f64)>, f64, f64)>,
    ) -> Result<Self, Error> {
        let mut rows = match std::mem::replace(&mut self.uncertainty, Uncertainty::Hose) {
            Uncertainty::Scenarios(_) => return Err(Error::invalid("constraints", "they need bounds on the nodes")),
            Uncertainty::Hose => Vec::new(),
            Uncertainty::Polytope(rows) => rows,
        };
        for (coefficients, lower, upper) in constraints {
            let place = format!("constraints[{}]", rows.len());
            let sides = [("lower", lower, f64::NEG_INFINITY), ("upper", upper, f64::INFINITY)];
            if sides.iter().all(|(_, side, open)| side == open) {
                return Err(Error::invalid(place, "it needs `lower` or `upper`"));
            }
            for (key, side, _) in sides.into_iter().filter(|(_, side, open)| side != open) {
                check::finite(side, format_args!("{place}.{key}"))?;
            }
            check_order(lower, upper, &place)?;
            let coefficients = self.numbered(coefficients, &format!("{place}.coefficients"))?;
            rows.push(Constraint { coefficients, lower, upper });
        }
        if !rows.is_empty() {
            let (bounds, binding) = tightened(self.bounds(), &rows);
            if Polytope::new(bounds, binding)?.maximise(|_| false)?.is_none() {
                return Err(Error::invalid("constraints", "no balances within the nodes' bounds meet them all"));
            }
            self.uncertainty = Uncertainty::Polytope(rows);
        }
        Ok(self)
    }

    /// Replaces a list of scenarios by the smallest Hose set that holds them all. Other instances stay as they are.
    pub fn with_enclosing_hose(mut self) -> Result<Self, Error> {
        let Uncertainty::Scenarios(list) = &self.uncertainty else { return Ok(self) };
        let list = list.iter().map(|scenario| balanced(scenario)).collect_vec();
        for (at, node) in self.network.node_data_mut().enumerate() {
            let (lower, upper) = list.iter().map(|scenario| scenario[at]).minmax().into_option().unwrap_or_default();
            *node = Node::between(lower, upper);
        }
        self.into_hose()
    }

    /// Says whether capacities are integers, as they are by default, or any real numbers.
    #[must_use]
    pub fn with_integral(self, integral: bool) -> Self {
        Self { integral, ..self }
    }

    /// Sets the edges that carry nothing, whatever is installed. Each goes by its id or, if it has none, its position.
    pub fn with_excluded_edges(self, edges: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { excluded: self.network.find_edges(edges, "excluded_edges")?, ..self })
    }

    /// The positions of the excluded edges.
    pub fn excluded_edges(&self) -> &[usize] {
        &self.excluded
    }

    /// The cost is minimised.
    pub fn sense(&self) -> Sense {
        Sense::Minimise
    }

    /// The instance's name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The nodes and edges.
    pub fn network(&self) -> &Network<Node, Edge> {
        &self.network
    }

    /// The scenarios.
    pub fn uncertainty(&self) -> &Uncertainty {
        &self.uncertainty
    }

    /// Whether capacities are integers.
    pub fn is_integral(&self) -> bool {
        self.integral
    }

    fn into_hose(self) -> Result<Self, Error> {
        for (index, node) in self.network.nodes().iter().enumerate() {
            let [lower, upper] = node.data.bounds();
            check::finite(lower, format_args!("nodes[{index}].lower"))?;
            check::finite(upper, format_args!("nodes[{index}].upper"))?;
            check_order(lower, upper, format_args!("nodes[{index}]"))?;
        }
        for (side, key, sign) in [(0, "lower", 1.0), (1, "upper", -1.0)] {
            let total: Sum = self.network.nodes().iter().map(|node| node.data.bounds()[side]).collect();
            let sum = total.value();
            if sign * sum > BOUND_NOISE * total.magnitude() {
                let message = format_args!("the `{key}` bounds sum to {sum}, so no balances within them sum to 0");
                return Err(Error::invalid("nodes", message));
            }
        }
        Ok(Self { uncertainty: Uncertainty::Hose, ..self })
    }

    /// Keys of JSON objects are text, so `"7"` also finds the node 7.
    fn find(&self, id: &NodeId, place: &str) -> Result<usize, Error> {
        let as_number = || {
            let number = id.to_string().parse::<i64>().ok().filter(|number| number.to_string() == id.to_string())?;
            self.network.position(&number.into())
        };
        self.network.position(id).or_else(as_number).map_or_else(|| self.network.find(id, place), Ok)
    }

    fn numbered<I: Into<NodeId>>(
        &self,
        values: impl IntoIterator<Item = (I, f64)>,
        place: &str,
    ) -> Result<Vec<(usize, f64)>, Error> {
        let entry = |(id, value): (I, f64)| {
            let id = id.into();
            Ok::<_, Error>((self.find(&id, place)?, check::finite(value, format_args!("{place}.{id}"))?))
        };
        let entries: Vec<(usize, f64)> = values.into_iter().map(entry).try_collect()?;
        match entries.iter().map(|entry| entry.0).duplicates().next() {
            Some(node) => Err(Error::invalid(place, format_args!("`{}` is given twice", self.network.id(node)))),
            None => Ok(entries),
        }
    }

    /// The bounds of each node, as given.
    pub(crate) fn bounds(&self) -> Vec<[f64; 2]> {
        self.network.nodes().iter().map(|node| node.data.bounds()).collect()
    }

    /// For each edge, the capacity that it has for nothing and the most that may be bought.
    pub(crate) fn rooms(&self) -> Vec<[f64; 2]> {
        let room = |edge: &Edge| {
            let most = edge.max_capacity.unwrap_or(f64::INFINITY);
            let left = (most - edge.installed_capacity).max(0.0);
            let is_rounded = edge.installed_capacity.fract() != 0.0;
            let whole = if is_rounded { left + ROUNDING * most } else { left }.floor();
            [edge.installed_capacity, if self.integral { whole } else { left }]
        };
        let mut rooms = self.network.edges().iter().map(room).collect_vec();
        self.excluded.iter().for_each(|&edge| rooms[edge] = [0.0; 2]);
        rooms
    }

    /// Says so if some edge has more capacity than it may.
    pub(crate) fn overfull_edge(&self) -> Option<String> {
        self.network.edges().iter().enumerate().find_map(|(index, edge)| {
            let (installed, most) = (edge.installed_capacity, edge.max_capacity?);
            let name = (installed > most).then(|| self.network.edge_reference(index))?;
            Some(format!("edge {name} has {installed} installed, above its `max_capacity` of {most}"))
        })
    }
}

fn check_order(lower: f64, upper: f64, place: impl std::fmt::Display) -> Result<(), Error> {
    match lower <= upper {
        true => Ok(()),
        false => Err(Error::invalid(place, format_args!("the lower bound {lower} is above the upper bound {upper}"))),
    }
}

/// The sum of the positive balances.
pub(crate) fn supply(balances: impl Iterator<Item = f64>) -> f64 {
    balances.fold(0.0, |sum, balance| sum + balance.max(0.0))
}

/// `scenario` with what its sum misses of zero taken off the largest entry of the heavier side.
pub(crate) fn balanced(scenario: &[f64]) -> Vec<f64> {
    let sum = Sum::of(scenario.iter().copied());
    let mut balances = scenario.to_vec();
    if let Some(largest) = balances.iter_mut().max_by(|a, b| (**a * sum.signum()).total_cmp(&(**b * sum.signum()))) {
        *largest -= sum;
    }
    balances
}
