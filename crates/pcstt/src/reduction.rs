//! The part of the graph that is left to search, and the reductions that survive uncertainty.

use robnet_core::{Error, Monitor};
use robnet_steiner::{Problem, REQUIRED, Solver};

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

    pub fn retain_edges(&mut self, keep: &[bool]) {
        let mut keep = keep.iter();
        self.edges.retain(|_| keep.next() == Some(&true));
    }
}
