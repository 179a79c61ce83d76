//! Rounding by a multi-commodity flow (MCFRound).

use itertools::Itertools;
use robnet_core::engine::{Lp, LpStatus, Model, Row};
use robnet_core::{Error, Monitor};

use super::rounding::up;
use crate::block::Block;
use crate::formulation::flow::net_outflow;
use crate::separation::fraction;

/// The most flows on edges, commodities times edges, in one LP. The edges left over are rounded up.
const MOST_FLOWS: usize = 100_000;

/// Rounds down each edge whose fraction can be rerouted through what rounding up adds to the others.
pub(super) fn round(block: &Block, point: &[f64], monitor: &Monitor) -> Result<Vec<f64>, Error> {
    let saving = |edge: usize| block.costs[edge] * fraction(point[edge]);
    let fractional = point.iter().positions(|&value| fraction(value) > 0.0);
    let fractional = fractional.sorted_by(|&a, &b| saving(b).total_cmp(&saving(a))).collect_vec();
    let mut lowered = Vec::new();
    for &edge in &fractional {
        if monitor.should_stop() || lowered.len() * fractional.len() > MOST_FLOWS {
            break;
        }
        lowered.push(edge);
        let raised = fractional.iter().copied().filter(|edge| !lowered.contains(edge)).collect_vec();
        if !can_reroute(block, point, &lowered, &raised, monitor)? {
            lowered.pop();
        }
    }
    let mut capacities = up(block, point);
    lowered.into_iter().for_each(|edge| capacities[edge] -= 1.0);
    Ok(capacities)
}

fn can_reroute(
    block: &Block,
    point: &[f64],
    lowered: &[usize],
    raised: &[usize],
    monitor: &Monitor,
) -> Result<bool, Error> {
    let mut model = Model::new();
    let mut usage = vec![Vec::new(); raised.len()];
    for &commodity in lowered {
        let mut outflows = vec![Vec::new(); block.node_count()];
        for (&edge, usage) in raised.iter().zip(&mut usage) {
            let flows = [(); 2].map(|()| model.continuous(1.0, 0.0, 1.0));
            usage.extend(flows.map(|flow| (flow, 1.0)));
            block.ends_of(edge).into_iter().for_each(|end| outflows[end].extend(net_outflow(block, end, edge, flows)));
        }
        let [from, to] = block.ends_of(commodity);
        if outflows[from].is_empty() || outflows[to].is_empty() {
            return Ok(false);
        }
        for (node, terms) in outflows.into_iter().enumerate().filter(|(_, terms)| !terms.is_empty()) {
            let sign = f64::from(i8::from(node == from) - i8::from(node == to));
            model.add_row(Row::equal(terms, sign * fraction(point[commodity])));
        }
    }
    for (&edge, usage) in raised.iter().zip(usage) {
        model.add_row(Row::at_most(usage, 1.0 - fraction(point[edge])));
    }
    Ok(Lp::new(&model)?.solve(monitor)? == LpStatus::Optimal)
}
