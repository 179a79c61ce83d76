//! The cases that need no search.

pub mod gomory_hu;
pub mod hypercube;

use robnet_core::{Error, Monitor};

use crate::Options;
use crate::block::{Block, Design};
use crate::heuristic::min_cost_flow::{Offer, separate_flows};
use crate::heuristic::rounding::settle;

/// With one scenario, the capacities are those of a cheapest flow.
pub(crate) fn min_cost_flow(
    block: &Block,
    design: &mut Design,
    options: &Options,
    monitor: &Monitor,
) -> Result<(), Error> {
    let flow = separate_flows(block, |edge| Offer::beyond(block, edge, 0.0), monitor);
    // A small flow beside huge ones is not precise enough for a bound.
    if let Some(flow) =
        flow.as_ref().filter(|flow| flow.iter().all(|&amount| amount == 0.0 || !block.is_in_doubt(amount)))
    {
        design.bound = block.cost(flow);
    }
    settle(block, design, flow, options, monitor)
}

/// The two nodes and the amount of each scenario that is not zero, or `None` if some scenario is not such a pair.
fn pairs(block: &Block) -> Option<Vec<([usize; 2], f64)>> {
    let mut pairs = Vec::new();
    for scenario in block.demand.scenarios() {
        let mut terminals = (0..scenario.len()).filter(|&node| scenario[node] != 0.0);
        match [(); 3].map(|()| terminals.next()) {
            [None, ..] => {}
            [Some(a), Some(b), None] => pairs.push(([a, b], scenario[a].abs())),
            _ => return None,
        }
    }
    Some(pairs)
}
