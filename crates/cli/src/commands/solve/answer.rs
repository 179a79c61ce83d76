//! An outcome as the result JSON and as the readable report.

use std::time::Duration;

use robnet_core::{Outcome, SolveMethod, Statistics, Status, StopReason};
use serde::Serialize;

use super::Request;
use crate::drawing::Drawing;
use crate::failure::Failure;
use crate::output::{Format, OutputFile, flattened, to_json};
use crate::problems::Problem;
use crate::report::{Report, number, percent};

pub struct Answer {
    pub json: String,
    /// The content of each output file; empty if the instance was never read.
    pub files: Vec<String>,
    /// Present unless the user asked for JSON.
    pub report: Option<String>,
    /// False if the run ended with neither a solution nor a proof.
    pub is_conclusive: bool,
}

#[derive(Serialize)]
struct ResultFile<'a, S> {
    problem: Option<&'a str>,
    method: Option<&'a str>,
    status: Status,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped_by: Option<StopReason>,
    solution: Option<&'a S>,
    statistics: &'a Statistics,
}

impl Answer {
    pub fn new<P: Problem>(
        instance: &P::Instance,
        method: P::Method,
        outcome: &Outcome<P::Solution>,
        mut drawing: Option<Drawing>,
        request: &Request,
    ) -> Result<Self, Failure> {
        let report = || {
            let mut report = Report::default();
            report.line("problem", P::describe(instance));
            report.line("method", format_args!("{}, {:.3} s", method.name(), outcome.statistics.seconds));
            summarise(outcome, &mut report);
            if let (Some(solution), Some(objective)) = (&outcome.solution, outcome.objective) {
                // Extras must not keep the user waiting much longer than the answer itself did.
                let patience = Duration::from_secs(2) + request.start.elapsed();
                let mut run = request.remaining();
                run.time_limit = Some(run.time_limit.map_or(patience, |left| left.min(patience)));
                run.progress = None;
                report.gap();
                P::report(instance, solution, objective, &run, &mut report);
            }
            report
        };
        let mut answer = Self::of(Some(P::name(instance)), Some(method.name()), outcome, request, report)?;
        if let (Some(drawing), Some(solution)) = (&mut drawing, &outcome.solution) {
            P::mark(instance, solution, drawing);
        }
        let objective =
            outcome.objective.map(|objective| format!(", objective {}", number(objective))).unwrap_or_default();
        let heading = [P::describe(instance), format!("{}{objective}", outcome.status)];
        let content = |file: &OutputFile| match (file.format, &drawing) {
            (Format::Csv, Some(drawing)) => drawing.to_csv(),
            (Format::Csv, None) => flattened(&serde_json::to_value(&outcome.solution).unwrap_or_default()),
            (Format::Graphml, Some(drawing)) => Ok(drawing.to_graphml()),
            (Format::Dot, Some(drawing)) => Ok(drawing.to_dot()),
            (Format::Svg, Some(drawing)) => Ok(drawing.to_svg(&heading)),
            _ => Ok(answer.json.clone()),
        };
        answer.files = request.files.iter().map(content).collect::<Result<_, _>>()?;
        Ok(answer)
    }

    /// The answer when a limit struck while the instance was still being read.
    pub fn unread(request: &Request, reason: StopReason) -> Result<Self, Failure> {
        let mut outcome = Outcome::<()>::unknown(f64::INFINITY);
        outcome.stopped_by = Some(reason);
        outcome.statistics.seconds = request.start.elapsed().as_secs_f64();
        Self::of(None, request.args.solver.method.as_deref(), &outcome, request, || {
            let mut report = Report::default();
            report.line("problem", "not yet read");
            summarise(&outcome, &mut report);
            report
        })
    }

    fn of<S: Serialize>(
        problem: Option<&str>,
        method: Option<&str>,
        outcome: &Outcome<S>,
        request: &Request,
        report: impl FnOnce() -> Report,
    ) -> Result<Self, Failure> {
        let json = to_json(&ResultFile {
            problem,
            method,
            status: outcome.status,
            objective: outcome.objective,
            bound: outcome.bound,
            gap: outcome.gap(),
            stopped_by: outcome.stopped_by,
            solution: outcome.solution.as_ref(),
            statistics: &outcome.statistics,
        })?;
        let report = (!request.args.json).then(|| report().to_string());
        Ok(Self { json, files: Vec::new(), report, is_conclusive: outcome.status != Status::Unknown })
    }
}

fn summarise<S>(outcome: &Outcome<S>, report: &mut Report) {
    let remark = match (outcome.stopped_by, outcome.status) {
        (Some(StopReason::TimeLimit), _) => " (stopped at the time limit)",
        (Some(StopReason::Gap), _) => " (stopped at the requested gap)",
        (Some(_), _) => " (interrupted)",
        (None, Status::Feasible) => " (not proved optimal)",
        (None, _) => "",
    };
    report.line("status", format_args!("{}{remark}", outcome.status));
    if let Some(objective) = outcome.objective {
        report.line("objective", number(objective));
    }
    if let Some(bound) = outcome.bound.filter(|_| outcome.status != Status::Optimal) {
        let gap = outcome.gap().map(|gap| format!(" (gap {})", percent(gap))).unwrap_or_default();
        report.line("bound", number(bound) + &gap);
    }
}
