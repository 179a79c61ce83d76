//! From an instance to an answer: by solving it, or by pricing a plan.

use robnet_core::RunOptions;
use serde_json::{Map, Value, json};

use crate::answer::{Alternative, Answer, Record, fields_of};
use crate::error::Error;
use crate::instance::Instance;
use crate::options::{Plan, SolveOptions};

impl Instance {
    /// Solves the instance. A limit or a cancellation gives the best solution so far, with a valid bound.
    ///
    /// Some methods recurse once for each node or edge, so give a large instance a thread with [`STACK_BYTES`](crate::STACK_BYTES).
    pub fn solve(&self, options: &SolveOptions) -> Result<Answer, Error> {
        let (method, outcomes) = self.model.solve(options)?;
        let mut outcomes = outcomes.into_iter();
        let mut record = Record::of(outcomes.next().ok_or_else(|| Error::failed("the solver gave no outcome"))?);
        let alternative = |other: robnet_core::Outcome<Value>| Alternative {
            status: Some(other.status),
            objective: other.objective,
            solution: other.solution,
        };
        record.alternatives =
            options.solutions.map(|_| outcomes.filter(|other| other.solution.is_some()).map(alternative).collect());
        let mut settings: Map<_, _> = options.switches.iter().cloned().collect();
        settings.extend(options.solutions.map(|count| ("solutions".to_owned(), count.into())));
        settings.extend(options.start.as_ref().map(|_| ("start".to_owned(), true.into())));
        Ok(self.answer(record, method, &options.run, settings))
    }

    /// Prices `plan` with its worst case and its best recoveries. One that is not feasible is `infeasible`, with a reason.
    pub fn evaluate(&self, plan: &Plan, run: &RunOptions) -> Result<Answer, Error> {
        if plan.0.is_null() {
            return Err(Error::input("the result has no solution"));
        }
        Ok(self.answer(Record::of(self.model.price(&plan.0, run)?), "evaluate", run, Map::new()))
    }

    fn answer(&self, mut record: Record, method: &str, run: &RunOptions, options: Map<String, Value>) -> Answer {
        (record.problem, record.method) = (Some(self.model.name().to_owned()), Some(method.to_owned()));
        record.run = fields_of(json!({
            "version": env!("CARGO_PKG_VERSION"),
            "seed": run.seed,
            "threads": run.threads,
            "gap": run.gap,
            "options": options,
            "overrides": self.options,
        }));
        let mut answer = Answer { instance: self.clone(), record };
        answer.record_limits(run);
        answer
    }
}

impl Answer {
    /// Puts the limits of `run` on record, in seconds and megabytes.
    pub(crate) fn record_limits(&mut self, run: &RunOptions) {
        let limits = [
            ("time_limit", run.time_limit.map(|limit| limit.as_secs_f64())),
            ("memory_limit", run.memory_limit.map(|bytes| bytes as f64 / MEGABYTE)),
        ];
        self.record.run.extend(limits.into_iter().filter_map(|(key, limit)| Some((key.to_owned(), limit?.into()))));
    }
}

pub(crate) const MEGABYTE: f64 = 1_048_576.0;
