//! The user's own first stage: its best recoveries, and its cost in other futures.

use itertools::Itertools;
use rand::Rng;
use robnet_core::futures::{Futures, draw_each};
use robnet_core::{Error, Monitor, NodeId, Outcome, RunOptions, Sense, pricing};
use serde::{Deserialize, Serialize};

use crate::data::Data;
use crate::solution::Built;
use crate::{Customer, Facility, Instance, Link, Method, Options, Policy, Recovery, Scenario, Solution, solve};

/// The decisions of a [`Solution`], from whose JSON it can be read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The sites opened in the first stage.
    pub facilities: Vec<NodeId>,
    /// The allocations of the first stage, as positions among the instance's links. Default: the best for these sites.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub links: Option<Vec<usize>>,
}

impl Plan {
    /// The plan that opens these sites, as yet unchecked.
    pub fn new(facilities: impl IntoIterator<Item = impl Into<NodeId>>) -> Self {
        Self { facilities: facilities.into_iter().map(Into::into).collect(), links: None }
    }

    /// This plan with just these allocations.
    pub fn with_links(self, links: impl IntoIterator<Item = usize>) -> Self {
        Self { links: Some(links.into_iter().collect()), ..self }
    }
}

/// Works out the best recovery of `plan` in each scenario, and its best links if it has none.
///
/// Each recovery is a facility location problem; after a limit, the rest are only good ones.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(run)?;
    let priced = complete(instance, plan, &monitor.for_subproblem()).map(|solution| {
        let value = solution.value();
        (solution, value)
    });
    Ok(monitor.conclude(pricing::outcome(priced, Sense::Minimise)?))
}

pub(crate) fn complete(instance: &Instance, plan: &Plan, monitor: &Monitor) -> Result<Solution, Error> {
    for (at, id) in plan.facilities.iter().enumerate() {
        instance.facility_ids.find(id, format_args!("facilities[{at}]"))?;
    }
    let given = plan.links.as_deref().unwrap_or_default();
    pricing::known(given, instance.links().len(), "link", "links")?;
    let mut built = Built::new(instance, &plan.facilities, given)?;
    if plan.links.is_none() {
        built = Built::new(instance, &plan.facilities, &best_links(instance, &built.open, monitor)?)?;
    }
    Solution {
        facilities: built
            .open
            .iter()
            .positions(|&open| open)
            .map(|site| instance.facilities()[site].id.clone())
            .collect(),
        links: built.allocation.iter().flatten().copied().sorted().collect(),
        recoveries: (0..instance.scenarios().len())
            .map(|index| best_recovery(instance, index, &built, monitor))
            .try_collect()?,
        ..Solution::default()
    }
    .priced(instance)
}

fn best_links(instance: &Instance, open: &[bool], monitor: &Monitor) -> Result<Vec<usize>, Error> {
    let links = instance.links();
    if instance.scenarios().is_empty() {
        let mut best = vec![None; instance.customers().len()];
        for (at, link) in links.iter().enumerate().filter(|(_, link)| open[link.facility]) {
            let known = best[link.customer].filter(|&known: &usize| links[known].data.cost <= link.data.cost);
            best[link.customer] = known.or(Some(at));
        }
        return Ok(best.into_iter().flatten().collect());
    }
    if instance.policy() == Policy::NoRecovery {
        return Ok(Vec::new());
    }
    let mut data = Data::new(instance, Method::default(), true)?;
    data.fix_sites(open);
    Ok(solve::search(&data, &Options::default(), None, monitor)?.solution.map(|best| best.links).unwrap_or_default())
}

/// Solves scenario `index` as a plain problem, in which a free extra site stands for staying unserved.
fn best_recovery(instance: &Instance, index: usize, built: &Built, monitor: &Monitor) -> Result<Recovery, Error> {
    let (situation, Built { open, allocation, .. }) = (instance.situation(index)?, built);
    let may_serve =
        |site: usize| open[site] || (instance.policy() == Policy::Recoverable && !instance.is_excluded(site));
    let is_waiting = |&customer: &usize| {
        situation.appears[customer] && !allocation[customer].is_some_and(|link| situation.is_live(link))
    };
    let waiting = (0..allocation.len()).filter(is_waiting).collect_vec();
    let ends = |link: usize| (instance.links()[link].customer, instance.links()[link].facility);
    let is_offered = |&link: &usize| situation.is_live(link) && is_waiting(&ends(link).0) && may_serve(ends(link).1);
    let offered = (0..instance.links().len()).filter(is_offered).collect_vec();
    let optional = waiting.iter().copied().filter(|&customer| situation.unserved[customer].is_finite()).collect_vec();

    let customer_id = |customer: usize| instance.customers()[customer].id.clone();
    let opening = |site: usize| if open.get(site) == Some(&false) { situation.late_opening[site] } else { 0.0 };
    let links = offered.iter().map(|&link| {
        let (customer, site) = ends(link);
        (customer, site, situation.prices(link)[usize::from(allocation[customer].is_some())])
    });
    let ways_out = optional.iter().map(|&customer| (customer, open.len(), situation.unserved[customer]));
    let plain = Instance::new(
        (0..=open.len()).map(|site| (site, Facility::new(opening(site)))),
        waiting.iter().map(|&customer| (customer_id(customer), Customer::default())),
        links.chain(ways_out).map(|(customer, site, cost)| (customer_id(customer), site, Link::new(cost))),
    )?;
    let Outcome { solution, reason, .. } = solve::solve(&plain, &Options::default(), monitor)?;
    let stranded = || Error::InfeasibleSolution(format!("in scenario {index}, {}", reason.unwrap_or_default()));

    let (mut recovery, mut late) = (Recovery::default(), Vec::new());
    for chosen in solution.ok_or_else(stranded)?.links {
        match offered.get(chosen) {
            Some(&link) if allocation[ends(link).0].is_some() => recovery.reallocated_links.push(link),
            Some(&link) => recovery.links.push(link),
            None => recovery.unserved.push(customer_id(optional[chosen - offered.len()])),
        }
        late.extend(offered.get(chosen).map(|&link| ends(link).1).filter(|&site| !open[site]));
    }
    recovery.facilities =
        late.into_iter().sorted().dedup().map(|site| instance.facilities()[site].id.clone()).collect();
    recovery.cost = recovery.price(instance, index, open, allocation)?;
    Ok(recovery)
}

/// The cost of the first stage of `solution` plus its best recovery in each future, or infinity where it has none.
///
/// A draw is a random scenario of the list. Another instance needs the same sites, customers and links, and one
/// without scenarios stands for the scenario in which nothing fails.
pub fn simulate(
    instance: &Instance,
    solution: &Solution,
    futures: Futures<'_, Instance>,
    run: &RunOptions,
) -> Result<Vec<f64>, Error> {
    let (monitor, built) = (Monitor::start(run)?, Built::new(instance, &solution.facilities, &solution.links)?);
    let costs = |on: &Instance| -> Result<Vec<f64>, Error> {
        let cost = |index| match best_recovery(on, index, &built, &monitor.for_subproblem()) {
            Err(Error::InfeasibleSolution(_)) => Ok(f64::INFINITY),
            found => Ok(built.cost + found?.cost),
        };
        (0..on.scenarios().len()).map(cost).take_while(|_| !monitor.should_stop()).collect()
    };
    match futures {
        Futures::Of(other) => {
            same_network(instance, other)?;
            let mut tried =
                Instance { policy: instance.policy(), excluded: instance.excluded.clone(), ..other.clone() };
            tried.scenarios.resize_with(other.scenarios().len().max(1), Scenario::default);
            costs(&tried)
        }
        Futures::Draws(draws) if !instance.scenarios().is_empty() => {
            let costs = costs(instance)?;
            draw_each(draws, &monitor, |random| Ok(costs[random.random_range(0..costs.len())]))
        }
        _ => Err(Error::invalid("scenarios", "nothing is uncertain, since there are none")),
    }
}

fn same_network(own: &Instance, other: &Instance) -> Result<(), Error> {
    let ends = |link: &crate::LinkRecord| (link.customer, link.facility);
    let lists = [
        ("facilities", own.facility_ids == other.facility_ids),
        ("customers", own.customer_ids == other.customer_ids),
        ("links", own.links().iter().map(ends).eq(other.links().iter().map(ends))),
    ];
    match lists.into_iter().find(|(_, is_same)| !is_same) {
        Some((key, _)) => Err(Error::invalid(key, "the other instance must list the same ones, in the same order")),
        None => Ok(()),
    }
}
