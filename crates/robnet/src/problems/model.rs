//! A problem and an instance of it with their types hidden, so that all fit in one list.

use std::any::Any;
use std::sync::Arc;

use robnet_core::json::ReadInstance;
use robnet_core::{Futures, Outcome, RunOptions, Sense, SolveMethod};
use schemars::Schema;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::class::Class;
use super::decision::Decision;
use super::problem::{Deviation, Explained, Problem, Tables};
use crate::document::{Document, to_json};
use crate::drawing::Drawing;
use crate::error::{Error, ErrorKind};
use crate::options::SolveOptions;
use crate::report::{Names, Report};
use crate::shape::Shape;
use crate::table::{Ignored, from_fragment};
use crate::topology::Topology;

/// One way to solve a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Method {
    /// Its name, for [`SolveOptions::method`].
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    /// Whether it proves optimality when no limit stops it.
    pub is_exact: bool,
    /// Whether it is the one that runs when none is named.
    pub is_default: bool,
}

pub trait AnyProblem: Sync {
    fn package(&self) -> &'static str;
    fn names(&self) -> &'static [&'static str];
    fn tables(&self) -> Tables;
    fn classes(&self) -> Vec<Class>;
    fn methods(&self) -> Vec<Method>;
    fn schema(&self) -> Schema;
    fn shape(&self) -> Shape {
        Shape::of(&self.schema())
    }
    fn read(&self, document: &Document, ignored: &Ignored) -> Result<Arc<dyn Model>, Error>;
}

impl<P: Problem> AnyProblem for P {
    fn package(&self) -> &'static str {
        P::PACKAGE
    }

    fn names(&self) -> &'static [&'static str] {
        P::NAMES
    }

    fn tables(&self) -> Tables {
        P::TABLES
    }

    fn classes(&self) -> Vec<Class> {
        P::classes()
    }

    fn methods(&self) -> Vec<Method> {
        let method = |&it: &P::Method| Method {
            name: it.name(),
            summary: it.summary(),
            is_exact: it.is_exact(),
            is_default: it == P::Method::default(),
        };
        P::Method::ALL.iter().map(method).collect()
    }

    fn schema(&self) -> Schema {
        let mut schema = schemars::SchemaGenerator::default().into_root_schema_for::<P::Instance>();
        schema.insert("title".to_owned(), format!("robnet instance: {}", P::NAMES.join(", ")).into());
        schema
    }

    fn read(&self, document: &Document, ignored: &Ignored) -> Result<Arc<dyn Model>, Error> {
        Ok(model::<P>(P::Instance::read(document.as_input(ignored)).map_err(|fault| *fault.0)??))
    }
}

/// An instance of any problem. Solutions pass in and out as their JSON.
pub trait Model: Send + Sync {
    fn problem(&self) -> &'static dyn AnyProblem;
    fn package(&self) -> &'static str;
    fn name(&self) -> &'static str;
    fn describe(&self) -> String;
    fn as_any(&self) -> &dyn Any;
    fn topology(&self) -> Option<&dyn Topology>;
    fn to_json(&self) -> Result<String, Error>;
    fn to_document(&self) -> Result<Document, Error>;
    fn compact_mps(&self) -> Result<String, Error>;
    fn with_deviation(&self, deviation: Deviation) -> Result<Arc<dyn Model>, Error>;
    fn sense(&self) -> Sense;
    fn doubts(&self) -> Vec<String>;
    fn decisions(&self) -> Vec<Decision>;
    fn perturbed(&self, noise: f64, seed: u64) -> Result<Arc<dyn Model>, Error>;
    /// The method's name, and what it found: the best answer, then any runners-up.
    fn solve(&self, options: &SolveOptions) -> Result<(&'static str, Vec<Outcome<Value>>), Error>;
    fn price(&self, plan: &Value, run: &RunOptions) -> Result<Outcome<Value>, Error>;
    fn simulated(&self, objective: f64) -> (&'static str, f64);
    fn simulate(&self, solution: &Value, futures: Futures<Arc<dyn Model>>, run: &RunOptions)
    -> Result<Vec<f64>, Error>;
    /// The objective of a solution in which all that is stated holds, and the tolerance on it.
    fn verify(&self, solution: &Value) -> Result<(f64, f64), Error>;
    fn report(&self, solution: &Value, objective: f64, names: Names, run: &RunOptions, report: &mut Report);
    fn sketch(&self) -> Option<Drawing>;
    fn mark(&self, solution: &Value, drawing: &mut Drawing) -> Result<(), Error>;
}

struct Typed<P: Problem>(P::Instance);

pub fn model<P: Problem>(instance: P::Instance) -> Arc<dyn Model> {
    Arc::new(Typed::<P>(instance))
}

fn typed<T: DeserializeOwned>(solution: &Value) -> Result<T, Error> {
    let json = solution.to_string();
    from_fragment(std::marker::PhantomData, &json, "", &Ignored::default()).map_err(|fault| fault.0.within("solution"))
}

fn untyped(solution: impl serde::Serialize) -> Value {
    serde_json::to_value(solution).unwrap_or_default()
}

fn options_of<P: Problem>(given: &SolveOptions) -> Result<(P::Method, P::Options), Error> {
    let method = given.method.as_deref().map_or(Ok(P::Method::default()), P::Method::from_name)?;
    let read = || {
        let mut switches = Document::of(&given.switches)?;
        if switches.has("method") {
            return Err(Error::input("choose the method with --method"));
        }
        switches.put_value("method", method.name());
        switches.deserialize::<P::Options>()
    };
    let mut options = read().map_err(|error| error.about("--option"))?;
    *P::start(&mut options) =
        given.start.as_ref().map(|plan| typed(&plan.0)).transpose().map_err(|error| error.about("--start"))?;
    let run = P::run_options(&mut options);
    *run = given.run.clone();
    if let Some(watcher) = given.watcher.clone() {
        let watch = move |progress: &_, found: Option<&P::Solution>| watcher.tell(progress, found.map(untyped));
        run.progress = Some(robnet_core::ProgressCallback::with_solutions(watch));
    }
    Ok((method, options))
}

impl<P: Problem> Model for Typed<P> {
    fn problem(&self) -> &'static dyn AnyProblem {
        P::ITSELF
    }

    fn package(&self) -> &'static str {
        P::PACKAGE
    }

    fn name(&self) -> &'static str {
        P::name(&self.0)
    }

    fn describe(&self) -> String {
        P::describe(&self.0)
    }

    fn as_any(&self) -> &dyn Any {
        &self.0
    }

    fn topology(&self) -> Option<&dyn Topology> {
        P::topology(&self.0)
    }

    fn to_json(&self) -> Result<String, Error> {
        to_json(&self.0)
    }

    fn to_document(&self) -> Result<Document, Error> {
        Document::parse(self.to_json()?)
    }

    fn compact_mps(&self) -> Result<String, Error> {
        Ok(P::compact_mps(&self.0)?)
    }

    fn with_deviation(&self, deviation: Deviation) -> Result<Arc<dyn Model>, Error> {
        let flag = if matches!(deviation, Deviation::Cost(_)) { "--cost-deviation" } else { "--prize-deviation" };
        match P::with_deviation(self.0.clone(), deviation) {
            Some(changed) => changed.map(model::<P>).map_err(|error| Error::from(error).about(flag)),
            None => Err(Error::input(format_args!("does not apply to {}", P::PACKAGE)).about(flag)),
        }
    }

    fn sense(&self) -> Sense {
        P::sense(&self.0)
    }

    fn doubts(&self) -> Vec<String> {
        P::doubts(&self.0)
    }

    fn decisions(&self) -> Vec<Decision> {
        P::decisions(&self.0)
    }

    fn perturbed(&self, noise: f64, seed: u64) -> Result<Arc<dyn Model>, Error> {
        let unfit = || Error::input(format_args!("stability is for pcstt and mwcs, not for {}", P::PACKAGE));
        Ok(model::<P>(P::perturbed(&self.0, noise, seed).ok_or_else(unfit)??))
    }

    fn solve(&self, given: &SolveOptions) -> Result<(&'static str, Vec<Outcome<Value>>), Error> {
        let (method, options) = options_of::<P>(given)?;
        let unfit = || Error::input(format_args!("does not apply to {}", P::PACKAGE)).about("--solutions");
        let outcomes = match given.solutions {
            Some(count) => P::solve_best(&self.0, &options, count).ok_or_else(unfit)?,
            None => P::solve(&self.0, &options).map(|outcome| vec![outcome]),
        };
        let outcomes = outcomes.map_err(Error::from).map_err(|error| match error.kind {
            ErrorKind::Rejected if given.start.is_some() => Error::input(error.message).about("--start"),
            _ => error,
        })?;
        Ok((method.name(), outcomes.into_iter().map(|outcome| outcome.map(untyped)).collect()))
    }

    fn price(&self, plan: &Value, run: &RunOptions) -> Result<Outcome<Value>, Error> {
        Ok(P::price(&self.0, &typed(plan)?, run)?.map(untyped))
    }

    fn simulated(&self, objective: f64) -> (&'static str, f64) {
        P::simulated(&self.0, objective)
    }

    fn simulate(
        &self,
        solution: &Value,
        futures: Futures<Arc<dyn Model>>,
        run: &RunOptions,
    ) -> Result<Vec<f64>, Error> {
        let futures = match futures {
            Futures::Of(other) => Futures::Of(
                other.as_any().downcast_ref().ok_or_else(|| Error::input("the scenarios are of another problem"))?,
            ),
            Futures::Draws(count) => Futures::Draws(count),
            _ => return Err(Error::input("these futures are not known")),
        };
        Ok(P::simulate(&self.0, &typed(solution)?, futures, run)?)
    }

    fn verify(&self, solution: &Value) -> Result<(f64, f64), Error> {
        Ok((P::verify(&self.0, &typed(solution)?)?, P::VERIFY_TOLERANCE))
    }

    fn report(&self, solution: &Value, objective: f64, names: Names, run: &RunOptions, report: &mut Report) {
        if let Ok(solution) = typed(solution) {
            P::report(Explained { instance: &self.0, solution: &solution, objective, names, run }, report);
        }
    }

    fn sketch(&self) -> Option<Drawing> {
        P::sketch(&self.0)
    }

    fn mark(&self, solution: &Value, drawing: &mut Drawing) -> Result<(), Error> {
        P::mark(&self.0, &typed(solution)?, drawing);
        Ok(())
    }
}
