//! [`robnet_core::multiplier`] for callers that keep nothing with their lines.

use robnet_core::multiplier;

const MOST_STEPS: usize = 16;

/// A tree's relaxed value as a function of the multiplier: `objective + multiplier * excess`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line(multiplier::Line);

impl Line {
    /// The line of a tree with this `objective`, which is minimised, and this `excess` over the limit.
    pub fn new(objective: f64, excess: f64) -> Self {
        Self(multiplier::Line::new(objective, excess))
    }
}

/// A [`multiplier::MultiplierSearch`] of at most 16 steps.
#[derive(Debug, Clone)]
pub struct MultiplierSearch(multiplier::MultiplierSearch);

impl MultiplierSearch {
    /// A search from `start`, which is positive.
    pub fn new(start: f64) -> Self {
        Self(multiplier::MultiplierSearch::new(start, MOST_STEPS))
    }

    /// The multiplier to try next.
    pub fn multiplier(&self) -> Option<f64> {
        self.0.multiplier()
    }

    /// Takes in the best tree at the current multiplier.
    pub fn observe(&mut self, line: Line) {
        self.0.observe(line.0, ());
    }

    /// The best bound that any multiplier can give, by the trees seen so far.
    pub fn ceiling(&self) -> f64 {
        self.0.ceiling()
    }
}
