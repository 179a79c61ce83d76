//! The validated data of a problem.

use std::collections::HashMap;
use std::fmt::Display;

use itertools::Itertools;
use robnet_core::json::{Envelope, is_default};
use robnet_core::network::{IndexedGraph, NodeRecord};
use robnet_core::petgraph::graph::{DiGraph, EdgeIndex, IndexType, NodeIndex};
use robnet_core::petgraph::visit::{EdgeRef, NodeRef};
use robnet_core::{Error, NodeId, Sense, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Scenario;
use crate::file::File;

/// What a site costs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Facility {
    /// The cost of opening it in the first stage.
    pub opening_cost: f64,
    /// The cost of opening it in a scenario. Default: the opening cost.
    #[serde(default, skip_serializing_if = "is_default")]
    pub late_opening_cost: Option<f64>,
    /// What is due if it was opened in the first stage and a scenario cannot use it. Default: 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub penalty: f64,
}

impl Facility {
    /// A site that costs the same early and late, and has no penalty.
    pub fn new(opening_cost: f64) -> Self {
        Self { opening_cost, late_opening_cost: None, penalty: 0.0 }
    }

    /// This site with another cost for opening it late.
    pub fn with_late_opening_cost(self, cost: f64) -> Self {
        Self { late_opening_cost: Some(cost), ..self }
    }

    /// This site with a penalty for losing it.
    pub fn with_penalty(self, penalty: f64) -> Self {
        Self { penalty, ..self }
    }
}

/// A customer. By default it must be served in every scenario in which it appears.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Customer {
    /// The price at which a scenario may leave it unserved.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unserved_penalty: Option<f64>,
    /// What its distances are multiplied by, in an instance whose links come from coordinates. Default: 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub demand: Option<f64>,
}

impl Customer {
    /// This customer with a price for leaving it unserved.
    pub fn with_unserved_penalty(self, penalty: f64) -> Self {
        Self { unserved_penalty: Some(penalty), ..self }
    }

    /// This customer with a weight for [`Instance::from_positions`].
    pub fn with_demand(self, demand: f64) -> Self {
        Self { demand: Some(demand), ..self }
    }
}

/// What it costs to serve a customer from a site.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The cost of the allocation in the first stage.
    pub cost: f64,
    /// The cost in a scenario, for a customer that was not allocated. Default: the cost.
    pub late_cost: Option<f64>,
    /// The cost in a scenario, for a customer whose link has failed. Default: that scenario's late cost.
    pub reallocation_cost: Option<f64>,
}

impl Link {
    /// A link that costs the same whenever it is used.
    pub fn new(cost: f64) -> Self {
        Self { cost, late_cost: None, reallocation_cost: None }
    }

    /// This link with another cost for a late allocation.
    pub fn with_late_cost(self, cost: f64) -> Self {
        Self { late_cost: Some(cost), ..self }
    }

    /// This link with another cost for a reallocation.
    pub fn with_reallocation_cost(self, cost: f64) -> Self {
        Self { reallocation_cost: Some(cost), ..self }
    }
}

/// A link of an [`Instance`] with its ends.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LinkRecord {
    /// The position of its customer in [`Instance::customers`].
    pub customer: usize,
    /// The position of its site in [`Instance::facilities`].
    pub facility: usize,
    /// Its costs.
    pub data: Link,
}

/// What may be done before and after the scenario is known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Policy {
    /// Sites may be opened and customers allocated in either stage.
    #[default]
    Recoverable,
    /// All sites are opened in the first stage, and all customers are allocated in the scenario.
    NoRecovery,
}

/// The positions of the sites or of the customers.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Ids {
    list: &'static str,
    positions: HashMap<NodeId, usize>,
}

impl Ids {
    fn new<T>(list: &'static str, records: &[NodeRecord<T>]) -> Result<Self, Error> {
        check::count(records.len(), 0, check::MAX_NODES, format_args!("number of {list}"))?;
        let mut positions = HashMap::new();
        for (at, NodeRecord { id, .. }) in records.iter().enumerate() {
            if let Some(first) = positions.insert(id.clone(), at) {
                let message = format!("`{id}` is already the id of {list}[{first}]");
                return Err(Error::invalid(format_args!("{list}[{at}].id"), message));
            }
        }
        Ok(Self { list, positions })
    }

    /// The ascending positions of the `ids` in the list `key`.
    fn find_all(&self, ids: impl IntoIterator<Item = impl Into<NodeId>>, key: &str) -> Result<Vec<usize>, Error> {
        let found = ids.into_iter().enumerate().map(|(at, id)| self.find(&id.into(), format_args!("{key}[{at}]")));
        found.process_results(|found| found.sorted_unstable().dedup().collect())
    }

    pub fn find(&self, id: &NodeId, place: impl Display) -> Result<usize, Error> {
        self.positions.get(id).copied().ok_or_else(|| {
            let has_twin = self.positions.keys().any(|known| known.to_string() == id.to_string());
            let hint = if has_twin { " (one id is a number and the other is text)" } else { "" };
            Error::invalid(place, format_args!("`{id}` is not among the {}{hint}", self.list))
        })
    }
}

/// Checks each cost that is given, naming it as `list[at].key`.
pub(crate) fn check_costs<const N: usize>(
    list: impl Display,
    at: usize,
    costs: [(&str, Option<f64>); N],
) -> Result<(), Error> {
    let check = |(key, cost): (&str, Option<f64>)| {
        check::non_negative(cost.unwrap_or(0.0), format_args!("{list}[{at}].{key}")).map(drop)
    };
    costs.into_iter().try_for_each(check)
}

fn positions<T>(list: &str, records: &[NodeRecord<T>]) -> Result<Vec<[f64; 2]>, Error> {
    let position = |(at, record): (usize, &NodeRecord<T>)| match record.x.zip(record.y) {
        Some((x, y)) => {
            Ok([check::finite(x, format_args!("{list}[{at}].x"))?, check::finite(y, format_args!("{list}[{at}].y"))?])
        }
        None => Err(Error::invalid(
            format_args!("{list}[{at}]"),
            format_args!("`{}` needs `x` and `y`, since there are no links", record.id),
        )),
    };
    records.iter().enumerate().map(position).collect()
}

/// Sites, customers, the links between them, and the scenarios.
///
/// Sites and customers have separate ids. Parallel links are fine. Without scenarios every customer is allocated in
/// the first stage, and late prices, penalties and the policy are ignored.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Envelope<File>", into = "Envelope<File>")]
pub struct Instance {
    pub(crate) name: Option<String>,
    pub(crate) facilities: Vec<NodeRecord<Facility>>,
    pub(crate) customers: Vec<NodeRecord<Customer>>,
    pub(crate) links: Vec<LinkRecord>,
    pub(crate) scenarios: Vec<Scenario>,
    pub(crate) policy: Policy,
    pub(crate) facility_ids: Ids,
    pub(crate) customer_ids: Ids,
    /// Empty if no link has an id.
    pub(crate) link_ids: Vec<Option<NodeId>>,
    pub(crate) has_links_by_distance: bool,
    pub(crate) required: Vec<usize>,
    pub(crate) excluded: Vec<usize>,
    pub(crate) site_limit: Option<usize>,
    pub(crate) first_stage_limit: Option<f64>,
}

impl Instance {
    /// An instance without scenarios. A link is `(customer, facility, costs)`.
    pub fn new<F: Into<NodeId>, C: Into<NodeId>>(
        facilities: impl IntoIterator<Item = (F, Facility)>,
        customers: impl IntoIterator<Item = (C, Customer)>,
        links: impl IntoIterator<Item = (C, F, Link)>,
    ) -> Result<Self, Error> {
        Self::from_records(
            facilities.into_iter().map(|(id, facility)| NodeRecord::new(id, facility)).collect(),
            customers.into_iter().map(|(id, customer)| NodeRecord::new(id, customer)).collect(),
            links.into_iter().map(|(customer, facility, link)| (customer.into(), facility.into(), link)),
        )
    }

    /// An instance from a `petgraph` graph whose edges lead from customers to sites. A node may be either, both or
    /// neither. Solutions hold the graph's node and edge indices.
    pub fn from_graph<N, E, Ix: IndexType>(
        graph: &DiGraph<N, E, Ix>,
        facility: impl FnMut(NodeIndex<Ix>, &N) -> Option<Facility>,
        customer: impl FnMut(NodeIndex<Ix>, &N) -> Option<Customer>,
        link: impl FnMut(EdgeIndex<Ix>, &E) -> Link,
    ) -> Result<Self, Error> {
        Self::from_petgraph(graph, facility, customer, link)
    }

    /// Like [`from_graph`](Self::from_graph), for a `Graph` or a `StableGraph`, to which
    /// [`Solution::node_indices`](crate::Solution::node_indices) and `edge_indices` lead back.
    pub fn from_petgraph<G: IndexedGraph<Ix>, Ix: IndexType>(
        graph: G,
        mut facility: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> Option<Facility>,
        mut customer: impl FnMut(NodeIndex<Ix>, &G::NodeWeight) -> Option<Customer>,
        mut link: impl FnMut(EdgeIndex<Ix>, &G::EdgeWeight) -> Link,
    ) -> Result<Self, Error> {
        let mut instance = Self::new(
            graph.node_references().filter_map(|node| Some((node.id(), facility(node.id(), node.weight())?))),
            graph.node_references().filter_map(|node| Some((node.id(), customer(node.id(), node.weight())?))),
            graph.edge_references().map(|edge| (edge.source(), edge.target(), link(edge.id(), edge.weight()))),
        )?;
        if graph.edge_references().enumerate().any(|(position, edge)| edge.id().index() != position) {
            instance.link_ids = graph.edge_references().map(|edge| Some(edge.id().index().into())).collect();
        }
        Ok(instance)
    }

    /// An instance in which every customer has a link to every site, at their distance times the customer's demand.
    /// The links are numbered customer by customer.
    pub fn from_positions<F: Into<NodeId>, C: Into<NodeId>>(
        facilities: impl IntoIterator<Item = (F, [f64; 2], Facility)>,
        customers: impl IntoIterator<Item = (C, [f64; 2], Customer)>,
    ) -> Result<Self, Error> {
        Self::from_records(
            facilities.into_iter().map(|(id, [x, y], facility)| NodeRecord::new(id, facility).at(x, y)).collect(),
            customers.into_iter().map(|(id, [x, y], customer)| NodeRecord::new(id, customer).at(x, y)).collect(),
            [],
        )?
        .linked_by_distance()
    }

    pub(crate) fn linked_by_distance(mut self) -> Result<Self, Error> {
        let count = self.facilities.len().saturating_mul(self.customers.len());
        self.links = Vec::with_capacity(check::count(count, 0, check::MAX_EDGES, "number of links")?);
        let sites = positions("facilities", &self.facilities)?;
        for (customer, [x, y]) in positions("customers", &self.customers)?.into_iter().enumerate() {
            let demand = self.customers[customer].data.demand.unwrap_or(1.0);
            for (facility, site) in sites.iter().enumerate() {
                let cost = demand * (x - site[0]).hypot(y - site[1]);
                check::finite(cost, format_args!("customers[{customer}], its demand times its distance"))?;
                self.links.push(LinkRecord { customer, facility, data: Link::new(cost) });
            }
        }
        Ok(Self { has_links_by_distance: true, ..self })
    }

    pub(crate) fn from_records(
        facilities: Vec<NodeRecord<Facility>>,
        customers: Vec<NodeRecord<Customer>>,
        links: impl IntoIterator<Item = (NodeId, NodeId, Link)>,
    ) -> Result<Self, Error> {
        let (facility_ids, customer_ids) = (Ids::new("facilities", &facilities)?, Ids::new("customers", &customers)?);
        for (at, NodeRecord { data, .. }) in facilities.iter().enumerate() {
            let late = ("late_opening_cost", data.late_opening_cost);
            let costs = [("opening_cost", Some(data.opening_cost)), late, ("penalty", Some(data.penalty))];
            check_costs("facilities", at, costs)?;
        }
        for (at, customer) in customers.iter().enumerate() {
            check_costs(
                "customers",
                at,
                [("unserved_penalty", customer.data.unserved_penalty), ("demand", customer.data.demand)],
            )?;
        }
        let record = |(at, (customer, facility, data)): (usize, (NodeId, NodeId, Link))| {
            check::count(at + 1, 0, check::MAX_EDGES, "number of links")?;
            let moved = ("reallocation_cost", data.reallocation_cost);
            check_costs("links", at, [("cost", Some(data.cost)), ("late_cost", data.late_cost), moved])?;
            let customer = customer_ids.find(&customer, format_args!("links[{at}].customer"))?;
            let facility = facility_ids.find(&facility, format_args!("links[{at}].facility"))?;
            Ok(LinkRecord { customer, facility, data })
        };
        let links = links.into_iter().enumerate().map(record).collect::<Result<_, Error>>()?;
        let (scenarios, policy) = (Vec::new(), Policy::default());
        Ok(Self {
            name: None,
            facilities,
            customers,
            links,
            scenarios,
            policy,
            facility_ids,
            customer_ids,
            link_ids: Vec::new(),
            has_links_by_distance: false,
            required: Vec::new(),
            excluded: Vec::new(),
            site_limit: None,
            first_stage_limit: None,
        })
    }

    /// Replaces the scenarios.
    pub fn with_scenarios(mut self, scenarios: impl IntoIterator<Item = Scenario>) -> Result<Self, Error> {
        self.scenarios = scenarios.into_iter().collect();
        (0..self.scenarios.len()).try_for_each(|index| self.situation(index).map(drop))?;
        Ok(self)
    }

    /// Chooses the policy.
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Sets the sites that the first stage must open and pay for.
    pub fn with_required_sites(self, ids: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { required: self.facility_ids.find_all(ids, "required_sites")?, ..self })
    }

    /// Sets the sites that no stage may open.
    pub fn with_excluded_sites(self, ids: impl IntoIterator<Item = impl Into<NodeId>>) -> Result<Self, Error> {
        Ok(Self { excluded: self.facility_ids.find_all(ids, "excluded_sites")?, ..self })
    }

    /// Sets the most sites that the first stage may open.
    pub fn with_site_limit(self, limit: usize) -> Self {
        Self { site_limit: Some(limit), ..self }
    }

    /// Sets the most that the first stage may cost.
    pub fn with_first_stage_limit(self, limit: f64) -> Result<Self, Error> {
        Ok(Self { first_stage_limit: Some(check::non_negative(limit, "first_stage_limit")?), ..self })
    }

    /// The ascending positions of the required sites.
    pub fn required_sites(&self) -> &[usize] {
        &self.required
    }

    /// The ascending positions of the excluded sites.
    pub fn excluded_sites(&self) -> &[usize] {
        &self.excluded
    }

    /// The most sites that the first stage may open.
    pub fn site_limit(&self) -> Option<usize> {
        self.site_limit
    }

    /// The most that the first stage may cost.
    pub fn first_stage_limit(&self) -> Option<f64> {
        self.first_stage_limit
    }

    /// The id of the link at position `link`, if it has one.
    pub fn link_id(&self, link: usize) -> Option<&NodeId> {
        self.link_ids.get(link)?.as_ref()
    }

    /// The cost is minimised.
    pub fn sense(&self) -> Sense {
        Sense::Minimise
    }

    pub(crate) fn is_excluded(&self, site: usize) -> bool {
        self.excluded.binary_search(&site).is_ok()
    }

    pub(crate) fn most_spent(&self) -> f64 {
        self.first_stage_limit.map_or(f64::INFINITY, robnet_core::tolerance::most_spent)
    }

    /// The sites.
    pub fn facilities(&self) -> &[NodeRecord<Facility>] {
        &self.facilities
    }

    /// The customers.
    pub fn customers(&self) -> &[NodeRecord<Customer>] {
        &self.customers
    }

    /// The links.
    pub fn links(&self) -> &[LinkRecord] {
        &self.links
    }

    /// The scenarios.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The policy.
    pub fn policy(&self) -> Policy {
        self.policy
    }
}
