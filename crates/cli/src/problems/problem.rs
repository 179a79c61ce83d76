//! What the commands need from a problem crate.

use robnet_core::{Error, Outcome, RunOptions, SolveMethod};
use schemars::Schema;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Class;
use crate::args::{InstanceArgs, SolverArgs, Target};
use crate::commands::solve::{Answer, Request};
use crate::commands::sweep::Point;
use crate::commands::{convert, methods, schema, solve, sweep, verify};
use crate::drawing::Drawing;
use crate::failure::Failure;
use crate::input::{Document, Headerless, Input, ReaderFlag, Source};
use crate::report::Report;

/// Joins a problem crate to the commands.
pub trait Problem: Sync + 'static {
    /// The crate's name.
    const PACKAGE: &'static str;
    /// The values of `problem` in its JSON instances.
    const NAMES: &'static [&'static str];
    /// How far, relative to its size, a stated objective may be from the evaluated one.
    const VERIFY_TOLERANCE: f64 = 1e-9;

    type Instance: Serialize + DeserializeOwned;
    type Solution: Serialize + DeserializeOwned;
    type Method: SolveMethod;
    /// Read from `--option` and from `--method`, as its key `method`.
    type Options: DeserializeOwned;

    fn solve(
        instance: &Self::Instance,
        options: Self::Options,
        run: RunOptions,
    ) -> Result<Outcome<Self::Solution>, Error>;

    /// The objective of `solution`, from the definition.
    fn evaluate(instance: &Self::Instance, solution: &Self::Solution) -> Result<f64, Error>;

    /// The variant and size of `instance` in a few words.
    fn describe(instance: &Self::Instance) -> String;

    /// Explains `solution`. Any further solve, as for the price of robustness, goes by `run`.
    fn report(
        instance: &Self::Instance,
        solution: &Self::Solution,
        objective: f64,
        run: &RunOptions,
        report: &mut Report,
    );

    /// The generators.
    fn classes() -> Vec<Class>;

    /// Which of [`NAMES`](Self::NAMES) `instance` is.
    fn name(_instance: &Self::Instance) -> &'static str {
        Self::NAMES[0]
    }

    /// Whether a file that is not JSON looks like one that [`read`](Self::read) takes.
    fn recognises(_source: &Source, _args: &InstanceArgs) -> bool {
        false
    }

    /// The reader flags that [`read`](Self::read) obeys for this file; any other is refused.
    fn reader_flags(_source: &Source) -> &'static [ReaderFlag] {
        &[]
    }

    /// Reads a file that is not JSON.
    fn read(input: &Input) -> Result<Self::Instance, Failure> {
        Err(Failure::Usage(format!("{} instances are JSON, and this is not", Self::PACKAGE)).about(&input.source.name))
    }

    /// The columns of its edge and node tables, if they may come without a header.
    const HEADERLESS: Option<Headerless> = None;

    /// The JSON Schema of an instance.
    fn schema() -> Schema;

    /// The instance's graph, for pictures and exports; none if it has no graph.
    fn sketch(_instance: &Self::Instance) -> Option<Drawing> {
        None
    }

    /// Marks `solution` on what [`sketch`](Self::sketch) gave.
    fn mark(_instance: &Self::Instance, _solution: &Self::Solution, _drawing: &mut Drawing) {}

    /// A compact mixed-integer model of `instance`.
    fn compact_mps(instance: &Self::Instance) -> Result<String, Failure>;

    /// Applies `--cost-deviation`.
    fn with_cost_deviation(_instance: Self::Instance, _share: f64) -> Result<Self::Instance, Failure> {
        Err(Failure::Usage(format!("does not apply to {}", Self::PACKAGE)))
    }

    /// Applies `--prize-deviation`.
    fn with_prize_deviation(_instance: Self::Instance, _share: f64) -> Result<Self::Instance, Failure> {
        Err(Failure::Usage(format!("does not apply to {}", Self::PACKAGE)))
    }
}

/// A [`Problem`] with its types hidden, so that all fit in one list.
pub trait AnyProblem: Sync {
    fn package(&self) -> &'static str;
    fn names(&self) -> &'static [&'static str];
    fn recognises(&self, source: &Source, args: &InstanceArgs) -> bool;
    fn classes(&self) -> Vec<Class>;
    fn list_methods(&self) -> String;
    fn has_headerless_tables(&self) -> bool;
    fn schema(&self) -> Schema;
    fn convert(&self, input: &Input, target: Target) -> Result<String, Failure>;
    fn solve_point(
        &self,
        document: &Document,
        value: f64,
        solver: &SolverArgs,
        run: RunOptions,
    ) -> Result<Point, Failure>;
    fn solve(&self, input: &Input, request: &Request) -> Result<Answer, Failure>;
    fn verify(&self, input: &Input, result: &Document, result_name: &str) -> Result<f64, Failure>;
}

impl<P: Problem> AnyProblem for P {
    fn package(&self) -> &'static str {
        P::PACKAGE
    }

    fn names(&self) -> &'static [&'static str] {
        P::NAMES
    }

    fn recognises(&self, source: &Source, args: &InstanceArgs) -> bool {
        P::recognises(source, args)
    }

    fn classes(&self) -> Vec<Class> {
        P::classes()
    }

    fn list_methods(&self) -> String {
        methods::list::<P>()
    }

    fn has_headerless_tables(&self) -> bool {
        P::HEADERLESS.is_some()
    }

    fn schema(&self) -> Schema {
        schema::schema::<P>()
    }

    fn solve_point(
        &self,
        document: &Document,
        value: f64,
        solver: &SolverArgs,
        run: RunOptions,
    ) -> Result<Point, Failure> {
        sweep::solve_point::<P>(document, value, solver, run)
    }

    fn convert(&self, input: &Input, target: Target) -> Result<String, Failure> {
        convert::convert::<P>(input, target)
    }

    fn solve(&self, input: &Input, request: &Request) -> Result<Answer, Failure> {
        solve::solve::<P>(input, request)
    }

    fn verify(&self, input: &Input, result: &Document, result_name: &str) -> Result<f64, Failure> {
        verify::verify::<P>(input, result, result_name)
    }
}
