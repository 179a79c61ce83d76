//! Instances in JSON.

use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::NodeRecord;
use robnet_core::{Error, NodeId};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Customer, Facility, Instance, Link, LinkRecord, PROBLEM, Policy, Scenario};

#[derive(Serialize, Deserialize, JsonSchema)]
struct ListedLink {
    #[serde(default, skip_serializing_if = "is_default")]
    id: Option<NodeId>,
    customer: NodeId,
    facility: NodeId,
    cost: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    late_cost: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    reallocation_cost: Option<f64>,
}

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct File {
    #[serde(skip_serializing_if = "is_default")]
    policy: Policy,
    facilities: Vec<NodeRecord<Facility>>,
    customers: Vec<NodeRecord<Customer>>,
    /// Without links, each customer can use each site at their distance times its `demand`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    links: Vec<ListedLink>,
    #[serde(skip_serializing_if = "is_default")]
    scenarios: Vec<Scenario>,
    /// Sites that the first stage must open and pay for.
    #[serde(skip_serializing_if = "is_default")]
    required_sites: Vec<NodeId>,
    /// Sites that no stage may open.
    #[serde(skip_serializing_if = "is_default")]
    excluded_sites: Vec<NodeId>,
    /// The most sites that the first stage may open.
    #[serde(skip_serializing_if = "is_default")]
    site_limit: Option<usize>,
    /// The most that the first stage may cost.
    #[serde(skip_serializing_if = "is_default")]
    first_stage_limit: Option<f64>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body: file, .. }: Envelope<File>) -> Result<Self, Error> {
        let is_placed =
            file.facilities.iter().any(|site| site.x.is_some()) || file.customers.iter().any(|it| it.x.is_some());
        let by_distance = is_placed && file.links.is_empty();
        let has_ids = file.links.iter().any(|link| link.id.is_some());
        let link_ids = file.links.iter().take_while(|_| has_ids).map(|link| link.id.clone()).collect();
        let links = file.links.into_iter().map(
            |ListedLink { customer, facility, cost, late_cost, reallocation_cost, .. }| {
                (customer, facility, Link { cost, late_cost, reallocation_cost })
            },
        );
        let mut instance = Self::from_records(file.facilities, file.customers, links)?;
        if by_distance {
            instance = instance.linked_by_distance()?;
        }
        if let Some(limit) = file.first_stage_limit {
            instance = instance.with_first_stage_limit(limit)?;
        }
        Self { name, policy: file.policy, site_limit: file.site_limit, link_ids, ..instance }
            .with_required_sites(file.required_sites)?
            .with_excluded_sites(file.excluded_sites)?
            .with_scenarios(file.scenarios)
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let site_id = |&site: &usize| instance.facilities[site].id.clone();
        let listed = |(at, LinkRecord { customer, facility, data }): (usize, &LinkRecord)| ListedLink {
            id: instance.link_id(at).cloned(),
            customer: instance.customers[*customer].id.clone(),
            facility: site_id(facility),
            cost: data.cost,
            late_cost: data.late_cost,
            reallocation_cost: data.reallocation_cost,
        };
        let file = File {
            links: instance
                .links
                .iter()
                .take_while(|_| !instance.has_links_by_distance)
                .enumerate()
                .map(listed)
                .collect(),
            required_sites: instance.required.iter().map(site_id).collect(),
            excluded_sites: instance.excluded.iter().map(site_id).collect(),
            site_limit: instance.site_limit,
            first_stage_limit: instance.first_stage_limit,
            policy: instance.policy,
            facilities: instance.facilities,
            customers: instance.customers,
            scenarios: instance.scenarios,
        };
        Self::new(instance.name, file)
    }
}
