//! Seeded instance classes.

use itertools::Itertools;
use rand::Rng;
use robnet_core::random::seeded;
use robnet_core::{Error, check};
use robnet_nominal::generate::grid;
use serde::{Deserialize, Serialize};

use crate::file::placed;
use crate::{Element, Graph, Instance, Nominal};

/// Chassein's class: spanning trees of the complete graph on uniform points of a 100 by 100 square.
///
/// Costs are Euclidean, and deviations are drawn from `levels` even steps up to 30.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Complete {
    /// At most 3,000. Default: 20.
    pub nodes: usize,
    /// Default: 3, which gives 10, 20 and 30.
    pub levels: usize,
    /// Default: 10.
    pub budget: f64,
}

impl Default for Complete {
    fn default() -> Self {
        Self { nodes: 20, levels: 3, budget: 10.0 }
    }
}

impl Complete {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let (random, levels) = (&mut seeded(seed), check::count(self.levels, 1, u32::MAX as usize, "levels")? as u32);
        let point = |_| [(); 2].map(|()| random.random_range(0.0..100.0));
        let points: Vec<[f64; 2]> = (0..check::count(self.nodes, 2, 3000, "nodes")?).map(point).collect();
        let edges = (0..points.len()).tuple_combinations().map(|(a, b)| {
            let square = (points[a][0] - points[b][0]).powi(2) + (points[a][1] - points[b][1]).powi(2);
            let deviation = 30.0 * f64::from(random.random_range(1..=levels)) / f64::from(levels);
            (a, b, Element::new(square.sqrt()).with_deviation(deviation))
        });
        Instance::new(placed(&Nominal::spanning_tree(Graph::undirected(edges)?)?, &points)?)?.with_budget(self.budget)
    }
}

/// Paths across a square grid, from corner to corner, with whole costs from 1 to 20 and deviations from 0 to 100.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// The nodes along a side. Default: 10.
    pub side: usize,
    /// Whether the edges lead only towards the target. Default: false.
    pub directed: bool,
    /// Default: 3.
    pub budget: f64,
}

impl Default for Grid {
    fn default() -> Self {
        Self { side: 10, directed: false, budget: 3.0 }
    }
}

impl Grid {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let (random, side) = (&mut seeded(seed), self.side);
        let edges = grid(side)?.into_iter().map(|[a, b]| {
            (a, b, Element::new(random.random_range(1..=20).into()).with_deviation(random.random_range(0..=100).into()))
        });
        let graph = if self.directed { Graph::directed(edges) } else { Graph::undirected(edges) }?;
        let points = (0..side * side).map(|node| [(node % side) as f64, (node / side) as f64]).collect_vec();
        Instance::new(placed(&Nominal::shortest_path(graph, 0, side * side - 1)?, &points)?)?.with_budget(self.budget)
    }
}
