//! An instance in the flat form that all methods read.
//!
//! A plain problem becomes one scenario in which everything is bought late. If it requires sites or limits their
//! number, they are opened early instead.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::lattice::common_unit;

use crate::{Instance, LinkRecord, Method, Policy, Scenario};

/// The most scenarios times links, sites and customers.
const MOST_ENTRIES: usize = 50_000_000;
/// The most live links, over all scenarios, in the models that give each a variable.
pub const MOST_MODELLED_LINKS: usize = 1_000_000;

/// The index of the price for a customer that was not allocated early.
pub const LATE: usize = 0;
/// The index of the price for a customer whose early link is not live.
pub const MOVED: usize = 1;

/// A live link of a scenario.
#[derive(Debug, Clone, Copy)]
pub struct Offer {
    pub site: u32,
    pub link: u32,
    pub price: [f64; 2],
    /// For each price, whether this is the cheapest of the parallel links.
    pub leads: [bool; 2],
}

impl Offer {
    pub fn least_price(&self) -> f64 {
        self.price[LATE].min(self.price[MOVED])
    }

    /// What the link saves a customer that would otherwise pay `prices`.
    pub fn saving(&self, prices: [f64; 2]) -> f64 {
        (prices[LATE] - self.price[LATE]).max(prices[MOVED] - self.price[MOVED]).max(0.0)
    }
}

/// A customer in a scenario.
pub struct Demand {
    pub customer: usize,
    /// By rising [`Offer::least_price`].
    pub offers: Vec<Offer>,
    /// Infinite if it must be served.
    pub unserved: f64,
    /// It never pays more: for this it can stay unserved or open a site of its own. Where it can do neither, an
    /// early site must cover it, and this is its dearest offer.
    pub ceiling: [f64; 2],
    pub needs_cover: bool,
}

impl Demand {
    /// The offers that may be below one of `prices`.
    pub fn offers_below(&self, prices: [f64; 2]) -> impl Iterator<Item = &Offer> {
        let highest = prices[LATE].max(prices[MOVED]);
        self.offers.iter().take_while(move |offer| offer.least_price() < highest)
    }
}

/// A scenario.
pub struct Case {
    /// Infinite where a site cannot be opened late.
    pub late_opening: Vec<f64>,
    /// Zero for a usable site.
    pub penalty: Vec<f64>,
    /// The sites that have an offer.
    pub sites: Vec<usize>,
    pub live: Vec<bool>,
    pub demands: Vec<Demand>,
}

pub struct Data<'a> {
    pub instance: &'a Instance,
    pub is_plain: bool,
    pub links: &'a [LinkRecord],
    /// Infinite where a site cannot be opened early.
    pub opening: Vec<f64>,
    /// The sites that must be opened early.
    pub required: Vec<usize>,
    /// The most sites to open early, and the most to spend early.
    pub site_limit: usize,
    pub most_spent: f64,
    /// For each customer, the links by which it may be allocated early, cheapest first.
    pub early_links: Vec<Vec<usize>>,
    pub cases: Vec<Case>,
    /// For each customer, the case and the demand of each of its appearances.
    pub appearances: Vec<Vec<(usize, usize)>>,
    /// Every plan's value is a multiple of this; 0 if nothing is known.
    pub unit: f64,
}

impl<'a> Data<'a> {
    /// With `reduce`, links that no best plan needs are left out.
    pub fn new(instance: &'a Instance, method: Method, reduce: bool) -> Result<Self, Error> {
        let (links, customers) = (instance.links(), instance.customers().len());
        let is_plain = instance.scenarios().is_empty();
        let entries = instance.scenarios().len().max(1) * (links.len() + customers + instance.facilities().len());
        if entries > MOST_ENTRIES {
            let reason = format!("takes up to {MOST_ENTRIES} scenarios times links and nodes, not {entries}");
            return Err(Error::does_not_fit(method, reason));
        }
        let mut links_of = vec![Vec::new(); customers];
        for link in (0..links.len()).sorted_by(|&a, &b| links[a].data.cost.total_cmp(&links[b].data.cost)) {
            links_of[links[link].customer].extend((!instance.is_excluded(links[link].facility)).then_some(link));
        }
        let cases: Vec<Case> = (0..instance.scenarios().len().max(1))
            .map(|index| Case::new(instance, index, &links_of, reduce))
            .try_collect()?;
        let mut appearances = vec![Vec::new(); customers];
        for (index, case) in cases.iter().enumerate() {
            case.demands.iter().enumerate().for_each(|(at, demand)| appearances[demand.customer].push((index, at)));
        }
        if is_plain || instance.policy() == Policy::NoRecovery {
            links_of.iter_mut().for_each(Vec::clear);
        }
        let opens_early = |site: usize| !instance.is_excluded(site) && (!is_plain || restricts_sites(instance));
        let opening = instance
            .facilities()
            .iter()
            .enumerate()
            .map(|(at, site)| if opens_early(at) { site.data.opening_cost } else { f64::INFINITY });
        let mut data = Self {
            instance,
            is_plain,
            links,
            opening: opening.collect(),
            required: instance.required.clone(),
            site_limit: instance.site_limit.unwrap_or(usize::MAX),
            most_spent: if is_plain { f64::INFINITY } else { instance.most_spent() },
            early_links: links_of,
            cases,
            appearances,
            unit: 0.0,
        };
        if reduce {
            data.drop_dear_early_links();
        }
        let early = data.early_links.iter().flatten().map(|&link| links[link].data.cost);
        data.unit = common_unit(data.opening.iter().copied().chain(early).chain(data.recovery_prices()));
        Ok(data)
    }

    pub fn recovery_prices(&self) -> impl Iterator<Item = f64> {
        self.cases.iter().flat_map(|case| {
            let prices = case.demands.iter().flat_map(|d| d.offers.iter().flat_map(|o| o.price).chain([d.unserved]));
            case.late_opening.iter().chain(&case.penalty).copied().chain(prices)
        })
    }

    /// An early link is of no use if it costs at least what its absence can add to any recovery.
    /// Where it is live, that is its own late price. Where it is not, that is nothing unless moving is cheaper.
    fn drop_dear_early_links(&mut self) {
        let [mut most_saved, mut late] = [(); 2].map(|()| vec![0.0f64; self.links.len()]);
        for (links, appearances) in self.early_links.iter_mut().zip(&self.appearances) {
            for (case, demand) in
                appearances.iter().map(|&(case, at)| (&self.cases[case], &self.cases[case].demands[at]))
            {
                let ceiling = demand.ceiling[LATE];
                let by_moving = demand
                    .offers
                    .iter()
                    .map(|offer| offer.price[LATE] - offer.price[MOVED])
                    .fold(0.0, f64::max)
                    .min(ceiling);
                links.iter().for_each(|&link| late[link] = ceiling);
                demand.offers.iter().for_each(|offer| late[offer.link as usize] = offer.price[LATE].min(ceiling));
                for &link in links.iter() {
                    let saved = if case.live[link] { late[link] } else { by_moving };
                    most_saved[link] = most_saved[link].max(saved);
                }
            }
            links.retain(|&link| self.links[link].data.cost < most_saved[link]);
        }
    }

    /// Leaves the first stage no choice but that of its links: it opens just the sites that are `open`.
    pub fn fix_sites(&mut self, open: &[bool]) {
        self.required = open.iter().positions(|&open| open).collect();
        open.iter().positions(|&open| !open).for_each(|site| self.opening[site] = f64::INFINITY);
        self.early_links.iter_mut().for_each(|links| links.retain(|&link| open[self.links[link].facility]));
    }

    /// Why there is no plan, if that is plain to see.
    pub fn contradiction(&self) -> Option<String> {
        let (instance, required) = (self.instance, &self.required);
        if let Some(&site) = required.iter().find(|&&site| instance.is_excluded(site)) {
            return Some(format!("site `{}` is both required and excluded", instance.facilities()[site].id));
        }
        if required.len() > self.site_limit {
            return Some(format!("{} sites are required, and `site_limit` is {}", required.len(), self.site_limit));
        }
        let cost: f64 = required.iter().map(|&site| self.opening[site]).sum();
        if cost > instance.most_spent() {
            return Some(format!("the required sites cost {cost}, above `first_stage_limit`"));
        }
        self.cases.iter().enumerate().find_map(|(index, case)| {
            let demand =
                case.demands.iter().find(|demand| demand.unserved.is_infinite() && demand.offers.is_empty())?;
            let place = if self.is_plain { String::new() } else { format!(" in scenario {index}") };
            Some(format!(
                "customer `{}` has no link to a site that may open{place}",
                instance.customers()[demand.customer].id
            ))
        })
    }

    pub fn demands(&self) -> impl Iterator<Item = &Demand> {
        self.cases.iter().flat_map(|case| &case.demands)
    }

    pub fn objective_step(&self) -> Option<f64> {
        (self.unit > 0.0).then_some(self.unit)
    }

    pub fn check_model_size(&self, method: Method, most: usize) -> Result<(), Error> {
        match self.demands().map(|demand| demand.offers.len()).sum::<usize>() {
            count if count <= most => Ok(()),
            count => Err(Error::does_not_fit(
                method,
                format_args!("takes up to {most} live links over all scenarios, not {count}"),
            )),
        }
    }
}

fn restricts_sites(instance: &Instance) -> bool {
    !instance.required.is_empty() || instance.site_limit.is_some()
}

impl Case {
    fn new(instance: &Instance, index: usize, links_of: &[Vec<usize>], reduce: bool) -> Result<Self, Error> {
        let (links, is_plain) = (instance.links(), instance.scenarios().is_empty());
        let everything = Scenario::default();
        let mut situation = if is_plain { instance.resolve(&everything, 0) } else { instance.situation(index) }?;
        let opens_late = if is_plain { !restricts_sites(instance) } else { instance.policy() == Policy::Recoverable };
        for (site, facility) in instance.facilities().iter().enumerate() {
            if !opens_late || !situation.usable[site] || instance.is_excluded(site) {
                situation.late_opening[site] = f64::INFINITY;
            } else if is_plain {
                situation.late_opening[site] = facility.data.opening_cost;
            }
            if situation.usable[site] {
                situation.penalty[site] = 0.0;
            }
        }
        let live: Vec<bool> = (0..links.len()).map(|link| situation.is_live(link)).collect();
        let offer = |&link: &usize| {
            let price = if is_plain { [links[link].data.cost; 2] } else { situation.prices(link) };
            let price = if opens_late { price } else { [price[LATE]; 2] };
            Offer { site: links[link].facility as u32, link: link as u32, price, leads: [true; 2] }
        };
        let mut leaders = vec![None; situation.usable.len()];
        let demand = |customer: usize| {
            let mut offers = links_of[customer].iter().filter(|&&link| live[link]).map(offer).collect_vec();
            offers.sort_by(|a, b| a.least_price().total_cmp(&b.least_price()));
            mark_leaders(&mut offers, &mut leaders);
            let unserved = if is_plain { f64::INFINITY } else { situation.unserved[customer] };
            let needs_cover = !opens_late && unserved.is_infinite();
            let ceiling = [LATE, MOVED].map(|kind| {
                if needs_cover {
                    return offers.last().map_or(0.0, Offer::least_price);
                }
                let alone = offers.iter().map(|offer| offer.price[kind] + situation.late_opening[offer.site as usize]);
                alone.fold(unserved, f64::min)
            });
            if reduce {
                offers.retain(|offer| offer.price[LATE] <= ceiling[LATE] || offer.price[MOVED] <= ceiling[MOVED]);
                offers.shrink_to_fit();
            }
            Demand { customer, offers, unserved, ceiling, needs_cover }
        };
        let demands = situation.appears.iter().positions(|&appears| appears).map(demand).collect_vec();
        let mut offered = vec![false; situation.usable.len()];
        demands.iter().flat_map(|demand| &demand.offers).for_each(|offer| offered[offer.site as usize] = true);
        let sites = offered.into_iter().positions(|offered| offered).collect();
        Ok(Self { late_opening: situation.late_opening, penalty: situation.penalty, sites, live, demands })
    }
}

/// Sets [`Offer::leads`]. `leaders` is scratch memory with an empty entry per site.
fn mark_leaders(offers: &mut [Offer], leaders: &mut [Option<usize>]) {
    for kind in [LATE, MOVED] {
        for at in 0..offers.len() {
            let leader = leaders[offers[at].site as usize].get_or_insert(at);
            if *leader != at {
                let is_cheaper = offers[at].price[kind] < offers[*leader].price[kind];
                let beaten = if is_cheaper { std::mem::replace(leader, at) } else { at };
                offers[beaten].leads[kind] = false;
            }
        }
        offers.iter().for_each(|offer| leaders[offer.site as usize] = None);
    }
}
