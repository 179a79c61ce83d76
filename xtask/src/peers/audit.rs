//! Finds the answers on one file that contradict its known value or each other.

use itertools::Itertools;
use robnet_core::Status;

use super::files::DataFile;
use crate::record::Record;

/// Where someone says the optimum lies, with signs such that smaller is better.
#[derive(Clone, Copy)]
struct Claim {
    bound: f64,
    objective: f64,
}

impl Claim {
    fn new(objective: Option<f64>, bound: Option<f64>, is_maximised: bool) -> Self {
        let signed = |value: f64| if is_maximised { -value } else { value };
        Self { bound: bound.map_or(f64::NEG_INFINITY, signed), objective: objective.map_or(f64::INFINITY, signed) }
    }

    fn of(record: &Record, is_maximised: bool) -> Self {
        match record.status {
            Status::Infeasible => Self { bound: f64::INFINITY, objective: f64::INFINITY },
            _ => Self::new(record.objective, record.bound, is_maximised),
        }
    }

    fn contradicts(self, other: Self) -> bool {
        is_above(self.bound, other.objective) || is_above(other.bound, self.objective)
    }
}

/// Whole numbers are compared exactly. Others may have been rounded to six decimals or seven digits.
fn is_above(value: f64, other: f64) -> bool {
    let are_whole = value.fract() == 0.0 && other.fract() == 0.0;
    value > other + if are_whole { 0.0 } else { 2e-6_f64.max(1e-6 * other.abs()) }
}

pub struct Finding {
    /// The one solver that is wrong, or the two that disagree.
    pub solvers: Vec<usize>,
    pub text: String,
}

/// `answers` has each solver's name and, if it has run, its record.
pub fn findings(file: &DataFile, answers: &[(&str, Option<&Record>)]) -> Vec<Finding> {
    let claims = answers.iter().enumerate().filter_map(|(at, &(name, record))| {
        Some((at, Claim::of(record?, file.is_maximised()), format!("{name} says {}", said(record?))))
    });
    let (mut findings, mut plausible) = (Vec::new(), Vec::new());
    for (at, claim, says) in claims {
        let refuting = file.known.as_ref().filter(|known| {
            let value = Some(known.objective);
            claim.contradicts(Claim::new(value, value.filter(|_| known.proven), file.is_maximised()))
        });
        match refuting {
            Some(known) => {
                let what = if known.proven { "the optimum" } else { "a known solution" };
                let text = format!("Wrong on {}: {says}, but {what} is {}.", file.name, known.objective);
                findings.push(Finding { solvers: vec![at], text });
            }
            None => plausible.push((at, claim, says)),
        }
    }
    for (a, b) in plausible.iter().tuple_combinations().filter(|(a, b)| a.1.contradicts(b.1)) {
        let text = format!("Disagreement on {}: {}, but {}.", file.name, a.2, b.2);
        findings.push(Finding { solvers: vec![a.0, b.0], text });
    }
    findings
}

fn said(record: &Record) -> String {
    let objective = record.objective.map(|objective| format!(" {objective}")).unwrap_or_default();
    let bound = record.bound.filter(|_| !record.is_proved()).map(|bound| format!(" with the bound {bound}"));
    format!("{}{objective}{}", record.status, bound.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn claims_must_overlap_up_to_rounding() {
        for is_maximised in [false, true] {
            let optimum = |value| Claim::new(Some(value), Some(value), is_maximised);
            assert!(!optimum(70.166309).contradicts(optimum(70.16630851)));
            assert!(optimum(70.166309).contradicts(optimum(70.167)));
            assert!(optimum(1e9).contradicts(optimum(1e9 + 1.0)));
            assert_eq!(Claim::new(Some(12.0), Some(9.0), is_maximised).contradicts(optimum(10.0)), is_maximised);
            assert_eq!(Claim::new(Some(9.0), None, is_maximised).contradicts(optimum(10.0)), !is_maximised);
            assert!(!Claim::new(None, None, is_maximised).contradicts(optimum(10.0)));
        }
    }
}
