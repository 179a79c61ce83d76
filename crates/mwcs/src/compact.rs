//! The whole problem as one mixed-integer program, for other solvers.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::{Model, Row};
use robnet_steiner::restriction::Restriction;

use crate::formulation::add_shared_signals;
use crate::plain::Plain;
use crate::{Instance, PROBLEM};

/// A single-flow model of the unreduced graph, as MPS text for any MIP solver. It minimises the negated weight.
///
/// Its first variables are the nodes, in order.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let mut model = Model::new();
    let Some(plain) = &Plain::new(instance, &Restriction::default())? else {
        let impossible = model.binary(0.0);
        model.add_row(Row::at_least([(impossible, 1.0)], 2.0));
        return Ok(model.to_mps(PROBLEM));
    };
    let nodes = plain.nodes.iter().map(|node| model.binary(-node.weight)).collect_vec();
    plain.required().for_each(|node| model.set_bounds(nodes[node], 1.0, 1.0));
    nodes.iter().zip(&plain.is_allowed).filter(|(_, is)| !**is).for_each(|(&node, _)| model.set_bounds(node, 0.0, 0.0));
    let tree = plain.edges.iter().map(|edge| model.binary(-edge.weight.min(0.0))).collect_vec();
    let root = plain.root.or(plain.required().next().filter(|_| !plain.is_directed));
    model.require_tree(&nodes, &tree, &plain.ends, plain.is_directed, root);

    // A positive edge is collected whether the tree uses it or not.
    for (edge, ends) in plain.edges.iter().zip(&plain.ends).filter(|(edge, _)| edge.weight > 0.0) {
        let collected = model.continuous(-edge.weight, 0.0, 1.0);
        for &end in ends {
            model.add_row(Row::at_most([(collected, 1.0), (nodes[end as usize], -1.0)], 0.0));
        }
    }
    add_shared_signals(&mut model, plain, |node| Some(nodes[node as usize]));
    if plain.has_cost_limit() {
        let costs = nodes.iter().zip(&plain.nodes).map(|(&var, node)| (var, node.cost));
        model.add_row(Row::at_most(costs, plain.most_cost));
    }
    if let Some(count) = plain.cardinality {
        model.add_row(Row::equal(nodes.iter().map(|&var| (var, 1.0)), count as f64));
    }
    Ok(model.to_mps(PROBLEM))
}
