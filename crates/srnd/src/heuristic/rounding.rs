//! Schmidt's ways to round capacities that carry every scenario to integer ones that do.

use itertools::Itertools;
use rand::Rng;
use robnet_core::graph::ShortestPaths;
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, Monitor};

use super::min_cost_flow::{Offer, separate_flows};
use super::multiflow;
use crate::block::{Block, Design};
use crate::formulation::cut_set;
use crate::separation::fraction;
use crate::separation::oracle::Oracle;
use crate::{Method, Options};

/// Rounds the linear relaxation by the method of `options`.
pub(crate) fn solve(block: &Block, design: &mut Design, options: &Options, monitor: &Monitor) -> Result<(), Error> {
    let point = relaxation(block, design, options, monitor)?;
    let rounded = match options.method {
        _ if !block.integral => point,
        Method::DfsRound => along_cycles(block, &point, monitor),
        Method::PathRound => along_paths(block, &point, monitor),
        Method::MultiflowRound => multiflow::round(block, &point, monitor)?,
        Method::RerouteRound => {
            let (ceilings, mut random) = (up(block, &point), seeded(options.run.seed));
            let mut best = Design::new(ceilings.clone(), 0.0);
            for _ in (0..options.reroute_passes).take_while(|_| !monitor.should_stop()) {
                best.improve(block, rerouted(block, &ceilings, &mut random, monitor));
            }
            best.capacities
        }
        _ => up(block, &point),
    };
    settle(block, design, Some(rounded), options, monitor)
}

/// Checks the result of a heuristic, and makes it the design. A heuristic that was cut short only improves it.
pub(crate) fn settle(
    block: &Block,
    design: &mut Design,
    capacities: Option<Vec<f64>>,
    options: &Options,
    monitor: &Monitor,
) -> Result<(), Error> {
    let Some(capacities) = capacities else { return Ok(()) };
    let checked = Oracle::new(block, options).repaired_in_grace(capacities, monitor)?;
    match checked {
        Some(capacities) if !monitor.should_stop() => design.capacities = capacities,
        checked => design.improve(block, checked),
    }
    Ok(())
}

/// The best real capacities. Their bound goes to `design`.
pub(super) fn relaxation(
    block: &Block,
    design: &mut Design,
    options: &Options,
    monitor: &Monitor,
) -> Result<Vec<f64>, Error> {
    let relaxed = block.relaxed();
    let mut fractional = Design::new(design.capacities.clone(), 0.0);
    cut_set::solve(&relaxed, &mut fractional, options, &monitor.for_subproblem())?;
    design.bound = design.bound.max(fractional.bound);
    design.statistics.absorb(&fractional.statistics);
    Ok(fractional.capacities)
}

pub(crate) fn up(block: &Block, point: &[f64]) -> Vec<f64> {
    let rounded = |&value: &f64| if fraction(value) > 0.0 { value.ceil() } else { value.round() + 0.0 };
    if block.integral { point.iter().map(rounded).collect() } else { point.to_vec() }
}

/// Rounds down the edge of `cycle` with the least fraction, and sends that amount round the others.
fn shift(values: &mut [f64], cycle: &[usize]) {
    let Some(&least) = cycle.iter().min_by(|&&a, &&b| fraction(values[a]).total_cmp(&fraction(values[b]))) else {
        return;
    };
    let (amount, floor) = (fraction(values[least]), values[least].floor());
    cycle.iter().for_each(|&edge| values[edge] += amount);
    values[least] = floor;
}

/// Shifts round cycles that a depth-first search finds, until the fractional edges form a forest (DFSRound).
pub(crate) fn along_cycles(block: &Block, point: &[f64], monitor: &Monitor) -> Vec<f64> {
    let mut values = point.to_vec();
    while let Some(cycle) = fractional_cycle(block, &values).filter(|_| !monitor.should_stop()) {
        shift(&mut values, &cycle);
    }
    up(block, &values)
}

fn fractional_cycle(block: &Block, values: &[f64]) -> Option<Vec<usize>> {
    let mut depth = vec![None; block.node_count()];
    for root in 0..block.node_count() {
        if depth[root].is_some() {
            continue;
        }
        depth[root] = Some(0);
        let (mut stack, mut path) = (vec![block.graph.from(root).iter()], Vec::new());
        while let Some(steps) = stack.last_mut() {
            let onward = steps
                .find(|step| fraction(values[step.edge as usize]) > 0.0 && path.last() != Some(&(step.edge as usize)));
            let Some(step) = onward else {
                stack.pop();
                path.pop();
                continue;
            };
            path.push(step.edge as usize);
            if let Some(start) = depth[step.node as usize].replace(path.len()) {
                return Some(path.split_off(start));
            }
            stack.push(block.graph.from(step.node as usize).iter());
        }
    }
    None
}

/// Closes the edge of the greatest fraction by a cheapest path of fractional edges, again and again (SPRound).
pub(crate) fn along_paths(block: &Block, point: &[f64], monitor: &Monitor) -> Vec<f64> {
    let mut values = point.to_vec();
    let mut open = values.iter().positions(|&value| fraction(value) > 0.0).collect_vec();
    let mut paths = ShortestPaths::default();
    while let Some(at) = open.iter().position_max_by(|&&a, &&b| fraction(values[a]).total_cmp(&fraction(values[b]))) {
        if monitor.should_stop() {
            break;
        }
        let (edge, [from, to]) = (open[at], block.ends_of(open[at]));
        let length = |other: usize| {
            if other != edge && fraction(values[other]) > 0.0 { block.costs[other] } else { f64::INFINITY }
        };
        paths.run_until(&block.graph, [from], length, |node, _| node == to);
        match paths.path_to(to) {
            Some(path) => shift(&mut values, &[path, vec![edge]].concat()),
            None => _ = open.swap_remove(at),
        }
        open.retain(|&edge| fraction(values[edge]) > 0.0);
    }
    up(block, &values)
}

/// What flows at random costs use of `capacities` (BLSRound). `None` if those are too small, or if stopped.
pub(crate) fn rerouted(block: &Block, capacities: &[f64], random: &mut Random, monitor: &Monitor) -> Option<Vec<f64>> {
    let prices = capacities.iter().map(|_| random.random::<f64>()).collect_vec();
    let offer = |edge: usize| {
        let free = block.installed[edge];
        Offer { free, price: prices[edge], limit: free + capacities[edge] }
    };
    separate_flows(block, offer, monitor)
}
