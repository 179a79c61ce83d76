//! Heuristics for lists that search a restricted cut-set model: Schmidt's large neighbourhood search, and the three
//! phases of Álvarez-Miranda.

use std::time::Duration;

use itertools::Itertools;
use robnet_core::engine::Row;
use robnet_core::tolerance::OPTIMALITY;
use robnet_core::{Error, Monitor, Status};

use super::min_cost_flow::{Offer, cheapest_flow, cover, separate_flows};
use super::rounding::{relaxation, settle, up};
use crate::block::{Block, Design};
use crate::formulation::cut_set::Formulation;
use crate::separation::oracle::Oracle;
use crate::{Method, Options};

/// The nodes of one restricted search, unless the user sets a limit.
const NODE_LIMIT: u64 = 500;
/// The source's limits for a large neighbourhood, and for the second and third phase.
const LNS_TIME: Duration = Duration::from_secs(120);
const PHASE_TIMES: [Duration; 2] = [Duration::from_secs(300), Duration::from_secs(600)];
/// The construction routes the shares 1/10, 1/9, .., 1 of each scenario; its first pass magnifies them 100 times.
const SHARES: u32 = 10;
const MAGNIFICATION: f64 = 100.0;
const MOST_MAGNIFIED: f64 = 1e12;
/// The share of the cost that a proximity search has to save, unless costs are whole.
const LEAST_SAVING: f64 = 1e-4;

pub(crate) fn lns(block: &Block, design: &mut Design, options: &Options, monitor: &Monitor) -> Result<(), Error> {
    let first = around_separate_flows(block, options, monitor)?;
    let ceilings = up(block, &relaxation(block, design, options, monitor)?);
    let both = first.into_iter().chain(around(block, ceilings, options, monitor)?);
    settle(block, design, both.min_by(|a, b| block.cost(a).total_cmp(&block.cost(b))), options, monitor)
}

/// Searches round the design that carries a cheapest flow for each scenario.
pub(crate) fn around_separate_flows(
    block: &Block,
    options: &Options,
    monitor: &Monitor,
) -> Result<Option<Vec<f64>>, Error> {
    let flows = separate_flows(block, |edge| Offer::beyond(block, edge, 0.0), monitor);
    flows.map_or(Ok(None), |centre| around(block, centre, options, monitor))
}

/// The best design found on the edges of `centre` that adds only a few units to it.
pub(crate) fn around(
    block: &Block,
    centre: Vec<f64>,
    options: &Options,
    monitor: &Monitor,
) -> Result<Option<Vec<f64>>, Error> {
    let Some(centre) = Oracle::new(block, options).repaired(centre, monitor)? else { return Ok(None) };
    let options = Options { local_search: Some(false), ..options.clone() };
    on_support(block, &centre, Some(options.neighborhood_size as f64), &options, &monitor.within(LNS_TIME)).map(Some)
}

/// The best design found on the edges that `centre` uses, with at most `growth` units beyond it.
fn on_support(
    block: &Block,
    centre: &[f64],
    growth: Option<f64>,
    options: &Options,
    monitor: &Monitor,
) -> Result<Vec<f64>, Error> {
    let edges = (0..centre.len()).filter(|&edge| centre[edge] + block.installed[edge] > 0.0).collect_vec();
    let pick = |values: &[f64]| edges.iter().map(|&edge| values[edge]).collect_vec();
    let part = block.derived(&edges, |edge| block.ends_of(edge), block.demand.clone());
    let mut formulation = Formulation::new(&part, options);
    formulation.settings.node_limit = options.node_limit.unwrap_or(NODE_LIMIT);
    if let Some(growth) = growth {
        let model = &mut formulation.model;
        let added = edges.iter().map(|_| model.continuous(0.0, 0.0, growth)).collect_vec();
        for ((&capacity, &added), &edge) in formulation.problem.capacities.iter().zip(&added).zip(&edges) {
            model.add_row(Row::at_most([(capacity, 1.0), (added, -1.0)], centre[edge]));
        }
        model.add_row(Row::at_most(added.into_iter().map(|added| (added, 1.0)), growth));
    }
    let found = formulation.search(Some(pick(centre)), &monitor.for_subproblem())?.solution;
    let mut capacities = centre.to_vec();
    edges.iter().zip(found.into_iter().flatten()).for_each(|(&edge, capacity)| capacities[edge] = capacity);
    Ok(capacities)
}

/// Runs the phases up to that of the method. A time limit is shared 1:2 by the second and the third.
pub(crate) fn three_phases(
    block: &Block,
    design: &mut Design,
    options: &Options,
    monitor: &Monitor,
) -> Result<(), Error> {
    settle(block, design, constructed(block, monitor), options, monitor)?;
    if options.method == Method::Constructive {
        return Ok(());
    }
    let before = block.cost(&design.capacities);
    let share = if options.method == Method::ProximitySearch { 3 } else { 1 };
    let second = monitor.within(monitor.remaining().map_or(PHASE_TIMES[0], |left| left / share));
    design.capacities = on_support(block, &design.capacities, None, options, &second)?;
    design.statistics.set("neighborhood_saving", before - block.cost(&design.capacities));
    if options.method == Method::ProximitySearch {
        let third = monitor.for_subproblem().within(monitor.remaining().unwrap_or(PHASE_TIMES[1]));
        let before = block.cost(&design.capacities);
        while !monitor.gap_reached(block.cost(&design.capacities), design.bound)
            && recentre(block, design, options, &third)?
        {
            monitor.report(block.cost(&design.capacities), design.bound);
        }
        design.statistics.set("proximity_saving", before - block.cost(&design.capacities));
    }
    Ok(())
}

/// Routes magnified scenarios to choose the edges, and then the true ones on those.
fn constructed(block: &Block, monitor: &Monitor) -> Option<Vec<f64>> {
    let magnification =
        if block.demand.peak() < MOST_MAGNIFIED && (0..block.edge_count()).all(|edge| block.is_plain(edge)) {
            MAGNIFICATION
        } else {
            1.0
        };
    let sketch = greedy(block, magnification, |_| true, monitor)?;
    greedy(block, 1.0, |edge| sketch[edge] > 0.0, monitor).or_else(|| greedy(block, 1.0, |_| true, monitor))
}

/// Routes growing shares of all scenarios, each time with the capacity bought so far for free.
fn greedy(block: &Block, factor: f64, usable: impl Fn(usize) -> bool, monitor: &Monitor) -> Option<Vec<f64>> {
    let mut capacities = vec![0.0; block.edge_count()];
    let scenarios = block.demand.scenarios();
    for (divisor, scenario) in (1..=SHARES).rev().cartesian_product(&scenarios) {
        let mut share = scenario.iter().map(|balance| balance * factor / f64::from(divisor)).collect_vec();
        if block.integral && divisor > 1 {
            round_balanced(&mut share);
        }
        let offer = |edge: usize| {
            let offer = Offer::beyond(block, edge, capacities[edge]);
            Offer { limit: if usable(edge) { offer.limit } else { 0.0 }, ..offer }
        };
        // Rounding can move a unit between components of the usable edges; such a share is left out.
        match cheapest_flow(block, &share, offer, monitor) {
            Some(flow) => _ = cover(block, &mut capacities, &flow.amounts),
            None if divisor == 1 || monitor.should_stop() => return None,
            None => {}
        }
    }
    Some(capacities)
}

/// Rounds towards zero, and takes single units off the heavier side until the sum is zero.
fn round_balanced(balances: &mut [f64]) {
    balances.iter_mut().for_each(|balance| *balance = balance.trunc());
    let mut sum: f64 = balances.iter().sum();
    let sign = sum.signum();
    while sum * sign > 0.0 {
        for balance in balances.iter_mut().filter(|balance| **balance * sign > 0.0).take(sum.abs() as usize) {
            *balance -= sign;
            sum -= sign;
        }
    }
}

/// Looks for a cheaper design that differs little from `design` and exceeds it only on new edges. Says if it found one.
fn recentre(block: &Block, design: &mut Design, options: &Options, monitor: &Monitor) -> Result<bool, Error> {
    let cost = block.cost(&design.capacities);
    let whole = block.integral && block.costs.iter().all(|cost| cost.fract() == 0.0);
    let saving = if whole { (OPTIMALITY * cost).ceil() } else { LEAST_SAVING * cost };
    if cost == 0.0 || monitor.should_stop() {
        return Ok(false);
    }
    let mut formulation = Formulation::new(block, options);
    let Formulation { model, settings, problem } = &mut formulation;
    for ((&var, weight), &capacity) in problem.capacities.iter().zip(&mut problem.weights).zip(&design.capacities) {
        *weight = if capacity > 0.0 { -1.0 } else { 1.0 };
        model.set_cost(var, *weight);
        if capacity > 0.0 {
            model.set_bounds(var, 0.0, capacity);
        }
    }
    model.add_row(Row::at_most(problem.capacities.iter().copied().zip(block.costs.iter().copied()), cost - saving));
    problem.cost_limit = cost - saving / 2.0;
    problem.centre = Some(design.capacities.clone());
    (settings.good_enough, settings.node_limit) = (f64::MAX, options.node_limit.unwrap_or(NODE_LIMIT));
    let outcome = formulation.search(None, monitor)?;
    design.statistics.count("recentrings", 1);
    let found = matches!(outcome.status, Status::Optimal | Status::Feasible);
    design.improve(block, outcome.solution);
    Ok(found)
}
