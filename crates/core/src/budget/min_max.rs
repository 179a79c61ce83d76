//! The threshold search around a nominal solver that keeps no state from box to box.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{BoxSolver, Range, Searched, Thresholds, Verdict, enumerate_points, search_boxes};
use crate::incumbent::Incumbent;
use crate::{Error, Monitor};

/// Minimises a worst case by nominal solves, one for each box of thresholds.
#[derive(Debug)]
pub struct MinMax<'a, S> {
    thresholds: &'a [Thresholds],
    best: Mutex<Incumbent<S>>,
    enumerates: bool,
}

impl<'a, S: Send> MinMax<'a, S> {
    /// A branch-and-bound over the product of `thresholds` that has to beat `best`.
    pub fn new(thresholds: &'a [Thresholds], best: Incumbent<S>) -> Self {
        Self { thresholds, best: Mutex::new(best), enumerates: false }
    }

    /// Chooses whether to solve every single point instead.
    pub fn enumerating(self, enumerates: bool) -> Self {
        Self { enumerates, ..self }
    }

    /// Keeps `solution` if its worst-case `value` is the best so far.
    pub fn offer(&self, value: f64, solution: S) {
        self.best().offer(value, || solution);
    }

    /// The worst-case value to beat.
    pub fn value(&self) -> f64 {
        self.best().value()
    }

    /// Searches from a `known` bound on all solutions, which may be minus infinity.
    ///
    /// `solve` gets the ranges of a box, [offers](Self::offer) the solutions that it meets, and returns a bound
    /// on the box with the ranges' constants in it: infinite if the box is empty, or is a point that it has
    /// solved. A search that is stopped with no bound calls it once more, on the box of all thresholds.
    pub fn search(
        &self,
        known: f64,
        monitor: &Monitor,
        solve: impl Fn(&[Range]) -> Result<f64, Error> + Sync,
    ) -> Result<Searched, Error> {
        let run = if self.enumerates { enumerate_points } else { search_boxes };
        let mut searched = run(self.thresholds, &Stateless { search: self, solve: &solve }, (), known, monitor)?;
        if searched.bound == f64::NEG_INFINITY && monitor.should_stop() {
            let whole: Vec<Range> = self.thresholds.iter().map(Thresholds::whole).collect();
            searched.bound = solve(&whole)?.min(self.value());
            searched.boxes += 1;
        }
        Ok(searched)
    }

    /// The best solution, at the end of the search.
    pub fn into_best(self) -> Incumbent<S> {
        self.best.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn best(&self) -> MutexGuard<'_, Incumbent<S>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Stateless<'a, S, F> {
    search: &'a MinMax<'a, S>,
    solve: F,
}

impl<S: Send, F: Fn(&[Range]) -> Result<f64, Error> + Sync> BoxSolver for Stateless<'_, S, F> {
    type State = ();
    type Scratch = ();

    fn incumbent(&self) -> f64 {
        self.search.value()
    }

    fn examine(&self, ranges: &[Range], (): &(), (): &mut ()) -> Result<Verdict<()>, Error> {
        let bound = (self.solve)(ranges)?;
        Ok(if bound == f64::INFINITY { Verdict::Closed } else { Verdict::Open(bound, ()) })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use itertools::Itertools;
    use rand::Rng;

    use super::*;
    use crate::budget::worst_case;
    use crate::random::seeded;

    #[test]
    fn three_of_eight_items_are_chosen_best_and_a_stopped_search_has_a_bound() {
        for seed in 0..300 {
            let mut random = seeded(seed);
            let items = [(); 8].map(|()| [(); 2].map(|()| f64::from(random.random_range(0..9))));
            let budget = f64::from(random.random_range(0..7)) / 2.0;
            let price = |chosen: &[[f64; 2]]| {
                let rises = worst_case(chosen.iter().map(|item| ((), item[1])), budget);
                chosen.iter().map(|item| item[0]).chain(rises.iter().map(|rise| rise.1)).sum::<f64>()
            };
            let optimum = items.into_iter().combinations(3).map(|chosen| price(&chosen)).fold(f64::MAX, f64::min);
            let thresholds = [Thresholds::new(items.map(|item| item[1]), budget, 3)];
            let search = MinMax::new(&thresholds, Incumbent::default()).enumerating(seed % 2 == 0);
            let is_stopped = seed % 3 == 0;
            let monitor = Monitor::unlimited().within(if is_stopped { Duration::ZERO } else { Duration::MAX });
            let solve = |ranges: &[Range]| {
                let cost = |item: &[f64; 2]| item[0] + ranges[0].surcharge(item[1]);
                let chosen = items.into_iter().sorted_by(|a, b| cost(a).total_cmp(&cost(b))).take(3).collect_vec();
                search.offer(price(&chosen), ());
                Ok(ranges[0].constant() + chosen.iter().map(cost).sum::<f64>())
            };
            let bound = search.search(f64::NEG_INFINITY, &monitor, solve).unwrap().bound;
            assert!((0.0..=optimum).contains(&bound) && search.value().is_finite(), "seed {seed}");
            assert!(is_stopped || (bound, search.value()) == (optimum, optimum), "seed {seed}");
        }
    }
}
