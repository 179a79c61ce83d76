//! Robust optimisation with a limited change after the costs are known.

use incremental::generate::Uniform;
use incremental::{Choice, Instance, Method, Options, Solution, Task};
use robnet_core::{Error, Outcome, RunOptions};

use super::{Class, Problem, price, stages};
use crate::drawing::Drawing;
use crate::failure::Failure;
use crate::report::{Report, counted, number};

pub struct Incremental;

impl Problem for Incremental {
    const PACKAGE: &'static str = "incremental";
    const NAMES: &'static [&'static str] = &[incremental::PROBLEM];
    // A worst case comes from an LP.
    const VERIFY_TOLERANCE: f64 = 1e-7;

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        incremental::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        incremental::evaluate(instance, solution)
    }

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

    fn report(instance: &Instance, solution: &Solution, _: f64, run: &RunOptions, report: &mut Report) {
        let certain = |run| Self::solve(&instance.clone().with_count(0), Options::default(), run).ok();
        let optimum = instance.has_budget().then(|| price::nominal_optimum(run, certain)).flatten();
        stages::stages_of!(solution, entries).report(
            optimum,
            |element| instance.nominal().element_name(element),
            report,
        );
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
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

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(incremental::compact_mps(instance)?)
    }

    fn classes() -> Vec<Class> {
        vec![Class::new(
            "incremental",
            "A path, tree, selection, assignment, flow or LP with uniform costs",
            Uniform::generate,
        )]
    }

    fn with_cost_deviation(instance: Instance, share: f64) -> Result<Instance, Failure> {
        Ok(instance.with_cost_deviation(share)?)
    }
}

fn entries(stage: &Choice) -> Vec<(usize, f64)> {
    match stage {
        Choice::Elements(elements) => stages::chosen(elements),
        Choice::Values(values) => values.iter().copied().enumerate().filter(|entry| entry.1 > 0.0).collect(),
        _ => Vec::new(),
    }
}
