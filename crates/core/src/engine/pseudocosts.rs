//! What rounding each variable has done to the bound so far, on any thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::Var;

/// A variable pushed down or up by `distance` from an LP point of value `objective`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rounding {
    pub var: Var,
    pub up: bool,
    pub distance: f64,
    pub objective: f64,
}

/// Two threads that include a value at once may lose one of them, which does no harm.
#[derive(Debug, Default)]
struct Mean {
    bits: AtomicU64,
    count: AtomicU32,
}

impl Mean {
    fn value(&self) -> f64 {
        f64::from_bits(self.bits.load(Relaxed))
    }

    fn count(&self) -> u32 {
        self.count.load(Relaxed)
    }

    fn include(&self, value: f64) {
        let (mean, count) = (self.value(), self.count().saturating_add(1));
        self.bits.store((mean + (value - mean) / f64::from(count)).to_bits(), Relaxed);
        self.count.store(count, Relaxed);
    }
}

/// The mean rise of the bound per unit of distance, down and up. Clones share what they observe.
#[derive(Debug, Clone)]
pub(super) struct Pseudocosts {
    by_var: Arc<Vec<[Mean; 2]>>,
    overall: Arc<Mean>,
}

impl Pseudocosts {
    pub fn new(var_count: usize) -> Self {
        Self { by_var: Arc::new((0..var_count).map(|_| Default::default()).collect()), overall: Arc::default() }
    }

    /// Notes that `rounding` raised the objective by `rise`. An infinite rise teaches nothing.
    pub fn observe(&self, rounding: Rounding, rise: f64) {
        if rise.is_finite() {
            let per_unit = rise.max(0.0) / rounding.distance;
            self.by_var[rounding.var][usize::from(rounding.up)].include(per_unit);
            self.overall.include(per_unit);
        }
    }

    pub fn observations(&self, var: Var) -> u32 {
        self.by_var[var][0].count().min(self.by_var[var][1].count())
    }

    fn usual(&self) -> f64 {
        Some(self.overall.value()).filter(|&mean| mean > 0.0).unwrap_or(1.0)
    }

    /// The expected rises when `var`, which is `fraction` above an integer, is rounded down and up.
    pub fn expected(&self, var: Var, fraction: f64) -> [f64; 2] {
        let rate = |mean: &Mean| if mean.count() > 0 { mean.value() } else { self.usual() };
        let [down, up] = &self.by_var[var];
        [rate(down) * fraction, rate(up) * (1.0 - fraction)]
    }

    /// The product rule of Achterberg, "Constraint Integer Programming", free of the objective's unit.
    pub fn score(&self, rises: [f64; 2]) -> f64 {
        let usual = self.usual();
        rises.iter().map(|rise| (rise / usual).clamp(1e-4, 1e12)).product()
    }
}
