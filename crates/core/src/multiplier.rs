//! The search for the Lagrange multiplier of one side constraint, by intersecting tangents.

use crate::tolerance::{LEVEL_LINES, MULTIPLIERS};

/// The first factor by which the multiplier moves, until solutions on both sides of the limit are known.
const FIRST_STRIDE: f64 = 1.3;
const LONGEST_STRIDE: f64 = 100.0;

/// A solution's relaxed value as a function of the multiplier: `objective + multiplier * excess`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line {
    objective: f64,
    excess: f64,
}

impl Line {
    /// The line of a solution with this `objective`, which is minimised, and this `excess` over the limit.
    pub fn new(objective: f64, excess: f64) -> Self {
        Self { objective, excess }
    }

    /// The relaxed value at `multiplier`.
    pub fn at(self, multiplier: f64) -> f64 {
        self.objective + multiplier * self.excess
    }
}

/// Proposes multipliers that approach the one with the best bound.
///
/// Solve the relaxation at [`multiplier`](Self::multiplier), [`observe`](Self::observe) its best
/// solution, and repeat until there is no multiplier left. The search keeps a `T`, such as the
/// solution itself, with the last line on each side of the limit.
#[derive(Debug, Clone)]
pub struct MultiplierSearch<T = ()> {
    next: Option<f64>,
    steps_left: usize,
    stride: f64,
    /// What follows a multiplier of 0, which no stride would move.
    after_zero: f64,
    over: Option<(Line, T)>,
    under: Option<(Line, T)>,
}

impl<T> MultiplierSearch<T> {
    /// A search of at most `steps` multipliers from `start`, which is positive.
    pub fn new(start: f64, steps: usize) -> Self {
        Self { next: Some(start), steps_left: steps, stride: FIRST_STRIDE, after_zero: start, over: None, under: None }
    }

    /// A search that tries 0 and then, unless that keeps the limit, goes on from the positive `scale`.
    pub fn from_zero(scale: f64, steps: usize) -> Self {
        Self { next: Some(0.0), stride: 2.0, ..Self::new(scale, steps) }
    }

    /// A search that knows a solution `over` the limit and one `under` or at it.
    pub fn between(over: (Line, T), under: (Line, T), steps: usize) -> Self {
        let start = crossing(over.0, under.0);
        Self { over: Some(over), under: Some(under), ..Self::new(start, steps) }
    }

    /// The multiplier to try next.
    pub fn multiplier(&self) -> Option<f64> {
        self.next
    }

    /// Takes in the best solution at the current multiplier.
    pub fn observe(&mut self, line: Line, kept: T) {
        let Some(multiplier) = self.next else { return };
        let terms = line.objective.abs() + (multiplier * line.excess).abs();
        let is_peak = line.excess == 0.0 || line.at(multiplier) >= self.ceiling() - LEVEL_LINES * terms;
        let side = if line.excess > 0.0 { &mut self.over } else { &mut self.under };
        let was_known = side.replace((line, kept)).is_some_and(|(known, _)| known == line);
        let next = match (&self.over, &self.under) {
            (Some((over, _)), Some((under, _))) => (!was_known).then(|| crossing(*over, *under)),
            (Some(_), None) if multiplier == 0.0 => Some(self.after_zero),
            (Some(_), None) => Some(multiplier * self.stride),
            _ => Some(multiplier / self.stride),
        };
        self.stride = (self.stride * self.stride).min(LONGEST_STRIDE);
        self.steps_left = self.steps_left.saturating_sub(1);
        self.next = next.filter(|next| MULTIPLIERS.contains(next) && self.steps_left > 0 && !is_peak);
    }

    /// The best bound that a further multiplier can give, by the solutions seen so far; infinite if they do not tell.
    pub fn ceiling(&self) -> f64 {
        match (self.next, &self.over, &self.under) {
            (Some(next), Some((over, _)), Some(_)) => over.at(next),
            _ => f64::INFINITY,
        }
    }

    /// What came with the last solution over the limit.
    pub fn over(&self) -> Option<&T> {
        self.over.as_ref().map(|(_, kept)| kept)
    }

    /// What came with the last solution that keeps the limit.
    pub fn under(&self) -> Option<&T> {
        self.under.as_ref().map(|(_, kept)| kept)
    }
}

/// The multiplier at which two solutions tie.
fn crossing(over: Line, under: Line) -> f64 {
    ((under.objective - over.objective) / (over.excess - under.excess)).max(0.0)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use itertools::{Itertools, iproduct};
    use rand::Rng;

    use super::*;
    use crate::random::seeded;

    #[test]
    fn every_start_finds_the_peak_of_the_envelope() {
        for seed in 0..500 {
            let (mut random, scale) = (seeded(seed), [1e-9, 1.0, 1e9][seed as usize % 3]);
            let mut lines = vec![Line::new(0.0, 9.0), Line::new(40.0 * scale, -9.0)];
            let mut whole = |range| f64::from(random.random_range::<i32, _>(range));
            lines.extend((0..8).map(|_| Line::new(scale * whole(1..40), whole(-8..9))));
            let best = |at: f64| *lines.iter().min_by(|a, b| a.at(at).total_cmp(&b.at(at))).unwrap();
            let pairs = iproduct!(&lines, &lines).filter(|(over, under)| over.excess > 0.0 && under.excess <= 0.0);
            let corners = pairs.map(|(&over, &under)| crossing(over, under)).collect_vec();
            let peak = corners.iter().map(|&at| best(at).at(at)).fold(0.0, f64::max);
            for mut search in [
                MultiplierSearch::new(1.0, 50),
                MultiplierSearch::from_zero(1.0, 50),
                MultiplierSearch::between((lines[0], ()), (lines[1], ()), 50),
            ] {
                let mut bound = 0.0f64;
                while let Some(at) = search.multiplier() {
                    bound = bound.max(best(at).at(at));
                    search.observe(best(at), ());
                }
                assert_relative_eq!(bound, peak, max_relative = 1e-9);
            }
        }
    }
}
