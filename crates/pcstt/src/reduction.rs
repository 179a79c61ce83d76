//! The part of the graph that is left to search, and the reductions that survive uncertainty.

use robnet_core::{Error, Monitor};
use robnet_steiner::{Problem, REQUIRED, Solver};

use crate::sides::Limit;
use crate::{Instance, Node, Variant};

/// The edges that a better tree may still use, and the nodes that it must hold.
#[derive(Debug, Clone)]
pub struct Remainder {
    pub edges: Vec<u32>,
    pub required: Vec<u32>,
}

impl Remainder {
    pub fn whole(instance: &Instance) -> Self {
        let edges = (0..instance.network().edges().len() as u32).collect();
        Self { edges, required: instance.required().map(|node| node as u32).collect() }
    }

    /// Drops the edges that can be replaced in every scenario.
    pub fn reduce(&mut self, instance: &Instance, monitor: &Monitor) -> Result<(), Error> {
        let network = instance.network();
        let edges = || self.edges.iter().map(|&edge| network.edges()[edge as usize]);
        let rise = if instance.edge_budget() > 0.0 { 1.0 } else { 0.0 };
        let least_prize = |node: &Node| match instance.variant() {
            Variant::GoemansWilliamson => node.prize,
            Variant::NetWorth => node.prize - node.deviation,
            // Under a limit, a prize cannot make up for a cost.
            Variant::CostLimit(_) | Variant::LostPrizeLimit(_) => 0.0,
        };
        let mut prizes: Vec<f64> = network.nodes().iter().map(|node| least_prize(&node.data)).collect();
        self.required.iter().for_each(|&node| prizes[node as usize] = REQUIRED);
        let ends = self.edges.iter().map(|&edge| network.ends()[edge as usize]).collect();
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
    pub fn keep_affordable(&mut self, instance: &Instance, objective: f64) {
        if instance.variant() == Variant::NetWorth {
            return;
        }
        let [most_cost, most_lost] = Limit::of(instance).map_or([objective; 2], |limit| limit.caps(objective));
        let worst = |nominal: f64, deviation: f64, budget: f64| nominal + budget.min(1.0) * deviation;
        self.edges.retain(|&edge| {
            let edge = instance.network().edges()[edge as usize];
            worst(edge.cost, edge.deviation, instance.edge_budget()) <= most_cost
        });
        let is_precious = |node: Node| worst(node.prize, node.deviation, instance.node_budget()) > most_lost;
        self.required.extend(
            (0..).zip(instance.network().nodes()).filter(|(_, node)| is_precious(node.data)).map(|(node, _)| node),
        );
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
pub fn possible_leaves(instance: &Instance) -> Vec<bool> {
    let network = instance.network();
    let mut cheapest = vec![if Limit::of(instance).is_some() { 0.0 } else { f64::INFINITY }; network.nodes().len()];
    for (ends, edge) in network.ends().iter().zip(network.edges()) {
        ends.iter().for_each(|&end| cheapest[end as usize] = cheapest[end as usize].min(edge.cost));
    }
    network.nodes().iter().zip(cheapest).map(|(node, cost)| node.data.prize + node.data.deviation > cost).collect()
}
