//! The best continuous values to go with given integer values.
//!
//! This LP holds the continuous variables alone and is scaled by their data. It is therefore accurate where large
//! coefficients of integer variables drown them in the LP of the search.

use super::lp::{Effort, TIGHT_TOLERANCE, Verdict};
use super::{Lp, Model, Row, Var};
use crate::{Error, Monitor};

/// What the terms of a row may have lost when they were added up, as a share of their size.
const SUMMATION_ERROR: f64 = 1e-15;

/// A refinement moves no variable further than this many times the violation it is to cure.
const REACH: f64 = 1e4;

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
    let is_continuous = |var: Var| !model.columns[var].integer;
    let rows: Vec<&Row> = rows.filter(|row| row.terms().iter().any(|term| is_continuous(term.0))).collect();
    let origin: Vec<f64> = model.vars().map(|var| if is_continuous(var) { 0.0 } else { point[var] }).collect();
    let first = best_move(model, &rows, &origin, f64::INFINITY, monitor)?;
    let Completion::Point(point) = &first else { return Ok(first) };

    // Large values leave small violations, which a second LP around that point sees at their own scale.
    let broken = rows.iter().filter(|row| row.is_broken_beyond_rounding(point));
    let cures = broken.flat_map(|row| {
        let violation = row.violation(point);
        row.terms().iter().filter(|term| is_continuous(term.0)).map(move |term| violation / term.1.abs())
    });
    let Some(cure) = cures.reduce(f64::max) else { return Ok(first) };
    Ok(match best_move(model, &rows, point, REACH * cure, monitor)? {
        refined @ Completion::Point(_) => refined,
        _ => first,
    })
}

/// The best point whose continuous variables are within `reach` of `origin`, and whose integer ones are the same.
fn best_move(model: &Model, rows: &[&Row], origin: &[f64], reach: f64, monitor: &Monitor) -> Result<Completion, Error> {
    let mut rest = Model::new();
    let moves: Vec<Option<Var>> = (model.columns.iter().zip(origin))
        .map(|(column, from)| {
            let (back, forth) = ((column.lower - from).max(-reach), (column.upper - from).min(reach));
            (!column.integer).then(|| rest.continuous(column.cost, back, forth))
        })
        .collect();
    for row in rows {
        let shift = row.activity(origin);
        let mass: f64 = row.terms().iter().map(|&(var, factor)| (factor * origin[var]).abs()).sum();
        // A side that is zero but for rounding would set a false scale.
        let shifted = |side: f64| if (side - shift).abs() <= SUMMATION_ERROR * mass { 0.0 } else { side - shift };
        let open = row.terms().iter().filter_map(|&(var, factor)| Some((moves[var]?, factor)));
        rest.add_row(Row::between(open, shifted(row.lower), shifted(row.upper)));
    }
    let mut lp = Lp::new(&rest)?;
    let effort = Effort { tolerance: TIGHT_TOLERANCE, check_point: true, ..Effort::default() };
    Ok(match lp.optimise(effort, monitor)? {
        Verdict::Optimal => {
            let moved = |(step, from): (&Option<Var>, &f64)| from + step.map_or(0.0, |step| lp.values()[step]);
            Completion::Point(moves.iter().zip(origin).map(moved).collect())
        }
        Verdict::Infeasible => Completion::Infeasible,
        _ => Completion::Unknown,
    })
}
