//! Schmidt's two separators for 3-partition cuts, and for the four-set cuts that generalise them.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use robnet_core::Monitor;
use robnet_core::random::Random;

use super::oracle::CutFinder;
use super::pool::{SetPool, Tight};
use super::{Cut, LEAST_VIOLATION, Point, fraction};
use crate::block::complement;
use crate::demand::Set;

const MOST_CUTS: usize = 100;

/// Half the sum of the cuts of two sets, their intersection and their union, if `point` breaks it. `half_sum` is its
/// left side. The intersection and the union are left in `scratch`.
fn four_sets(
    point: &Point,
    first: &Tight,
    second: &Set,
    second_needs: f64,
    half_sum: f64,
    scratch: &mut [Set; 2],
) -> Option<Cut> {
    // Rounding gains half a unit at most.
    if !(0.499..1.0 - LEAST_VIOLATION).contains(&(half_sum - half_sum.floor())) {
        return None;
    }
    let block = point.block;
    let [both, either] = scratch;
    both.clone_from(&first.set);
    both.intersect_with(second);
    either.clone_from(&first.set);
    either.union_with(second);
    let sum = first.requirement + second_needs + block.requirement(both) + block.requirement(either);
    let requirement = (sum / 2.0).ceil();
    (requirement > half_sum).then(|| {
        let term = |edge: usize| {
            let [a, b] = block.ends_of(edge);
            let cuts = [&first.set, second, both, either].iter().filter(|set| set[a] != set[b]).count();
            (cuts > 0).then_some((edge, (cuts / 2) as f64))
        };
        Cut { terms: (0..block.edge_count()).filter_map(term).collect(), requirement }
    })
}

/// Tries the pairs of `tight` sets whose cuts share an edge, the tightest first (EnumZH).
pub(crate) fn by_pairs(point: &Point, tight: &[Tight], pool: &mut SetPool, monitor: &Monitor) -> Vec<Cut> {
    let (mut cuts, mut scratch) = (Vec::new(), [Set::new(), Set::new()]);
    let most = MOST_CUTS.max(point.block.node_count());
    for (at, second) in tight.iter().enumerate().take_while(|_| !monitor.should_stop()) {
        let steps = second.set.ones().flat_map(|node| point.graph.from(node).iter().map(move |step| (node, step)));
        let leaving = steps.filter(|(_, step)| !second.set[step.node as usize]).collect_vec();
        let sides = [complement(&second.set), second.set.clone()];
        for first in tight[..at].iter().filter(|first| first.slack + second.slack < 1.0 - 2.0 * LEAST_VIOLATION) {
            // The capacity in both cuts that leaves the first set, and that which enters it.
            let mut shared = [0.0; 2];
            for &(node, step) in &leaving {
                if first.set[node] != first.set[step.node as usize] {
                    shared[usize::from(!first.set[node])] += point.values[step.edge as usize];
                }
            }
            let sum = first.requirement + first.slack + second.requirement + second.slack;
            for (side, shared) in sides.iter().zip(shared).filter(|(_, shared)| *shared > 0.0) {
                if let Some(cut) = four_sets(point, first, side, second.requirement, sum - shared, &mut scratch) {
                    scratch.iter().for_each(|set| pool.insert(point.block, set.clone()));
                    cuts.push(cut);
                }
            }
            if cuts.len() >= most {
                return cuts;
            }
        }
    }
    cuts
}

/// Splits each side of the `tight` cuts by a minimum cut for each scenario, across a fractional edge (MinCutZH).
pub(crate) fn by_minimum_cuts(point: &Point, tight: &[Tight], random: &mut Random, monitor: &Monitor) -> Vec<Cut> {
    let block = point.block;
    let scenarios = block.demand.scenarios();
    let mut cuts = Vec::new();
    for (outer, side) in tight.iter().flat_map(|tight| [(tight, tight.set.clone()), (tight, complement(&tight.set))]) {
        let inner =
            point.support.iter().copied().filter(|&e| block.ends_of(e).iter().all(|&end| side[end])).collect_vec();
        let fractional = inner.iter().copied().filter(|&edge| fraction(point.values[edge]) > 0.0).collect_vec();
        let mut finder = CutFinder::new(point, inner);
        for (scenario, sign) in scenarios.iter().cartesian_product([1.0, -1.0]) {
            if cuts.len() >= MOST_CUTS || monitor.should_stop() {
                return cuts;
            }
            let Some([inside, outside]) = fractional.choose(random).map(|&edge| block.ends_of(edge)) else { break };
            let part = finder.best_set(|node| match node {
                _ if node == inside => f64::INFINITY,
                _ if node == outside || !side[node] => f64::NEG_INFINITY,
                _ => sign * scenario[node],
            });
            let rest = &side ^ &part;
            let requirement = ((outer.requirement + block.requirement(&part) + block.requirement(&rest)) / 2.0).ceil();
            let across = (point.across(&side) + point.across(&part) + point.across(&rest)) / 2.0;
            if requirement - across > LEAST_VIOLATION {
                cuts.push(Cut::between_parts(block, |n| usize::from(side[n]) + usize::from(part[n]), requirement));
            }
        }
    }
    cuts
}
