//! The answer to any problem, to and from the result JSON, and as the readable report.

use itertools::Itertools;
use robnet_core::{NodeId, Outcome, RunOptions, Status, StopReason};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::document::{Document, to_json};
use crate::error::Error;
use crate::instance::Instance;
use crate::options::Plan;
use crate::report::{Names, Report};
use crate::words::{number, percent, rounded};

/// What a solve or the pricing of a plan has found.
#[derive(Debug, Clone)]
pub struct Answer {
    pub(crate) instance: Instance,
    pub(crate) record: Record,
}

/// The result JSON. Any key may be absent from one that is read.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Record {
    pub problem: Option<String>,
    pub method: Option<String>,
    pub status: Option<Status>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<StopReason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub solution: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternatives: Option<Vec<Alternative>>,
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub figures: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comparison: Option<Value>,
    pub statistics: Map<String, Value>,
    /// The version, seed, options and overrides that made it.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub run: Map<String, Value>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Alternative {
    /// `optimal` if none is better but those before it.
    pub status: Option<Status>,
    pub objective: Option<f64>,
    pub solution: Option<Value>,
}

pub(crate) fn fields_of(value: impl Serialize) -> Map<String, Value> {
    if let Ok(Value::Object(fields)) = serde_json::to_value(value) { fields } else { Map::new() }
}

impl Record {
    pub fn of(outcome: Outcome<Value>) -> Self {
        let gap = outcome.gap();
        let Outcome { status, objective, bound, solution, stopped_by, reason, statistics, .. } = outcome;
        Self {
            status: Some(status),
            objective,
            bound,
            gap,
            stopped_by,
            reason,
            solution,
            statistics: fields_of(statistics),
            ..Self::default()
        }
    }

    pub fn parse(json: &str) -> Result<Self, Error> {
        Document::parse(json.to_owned())?.deserialize()
    }

    pub fn summarise(&self, report: &mut Report) {
        let status = self.status.unwrap_or(Status::Unknown);
        let remark = match (self.stopped_by, status) {
            (Some(StopReason::TimeLimit), _) => " (stopped at the time limit)",
            (Some(StopReason::MemoryLimit), _) => " (stopped at the memory limit)",
            (Some(StopReason::Gap), _) => " (stopped at the requested gap)",
            (Some(_), _) => " (interrupted)",
            (None, Status::Feasible) => " (not proved optimal)",
            (None, _) => "",
        };
        report.line("status", format_args!("{status}{remark}"));
        self.reason.iter().for_each(|reason| report.line("reason", reason));
        self.objective.iter().for_each(|&objective| report.line("objective", number(objective)));
        if let Some(bound) = self.bound.filter(|_| status != Status::Optimal) {
            report.line(
                "bound",
                number(bound) + &self.gap.map(|gap| format!(" (gap {})", percent(gap))).unwrap_or_default(),
            );
        }
    }
}

impl Answer {
    /// Reads a result of `instance` as it stands, which may not even fit it.
    pub(crate) fn unchecked(instance: &Instance, json: &str) -> Result<Self, Error> {
        let (record, expected) = (Record::parse(json)?, instance.model.name());
        match record.problem.as_deref().filter(|&problem| problem != expected && problem != instance.model.package()) {
            Some(problem) => {
                Err(Error::input(format_args!("this is a result of `{problem}`, but the instance is `{expected}`")))
            }
            None => Ok(Self { instance: instance.clone(), record }),
        }
    }

    /// The result JSON.
    pub fn to_json(&self) -> Result<String, Error> {
        to_json(&self.record)
    }

    /// What it answers.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The method that found it.
    pub fn method(&self) -> Option<&str> {
        self.record.method.as_deref()
    }

    /// What is known of the optimum.
    pub fn status(&self) -> Status {
        self.record.status.unwrap_or(if self.record.solution.is_some() { Status::Feasible } else { Status::Unknown })
    }

    /// The solution's value, worked out from the definition.
    pub fn objective(&self) -> Option<f64> {
        self.record.objective
    }

    /// No solution is better than this.
    pub fn bound(&self) -> Option<f64> {
        self.record.bound
    }

    /// The relative distance of objective and bound.
    pub fn gap(&self) -> Option<f64> {
        self.record.gap
    }

    /// The limit that ended the run, if one did.
    pub fn stopped_by(&self) -> Option<StopReason> {
        self.record.stopped_by
    }

    /// Why there is no solution, or no proof.
    pub fn reason(&self) -> Option<&str> {
        self.record.reason.as_deref()
    }

    /// The solution's JSON. `serde_json::from_value` makes the problem crate's `Solution` of it.
    pub fn solution(&self) -> Option<&Value> {
        self.record.solution.as_ref()
    }

    /// The decisions, to price elsewhere or to start from.
    pub fn plan(&self) -> Option<Plan> {
        self.record.solution.clone().map(Plan)
    }

    /// `seconds`, and what else the method has counted.
    pub fn statistics(&self) -> impl Iterator<Item = (&str, f64)> {
        self.record.statistics.iter().filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)))
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.record.statistics.get("seconds").and_then(Value::as_f64).unwrap_or(0.0)
    }

    /// The answer explained. `run` limits the further solves that put it in perspective, as for the price of robustness.
    pub fn report(&self, run: &RunOptions) -> Report {
        let mut report = Report::default();
        report.line("problem", self.instance.describe());
        for (at, note) in self.instance.notes().iter().enumerate() {
            report.line(if at == 0 { "input" } else { "" }, note);
        }
        report.line("method", format_args!("{}, {:.3} s", self.method().unwrap_or("not stated"), self.seconds()));
        self.record.summarise(&mut report);
        if let Some((solution, objective)) = self.solution().zip(self.objective()) {
            report.gap();
            let unnamed = Document::default();
            self.instance.model.report(
                solution,
                objective,
                Names(self.instance.read.as_deref().unwrap_or(&unnamed)),
                run,
                &mut report,
            );
        }
        self.report_alternatives(&mut report);
        if let Some(comparison) = &self.record.comparison {
            report.gap();
            report_comparison(comparison, &mut report);
        }
        report
    }

    /// Adds the [figures](Report::figures) of `report` to the result JSON.
    pub fn add_figures(&mut self, report: &Report) {
        self.record.figures.extend(report.figures().map(|(name, value)| (name.to_owned(), value.into())));
    }

    fn report_alternatives(&self, report: &mut Report) {
        let nodes = |solution: Option<&Value>| {
            solution
                .and_then(|it| Vec::<NodeId>::deserialize(&it["nodes"]).ok())
                .unwrap_or_default()
                .into_iter()
                .collect::<std::collections::BTreeSet<_>>()
        };
        for (rank, other) in (2..).zip(self.record.alternatives.iter().flatten()) {
            let (best, own) = (nodes(self.solution()), nodes(other.solution.as_ref()));
            let changes = own
                .difference(&best)
                .map(|id| format!("+{id}"))
                .chain(best.difference(&own).map(|id| format!("−{id}")));
            let proof = if other.status == Some(Status::Optimal) { "" } else { " (rank not proved)" };
            if rank == 2 {
                report.gap();
            }
            report.list(
                format_args!("answer {rank}"),
                other.objective.map(|it| number(it) + proof).into_iter().chain(changes),
            );
        }
    }
}

fn report_comparison(comparison: &Value, report: &mut Report) {
    let status = comparison["status"].as_str().unwrap_or_default();
    let label = if status == "optimal" { "the optimum" } else { "the best found" };
    report.line(label, comparison["objective"].as_f64().map_or(status.to_owned(), number));
    if let Some(saving) = comparison["saving"].as_f64() {
        let share =
            comparison["relative_saving"].as_f64().map(|share| format!(" ({})", percent(share))).unwrap_or_default();
        report.line("  saves", rounded(saving) + &share);
    }
    for (label, names) in comparison["changes"].as_object().into_iter().flatten() {
        report.list(
            format_args!("  {label}"),
            names.as_array().into_iter().flatten().filter_map(Value::as_str).collect_vec(),
        );
    }
}
