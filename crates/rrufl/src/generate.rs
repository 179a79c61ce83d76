//! The seeded instance classes of Álvarez-Miranda's thesis, on uniform points in the unit square.
//!
//! One seed gives the same cities and scenarios under all costs, and fewer scenarios are a prefix of more.

use itertools::{Itertools, iproduct};
use rand::Rng;
use rand::seq::{IndexedRandom, index};
use robnet_core::graph::{Adjacency, ShortestPaths};
use robnet_core::network::NodeRecord;
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use crate::{Customer, Facility, Instance, Link, Scenario};

/// The thesis draws this many scenarios, and the sites are those that any of them can use.
const DRAWN_SCENARIOS: usize = 75;

/// Class Trans (ND-I): transport between cities, whose costs grow with their populations.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Transport {
    /// The number of cities, from 4 to 2000. Half are customers. Default: 100.
    pub cities: usize,
    /// The number of scenarios, up to 1000. Default: 25.
    pub scenarios: usize,
    /// The cost of a link per unit of distance and mean population (phi). Default: 0.001.
    pub link_factor: f64,
    /// The opening cost per inhabitant (rho). Default: 0.001.
    pub opening_factor: f64,
    /// The share by which a late allocation is dearer (sigma 1). Default: 0.5.
    pub late_surcharge: f64,
    /// The share by which a reallocation is dearer (sigma 2). Default: 0.5.
    pub reallocation_surcharge: f64,
    /// The share by which a late opening is dearer (sigma 3). Default: 1.
    pub opening_surcharge: f64,
    /// The share by which the penalty exceeds the opening cost (sigma 4). Default: 0.1.
    pub penalty_surcharge: f64,
}

impl Default for Transport {
    fn default() -> Self {
        Self {
            cities: 100,
            scenarios: 25,
            link_factor: 0.001,
            opening_factor: 0.001,
            late_surcharge: 0.5,
            reallocation_surcharge: 0.5,
            opening_surcharge: 1.0,
            penalty_surcharge: 0.1,
        }
    }
}

impl Transport {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let cities = check::count(self.cities, 4, 2000, "cities")?;
        let mut random = seeded(seed);
        let points = scatter(cities, &mut random);
        let people = (0..cities).map(|_| f64::from(random.random_range(10_000..=2_500_000))).collect_vec();
        self.build(points, &people, random)
    }

    /// The instance for `seed` on real cities, each a position and a population. They take the place of `cities`.
    pub fn generate_on(&self, cities: &[([f64; 2], f64)], seed: u64) -> Result<Instance, Error> {
        check::count(cities.len(), 4, 2000, "cities")?;
        let (points, people): (Vec<_>, Vec<_>) = cities.iter().copied().unzip();
        self.build(points, &people, seeded(seed))
    }

    fn build(&self, points: Vec<[f64; 2]>, people: &[f64], mut random: Random) -> Result<Instance, Error> {
        let link_factor = check::non_negative(self.link_factor, "link_factor")?;
        let opening_factor = check::non_negative(self.opening_factor, "opening_factor")?;
        let late = 1.0 + check::non_negative(self.late_surcharge, "late_surcharge")?;
        let moved = 1.0 + check::non_negative(self.reallocation_surcharge, "reallocation_surcharge")?;
        let late_opening = 1.0 + check::non_negative(self.opening_surcharge, "opening_surcharge")?;
        let penalty = 1.0 + check::non_negative(self.penalty_surcharge, "penalty_surcharge")?;
        let layout = Layout::draw(points, 0.5, [0.2, 0.3], self.scenarios, &mut random)?;
        let facility = |site: usize| {
            let cost = opening_factor * people[site];
            let late_cost = (late_opening * cost).round();
            Facility::new(cost.round()).with_late_opening_cost(late_cost).with_penalty((penalty * cost).round())
        };
        let link = |customer: usize, site: usize| {
            let cost = link_factor * distance(&layout.points, customer, site) * (people[customer] + people[site]) / 2.0;
            Link::new(cost.round()).with_late_cost((late * cost).round()).with_reallocation_cost((moved * cost).round())
        };
        layout.instance(facility, link)?.with_scenarios(layout.scenarios())
    }
}

/// Class Dis (ND-II): relief after a disaster that makes some roads a hundred times longer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Disaster {
    /// The number of cities, from 4 to 500. Default: 100.
    pub cities: usize,
    /// The number of scenarios, up to 1000. Default: 25.
    pub scenarios: usize,
    /// The share of the cities that are customers (t). Default: 0.5.
    pub customer_share: f64,
    /// The mean share of the roads that a scenario damages. Default: 0.1.
    pub damage_share: f64,
    /// The share by which a late opening is dearer (sigma 3). Default: 1.
    pub opening_surcharge: f64,
    /// The share by which the penalty exceeds the opening cost (sigma 4). Default: 1.
    pub penalty_surcharge: f64,
}

impl Default for Disaster {
    fn default() -> Self {
        Self {
            cities: 100,
            scenarios: 25,
            customer_share: 0.5,
            damage_share: 0.1,
            opening_surcharge: 1.0,
            penalty_surcharge: 1.0,
        }
    }
}

impl Disaster {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let cities = check::count(self.cities, 4, 500, "cities")?;
        let late_opening = 1.0 + check::non_negative(self.opening_surcharge, "opening_surcharge")?;
        let penalty = 1.0 + check::non_negative(self.penalty_surcharge, "penalty_surcharge")?;
        for (name, share) in [("customer_share", self.customer_share), ("damage_share", self.damage_share)] {
            if !(0.0..=1.0).contains(&share) {
                return Err(Error::invalid(name, format_args!("{share} is not from 0 to 1")));
            }
        }
        let mut random = seeded(seed);
        let (points, roads, graph) = loop {
            let points = scatter(cities, &mut random);
            let is_near = |&(a, b): &(usize, usize)| distance(&points, a, b) <= 1.6 / (cities as f64).sqrt();
            let roads =
                (0..cities).tuple_combinations().filter(is_near).map(|(a, b)| [a as u32, b as u32]).collect_vec();
            let graph = Adjacency::undirected(cities, &roads);
            if graph.reachable([0], |_| true).into_iter().all(|reached| reached) {
                break (points, roads, graph);
            }
        };
        let lengths = roads.iter().map(|&[a, b]| distance(&points, a as usize, b as usize)).collect_vec();
        let layout = Layout::draw(points, self.customer_share, [0.08, 0.12], self.scenarios, &mut random)?;
        let mut paths = ShortestPaths::default();
        let mut distances = |site: usize, lengths: &[f64]| {
            paths.run(&graph, [site], |road| lengths[road]);
            (0..cities).map(|city| paths.distance(city)).collect_vec()
        };
        let intact = (0..cities).map(|site| distances(site, &lengths)).collect_vec();
        let facility = |site: usize| {
            let cost =
                layout.customers.iter().map(|&city| intact[site][city]).sum::<f64>() / layout.customers.len() as f64;
            Facility::new(cost).with_late_opening_cost(late_opening * cost).with_penalty(penalty * cost)
        };
        let link =
            |city: usize, site: usize| Link::new(intact[site][city]).with_reallocation_cost(1.5 * intact[site][city]);
        let mut scenarios = Vec::new();
        for (number, (mut scenario, (customers, sites))) in layout.scenarios().zip(&layout.draws).enumerate() {
            let mut random = seeded(seed);
            random.set_stream(number as u64 + 1);
            let share = (self.damage_share * random.random_range(0.8..=1.2)).min(1.0);
            let mut damaged = lengths.clone();
            for road in index::sample(&mut random, roads.len(), (share * roads.len() as f64).round() as usize) {
                damaged[road] *= 100.0;
            }
            for &site in sites {
                let costs = distances(site, &damaged);
                for &city in customers.iter().filter(|&&city| costs[city] != intact[site][city]) {
                    scenario =
                        scenario.with_link_prices(layout.link(city, site), Some(costs[city]), Some(1.5 * costs[city]));
                }
            }
            scenarios.push(scenario);
        }
        layout.instance(facility, link)?.with_scenarios(scenarios)
    }
}

fn scatter(cities: usize, random: &mut Random) -> Vec<[f64; 2]> {
    (0..cities).map(|_| [random.random(), random.random()]).collect()
}

fn distance(points: &[[f64; 2]], a: usize, b: usize) -> f64 {
    ((points[a][0] - points[b][0]).powi(2) + (points[a][1] - points[b][1]).powi(2)).sqrt()
}

/// The roles of the cities. All lists are sorted.
struct Layout {
    points: Vec<[f64; 2]>,
    customers: Vec<usize>,
    sites: Vec<usize>,
    /// The customers and sites of each scenario.
    draws: Vec<(Vec<usize>, Vec<usize>)>,
}

impl Layout {
    fn draw(
        points: Vec<[f64; 2]>,
        customer_share: f64,
        [least, most]: [f64; 2],
        scenarios: usize,
        random: &mut Random,
    ) -> Result<Self, Error> {
        check::count(scenarios, 0, 1000, "scenarios")?;
        let cities = (0..points.len()).collect_vec();
        let sample = |from: &[usize], size: f64, random: &mut Random| {
            from.choose_multiple(random, (size.round() as usize).max(1)).copied().sorted().collect_vec()
        };
        let customers = sample(&cities, customer_share * cities.len() as f64, random);
        let draw = |_| {
            let appearing = sample(&customers, customers.len() as f64 * random.random_range(0.4..=0.6), random);
            let size = (cities.len() - appearing.len()) as f64 * random.random_range(least..=most);
            (appearing, sample(&cities, size, random))
        };
        let mut draws = (0..scenarios.max(DRAWN_SCENARIOS)).map(draw).collect_vec();
        let sites = draws.iter().flat_map(|(_, sites)| sites).copied().sorted().dedup().collect();
        draws.truncate(scenarios);
        Ok(Self { points, customers, sites, draws })
    }

    fn link(&self, customer: usize, site: usize) -> usize {
        self.customers.partition_point(|&city| city < customer) * self.sites.len()
            + self.sites.partition_point(|&city| city < site)
    }

    fn instance(
        &self,
        facility: impl Fn(usize) -> Facility,
        link: impl Fn(usize, usize) -> Link,
    ) -> Result<Instance, Error> {
        let points = &self.points;
        Instance::from_records(
            self.sites.iter().map(|&j| NodeRecord::new(j, facility(j)).at(points[j][0], points[j][1])).collect(),
            self.customers
                .iter()
                .map(|&i| NodeRecord::new(i, Customer::default()).at(points[i][0], points[i][1]))
                .collect(),
            iproduct!(&self.customers, &self.sites).map(|(&i, &j)| (i.into(), j.into(), link(i, j))),
        )
    }

    fn scenarios(&self) -> impl Iterator<Item = Scenario> {
        self.draws.iter().map(|(customers, sites)| {
            Scenario::default().with_customers(customers.iter().copied()).with_facilities(sites.iter().copied())
        })
    }
}
