//! The seeded instance classes of the thesis.

use rand::Rng;
use rand::seq::index;
use robnet_core::graph::{UnionFind, near_pairs};
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node, Options};

/// How near two points must be to be joined. The radii are those that reproduce the thesis's edge
/// counts, not those of its text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Density {
    /// About 10 neighbours; the thesis's alpha = 0.6.
    #[default]
    Sparse,
    /// About 27 neighbours; alpha = 1.
    Dense,
}

impl Density {
    fn radius(self, nodes: usize) -> f64 {
        (if self == Self::Sparse { 1.863 } else { 3.05 }) / (nodes as f64).sqrt()
    }
}

fn points(nodes: usize, random: &mut Random) -> Result<Vec<[f64; 2]>, Error> {
    Ok((0..check::count(nodes, 3, 3_000_000, "nodes")?).map(|_| [random.random(), random.random()]).collect())
}

fn placed(points: &[[f64; 2]], mut node: impl FnMut() -> Node, ends: Vec<[u32; 2]>) -> Result<Instance, Error> {
    let nodes = points.iter().enumerate().map(|(id, &[x, y])| NodeRecord::new(id, node()).at(x, y));
    Instance::from_network(Network::new(nodes, ends.into_iter().map(|[a, b]| EdgeRecord::new(a, b, Edge::default())))?)
}

/// Random points in a square, of which some have a weight from -10 to 10 (chapter 9).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Euclidean {
    /// Default: 1000.
    pub nodes: usize,
    /// Default: sparse.
    pub density: Density,
    /// The share of nodes that have a weight. Default: 0.5.
    pub weighted_share: f64,
    /// The share of those whose weight is negative. Default: 0.5.
    pub negative_share: f64,
    /// Whether each edge leads only from the lower id to the higher. Default: false.
    pub directed: bool,
    /// Default: none.
    pub cardinality: Option<usize>,
}

impl Default for Euclidean {
    fn default() -> Self {
        Self {
            nodes: 1000,
            density: Density::default(),
            weighted_share: 0.5,
            negative_share: 0.5,
            directed: false,
            cardinality: None,
        }
    }
}

impl Euclidean {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let (weighted, negative) = (
            check::share(self.weighted_share, "weighted_share")?,
            check::share(self.negative_share, "negative_share")?,
        );
        let mut random = seeded(seed);
        let points = points(self.nodes, &mut random)?;
        let node = || {
            let sign = f64::from(random.random_bool(weighted)) * if random.random_bool(negative) { -1.0 } else { 1.0 };
            Node::new(sign * f64::from(random.random_range(0..=100_000)) / 1e4)
        };
        let instance =
            placed(&points, node, near_pairs(&points, self.density.radius(self.nodes)))?.with_directed(self.directed);
        self.cardinality.into_iter().try_fold(instance, Instance::with_cardinality)
    }
}

/// Random points in a square, connected, with prizes and costs from 1 to 10 (chapter 10).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EuclideanCorridor {
    /// Default: 500.
    pub nodes: usize,
    /// Default: sparse.
    pub density: Density,
    /// The budget's share above the cost of connecting the reserves; see [`with_slack`]. Default: none.
    pub slack: Option<f64>,
}

impl Default for EuclideanCorridor {
    fn default() -> Self {
        Self { nodes: 500, density: Density::default(), slack: None }
    }
}

impl EuclideanCorridor {
    /// The instance for `seed`. The reserves are nodes 0, 1 and 2.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let mut random = seeded(seed);
        let points = points(self.nodes, &mut random)?;
        let mut radius = self.density.radius(self.nodes);
        let ends = loop {
            let (ends, mut components) = (near_pairs(&points, radius), UnionFind::new(self.nodes));
            ends.iter().for_each(|&[a, b]| _ = components.union(a as usize, b as usize));
            if components.set_count() == 1 {
                break ends;
            }
            radius *= 1.017;
        };
        let node = || Node::new(random.random_range(1..=10).into()).with_cost(random.random_range(1..=10).into());
        with_slack(&placed(&points, node, ends)?.with_terminals(0..3)?, self.slack)
    }
}

/// A square grid of parcels with three reserves, after Dilkina and Gomes, "Solving connected
/// subgraph problems in wildlife conservation".
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// The parcels along one side. Default: 10.
    pub side: usize,
    /// Whether a prize is within 3 of its parcel's cost, and not independent of it. Default: false.
    pub correlated: bool,
    /// Whether two of the reserves lie in opposite corners. Default: false.
    pub corners: bool,
    /// The budget's share above the cost of connecting the reserves; see [`with_slack`]. Default: none.
    pub slack: Option<f64>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { side: 10, correlated: false, corners: false, slack: None }
    }
}

impl Grid {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let (side, mut random) = (check::count(self.side, 2, 3000, "side")?, seeded(seed));
        let count = side * side;
        let reserves = match self.corners {
            true => vec![0, count - 1, random.random_range(1..count - 1)],
            false => index::sample(&mut random, count, 3).into_vec(),
        };
        let points: Vec<[f64; 2]> = (0..count).map(|parcel| [(parcel % side) as f64, (parcel / side) as f64]).collect();
        let node = || {
            let cost: i32 = random.random_range(1..=10);
            let prize = random.random_range(if self.correlated { (cost - 3).max(1)..=cost + 3 } else { 1..=10 });
            Node::new(prize.into()).with_cost(cost.into())
        };
        with_slack(&placed(&points, node, near_pairs(&points, 1.1))?.with_terminals(reserves)?, self.slack)
    }
}

/// One of the thesis's two problems on a map whose weights are prizes and whose terminals are reserves.
///
/// With a `slack`, the cost limit is that share above the least cost of connecting the reserves.
/// Without, each weight is the prize less the cost, and only the first reserve is required.
pub fn with_slack(map: &Instance, slack: Option<f64>) -> Result<Instance, Error> {
    let reweighted = |weight: fn(Node) -> f64| {
        let mut network = map.network().clone();
        network.node_data_mut().for_each(|node| node.weight = weight(*node));
        Instance::from_network(network)
    };
    let reserves = || map.required().map(|reserve| map.network().id(reserve));
    let Some(slack) = slack else {
        let first = map.required().min().map(|reserve| map.network().id(reserve));
        return first.into_iter().try_fold(reweighted(|node| node.weight - node.cost)?, Instance::with_root);
    };
    let cheapest = crate::solve(&reweighted(|node| -node.cost)?.with_terminals(reserves())?, &Options::default())?;
    let least_cost =
        cheapest.solution.ok_or_else(|| Error::invalid("terminals", "the reserves cannot be connected"))?.cost;
    map.clone().with_cost_limit((1.0 + check::non_negative(slack, "slack")?) * least_cost)
}
