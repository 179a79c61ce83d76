//! The master problem: the first stage, the late openings, and a variable for what each demand pays.

use std::collections::HashMap;

use itertools::Itertools;
use rand::Rng;
use robnet_core::engine::{Context, Model, Problem, Row, Separator, Var};
use robnet_core::random::{Random, seeded};
use robnet_core::tolerance::SUPPORT;
use robnet_core::{Error, Monitor};

use super::Core;
use super::lagrange::Relaxation;
use super::transport::Transport;
use crate::data::{Case, Data, LATE, MOVED};
use crate::draft::Draft;
use crate::first_stage::{FirstStage, minimise_worst, term, value};
use crate::heuristic::{flip_sites, settle};

/// The most scenarios to get cuts in one round, the dearest first.
const SCENARIOS_PER_ROUND: usize = 12;

#[derive(Clone)]
pub struct Master<'a> {
    data: &'a Data<'a>,
    core: &'a Core,
    monitor: &'a Monitor,
    stage: FirstStage,
    /// For each scenario and site, whether it is opened late.
    late: Vec<Vec<Option<Var>>>,
    /// For each scenario and demand, what it pays.
    paid: Vec<Vec<Var>>,
    /// For each scenario and demand, whether one of its early links is live; none if it has no such link.
    kept: Vec<Vec<Option<Var>>>,
    worst: Option<Var>,
    /// Late sites for each scenario that did well lately. A scenario that they keep cheap enough needs no cuts.
    known_late: Vec<Vec<usize>>,
    transport: Transport,
    random: Random,
}

/// A scenario priced at a point.
struct Pricing {
    cost: f64,
    /// For each demand, its dual prices and what it pays.
    demands: Vec<([f64; 2], f64)>,
}

/// Whether a scenario keeps a customer's early link splits the search far more evenly than one link does.
fn kept_links(model: &mut Model, data: &Data, stage: &FirstStage) -> Vec<Vec<Option<Var>>> {
    let mut sums = HashMap::new();
    let mut kept = |case: &Case, customer: usize| {
        let choices = &stage.choices[customer];
        let live = choices.iter().filter(|(link, _)| case.live[*link]).map(|&(_, var)| var).collect_vec();
        match live.len() {
            0 | 1 => live.first().copied().inspect(|&var| model.set_priority(var, 1)),
            all if all == choices.len() => stage.allocated[customer],
            _ => Some(*sums.entry(live).or_insert_with_key(|live: &Vec<Var>| {
                let sum = model.binary(0.0);
                model.set_priority(sum, 1);
                model.add_row(Row::equal(live.iter().map(|&var| (var, 1.0)).chain([(sum, -1.0)]), 0.0));
                sum
            })),
        }
    };
    data.cases.iter().map(|case| case.demands.iter().map(|demand| kept(case, demand.customer)).collect()).collect()
}

impl<'a> Master<'a> {
    /// With a wide gap, sites are no better to branch on than the sums of links.
    pub fn new(
        data: &'a Data,
        core: &'a Core,
        start: &Draft,
        has_wide_gap: bool,
        monitor: &'a Monitor,
    ) -> (Model, Self) {
        let mut model = Model::new();
        let stage = FirstStage::new(&mut model, data, |site| core.early_states[site][1], &core.early_links);
        stage.branch_on_sums(&mut model);
        if has_wide_gap {
            stage.open.iter().flatten().for_each(|&var| model.set_priority(var, 1));
        }
        let kept = kept_links(&mut model, data, &stage);
        for (var, _) in stage.open.iter().zip(&core.early_states).filter(|(_, states)| !states[0]) {
            var.iter().for_each(|&var| model.set_bounds(var, 1.0, 1.0));
        }
        stage.cover_rows(data).chain(stage.link_rows(data)).for_each(|row| model.add_lazy_row(row));
        let (mut late, mut paid, mut costs) = (Vec::new(), Vec::new(), Vec::new());
        for (case, allowed) in data.cases.iter().zip(&core.late_sites) {
            let mut cost = stage.penalties(case).collect_vec();
            let mut opened = vec![None; allowed.len()];
            for &site in case.sites.iter().filter(|&&site| allowed[site]) {
                let var = model.binary(0.0);
                model.set_priority(var, -1);
                cost.push((var, case.late_opening[site]));
                opened[site] = Some(var);
            }
            let pays = case.demands.iter().map(|d| model.continuous(0.0, 0.0, d.ceiling[LATE].max(d.ceiling[MOVED])));
            let pays = pays.collect_vec();
            cost.extend(pays.iter().map(|&var| (var, 1.0)));
            late.push(opened);
            paid.push(pays);
            costs.push(cost);
        }
        let worst = minimise_worst(&mut model, costs);
        let (known_late, transport, random) = (start.late.clone(), Transport::default(), seeded(monitor.seed()));
        (model, Self { data, core, monitor, stage, late, paid, kept, worst, known_late, transport, random })
    }

    /// The cuts at the prices of the relaxation, which together give its bound.
    pub fn seed_cuts(&self, relaxation: &Relaxation) -> Vec<Row> {
        let cuts_of = |case| {
            let prices = relaxation.prices(case).into_iter().flatten().enumerate();
            prices.map(move |(demand, prices)| self.cut(case, demand, prices))
        };
        (0..self.data.cases.len()).flat_map(cuts_of).collect()
    }

    /// A demand pays `prices`, less what each open site saves it. A link bought early saves nothing more.
    fn cut(&self, index: usize, at: usize, prices: [f64; 2]) -> Row {
        let (case, stage) = (&self.data.cases[index], &self.stage);
        let demand = &case.demands[at];
        let mut terms = vec![(self.paid[index][at], 1.0)];
        terms.extend(term(stage.allocated[demand.customer], prices[LATE]));
        terms.extend(
            term(stage.allocated[demand.customer], -prices[MOVED]).chain(term(self.kept[index][at], prices[MOVED])),
        );
        for offer in demand.offers_below(prices) {
            let (site, saving) = (offer.site as usize, offer.saving(prices));
            terms.extend(term(stage.open[site], saving).chain(term(self.late[index][site], saving)));
            terms.extend(term(stage.links[offer.link as usize], -saving));
        }
        Row::at_least(terms, prices[LATE])
    }

    /// Prices a scenario at the first stage of `point`, whose `early` links are given for each customer, and with
    /// each site opened `late` by the given share.
    fn price(&mut self, index: usize, point: &[f64], early: &[Vec<(usize, f64)>], late: &[f64]) -> Pricing {
        let case = &self.data.cases[index];
        let open = self.stage.open.iter().zip(late).map(|(&var, late)| value(point, var) + late).collect_vec();
        let mut cost: f64 = self.stage.penalties(case).map(|(var, penalty)| penalty * point[var]).sum();
        cost += late.iter().zip(&case.late_opening).filter(|(late, _)| **late > 0.0).map(|(a, b)| a * b).sum::<f64>();
        let (mut demands, mut outlets) = (Vec::with_capacity(case.demands.len()), Vec::new());
        for demand in &case.demands {
            let early = &early[demand.customer];
            let allocated: f64 = early.iter().map(|(_, share)| share).sum();
            let stranded: f64 = early.iter().filter(|(link, _)| !case.live[*link]).map(|(_, share)| share).sum();
            // Once a whole unit is on offer below some price, dearer links cannot matter.
            let (mut room, mut dearest) = (0.0, 0.0f64);
            outlets.clear();
            for offer in demand.offers.iter().filter(|offer| open[offer.site as usize] > SUPPORT) {
                if room >= 1.0 && offer.least_price() >= dearest {
                    break;
                }
                let used = early.iter().find(|(link, _)| *link == offer.link as usize).map_or(0.0, |entry| entry.1);
                let capacity = open[offer.site as usize] - used;
                if capacity > SUPPORT {
                    outlets.push((offer, capacity));
                    if room < 1.0 {
                        (room, dearest) = (room + capacity, dearest.max(offer.price[LATE]).max(offer.price[MOVED]));
                    }
                }
            }
            let amounts = [1.0 - allocated, stranded];
            let links = outlets.iter().map(|(offer, capacity)| (offer.price, *capacity));
            let mut prices = self.transport.prices(amounts, demand.ceiling, links);
            if self.stage.allocated[demand.customer].is_none() {
                prices[MOVED] = 0.0;
            }
            let saved: f64 = outlets.iter().map(|(offer, capacity)| capacity * offer.saving(prices)).sum();
            let pays = amounts[LATE] * prices[LATE] + amounts[MOVED] * prices[MOVED] - saved;
            cost += pays;
            demands.push((prices, pays));
        }
        Pricing { cost, demands }
    }

    fn separate(&mut self, context: &mut Context<Draft>) -> Result<(), Error> {
        let point = context.point();
        let in_use = |choices: &Vec<(usize, Var)>| {
            choices.iter().map(|&(link, var)| (link, point[var])).filter(|(_, share)| *share > SUPPORT).collect_vec()
        };
        let early = self.stage.choices.iter().map(in_use).collect_vec();
        let allowance = self.worst.map_or(f64::NEG_INFINITY, |worst| point[worst]);
        let mut violated = Vec::new();
        for index in 0..self.data.cases.len() {
            if self.monitor.should_stop() {
                return Ok(());
            }
            let mut known_cost = f64::INFINITY;
            if self.worst.is_some() {
                let mut late = vec![0.0; self.stage.open.len()];
                self.known_late[index].iter().for_each(|&site| late[site] = 1.0 - value(point, self.stage.open[site]));
                known_cost = self.price(index, point, &early, &late).cost;
            }
            if known_cost > allowance {
                let late = self.late[index].iter().map(|&var| value(point, var)).collect_vec();
                let pricing = self.price(index, point, &early, &late);
                if pricing.cost > allowance {
                    violated.push((pricing.cost.min(known_cost), index, pricing.demands));
                }
            }
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut scenarios_cut = 0;
        for (_, index, demands) in violated {
            let mut any = false;
            for (at, (prices, pays)) in demands.into_iter().enumerate() {
                any |= pays > point[self.paid[index][at]] && context.add(self.cut(index, at, prices));
            }
            scenarios_cut += usize::from(any);
            if scenarios_cut == SCENARIOS_PER_ROUND {
                break;
            }
        }
        Ok(())
    }

    /// The priced plan nearest to `point`. Each scenario takes the better of its rounded and its known sites.
    fn rounded(&self, point: &[f64], threshold: f64) -> Draft {
        let mut plan = self.stage.rounded(self.data, point, threshold);
        let mut known = Draft { late: self.known_late.clone(), ..plan.clone() };
        for (sites, vars) in plan.late.iter_mut().zip(&self.late) {
            let shares =
                vars.iter().zip(&self.stage.open).map(|(&late, &open)| value(point, late) + value(point, open));
            *sites = shares.positions(|share| share > threshold).collect();
        }
        plan.price(self.data);
        if self.worst.is_some() {
            known.price(self.data);
            for (index, late) in known.late.into_iter().enumerate() {
                if known.costs[index] < plan.costs[index] {
                    plan.late[index] = late;
                }
            }
            plan.price(self.data);
        }
        plan
    }
}

impl Problem for Master<'_> {
    type Solution = Draft;

    fn separators(&self) -> Vec<Separator<Self>> {
        vec![Separator::required("customer", Self::separate)]
    }

    fn solution(&mut self, point: &[f64]) -> Result<Option<(Draft, f64)>, Error> {
        Ok(self.rounded(point, 0.5).valued())
    }

    fn improved(&mut self, plan: &Draft, _: f64) {
        plan.report(self.data, self.monitor);
    }

    fn heuristic(&mut self, context: &mut Context<Draft>) -> Result<(), Error> {
        let (data, candidates) = (self.data, &self.core.early_links);
        let threshold = if context.nodes().is_multiple_of(2) { 0.5 } else { self.random.random_range(0.1..0.7) };
        let mut plan = settle(data, self.rounded(context.point(), threshold), candidates, self.monitor);
        if plan.value < context.cutoff() {
            let in_use = self.stage.open.iter().positions(|&var| value(context.point(), var) > 0.05).collect_vec();
            plan = flip_sites(data, plan, &in_use, candidates, self.monitor);
        }
        self.known_late.clone_from(&plan.late);
        plan.propose(context);
        Ok(())
    }
}
