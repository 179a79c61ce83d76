//! Seeded instance classes.

use itertools::Itertools;
use rand::Rng;
use robnet_core::network::{EdgeRecord, Network, NodeRecord};
use robnet_core::random::{Random, seeded};
use robnet_core::{Error, check};
use robnet_nominal::generate::{budget, connected_graph, uniform_costs};
use robnet_nominal::two_stage::{Costs, Recovery};
use serde::{Deserialize, Serialize};

use crate::Instance;

/// How the costs of an element are drawn. All are whole, and deviations run from 0 to 100.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CostModel {
    /// Both stages cost from 1 to 20, independently, as in Hradovich's experiments.
    #[default]
    Uniform,
    /// The first stage costs from 0 to 1000, and the second 1000 less that plus from 0 to 300: what is cheap now is dear later.
    Opposed,
}

impl CostModel {
    fn draw(self, count: usize, random: &mut Random) -> Vec<Costs> {
        let element = |_| match self {
            Self::Uniform => uniform_costs(random),
            Self::Opposed => {
                let [first, noise, deviation] = [1000, 300, 100].map(|most| f64::from(random.random_range(0..=most)));
                Costs::new(first, 1000.0 - first + noise).with_deviation(deviation)
            }
        };
        (0..count).map(element).collect()
    }
}

fn completed(instance: Instance, recovery_share: f64, budget_share: f64, count: usize) -> Result<Instance, Error> {
    let recovery = Recovery::Fraction(check::non_negative(recovery_share, "recovery_share")?);
    let (size, costs) =
        (instance.network().map_or(instance.rank(), |network| network.nodes().len()), instance.costs().collect_vec());
    instance.with_recovery(recovery.allowance(size as f64) as usize).with_uncertainty(budget(
        &costs,
        budget_share,
        count,
    )?)
}

/// A connected random graph: a random tree and random further edges.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RandomGraph {
    /// The number of nodes. Default: 30.
    pub nodes: usize,
    /// The number of edges; more than there are pairs gives the complete graph. Default: 0, which means four per node.
    pub edges: usize,
    /// Default: [`CostModel::Uniform`].
    pub costs: CostModel,
    /// The recovery limit as a share of the nodes, rounded down. Default: 0.1.
    pub recovery_share: f64,
    /// An amount of this share of all deviations. Default: 0, which means intervals.
    pub budget_share: f64,
    /// A count, in place of the amount. Default: 0, which means none.
    pub budget_count: usize,
}

impl Default for RandomGraph {
    fn default() -> Self {
        Self { nodes: 30, edges: 0, costs: CostModel::Uniform, recovery_share: 0.1, budget_share: 0.0, budget_count: 0 }
    }
}

impl RandomGraph {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let random = &mut seeded(seed);
        let ends = connected_graph(
            self.nodes,
            if self.edges == 0 { self.nodes.saturating_mul(4) } else { self.edges },
            random,
        )?;
        let nodes = (0..self.nodes).map(|node| NodeRecord::new(node, ()));
        let network = Network::new(nodes, ends.iter().map(|&[a, b]| EdgeRecord::new(a, b, ())))?;
        let instance = Instance::from_network(network, &self.costs.draw(ends.len(), random))?;
        completed(instance, self.recovery_share, self.budget_share, self.budget_count)
    }
}

/// A partition matroid whose groups are equally large; with one group, a uniform matroid.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Partition {
    /// The number of elements, at most 10 million. Default: 100.
    pub elements: usize,
    /// The number of groups. Default: 5.
    pub groups: usize,
    /// How many elements of each group are chosen. Default: 5.
    pub capacity: usize,
    /// Default: [`CostModel::Uniform`].
    pub costs: CostModel,
    /// The recovery limit as a share of the rank, rounded down. Default: 0.1.
    pub recovery_share: f64,
    /// An amount of this share of all deviations. Default: 0, which means intervals.
    pub budget_share: f64,
    /// A count, in place of the amount. Default: 0, which means none.
    pub budget_count: usize,
}

impl Default for Partition {
    fn default() -> Self {
        let RandomGraph { costs, recovery_share, budget_share, budget_count, .. } = RandomGraph::default();
        Self { elements: 100, groups: 5, capacity: 5, costs, recovery_share, budget_share, budget_count }
    }
}

impl Partition {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let elements = check::count(self.elements, 1, check::MAX_NODES, "elements")?;
        let groups = check::count(self.groups, 1, elements, "groups")?;
        let capacity = check::count(self.capacity, 0, elements, "capacity")?;
        let costs = self.costs.draw(elements, &mut seeded(seed));
        let instance = Instance::partition((0..groups).cycle().zip(costs), &vec![capacity; groups])?;
        completed(instance, self.recovery_share, self.budget_share, self.budget_count)
    }
}
