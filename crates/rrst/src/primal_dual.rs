//! The primal-dual algorithm for intervals (Hradovich, section 2.3).
//!
//! A price rewards the elements that are in both bases, and each element splits it between the stages. Both bases
//! stay cheapest under the costs so reduced. Swaps without slack bring them together; where there are none, the price rises.

use itertools::Itertools;
use robnet_core::{Monitor, Outcome, Sense, Statistics};
use robnet_nominal::matroid::{Bases, Exchanges, FixedPoint, Swap};
use robnet_nominal::two_stage::{Certificate, Plan};
use robnet_nominal::{indicator, members};

use crate::Instance;

struct State {
    bases: [Vec<bool>; 2],
    reduced: [Vec<i128>; 2],
    price: i128,
}

enum Reach {
    /// A path with the fewest swaps that adds an element to the overlap.
    Path(Vec<Swap>),
    /// The elements that swaps without slack reach, and the least slack of a swap that leads further.
    Blocked(Vec<bool>, i128),
}

/// The cheapest pair under the second-stage `costs`, and its certificate unless `monitor` stops the search.
pub(crate) fn solve(
    instance: &Instance,
    costs: &[f64],
    monitor: &Monitor,
) -> (Outcome<[Plan; 2]>, Option<Certificate>) {
    let (matroids, costs) = (instance.bases(), [&instance.problem.initial_costs[..], costs]);
    let [Some(first), Some(second)] = [0, 1].map(|stage| matroids[stage].cheapest(costs[stage])) else {
        return (Outcome::infeasible(), None);
    };
    let scale = FixedPoint::new(costs.into_iter().flatten().copied());
    let reduced = costs.map(|costs| costs.iter().map(|&cost| scale.units(cost)).collect_vec());
    let mut state = State { bases: [first, second].map(|basis| indicator(costs[0].len(), &basis)), reduced, price: 0 };
    let mut statistics = Statistics::default();
    let is_complete = state.close_in(matroids, instance.overlap(), &mut statistics, monitor).is_some();

    let [first, second] = state.bases.each_ref().map(|basis| members(basis));
    let reduced_cost =
        |stage: usize, basis: &[usize]| basis.iter().map(|&element| state.reduced[stage][element]).sum::<i128>();
    let bound =
        scale.cost(reduced_cost(0, &first) + reduced_cost(1, &second) + state.price * instance.overlap() as i128);
    let pair = [first.clone(), if is_complete { second } else { first }].map(Plan::of_elements);
    let value = pair[0].cost(costs[0]) + pair[1].cost(costs[1]);
    let certificate = is_complete.then(|| {
        let mut certificate = Certificate::default();
        certificate.price = scale.cost(state.price);
        certificate.shares =
            costs[0].iter().zip(&state.reduced[0]).map(|(&cost, left)| scale.cost(scale.units(cost) - left)).collect();
        certificate
    });
    (
        Outcome::bounded(pair, value, if is_complete { value } else { bound }, Sense::Minimise)
            .with_statistics(statistics),
        certificate,
    )
}

impl State {
    /// Grows the overlap to `wanted` elements. None if the monitor stops it.
    fn close_in(
        &mut self,
        matroids: [&Bases; 2],
        wanted: usize,
        statistics: &mut Statistics,
        monitor: &Monitor,
    ) -> Option<()> {
        let overlap = self.bases[0].iter().zip(&self.bases[1]).filter(|(first, second)| **first && **second).count();
        for _ in overlap..wanted {
            let exchanges = [0, 1].map(|stage| Exchanges::new(matroids[stage], &self.bases[stage]));
            let path = loop {
                match self.reach(&exchanges, monitor)? {
                    Reach::Path(path) => break path,
                    Reach::Blocked(reached, slack) => {
                        reached
                            .iter()
                            .enumerate()
                            .for_each(|(element, &inside)| self.reduced[usize::from(!inside)][element] -= slack);
                        self.price += slack;
                        statistics.count("price_steps", 1);
                    }
                }
            };
            path.into_iter().for_each(|swap| swap.apply(&mut self.bases));
            statistics.count("augmentations", 1);
        }
        Some(())
    }

    /// Breadth-first search from the elements of the second basis alone to one of the first alone.
    fn reach(&self, exchanges: &[Exchanges; 2], monitor: &Monitor) -> Option<Reach> {
        let ([first, second], reduced) = (&self.bases, &self.reduced);
        let mut reached = first.iter().zip(second).map(|(first, second)| *second && !first).collect_vec();
        let mut slacks = vec![i128::MAX; reached.len()];
        // The stage and the tail of the arc by which each element was reached.
        let mut arcs: Vec<Option<(usize, usize)>> = vec![None; reached.len()];
        let mut layer = members(&reached);
        while !layer.is_empty() {
            if monitor.should_stop() {
                return None;
            }
            if let Some(&end) = layer.iter().find(|&&element| first[element] && !second[element]) {
                let heads = std::iter::successors(Some(end), |&head| arcs[head].map(|arc| arc.1));
                return Some(Reach::Path(
                    heads.filter_map(|head| arcs[head].map(|(stage, tail)| Swap::along(stage, tail, head))).collect(),
                ));
            }
            let entering = layer
                .iter()
                .copied()
                .filter(|&element| !first[element])
                .sorted_by_key(|&element| reduced[0][element])
                .collect_vec();
            let leaving = layer
                .drain(..)
                .filter(|&element| second[element])
                .sorted_by_key(|&element| -reduced[1][element])
                .collect_vec();
            let mut follow = |stage: usize, tail: usize, head: usize| {
                let swap = Swap::along(stage, tail, head);
                slacks[head] = slacks[head].min(reduced[stage][swap.entering] - reduced[stage][swap.leaving]);
                if slacks[head] <= 0 && !std::mem::replace(&mut reached[head], true) {
                    arcs[head] = Some((stage, tail));
                    layer.push(head);
                }
            };
            exchanges[0].first_to_enter(&entering, |head, tail| follow(0, tail, head));
            exchanges[1].first_to_leave(&leaving, |head, tail| follow(1, tail, head));
        }
        // Some swap leads further in any true matroid, since the two bases can be made equal.
        let least = slacks.into_iter().zip(&reached).filter(|(_, reached)| !**reached).map(|(slack, _)| slack).min();
        least.filter(|&slack| slack < i128::MAX).map(|slack| Reach::Blocked(reached, slack))
    }
}
