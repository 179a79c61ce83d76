//! The linear models of one side's worst case.

use robnet_core::budget::worst_case;
use robnet_core::engine::{Context, Model, Row, Var};
use robnet_core::tolerance::ACCUMULATED;

/// A sum of variables times coefficients, plus a constant.
#[derive(Debug, Clone, Default)]
pub struct Sum {
    pub terms: Vec<(Var, f64)>,
    pub constant: f64,
}

impl Sum {
    pub fn add(&mut self, other: &Self, factor: f64) {
        self.terms.extend(other.terms.iter().map(|&(var, coefficient)| (var, factor * coefficient)));
        self.constant += factor * other.constant;
    }

    pub fn at_most(self, most: f64) -> Row {
        Row::at_most(self.terms, most - self.constant)
    }

    fn value(&self, point: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(var, coefficient)| coefficient * point[var]).sum::<f64>()
    }
}

/// An edge or a node whose number may deviate.
#[derive(Debug, Clone)]
pub struct Item {
    pub deviation: f64,
    /// 1 if the deviation would hurt, else 0.
    pub exposure: Sum,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// The dual of the adversary's problem: a threshold, and each item's excess over it.
    Compact,
    /// The same variables, with their rows separated.
    CompactCuts,
    /// One variable, at least as large as every choice of the adversary.
    Cuts,
}

/// The rows of one side's worst case that are left to separation.
#[derive(Debug)]
pub enum Protection {
    Complete,
    Excesses(Vec<Row>),
    Choices { worst: Var, items: Vec<Item>, budget: f64 },
}

impl Protection {
    /// Adds the worst case of `items` to `side`, for a threshold from `low` to `high`.
    ///
    /// A narrow range gives a tighter model (Büsing, Gersing and Koster, "A branch and bound
    /// algorithm for robust binary optimization with budget uncertainty").
    pub fn new(
        model: &mut Model,
        side: &mut Sum,
        mut items: Vec<Item>,
        budget: f64,
        [low, high]: [f64; 2],
        form: Form,
    ) -> Self {
        items.retain(|item| item.deviation > low);
        side.constant += budget * low;
        if budget == 0.0 || items.is_empty() {
            return Self::Complete;
        }
        let largest = worst_case(items.iter().map(|item| ((), item.deviation)), budget);
        let most: f64 = largest.iter().map(|((), amount)| amount).sum();
        if form == Form::Cuts {
            let worst = model.continuous(0.0, 0.0, most);
            side.terms.push((worst, 1.0));
            return Self::Choices { worst, items, budget };
        }

        items
            .iter()
            .filter(|item| item.deviation > high)
            .for_each(|item| side.add(&item.exposure, item.deviation - high));
        let width = items.iter().map(|item| item.deviation).fold(0.0, f64::max).min(high) - low;
        if width == 0.0 {
            return Self::Complete;
        }
        let threshold = model.continuous(0.0, 0.0, width);
        side.terms.push((threshold, budget));
        let mut total = vec![(threshold, 1.0)];
        let mut row_of = |item: &Item| {
            let reach = item.deviation.min(high) - low;
            let excess = model.continuous(0.0, 0.0, reach);
            side.terms.push((excess, 1.0));
            total.push((excess, 1.0));
            let mut row = Sum { terms: vec![(threshold, -1.0), (excess, -1.0)], constant: 0.0 };
            row.add(&item.exposure, reach);
            row.at_most(0.0)
        };
        let rows: Vec<Row> = items.iter().map(&mut row_of).collect();
        if form == Form::CompactCuts {
            if budget >= 1.0 {
                model.add_row(Row::at_most(total, most * (1.0 + ACCUMULATED)));
            }
            return Self::Excesses(rows);
        }
        for row in rows {
            // The thesis has every row from the start; within a box, few of them ever bind.
            if high.is_finite() {
                model.add_lazy_row(row);
            } else {
                model.add_row(row);
            }
        }
        Self::Complete
    }

    pub fn separate<S>(&self, context: &mut Context<S>) {
        match self {
            Self::Complete => {}
            Self::Excesses(rows) => {
                for row in rows.iter().filter(|row| row.violation(context.point()) > 0.0).collect::<Vec<_>>() {
                    context.add(row.clone());
                }
            }
            Self::Choices { worst, items, budget } => {
                let hurt = |item: &Item| item.deviation * item.exposure.value(context.point());
                let mut row = Sum { terms: vec![(*worst, -1.0)], constant: 0.0 };
                for (item, amount) in worst_case(items.iter().map(|item| (item, hurt(item))), *budget) {
                    row.add(&item.exposure, item.deviation * (amount / hurt(item)));
                }
                context.add(row.at_most(0.0));
            }
        }
    }
}
