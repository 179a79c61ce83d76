//! Good solutions from prices on the constraints.

use itertools::{Itertools, izip};
use robnet_core::incumbent::Incumbent;
use robnet_core::{Error, Monitor};
use robnet_nominal::{FeasibleSet, indicator};

use crate::{Instance, Uncertainty};

/// The most nominal solves, with and without constraints.
const ROUNDS: [usize; 2] = [80, 4];

/// The most items that are tried for the room that a subset leaves.
const MOST_FILLERS: usize = 100;

/// The best of the nominal optima under changing prices, and under the thresholds of the optimum before.
pub(crate) fn by_prices(
    instance: &Instance,
    set: &FeasibleSet,
    uncertainty: &Uncertainty,
    monitor: &Monitor,
) -> Result<Option<Vec<usize>>, Error> {
    let (count, adversaries, rows) = (uncertainty.costs.len(), uncertainty.adversaries(), &uncertainty.constraints);
    let typical = |values: &[f64]| {
        values
            .iter()
            .map(|value| value.abs())
            .k_smallest_by(count / 2 + 1, f64::total_cmp)
            .last()
            .filter(|&median| median > 0.0)
            .unwrap_or(1.0)
    };
    let scale = typical(&uncertainty.costs) / rows.len().max(1) as f64;
    let mut prices = rows.iter().map(|row| scale / typical(&row.weights)).collect_vec();
    let mut thresholds = vec![f64::INFINITY; adversaries.len()];
    let mut best = Incumbent::default();
    for round in 0..ROUNDS[usize::from(rows.is_empty())] {
        let mut costs = uncertainty.costs.clone();
        let factors = uncertainty.budgets.iter().map(|_| &1.0).chain(&prices);
        for (adversary, threshold, factor) in izip!(&adversaries, &thresholds, factors) {
            adversary
                .deviations
                .iter()
                .for_each(|&(element, deviation)| costs[element] += factor * (deviation - threshold).max(0.0));
        }
        for (row, price) in rows.iter().zip(&prices) {
            costs.iter_mut().zip(&row.weights).for_each(|(cost, weight)| *cost += price * weight);
        }
        let Some(chosen) = set.minimise(&costs, monitor)?.solution else { break };

        let is_chosen = indicator(count, &chosen);
        for (adversary, threshold) in
            adversaries.iter().zip(&mut thresholds).filter(|(adversary, _)| adversary.budget > 0.0)
        {
            let raised = adversary.deviations.iter().filter(|entry| is_chosen[entry.0]).map(|entry| entry.1);
            let own = raised.sorted_unstable_by(|a, b| b.total_cmp(a)).nth(adversary.budget as usize).unwrap_or(0.0);
            *threshold = if threshold.is_finite() { threshold.midpoint(own) } else { own };
        }
        for (row, price) in rows.iter().zip(&mut prices) {
            let excess = row.worst_weight(&chosen) / row.capacity.max(f64::MIN_POSITIVE) - 1.0;
            *price *= (excess.clamp(-1.0, 1.0) / (1.0 + round as f64).sqrt()).exp();
        }
        let chosen = if instance.takes_any_subset() && !rows.is_empty() {
            fitted(instance, uncertainty, &costs, monitor)
        } else {
            chosen
        };
        best.offer(uncertainty.price(&chosen).unwrap_or(f64::INFINITY), || chosen);
        if monitor.should_stop() {
            break;
        }
    }
    Ok(best.into_solution())
}

/// The required items, as many of the others as fit in the order of their `priced` costs, and some that fill the rest.
fn fitted(instance: &Instance, uncertainty: &Uncertainty, priced: &[f64], monitor: &Monitor) -> Vec<usize> {
    let roster = instance.nominal().roster();
    let is_free =
        |item: &usize| [roster.required(), roster.excluded()].iter().all(|list| list.binary_search(item).is_err());
    let gainful = (0..priced.len()).filter(|&item| uncertainty.costs[item] < 0.0).filter(is_free);
    let order = gainful
        .sorted_by(|&a, &b| (priced[b] / uncertainty.costs[b]).total_cmp(&(priced[a] / uncertainty.costs[a])))
        .collect_vec();
    let first = |count: usize| [roster.required(), &order[..count]].concat();
    let count = (1..=order.len()).collect_vec().partition_point(|&count| uncertainty.price(&first(count)).is_some());
    let count = count.min(order.partition_point(|&item| priced[item] < 0.0));
    let mut chosen = first(count);
    let mut value = uncertainty.price(&chosen).unwrap_or(f64::INFINITY);
    for &item in order[count..].iter().take(MOST_FILLERS).take_while(|_| !monitor.should_stop()) {
        chosen.push(item);
        match uncertainty.price(&chosen).filter(|&lower| lower < value) {
            Some(lower) => value = lower,
            None => _ = chosen.pop(),
        }
    }
    chosen.sort_unstable();
    chosen
}
