//! Local search on the first stage.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::tolerance::LEAST_GAIN;

use crate::data::{Data, LATE, MOVED};
use crate::draft::Draft;
use crate::recovery::cheapest_open;

/// How soft the maximum over the scenarios is in each pass, as a share of the dearest recovery. A soft maximum
/// rewards relief for one of several scenarios that tie.
const SOFTNESS: [f64; 3] = [0.02, 0.004, 0.0];
/// Recoveries above this share of the dearest are kept in good shape, since they soon become the dearest.
const DEAR: f64 = 0.93;

/// The most sites times live links in the local search before an exact method.
const LOCAL_SEARCH_WORK: usize = 5_000_000;

/// The most sites among which to choose the next one to give up.
const MOST_COMPARED: usize = 30;

/// A plan that builds only what it must in the first stage.
pub fn start(data: &Data, monitor: &Monitor) -> Draft {
    let mut plan = Draft::empty(data);
    plan.price(data);
    fit(data, &mut plan, None, monitor);
    plan.polish_recoveries(data, monitor);
    plan
}

/// `start` after opening and closing single sites, as many of them as a fixed amount of work admits.
pub fn by_local_search(data: &Data, start: Draft, monitor: &Monitor) -> Draft {
    let offers: usize = data.demands().map(|demand| demand.offers.len()).sum();
    let sites =
        data.opening.iter().positions(|cost| cost.is_finite()).take(LOCAL_SEARCH_WORK / offers.max(1)).collect_vec();
    let best = flip_sites(data, start, &sites, &data.early_links, monitor);
    best.report(data, monitor);
    best
}

/// Gives up sites other than `kept`, and then links, until the priced `plan` keeps the limits or nothing more can go.
fn fit(data: &Data, plan: &mut Draft, kept: Option<usize>, monitor: &Monitor) {
    let size =
        |plan: &Draft| (plan.open_sites().count(), plan.open_sites().map(|site| data.opening[site]).sum::<f64>());
    while size(plan).0 > data.site_limit || size(plan).1 > data.most_spent {
        let without = |site: usize| {
            let mut smaller = plan.clone();
            smaller.close(data, site);
            smaller.price(data);
            smaller
        };
        let (optional, before) =
            (plan.open_sites().filter(|site| Some(*site) != kept && !data.required.contains(site)), size(plan));
        let value = |plan: &Draft| plan.spent(data) + plan.worst_cost();
        let tries = if monitor.should_stop() { 1 } else { MOST_COMPARED };
        let smaller = optional.map(without).filter(|smaller| size(smaller) < before).take(tries);
        let best = smaller.min_by(|a, b| value(a).total_cmp(&value(b)));
        let Some(best) = best else { return };
        *plan = best;
    }
    let mut excess = plan.spent(data) - data.most_spent;
    if excess > 0.0 {
        // A customer of few scenarios is the least likely to matter in the worst.
        for customer in (0..plan.early.len()).sorted_by_key(|&customer| data.appearances[customer].len()) {
            excess -= plan.early[customer].take_if(|_| excess > 0.0).map_or(0.0, |link| data.links[link].data.cost);
        }
        plan.price(data);
    }
}

/// The best plan met while early links and recoveries adapt to each other. `candidates` are the early links to try.
pub fn settle(data: &Data, mut plan: Draft, candidates: &[Vec<usize>], monitor: &Monitor) -> Draft {
    plan.price(data);
    fit(data, &mut plan, None, monitor);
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
pub fn flip_sites(
    data: &Data,
    mut best: Draft,
    sites: &[usize],
    candidates: &[Vec<usize>],
    monitor: &Monitor,
) -> Draft {
    let is_optional = |site: &usize| !data.required.contains(site);
    let sites = sites.iter().copied().chain(best.open_sites()).unique().filter(is_optional).collect_vec();
    let mut failures = 0;
    for &site in sites.iter().cycle() {
        if failures == sites.len() || monitor.should_stop() {
            break;
        }
        let mut plan = best.clone();
        if plan.open[site] {
            plan.close(data, site);
        } else {
            plan.open[site] = true;
            if plan.open_sites().count() > data.site_limit || plan.spent(data) > data.most_spent {
                fit(data, &mut plan, Some(site), monitor);
            }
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
fn reallocate(data: &Data, plan: &mut Draft, candidates: &[Vec<usize>], softness: f64) -> bool {
    let width = softness * plan.worst_cost();
    let mut open = Vec::new();
    let mut changed = false;
    let mut room = data.most_spent - plan.spent(data);
    let cost = |choice: Option<usize>| choice.map_or(0.0, |link| data.links[link].data.cost);
    // For each appearance of a customer, the cost of that scenario if it is late, moved, or served early.
    let mut outcomes: Vec<[f64; 3]> = Vec::new();
    let mut weights: Vec<[f64; 3]> = Vec::new();
    for (customer, appearances) in data.appearances.iter().enumerate() {
        let current = plan.early[customer];
        let usable = |&link: &usize| plan.open[data.links[link].facility] && cost(Some(link)) - cost(current) <= room;
        let choices = candidates[customer].iter().copied().filter(usable).map(Some).chain([None]).collect_vec();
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
            worst + cost(choice)
        };
        let mut best = (value(current) * (1.0 - LEAST_GAIN), current);
        for choice in choices {
            let value = value(choice);
            if value < best.0 {
                (best, changed) = ((value, choice), true);
            }
        }
        plan.early[customer] = best.1;
        room -= cost(best.1) - cost(current);
        appearances.iter().zip(&outcomes).for_each(|(&(case, _), costs)| plan.costs[case] = costs[state(best.1, case)]);
    }
    changed
}
