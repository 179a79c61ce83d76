//! The recovery of one scenario from a fixed first stage, and its improvement by adding, dropping and swapping
//! sites (after Whitaker, "A fast algorithm for the greedy interchange for large-scale clustering and median
//! location problems").

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_core::tolerance::LEAST_GAIN;

use crate::data::{Case, Data, Demand, Offer};
use crate::draft::Draft;

pub struct Repair<'a> {
    case: &'a Case,
    /// The demands that no live early link serves, each with the index of the price it pays.
    waiting: Vec<(&'a Demand, usize)>,
    open: Vec<bool>,
    late: Vec<usize>,
    penalties: f64,
}

/// The cheapest offer of an open site that is not above the ceiling.
pub fn cheapest_open(demand: &Demand, kind: usize, is_open: impl Fn(usize) -> bool) -> Option<&Offer> {
    let (mut best, mut price) = (None, demand.ceiling[kind]);
    for offer in &demand.offers {
        if offer.least_price() > price {
            break;
        }
        if offer.price[kind] <= price && is_open(offer.site as usize) {
            (best, price) = (Some(offer), offer.price[kind]);
        }
    }
    best
}

impl<'a> Repair<'a> {
    pub fn new(data: &'a Data, plan: &Draft, index: usize) -> Self {
        let case = &data.cases[index];
        let waiting = case.demands.iter().filter_map(|demand| match plan.early[demand.customer] {
            Some(link) if case.live[link] => None,
            early => Some((demand, usize::from(early.is_some()))),
        });
        let mut open = plan.open.clone();
        let penalties = open.iter().positions(|&open| open).map(|site| case.penalty[site]).sum();
        let mut late = plan.late[index].clone();
        late.retain(|&site| case.late_opening[site].is_finite() && !std::mem::replace(&mut open[site], true));
        Self { case, waiting: waiting.collect(), open, late, penalties }
    }

    /// The late sites and the cost, once each demand that would pay its ceiling has got its own site.
    pub fn finish(mut self) -> (Vec<usize>, f64) {
        let mut opened = true;
        let mut cost = 0.0;
        while std::mem::take(&mut opened) {
            cost = self.penalties;
            for &(demand, kind) in &self.waiting {
                if let Some(offer) = cheapest_open(demand, kind, |site| self.open[site]) {
                    cost += offer.price[kind];
                    continue;
                }
                let alone = |offer: &&Offer| offer.price[kind] + self.case.late_opening[offer.site as usize];
                match demand.offers.iter().find(|offer| alone(offer) <= demand.ceiling[kind]) {
                    Some(offer) => {
                        self.late.push(offer.site as usize);
                        (self.open[offer.site as usize], opened) = (true, true);
                    }
                    None => cost += demand.unserved,
                }
            }
        }
        cost += self.late.iter().map(|&site| self.case.late_opening[site]).sum::<f64>();
        (self.late, cost)
    }

    /// Each waiting customer of a finished recovery with its link, or none if it stays unserved.
    pub fn allocations(&self) -> impl Iterator<Item = (usize, Option<usize>)> {
        self.waiting.iter().map(|&(demand, kind)| {
            (demand.customer, cheapest_open(demand, kind, |site| self.open[site]).map(|offer| offer.link as usize))
        })
    }

    pub fn improve(&mut self, monitor: &Monitor) {
        while !monitor.should_stop() {
            let (dropped, added) = self.best_move();
            if dropped.is_none() && added.is_none() {
                return;
            }
            if let Some(site) = dropped {
                self.open[site] = false;
                self.late.retain(|&kept| kept != site);
            }
            if let Some(site) = added {
                self.open[site] = true;
                self.late.push(site);
            }
        }
    }

    /// The site to drop and the site to add that together save most.
    fn best_move(&self) -> (Option<usize>, Option<usize>) {
        let opening = &self.case.late_opening;
        let mut gain: Vec<f64> = opening.iter().map(|cost| -cost).collect();
        let mut total: f64 = self.late.iter().map(|&site| opening[site]).sum();
        let mut served = Vec::with_capacity(self.waiting.len());
        for &(demand, kind) in &self.waiting {
            let best = cheapest_open(demand, kind, |site| self.open[site]);
            let price = best.map_or(demand.ceiling[kind], |offer| offer.price[kind]);
            total += price;
            for_each_site_below(demand, kind, price, |site, offered| gain[site] += price - offered);
            served.extend(best.map(|offer| (offer.site as usize, demand, kind, price)));
        }
        served.sort_by_key(|entry| entry.0);

        let mut best = (LEAST_GAIN * total, None, None);
        let mut consider = |saving: f64, dropped, added| {
            if saving > best.0 {
                best = (saving, dropped, added);
            }
        };
        let closed = || self.case.sites.iter().copied().filter(|&site| !self.open[site]);
        closed().for_each(|site| consider(gain[site], None, Some(site)));
        let (mut regained, mut touched) = (vec![0.0; opening.len()], Vec::new());
        for &dropped in &self.late {
            let mut saving = opening[dropped];
            let from = served.partition_point(|entry| entry.0 < dropped);
            for &(_, demand, kind, price) in served[from..].iter().take_while(|entry| entry.0 == dropped) {
                let next = cheapest_open(demand, kind, |site| site != dropped && self.open[site]);
                let next = next.map_or(demand.ceiling[kind], |offer| offer.price[kind]);
                saving -= next - price;
                for_each_site_below(demand, kind, next, |site, offered| {
                    touched.extend((regained[site] == 0.0).then_some(site));
                    regained[site] += next - offered.max(price);
                });
            }
            consider(saving, Some(dropped), None);
            for site in touched.drain(..) {
                let regained = std::mem::take(&mut regained[site]);
                if !self.open[site] {
                    consider(saving + gain[site] + regained, Some(dropped), Some(site));
                }
            }
        }
        (best.1, best.2)
    }
}

/// Visits each site that offers less than `limit` once, with its lowest price.
fn for_each_site_below(demand: &Demand, kind: usize, limit: f64, mut visit: impl FnMut(usize, f64)) {
    for offer in demand.offers_below([limit; 2]).filter(|offer| offer.leads[kind] && offer.price[kind] < limit) {
        visit(offer.site as usize, offer.price[kind]);
    }
}
