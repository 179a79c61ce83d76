//! A scenario as the user states it, and with all defaults filled in.

use std::collections::BTreeMap;

use robnet_core::json::is_default;
use robnet_core::{Error, NodeId};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::instance::{Ids, check_costs};
use crate::{Instance, LinkRecord};

/// One possible future. By default everybody appears, nothing fails, and the instance's late prices hold.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    /// The user's id for it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub id: Option<NodeId>,
    /// A name to show for it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,

    #[serde(skip_serializing_if = "is_default")]
    customers: Option<Vec<NodeId>>,
    #[serde(skip_serializing_if = "is_default")]
    facilities: Option<Vec<NodeId>>,
    #[serde(skip_serializing_if = "is_default")]
    failed_links: Vec<usize>,
    #[serde(skip_serializing_if = "is_default")]
    facility_overrides: Vec<FacilityOverride>,
    #[serde(skip_serializing_if = "is_default")]
    link_overrides: Vec<LinkOverride>,
    #[serde(skip_serializing_if = "is_default")]
    customer_overrides: Vec<CustomerOverride>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FacilityOverride {
    id: NodeId,
    #[serde(skip_serializing_if = "is_default")]
    late_opening_cost: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    penalty: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct LinkOverride {
    link: usize,
    #[serde(skip_serializing_if = "is_default")]
    late_cost: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    reallocation_cost: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct CustomerOverride {
    id: NodeId,
    unserved_penalty: f64,
}

impl Scenario {
    /// Only these customers appear.
    pub fn with_customers(self, ids: impl IntoIterator<Item = impl Into<NodeId>>) -> Self {
        Self { customers: Some(ids.into_iter().map(Into::into).collect()), ..self }
    }

    /// Only these sites are usable.
    pub fn with_facilities(self, ids: impl IntoIterator<Item = impl Into<NodeId>>) -> Self {
        Self { facilities: Some(ids.into_iter().map(Into::into).collect()), ..self }
    }

    /// The links at these positions are down.
    pub fn with_failed_links(self, links: impl IntoIterator<Item = usize>) -> Self {
        Self { failed_links: links.into_iter().collect(), ..self }
    }

    /// Replaces those prices of a site that are given.
    pub fn with_facility_prices(
        mut self,
        id: impl Into<NodeId>,
        late_opening_cost: Option<f64>,
        penalty: Option<f64>,
    ) -> Self {
        self.facility_overrides.push(FacilityOverride { id: id.into(), late_opening_cost, penalty });
        self
    }

    /// Replaces those prices of the link at position `link` that are given.
    pub fn with_link_prices(mut self, link: usize, late_cost: Option<f64>, reallocation_cost: Option<f64>) -> Self {
        self.link_overrides.push(LinkOverride { link, late_cost, reallocation_cost });
        self
    }

    /// Replaces the price of leaving a customer unserved.
    pub fn with_unserved_penalty(mut self, id: impl Into<NodeId>, unserved_penalty: f64) -> Self {
        self.customer_overrides.push(CustomerOverride { id: id.into(), unserved_penalty });
        self
    }
}

/// A scenario by positions.
pub(crate) struct Situation<'a> {
    links: &'a [LinkRecord],
    pub appears: Vec<bool>,
    pub usable: Vec<bool>,
    pub late_opening: Vec<f64>,
    pub penalty: Vec<f64>,
    /// Infinite for a customer that must be served.
    pub unserved: Vec<f64>,
    failed: Vec<usize>,
    link_overrides: BTreeMap<usize, [Option<f64>; 2]>,
}

impl Situation<'_> {
    pub fn is_live(&self, link: usize) -> bool {
        let LinkRecord { customer, facility, .. } = self.links[link];
        self.appears[customer] && self.usable[facility] && self.failed.binary_search(&link).is_err()
    }

    /// The cost of a late allocation and of a reallocation.
    pub fn prices(&self, link: usize) -> [f64; 2] {
        let [late, moved] = self.link_overrides.get(&link).copied().unwrap_or_default();
        let data = self.links[link].data;
        let late = late.or(data.late_cost).unwrap_or(data.cost);
        [late + 0.0, moved.or(data.reallocation_cost).unwrap_or(late) + 0.0]
    }
}

impl Instance {
    /// Resolves and checks scenario number `index`.
    pub(crate) fn situation(&self, index: usize) -> Result<Situation<'_>, Error> {
        self.resolve(&self.scenarios()[index], index)
    }

    /// Resolves and checks `scenario`, which messages call number `index`.
    pub(crate) fn resolve(&self, scenario: &Scenario, index: usize) -> Result<Situation<'_>, Error> {
        let place = format!("scenarios[{index}]");
        let members = |listed: &Option<Vec<NodeId>>, ids: &Ids, count: usize, key: &str| {
            let mut present = vec![listed.is_none(); count];
            for (at, id) in listed.iter().flatten().enumerate() {
                present[ids.find(id, format_args!("{place}.{key}[{at}]"))?] = true;
            }
            Ok::<_, Error>(present)
        };
        let check_link = |link: usize, key: &str, at: usize| match self.links().len() {
            count if link < count => Ok(link),
            count => Err(Error::invalid(
                format_args!("{place}.{key}[{at}]"),
                format_args!("there is no link {link}; the {count} links count from 0"),
            )),
        };
        let failed = scenario.failed_links.iter().enumerate().map(|(at, &link)| check_link(link, "failed_links", at));
        let sites = self.facilities().iter().map(|site| site.data);
        let mut situation = Situation {
            links: self.links(),
            appears: members(&scenario.customers, &self.customer_ids, self.customers().len(), "customers")?,
            usable: members(&scenario.facilities, &self.facility_ids, self.facilities().len(), "facilities")?,
            late_opening: sites.clone().map(|site| site.late_opening_cost.unwrap_or(site.opening_cost)).collect(),
            penalty: sites.map(|site| site.penalty).collect(),
            unserved: self.customers().iter().map(|c| c.data.unserved_penalty.unwrap_or(f64::INFINITY)).collect(),
            failed: failed.collect::<Result<_, _>>()?,
            link_overrides: BTreeMap::new(),
        };
        situation.failed.sort_unstable();

        let list = format!("{place}.facility_overrides");
        for (at, FacilityOverride { id, late_opening_cost, penalty }) in scenario.facility_overrides.iter().enumerate()
        {
            check_costs(&list, at, [("late_opening_cost", *late_opening_cost), ("penalty", *penalty)])?;
            let site = self.facility_ids.find(id, format_args!("{list}[{at}].id"))?;
            situation.late_opening[site] = late_opening_cost.unwrap_or(situation.late_opening[site]);
            situation.penalty[site] = penalty.unwrap_or(situation.penalty[site]);
        }
        let list = format!("{place}.link_overrides");
        for (at, &LinkOverride { link, late_cost, reallocation_cost }) in scenario.link_overrides.iter().enumerate() {
            check_costs(&list, at, [("late_cost", late_cost), ("reallocation_cost", reallocation_cost)])?;
            let prices = situation.link_overrides.entry(check_link(link, "link_overrides", at)?).or_default();
            *prices = [late_cost.or(prices[0]), reallocation_cost.or(prices[1])];
        }
        let list = format!("{place}.customer_overrides");
        for (at, CustomerOverride { id, unserved_penalty }) in scenario.customer_overrides.iter().enumerate() {
            check_costs(&list, at, [("unserved_penalty", Some(*unserved_penalty))])?;
            situation.unserved[self.customer_ids.find(id, format_args!("{list}[{at}].id"))?] = *unserved_penalty;
        }
        Ok(situation)
    }
}
