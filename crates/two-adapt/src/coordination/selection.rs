//! Coordination for any subsets and for selections.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use robnet_nominal::matroid::FixedPoint;

use super::Costs;
use crate::Pair;

/// Whether an item is in the first plan, and whether in the second.
type Place = [bool; 2];

const FREE: Place = [false, false];
const FIRST: Place = [true, false];
const SECOND: Place = [false, true];
const BOTH: Place = [true, true];

/// The moves of one item that a shortest path can make. The first three add it to the second plan, of which the
/// last takes it from the first plan; the other two then add another item to the first plan.
const MOVES: [(Place, Place); 5] = [(FREE, SECOND), (FIRST, BOTH), (FIRST, SECOND), (FREE, FIRST), (SECOND, BOTH)];

fn cost(costs: &Costs, item: usize, place: Place) -> f64 {
    match place {
        FREE => 0.0,
        FIRST => costs.first[item],
        SECOND => costs.second[item],
        BOTH => costs.first[item] + costs.second[item] + costs.shared[item],
    }
}

fn plans(places: &[Place]) -> Pair {
    [0, 1].map(|side| places.iter().positions(|place| place[side]).collect())
}

pub(super) fn any_subsets(costs: &Costs) -> Pair {
    let best = |item| {
        [FIRST, SECOND, BOTH]
            .into_iter()
            .fold(FREE, |a, b| if cost(costs, item, b) < cost(costs, item, a) { b } else { a })
    };
    plans(&(0..costs.first.len()).map(best).collect_vec())
}

/// Successive shortest paths, from the best first plan and an empty second one. Time O(n log n).
pub(super) fn selections(costs: &Costs, count: usize) -> Pair {
    let scale = FixedPoint::new([&costs.first, &costs.second, &costs.shared].into_iter().flatten().copied());
    let change = |item, (from, to): (Place, Place)| {
        Reverse((scale.units(cost(costs, item, to) - cost(costs, item, from)), item))
    };
    // A plan can always swap an item for a free one among the 2 * count that are cheapest for it.
    let cheapest =
        |own: &[f64], count: usize| (0..own.len()).k_smallest_relaxed_by(count, |&a, &b| own[a].total_cmp(&own[b]));
    let mut places = vec![FREE; costs.first.len()];
    cheapest(&costs.first, count).for_each(|item| places[item] = FIRST);
    let items = costs
        .own()
        .into_iter()
        .flat_map(|own| cheapest(own, 2 * count))
        .chain(places.iter().positions(|&place| place == FIRST));
    let items = items.sorted_unstable().dedup().collect_vec();
    let mut heaps = MOVES.map(|step| {
        items.iter().filter(|&&item| places[item] == step.0).map(|&item| change(item, step)).collect::<BinaryHeap<_>>()
    });
    for _ in 0..count {
        let tops: [Option<(i128, usize)>; 5] = std::array::from_fn(|kind| {
            while heaps[kind].peek().is_some_and(|top| places[top.0.1] != MOVES[kind].0) {
                heaps[kind].pop();
            }
            heaps[kind].peek().map(|top| top.0)
        });
        let length = |path: &[usize]| path.iter().map(|&kind| tops[kind].map(|top| top.0)).sum::<Option<i128>>();
        let paths = [&[0][..], &[1], &[2, 3], &[2, 4]].into_iter().filter_map(|path| Some((length(path)?, path)));
        for (kind, (_, item)) in
            paths.min().into_iter().flat_map(|(_, path)| path).filter_map(|&kind| Some((kind, tops[kind]?)))
        {
            places[item] = MOVES[kind].1;
            for (heap, step) in heaps.iter_mut().zip(MOVES).filter(|(_, step)| step.0 == places[item]) {
                heap.push(change(item, step));
            }
        }
    }
    plans(&places)
}
