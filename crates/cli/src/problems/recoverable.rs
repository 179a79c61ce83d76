//! Recoverable robust knapsacks, assignments and 0/1 programs.

use recoverable::generate::{Assignment, Knapsack};
use recoverable::{Instance, Kind, Method, Options, Recovery, Solution, Uncertainty};
use robnet_core::{Error, Outcome, RunOptions};

use super::{Class, Problem, price, stages};
use crate::failure::Failure;
use crate::report::{Report, counted, number};

pub struct Recoverable;

impl Problem for Recoverable {
    const PACKAGE: &'static str = "recoverable";
    const NAMES: &'static [&'static str] = recoverable::PROBLEMS;
    // A worst case comes from an LP.
    const VERIFY_TOLERANCE: f64 = 1e-7;

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        recoverable::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        recoverable::evaluate(instance, solution)
    }

    fn name(instance: &Instance) -> &'static str {
        instance.kind().problem()
    }

    fn describe(instance: &Instance) -> String {
        let count = instance.costs().len();
        let (kind, size) = match instance.kind() {
            Kind::Knapsack => ("knapsack", counted(count, "item")),
            Kind::Assignment => ("assignment", counted(count.isqrt(), "row")),
            _ => ("0/1 program", counted(count, "item")),
        };
        let recovery = match instance.recovery() {
            Recovery::Fraction(share) => format!("{}%", number(100.0 * share)),
            limit => number(limit.allowance(0.0)),
        };
        let role = if instance.initial().is_some() { "worst case of a given" } else { "recoverable" };
        format!("{role} {kind} under {}, recovery {recovery}; {size}", instance.uncertainty())
    }

    fn report(instance: &Instance, solution: &Solution, _: f64, run: &RunOptions, report: &mut Report) {
        let is_robust = !matches!(instance.uncertainty(), Uncertainty::Scenarios(_))
            && instance.costs().any(|costs| costs.deviation > 0.0);
        let certain = |run| {
            Self::solve(&instance.clone().with_uncertainty(Uncertainty::Count(0)).ok()?, Options::default(), run).ok()
        };
        let name = |item: usize| match instance.cardinality().filter(|_| instance.kind() == Kind::Assignment) {
            Some(size) => format!("({}, {})", item / size, item % size),
            None => item.to_string(),
        };
        let optimum = is_robust.then(|| price::nominal_optimum(run, certain)).flatten();
        stages::stages_of!(solution, stages::chosen).report(optimum, name, report);
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(recoverable::compact_mps(instance)?)
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("recoverable-knapsack", "Hradovich's random minimum knapsack", Knapsack::generate),
            Class::new("recoverable-assignment", "Hradovich's random assignment", Assignment::generate),
        ]
    }

    fn with_cost_deviation(instance: Instance, share: f64) -> Result<Instance, Failure> {
        Ok(instance.with_cost_deviation(share)?)
    }
}
