//! The thresholds that turn a robust problem into nominal ones.

/// The thresholds worth trying for one budget.
///
/// The cost of the worst case is the least, over thresholds `t`, of `budget * t` plus what the
/// chosen deviations exceed `t` by. Some candidate attains that least value for every choice.
#[derive(Debug, Clone, PartialEq)]
pub struct Thresholds {
    budget: f64,
    /// Ascending and distinct.
    candidates: Vec<f64>,
}

impl Thresholds {
    /// The fewest candidates, when a solution has at most `most_chosen` of these items. For a
    /// whole budget every second rank suffices (Lee and Kwon, "A short note on the robust
    /// combinatorial optimization problems with cardinality constrained uncertainty").
    pub fn new(deviations: impl IntoIterator<Item = f64>, budget: f64, most_chosen: usize) -> Self {
        let mut falling: Vec<f64> = deviations.into_iter().filter(|&deviation| deviation > 0.0).collect();
        falling.sort_unstable_by(|a, b| b.total_cmp(a));
        if budget >= most_chosen as f64 {
            return Self::from_candidates(budget, [0.0]);
        }
        if budget == 0.0 {
            return Self::from_candidates(budget, falling.first().copied());
        }
        let stride = if budget.fract() == 0.0 { 2 } else { 1 };
        Self::from_candidates(budget, falling.into_iter().skip(budget as usize).step_by(stride).chain([0.0]))
    }

    /// The caller's own `candidates`; with none, 0 is the only one.
    pub fn from_candidates(budget: f64, candidates: impl IntoIterator<Item = f64>) -> Self {
        let mut candidates: Vec<f64> = candidates.into_iter().collect();
        candidates.sort_unstable_by(f64::total_cmp);
        candidates.dedup();
        candidates.extend(candidates.is_empty().then_some(0.0));
        Self { budget, candidates }
    }

    /// The candidates, ascending.
    pub fn candidates(&self) -> &[f64] {
        &self.candidates
    }

    /// The range of all candidates.
    pub fn whole(&self) -> Range {
        self.range(0, self.candidates.len() - 1)
    }

    /// The single candidate at which the worst case of the `chosen` deviations is attained.
    pub fn best_for(&self, chosen: impl IntoIterator<Item = f64>) -> Range {
        let mut chosen: Vec<f64> = chosen.into_iter().collect();
        let rank = self.budget as usize;
        let least_best =
            if rank < chosen.len() { *chosen.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1 } else { 0.0 };
        let at = self.candidates.partition_point(|&candidate| candidate < least_best).min(self.candidates.len() - 1);
        self.range(at, at)
    }

    pub(super) fn range(&self, first: usize, last: usize) -> Range {
        Range { budget: self.budget, low: self.candidates[first], high: self.candidates[last], first, last }
    }
}

/// Some consecutive candidates of one budget.
///
/// For a solution whose best threshold lies in the range, the worst case costs at least
/// [`constant`](Self::constant) plus the [`surcharge`](Self::surcharge) of every chosen item, and
/// exactly that if the range is a single candidate. So one nominal problem bounds the whole range.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The budget.
    pub budget: f64,
    /// The least candidate.
    pub low: f64,
    /// The greatest candidate.
    pub high: f64,
    pub(super) first: usize,
    pub(super) last: usize,
}

impl Range {
    /// What every solution pays.
    pub fn constant(&self) -> f64 {
        self.budget * self.low
    }

    /// What an item with this `deviation` pays on top of its nominal cost.
    #[inline]
    pub fn surcharge(&self, deviation: f64) -> f64 {
        if deviation > self.high { deviation - self.low } else { 0.0 }
    }

    /// Whether the range is a single candidate.
    pub fn is_point(&self) -> bool {
        self.first == self.last
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use itertools::Itertools;
    use rand::Rng;

    use super::*;
    use crate::budget::worst_case;
    use crate::random::seeded;

    #[test]
    fn ranges_bound_the_worst_case_and_the_best_candidate_attains_it() {
        for seed in 0..2000 {
            let mut random = seeded(seed);
            let deviations = (0..random.random_range(0..9)).map(|_| f64::from(random.random_range(0..6))).collect_vec();
            let chosen = deviations.iter().copied().filter(|_| random.random_bool(0.6)).collect_vec();
            let budget = f64::from(random.random_range(0..14)) / 2.0;
            let thresholds = Thresholds::new(deviations, budget, chosen.len() + seed as usize % 3);
            let worst: f64 =
                worst_case(chosen.iter().map(|&deviation| ((), deviation)), budget).iter().map(|raised| raised.1).sum();
            let value = |range: Range| {
                range.constant() + chosen.iter().map(|&deviation| range.surcharge(deviation)).sum::<f64>()
            };

            let best = thresholds.best_for(chosen.iter().copied());
            assert_abs_diff_eq!(value(best), worst, epsilon = 1e-12);
            for (first, last) in (0..=best.first).cartesian_product(best.first..thresholds.candidates().len()) {
                assert!(value(thresholds.range(first, last)) <= worst + 1e-12, "seed {seed}");
            }
        }
    }
}
