//! A solution in the form that the search works on.

use itertools::Itertools;
use robnet_core::engine::{Context, Model, Search, Settings};
use robnet_core::{Error, Monitor, NodeId, Outcome, Sense};

use crate::data::Data;
use crate::recovery::Repair;
use crate::{Recovery, Solution};

#[derive(Debug, Clone)]
pub struct Draft {
    /// The sites opened early.
    pub open: Vec<bool>,
    /// The early link of each customer.
    pub early: Vec<Option<usize>>,
    /// The sites that each scenario opens.
    pub late: Vec<Vec<usize>>,
    /// The cost of each recovery, as of the last [`price`](Self::price).
    pub costs: Vec<f64>,
    /// Infinite if the first stage breaks a limit.
    pub value: f64,
}

impl Draft {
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
        data.required.iter().for_each(|&site| self.open[site] = true);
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
        let spent = self.spent(data);
        let fits = spent <= data.most_spent && self.open_sites().count() <= data.site_limit;
        self.value = if fits { spent + self.worst_cost() } else { f64::INFINITY };
    }

    pub fn open_sites(&self) -> impl Iterator<Item = usize> {
        self.open.iter().positions(|&open| open)
    }

    /// The cost of the first stage.
    pub fn spent(&self, data: &Data) -> f64 {
        let links = self.early.iter().flatten().map(|&link| data.links[link].data.cost);
        self.open_sites().map(|site| data.opening[site]).chain(links).sum()
    }

    /// Takes `site` and its links out of the first stage, and leaves it to the recoveries.
    pub fn close(&mut self, data: &Data, site: usize) {
        self.open[site] = false;
        self.late.iter_mut().for_each(|late| late.push(site));
        self.early.iter_mut().for_each(|early| *early = early.filter(|&link| data.links[link].facility != site));
    }

    /// This priced plan with its value, unless it breaks a limit.
    pub fn valued(self) -> Option<(Self, f64)> {
        let value = self.value;
        value.is_finite().then_some((self, value))
    }

    pub fn propose(self, context: &mut Context<Self>) {
        if let Some((plan, value)) = self.valued() {
            context.propose(plan, value);
        }
    }

    /// A search of `model` that starts from this plan.
    pub fn search<'a>(self, model: &'a Model, settings: &'a Settings) -> Search<'a, Self> {
        self.valued().into_iter().fold(Search::new(model, settings), |search, (plan, value)| search.start(plan, value))
    }

    /// The outcome of a search that has found nothing better, and has left nothing below `bound`.
    pub fn bounded(self, bound: f64) -> Outcome<Self> {
        match self.valued() {
            Some((plan, value)) => Outcome::bounded(plan, value, bound, Sense::Minimise),
            None if bound == f64::INFINITY => Outcome::infeasible(),
            None => Outcome::unknown(bound),
        }
    }

    /// Hands this priced plan to the user's callback.
    pub fn report(&self, data: &Data, monitor: &Monitor) {
        if monitor.wants_solutions()
            && let Ok(solution) = self.to_solution(data)
        {
            monitor.report_solution(solution.value(), || Some(solution));
        }
    }

    /// The priced plan with the sites and links of `solution`, less the links that `data` has ruled out.
    pub fn of(data: &Data, solution: &Solution) -> Self {
        let sites =
            |ids: &[NodeId]| ids.iter().filter_map(|id| data.instance.facility_ids.find(id, "").ok()).collect_vec();
        let mut plan = Self::empty(data);
        let first = sites(&solution.facilities);
        first.iter().for_each(|&site| plan.open[site] = data.opening[site].is_finite());
        plan.late = if data.is_plain {
            vec![first]
        } else {
            solution.recoveries.iter().map(|it| sites(&it.facilities)).collect()
        };
        for &link in &solution.links {
            let customer = data.links[link].customer;
            plan.early[customer] = data.early_links[customer].contains(&link).then_some(link);
        }
        plan.price(data);
        plan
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

    pub fn to_solution(&self, data: &Data) -> Result<Solution, Error> {
        let instance = data.instance;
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
            let facilities = ids(self.open_sites().chain(self.late[0].iter().copied()).collect());
            Solution { facilities, links: recovery(0).links, ..Solution::default() }
        } else {
            Solution {
                facilities: ids(self.open_sites().collect()),
                links: self.early.iter().flatten().copied().sorted().collect(),
                recoveries: (0..data.cases.len()).map(recovery).collect(),
                ..Solution::default()
            }
        };
        solution.priced(instance)
    }
}
