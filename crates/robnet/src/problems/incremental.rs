//! Robust optimisation with a limited change after the costs are known.

use incremental::generate::Uniform;
use incremental::{Choice, Instance, Solution, Task};
use robnet_core::{Error, tolerance};
use robnet_nominal::Family;

use super::class::Class;
use super::decision::{Decision, Form};
use super::problem::{Deviation, Explained, Problem, Tables, solver};
use super::{elements, price, stages};
use crate::drawing::Drawing;
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, number};

solver!(Incremental, incremental, "incremental");

impl Problem for Incremental {
    const NAMES: &'static [&'static str] = &[incremental::PROBLEM];
    const VERIFY_TOLERANCE: f64 = tolerance::STATED_FROM_LP;
    const TABLES: Tables = Tables { takes_arcs: true, ..Tables::WITH_COSTS };

    fn describe(instance: &Instance) -> String {
        let nominal = instance.nominal();
        let task = match instance.task() {
            Task::Incremental => "incremental",
            Task::Adversarial => "adversarial",
            _ => "robust incremental",
        };
        let budget = if instance.has_budget() { format!(" under {}", instance.uncertainty()) } else { String::new() };
        let size = counted(nominal.elements().len(), if nominal.graph().is_some() { "edge" } else { "item" });
        format!("{task} {}{budget}, recovery {}; {size}", nominal.family(), number(instance.recovery()))
    }

    fn report(Explained { instance, solution, run, names, .. }: Explained<Self>, report: &mut Report) {
        let optimum = price::optimum::<Self>(run, || instance.has_budget().then(|| instance.clone().with_count(0)));
        let mut stages = stages::stages_of!(solution, entries);
        if let Choice::Elements(initial) = &solution.initial {
            stages.initial = stages::chosen(&elements::in_order(instance.nominal(), initial));
        }
        stages.report(optimum, names, |element| elements::name(instance.nominal(), names, element), report);
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.nominal().graph()?.network())
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let graph = instance.nominal().graph()?;
        Some(Drawing { directed: graph.is_directed(), ..Drawing::of(graph.network()) })
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        stages::stages_of!(solution, entries).mark(drawing);
        if let Choice::Values(flows) = &solution.initial {
            drawing.amount_name = "flow";
            drawing.edges.iter_mut().zip(flows).for_each(|(edge, &flow)| edge.amount = (flow > 0.0).then_some(flow));
        }
    }

    fn decisions(instance: &Instance) -> Vec<Decision> {
        let form = match instance.nominal().family() {
            Family::MinCostFlow => Form::Amounts("flow"),
            Family::LinearProgram => Form::Amounts("value"),
            _ => Form::Positions,
        };
        vec![Decision::new("initial", instance.nominal().element_key(), form).unless(&["added later"])]
    }

    fn classes() -> Vec<Class> {
        vec![Class::new(
            "incremental",
            "A path, tree, selection, assignment, flow or LP with uniform costs",
            Uniform::generate,
        )]
    }

    fn with_deviation(instance: Instance, deviation: Deviation) -> Option<Result<Instance, Error>> {
        let Deviation::Cost(share) = deviation else { return None };
        Some(instance.with_cost_deviation(share))
    }
}

fn entries(stage: &Choice) -> Vec<(usize, f64)> {
    match stage {
        Choice::Elements(elements) => stages::chosen(elements),
        Choice::Values(values) => values.iter().copied().enumerate().filter(|entry| entry.1 > 0.0).collect(),
        _ => Vec::new(),
    }
}
