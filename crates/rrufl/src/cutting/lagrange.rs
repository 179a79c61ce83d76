//! The Lagrangian relaxation of the compact model in which each site decides alone.
//!
//! The scenarios get weights that add up to 1, and each demand gets a price for a late allocation and one for a
//! reallocation. Any weights and prices give a bound, so they follow averaged subgradients with a falling step.

use itertools::Itertools;
use robnet_core::parallel;
use robnet_core::tolerance::ACCUMULATED;

use super::Core;
use crate::data::{Case, Data, LATE, MOVED};
use crate::draft::Draft;

/// The first and the last step, as a share of the price that is changed.
const STEPS: [f64; 2] = [0.08, 0.0005];
/// The share of a new subgradient in the direction.
const FRESHNESS: f64 = 0.3;
/// The share of a new solution in the average that is rounded.
const AVERAGING: f64 = 0.03;
/// How fast the weights follow the scenarios' costs.
const WEIGHT_PACE: f64 = 3.0;
/// A lighter scenario could not come back in time.
const LEAST_WEIGHT: f64 = 1e-5;
/// Fewer demands than this are not worth the start of a thread.
const DEMANDS_PER_THREAD: usize = 1000;

/// A multiplier and the direction in which it moves.
#[derive(Clone, Copy, Default)]
struct Moving {
    value: f64,
    direction: f64,
}

impl Moving {
    fn steer(&mut self, subgradient: f64) -> f64 {
        self.direction += FRESHNESS * (subgradient - self.direction);
        self.direction.clamp(-2.0, 1.0)
    }
}

/// What belongs to one scenario.
struct Layer {
    weight: Moving,
    prices: Vec<[Moving; 2]>,
    /// For each demand, the early links of the core that are live.
    live_links: Vec<Vec<u32>>,
    /// What each site saves the demands at their prices.
    savings: Vec<f64>,
    mean_late: Vec<f64>,
}

/// The reduced costs, or what the scenarios of one thread add to them.
#[derive(Clone)]
struct Tally {
    constant: f64,
    /// For each customer, what all its early links have in common.
    allocation_costs: Vec<f64>,
    link_costs: Vec<f64>,
    /// For each site, its cost if it is closed and if it is open in the first stage.
    site_costs: Vec<[f64; 2]>,
}

/// The first stage of the relaxation's solution, and how far the prices move.
struct Response<'a> {
    open: &'a [bool],
    chosen: &'a [bool],
    /// The number of each customer's early links.
    allocated: &'a [f64],
    core: &'a Core,
    step: f64,
    least_scale: f64,
}

pub struct Relaxation<'a> {
    data: &'a Data<'a>,
    pub core: Core,
    /// No plan below the last cutoff is lower.
    pub bound: f64,
    layers: Vec<Layer>,
    /// For each customer, the multiplier of "at most one early link".
    tolls: Vec<Moving>,
    /// The multiplier of the limit on spending.
    surcharge: Moving,
    tally: Tally,
    /// One for each further thread.
    other_tallies: Vec<Tally>,
    mean_open: Vec<f64>,
    least_scale: f64,
    iterations: usize,
}

impl Tally {
    /// Adds `other`, and leaves it at zero. Links outside the `core` are never read.
    fn take_from(&mut self, other: &mut Self, core: &Core) {
        let move_to = |sum: &mut f64, part: &mut f64| *sum += std::mem::take(part);
        move_to(&mut self.constant, &mut other.constant);
        self.allocation_costs.iter_mut().zip(&mut other.allocation_costs).for_each(|(sum, part)| move_to(sum, part));
        for &link in core.early_links.iter().flatten() {
            move_to(&mut self.link_costs[link], &mut other.link_costs[link]);
        }
        let sites = self.site_costs.as_flattened_mut().iter_mut().zip(other.site_costs.as_flattened_mut());
        sites.for_each(|(sum, part)| move_to(sum, part));
    }
}

impl Layer {
    /// Adds what this scenario, at its weight and prices, does to the reduced costs.
    fn add_to(&mut self, tally: &mut Tally, case: &Case, late_sites: &[bool]) {
        let (weight, mut constant) = (self.weight.value, tally.constant);
        let (savings, link_costs) = (&mut self.savings[..], &mut tally.link_costs[..]);
        savings.fill(0.0);
        for ((demand, prices), live) in case.demands.iter().zip(&self.prices).zip(&self.live_links) {
            let prices = prices.map(|price| price.value);
            constant += weight * prices[LATE];
            tally.allocation_costs[demand.customer] += weight * (prices[MOVED] - prices[LATE]);
            live.iter().for_each(|&link| link_costs[link as usize] -= weight * prices[MOVED]);
            for offer in demand.offers_below(prices) {
                let saving = offer.saving(prices);
                savings[offer.site as usize] += saving;
                link_costs[offer.link as usize] += weight * saving;
            }
        }
        tally.constant = constant;
        for (site, [closed, open]) in tally.site_costs.iter_mut().enumerate() {
            *open += weight * (case.penalty[site] - savings[site]);
            if late_sites[site] {
                *closed += weight * (case.late_opening[site] - savings[site]).min(0.0);
            }
        }
    }

    /// Moves the prices towards meeting each demand once, and returns the cost of this scenario in the relaxation.
    fn follow(&mut self, response: &Response, case: &Case, late_sites: &[bool], toll_scales: &mut [f64]) -> f64 {
        let Response { open, chosen, allocated, core, step, least_scale } = *response;
        let mut serves = vec![false; open.len()];
        let mut cost = 0.0;
        for site in 0..open.len() {
            let late = !open[site] && late_sites[site] && case.late_opening[site] < self.savings[site];
            self.mean_late[site] += AVERAGING * (f64::from(late) - self.mean_late[site]);
            serves[site] = open[site] || late;
            cost += if late { case.late_opening[site] } else { f64::from(open[site]) * case.penalty[site] };
        }
        for ((demand, moving), live) in case.demands.iter().zip(&mut self.prices).zip(&self.live_links) {
            let (prices, allocated) = (moving.map(|price| price.value), allocated[demand.customer]);
            let kept = if allocated > 0.0 { live.iter().filter(|&&link| chosen[link as usize]).count() } else { 0 };
            let mut unmet = [1.0 - allocated, allocated - kept as f64];
            for offer in demand.offers_below(prices).filter(|offer| serves[offer.site as usize]) {
                let kind = usize::from(prices[MOVED] - offer.price[MOVED] > prices[LATE] - offer.price[LATE]);
                if offer.price[kind] < prices[kind] && !chosen[offer.link as usize] {
                    unmet[kind] -= 1.0;
                    cost += offer.price[kind];
                }
            }
            toll_scales[demand.customer] += self.weight.value * prices[LATE];
            let least = demand.offers.first().map_or(0.0, |offer| offer.least_price());
            // A demand that needs cover has no way out at its ceiling, so its price may pass that.
            let most = if demand.needs_cover { [f64::INFINITY; 2] } else { demand.ceiling };
            for kind in [LATE, MOVED] {
                cost += prices[kind] * unmet[kind];
                let change = step * (prices[kind] + least_scale) * moving[kind].steer(unmet[kind]);
                moving[kind].value = (prices[kind] + change).max(least).min(most[kind]);
            }
            if core.early_links[demand.customer].is_empty() {
                moving[MOVED].value = 0.0;
            }
        }
        cost
    }
}

impl<'a> Relaxation<'a> {
    pub fn new(data: &'a Data, incumbent: f64, threads: usize) -> Self {
        let sites = data.opening.len();
        let most_demands = data.cases.iter().map(|case| case.demands.len()).fold(1, usize::max);
        let share = incumbent / most_demands as f64;
        let layers = data.cases.iter().map(|case| {
            let prices = case.demands.iter().map(|demand| {
                let least = demand.offers.first().map_or(0.0, |offer| offer.least_price());
                demand.ceiling.map(|ceiling| Moving { value: ceiling.min(least + 0.5 * share), direction: 0.0 })
            });
            let live = |customer: usize| data.early_links[customer].iter().filter(|&&link| case.live[link]);
            Layer {
                weight: Moving { value: 1.0 / data.cases.len() as f64, direction: 0.0 },
                prices: prices.collect(),
                live_links: case.demands.iter().map(|d| live(d.customer).map(|&link| link as u32).collect()).collect(),
                savings: vec![0.0; sites],
                mean_late: vec![0.0; sites],
            }
        });
        let threads = threads.min(data.demands().count() / DEMANDS_PER_THREAD).min(data.cases.len()).max(1);
        let tally = Tally {
            constant: 0.0,
            allocation_costs: vec![0.0; data.early_links.len()],
            link_costs: vec![0.0; data.links.len()],
            site_costs: vec![[0.0; 2]; sites],
        };
        Self {
            data,
            core: Core::whole(data),
            bound: 0.0,
            layers: layers.collect(),
            tolls: vec![Moving::default(); data.early_links.len()],
            surcharge: Moving::default(),
            other_tallies: vec![tally.clone(); threads - 1],
            tally,
            mean_open: vec![0.0; sites],
            least_scale: 0.1 * share,
            iterations: 0,
        }
    }

    /// Solves the relaxation, narrows the core to plans below `cutoff`, and moves the multipliers.
    /// `progress` rises from 0 to 1 over the run.
    pub fn step(&mut self, progress: f64, cutoff: f64) {
        let bound = self.solve();
        self.bound = self.bound.max(bound);
        self.iterations += 1;
        let open = self.tally.site_costs.iter().map(|[closed, open]| open < closed).collect_vec();
        self.advance(&open, STEPS[0] * (STEPS[1] / STEPS[0]).powf(progress), cutoff);
        if self.iterations.is_multiple_of(10) {
            let bound = self.solve();
            self.narrow((cutoff - bound).max(0.0));
        }
    }

    /// The threads that an instance of this size keeps busy.
    pub fn threads(&self) -> usize {
        1 + self.other_tallies.len()
    }

    /// The scenarios that each thread takes.
    fn share(&self) -> usize {
        self.layers.len().div_ceil(self.threads()).max(1)
    }

    /// Fills in the reduced costs and returns the bound.
    fn solve(&mut self) -> f64 {
        let share = self.share();
        let (data, core, tally) = (self.data, &self.core, &mut self.tally);
        tally.constant = 0.0;
        tally.allocation_costs.iter_mut().zip(&self.tolls).for_each(|(cost, toll)| *cost = toll.value);
        let mut tolls: f64 = tally.allocation_costs.iter().sum();
        let markup = 1.0 + self.surcharge.value;
        if self.surcharge.value > 0.0 {
            tolls += self.surcharge.value * data.most_spent;
        }
        core.early_links
            .iter()
            .flatten()
            .for_each(|&link| tally.link_costs[link] = markup * data.links[link].data.cost);
        tally.site_costs.iter_mut().zip(&data.opening).for_each(|(costs, &opening)| *costs = [0.0, markup * opening]);
        let tallies = [&mut *tally].into_iter().chain(&mut self.other_tallies);
        parallel::map(self.layers.chunks_mut(share).zip(tallies).enumerate(), &|(number, (layers, tally))| {
            for (layer, case) in layers.iter_mut().zip(number * share..) {
                layer.add_to(tally, &data.cases[case], &core.late_sites[case]);
            }
        });
        self.other_tallies.iter_mut().for_each(|other| tally.take_from(other, core));
        for (links, allocation_cost) in core.early_links.iter().zip(&tally.allocation_costs) {
            for &link in links {
                tally.link_costs[link] += allocation_cost;
                tally.site_costs[data.links[link].facility][1] += tally.link_costs[link].min(0.0);
            }
        }
        for (costs, allowed) in tally.site_costs.iter_mut().zip(&core.early_states) {
            *costs = [0, 1].map(|state| if allowed[state] { costs[state] } else { f64::INFINITY });
        }
        tolls += self.charge_for_places();
        let sites: f64 = self.tally.site_costs.iter().map(|costs| costs[0].min(costs[1])).sum();
        let constant = self.tally.constant;
        constant - tolls + sites - ACCUMULATED * (constant + tolls + sites.abs())
    }

    /// Makes opening so much dearer that no more sites want it than the limit admits. Returns what all places cost.
    fn charge_for_places(&mut self) -> f64 {
        let gains = self.tally.site_costs.iter().map(|[closed, open]| closed - open).filter(|&gain| gain > 0.0);
        let limit = self.data.site_limit.min(self.tally.site_costs.len());
        let first_refused = gains.sorted_unstable_by(|a, b| b.total_cmp(a)).nth(limit);
        let Some(charge) = first_refused.filter(|gain| gain.is_finite()) else { return 0.0 };
        self.tally.site_costs.iter_mut().for_each(|costs| costs[1] += charge);
        charge * limit as f64
    }

    fn advance(&mut self, open: &[bool], step: f64, cutoff: f64) {
        let data = self.data;
        let mut chosen = vec![false; data.links.len()];
        let mut allocated = vec![0.0; self.tolls.len()];
        for (customer, links) in self.core.early_links.iter().enumerate() {
            for &link in
                links.iter().filter(|&&link| self.tally.link_costs[link] < 0.0 && open[data.links[link].facility])
            {
                chosen[link] = true;
                allocated[customer] += 1.0;
            }
        }
        self.mean_open.iter_mut().zip(open).for_each(|(mean, &open)| *mean += AVERAGING * (f64::from(open) - *mean));
        if data.most_spent.is_finite() {
            let sites = open.iter().positions(|&open| open).map(|site| data.opening[site]);
            let spent: f64 =
                sites.chain(chosen.iter().positions(|&chosen| chosen).map(|link| data.links[link].data.cost)).sum();
            let excess =
                self.surcharge.steer((spent - data.most_spent) / spent.max(data.most_spent).max(f64::MIN_POSITIVE));
            self.surcharge.value = (self.surcharge.value + step * (1.0 + self.surcharge.value) * excess).max(0.0);
        }
        let (share, core, least_scale) = (self.share(), &self.core, self.least_scale);
        let response = Response { open, chosen: &chosen, allocated: &allocated, core, step, least_scale };
        let shares = parallel::map(self.layers.chunks_mut(share).enumerate(), &|(number, layers)| {
            let mut toll_scales = vec![if number == 0 { least_scale } else { 0.0 }; allocated.len()];
            let follow = |(layer, case): (&mut Layer, usize)| {
                layer.follow(&response, &data.cases[case], &core.late_sites[case], &mut toll_scales)
            };
            (layers.iter_mut().zip(number * share..).map(follow).collect_vec(), toll_scales)
        });
        let (mut costs, mut toll_scales) = (Vec::new(), vec![0.0; allocated.len()]);
        if shares.is_empty() {
            toll_scales.fill(least_scale);
        }
        for (own_costs, own_scales) in shares {
            costs.extend(own_costs);
            toll_scales.iter_mut().zip(own_scales).for_each(|(scale, own)| *scale += own);
        }
        for ((toll, allocated), scale) in self.tolls.iter_mut().zip(allocated).zip(toll_scales) {
            toll.value = (toll.value + 0.5 * step * scale * toll.steer(allocated - 1.0)).max(0.0);
        }
        let mean: f64 = self.layers.iter().zip(&costs).map(|(layer, cost)| layer.weight.value * cost).sum();
        let pace = WEIGHT_PACE * step.sqrt();
        for (Layer { weight, .. }, cost) in self.layers.iter_mut().zip(costs) {
            let excess = weight.steer((cost - mean) / cutoff.max(f64::MIN_POSITIVE));
            weight.value = (weight.value * (pace * excess).exp()).max(LEAST_WEIGHT);
        }
        let total: f64 = self.layers.iter().map(|layer| layer.weight.value).sum();
        self.layers.iter_mut().for_each(|layer| layer.weight.value /= total);
    }

    /// Rules out every choice that would raise the bound by more than `gap`.
    fn narrow(&mut self, gap: f64) {
        let (data, core) = (self.data, &mut self.core);
        let rises =
            self.tally.site_costs.iter().map(|costs| costs.map(|cost| cost - costs[0].min(costs[1]))).collect_vec();
        core.early_states.iter_mut().zip(&rises).for_each(|(states, rises)| *states = rises.map(|rise| rise <= gap));
        let stays = |link: usize| rises[data.links[link].facility][1] + self.tally.link_costs[link].max(0.0) <= gap;
        let mut kept = vec![false; data.links.len()];
        for links in &mut core.early_links {
            links.retain(|&link| stays(link));
            links.iter().for_each(|&link| kept[link] = true);
        }
        for ((case, layer), late_sites) in data.cases.iter().zip(&mut self.layers).zip(&mut core.late_sites) {
            layer.live_links.iter_mut().for_each(|links| links.retain(|&link| kept[link as usize]));
            for (site, allowed) in late_sites.iter_mut().enumerate() {
                let loss = layer.weight.value * (case.late_opening[site] - layer.savings[site]).max(0.0);
                *allowed &= rises[site][0] + loss <= gap;
            }
        }
    }

    /// The sites whose share of the recent solutions is above `threshold`.
    pub fn rounded(&self, threshold: f64) -> Draft {
        let late = |layer: &Layer| {
            layer.mean_late.iter().zip(&self.mean_open).positions(|(late, open)| late + open > threshold).collect()
        };
        Draft {
            open: self.mean_open.iter().map(|&share| share > threshold).collect(),
            late: self.layers.iter().map(late).collect(),
            ..Draft::empty(self.data)
        }
    }

    pub fn sites_in_use(&self) -> Vec<usize> {
        self.mean_open.iter().positions(|&share| share > 0.02).collect()
    }

    /// The prices of the demands of a scenario, unless its weight is negligible.
    pub fn prices(&self, case: usize) -> Option<impl Iterator<Item = [f64; 2]>> {
        let layer = &self.layers[case];
        (layer.weight.value > 0.005).then(|| layer.prices.iter().map(|prices| prices.map(|price| price.value)))
    }
}
