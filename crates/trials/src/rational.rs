//! Linear programs in exact arithmetic, by the textbook's two phases and Bland's rule.

use dashu_ratio::RBig;
use itertools::Itertools;

/// `value`, exactly.
pub fn exact(value: f64) -> RBig {
    RBig::try_from(value).unwrap()
}

/// A minimisation over variables that are not negative.
#[derive(Debug, Clone, Default)]
pub struct ExactLp {
    costs: Vec<RBig>,
    /// Terms, and what their sum is at most.
    rows: Vec<(Vec<(usize, RBig)>, RBig)>,
}

impl ExactLp {
    /// Adds a variable from 0 to `most`, which may be infinite.
    pub fn var(&mut self, cost: f64, most: f64) -> usize {
        self.costs.push(exact(cost));
        self.between([(self.costs.len() - 1, 1.0)], [f64::NEG_INFINITY, most]);
        self.costs.len() - 1
    }

    /// Adds a row; either side may be infinite.
    pub fn between(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, sides: [f64; 2]) {
        let terms = terms.into_iter().collect_vec();
        for (side, sign) in sides.into_iter().zip([-1.0, 1.0]).filter(|side| side.0.is_finite()) {
            self.at_most(terms.iter().copied().map(|(var, factor)| (var, sign * factor)), exact(sign * side));
        }
    }

    /// Adds a row whose side need not be a float.
    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, side: RBig) {
        self.rows.push((terms.into_iter().map(|(var, factor)| (var, exact(factor))).collect(), side));
    }

    /// The optimum: infinite if there is no solution, and minus infinity if there is no least one.
    pub fn optimum(&self) -> f64 {
        // A line holds a constant, then the factor of each nonbasic variable; the last of those is the artificial one.
        let (count, artificial) = (self.costs.len(), usize::MAX);
        let line = |(terms, side): &(Vec<(usize, RBig)>, RBig)| {
            let mut line = [vec![side.clone()], vec![RBig::ZERO; count], vec![RBig::ONE]].concat();
            terms.iter().for_each(|(var, factor)| line[1 + var] -= factor);
            line
        };
        let mut lines = self.rows.iter().map(line).collect_vec();
        lines.push([&[RBig::ZERO], &self.costs[..], &[RBig::ZERO]].concat());
        lines.push([vec![RBig::ZERO; 1 + count], vec![RBig::ONE]].concat());
        let rows = self.rows.len();
        let mut tableau = Tableau {
            lines,
            basic: (count..count + rows).collect(),
            nonbasic: (0..count).chain([artificial]).collect(),
        };

        if let Some(worst) = (0..rows).min_by_key(|&row| &tableau.lines[row][0])
            && tableau.lines[worst][0] < RBig::ZERO
        {
            tableau.pivot(worst, count);
            tableau.minimise(rows + 1, None);
            if !tableau.lines[rows + 1][0].is_zero() {
                return f64::INFINITY;
            }
            if let Some(row) = tableau.basic.iter().position(|&var| var == artificial)
                && let Some(column) = tableau.lines[row][1..].iter().position(|factor| !factor.is_zero())
            {
                tableau.pivot(row, column);
            }
        }
        if tableau.minimise(rows, Some(artificial)) {
            tableau.lines[rows][0].to_f64().value()
        } else {
            f64::NEG_INFINITY
        }
    }
}

struct Tableau {
    lines: Vec<Vec<RBig>>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

impl Tableau {
    fn pivot(&mut self, row: usize, column: usize) {
        let mut solved = self.lines[row].clone();
        let pivot = -std::mem::replace(&mut solved[1 + column], RBig::NEG_ONE);
        solved.iter_mut().for_each(|entry| *entry /= &pivot);
        for line in self.lines.iter_mut().filter(|line| !line[1 + column].is_zero()) {
            let factor = std::mem::take(&mut line[1 + column]);
            let changed = line.iter_mut().zip(&solved).filter(|(_, part)| !part.is_zero());
            changed.for_each(|(entry, part)| *entry += &factor * part);
        }
        self.lines[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }

    /// False if the line `objective` falls without end.
    fn minimise(&mut self, objective: usize, barred: Option<usize>) -> bool {
        loop {
            let falling = (0..self.nonbasic.len()).filter(|&column| {
                self.lines[objective][1 + column] < RBig::ZERO && Some(self.nonbasic[column]) != barred
            });
            let Some(column) = falling.min_by_key(|&column| self.nonbasic[column]) else { return true };
            let limiting = (0..self.basic.len()).filter(|&row| self.lines[row][1 + column] < RBig::ZERO);
            let room = |&row: &usize| (-&self.lines[row][0] / &self.lines[row][1 + column], self.basic[row]);
            let Some(row) = limiting.min_by_key(room) else { return false };
            self.pivot(row, column);
        }
    }
}
