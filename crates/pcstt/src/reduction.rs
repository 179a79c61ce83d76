//! The part of the graph that is left to search, and the reductions that survive uncertainty.

use robnet_core::{Error, Monitor};
use robnet_steiner::{Problem, REQUIRED, Solver};

use crate::plain::Plain;
use crate::sides::{EDGES, Limit};
use crate::{Node, Variant};

/// The edges that a better tree may still use, and the nodes that it must hold.
#[derive(Debug, Clone)]
pub struct Remainder {
    pub edges: Vec<u32>,
    pub required: Vec<u32>,
}

impl Remainder {
    pub fn whole(plain: &Plain) -> Self {
        let edges = (0..plain.edges.len() as u32).collect();
        Self { edges, required: plain.required.clone() }
    }

    /// Drops the edges that can be replaced in every scenario.
    pub fn reduce(&mut self, plain: &Plain, monitor: &Monitor) -> Result<(), Error> {
        if plain.source.is_some() || plain.spokes.is_some() {
            return Ok(());
        }
        let edges = || self.edges.iter().map(|&edge| plain.edges[edge as usize]);
        let rise = if plain.budgets[EDGES] > 0.0 { 1.0 } else { 0.0 };
        let least_prize = |node: &Node| match plain.variant {
            Variant::GoemansWilliamson => node.prize,
            Variant::NetWorth => node.prize - node.deviation,
            // Under a limit, a prize cannot make up for a cost.
            Variant::CostLimit(_) | Variant::LostPrizeLimit(_) => 0.0,
        };
        let mut prizes: Vec<f64> =
            plain.nodes.iter().zip(&plain.tolls).map(|(node, toll)| least_prize(node) - toll).collect();
        self.required.iter().for_each(|&node| prizes[node as usize] = REQUIRED);
        let ends = self.edges.iter().map(|&edge| plain.ends[edge as usize]).collect();
        let dearest =
            Problem::undirected(prizes, ends, edges().map(|edge| edge.cost + rise * edge.deviation).collect())?;
        let needed =
            Solver::default().needed_edges(&dearest, &edges().map(|edge| edge.cost).collect::<Vec<_>>(), monitor)?;
        self.retain_edges(&needed);
        Ok(())
    }

    /// Drops the edges that no tree as good as `objective` can pay for, and requires the nodes that
    /// none can afford to lose. This also keeps numbers out of an LP that would dwarf its objective.
    #[cfg(feature = "lp")]
    pub fn keep_affordable(&mut self, plain: &Plain, objective: f64) {
        if plain.variant == Variant::NetWorth {
            return;
        }
        let [most_cost, most_lost] = Limit::of(plain).map_or([objective; 2], |limit| limit.caps(objective));
        let worst = |nominal: f64, deviation: f64, budget: f64| nominal + budget.min(1.0) * deviation;
        self.edges.retain(|&edge| {
            let edge = plain.edges[edge as usize];
            worst(edge.cost, edge.deviation, plain.budgets[EDGES]) <= most_cost
        });
        let is_precious =
            |node: Node| worst(node.prize, node.deviation, plain.budgets[crate::sides::NODES]) > most_lost;
        self.required.extend((0..).zip(&plain.nodes).filter(|(_, node)| is_precious(**node)).map(|(node, _)| node));
        self.required.sort_unstable();
        self.required.dedup();
    }

    pub fn retain_edges(&mut self, keep: &[bool]) {
        let mut keep = keep.iter();
        self.edges.retain(|_| keep.next() == Some(&true));
    }
}

/// A node need never be a leaf if its highest prize does not pay its cheapest edge or, under a
/// limit, if it has no prize at all.
pub fn possible_leaves(plain: &Plain) -> Vec<bool> {
    let mut cheapest = vec![if Limit::of(plain).is_some() { 0.0 } else { f64::INFINITY }; plain.nodes.len()];
    for (ends, edge) in plain.ends.iter().zip(&plain.edges) {
        ends.iter().for_each(|&end| cheapest[end as usize] = cheapest[end as usize].min(edge.cost));
    }
    plain.nodes.iter().zip(cheapest).map(|(node, cost)| node.prize + node.deviation > cost).collect()
}
