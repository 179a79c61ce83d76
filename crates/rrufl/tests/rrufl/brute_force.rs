//! Tiny random instances, and their optima by enumeration.

use itertools::Itertools;
use rand::Rng;
use robnet_core::random::seeded;
use rrufl::{Customer, Facility, Instance, Link, Policy, Scenario};

struct Future {
    appears: Vec<bool>,
    usable: Vec<bool>,
    failed: Vec<bool>,
    /// The late opening cost and the penalty of each site.
    sites: Vec<[f64; 2]>,
    /// The late cost and the reallocation cost of each link.
    links: Vec<[f64; 2]>,
}

pub struct Tiny {
    opening: Vec<f64>,
    unserved: Vec<f64>,
    links: Vec<(usize, usize, f64)>,
    futures: Vec<Future>,
    recovers: bool,
}

impl Tiny {
    /// Ties, zeros, parallel links and unreachable customers are common.
    pub fn draw(seed: u64) -> Self {
        let random = &mut seeded(seed);
        let (sites, customers) = (random.random_range(1..=4), random.random_range(1..=4));
        let scale = [1.0, 1.0, 0.37, 1e-9 / 3.0, 1e11][seed as usize % 5];
        let (most, costs) = (random.random_range(2..30), &mut seeded(!seed));
        let mut cost = |factor: u32| f64::from(costs.random_range(0..=factor * most)) * scale;
        let links = (0..customers * random.random_range(2..=4))
            .map(|at| (at % customers, random.random_range(0..sites), cost(1)));
        let links = links.collect_vec();
        let futures = (0..random.random_range(0..=4)).map(|_| Future {
            appears: (0..customers).map(|_| random.random_bool(0.8)).collect(),
            usable: (0..sites).map(|_| random.random_bool(0.85)).collect(),
            failed: links.iter().map(|_| random.random_bool(0.1)).collect(),
            sites: (0..sites).map(|_| [cost(3), cost(1)]).collect(),
            links: links.iter().map(|_| [cost(3), cost(3)]).collect(),
        });
        let futures = futures.collect();
        let opening = (0..sites).map(|_| cost(1)).collect();
        let unserved = (0..customers).map(|_| if random.random_bool(0.3) { cost(4) } else { f64::INFINITY }).collect();
        Self { opening, unserved, links, futures, recovers: random.random_bool(0.75) }
    }

    pub fn instance(&self) -> Instance {
        let customer = |&penalty: &f64| {
            if penalty.is_finite() { Customer::default().with_unserved_penalty(penalty) } else { Customer::default() }
        };
        let scenario = |future: &Future| {
            let marked = |marks: &[bool]| marks.iter().positions(|&mark| mark).collect_vec();
            let mut scenario = (Scenario::default().with_customers(marked(&future.appears)))
                .with_facilities(marked(&future.usable))
                .with_failed_links(marked(&future.failed));
            for (site, &[late, penalty]) in future.sites.iter().enumerate() {
                scenario = scenario.with_facility_prices(site, Some(late), Some(penalty));
            }
            for (link, &[late, moved]) in future.links.iter().enumerate() {
                scenario = scenario.with_link_prices(link, Some(late), Some(moved));
            }
            scenario
        };
        let instance = Instance::new(
            self.opening.iter().map(|&cost| Facility::new(cost)).enumerate(),
            self.unserved.iter().map(customer).enumerate(),
            self.links.iter().map(|&(customer, site, cost)| (customer, site, Link::new(cost))),
        );
        let policy = if self.recovers { Policy::Recoverable } else { Policy::NoRecovery };
        instance.unwrap().with_scenarios(self.futures.iter().map(scenario)).unwrap().with_policy(policy)
    }

    /// Infinite if there is no solution.
    pub fn optimum(&self) -> f64 {
        let mut best = f64::INFINITY;
        for open in 0..1 << self.opening.len() {
            let choices = (0..self.unserved.len()).map(|customer| {
                let links = self.links.iter().positions(|link| link.0 == customer && open >> link.1 & 1 == 1);
                let links = links.map(Some).filter(|_| self.recovers || self.futures.is_empty());
                links.chain([None].into_iter().filter(|_| !self.futures.is_empty())).collect_vec()
            });
            for early in choices.multi_cartesian_product() {
                let links: f64 = early.iter().flatten().map(|&link| self.links[link].2).sum();
                let worst = self.futures.iter().map(|future| self.recovery(future, open, &early)).fold(0.0, f64::max);
                best = best.min(self.sum_over(open, |site| self.opening[site]) + links + worst);
            }
        }
        best
    }

    fn sum_over(&self, sites: u32, cost: impl Fn(usize) -> f64) -> f64 {
        (0..self.opening.len()).filter(|site| sites >> site & 1 == 1).map(cost).sum()
    }

    fn recovery(&self, future: &Future, open: u32, early: &[Option<usize>]) -> f64 {
        let is_live = |link: usize| !future.failed[link] && future.usable[self.links[link].1];
        let cost_with = |late: u32| {
            let serve = |customer: usize| {
                let links = self.links.iter().positions(|link| link.0 == customer && (open | late) >> link.1 & 1 == 1);
                let prices = links
                    .filter(|&link| is_live(link))
                    .map(|link| future.links[link][usize::from(early[customer].is_some())]);
                prices.fold(self.unserved[customer], f64::min)
            };
            let waiting =
                (0..early.len()).filter(|&customer| future.appears[customer] && !early[customer].is_some_and(is_live));
            self.sum_over(late, |site| future.sites[site][0]) + waiting.map(serve).sum::<f64>()
        };
        let late_sets = 0..if self.recovers { 1 << self.opening.len() } else { 1 };
        let penalties = self.sum_over(open, |site| if future.usable[site] { 0.0 } else { future.sites[site][1] });
        penalties + late_sets.map(cost_with).fold(f64::INFINITY, f64::min)
    }
}
