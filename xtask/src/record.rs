//! The result of one run.

use robnet::Answer;
use robnet_core::{Statistics, Status, StopReason};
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
    /// It goes into the journal, for whoever wants to check it, and is not held in memory.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub solution: Option<serde_json::Value>,
}

impl Record {
    /// The record of a solve that ended with `status`, and has nothing else yet.
    pub fn new(status: Status, objective: Option<f64>, bound: Option<f64>, statistics: Statistics) -> Self {
        Self { status, objective, bound, gap: None, stopped_by: None, statistics, solution: None }
    }

    /// The record of `answer`, provided that all it says holds, as `robnet verify` checks it.
    pub fn verified(answer: &Answer) -> Result<Self, Failure> {
        if answer.solution().is_some() || answer.objective().is_some() {
            answer.verify()?;
        }
        let mut statistics = Statistics::default();
        for (name, value) in answer.statistics() {
            if name == "seconds" { statistics.seconds = value } else { statistics.set(name, value) }
        }
        let (gap, stopped_by, solution) = (answer.gap(), answer.stopped_by(), answer.solution().cloned());
        Ok(Self {
            gap,
            stopped_by,
            solution,
            ..Self::new(answer.status(), answer.objective(), answer.bound(), statistics)
        })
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
