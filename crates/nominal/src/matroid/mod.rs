//! The bases of a matroid: selections, spanning trees, and any other given by an independence test.

mod exchange;
mod near;
mod overlap;
mod restriction;

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use robnet_core::graph::{UnionFind, greedy_forest};

pub use exchange::Exchanges;
pub use near::FixedPoint;
pub use overlap::{Loosening, Pair, Swap};

use crate::set::indicator;

/// A matroid on the elements `0..element_count()`.
///
/// The empty set must be independent, so must every subset of an independent set, and all maximal
/// independent subsets of a set must have the same size. The provided methods only need the test;
/// override them if the matroid has something faster.
pub trait Matroid: Send + Sync {
    /// The number of elements.
    fn element_count(&self) -> usize;

    /// Whether these distinct `elements`, in any order, are independent.
    fn is_independent(&self, elements: &[usize]) -> bool;

    /// The elements of `order` that are independent of those taken before them.
    fn greedy(&self, order: &[usize]) -> Vec<usize> {
        let mut taken = Vec::new();
        for &element in order {
            taken.push(element);
            if !self.is_independent(&taken) {
                taken.pop();
            }
        }
        taken
    }

    /// For each element of `outside`, the elements of `basis` whose place it can take.
    fn replaceable(&self, basis: &[usize], outside: &[usize]) -> Vec<Vec<usize>> {
        let mut trial = basis.to_vec();
        let mut can_replace = |at: usize, element: usize| {
            trial[at] = element;
            let independent = self.is_independent(&trial);
            trial[at] = basis[at];
            independent.then_some(basis[at])
        };
        outside.iter().map(|&element| (0..basis.len()).filter_map(|at| can_replace(at, element)).collect()).collect()
    }
}

#[derive(Clone)]
pub(crate) struct Oracle(Arc<dyn Matroid>);

impl fmt::Debug for Oracle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Oracle")
    }
}

impl PartialEq for Oracle {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    Graphic { node_count: usize, ends: Vec<[u32; 2]> },
    Partition { groups: Vec<u32>, capacities: Vec<usize> },
    Oracle(Oracle),
}

/// The independent sets of a matroid that have a given size, which is at least its rank.
/// There are none if it is larger, as for the spanning trees of a disconnected graph.
#[derive(Debug, Clone, PartialEq)]
pub struct Bases {
    pub(crate) kind: Kind,
    size: usize,
}

impl Bases {
    /// The sets of exactly `count` among `element_count` elements.
    pub fn selections(element_count: usize, count: usize) -> Self {
        Self { kind: Kind::Partition { groups: vec![0; element_count], capacities: vec![count] }, size: count }
    }

    /// The spanning trees of a graph whose edge `ends` are below `node_count`.
    pub fn spanning_trees(node_count: usize, ends: Vec<[u32; 2]>) -> Self {
        Self { kind: Kind::Graphic { node_count, ends }, size: node_count.saturating_sub(1) }
    }

    /// The largest sets with at most `capacities[g]` elements of each group `g`.
    ///
    /// # Panics
    /// If one of the elements' `groups` has no capacity.
    pub fn partition(groups: Vec<u32>, capacities: &[usize]) -> Self {
        let mut taken = vec![0; capacities.len()];
        for &group in &groups {
            taken[group as usize] = capacities[group as usize].min(taken[group as usize] + 1);
        }
        Self { size: taken.iter().sum(), kind: Kind::Partition { groups, capacities: taken } }
    }

    /// The bases of `matroid`.
    pub fn of(matroid: Arc<dyn Matroid>) -> Self {
        let size = matroid.greedy(&(0..matroid.element_count()).collect_vec()).len();
        Self { kind: Kind::Oracle(Oracle(matroid)), size }
    }

    /// The number of elements.
    pub fn element_count(&self) -> usize {
        match &self.kind {
            Kind::Graphic { ends, .. } => ends.len(),
            Kind::Partition { groups, .. } => groups.len(),
            Kind::Oracle(oracle) => oracle.0.element_count(),
        }
    }

    /// The number of elements in a basis.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The elements of `order` that are independent of those taken before them.
    pub fn greedy(&self, order: impl IntoIterator<Item = usize>) -> Vec<usize> {
        match &self.kind {
            Kind::Graphic { node_count, ends } => {
                let mut forest = Vec::with_capacity(self.size);
                greedy_forest(ends, order, &mut UnionFind::new(*node_count), &mut forest);
                forest
            }
            Kind::Partition { groups, capacities } => {
                let mut room = capacities.clone();
                let fits = |&element: &usize| {
                    let room = &mut room[groups[element] as usize];
                    room.checked_sub(1).map(|left| *room = left).is_some()
                };
                order.into_iter().filter(fits).take(self.size).collect()
            }
            Kind::Oracle(oracle) => oracle.0.greedy(&order.into_iter().collect_vec()),
        }
    }

    /// A cheapest basis, ascending. Ties go to the lower element, and one that costs infinity counts as absent.
    pub fn cheapest(&self, costs: &[f64]) -> Option<Vec<usize>> {
        let mut order = costs.iter().copied().zip(0..).filter(|(cost, _)| cost.is_finite()).collect_vec();
        let by_cost = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if matches!(&self.kind, Kind::Partition { capacities, .. } if capacities.len() == 1) && self.size < order.len()
        {
            order.select_nth_unstable_by(self.size, by_cost);
        } else {
            order.sort_unstable_by(by_cost);
        }
        let mut basis = self.greedy(order.into_iter().map(|(_, element)| element));
        basis.sort_unstable();
        (basis.len() == self.size).then_some(basis)
    }

    fn has_minors(&self) -> bool {
        !matches!(self.kind, Kind::Oracle(_))
    }

    /// The matroid on the elements `kept`, numbered by their position, after the other elements
    /// of `basis` are contracted and the rest deleted. None for a matroid that is given by a test.
    fn minor(&self, basis: &[bool], kept: &[usize]) -> Option<Self> {
        let size = kept.iter().filter(|&&element| basis[element]).count();
        let mut numbers = Vec::new();
        let mut count = 0;
        let mut renumber = |old: usize| {
            numbers.resize(numbers.len().max(old + 1), None);
            *numbers[old].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let kind = match &self.kind {
            Kind::Graphic { node_count, ends } => {
                let is_kept = indicator(ends.len(), kept);
                let mut merged = UnionFind::new(*node_count);
                for edge in (0..ends.len()).filter(|&edge| basis[edge] && !is_kept[edge]) {
                    merged.union(ends[edge][0] as usize, ends[edge][1] as usize);
                }
                let ends = kept.iter().map(|&edge| ends[edge].map(|end| renumber(merged.find(end as usize)))).collect();
                Kind::Graphic { node_count: count as usize, ends }
            }
            Kind::Partition { groups, .. } => {
                let groups = kept.iter().map(|&element| renumber(groups[element] as usize)).collect_vec();
                let mut capacities = vec![0; count as usize];
                kept.iter()
                    .zip(&groups)
                    .for_each(|(&element, &group)| capacities[group as usize] += usize::from(basis[element]));
                Kind::Partition { groups, capacities }
            }
            Kind::Oracle(_) => return None,
        };
        Some(Self { kind, size })
    }

    pub(crate) fn check(&self, chosen: &[usize]) -> Result<(), String> {
        if chosen.len() != self.size {
            return Err(format!("it has {} elements, and needs {}", chosen.len(), self.size));
        }
        let independent = indicator(self.element_count(), &self.greedy(chosen.iter().copied()));
        match (chosen.iter().find(|&&element| !independent[element]), &self.kind) {
            (None, _) => Ok(()),
            (Some(edge), Kind::Graphic { .. }) => Err(format!("edge {edge} closes a cycle")),
            (Some(element), _) => Err(format!("element {element} depends on the others")),
        }
    }
}
