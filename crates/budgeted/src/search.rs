//! The search over thresholds, around any nominal solver.

use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;
use robnet_core::budget::{MinMax, Range, Thresholds};
use robnet_core::incumbent::Incumbent;
use robnet_core::tolerance::{ROUNDING, Sum};
use robnet_core::{Error, Monitor, Statistics};

use crate::uncertainty::Adversary;
use crate::{Answer, Limit, Method, Options, Subproblem, Uncertainty, total};

/// The most nominal problems that an enumerating method takes on.
const MOST_POINTS: f64 = 1e7;

pub(crate) type Solver<'a> = dyn Fn(&Subproblem) -> Result<Answer, Error> + Sync + 'a;

/// Hears of solutions with their worst-case costs.
pub(crate) type Report<'a> = dyn Fn(&[usize], f64) + Sync + 'a;

/// What a method has achieved, in costs.
pub(crate) struct Found {
    pub chosen: Option<Vec<usize>>,
    /// Infinite if there is no solution.
    pub bound: f64,
    pub nominal_solves: u64,
    pub statistics: Statistics,
}

impl Uncertainty {
    /// The worst-case cost of `chosen`, if it keeps the constraints in theirs.
    pub(crate) fn price(&self, chosen: &[usize]) -> Option<f64> {
        let keeps_constraints = self.constraints.iter().all(|row| row.worst_weight(chosen) <= row.eased_capacity());
        let mut by_group = vec![Vec::new(); self.budgets.len()];
        chosen.iter().for_each(|&element| by_group[self.groups[element]].push(self.deviations[element]));
        let raised = by_group.into_iter().zip(&self.budgets).map(|(group, &budget)| largest(group, budget));
        keeps_constraints.then(|| Sum::of(chosen.iter().map(|&element| self.costs[element]).chain(raised)))
    }
}

/// The sum of the `budget` largest `values`.
pub(crate) fn largest(mut values: Vec<f64>, budget: f64) -> f64 {
    if budget >= values.len() as f64 {
        return values.iter().sum();
    }
    let (whole, next, _) = values.select_nth_unstable_by(budget as usize, |a, b| b.total_cmp(a));
    whole.iter().sum::<f64>() + budget.fract() * *next
}

fn thresholds(adversary: &Adversary, method: Method, most_chosen: usize) -> Thresholds {
    let budget = adversary.budget;
    let falling = || adversary.amounts().sorted_by(|a, b| b.total_cmp(a));
    match method {
        Method::BertsimasSim => Thresholds::from_candidates(budget, adversary.amounts().chain([0.0])),
        Method::Improved if budget == 0.0 => Thresholds::from_candidates(budget, falling().take(1)),
        Method::Improved => {
            Thresholds::from_candidates(budget, falling().skip(budget.ceil() as usize - 1).chain([0.0]))
        }
        _ => Thresholds::new(adversary.amounts(), budget, most_chosen),
    }
}

struct Wrapper<'a> {
    uncertainty: &'a Uncertainty,
    solver: &'a Solver<'a>,
    monitor: &'a Monitor,
    passes_cutoff: bool,
    search: MinMax<'a, Vec<usize>>,
    report: &'a Report<'a>,
    solves: AtomicU64,
}

/// Runs a threshold method. No solution has more than `most_chosen` elements.
pub(crate) fn search(
    uncertainty: &Uncertainty,
    solver: &Solver,
    most_chosen: Option<usize>,
    (start, report): (Option<Vec<usize>>, &Report),
    options: &Options,
    monitor: &Monitor,
) -> Result<Found, Error> {
    let (method, most_chosen) = (options.method, most_chosen.filter(|_| options.reductions).unwrap_or(usize::MAX));
    let axes =
        uncertainty.adversaries().iter().map(|adversary| thresholds(adversary, method, most_chosen)).collect_vec();
    let points: f64 = axes.iter().map(|axis| axis.candidates().len() as f64).product();
    let enumerates = !matches!(method, Method::Auto | Method::IntervalSearch);
    if enumerates && points > MOST_POINTS {
        let reason = format!("would solve {points:.1e} nominal problems, and its limit is {MOST_POINTS:e}");
        return Err(Error::does_not_fit(method, reason));
    }
    log::info!("searching {points} points of thresholds");
    let search = MinMax::new(&axes, Incumbent::default()).enumerating(enumerates);
    let wrapper = Wrapper {
        uncertainty,
        solver,
        monitor,
        passes_cutoff: options.reductions,
        search,
        report,
        solves: AtomicU64::new(0),
    };
    if let Some(start) = start {
        wrapper.offer(start);
    }
    let bound = wrapper.search.search(f64::NEG_INFINITY, monitor, |ranges| wrapper.examine(ranges))?.bound;
    let (chosen, mut statistics) = (wrapper.search.into_best().into_solution(), Statistics::default());
    statistics.set("threshold_points", points);
    Ok(Found { chosen, bound, nominal_solves: wrapper.solves.into_inner(), statistics })
}

impl Wrapper<'_> {
    /// The limits of a box; none if its constants alone break a constraint.
    fn limits(&self, ranges: &[Range]) -> Option<Vec<Limit>> {
        let limits = self.uncertainty.constraints.iter().zip(ranges).map(|(row, range)| {
            let weights =
                row.weights.iter().enumerate().map(|(at, weight)| weight + range.surcharge(row.deviation(at)));
            // The subtraction must not lose a solution that fills the capacity exactly.
            let noise = if range.constant() > 0.0 { 2.0 * ROUNDING * row.capacity } else { 0.0 };
            let capacity = (row.capacity - range.constant() + noise).max(0.0);
            (range.constant() <= row.eased_capacity()).then(|| Limit { weights: weights.collect(), capacity })
        });
        limits.collect()
    }

    /// Keeps `chosen` if it is the best so far, and says whether it keeps the constraints.
    fn offer(&self, chosen: Vec<usize>) -> bool {
        let Some(price) = self.uncertainty.price(&chosen) else { return false };
        (self.report)(&chosen, price);
        self.search.offer(price, chosen);
        true
    }

    /// A bound on a box; infinite if nothing better is left in it.
    fn examine(&self, ranges: &[Range]) -> Result<f64, Error> {
        let Uncertainty { costs, deviations, groups, budgets, .. } = self.uncertainty;
        let (of_groups, of_constraints) = ranges.split_at(budgets.len());
        let Some(limits) = self.limits(of_constraints) else { return Ok(f64::INFINITY) };
        let constant: f64 = of_groups.iter().map(Range::constant).sum();
        let subproblem = Subproblem {
            costs: (0..costs.len()).map(|at| costs[at] + of_groups[groups[at]].surcharge(deviations[at])).collect(),
            limits,
            cutoff: if self.passes_cutoff { self.search.value() - constant } else { f64::INFINITY },
            time_left: self.monitor.remaining(),
        };
        self.solves.fetch_add(1, Ordering::Relaxed);
        let bound = match (self.solver)(&subproblem)? {
            Answer::Infeasible => return Ok(f64::INFINITY),
            Answer::Unknown(bound) => bound,
            Answer::Feasible(chosen, bound) => {
                self.offer(chosen);
                bound
            }
            Answer::Optimal(chosen) => {
                let cost = total(&subproblem.costs, &chosen);
                if self.offer(chosen) && ranges.iter().all(Range::is_point) {
                    return Ok(f64::INFINITY);
                }
                cost
            }
        };
        Ok(constant + bound)
    }
}
