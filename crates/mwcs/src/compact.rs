//! The whole problem as one mixed-integer program, for other solvers.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::{Model, Row};

use crate::{Instance, PROBLEM};

/// A single-flow model of the unreduced graph, as MPS text for any MIP solver. It minimises the negated weight.
///
/// Its first variables are the nodes, in order.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let (network, mut model) = (instance.network(), Model::new());
    let nodes = network.nodes().iter().map(|node| model.binary(-node.data.weight)).collect_vec();
    instance.required().for_each(|node| model.set_bounds(nodes[node], 1.0, 1.0));
    let tree = network.edges().iter().map(|edge| model.binary(-edge.weight.min(0.0))).collect_vec();
    let root = instance.root.or(instance.required().next().filter(|_| !instance.is_directed()));
    model.require_tree(&nodes, &tree, network.ends(), instance.is_directed(), root);

    // A positive edge is collected whether the tree uses it or not.
    for (edge, ends) in network.edges().iter().zip(network.ends()).filter(|(edge, _)| edge.weight > 0.0) {
        let collected = model.continuous(-edge.weight, 0.0, 1.0);
        for &end in ends {
            model.add_row(Row::at_most([(collected, 1.0), (nodes[end as usize], -1.0)], 0.0));
        }
    }
    if instance.cost_limit().is_some() {
        let costs = nodes.iter().zip(network.nodes()).map(|(&var, node)| (var, node.data.cost));
        model.add_row(Row::at_most(costs, instance.most_cost()));
    }
    if let Some(count) = instance.cardinality() {
        model.add_row(Row::equal(nodes.iter().map(|&var| (var, 1.0)), count as f64));
    }
    Ok(model.to_mps(PROBLEM))
}
