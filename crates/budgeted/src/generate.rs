//! Seeded instance classes.

use itertools::{Itertools, iproduct};
use rand::Rng;
use robnet_core::random::seeded;
use robnet_core::{Error, check};
use robnet_nominal::generate::{connected_graph, grid};
use serde::{Deserialize, Serialize};

use crate::instance::FAMILIES;
use crate::{Constraint, Element, Family, Graph, Instance, Nominal};

/// An instance of any family with real costs from 50 to 200 and real deviations from 20 to 200.
///
/// | Family | About `size` elements |
/// |---|---|
/// | unconstrained | items, whose costs are negative |
/// | selection | items, of which a tenth are chosen |
/// | knapsack | items with these profits and whole weights from 20 to 100, of which a tenth fits |
/// | shortest path | the edges of a square grid, from corner to corner |
/// | spanning tree | the edges of a connected random graph with a quarter as many nodes |
/// | assignment | the edges of a complete bipartite graph |
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Uniform {
    /// The family. Default: [`Family::Selection`].
    pub nominal: Family,
    /// Default: 100.
    pub size: usize,
    /// The budget of each group and each constraint. Default: 3.
    pub budget: f64,
    /// The number of groups, to which the elements belong in turn. Default: 1.
    pub groups: usize,
    /// The number of constraints. Weights are from 1 to 10 and may rise by half. The capacity is 5 for each element
    /// that a solution is expected to have. Default: 0.
    pub constraints: usize,
}

impl Default for Uniform {
    fn default() -> Self {
        Self { nominal: Family::Selection, size: 100, budget: 3.0, groups: 1, constraints: 0 }
    }
}

impl Uniform {
    /// The instance for `seed`.
    pub fn generate(&self, seed: u64) -> Result<Instance, Error> {
        let (random, size) = (&mut seeded(seed), check::count(self.size, 8, check::MAX_NODES, "size")?);
        let drawn = (0..size).map(|_| [50.0, 20.0].map(|least| random.random_range(least..200.0))).collect_vec();
        let items = drawn.iter().map(|&[cost, deviation]| Element::new(cost).with_deviation(deviation));
        let graph =
            |ends: Vec<[u32; 2]>| Graph::undirected(ends.iter().zip(items.clone()).map(|(&[a, b], item)| (a, b, item)));
        let (side, rows) = ((size / 2).isqrt(), size.isqrt() as u32);
        let (nominal, solution_size) = match self.nominal {
            Family::Selection => (Nominal::selection(items, size.div_ceil(10))?, size.div_ceil(10)),
            Family::Unconstrained => {
                let gains = items.map(|item| Element::new(-item.cost).with_deviation(item.deviation));
                (Nominal::unconstrained(gains)?, size)
            }
            Family::Knapsack => {
                let pack = |item: Element| {
                    Element::packed(item.cost, random.random_range(20..=100).into()).with_deviation(item.deviation)
                };
                (Nominal::knapsack(items.map(pack), 6.0 * size as f64)?, size.div_ceil(5))
            }
            Family::ShortestPath => (Nominal::shortest_path(graph(grid(side)?)?, 0, side * side - 1)?, 2 * side - 2),
            Family::SpanningTree => {
                (Nominal::spanning_tree(graph(connected_graph(size / 4, size, random)?)?)?, size / 4 - 1)
            }
            Family::Assignment => (
                Nominal::assignment(graph(iproduct!(0..rows, rows..2 * rows).map(Into::into).collect())?)?,
                rows as usize,
            ),
            other => {
                return Err(Error::invalid(
                    "nominal",
                    format_args!("`{other}` is not one of {}", FAMILIES.iter().join(", ")),
                ));
            }
        };
        let count = nominal.elements().len();
        let mut instance = Instance::new(nominal)?.with_budget(self.budget)?;
        if check::count(self.groups, 1, count, "groups")? > 1 {
            let names = (0..self.groups).map(|group| format!("g{group}")).collect_vec();
            let names = names.iter().map(String::as_str);
            instance = instance
                .with_groups(names.clone().map(|name| (name, self.budget)), names.cycle().map(Some).take(count))?;
        }
        for _ in 0..check::count(self.constraints, 0, check::MAX_NODES / count, "constraints")? {
            let weights = (0..count).map(|_| f64::from(random.random_range(1..=10))).collect_vec();
            let row = Constraint::new(weights.clone(), 5.0 * solution_size as f64);
            instance = instance
                .with_constraint(row.with_deviations(weights.iter().map(|weight| weight / 2.0), self.budget))?;
        }
        Ok(instance)
    }
}
