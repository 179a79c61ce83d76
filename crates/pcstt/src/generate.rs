//! Seeded instance classes, modelled on the public benchmarks.
//!
//! The instances are nominal; [`Instance::with_cost_deviation`], [`Instance::with_prize_deviation`]
//! and [`Instance::with_budgets`] make them robust.

use std::collections::HashSet;

use rand::Rng;
use rand::seq::index;
use robnet_core::graph::near_pairs;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node};

/// Random points in a square, joined when they are near, with the distance as cost. Customers
/// gather in towns, as on the street-map-like K graphs of Johnson, Minkoff and Phillips.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Geometric {
    /// The number of nodes. Default: 400.
    pub nodes: usize,
    /// The mean number of neighbours, away from the border. Default: 8.
    pub degree: usize,
    /// The share of nodes that have a prize. Default: 0.15.
    pub customer_share: f64,
}

impl Default for Geometric {
    fn default() -> Self {
        Self { nodes: 400, degree: 8, customer_share: 0.15 }
    }
}

impl Geometric {
    /// The mean distance between neighbouring points is about this at every size.
    const SPACING: f64 = 5000.0;

    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let count = check::count(self.nodes, 1, check::MAX_NODES, "nodes")?;
        let degree = check::count(self.degree, 1, (check::MAX_EDGES / count).min(1000), "degree")?;
        check::share(self.customer_share, "customer_share")?;
        let mut random = seeded(seed);
        let side = Self::SPACING * (count as f64).sqrt();
        let points: Vec<[f64; 2]> =
            (0..count).map(|_| [(); 2].map(|()| random.random_range(0.0..side).round())).collect();
        let nodes = points.iter().enumerate().map(|(id, &[x, y])| {
            // Towns are the dark squares of a chessboard; three customers in four live in one.
            let in_town = ((x / (5.0 * Self::SPACING)) as u64 + (y / (5.0 * Self::SPACING)) as u64).is_multiple_of(2);
            let chance = self.customer_share * if in_town { 1.5 } else { 0.5 };
            let prize = if random.random_bool(chance.min(1.0)) { random.random_range(1..=20_000) } else { 0 };
            NodeRecord::new(id, Node::new(f64::from(prize))).at(x, y)
        });
        let radius = Self::SPACING * (degree as f64 / std::f64::consts::PI).sqrt();
        let edges = near_pairs(&points, radius).into_iter().map(|[a, b]| {
            let ([ax, ay], [bx, by]) = (points[a as usize], points[b as usize]);
            EdgeRecord::new(a, b, Edge::new(((ax - bx).powi(2) + (ay - by).powi(2)).sqrt().round()))
        });
        Instance::from_network(Network::new(nodes, edges)?)
    }
}

/// A random spanning tree plus random edges, with uniform integer costs and prizes, as in the C and
/// D graphs of Canuto, Resende and Ribeiro.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Unstructured {
    /// The number of nodes. Default: 500.
    pub nodes: usize,
    /// The number of edges, from a tree's to a complete graph's. Default: 0, which means two per node.
    pub edges: usize,
    /// The number of nodes that have a prize. Default: 0, which means one in four.
    pub customers: usize,
    /// Costs are drawn from 1 to this. Default: 10.
    pub max_cost: u32,
    /// Prizes are drawn from 1 to this. Default: 10.
    pub max_prize: u32,
}

impl Default for Unstructured {
    fn default() -> Self {
        Self { nodes: 500, edges: 0, customers: 0, max_cost: 10, max_prize: 10 }
    }
}

impl Unstructured {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let count = check::count(self.nodes, 1, check::MAX_NODES, "nodes")?;
        let most_edges = (count.saturating_mul(count - 1) / 2).min(check::MAX_EDGES);
        let edge_count = match self.edges {
            0 => (2 * count).min(most_edges),
            given => check::count(given, count - 1, most_edges, "edges")?,
        };
        let customers = match self.customers {
            0 => count.div_ceil(4),
            given => check::count(given, 1, count, "customers")?,
        };
        check::count(self.max_cost as usize, 1, u32::MAX as usize, "max_cost")?;
        check::count(self.max_prize as usize, 1, u32::MAX as usize, "max_prize")?;

        let mut random = seeded(seed);
        let mut prizes = vec![0; count];
        for customer in index::sample(&mut random, count, customers) {
            prizes[customer] = random.random_range(1..=self.max_prize);
        }
        let pairs = connected_pairs(count as u32, edge_count, &mut random);
        let edges = pairs.into_iter().map(|(a, b)| (a, b, Edge::new(random.random_range(1..=self.max_cost).into())));
        Instance::new((0..).zip(prizes.into_iter().map(|prize| Node::new(prize.into()))), edges)
    }
}

fn connected_pairs(nodes: u32, edges: usize, random: &mut Random) -> Vec<(u32, u32)> {
    let mut pairs: Vec<(u32, u32)> = (1..nodes).map(|node| (random.random_range(0..node), node)).collect();
    let mut taken: HashSet<(u32, u32)> = pairs.iter().copied().collect();
    while pairs.len() < edges {
        let (a, b) = (random.random_range(0..nodes), random.random_range(0..nodes));
        if a < b && taken.insert((a, b)) {
            pairs.push((a, b));
        }
    }
    pairs
}
