//! The search for the Lagrange multiplier of one side constraint.

const MOST_STEPS: usize = 16;
/// The first factor by which the multiplier moves, until trees on both sides of the limit are known.
const STRIDE: f64 = 1.3;

/// A tree's relaxed value as a function of the multiplier: `objective + multiplier * excess`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Line {
    objective: f64,
    excess: f64,
}

impl Line {
    /// The line of a tree with this `objective`, which is minimised, and this `excess` over the limit.
    pub fn new(objective: f64, excess: f64) -> Self {
        Self { objective, excess }
    }
}

/// Proposes positive multipliers that approach the one with the best bound.
///
/// Solve the relaxation at [`multiplier`](Self::multiplier), [`observe`](Self::observe) its best
/// tree, and repeat until there is no multiplier left.
#[derive(Debug, Clone)]
pub struct MultiplierSearch {
    next: Option<f64>,
    steps: usize,
    stride: f64,
    over: Option<Line>,
    under: Option<Line>,
}

impl MultiplierSearch {
    /// A search from `start`, which is positive.
    pub fn new(start: f64) -> Self {
        Self { next: Some(start), steps: 0, stride: STRIDE, over: None, under: None }
    }

    /// The multiplier to try next.
    pub fn multiplier(&self) -> Option<f64> {
        self.next
    }

    /// Takes in the best tree at the current multiplier.
    pub fn observe(&mut self, line: Line) {
        let known = if line.excess > 0.0 { &mut self.over } else { &mut self.under };
        let was_known = known.replace(line) == Some(line);
        let next = self.next.and_then(|multiplier| match (self.over, self.under) {
            // Where the two trees tie.
            (Some(over), Some(under)) => {
                (!was_known).then(|| (under.objective - over.objective) / (over.excess - under.excess))
            }
            (Some(_), None) => Some(multiplier * self.stride),
            _ => Some(multiplier / self.stride),
        });
        self.stride = (self.stride * self.stride).min(100.0);
        self.steps += 1;
        self.next = next.filter(|next| (1e-40..1e40).contains(next) && self.steps < MOST_STEPS && line.excess != 0.0);
    }

    /// The best bound that any multiplier can give, by the trees seen so far.
    pub fn ceiling(&self) -> f64 {
        match (self.next, self.over, self.under) {
            (Some(next), Some(over), Some(_)) => over.objective + next * over.excess,
            _ => f64::INFINITY,
        }
    }
}
