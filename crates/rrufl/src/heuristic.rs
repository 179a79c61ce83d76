//! Local search on the first stage.

use itertools::Itertools;
use robnet_core::Monitor;

use crate::data::{Data, LATE, MOVED};
use crate::plan::Plan;
use crate::recovery::{LEAST_GAIN, cheapest_open};

/// How soft the maximum over the scenarios is in each pass, as a share of the dearest recovery. A soft maximum
/// rewards relief for one of several scenarios that tie.
const SOFTNESS: [f64; 3] = [0.02, 0.004, 0.0];
/// Recoveries above this share of the dearest are kept in good shape, since they soon become the dearest.
const DEAR: f64 = 0.93;

/// A plan that builds only what it must in the first stage.
pub fn start(data: &Data, monitor: &Monitor) -> Plan {
    let mut plan = Plan::empty(data);
    plan.price(data);
    plan.polish_recoveries(data, monitor);
    plan
}

/// The best plan met while early links and recoveries adapt to each other. `candidates` are the early links to try.
pub fn settle(data: &Data, mut plan: Plan, candidates: &[Vec<usize>], monitor: &Monitor) -> Plan {
    plan.price(data);
    plan.improve_dear_recoveries(data, DEAR, monitor);
    let mut best = plan.clone();
    for softness in SOFTNESS {
        if !monitor.should_stop() && reallocate(data, &mut plan, candidates, softness) {
            plan.price(data);
            plan.improve_dear_recoveries(data, DEAR, monitor);
            if plan.value < best.value {
                best.clone_from(&plan);
            }
        }
    }
    best
}

/// Opens or closes one of `sites` at a time in the first stage, for as long as that helps.
pub fn flip_sites(data: &Data, mut best: Plan, sites: &[usize], candidates: &[Vec<usize>], monitor: &Monitor) -> Plan {
    let sites = sites.iter().copied().chain(best.open.iter().positions(|&open| open)).unique().collect_vec();
    let mut failures = 0;
    for &site in sites.iter().cycle() {
        if failures == sites.len() || monitor.should_stop() {
            break;
        }
        let mut plan = best.clone();
        plan.open[site] ^= true;
        if !plan.open[site] {
            plan.late.iter_mut().for_each(|late| late.push(site));
            plan.early.iter_mut().for_each(|early| *early = early.filter(|&link| data.links[link].facility != site));
        }
        let plan = settle(data, plan, candidates, monitor);
        failures += 1;
        if plan.value < best.value * (1.0 - LEAST_GAIN) {
            (best, failures) = (plan, 0);
        }
    }
    best
}

/// Gives each customer in turn its best early link or none, with all sites as they are. Says whether any changed.
fn reallocate(data: &Data, plan: &mut Plan, candidates: &[Vec<usize>], softness: f64) -> bool {
    let width = softness * plan.worst_cost();
    let mut open = Vec::new();
    let mut changed = false;
    // For each appearance of a customer, the cost of that scenario if it is late, moved, or served early.
    let mut outcomes: Vec<[f64; 3]> = Vec::new();
    let mut weights: Vec<[f64; 3]> = Vec::new();
    for (customer, appearances) in data.appearances.iter().enumerate() {
        let usable = |&link: &usize| plan.open[data.links[link].facility];
        let choices = candidates[customer].iter().copied().filter(usable).map(Some).chain([None]).collect_vec();
        let current = plan.early[customer];
        if choices == [current] {
            continue;
        }
        if open.is_empty() {
            open = vec![plan.open.clone(); data.cases.len()];
            open.iter_mut().zip(&plan.late).for_each(|(open, late)| late.iter().for_each(|&site| open[site] = true));
        }
        let state = |choice: Option<usize>, case: usize| {
            choice.map_or(LATE, |link| MOVED + usize::from(data.cases[case].live[link]))
        };
        let top = plan.worst_cost();
        outcomes.clear();
        for &(case, at) in appearances {
            let demand = &data.cases[case].demands[at];
            let [late, moved] = [LATE, MOVED].map(|kind| {
                cheapest_open(demand, kind, |site| open[case][site]).map_or(demand.ceiling[kind], |o| o.price[kind])
            });
            let prices = [late, moved, 0.0];
            let others = std::mem::replace(&mut plan.costs[case], f64::NEG_INFINITY) - prices[state(current, case)];
            outcomes.push(prices.map(|price| others + price));
        }
        let weight = |cost: f64| if width > 0.0 { ((cost - top) / width).exp() } else { cost };
        let join = |a: f64, b: f64| if width > 0.0 { a + b } else { a.max(b) };
        let elsewhere = plan.costs.iter().map(|&cost| weight(cost)).fold(weight(0.0), join);
        weights.clear();
        weights.extend(outcomes.iter().map(|costs| costs.map(weight)));
        let value = |choice: Option<usize>| {
            let own = appearances.iter().zip(&weights).map(|(&(case, _), weights)| weights[state(choice, case)]);
            let joined = own.fold(elsewhere, join);
            let worst = if width > 0.0 { top + width * joined.max(f64::MIN_POSITIVE).ln() } else { joined };
            worst + choice.map_or(0.0, |link| data.links[link].data.cost)
        };
        let mut best = (value(current) * (1.0 - LEAST_GAIN), current);
        for choice in choices {
            let value = value(choice);
            if value < best.0 {
                (best, changed) = ((value, choice), true);
            }
        }
        plan.early[customer] = best.1;
        appearances.iter().zip(&outcomes).for_each(|(&(case, _), costs)| plan.costs[case] = costs[state(best.1, case)]);
    }
    changed
}
