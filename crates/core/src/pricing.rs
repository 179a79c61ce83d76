//! What the problems share in pricing a user's plan and in checking what a solution states.

use std::collections::HashSet;
use std::fmt::{Debug, Display};

use crate::tolerance::{ACCUMULATED, STATED, Sum, exceeds};
use crate::{Error, Outcome, Sense, check};

/// `feasible` for a solution with its value, and `infeasible` with the reason for a plan that breaks a condition.
pub fn outcome<S>(priced: Result<(S, f64), Error>, sense: Sense) -> Result<Outcome<S>, Error> {
    let no_bound = if sense == Sense::Minimise { f64::NEG_INFINITY } else { f64::INFINITY };
    match priced {
        Ok((solution, value)) => Ok(Outcome::bounded(solution, value, no_bound, sense)),
        Err(Error::InfeasibleSolution(reason)) => Ok(Outcome::infeasible().with_reason(reason)),
        Err(error) => Err(error),
    }
}

/// Passes if the list `key` of a plan holds only positions among `count` things of one `kind`.
pub fn known(positions: &[usize], count: usize, kind: &str, key: &str) -> Result<(), Error> {
    match positions.iter().enumerate().find(|(_, position)| **position >= count) {
        Some((at, position)) => Err(Error::invalid(
            format_args!("{key}[{at}]"),
            format_args!("there is no {kind} {position}; the {count} {kind}s count from 0"),
        )),
        None => Ok(()),
    }
}

/// Passes if what a solution states as `key` is the `actual` thing.
pub fn stated_exactly<T: PartialEq + Debug>(key: impl Display, stated: T, actual: T) -> Result<(), Error> {
    if stated == actual {
        Ok(())
    } else {
        Err(Error::FalseStatement(format!("`{key}` is stated as {stated:?}, but it is {actual:?}")))
    }
}

/// [`check::stated`] for a sum whose terms may cancel, so that a true figure can differ by their rounding.
pub fn stated_sum(key: impl Display, stated: f64, actual: Sum) -> Result<(), Error> {
    if (stated - actual.value()).abs() <= ACCUMULATED * actual.magnitude() {
        Ok(())
    } else {
        check::stated(key, stated, actual.value())
    }
}

/// Passes if the `increases` of distinct elements, each given with its deviation, take at most `budget` of them in all.
pub fn within_budget(increases: &[(usize, f64, f64)], budget: f64) -> Result<(), Error> {
    let (mut seen, mut spent) = (HashSet::new(), 0.0);
    for &(element, increase, deviation) in increases {
        if !seen.insert(element) || increase.is_nan() || increase < 0.0 || exceeds(increase, deviation, STATED) {
            return Err(Error::FalseStatement(format!(
                "`scenario` raises element {element} twice, or by {increase} where its deviation is {deviation}"
            )));
        }
        spent += if increase > 0.0 { increase / deviation } else { 0.0 };
    }
    if exceeds(spent, budget, STATED) {
        return Err(Error::FalseStatement(format!("`scenario` spends {spent} of a budget of {budget}")));
    }
    Ok(())
}
