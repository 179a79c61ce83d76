//! The seeded instance classes of Schmidt and of Álvarez-Miranda.

use itertools::Itertools;
use rand::Rng;
use rand::seq::{IndexedRandom, index};
use robnet_core::graph::UnionFind;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, check};
use serde::{Deserialize, Serialize};

use crate::instance::MAX_BALANCES;
use crate::{Edge, Instance, Node};

/// The graphs of Johnson, Minkoff and Phillips: points in the unit square, joined when nearer than `2 / sqrt(nodes)`,
/// at a cost of 10,000 times the distance. In each scenario half of the terminals supply and the others demand.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Jmp {
    /// The number of nodes, up to 20,000. Default: 25.
    pub nodes: usize,
    /// The number of scenarios. Default: 5.
    pub scenarios: usize,
    /// The share of the nodes that are terminals in one scenario. Default: 0.5.
    pub terminal_share: f64,
    /// Each source and its sink get an amount from 1 to this. Default: 1.
    pub max_balance: usize,
}

impl Default for Jmp {
    fn default() -> Self {
        Self { nodes: 25, scenarios: 5, terminal_share: 0.5, max_balance: 1 }
    }
}

impl Jmp {
    /// The instance for `seed`. Its graph is connected.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let count = check::count(self.nodes, 2, 20_000, "nodes")?;
        let mut random = seeded(seed);
        loop {
            let points = (0..count).map(|_| [random.random::<f64>(), random.random()]).collect_vec();
            let (mut edges, mut components) = (Vec::new(), UnionFind::new(count));
            for (a, b) in (0..count).tuple_combinations() {
                let square = (points[a][0] - points[b][0]).powi(2) + (points[a][1] - points[b][1]).powi(2);
                if square * (count as f64) < 4.0 {
                    edges.push(EdgeRecord::new(a, b, Edge::new((10_000.0 * square.sqrt()).round())));
                    components.union(a, b);
                }
            }
            if components.set_count() == 1 {
                let nodes =
                    points.iter().enumerate().map(|(id, &[x, y])| NodeRecord::new(id, Node::default()).at(x, y));
                let graph = Instance::from_network(Network::new(nodes, edges)?)?;
                return with_random_scenarios(
                    graph,
                    self.scenarios,
                    self.terminal_share,
                    self.max_balance,
                    &mut random,
                );
            }
        }
    }
}

/// Graphs that grow by preferential attachment, with costs from 0 to 100 and scenarios as in [`Jmp`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PreferentialAttachment {
    /// The number of nodes. Default: 30.
    pub nodes: usize,
    /// The number of older nodes that each new one is joined to. Default: 4.
    pub attachment: usize,
    /// The number of scenarios. Default: 50.
    pub scenarios: usize,
    /// The share of the nodes that are terminals in one scenario. Default: 0.5.
    pub terminal_share: f64,
    /// Each source and its sink get an amount from 1 to this. Default: 1.
    pub max_balance: usize,
}

impl Default for PreferentialAttachment {
    fn default() -> Self {
        Self { nodes: 30, attachment: 4, scenarios: 50, terminal_share: 0.5, max_balance: 1 }
    }
}

impl PreferentialAttachment {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let mut random = seeded(seed);
        let graph = attached_graph(self.nodes, self.attachment, &mut random)?;
        with_random_scenarios(graph, self.scenarios, self.terminal_share, self.max_balance, &mut random)
    }
}

/// How the bounds of a terminal are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distribution {
    /// A centre from -5 to 5 and a radius from 0 to 5.
    #[default]
    Uniform,
    /// The same centre, and a geometric radius of mean 2.
    Geometric,
    /// From -1 to 1.
    ZeroOne,
}

/// Hose sets on the graphs of [`PreferentialAttachment`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Hose {
    /// The number of nodes. Default: 50.
    pub nodes: usize,
    /// The number of older nodes that each new one is joined to. Default: 4.
    pub attachment: usize,
    /// The share of the nodes that have bounds. Default: 0.5.
    pub terminal_share: f64,
    /// Default: [`Distribution::Uniform`].
    pub distribution: Distribution,
}

impl Default for Hose {
    fn default() -> Self {
        Self { nodes: 50, attachment: 4, terminal_share: 0.5, distribution: Distribution::default() }
    }
}

impl Hose {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let mut random = seeded(seed);
        self.draw_bounds(attached_graph(self.nodes, self.attachment, &mut random)?, &mut random)
    }

    /// Random bounds on the graph of another instance; `nodes` and `attachment` are not read.
    pub fn generate_on(&self, graph: Instance, seed: u64) -> Result<Instance, Error> {
        self.draw_bounds(graph, &mut seeded(seed))
    }

    fn draw_bounds(&self, graph: Instance, random: &mut Random) -> Result<Instance, Error> {
        let count = graph.network().nodes().len();
        let terminals = terminal_count(self.terminal_share, count)?;
        loop {
            let chosen = index::sample(random, count, terminals);
            let draw = |node: usize| {
                let (centre, radius) = match self.distribution {
                    Distribution::Uniform => (random.random_range(-5..=5), random.random_range(0..=5)),
                    Distribution::Geometric => {
                        (random.random_range(-5..=5), (0..).take_while(|_| random.random_ratio(2, 3)).count() as i32)
                    }
                    Distribution::ZeroOne => (0, 1),
                };
                (graph.network().id(node).clone(), f64::from(centre - radius), f64::from(centre + radius))
            };
            let bounds = chosen.into_iter().map(draw).collect_vec();
            let (lower, upper) = bounds.iter().fold((0.0, 0.0), |sums, node| (sums.0 + node.1, sums.1 + node.2));
            if lower <= 0.0 && upper >= 0.0 {
                return graph.with_bounds(bounds);
            }
        }
    }
}

/// A hypercube with unit costs, and a scenario for each pair of opposite corners.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Hypercube {
    /// From 1 to 12. Default: 4.
    pub dimension: usize,
    /// What each scenario sends. Default: 1.
    pub amount: f64,
}

impl Default for Hypercube {
    fn default() -> Self {
        Self { dimension: 4, amount: 1.0 }
    }
}

impl Hypercube {
    /// The instance, which is the same for every seed.
    pub fn generate(&self, _seed: u64) -> Result<Instance, Error> {
        let count = 1usize << check::count(self.dimension, 1, 12, "dimension")?;
        let amount = check::non_negative(self.amount, "amount")?;
        let steps = (0..count).cartesian_product(0..self.dimension).filter(|(corner, bit)| corner >> bit & 1 == 0);
        Instance::new(steps.map(|(corner, bit)| (corner, corner | 1 << bit, 1.0)))?
            .with_scenarios((0..count / 2).map(|corner| [(corner, amount), (count - 1 - corner, -amount)]))
    }
}

fn attached_graph(nodes: usize, attachment: usize, random: &mut Random) -> Result<Instance, Error> {
    check::count(nodes, 3, 1_000_000, "nodes")?;
    check::count(attachment, 2, (nodes - 1).min(20), "attachment")?;
    let mut ends: Vec<usize> = (0..attachment).tuple_combinations().flat_map(|(a, b)| [a, b]).collect();
    for node in attachment..nodes {
        // A node appears among the ends as often as its degree.
        let older = std::iter::from_fn(|| ends.choose(random).copied()).unique().take(attachment).collect_vec();
        ends.extend(older.into_iter().flat_map(|other| [other, node]));
    }
    Instance::new(ends.into_iter().tuples().map(|(a, b)| (a, b, f64::from(random.random_range(0..=100)))))
}

fn terminal_count(share: f64, nodes: usize) -> Result<usize, Error> {
    match (0.0..=1.0).contains(&share) {
        true => Ok((share * nodes as f64 + 1e-9) as usize),
        false => Err(Error::invalid("terminal_share", format_args!("{share} is not from 0 to 1"))),
    }
}

fn with_random_scenarios(
    graph: Instance,
    scenarios: usize,
    terminal_share: f64,
    max_balance: usize,
    random: &mut Random,
) -> Result<Instance, Error> {
    let count = graph.network().nodes().len();
    check::count(scenarios, 0, MAX_BALANCES / count, "scenarios")?;
    let most = check::count(max_balance, 1, 1_000_000_000, "max_balance")? as u32;
    let terminals = terminal_count(terminal_share, count)?;
    graph.with_scenarios((0..scenarios).map(|_| {
        let pairs = index::sample(random, count, terminals).into_iter().tuples();
        let amounts = pairs.map(|(source, sink)| (source, sink, f64::from(random.random_range(1..=most))));
        amounts.flat_map(|(source, sink, amount)| [(source, amount), (sink, -amount)]).collect_vec()
    }))
}
