//! What rounding each variable has done to the bound so far.

use super::Var;

/// A variable pushed down or up by `distance` from an LP point of value `objective`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rounding {
    pub var: Var,
    pub up: bool,
    pub distance: f64,
    pub objective: f64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Mean {
    value: f64,
    count: u32,
}

impl Mean {
    fn include(&mut self, value: f64) {
        self.count = self.count.saturating_add(1);
        self.value += (value - self.value) / f64::from(self.count);
    }
}

/// The mean rise of the bound per unit of distance, down and up.
#[derive(Debug, Clone)]
pub(super) struct Pseudocosts {
    by_var: Vec<[Mean; 2]>,
    overall: Mean,
}

impl Pseudocosts {
    pub fn new(var_count: usize) -> Self {
        Self { by_var: vec![Default::default(); var_count], overall: Mean::default() }
    }

    /// Notes that `rounding` raised the objective by `rise`. An infinite rise teaches nothing.
    pub fn observe(&mut self, rounding: Rounding, rise: f64) {
        if rise.is_finite() {
            let per_unit = rise.max(0.0) / rounding.distance;
            self.by_var[rounding.var][usize::from(rounding.up)].include(per_unit);
            self.overall.include(per_unit);
        }
    }

    pub fn observations(&self, var: Var) -> u32 {
        self.by_var[var][0].count.min(self.by_var[var][1].count)
    }

    fn usual(&self) -> f64 {
        if self.overall.value > 0.0 { self.overall.value } else { 1.0 }
    }

    /// The expected rises when `var`, which is `fraction` above an integer, is rounded down and up.
    pub fn expected(&self, var: Var, fraction: f64) -> [f64; 2] {
        let [down, up] = self.by_var[var].map(|mean| if mean.count > 0 { mean.value } else { self.usual() });
        [down * fraction, up * (1.0 - fraction)]
    }

    /// The product rule of Achterberg, "Constraint Integer Programming", free of the objective's unit.
    pub fn score(&self, rises: [f64; 2]) -> f64 {
        rises.iter().map(|rise| (rise / self.usual()).clamp(1e-4, 1e12)).product()
    }
}
