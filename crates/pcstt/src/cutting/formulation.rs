//! The model: a tree, its two sides with their worst cases, and the limit.

use robnet_core::Error;
use robnet_core::engine::Model;
use robnet_steiner::REQUIRED;
use robnet_steiner::model::TreeModel;

use super::protection::{Item, Protection, Sum};
use super::search::Cutting;
use crate::Variant;
use crate::nominal::{Nominal, Weights};
use crate::plain::Plain;
use crate::sides::{EDGES, Limit, NODES};

pub struct Formulation {
    pub model: Model,
    pub tree: TreeModel,
    /// The graph of `tree`.
    pub graph: Nominal,
    pub protections: [Protection; 2],
}

impl Formulation {
    /// None if no tree with an edge can beat the incumbent.
    pub fn new(cutting: &Cutting) -> Result<Option<Self>, Error> {
        let (job, plain) = (cutting.job, cutting.job.plain);
        let nominal_weights = Weights { surcharges: 0.0, ..Weights::EVEN };
        let mut remainder = cutting.remainder.clone();
        remainder.keep_affordable(plain, job.incumbent.objective());
        let Some(graph) = Nominal::new(plain, &remainder, job.whole_box(), nominal_weights) else { return Ok(None) };
        let mut model = Model::new();
        let tree = TreeModel::new(&mut model, &graph.problem()?, &graph.local_flags(&job.leaves))?;

        let tolls = graph.nodes.iter().enumerate().map(|(local, &node)| (tree.node(local), plain.tolls[node as usize]));
        let certain =
            Sum { terms: tolls.filter(|&(_, toll)| toll > 0.0).collect(), constant: plain.fixed_cost.value() };
        let mut sides = [certain, Sum::default()];
        let mut items = [Vec::new(), Vec::new()];
        let mut add = |side: usize, nominal: f64, deviation: f64, exposure: Sum| {
            sides[side].add(&exposure, nominal);
            items[side].push(Item { deviation, exposure });
        };
        for (local, &edge) in graph.edges.iter().enumerate() {
            let edge = plain.edges[edge as usize];
            add(
                EDGES,
                edge.cost,
                edge.deviation,
                Sum { terms: tree.edge(local).map(|var| (var, 1.0)).collect(), constant: 0.0 },
            );
        }
        for (node, record) in (0..).zip(&plain.nodes).filter(|(_, record)| record.is_customer()) {
            let chosen = match graph.nodes.binary_search(&node) {
                Ok(local) if graph.prizes[local] == REQUIRED => Sum { terms: Vec::new(), constant: 1.0 },
                Ok(local) => Sum { terms: vec![(tree.node(local), 1.0)], constant: 0.0 },
                Err(_) => Sum::default(),
            };
            if plain.variant == Variant::NetWorth {
                add(NODES, -record.prize, record.deviation, chosen);
            } else {
                let mut left_out = Sum { terms: Vec::new(), constant: 1.0 };
                left_out.add(&chosen, -1.0);
                add(NODES, record.prize, record.deviation, left_out);
            }
        }

        let protections = [EDGES, NODES].map(|side| {
            let mut items = std::mem::take(&mut items[side]);
            items.retain(|item| item.exposure.constant != 0.0 || !item.exposure.terms.is_empty());
            let range = cutting.ranges.map_or([0.0, f64::INFINITY], |ranges| [ranges[side].low, ranges[side].high]);
            Protection::new(
                &mut model,
                &mut sides[side],
                items,
                job.whole_box()[side].budget,
                range,
                cutting.forms[side],
            )
        });
        impose(&mut model, plain, sides);
        Ok(Some(Self { model, tree, graph, protections }))
    }
}

/// Makes the limited side a row, and the rest the objective.
pub fn impose(model: &mut Model, plain: &Plain, sides: [Sum; 2]) {
    let mut offset = 0.0;
    for (side, sum) in sides.into_iter().enumerate() {
        if let Some(limit) = Limit::of(plain).filter(|limit| limit.side == side) {
            model.add_row(sum.at_most(limit.most));
        } else {
            sum.terms.iter().for_each(|&(var, cost)| model.set_cost(var, model.cost(var) + cost));
            offset += sum.constant;
        }
    }
    model.set_offset(offset);
}
