//! A plan, and its value by the definition. Nothing here is used by the search.

use robnet_core::petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use robnet_core::{Error, NodeId, check};
use serde::{Deserialize, Serialize};

use crate::{Instance, Policy};

/// What to do now, and what to do in each scenario. The costs are derived, and may be absent from JSON.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Solution {
    /// The sites opened in the first stage.
    pub facilities: Vec<NodeId>,
    /// The allocations of the first stage, as positions among the instance's links.
    pub links: Vec<usize>,
    /// The cost of those sites and links.
    #[serde(default = "check::unstated")]
    pub first_stage_cost: f64,
    /// The largest cost of a recovery; 0 without scenarios.
    #[serde(default = "check::unstated")]
    pub recovery_cost: f64,
    /// One recovery per scenario. One that is not the dearest need not be the cheapest possible.
    pub recoveries: Vec<Recovery>,
}

/// What to do in one scenario.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Recovery {
    /// The sites opened late.
    pub facilities: Vec<NodeId>,
    /// The links of customers that were not allocated in the first stage.
    pub links: Vec<usize>,
    /// The new links of customers whose first link is not live.
    pub reallocated_links: Vec<usize>,
    /// The customers left unserved.
    pub unserved: Vec<NodeId>,
    /// The cost of all this, with the penalties for lost sites.
    #[serde(default = "check::unstated")]
    pub cost: f64,
}

/// The first-stage cost of `solution` plus the cost of its dearest recovery, from the definition.
///
/// Fails with [`Error::InfeasibleSolution`] unless every stage is complete and uses only what is open and live.
pub fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    Ok(solution.clone().priced(instance)?.value())
}

/// Like [`evaluate`], and every cost that `solution` states must be true.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
    let actual = solution.clone().priced(instance)?;
    check::stated_if_given("first_stage_cost", solution.first_stage_cost, actual.first_stage_cost)?;
    check::stated_if_given("recovery_cost", solution.recovery_cost, actual.recovery_cost)?;
    for (at, (given, actual)) in solution.recoveries.iter().zip(&actual.recoveries).enumerate() {
        check::stated_if_given(format_args!("recoveries[{at}].cost"), given.cost, actual.cost)?;
    }
    Ok(actual.value())
}

/// A checked first stage.
pub(crate) struct Built {
    pub open: Vec<bool>,
    /// The link of each customer.
    pub allocation: Vec<Option<usize>>,
    pub cost: f64,
}

impl Built {
    pub fn new(instance: &Instance, facilities: &[NodeId], links: &[usize]) -> Result<Self, Error> {
        let mut open = vec![false; instance.facilities().len()];
        let sites = open_sites(instance, facilities, &mut open)?;
        for &site in &instance.required {
            require(open[site], || format!("the required site `{}` is not open", instance.facilities()[site].id))?;
        }
        let most = instance.site_limit.unwrap_or(usize::MAX);
        require(sites.len() <= most, || format!("{} sites are open, and `site_limit` is {most}", sites.len()))?;
        let mut allocation = vec![None; instance.customers().len()];
        let mut cost = sites.iter().fold(0.0, |sum, &site| sum + instance.facilities()[site].data.opening_cost);
        for &link in links {
            let customer = customer_of(instance, link, &open)?;
            let id = &instance.customers()[customer].id;
            require(allocation[customer].replace(link).is_none(), || format!("customer `{id}` is allocated twice"))?;
            cost += instance.links()[link].data.cost;
        }
        require(cost <= instance.most_spent(), || format!("the first stage costs {cost}, above `first_stage_limit`"))?;
        Ok(Self { open, allocation, cost })
    }
}

impl Solution {
    /// The sites of the first stage, in the `petgraph` graph that the instance was built from.
    pub fn node_indices<Ix: IndexType>(&self, _instance: &Instance) -> Vec<NodeIndex<Ix>> {
        self.facilities.iter().filter_map(NodeId::index).collect()
    }

    /// The links of the first stage, likewise.
    pub fn edge_indices<Ix: IndexType>(&self, instance: &Instance) -> Vec<EdgeIndex<Ix>> {
        let index =
            |link: usize| instance.link_id(link).and_then(NodeId::index::<usize>).map_or(link, NodeIndex::index);
        self.links.iter().map(|&link| EdgeIndex::new(index(link))).collect()
    }

    pub(crate) fn value(&self) -> f64 {
        self.first_stage_cost + self.recovery_cost
    }

    /// This solution with its costs filled in.
    pub(crate) fn priced(mut self, instance: &Instance) -> Result<Self, Error> {
        let scenarios = instance.scenarios().len();
        require(self.recoveries.len() == scenarios, || {
            format!("there are {} recoveries for {scenarios} scenarios", self.recoveries.len())
        })?;
        let Built { open, allocation, cost } = Built::new(instance, &self.facilities, &self.links)?;
        self.first_stage_cost = cost;
        if scenarios == 0 {
            for (link, customer) in allocation.iter().zip(instance.customers()) {
                require(link.is_some(), || format!("customer `{}` is not allocated", customer.id))?;
            }
        } else if instance.policy() == Policy::NoRecovery {
            let obeys = self.links.is_empty() && self.recoveries.iter().all(|recovery| recovery.facilities.is_empty());
            require(obeys, || "the policy forbids early allocations and late openings".to_owned())?;
        }
        self.recovery_cost = 0.0;
        for (index, recovery) in self.recoveries.iter_mut().enumerate() {
            recovery.cost = recovery.price(instance, index, &open, &allocation).map_err(|error| match error {
                Error::InfeasibleSolution(why) => Error::InfeasibleSolution(format!("in scenario {index}, {why}")),
                other => other,
            })?;
            self.recovery_cost = self.recovery_cost.max(recovery.cost);
        }
        Ok(self)
    }
}

impl Recovery {
    pub(crate) fn price(
        &self,
        instance: &Instance,
        index: usize,
        open: &[bool],
        first: &[Option<usize>],
    ) -> Result<f64, Error> {
        let situation = instance.situation(index)?;
        let lost = (0..open.len()).filter(|&site| open[site] && !situation.usable[site]);
        let mut cost = lost.fold(0.0, |sum, site| sum + situation.penalty[site]);
        let mut open = open.to_vec();
        for site in open_sites(instance, &self.facilities, &mut open)? {
            require(situation.usable[site], || format!("site `{}` is not usable", instance.facilities()[site].id))?;
            cost += situation.late_opening[site];
        }
        let id = |customer: usize| &instance.customers()[customer].id;
        let is_waiting = |c: usize| situation.appears[c] && !first[c].is_some_and(|link| situation.is_live(link));
        let mut waiting: Vec<bool> = (0..first.len()).map(is_waiting).collect();
        let mut serve = |customer: usize| {
            require(std::mem::take(&mut waiting[customer]), || {
                format!("customer `{}` is absent or already served", id(customer))
            })
        };
        for (links, reallocated) in [(&self.links, false), (&self.reallocated_links, true)] {
            for &link in links {
                let customer = customer_of(instance, link, &open)?;
                require(situation.is_live(link), || format!("link {link} is not live"))?;
                require(first[customer].is_some() == reallocated, || {
                    format!("link {link} belongs in `{}`", if reallocated { "links" } else { "reallocated_links" })
                })?;
                serve(customer)?;
                cost += situation.prices(link)[usize::from(reallocated)];
            }
        }
        for unserved in &self.unserved {
            let customer = instance.customer_ids.find(unserved, "unserved").map_err(as_infeasible)?;
            require(situation.unserved[customer].is_finite(), || format!("customer `{unserved}` must be served"))?;
            serve(customer)?;
            cost += situation.unserved[customer];
        }
        match waiting.iter().position(|&waits| waits) {
            Some(customer) => Err(Error::InfeasibleSolution(format!("customer `{}` is not served", id(customer)))),
            None => Ok(cost),
        }
    }
}

fn require(holds: bool, why: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InfeasibleSolution(why())) }
}

fn as_infeasible(error: Error) -> Error {
    Error::InfeasibleSolution(error.to_string())
}

/// Marks the sites `ids` as open, and returns their positions.
fn open_sites(instance: &Instance, ids: &[NodeId], open: &mut [bool]) -> Result<Vec<usize>, Error> {
    let open_one = |id| {
        let site = instance.facility_ids.find(id, "facilities").map_err(as_infeasible)?;
        require(!instance.is_excluded(site), || format!("site `{id}` is excluded"))?;
        require(!std::mem::replace(&mut open[site], true), || format!("site `{id}` is opened twice"))?;
        Ok(site)
    };
    ids.iter().map(open_one).collect()
}

/// The customer of `link`, which must end at an open site.
fn customer_of(instance: &Instance, link: usize, open: &[bool]) -> Result<usize, Error> {
    let record =
        instance.links().get(link).ok_or_else(|| Error::InfeasibleSolution(format!("there is no link {link}")))?;
    require(open[record.facility], || format!("link {link} ends at a site that is not open"))?;
    Ok(record.customer)
}
