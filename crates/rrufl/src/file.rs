//! Instances in JSON.

use robnet_core::json::{Envelope, InstanceFile, is_default};
use robnet_core::network::NodeRecord;
use robnet_core::{Error, NodeId};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Customer, Facility, Instance, Link, LinkRecord, PROBLEM, Policy, Scenario};

#[derive(Serialize, Deserialize, JsonSchema)]
struct ListedLink {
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
    links: Vec<ListedLink>,
    #[serde(skip_serializing_if = "is_default")]
    scenarios: Vec<Scenario>,
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body: file, .. }: Envelope<File>) -> Result<Self, Error> {
        let links =
            file.links.into_iter().map(|ListedLink { customer, facility, cost, late_cost, reallocation_cost }| {
                (customer, facility, Link { cost, late_cost, reallocation_cost })
            });
        Self { name, policy: file.policy, ..Self::from_records(file.facilities, file.customers, links)? }
            .with_scenarios(file.scenarios)
    }
}

impl From<Instance> for Envelope<File> {
    fn from(Instance { name, facilities, customers, links, scenarios, policy, .. }: Instance) -> Self {
        let listed = |LinkRecord { customer, facility, data }| ListedLink {
            customer: customers[customer].id.clone(),
            facility: facilities[facility].id.clone(),
            cost: data.cost,
            late_cost: data.late_cost,
            reallocation_cost: data.reallocation_cost,
        };
        let links = links.into_iter().map(listed).collect();
        Self::new(name, File { policy, facilities, customers, links, scenarios })
    }
}
