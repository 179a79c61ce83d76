//! Network synthesis on a complete graph with equal costs (Gomory and Hu, "Multi-terminal network flows").

use std::collections::HashMap;

use itertools::Itertools;
use robnet_core::Error;

use crate::Method;
use crate::block::{Block, Design};

/// Lays a ring for each level of demand through the nodes that reach it, which meets the degree bound.
pub(crate) fn solve(block: &Block) -> Result<Design, Error> {
    let refuse = |reason: &str| Error::does_not_fit(Method::GomoryHu, format_args!("{reason}; use `cut-set`"));
    let pairs = super::pairs(block).ok_or_else(|| refuse("needs scenarios of one source and one sink each"))?;
    let count = block.node_count();
    let key = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
    let proper = (0..block.edge_count()).filter(|&edge| block.ends[edge][0] != block.ends[edge][1]);
    let edges: HashMap<[usize; 2], usize> = proper.clone().map(|edge| (key(block.ends_of(edge)), edge)).collect();
    if edges.len() < count * count.saturating_sub(1) / 2 || !proper.map(|edge| block.costs[edge]).all_equal() {
        return Err(refuse("needs a complete graph with equal costs"));
    }
    let mut peaks = vec![0.0; count];
    for (ends, amount) in pairs {
        ends.into_iter().for_each(|end| peaks[end] = block.capacity_for_given(amount).max(peaks[end]));
    }
    let order = (0..count).sorted_by(|&a, &b| peaks[b].total_cmp(&peaks[a])).collect_vec();
    let mut capacities = vec![0.0; block.edge_count()];
    for size in 2..=count {
        let layer = peaks[order[size - 1]] - order.get(size).map_or(0.0, |&next| peaks[next]);
        for (&a, &b) in order[..size].iter().circular_tuple_windows() {
            capacities[edges[&key([a, b])]] += layer / 2.0;
        }
    }
    if block.integral && capacities.iter().any(|capacity| capacity.fract() != 0.0) {
        return Err(refuse("gives half units here, and capacities must be integers"));
    }
    let cost = block.cost(&capacities);
    Ok(Design::new(capacities, cost))
}
