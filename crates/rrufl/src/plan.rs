//! A solution in the form that the search works on.

use itertools::Itertools;
use robnet_core::{Error, Monitor};

use crate::data::Data;
use crate::recovery::Repair;
use crate::{Instance, Recovery, Solution};

#[derive(Debug, Clone)]
pub struct Plan {
    /// The sites opened early.
    pub open: Vec<bool>,
    /// The early link of each customer.
    pub early: Vec<Option<usize>>,
    /// The sites that each scenario opens.
    pub late: Vec<Vec<usize>>,
    /// The cost of each recovery, as of the last [`price`](Self::price).
    pub costs: Vec<f64>,
    pub value: f64,
}

impl Plan {
    /// The plan that does nothing. It has yet to be priced.
    pub fn empty(data: &Data) -> Self {
        Self {
            open: vec![false; data.opening.len()],
            early: vec![None; data.early_links.len()],
            late: vec![Vec::new(); data.cases.len()],
            costs: vec![0.0; data.cases.len()],
            value: f64::INFINITY,
        }
    }

    /// Opens what is needed to serve everybody, and sets the costs and the value.
    pub fn price(&mut self, data: &Data) {
        for demand in data.demands().filter(|demand| demand.needs_cover) {
            if !demand.offers.iter().any(|offer| self.open[offer.site as usize]) {
                let costs = demand.offers.iter().map(|offer| offer.least_price() + data.opening[offer.site as usize]);
                if let Some(at) = costs.position_min_by(f64::total_cmp) {
                    self.open[demand.offers[at].site as usize] = true;
                }
            }
        }
        for case in 0..data.cases.len() {
            (self.late[case], self.costs[case]) = Repair::new(data, self, case).finish();
        }
        self.sum_up(data);
    }

    fn sum_up(&mut self, data: &Data) {
        let sites = self.open.iter().positions(|&open| open).map(|site| data.opening[site]);
        let links = self.early.iter().flatten().map(|&link| data.links[link].data.cost);
        self.value = sites.chain(links).sum::<f64>() + self.worst_cost();
    }

    pub fn worst_cost(&self) -> f64 {
        self.costs.iter().copied().fold(0.0, f64::max)
    }

    fn improve_recovery(&mut self, data: &Data, case: usize, monitor: &Monitor) {
        let mut repair = Repair::new(data, self, case);
        repair.improve(monitor);
        (self.late[case], self.costs[case]) = repair.finish();
    }

    /// Improves every recovery of a priced plan that is still above `share` of the dearest.
    pub fn improve_dear_recoveries(&mut self, data: &Data, share: f64, monitor: &Monitor) {
        let mut worst = 0.0f64;
        for case in (0..self.costs.len()).sorted_by(|&a, &b| self.costs[b].total_cmp(&self.costs[a])) {
            if self.costs[case] <= share * worst || monitor.should_stop() {
                break;
            }
            self.improve_recovery(data, case, monitor);
            worst = worst.max(self.costs[case]);
        }
        self.sum_up(data);
    }

    pub fn polish_recoveries(&mut self, data: &Data, monitor: &Monitor) {
        self.improve_dear_recoveries(data, 0.0, monitor);
    }

    pub fn to_solution(&self, data: &Data, instance: &Instance) -> Result<Solution, Error> {
        let ids = |sites: Vec<usize>| sites.into_iter().sorted().map(|j| instance.facilities()[j].id.clone()).collect();
        let recovery = |case: usize| {
            let mut recovery = Recovery { facilities: ids(self.late[case].clone()), ..Recovery::default() };
            for (customer, link) in Repair::new(data, self, case).allocations() {
                match (link, self.early[customer]) {
                    (None, _) => recovery.unserved.push(instance.customers()[customer].id.clone()),
                    (Some(link), None) => recovery.links.push(link),
                    (Some(link), Some(_)) => recovery.reallocated_links.push(link),
                }
            }
            recovery.links.sort_unstable();
            recovery.reallocated_links.sort_unstable();
            recovery
        };
        let solution = if data.is_plain {
            let Recovery { facilities, links, .. } = recovery(0);
            Solution { facilities, links, ..Solution::default() }
        } else {
            Solution {
                facilities: ids(self.open.iter().positions(|&open| open).collect()),
                links: self.early.iter().flatten().copied().sorted().collect(),
                recoveries: (0..data.cases.len()).map(recovery).collect(),
                ..Solution::default()
            }
        };
        solution.priced(instance)
    }
}
