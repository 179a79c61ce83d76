//! The seeded instance classes of the literature.
//!
//! The thesis names the classes but does not define them. These follow the common descriptions; the second level of
//! [`Hierarchical`] and the shape of [`Layered`] are our reading.

use itertools::Itertools;
use rand::Rng;
use rand::seq::index;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node};

/// All classes are dense; this many nodes give 12.5 million edges.
const MOST_NODES: usize = 5000;

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).tuple_combinations()
}

/// A lower end below `max_lower`, and an upper end between it and `max_upper`.
fn random_interval(random: &mut Random, max_lower: f64, max_upper: f64) -> Edge {
    let lower = max_lower * random.random::<f64>();
    Edge::new(lower, lower + (max_upper - lower) * (1.0 - random.random::<f64>()))
}

/// The class Ya of Yaman, Karasan and Pinar: a complete graph with independent intervals.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Yaman {
    /// The number of nodes. Default: 100.
    pub nodes: usize,
    /// Lower ends are uniform from 0 to this. Default: 10.
    pub max_lower: f64,
    /// Upper ends are uniform from the lower end to this. Default: 10.
    pub max_upper: f64,
}

impl Default for Yaman {
    fn default() -> Self {
        Self { nodes: 100, max_lower: 10.0, max_upper: 10.0 }
    }
}

impl Yaman {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let count = check::count(self.nodes, 1, MOST_NODES, "nodes")?;
        let max_lower = check::non_negative(self.max_lower, "max_lower")?;
        let max_upper = check::finite(self.max_upper, "max_upper")?;
        if max_upper < max_lower {
            return Err(Error::invalid("max_upper", format_args!("{max_upper} is below max_lower {max_lower}")));
        }
        let mut random = seeded(seed);
        Instance::with_nodes(
            0..count,
            pairs(count).map(|(a, b)| (a, b, random_interval(&mut random, max_lower, max_upper))),
        )
    }
}

/// The class Mo of Montemanni and Gambardella: a complete graph on points of a 50 by 50 square, with intervals around
/// the distances.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Montemanni {
    /// The number of nodes. Default: 100.
    pub nodes: usize,
    /// The share of the distance, from 0 to 1, by which the ends may differ from it. Default: 0.5.
    pub distortion: f64,
}

impl Default for Montemanni {
    fn default() -> Self {
        Self { nodes: 100, distortion: 0.5 }
    }
}

impl Montemanni {
    const SIDE: f64 = 50.0;

    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let count = check::count(self.nodes, 1, MOST_NODES, "nodes")?;
        if !(0.0..=1.0).contains(&self.distortion) {
            return Err(Error::invalid("distortion", format_args!("{} is not from 0 to 1", self.distortion)));
        }
        let mut random = seeded(seed);
        let points: Vec<[f64; 2]> = (0..count).map(|_| [(); 2].map(|()| Self::SIDE * random.random::<f64>())).collect();
        let edges = pairs(count).map(|(a, b)| {
            // Unlike `hypot`, a square root is the same on every platform.
            let [across, down] = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            let distance = (across * across + down * down).sqrt();
            let (least, spread) = ((1.0 - self.distortion) * distance, self.distortion * distance);
            let above = random_interval(&mut random, spread, 2.0 * spread);
            EdgeRecord::new(a, b, Edge::new(least + above.lower, least + above.upper))
        });
        let nodes = points.iter().enumerate().map(|(id, &[x, y])| NodeRecord::new(id, Node {}).at(x, y));
        Instance::from_network(Network::new(nodes, edges)?)
    }
}

/// The classes He1 and He2 of Aron and Van Hentenryck: clusters of five nodes, with dearer edges between clusters.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Hierarchical {
    /// The number of nodes. Default: 100.
    pub nodes: usize,
    /// Whether clusters are joined along a binary tree (He2) and not each to each (He1). Default: false.
    pub binary_tree: bool,
}

impl Default for Hierarchical {
    fn default() -> Self {
        Self { nodes: 100, binary_tree: false }
    }
}

impl Hierarchical {
    const CLUSTER_SIZE: usize = 5;
    /// Intervals lie between 0 and this within a cluster, and as much higher between clusters.
    const RANGE: f64 = 10.0;

    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let count = check::count(self.nodes, 1, MOST_NODES, "nodes")?;
        let mut random = seeded(seed);
        let edges = pairs(count).filter_map(|(a, b)| {
            let (earlier, later) = (a / Self::CLUSTER_SIZE, b / Self::CLUSTER_SIZE);
            let joined = earlier == later || !self.binary_tree || earlier == (later - 1) / 2;
            let shift = if earlier == later { 0.0 } else { Self::RANGE };
            let edge = joined.then(|| random_interval(&mut random, Self::RANGE, Self::RANGE))?;
            Some((a, b, Edge::new(edge.lower + shift, edge.upper + shift)))
        });
        Instance::with_nodes(0..count, edges)
    }
}

/// The class La, after Averbakh and Lebedev, with all intervals from 0 to 1: a clique on half of the nodes, a last
/// node, and middle nodes that are each joined to the last one and to two random nodes of the clique.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Layered {
    /// The number of nodes, at least 4. Default: 30.
    pub nodes: usize,
}

impl Default for Layered {
    fn default() -> Self {
        Self { nodes: 30 }
    }
}

impl Layered {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let count = check::count(self.nodes, 4, MOST_NODES, "nodes")?;
        let (clique, last) = (count / 2, count - 1);
        let mut random = seeded(seed);
        let spokes = (clique..last).flat_map(|middle| {
            index::sample(&mut random, clique, 2).into_iter().chain([last]).map(move |other| (middle, other))
        });
        Instance::with_nodes(0..count, pairs(clique).chain(spokes).map(|(a, b)| (a, b, Edge::new(0.0, 1.0))))
    }
}
