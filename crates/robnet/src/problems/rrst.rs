//! Recoverable robust spanning trees and matroid bases.

use robnet_core::{Error, tolerance};
use rrst::generate::{Partition, RandomGraph};
use rrst::{Instance, Solution, Uncertainty};

use super::class::Class;
use super::decision::Decision;
use super::problem::{Deviation, Explained, Problem, Tables, solver};
use super::{price, stages};
use crate::drawing::Drawing;
use crate::report::Report;
use crate::topology::Topology;
use crate::words::counted;

solver!(Rrst, rrst, "rrst");

impl Problem for Rrst {
    const NAMES: &'static [&'static str] = &[rrst::TREE_PROBLEM, rrst::MATROID_PROBLEM];
    const VERIFY_TOLERANCE: f64 = tolerance::STATED_FROM_LP;
    const TABLES: Tables = Tables::WITH_COSTS;

    fn name(instance: &Instance) -> &'static str {
        Self::NAMES[usize::from(instance.network().is_none())]
    }

    fn describe(instance: &Instance) -> String {
        let count = instance.costs().len();
        let (kind, size) = match instance.network() {
            Some(network) => {
                ("spanning tree", format!("{}, {}", counted(network.nodes().len(), "node"), counted(count, "edge")))
            }
            None => ("matroid basis", format!("{}, rank {}", counted(count, "element"), instance.rank())),
        };
        let role = if instance.initial().is_some() { "worst case of a given" } else { "recoverable" };
        format!("{role} {kind} under {}, recovery {}; {size}", instance.uncertainty(), instance.recovery())
    }

    fn report(Explained { instance, solution, run, names, .. }: Explained<Self>, report: &mut Report) {
        let is_robust = !matches!(instance.uncertainty(), Uncertainty::Scenarios(_))
            && instance.costs().any(|costs| costs.deviation > 0.0);
        let certain = || is_robust.then(|| instance.clone().with_uncertainty(Uncertainty::Count(0)).ok())?;
        let name = |element: usize| match instance.network() {
            Some(network) => names.edge(network, element),
            None => names.or_else("elements", element, || element.to_string()),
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
            Decision::positions("initial", if instance.network().is_some() { "edges" } else { "elements" })
                .unless(&["added later"]),
        ]
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("rrst-graph", "A connected random graph with uniform or opposed costs", RandomGraph::generate),
            Class::new("rrst-partition", "A partition or uniform matroid with the same costs", Partition::generate),
        ]
    }

    fn with_deviation(instance: Instance, deviation: Deviation) -> Option<Result<Instance, Error>> {
        let Deviation::Cost(share) = deviation else { return None };
        Some(instance.with_cost_deviation(share))
    }
}
