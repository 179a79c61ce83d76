//! Small random feasible sets, full of ties, zeros, loops and parallel edges.

use std::sync::Arc;

use itertools::Itertools;
use rand::Rng;
use robnet_core::random::Random;
use robnet_nominal::matroid::{Bases, Matroid};
use robnet_nominal::{Constraint, Element, FeasibleSet, Graph, Knapsack, Nominal, Program, Relation};

pub const KINDS: u64 = 11;

/// Vectors over GF(2), as bit patterns.
pub struct Binary(pub Vec<u32>);

impl Matroid for Binary {
    fn element_count(&self) -> usize {
        self.0.len()
    }

    fn is_independent(&self, elements: &[usize]) -> bool {
        elements.iter().powerset().skip(1).all(|subset| subset.into_iter().fold(0, |sum, &at| sum ^ self.0[at]) != 0)
    }
}

pub fn numbers(count: usize, range: std::ops::Range<i32>, unit: f64, random: &mut Random) -> Vec<f64> {
    (0..count).map(|_| f64::from(random.random_range(range.clone())) * unit).collect()
}

pub fn unit(random: &mut Random) -> f64 {
    [1.0, 1.0, 0.37, 1e-9, 1e11][random.random_range(0..5)]
}

pub fn set(kind: u64, random: &mut Random) -> FeasibleSet {
    let count = random.random_range(1..=8);
    let mut pairs = |nodes: u32, shift: u32, edges: usize| {
        (0..edges)
            .map(|_| (random.random_range(0..nodes), shift + random.random_range(0..nodes), Element::new(0.0)))
            .collect_vec()
    };
    let of = |nominal: Result<Nominal, _>| nominal.unwrap().set().clone();
    match kind % KINDS {
        0 => FeasibleSet::Unconstrained(count.min(5)),
        1 => FeasibleSet::Bases(Bases::selections(count, random.random_range(0..5))),
        2 => of(Nominal::spanning_tree(Graph::undirected(pairs(4, 0, count + 1)).unwrap())),
        3 => of(Nominal::assignment(Graph::undirected(pairs(3, 3, count + 3)).unwrap())),
        kind @ (4 | 5) => {
            let edges = pairs(5, 0, count + 3);
            let (source, target) = (edges[0].0, edges[1].1);
            let graph = if kind == 4 { Graph::directed(edges) } else { Graph::undirected(edges) };
            of(Nominal::shortest_path(graph.unwrap(), source, target))
        }
        kind @ (6 | 7) => {
            let unit = unit(random);
            let (weights, limit) = (numbers(count.min(6), 0..7, unit, random), numbers(1, 0..14, unit, random)[0]);
            FeasibleSet::Knapsack(if kind == 6 {
                Knapsack::packing(weights, limit)
            } else {
                Knapsack::covering(weights, limit)
            })
        }
        8 => FeasibleSet::Bases(Bases::partition((0..count).map(|_| random.random_range(0..3)).collect(), &[0, 1, 2])),
        9 => FeasibleSet::Bases(Bases::of(Arc::new(Binary((0..count).map(|_| random.random_range(0..8)).collect())))),
        _ => {
            let count = count.min(6);
            let row = |sense| Constraint::new(numbers(count, -1..3, 1.0, random).into_iter().enumerate(), sense, 2.0);
            let rows = [Relation::AtLeast, [Relation::AtMost, Relation::Equal][count % 2]].map(row);
            FeasibleSet::Binary(Program::new(vec![1.0; count], rows.into(), "rows").unwrap())
        }
    }
}

/// Costs that suit `set`: of both signs, except on paths.
pub fn costs(set: &FeasibleSet, unit: f64, random: &mut Random) -> Vec<f64> {
    let least = if matches!(set, FeasibleSet::Paths(_)) || random.random_bool(0.5) { 0 } else { -4 };
    numbers(set.element_count(), least..9, unit, random)
}

pub fn solutions(set: &FeasibleSet) -> Vec<Vec<usize>> {
    (0..set.element_count()).powerset().filter(|subset| set.check(subset).is_ok()).collect()
}

pub fn total(costs: &[f64], chosen: &[usize]) -> f64 {
    chosen.iter().map(|&element| costs[element]).sum()
}

#[track_caller]
pub fn assert_same(found: Option<f64>, expected: Option<f64>, unit: f64, case: impl std::fmt::Debug) {
    let agree = found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() <= 1e-7 * unit);
    assert!(agree, "{case:?}: found {found:?}, expected {expected:?}");
}
