//! Coordination for the bases of a matroid, by weighted matroid intersection.
//!
//! The two bases start as the cheapest under their own costs, and every shared element is then settled along a
//! shortest path of swaps: it leaves one basis for an element of the other, which leaves that one, and so on. The
//! path ends at an element of neither, or by paying a surcharge. The lengths of these paths never fall.

use itertools::Itertools;
use robnet_core::Monitor;
use robnet_nominal::matroid::{Bases, Exchanges, FixedPoint};
use robnet_nominal::{indicator, members};

use super::{Coordinated, Costs};
use crate::total;

/// The shortest known path to an element: its length, and the basis and the element of its last swap.
type Label = (i128, Option<(usize, usize)>);

pub(super) fn solve(bases: &Bases, costs: &Costs, cutoff: f64, monitor: &Monitor) -> Coordinated {
    let [Some(first), Some(second)] = costs.own().map(|own| bases.cheapest(own)) else {
        return Coordinated::bounded(f64::INFINITY);
    };
    let scale = FixedPoint::new([&costs.first, &costs.second, &costs.shared].into_iter().flatten().copied());
    let units = |costs: &[f64]| costs.iter().map(|&cost| scale.units(cost)).collect_vec();
    let (own, surcharges, count) = (costs.own().map(units), units(&costs.shared), costs.shared.len());
    let (start, mut spent) = (total(&costs.first, &first) + total(&costs.second, &second), 0);
    let mut inside = [indicator(count, &first), indicator(count, &second)];
    let mut unsettled =
        first.into_iter().filter(|&element| inside[1][element] && surcharges[element] > 0).collect_vec();

    while !unsettled.is_empty() {
        let labels = labels(bases, &inside, &own, &unsettled);
        let ends = labels.iter().enumerate().filter(|(_, label)| label.1.is_some()).map(|(element, label)| {
            (label.0 + if inside[0][element] || inside[1][element] { surcharges[element] } else { 0 }, element)
        });
        let (length, end) = ends.min().unwrap_or((i128::MAX, 0));
        let bound = start + scale.cost(spent + unsettled.iter().map(|&at| length.min(surcharges[at])).sum::<i128>());
        if bound >= cutoff || monitor.should_stop() {
            return Coordinated::bounded(bound);
        }
        // No later path is shorter, so these surcharges are paid for good.
        spent += unsettled.extract_if(.., |&mut at| surcharges[at] <= length).map(|at| surcharges[at]).sum::<i128>();
        let path = std::iter::successors(Some(end), |&at| labels[at].1.map(|(_, leaving)| leaving)).collect_vec();
        if let Some(source) = unsettled.iter().position(|element| Some(element) == path.last()) {
            unsettled.swap_remove(source);
            spent += length;
            for (entering, (side, leaving)) in path.into_iter().filter_map(|at| Some((at, labels[at].1?))) {
                (inside[side][entering], inside[side][leaving]) = (true, false);
            }
        }
    }
    Coordinated::optimal(inside.each_ref().map(|basis| members(basis)), costs)
}

/// Bellman-Ford passes that each add one swap, so ties go to the fewest swaps, which keeps them valid together.
fn labels(bases: &Bases, inside: &[Vec<bool>; 2], own: &[Vec<i128>; 2], sources: &[usize]) -> Vec<Label> {
    let exchanges = inside.each_ref().map(|basis| Exchanges::new(bases, basis));
    let mut labels: Vec<Label> = vec![(i128::MAX, None); own[0].len()];
    sources.iter().for_each(|&source| labels[source].0 = 0);
    let mut changed = [sources.to_vec(), sources.to_vec()];
    while changed.iter().any(|elements| !elements.is_empty()) {
        let mut found = Vec::new();
        for (side, order) in changed.iter_mut().enumerate().filter(|(_, order)| !order.is_empty()) {
            let without = |leaving: usize| labels[leaving].0 - own[side][leaving];
            order.sort_unstable_by_key(|&leaving| (without(leaving), leaving));
            exchanges[side].first_to_leave(order, |entering, leaving| {
                let length = without(leaving) + own[side][entering];
                found.extend((length < labels[entering].0).then_some((entering, length, side, leaving)));
            });
            order.clear();
        }
        for (entering, length, side, leaving) in found {
            if length < labels[entering].0 {
                labels[entering] = (length, Some((side, leaving)));
                changed[1 - side].extend(inside[1 - side][entering].then_some(entering));
            }
        }
    }
    labels
}
