//! The seeded instance classes of Hradovich's section 3.5.
//!
//! Both stages cost a whole number from 1 to 20, and deviations run from 0 to 100.

use itertools::Itertools;
use rand::Rng;
use robnet_core::random::seeded;
use robnet_core::{Error, check};
use robnet_nominal::generate::{budget, tidy, uniform_costs};
use robnet_nominal::two_stage::Recovery;
use serde::{Deserialize, Serialize};

use crate::Instance;

fn completed(instance: Instance, recovery_fraction: f64, budget_share: f64, count: usize) -> Result<Instance, Error> {
    let uncertainty = budget(&instance.costs().collect_vec(), budget_share, count)?;
    instance.with_recovery(Recovery::Fraction(recovery_fraction))?.with_uncertainty(uncertainty)
}

/// A minimum knapsack with whole weights from 1 to 20.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Knapsack {
    /// The number of items. Default: 100.
    pub items: usize,
    /// The demand as a share of all weights. Default: 0.3.
    pub demand_share: f64,
    /// The share of the first stage that may be dropped. Default: 0.5.
    pub recovery_fraction: f64,
    /// An amount of this share of all deviations; 0 means intervals. Default: 0.1.
    pub budget_share: f64,
    /// A count, in place of the amount. Default: 0, which means none.
    pub budget_count: usize,
}

impl Default for Knapsack {
    fn default() -> Self {
        Self { items: 100, demand_share: 0.3, recovery_fraction: 0.5, budget_share: 0.1, budget_count: 0 }
    }
}

impl Knapsack {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let random = &mut seeded(seed);
        let items = 0..check::count(self.items, 1, check::MAX_NODES, "items")?;
        let items = items.map(|_| (f64::from(random.random_range(1..=20)), uniform_costs(random))).collect_vec();
        let demand =
            check::non_negative(self.demand_share, "demand_share")? * items.iter().map(|item| item.0).sum::<f64>();
        completed(
            Instance::knapsack(items, tidy(demand))?,
            self.recovery_fraction,
            self.budget_share,
            self.budget_count,
        )
    }
}

/// An assignment in which every cell may be used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Assignment {
    /// The number of rows. Default: 10.
    pub size: usize,
    /// The share of the first stage that may be dropped. Default: 0.5.
    pub recovery_fraction: f64,
    /// An amount of this share of all deviations; 0 means intervals. Default: 0.1.
    pub budget_share: f64,
    /// A count, in place of the amount. Default: 0, which means none.
    pub budget_count: usize,
}

impl Default for Assignment {
    fn default() -> Self {
        Self { size: 10, recovery_fraction: 0.5, budget_share: 0.1, budget_count: 0 }
    }
}

impl Assignment {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let random = &mut seeded(seed);
        let instance = Instance::assignment(self.size, |_, _| uniform_costs(random))?;
        completed(instance, self.recovery_fraction, self.budget_share, self.budget_count)
    }
}
