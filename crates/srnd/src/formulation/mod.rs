//! The two integer programs.

pub mod cut_set;
pub mod flow;
mod primal;
mod quota;
mod separators;
mod strengthening;

use robnet_core::Outcome;
use robnet_core::engine::{Model, Var};
use robnet_core::tolerance::ACCUMULATED;

use crate::block::{Block, Design};

/// Adds a variable for the capacity of each edge.
fn add_capacities(model: &mut Model, block: &Block) -> Vec<Var> {
    let capacity = |(&cost, most): (&f64, f64)| {
        let var = model.continuous(cost, 0.0, most);
        model.set_integer(var, block.integral);
        var
    };
    block.costs.iter().zip(block.fullest()).map(capacity).collect()
}

/// Leaves the capacities, which are the first variables, only the room that a design cheaper than `known` can use.
/// Otherwise one huge balance sets the scale of every edge.
fn tighten(model: &mut Model, block: &Block, known: &[f64]) {
    let cost = block.cost(known) * (1.0 + ACCUMULATED);
    for (var, &price) in model.vars().zip(&block.costs) {
        let [_, most] = model.bounds(var);
        if price > 0.0 {
            model.set_bounds(var, 0.0, most.min(cost / price));
        } else if block.is_huge {
            model.set_bounds(var, most, most);
        }
    }
}

/// Takes the design, the bound and the counters of a search of all of `block`.
fn adopt(block: &Block, design: &mut Design, outcome: Outcome<Vec<f64>>) {
    design.improve(block, outcome.solution);
    design.bound = design.bound.max(outcome.bound.unwrap_or(0.0));
    let earlier = design.statistics.get("root_bound");
    design.statistics.absorb(&outcome.statistics);
    if let Some(root_bound) = earlier {
        design.statistics.set("root_bound", root_bound);
    }
}
