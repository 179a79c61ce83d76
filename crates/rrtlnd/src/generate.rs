//! The seeded instance classes of Álvarez-Miranda's thesis.
//!
//! One seed gives the same graph and scenarios under all costs, and fewer scenarios are a prefix of more.

use itertools::Itertools;
use rand::Rng;
use rand::seq::IndexedRandom;
use robnet_core::graph::minimum_spanning_forest;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use crate::{Edge, Instance, Node, Scenario};

/// Both classes look at all pairs of nodes.
const MOST_NODES: usize = 2000;

/// Declares a class, since the two differ only in their graphs.
macro_rules! class {
    ($(#[$doc:meta])* $name:ident, $graph:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            /// The number of nodes, from 2 to 2000. Default: 50.
            pub nodes: usize,
            /// The number of scenarios, up to 1000. Default: 10.
            pub scenarios: usize,
            /// The share of the nodes that are customers; the thesis has 1 and 0.5. Default: 1.
            pub customer_share: f64,
            /// The share of the customers that a scenario names (pi). Default: 0.1.
            pub primary_share: f64,
            /// The cost of an early upgrade, in secondary costs (beta). Default: 1.
            pub upgrade_factor: f64,
            /// What a late upgrade costs more, in secondary costs (epsilon). Default: 1.
            pub delay_factor: f64,
        }

        impl Default for $name {
            fn default() -> Self {
                Self { nodes: 50, scenarios: 10, customer_share: 1.0, primary_share: 0.1, upgrade_factor: 1.0, delay_factor: 1.0 }
            }
        }

        impl $name {
            /// The instance for `seed`.
            pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
                let mut random = seeded(seed);
                let graph = $graph(check::count(self.nodes, 2, MOST_NODES, "nodes")?, &mut random);
                let instance = graph.priced(self.upgrade_factor, self.delay_factor)?;
                with_demand(instance, self.scenarios, self.customer_share, self.primary_share, &mut random)
            }
        }
    };
}

class! {
    /// Class G: uniform points in the unit square, joined when they are near, with a random root.
    Geometric, geometric
}
class! {
    /// A stand-in for class SC: a preferential-attachment tree in a force-directed layout, with the shortest other
    /// pairs as further edges.
    ScaleFree, scale_free
}

struct Drawing {
    points: Vec<[f64; 2]>,
    ends: Vec<[u32; 2]>,
    root: usize,
}

fn distance(points: &[[f64; 2]], ends: [u32; 2]) -> f64 {
    let [a, b] = ends.map(|end| points[end as usize]);
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

fn all_pairs(nodes: usize) -> Vec<[u32; 2]> {
    (0..nodes as u32).tuple_combinations().map(|(a, b)| [a, b]).collect()
}

/// The radius is `alpha / sqrt(nodes)`, where alpha rises from 1.6 by 0.001 until the graph is connected.
fn geometric(nodes: usize, random: &mut Random) -> Drawing {
    let points = (0..nodes).map(|_| [(); 2].map(|()| f64::from(random.random_range(0..=100_000)) / 1e5)).collect_vec();
    let mut ends = all_pairs(nodes);
    let scaled = |ends: [u32; 2]| distance(&points, ends) * (nodes as f64).sqrt();
    let forest = minimum_spanning_forest(nodes, &ends, |pair| scaled(ends[pair]));
    let needed = forest.last().map_or(0.0, |&pair| scaled(ends[pair]));
    let alpha = ((needed * 1000.0).ceil() / 1000.0).max(needed).max(1.6);
    ends.retain(|&ends| scaled(ends) <= alpha);
    Drawing { points, ends, root: random.random_range(0..nodes) }
}

fn scale_free(nodes: usize, random: &mut Random) -> Drawing {
    // A node is in the urn once for each of its edges.
    let mut ends = vec![[0, 1]];
    for node in 2..nodes as u32 {
        let urn = ends.as_flattened();
        ends.push([urn[random.random_range(0..urn.len())], node]);
    }
    let points = lay_out(&ends, random);
    let others = all_pairs(nodes).into_iter().filter(|&[a, b]| ends[b as usize - 1][0] != a);
    let by_length = |a: &[u32; 2], b: &[u32; 2]| distance(&points, *a).total_cmp(&distance(&points, *b)).then(a.cmp(b));
    let shortest = others.k_smallest_by(edge_count(nodes).saturating_sub(ends.len()), by_length).collect_vec();
    ends.extend(shortest);
    Drawing { points, ends, root: 0 }
}

/// The number of edges in the thesis's graphs of the nearest size, scaled to `nodes`.
fn edge_count(nodes: usize) -> usize {
    const SIZES: [(usize, usize); 7] =
        [(50, 175), (75, 287), (100, 410), (250, 932), (500, 2345), (750, 3460), (1000, 4658)];
    SIZES.iter().min_by_key(|size| size.0.abs_diff(nodes)).map_or(0, |(known, edges)| edges * nodes / known)
}

/// Places a tree in the unit square by the forces of Fruchterman and Reingold.
fn lay_out(tree: &[[u32; 2]], random: &mut Random) -> Vec<[f64; 2]> {
    const STEPS: usize = 100;
    let mut points = vec![[0.0; 2]];
    for &[older, _] in tree {
        points.push(points[older as usize].map(|at: f64| at + random.random_range(-1.0..1.0)));
    }
    for step in 0..STEPS {
        let mut forces = vec![[0.0; 2]; points.len()];
        let mut push_apart = |a: usize, b: usize, strength: fn(f64) -> f64| {
            let offset = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            let factor = strength((offset[0] * offset[0] + offset[1] * offset[1]).max(1e-9));
            for axis in [0, 1] {
                forces[a][axis] += factor * offset[axis];
                forces[b][axis] -= factor * offset[axis];
            }
        };
        (0..points.len()).tuple_combinations().for_each(|(a, b)| push_apart(a, b, |squared| 1.0 / squared));
        tree.iter().for_each(|&[a, b]| push_apart(a as usize, b as usize, |squared| -squared.sqrt()));
        let reach = 0.1 * (points.len() as f64).sqrt() * (1.0 - step as f64 / STEPS as f64);
        for (point, force) in points.iter_mut().zip(forces) {
            let damping = (reach / (force[0] * force[0] + force[1] * force[1]).sqrt()).min(1.0);
            *point = [0, 1].map(|axis| point[axis] + damping * force[axis]);
        }
    }
    let least = [0, 1].map(|axis| points.iter().map(|point| point[axis]).fold(f64::INFINITY, f64::min));
    let side = points.iter().flat_map(|point| [point[0] - least[0], point[1] - least[1]]).fold(1e-9, f64::max);
    points.iter().map(|point| [0, 1].map(|axis| ((point[axis] - least[axis]) / side * 1e5).round() / 1e5)).collect()
}

impl Drawing {
    fn priced(&self, upgrade_factor: f64, delay_factor: f64) -> Result<Instance, Error> {
        let early = check::non_negative(upgrade_factor, "upgrade_factor")?;
        let late = early + check::non_negative(delay_factor, "delay_factor")?;
        let nodes = self.points.iter().enumerate().map(|(id, &[x, y])| NodeRecord::new(id, Node {}).at(x, y));
        let edges = self.ends.iter().map(|&ends| {
            let cost = (1e4 * distance(&self.points, ends)).round();
            let edge = Edge::new(cost, ((1.0 + early) * cost).round()).with_recovery_cost((late * cost).round());
            EdgeRecord::new(ends[0], ends[1], edge)
        });
        Instance::from_network(Network::new(nodes, edges)?)?.with_root(self.root)
    }
}

fn with_demand(
    instance: Instance,
    scenarios: usize,
    customer_share: f64,
    primary_share: f64,
    random: &mut Random,
) -> Result<Instance, Error> {
    let mut sample = |from: &[usize], share: f64, name: &str| {
        if !(0.0..=1.0).contains(&share) {
            return Err(Error::invalid(name, format_args!("{share} is not from 0 to 1")));
        }
        let size = ((share * from.len() as f64).round() as usize).max(1);
        Ok(from.choose_multiple(random, size).copied().sorted().collect_vec())
    };
    let customers = sample(&instance.customers().collect_vec(), customer_share, "customer_share")?;
    let draws = 0..check::count(scenarios, 0, 1000, "scenarios")?;
    let scenarios: Vec<_> =
        draws.map(|_| sample(&customers, primary_share, "primary_share").map(Scenario::new)).try_collect()?;
    instance.with_customers(customers)?.with_scenarios(scenarios)
}
