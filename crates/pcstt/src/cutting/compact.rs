//! The whole problem as one mixed-integer program, for other solvers.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::Model;

use super::formulation::impose;
use super::protection::{Form, Item, Protection, Sum};
use crate::{Instance, PROBLEM, Variant};

/// A single-flow model of the unreduced graph, with the duals of both adversaries, as MPS text for any MIP solver.
///
/// Its first variables are the edges, in order, and then the nodes.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let (network, mut model) = (instance.network(), Model::new());
    let edges = network.edges().iter().map(|_| model.binary(0.0)).collect_vec();
    let nodes = network.nodes().iter().map(|_| model.binary(0.0)).collect_vec();
    instance.required().for_each(|node| model.set_bounds(nodes[node], 1.0, 1.0));
    model.require_tree(&nodes, &edges, network.ends(), false, instance.required().next());

    let chosen = |var| Sum { terms: vec![(var, 1.0)], constant: 0.0 };
    let costs = network.edges().iter().zip(edges).map(|(edge, var)| (edge.cost, edge.deviation, chosen(var)));
    let prizes = network.nodes().iter().zip(nodes).map(|(node, var)| match instance.variant() {
        Variant::NetWorth => (-node.data.prize, node.data.deviation, chosen(var)),
        _ => (node.data.prize, node.data.deviation, Sum { terms: vec![(var, -1.0)], constant: 1.0 }),
    });
    let sides = [(costs.collect_vec(), instance.edge_budget()), (prizes.collect_vec(), instance.node_budget())];
    let sides = sides.map(|(entries, budget)| {
        let mut side = Sum::default();
        entries.iter().for_each(|(nominal, _, exposure)| side.add(exposure, *nominal));
        let items = entries.into_iter().map(|(_, deviation, exposure)| Item { deviation, exposure }).collect();
        Protection::new(&mut model, &mut side, items, budget, [0.0, f64::INFINITY], Form::Compact);
        side
    });
    impose(&mut model, instance, sides);
    Ok(model.to_mps(PROBLEM))
}
