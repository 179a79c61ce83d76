//! The result of one run.

use robnet_core::{Error, Outcome, Statistics, Status, StopReason};
use serde::{Deserialize, Serialize};

use crate::Failure;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub status: Status,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    pub stopped_by: Option<StopReason>,
    /// The solver's statistics, and what the study adds with [`with`](Self::with).
    pub statistics: Statistics,
}

impl Record {
    /// The record of `outcome`, provided that `evaluate` accepts its solution at its objective.
    pub fn verified<S>(outcome: &Outcome<S>, evaluate: impl FnOnce(&S) -> Result<f64, Error>) -> Result<Self, Failure> {
        match (&outcome.solution, outcome.objective) {
            (Some(solution), Some(stated)) => {
                let value = evaluate(solution)?;
                if !approx::relative_eq!(value, stated, max_relative = 1e-7, epsilon = 1e-12) {
                    return Err(format!("the objective is stated as {stated}, but the solution's is {value}").into());
                }
            }
            (None, None) => {}
            _ => return Err("a solution and its objective must come together".into()),
        }
        let Outcome { status, objective, bound, stopped_by, .. } = *outcome;
        Ok(Self { status, objective, bound, gap: outcome.gap(), stopped_by, statistics: outcome.statistics.clone() })
    }

    /// Adds a figure about the instance or the solution, for the table.
    pub fn with(mut self, name: &str, value: f64) -> Self {
        self.statistics.set(name, value);
        self
    }

    /// Whether the run ended in a proof.
    pub fn is_proved(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible | Status::Unbounded)
    }
}
