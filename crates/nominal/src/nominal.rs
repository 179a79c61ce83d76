//! A nominal problem as the user states it: a family, its elements and their costs.

use std::fmt::{self, Display};

use robnet_core::json::is_default;
use robnet_core::network::{EdgeRecord, IndexedGraph, Network};
use robnet_core::petgraph::EdgeType;
use robnet_core::petgraph::graph::{self, EdgeIndex, IndexType, NodeIndex};
use robnet_core::petgraph::visit::GraphProp;
use robnet_core::{Error, NodeId, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::matroid::Bases;
use crate::roster::{Narrator, Roster};
use crate::set::{Assignments, Constraint, FeasibleSet, Knapsack, Paths, Program, Relation};

/// The kinds of nominal problem; the key `nominal` of an instance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// Any subset of the items.
    Unconstrained,
    /// A given number of items.
    Selection,
    /// Items within a capacity. Its profits are handled as negative costs.
    Knapsack,
    /// A simple path between two nodes.
    ShortestPath,
    /// A spanning tree.
    SpanningTree,
    /// A perfect matching of a bipartite graph.
    Assignment,
    /// A real flow that meets the supplies of the nodes.
    MinCostFlow,
    /// Real values that satisfy some rows.
    LinearProgram,
    /// Any items that satisfy some rows.
    BinaryProgram,
}

impl Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// An item or an edge.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Element {
    /// The nominal cost; in a knapsack, minus the profit.
    pub cost: f64,
    /// How far the cost may rise.
    pub deviation: f64,
    /// The weight in a knapsack.
    #[serde(skip_serializing_if = "is_default")]
    pub weight: f64,
    /// The upper bound in a flow or a linear program.
    pub capacity: Option<f64>,
}

impl Element {
    /// An element with a certain cost.
    pub fn new(cost: f64) -> Self {
        Self { cost, ..Self::default() }
    }

    /// An item of a knapsack.
    pub fn packed(profit: f64, weight: f64) -> Self {
        Self { cost: -profit, weight, ..Self::default() }
    }

    /// This element with an uncertain cost.
    pub fn with_deviation(self, deviation: f64) -> Self {
        Self { deviation, ..self }
    }

    /// This element with an upper bound.
    pub fn with_capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }
}

/// The data of a node.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Node {
    /// In a flow, the outflow minus the inflow.
    #[serde(skip_serializing_if = "is_default")]
    pub supply: f64,
}

/// A multigraph whose edges are elements.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    pub(crate) network: Network<Node, Element>,
    pub(crate) directed: bool,
}

impl Graph {
    /// The undirected graph of these `edges`.
    pub fn undirected<I: Into<NodeId>>(edges: impl IntoIterator<Item = (I, I, Element)>) -> Result<Self, Error> {
        let edges = edges.into_iter().map(|(source, target, element)| EdgeRecord::new(source, target, element));
        Ok(Self { network: Network::new([], edges)?, directed: false })
    }

    /// The directed graph of these `arcs`.
    pub fn directed<I: Into<NodeId>>(arcs: impl IntoIterator<Item = (I, I, Element)>) -> Result<Self, Error> {
        Ok(Self { directed: true, ..Self::undirected(arcs)? })
    }

    /// A `petgraph` graph, directed or not. Node ids are its node indices, and elements its edge indices.
    pub fn from_petgraph<N, E, Ty: EdgeType, Ix: IndexType>(
        graph: &graph::Graph<N, E, Ty, Ix>,
        element: impl FnMut(EdgeIndex<Ix>, &E) -> Element,
    ) -> Result<Self, Error> {
        Self::from_indexed(graph, element)
    }

    /// The same for a `&Graph` or a `&StableGraph`. [`Nominal::edge_indices`] gives the edge indices back.
    pub fn from_indexed<G: IndexedGraph<Ix> + GraphProp, Ix: IndexType>(
        graph: G,
        element: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Element,
    ) -> Result<Self, Error> {
        let directed = graph.is_directed();
        Ok(Self { network: Network::from_petgraph(graph, |_, _| Node::default(), element)?, directed })
    }

    /// Whether the edges are arcs.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// The nodes and edges.
    pub fn network(&self) -> &Network<Node, Element> {
        &self.network
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Elements {
    Items(Vec<Element>),
    Edges(Box<Graph>),
}

/// A validated nominal problem: minimise the cost of the elements over a [`FeasibleSet`].
#[derive(Debug, Clone, PartialEq)]
pub struct Nominal {
    family: Family,
    elements: Elements,
    pub(crate) whole: FeasibleSet,
    roster: Roster,
    /// The solutions that obey the roster, if it fixes anything.
    restricted: Option<FeasibleSet>,
}

impl Nominal {
    /// Any subset of `items`.
    pub fn unconstrained(items: impl IntoIterator<Item = Element>) -> Result<Self, Error> {
        Self::of_items(Family::Unconstrained, items, |items| Ok(FeasibleSet::Unconstrained(items.len())))
    }

    /// Exactly `count` of the `items`.
    pub fn selection(items: impl IntoIterator<Item = Element>, count: usize) -> Result<Self, Error> {
        Self::of_items(Family::Selection, items, |items| Ok(FeasibleSet::Bases(Bases::selections(items.len(), count))))
    }

    /// Items, made by [`Element::packed`], that weigh at most `capacity`.
    pub fn knapsack(items: impl IntoIterator<Item = Element>, capacity: f64) -> Result<Self, Error> {
        let capacity = check::non_negative(capacity, "capacity")?;
        Self::of_items(Family::Knapsack, items, |items| {
            Ok(FeasibleSet::Knapsack(Knapsack::packing(items.iter().map(|item| item.weight).collect(), capacity)))
        })
    }

    /// Real values of the `items`, from 0 to their capacities, that satisfy the `rows`.
    pub fn linear_program(items: impl IntoIterator<Item = Element>, rows: Vec<Constraint>) -> Result<Self, Error> {
        Self::of_items(Family::LinearProgram, items, |items| continuous(items, rows))
    }

    /// Any of the `items` that satisfy the `rows`.
    pub fn binary_program(items: impl IntoIterator<Item = Element>, rows: Vec<Constraint>) -> Result<Self, Error> {
        let binary = |items: &[Element]| Ok(FeasibleSet::Binary(Program::new(vec![1.0; items.len()], rows, "rows")?));
        Self::of_items(Family::BinaryProgram, items, binary)
    }

    /// The simple paths from `source` to `target`. Costs must not be negative.
    pub fn shortest_path(graph: Graph, source: impl Into<NodeId>, target: impl Into<NodeId>) -> Result<Self, Error> {
        let network = &graph.network;
        let (source, target) = (network.find(&source.into(), "source")?, network.find(&target.into(), "target")?);
        let paths = Paths::new(network.nodes().len(), network.ends().to_vec(), graph.directed, source, target);
        Self::of_graph(Family::ShortestPath, graph, FeasibleSet::Paths(paths))
    }

    /// The spanning trees of an undirected graph.
    pub fn spanning_tree(graph: Graph) -> Result<Self, Error> {
        let network = &graph.network;
        if graph.directed {
            return Err(Error::invalid("directed", "it is true, but a spanning tree needs an undirected graph"));
        }
        if network.nodes().is_empty() {
            return Err(Error::invalid("nodes", "the graph has no node"));
        }
        let trees = Bases::spanning_trees(network.nodes().len(), network.ends().to_vec());
        Self::of_graph(Family::SpanningTree, graph, FeasibleSet::Bases(trees))
    }

    /// The perfect matchings of a graph whose edges lead from a left node to a right one.
    pub fn assignment(graph: Graph) -> Result<Self, Error> {
        let set = FeasibleSet::Assignments(Assignments::of_network(&graph.network)?);
        Self::of_graph(Family::Assignment, graph, set)
    }

    /// The real flows of a directed graph. `supplies` add to those of the nodes; demands are negative.
    pub fn min_cost_flow<I: Into<NodeId>>(
        mut graph: Graph,
        supplies: impl IntoIterator<Item = (I, f64)>,
    ) -> Result<Self, Error> {
        if !graph.directed {
            return Err(Error::invalid("directed", "it is not true, but a flow needs a directed graph"));
        }
        let mut rows = vec![Constraint::new([], Relation::Equal, 0.0); graph.network.nodes().len()];
        for (id, supply) in supplies {
            rows[graph.network.find(&id.into(), "supplies")?].rhs += supply;
        }
        for (index, (node, row)) in graph.network.node_data_mut().zip(&mut rows).enumerate() {
            node.supply = check::finite(node.supply + row.rhs, format_args!("nodes[{index}].supply"))?;
            row.rhs = node.supply;
        }
        for (arc, &[tail, head]) in graph.network.ends().iter().enumerate() {
            rows[tail as usize].terms.push((arc, 1.0));
            rows[head as usize].terms.push((arc, -1.0));
        }
        let set = continuous(graph.network.edges(), rows)?;
        Self::of_graph(Family::MinCostFlow, graph, set)
    }

    fn of_items(
        family: Family,
        items: impl IntoIterator<Item = Element>,
        set: impl FnOnce(&[Element]) -> Result<FeasibleSet, Error>,
    ) -> Result<Self, Error> {
        let items: Vec<Element> = items.into_iter().collect();
        let (whole, roster) = (set(&items)?, Roster::of_items(items.len()));
        Self { family, whole, roster, restricted: None, elements: Elements::Items(items) }.checked()
    }

    fn of_graph(family: Family, graph: Graph, set: FeasibleSet) -> Result<Self, Error> {
        let roster = Roster::of_edges(&graph.network);
        Self { family, whole: set, roster, restricted: None, elements: Elements::Edges(Box::new(graph)) }.checked()
    }

    fn checked(mut self) -> Result<Self, Error> {
        let (family, list) = (self.family, self.element_key());
        for (index, element) in self.elements_mut().iter_mut().enumerate() {
            element.cost = match family {
                Family::ShortestPath => check::non_negative(element.cost, format_args!("{list}[{index}].cost"))?,
                Family::Knapsack => 0.0 - check::finite(-element.cost, format_args!("{list}[{index}].profit"))?,
                _ => check::finite(element.cost, format_args!("{list}[{index}].cost"))?,
            };
            element.deviation = check::non_negative(element.deviation, format_args!("{list}[{index}].deviation"))?;
            check::non_negative(element.weight, format_args!("{list}[{index}].weight"))?;
            check::non_negative(element.capacity.unwrap_or(0.0), format_args!("{list}[{index}].capacity"))?;
        }
        Ok(self)
    }

    /// Sets every deviation to `share` of the magnitude of its cost.
    pub fn with_cost_deviation(mut self, share: f64) -> Result<Self, Error> {
        let share = check::non_negative(share, "share")?;
        self.elements_mut().iter_mut().for_each(|element| element.deviation = share * element.cost.abs());
        self.checked()
    }

    /// Gives each item an id, or none. Edges get theirs with the graph.
    pub fn with_ids(mut self, ids: impl IntoIterator<Item = Option<NodeId>>) -> Result<Self, Error> {
        self.roster.set_ids(ids).map(|()| self)
    }

    /// Every solution must have these elements, each named by its id or else by its position. Fails for a path,
    /// a flow and a linear program.
    pub fn with_required(mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.roster.require(names, &self.whole)?;
        Ok(self.restricted())
    }

    /// No solution may use these elements, named in the same way.
    pub fn with_excluded(mut self, names: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        self.roster.exclude(names)?;
        Ok(self.restricted())
    }

    fn restricted(self) -> Self {
        let set = || self.whole.without(self.roster.excluded()).with_all(self.roster.required());
        Self { restricted: self.roster.is_fixed().then(set), ..self }
    }

    /// The ids of the elements, and those that are required or excluded.
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    fn narrator(&self) -> Narrator<'_> {
        Narrator { roster: &self.roster, set: &self.whole }
    }

    /// Why there is no solution, if the required and excluded elements alone show it.
    pub fn contradiction(&self) -> Option<String> {
        self.narrator().contradiction()
    }

    /// Why there is no solution, in the user's names, once a solve has found none.
    pub fn why_infeasible(&self) -> String {
        self.narrator().why_infeasible()
    }

    /// Like [`FeasibleSet::check`], and a fault is told in the user's names.
    pub fn check(&self, chosen: &[usize]) -> Result<Vec<usize>, Error> {
        self.set().check(chosen).map_err(|fault| self.narrator().explain(chosen, fault))
    }

    /// Fails with [`Error::Invalid`] if the list `key` has an element that does not exist.
    pub fn check_known(&self, chosen: &[usize], key: &str) -> Result<(), Error> {
        self.roster.check_known(chosen, key)
    }

    /// The `petgraph` indices of the `chosen` edges, in the graph that this problem was built from.
    pub fn edge_indices<Ix: IndexType>(&self, chosen: &[usize]) -> Vec<EdgeIndex<Ix>> {
        self.roster.edge_indices(chosen)
    }

    /// The `petgraph` indices of the ends of the `chosen` edges, ascending.
    pub fn node_indices<Ix: IndexType>(&self, chosen: &[usize]) -> Vec<NodeIndex<Ix>> {
        self.roster.node_indices(chosen)
    }

    /// Passes if the family is one of `supported`.
    pub fn require_family(&self, supported: &[Family]) -> Result<(), Error> {
        self.family.require(supported)
    }

    /// The kind of problem.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The solutions that have the required elements and no excluded one.
    pub fn set(&self) -> &FeasibleSet {
        self.restricted.as_ref().unwrap_or(&self.whole)
    }

    /// The graph, if the elements are edges.
    pub fn graph(&self) -> Option<&Graph> {
        match &self.elements {
            Elements::Items(_) => None,
            Elements::Edges(graph) => Some(graph),
        }
    }

    /// The items or the edges.
    pub fn elements(&self) -> &[Element] {
        match &self.elements {
            Elements::Items(items) => items,
            Elements::Edges(graph) => graph.network.edges(),
        }
    }

    fn elements_mut(&mut self) -> &mut [Element] {
        match &mut self.elements {
            Elements::Items(items) => items,
            Elements::Edges(graph) => graph.network.edges_mut(),
        }
    }

    /// The JSON key of the elements: `items` or `edges`.
    pub fn element_key(&self) -> &'static str {
        if self.graph().is_some() { "edges" } else { "items" }
    }

    /// The nominal cost of each element.
    pub fn costs(&self) -> Vec<f64> {
        self.elements().iter().map(|element| element.cost).collect()
    }

    /// The deviation of each element.
    pub fn deviations(&self) -> Vec<f64> {
        self.elements().iter().map(|element| element.deviation).collect()
    }

    /// A name for reports: the ends of an edge, or the id or number of an item.
    ///
    /// # Panics
    /// If there is no such edge.
    pub fn element_name(&self, element: usize) -> String {
        self.graph().map_or_else(
            || self.roster.reference(element).to_string(),
            |Graph { network, directed }| {
                let names = network.ends()[element].map(|end| network.nodes()[end as usize].display_name());
                names.join(if *directed { " → " } else { " – " })
            },
        )
    }
}

impl Family {
    pub(crate) fn require(self, supported: &[Self]) -> Result<(), Error> {
        if supported.contains(&self) {
            return Ok(());
        }
        let supported = itertools::join(supported, ", ");
        Err(Error::invalid("nominal", format_args!("this problem does not support `{self}`; it takes {supported}")))
    }
}

fn continuous(elements: &[Element], rows: Vec<Constraint>) -> Result<FeasibleSet, Error> {
    let capacities = elements.iter().map(|element| element.capacity.unwrap_or(f64::INFINITY)).collect();
    Ok(FeasibleSet::Continuous(Program::new(capacities, rows, "rows")?))
}
