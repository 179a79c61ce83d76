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
const ALMOST_HALF: f64 = 0.499;
/// The violated pairs that one call looks for, for each cut that it returns.
const CHOICE: usize = 4;

/// Two sets whose cuts, with those of their intersection and their union, add up to a violated cut.
struct Pair<'a> {
    first: &'a Tight,
    second: &'a Tight,
    /// Whether the second set stands for its complement.
    is_flipped: bool,
    requirement: f64,
    depth: f64,
}

impl Pair<'_> {
    /// Half the sum of the four cuts.
    fn cut(&self, point: &Point) -> Cut {
        let term = |edge: itertools::EitherOrBoth<usize>| match edge {
            itertools::EitherOrBoth::Both(edge, _) => {
                let end = point.block.ends_of(edge)[0];
                let joins_differences = self.first.set[end] ^ self.second.set[end] ^ self.is_flipped;
                (edge, if joins_differences { 1.0 } else { 2.0 })
            }
            _ => (edge.into_left(), 1.0),
        };
        let mut terms = Vec::with_capacity(self.first.edges.len() + self.second.edges.len());
        terms.extend(self.first.edges.iter().merge_join_by(self.second.edges.iter(), usize::cmp).map(term));
        Cut { terms, requirement: self.requirement }
    }
}

/// Writes the intersection and the union of two sets into `corners`.
fn combine(first: &Set, second: &Set, is_flipped: bool, corners: &mut [Set; 2]) {
    for corner in corners.iter_mut() {
        corner.clone_from(second);
        if is_flipped {
            corner.toggle_range(..);
        }
    }
    corners[0].intersect_with(first);
    corners[1].union_with(first);
}

/// The `most` deepest cuts from pairs of `tight` sets whose cuts share an edge, the tightest tried first (EnumZH).
pub(crate) fn by_pairs(point: &Point, tight: &[Tight], most: usize, pool: &mut SetPool, monitor: &Monitor) -> Vec<Cut> {
    let (block, mut pairs, mut corners) = (point.block, Vec::new(), [Set::new(), Set::new()]);
    // For each edge, the sets so far that it leaves, and whether they hold its first end.
    let mut leaving: Vec<Vec<(usize, bool)>> = vec![Vec::new(); block.edge_count()];
    // For each of those, the capacity that leaves both it and the second set, and that which leaves one for the other.
    let (mut shared, mut partners) = (vec![[0.0; 2]; tight.len()], Vec::new());
    for (at, second) in tight.iter().enumerate() {
        if pairs.len() >= CHOICE * most || monitor.should_stop() {
            break;
        }
        for edge in second.edges.in_support(point) {
            let holds = second.set[block.ends_of(edge)[0]];
            for &(partner, also_holds) in &leaving[edge] {
                partners.extend((shared[partner] == [0.0; 2]).then_some(partner));
                shared[partner][usize::from(holds != also_holds)] += point.values[edge];
            }
            leaving[edge].push((at, holds));
        }
        for partner in partners.drain(..) {
            let (first, shared) = (&tight[partner], std::mem::take(&mut shared[partner]));
            let (needs, slack) = (first.requirement + second.requirement, first.slack + second.slack);
            for (is_flipped, shared) in [true, false].into_iter().zip(shared) {
                let half_sum = needs + slack - shared;
                // Rounding gains half a unit at most.
                let is_promising = (ALMOST_HALF..1.0 - LEAST_VIOLATION).contains(&(half_sum - half_sum as i64 as f64));
                if shared > 0.0 && slack < 1.0 - 2.0 * LEAST_VIOLATION && is_promising {
                    combine(&first.set, &second.set, is_flipped, &mut corners);
                    let sum = corners.iter().fold(needs, |sum, corner| sum + block.requirement(corner));
                    let requirement = (sum / 2.0).ceil();
                    let depth = (requirement - half_sum) / ((first.edges.len() + second.edges.len()) as f64).sqrt();
                    pairs.extend((depth > 0.0).then_some(Pair { first, second, is_flipped, requirement, depth }));
                }
            }
        }
    }
    let mut cuts = Vec::new();
    for pair in pairs.into_iter().k_largest_by(most, |a, b| a.depth.total_cmp(&b.depth)) {
        combine(&pair.first.set, &pair.second.set, pair.is_flipped, &mut corners);
        corners.iter().for_each(|corner| pool.insert(block, corner));
        cuts.push(pair.cut(point));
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
