//! The best continuous values to go with given integer values.
//!
//! This LP holds the continuous variables alone and is scaled by their data. It is therefore accurate where large
//! coefficients of integer variables drown them in the LP of the search.

use super::lp::{Effort, TIGHT_TOLERANCE, Verdict};
use super::model::Column;
use super::{Lp, Model, Row, Var};
use crate::{Error, Monitor};

/// What the terms of the integer variables may have lost when they were added up, as a share of their size.
const SUMMATION_ERROR: f64 = 1e-15;

pub(super) enum Completion {
    Point(Vec<f64>),
    Infeasible,
    Unknown,
}

/// Keeps the integer values of `point` and optimises the others over those of `rows` that have a continuous variable.
pub(super) fn complete<'a>(
    model: &Model,
    rows: impl Iterator<Item = &'a Row>,
    point: &[f64],
    monitor: &Monitor,
) -> Result<Completion, Error> {
    let mut rest = Model::new();
    let copy = |column: &Column| (!column.integer).then(|| rest.continuous(column.cost, column.lower, column.upper));
    let copies: Vec<Option<Var>> = model.columns.iter().map(copy).collect();
    for row in rows.filter(|row| row.terms().iter().any(|term| copies[term.0].is_some())) {
        let known =
            row.terms().iter().filter(|term| copies[term.0].is_none()).map(|&(var, factor)| factor * point[var]);
        let (shift, mass) = known.fold((0.0, 0.0), |(sum, mass), term: f64| (sum + term, mass + term.abs()));
        // A side that is zero but for rounding would set a false scale.
        let shifted = |side: f64| if (side - shift).abs() <= SUMMATION_ERROR * mass { 0.0 } else { side - shift };
        let open = row.terms().iter().filter_map(|&(var, factor)| Some((copies[var]?, factor)));
        rest.add_row(Row::between(open, shifted(row.lower), shifted(row.upper)));
    }
    let mut lp = Lp::new(&rest)?;
    let effort = Effort { tolerance: TIGHT_TOLERANCE, check_point: true, ..Effort::default() };
    Ok(match lp.optimise(effort, monitor)? {
        Verdict::Optimal => {
            let value = |(copy, &given): (&Option<Var>, &f64)| copy.map_or(given, |copy| lp.values()[copy]);
            Completion::Point(copies.iter().zip(point).map(value).collect())
        }
        Verdict::Infeasible => Completion::Infeasible,
        _ => Completion::Unknown,
    })
}
