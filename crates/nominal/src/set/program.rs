//! Sets that are given by linear rows.

use std::fmt::{self, Display};

use itertools::Itertools;
use robnet_core::tolerance::lp::STATED_POINT;
use robnet_core::tolerance::{ACCUMULATED, ROUNDING, Sum};
use robnet_core::{Error, check};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Decided, indicator};

/// How the two sides of a [`Constraint`] compare.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Relation {
    /// `<=`
    #[serde(rename = "<=")]
    AtMost,
    /// `=`
    #[serde(rename = "=", alias = "==")]
    Equal,
    /// `>=`
    #[serde(rename = ">=")]
    AtLeast,
}

impl Display for Relation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::AtMost => "<=",
            Self::Equal => "=",
            Self::AtLeast => ">=",
        })
    }
}

/// A linear row over the elements.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Constraint {
    /// Pairs of an element and its coefficient. Those of the same element add up.
    pub terms: Vec<(usize, f64)>,
    /// How the sum compares with `rhs`.
    pub sense: Relation,
    /// The right-hand side.
    pub rhs: f64,
}

impl Constraint {
    /// The row `terms sense rhs`.
    pub fn new(terms: impl IntoIterator<Item = (usize, f64)>, sense: Relation, rhs: f64) -> Self {
        Self { terms: terms.into_iter().collect(), sense, rhs }
    }

    /// The least and the greatest value that the sum may take.
    pub fn range(&self) -> [f64; 2] {
        match self.sense {
            Relation::AtMost => [f64::NEG_INFINITY, self.rhs],
            Relation::Equal => [self.rhs; 2],
            Relation::AtLeast => [self.rhs, f64::INFINITY],
        }
    }

    /// The list called `key` with its numbers checked, and each row's terms ascending, distinct and not zero.
    pub(crate) fn checked(mut rows: Vec<Self>, element_count: usize, key: &str) -> Result<Vec<Self>, Error> {
        for (index, row) in rows.iter_mut().enumerate() {
            row.rhs = check::finite(row.rhs, format_args!("{key}[{index}].rhs"))?;
            for (term, &(element, coefficient)) in row.terms.iter().enumerate() {
                check::finite(coefficient, format_args!("{key}[{index}].terms[{term}]"))?;
                if element >= element_count {
                    let message = format!("index {element} is out of range; there are {element_count} elements");
                    return Err(Error::invalid(format_args!("{key}[{index}].terms[{term}]"), message));
                }
            }
            row.terms.sort_by_key(|term| term.0);
            let merged =
                row.terms.drain(..).coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
            row.terms = merged.filter(|term| term.1 != 0.0).collect();
        }
        Ok(rows)
    }

    /// Passes if the row holds at `value`, up to `tolerance` times the size of its terms, in which
    /// every value counts as at least `unit`. Whole numbers get no tolerance.
    pub(crate) fn holds(&self, value: impl Fn(usize) -> f64, tolerance: f64, unit: f64) -> Result<(), String> {
        let activity = Sum::of(self.terms.iter().map(|&(element, factor)| factor * value(element)));
        let sizes = self.terms.iter().map(|&(element, factor)| factor.abs() * value(element).abs().max(unit));
        let is_whole = |&(element, factor): &(usize, f64)| factor.fract() == 0.0 && value(element).fract() == 0.0;
        let tolerance = if self.terms.iter().all(is_whole) && self.rhs.fract() == 0.0 { ROUNDING } else { tolerance };
        let slack = tolerance * sizes.fold(self.rhs.abs(), f64::max);
        let [least, most] = self.range();
        if (least - slack..=most + slack).contains(&activity) {
            Ok(())
        } else {
            Err(format!("{activity} {} {} is false", self.sense, self.rhs))
        }
    }
}

/// Rows over elements that each lie between 0 and a capacity.
#[derive(Debug, Clone, PartialEq)]
pub struct Program {
    pub(super) capacities: Vec<f64>,
    constraints: Vec<Constraint>,
    pub(crate) decided: Decided,
}

impl Program {
    /// The program with these `capacities`, which may be infinite. Errors call the rows `key`.
    pub fn new(capacities: Vec<f64>, constraints: Vec<Constraint>, key: &str) -> Result<Self, Error> {
        let constraints = Constraint::checked(constraints, capacities.len(), key)?;
        Ok(Self { capacities, constraints, decided: Decided::default() })
    }

    /// The upper bound of each element.
    pub fn capacities(&self) -> &[f64] {
        &self.capacities
    }

    /// The rows.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Finds equations that count disjoint groups of elements and together cover all.
    pub(super) fn cardinality(&self) -> Option<usize> {
        let mut counting: Vec<&Constraint> = (self.constraints.iter())
            .filter(|row| row.sense == Relation::Equal && row.terms.iter().map(|term| term.1).all_equal_value().is_ok())
            .collect();
        counting.sort_by_key(|row| std::cmp::Reverse(row.terms.len()));
        let (mut covered, mut count) = (vec![false; self.capacities.len()], 0.0);
        for row in counting {
            if row.terms.iter().all(|term| !covered[term.0]) {
                row.terms.iter().for_each(|term| covered[term.0] = true);
                count += row.rhs / row.terms[0].1;
            }
        }
        (!covered.contains(&false)).then_some(count.round() as usize)
    }

    pub(super) fn check_subset(&self, chosen: &[usize]) -> Result<(), String> {
        self.decided.check(chosen)?;
        let member = indicator(self.capacities.len(), chosen);
        self.check_rows(|element| f64::from(member[element]), ACCUMULATED, 0.0)
    }

    pub(crate) fn check_values(&self, values: &[f64]) -> Result<(), String> {
        if values.len() != self.capacities.len() {
            return Err(format!("there are {} values for {} elements", values.len(), self.capacities.len()));
        }
        // What rounding leaves of a zero has no terms of its own to be compared with.
        let unit = STATED_POINT * values.iter().fold(0.0, |largest, value| value.abs().max(largest)).min(1.0);
        for (element, (&value, &capacity)) in values.iter().zip(&self.capacities).enumerate() {
            let slack = STATED_POINT * value.abs().max(unit);
            if !value.is_finite() || value < -slack || value > capacity + slack {
                return Err(format!("the value {value} of element {element} is not from 0 to {capacity}"));
            }
        }
        self.check_rows(|element| values[element], STATED_POINT, unit)
    }

    fn check_rows(&self, value: impl Fn(usize) -> f64, tolerance: f64, unit: f64) -> Result<(), String> {
        self.constraints.iter().enumerate().try_for_each(|(index, row)| {
            row.holds(&value, tolerance, unit).map_err(|fault| format!("row {index} is broken: {fault}"))
        })
    }
}
