//! The whole problem as one mixed-integer program, for other solvers.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::{Model, Row};
use robnet_steiner::restriction::Restriction;

use super::formulation::impose;
use super::protection::{Form, Item, Protection, Sum};
use crate::plain::Plain;
use crate::sides::{EDGES, NODES};
use crate::{Instance, PROBLEM, Variant};

/// A single-flow model of the unreduced graph, with the duals of both adversaries, as MPS text for any MIP solver.
///
/// Its first variables are the edges, in order, and then the nodes. With arcs, forests, `leaves` or fixed edges,
/// they are those of an equivalent graph that has one tree.
pub fn compact_mps(instance: &Instance) -> Result<String, Error> {
    let mut model = Model::new();
    let Ok(plain) = &Plain::new(instance, &Restriction::default()) else {
        let impossible = model.binary(0.0);
        model.add_row(Row::at_least([(impossible, 1.0)], 2.0));
        return Ok(model.to_mps(PROBLEM));
    };
    let edges = plain.edges.iter().map(|_| model.binary(0.0)).collect_vec();
    let nodes = plain.nodes.iter().map(|_| model.binary(0.0)).collect_vec();
    plain.required.iter().for_each(|&node| model.set_bounds(nodes[node as usize], 1.0, 1.0));
    nodes.iter().zip(&plain.is_allowed).filter(|(_, is)| !**is).for_each(|(&node, _)| model.set_bounds(node, 0.0, 0.0));
    let root = plain.source.or(plain.required.first().copied()).map(|root| root as usize);
    model.require_tree(&nodes, &edges, &plain.ends, plain.source.is_some(), root);
    if let Some(spokes) = plain.spokes {
        let used = || (0..).zip(&edges).filter(|&(edge, _)| plain.is_spoke(edge)).map(|(_, &var)| (var, 1.0));
        model.add_row(Row::at_most(used(), spokes.most as f64));
        model.add_row(Row::at_least(used(), f64::from(spokes.needs_one)));
    }
    let tolls = nodes.iter().copied().zip(plain.tolls.iter().copied()).filter(|&(_, toll)| toll > 0.0);
    let certain = Sum { terms: tolls.collect(), constant: plain.fixed_cost.value() };

    let chosen = |var| Sum { terms: vec![(var, 1.0)], constant: 0.0 };
    let costs = plain.edges.iter().zip(edges).map(|(edge, var)| (edge.cost, edge.deviation, chosen(var)));
    let prizes = plain.nodes.iter().zip(nodes).map(|(node, var)| match plain.variant {
        Variant::NetWorth => (-node.prize, node.deviation, chosen(var)),
        _ => (node.prize, node.deviation, Sum { terms: vec![(var, -1.0)], constant: 1.0 }),
    });
    let sides = [(costs.collect_vec(), plain.budgets[EDGES]), (prizes.collect_vec(), plain.budgets[NODES])];
    let mut sides = sides.map(|(entries, budget)| {
        let mut side = Sum::default();
        entries.iter().for_each(|(nominal, _, exposure)| side.add(exposure, *nominal));
        let items = entries.into_iter().map(|(_, deviation, exposure)| Item { deviation, exposure }).collect();
        Protection::new(&mut model, &mut side, items, budget, [0.0, f64::INFINITY], Form::Compact);
        side
    });
    sides[EDGES].add(&certain, 1.0);
    impose(&mut model, plain, sides);
    Ok(model.to_mps(PROBLEM))
}
