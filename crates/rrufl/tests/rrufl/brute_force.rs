//! Tiny random instances, and their optima by enumeration.

use itertools::Itertools;
use robnet_trials::{Dice, Twist};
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
    required: Vec<usize>,
    excluded: Vec<usize>,
    site_limit: Option<usize>,
    first_stage_limit: Option<f64>,
}

impl Tiny {
    /// Ties, zeros, parallel links and unreachable customers are common.
    pub fn draw(dice: &mut Dice) -> Self {
        let (mut sites, mut customers) = (dice.within(1..=4), dice.within(1..=3));
        let mut opening = (0..sites).map(|_| dice.cost(9)).collect_vec();
        let mut unserved =
            (0..customers).map(|_| if dice.one_in(3) { dice.cost(40) } else { f64::INFINITY }).collect_vec();
        let mut links = (0..customers * dice.within(2..=4))
            .map(|at| (at % customers, dice.below(sites), dice.cost(9)))
            .collect_vec();
        let (mut dear_site, mut dear_link) = (None, None);
        match dice.twist {
            Twist::TooDear(huge) => {
                dear_link = Some(links.len());
                links.push((0, dice.below(sites), huge));
            }
            Twist::LooseBound(huge) => unserved[0] = huge,
            Twist::HugePart(huge) => {
                dear_site = Some(sites);
                opening.push(huge);
                unserved.push(f64::INFINITY);
                links.push((customers, sites, 1.0));
                (sites, customers) = (sites + 1, customers + 1);
            }
            _ => {}
        }
        let futures = (0..dice.below(4))
            .map(|_| Future {
                appears: (0..customers).map(|_| !dice.one_in(5)).collect(),
                usable: (0..sites).map(|site| !dice.one_in(6) || dear_site == Some(site)).collect(),
                failed: links.iter().map(|_| dice.one_in(12)).collect(),
                sites: (0..sites)
                    .map(|site| [if dear_site == Some(site) { opening[site] } else { dice.cost(27) }, dice.cost(9)])
                    .collect(),
                links: (0..links.len())
                    .map(|link| [(); 2].map(|()| if dear_link == Some(link) { links[link].2 } else { dice.cost(27) }))
                    .collect(),
            })
            .collect();
        let [required, excluded] = [(); 2].map(|()| if dice.one_in(2) { dice.few(sites) } else { Vec::new() });
        let site_limit = dice.one_in(3).then(|| dice.below(4));
        let first_stage_limit = dice.one_in(3).then(|| match dice.twist {
            Twist::LooseBound(huge) => huge,
            _ => dice.cost(15) + dice.cost(15),
        });
        Self {
            opening,
            unserved,
            links,
            futures,
            recovers: !dice.one_in(4),
            required,
            excluded,
            site_limit,
            first_stage_limit,
        }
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
        let mut instance =
            instance.unwrap().with_scenarios(self.futures.iter().map(scenario)).unwrap().with_policy(policy);
        instance = instance
            .with_required_sites(self.required.clone())
            .unwrap()
            .with_excluded_sites(self.excluded.clone())
            .unwrap();
        instance = self.site_limit.into_iter().fold(instance, Instance::with_site_limit);
        self.first_stage_limit.into_iter().try_fold(instance, Instance::with_first_stage_limit).unwrap()
    }

    /// Every first stage that has a recovery in each scenario: its sites, its links, and its value.
    pub fn plans(&self) -> Vec<(Vec<usize>, Vec<usize>, f64)> {
        let mut plans = Vec::new();
        for open in self.site_sets() {
            let sites = (0..self.opening.len()).filter(|site| open >> site & 1 == 1).collect_vec();
            if self.required.iter().any(|site| !sites.contains(site))
                || self.site_limit.is_some_and(|most| sites.len() > most)
            {
                continue;
            }
            let choices = (0..self.unserved.len()).map(|customer| {
                let links = self.links.iter().positions(|link| link.0 == customer && open >> link.1 & 1 == 1);
                let links = links.map(Some).filter(|_| self.recovers || self.futures.is_empty());
                links.chain([None].into_iter().filter(|_| !self.futures.is_empty())).collect_vec()
            });
            for early in choices.multi_cartesian_product() {
                let links: f64 = early.iter().flatten().map(|&link| self.links[link].2).sum();
                let worst = self.futures.iter().map(|future| self.recovery(future, open, &early)).fold(0.0, f64::max);
                let spent = self.sum_over(open, |site| self.opening[site]) + links;
                if worst.is_finite() && self.first_stage_limit.is_none_or(|limit| spent <= limit * (1.0 + 1e-12)) {
                    plans.push((sites.clone(), early.into_iter().flatten().collect(), spent + worst));
                }
            }
        }
        plans
    }

    fn site_sets(&self) -> impl Iterator<Item = u32> {
        (0..1 << self.opening.len()).filter(|set| self.excluded.iter().all(|site| set >> site & 1 == 0))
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
        let late_sets = self.site_sets().filter(|&set| self.recovers || set == 0);
        let penalties = self.sum_over(open, |site| if future.usable[site] { 0.0 } else { future.sites[site][1] });
        penalties + late_sets.map(cost_with).fold(f64::INFINITY, f64::min)
    }
}
