//! The best continuous values to go with given integer values.
//!
//! This LP holds the continuous variables alone and is scaled by their data. It is therefore accurate where large
//! coefficients of integer variables drown them in the LP of the search.

use super::lp::{Effort, Verdict};
use super::row::is_whole;
use super::{Lp, Model, Row, Var};
use crate::tolerance::{ROUNDING, Sum};
use crate::{Error, Monitor};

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
    let mut rest = Model::new();
    let open: Vec<Option<Var>> = (model.columns.iter())
        .map(|column| (!column.integer).then(|| rest.continuous(column.cost, column.lower, column.upper)))
        .collect();
    let mut noises = Vec::new();
    for row in rows {
        let given = row.terms().iter().filter(|term| !is_continuous(term.0)).map(|&(var, factor)| factor * point[var]);
        let shift: Sum = given.clone().collect();
        let is_exact = given.chain(row.bounds()).all(|number| is_whole(number) || number.is_infinite());
        let noise = if is_exact { 0.0 } else { ROUNDING * shift.magnitude() };
        // A side that is zero but for rounding would set a false scale.
        let [lower, upper] =
            row.bounds().map(|side| side - shift.value()).map(|side| if side.abs() <= noise { 0.0 } else { side });
        rest.add_row(Row::between(
            row.terms().iter().filter_map(|&(var, factor)| Some((open[var]?, factor))),
            lower,
            upper,
        ));
        noises.push(noise);
    }
    let mut lp = Lp::new(&rest)?;
    let mut verdict = lp.optimise(Effort::CONFIRMING, monitor)?;
    if verdict == Verdict::Infeasible && noises.iter().any(|&noise| noise > 0.0) {
        // The sides no longer show how large the terms were that have been taken off them.
        for (number, (row, noise)) in rest.rows.iter().zip(noises).enumerate() {
            lp.set_row_bounds(number, row.lower - noise, row.upper + noise);
        }
        verdict = lp.optimise(Effort::CONFIRMING, monitor)?;
    }
    Ok(match verdict {
        Verdict::Optimal => Completion::Point(
            open.iter().zip(point).map(|(var, &given)| var.map_or(given, |var| lp.values()[var])).collect(),
        ),
        Verdict::Infeasible => Completion::Infeasible,
        _ => Completion::Unknown,
    })
}
