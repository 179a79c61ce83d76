//! One side of a box: a range of thresholds, and the nominal values that bound the worst case in it.
//!
//! If a tree's best threshold is in the range, its worst case takes every deviation above the range and none below it.
//! Whatever the pivot in the range, that is worth at least the budget times the pivot, plus what the deviations above
//! the range exceed the pivot by, less what those in the range fall short of it. The low end suits a box below the
//! best thresholds; a box above them is closed much sooner from its high end.

use std::ops::Deref;

use robnet_core::budget::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Band {
    range: Range,
    pivot: f64,
}

impl Band {
    /// The band that charges the `chosen` deviations the most, as far as none of the `items` gets a negative value.
    /// An item is a nominal value and its deviation.
    pub fn tilted(range: Range, chosen: impl Iterator<Item = f64>, items: impl Iterator<Item = (f64, f64)>) -> Self {
        // At a threshold of 0, the worst case need not use up its budget.
        if range.low == 0.0 || range.is_point() {
            return range.into();
        }
        let (above, mut within): (Vec<f64>, Vec<f64>) =
            chosen.filter(|&deviation| deviation >= range.low).partition(|&deviation| deviation > range.high);
        let spare = range.budget - above.len() as f64;
        if spare <= 0.0 {
            return range.into();
        }
        within.sort_unstable_by(f64::total_cmp);
        let best = within.get(spare.ceil() as usize - 1).copied().unwrap_or(range.high);
        let highest =
            items.filter(|&(_, deviation)| deviation >= range.low).map(|(value, deviation)| value + deviation);
        Self { range, pivot: highest.fold(best, f64::min).max(range.low) }
    }

    /// This band with its pivot at the low end, where no surcharge is negative.
    pub fn level(self) -> Self {
        self.range.into()
    }

    /// What every tree pays.
    pub fn constant(&self) -> f64 {
        self.budget * self.pivot
    }

    /// What an item with this `deviation` pays on top of its nominal value.
    #[inline]
    pub fn surcharge(&self, deviation: f64) -> f64 {
        let counts = deviation > self.high || (self.low..self.pivot).contains(&deviation);
        if counts { deviation - self.pivot } else { 0.0 }
    }
}

impl From<Range> for Band {
    fn from(range: Range) -> Self {
        Self { range, pivot: range.low }
    }
}

impl Deref for Band {
    type Target = Range;

    fn deref(&self) -> &Range {
        &self.range
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::Rng;
    use robnet_core::budget::{Thresholds, worst_case};
    use robnet_core::random::seeded;

    use super::*;

    #[test]
    fn every_tilt_bounds_the_worst_case_and_keeps_values_from_turning_negative() {
        let mut tighter = 0;
        for seed in 0..5000 {
            let mut random = seeded(seed);
            let items = (0..12).map(|_| [4, 9].map(|end| f64::from(random.random_range(0..end)))).collect_vec();
            let deviations = || items.iter().map(|&[_, deviation]| deviation);
            let [chosen, guide] = [(); 2].map(|()| deviations().filter(|_| random.random_bool(0.6)).collect_vec());
            let budget = f64::from(random.random_range(0..14)) / 2.0;
            let worst: f64 = worst_case(chosen.iter().map(|&it| ((), it)), budget).iter().map(|raised| raised.1).sum();
            let best = Thresholds::new(deviations(), budget, items.len()).best_for(chosen.iter().copied());
            let ends = [-1.0, 1.0].map(|way| (best.low + way * f64::from(random.random_range(0..4))).max(0.0));
            let range = Thresholds::from_candidates(budget, ends).whole();

            let band =
                Band::tilted(range, guide.into_iter(), items.iter().map(|&[value, deviation]| (value, deviation)));
            let value = |band: Band| band.constant() + chosen.iter().map(|&it| band.surcharge(it)).sum::<f64>();
            assert!(value(band) <= worst, "seed {seed}");
            assert!(items.iter().all(|&[value, deviation]| value + band.surcharge(deviation) >= 0.0), "seed {seed}");
            tighter += usize::from(value(band) > value(band.level()));
        }
        assert!(tighter > 100, "{tighter}");
    }
}
