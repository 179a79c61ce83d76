//! Matroids in which some elements are in every basis, or in none.

use std::sync::Arc;

use itertools::Itertools;
use robnet_core::graph::UnionFind;

use super::{Bases, Kind, Matroid, Oracle};
use crate::set::indicator;

impl Bases {
    /// The bases without the `excluded` elements, which become loops. There are none if that lowers the rank.
    pub(crate) fn without(&self, excluded: &[usize]) -> Self {
        let mut bases = self.clone();
        match &mut bases.kind {
            Kind::Graphic { ends, .. } => excluded.iter().for_each(|&edge| ends[edge] = [ends[edge][0]; 2]),
            Kind::Partition { groups, capacities } => {
                excluded.iter().for_each(|&element| groups[element] = capacities.len() as u32);
                capacities.push(0);
            }
            Kind::Oracle(oracle) => *oracle = Restricted::of(oracle, &[], excluded),
        }
        bases
    }

    /// The bases with all the distinct `required` elements; `None` if those are dependent. They are contracted,
    /// and put back so that nothing can take their place.
    pub(crate) fn with_all(&self, required: &[usize]) -> Option<Self> {
        if self.greedy(required.iter().copied()).len() < required.len() {
            return None;
        }
        let mut bases = self.clone();
        match &mut bases.kind {
            Kind::Graphic { node_count, ends } => {
                let mut merged = UnionFind::new(*node_count);
                required.iter().for_each(|&edge| _ = merged.union(ends[edge][0] as usize, ends[edge][1] as usize));
                ends.iter_mut().flatten().for_each(|end| *end = merged.find(*end as usize) as u32);
                // Each contraction frees one node, from which its edge now hangs.
                let freed = (0..*node_count).filter(|&node| merged.find(node) != node);
                required.iter().zip(freed).for_each(|(&edge, node)| ends[edge][1] = node as u32);
            }
            Kind::Partition { groups, capacities } => {
                for &element in required {
                    capacities[groups[element] as usize] -= 1;
                    groups[element] = capacities.len() as u32;
                }
                capacities.push(required.len());
            }
            Kind::Oracle(oracle) => *oracle = Restricted::of(oracle, required, &[]),
        }
        Some(bases)
    }
}

struct Restricted {
    whole: Arc<dyn Matroid>,
    required: Vec<usize>,
    is_required: Vec<bool>,
    is_excluded: Vec<bool>,
}

impl Restricted {
    fn of(oracle: &Oracle, required: &[usize], excluded: &[usize]) -> Oracle {
        let [is_required, is_excluded] = [required, excluded].map(|list| indicator(oracle.0.element_count(), list));
        Oracle(Arc::new(Self { whole: Arc::clone(&oracle.0), required: required.to_vec(), is_required, is_excluded }))
    }
}

impl Matroid for Restricted {
    fn element_count(&self) -> usize {
        self.is_required.len()
    }

    fn is_independent(&self, elements: &[usize]) -> bool {
        self.greedy(elements).len() == elements.len()
    }

    fn greedy(&self, order: &[usize]) -> Vec<usize> {
        let open = order.iter().filter(|&&element| !self.is_required[element] && !self.is_excluded[element]);
        let taken = self.whole.greedy(&self.required.iter().chain(open).copied().collect_vec());
        let is_taken = indicator(self.element_count(), &taken);
        order.iter().copied().filter(|&element| is_taken[element]).collect()
    }

    fn replaceable(&self, basis: &[usize], outside: &[usize]) -> Vec<Vec<usize>> {
        let mut places = self.whole.replaceable(basis, outside);
        for (places, &element) in places.iter_mut().zip(outside) {
            places.retain(|&place| !self.is_required[place] && !self.is_excluded[element]);
        }
        places
    }
}
