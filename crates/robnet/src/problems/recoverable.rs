//! Recoverable robust knapsacks, assignments and 0/1 programs.

use recoverable::generate::{Assignment, Knapsack};
use recoverable::{Instance, Kind, Recovery, Solution, Uncertainty};
use robnet_core::{Error, tolerance};

use super::class::Class;
use super::decision::Decision;
use super::problem::{Deviation, Explained, Problem, Tables, solver};
use super::{price, stages};
use crate::drawing::Drawing;
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, number};

solver!(Recoverable, recoverable, "recoverable");

impl Problem for Recoverable {
    const NAMES: &'static [&'static str] = recoverable::PROBLEMS;
    const VERIFY_TOLERANCE: f64 = tolerance::STATED_FROM_LP;
    const TABLES: Tables = Tables::WITH_COSTS;

    fn name(instance: &Instance) -> &'static str {
        instance.kind().problem()
    }

    fn describe(instance: &Instance) -> String {
        let count = instance.costs().len();
        let (kind, size) = match instance.kind() {
            Kind::Knapsack => ("knapsack", counted(count, "item")),
            Kind::Assignment => ("assignment", counted(instance.cardinality().unwrap_or_default(), "row")),
            _ => ("0/1 program", counted(count, "item")),
        };
        let recovery = match instance.recovery() {
            Recovery::Fraction(share) => format!("{}%", number(100.0 * share)),
            limit => number(limit.allowance(0.0)),
        };
        let role = if instance.initial().is_some() { "worst case of a given" } else { "recoverable" };
        format!("{role} {kind} under {}, recovery {recovery}; {size}", instance.uncertainty())
    }

    fn report(Explained { instance, solution, run, names, .. }: Explained<Self>, report: &mut Report) {
        let is_robust = !matches!(instance.uncertainty(), Uncertainty::Scenarios(_))
            && instance.costs().any(|costs| costs.deviation > 0.0);
        let certain = || is_robust.then(|| instance.clone().with_uncertainty(Uncertainty::Count(0)).ok())?;
        let name = |item: usize| match (
            instance.network(),
            instance.cardinality().filter(|_| instance.kind() == Kind::Assignment),
        ) {
            (Some(network), _) => names.edge(network, item),
            (None, Some(size)) => format!("({}, {})", item / size, item % size),
            (None, None) => names.or_else("items", item, || item.to_string()),
        };
        let optimum = price::optimum::<Self>(run, certain);
        stages::stages_of!(solution, stages::chosen).report(optimum, names, name, report);
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.network()?)
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        Some(Drawing::of(instance.network()?))
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        stages::stages_of!(solution, stages::chosen).mark(drawing);
    }

    fn decisions(instance: &Instance) -> Vec<Decision> {
        vec![
            Decision::positions("initial", if instance.network().is_some() { "edges" } else { "items" })
                .unless(&["added later"]),
        ]
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("recoverable-knapsack", "Hradovich's random minimum knapsack", Knapsack::generate),
            Class::new("recoverable-assignment", "Hradovich's random assignment", Assignment::generate),
        ]
    }

    fn with_deviation(instance: Instance, deviation: Deviation) -> Option<Result<Instance, Error>> {
        let Deviation::Cost(share) = deviation else { return None };
        Some(instance.with_cost_deviation(share))
    }
}
