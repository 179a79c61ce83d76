//! Drops the scenarios that others imply.

use std::collections::HashSet;

use itertools::Itertools;
use robnet_core::graph::UnionFind;

use crate::demand::Demand;

/// The list without zero scenarios, multiples of larger ones, and pairs outside a maximum spanning forest of pairs.
pub(super) fn essential(demand: &Demand) -> Demand {
    let lead = |scenario: &[f64]| scenario.iter().copied().find(|&balance| balance != 0.0).unwrap_or(0.0);
    let mut scenarios = demand.scenarios();
    scenarios.sort_by(|a, b| lead(b).abs().total_cmp(&lead(a).abs()));
    let (mut pairs, mut shapes) = (UnionFind::new(demand.node_count()), HashSet::new());
    scenarios.retain(|scenario| match scenario.iter().positions(|&balance| balance != 0.0).collect_vec()[..] {
        [] => false,
        [a, b] => pairs.union(a, b),
        ref terminals => {
            let shape = terminals.iter().map(|&node| (node, (scenario[node] / scenario[terminals[0]]).to_bits()));
            shapes.insert(shape.collect_vec())
        }
    });
    Demand::list(demand.node_count(), &scenarios)
}
