//! Two plans against budgeted uncertainty.

use std::collections::BTreeSet;

use robnet_core::{Error, Outcome, RunOptions};
use two_adapt::generate::{Complete, Grid};
use two_adapt::{Instance, Method, Options, Solution};

use super::{Class, Problem, price};
use crate::drawing::{Drawing, Role, Style};
use crate::failure::Failure;
use crate::report::{Report, counted, difference, number};

pub struct TwoAdapt;

impl Problem for TwoAdapt {
    const PACKAGE: &'static str = "two-adapt";
    const NAMES: &'static [&'static str] = &[two_adapt::PROBLEM];

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        two_adapt::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        two_adapt::evaluate(instance, solution)
    }

    fn describe(instance: &Instance) -> String {
        let (nominal, budget) = (instance.nominal(), number(instance.budget()));
        let size = counted(nominal.elements().len(), nominal.element_key().trim_end_matches('s'));
        format!("{} with a plan B under a budget of {budget}; {size}", nominal.family())
    }

    fn report(instance: &Instance, solution: &Solution, objective: f64, run: &RunOptions, report: &mut Report) {
        let is_profit = solution.nominal_profits.is_some();
        let [first, second] = solution.nominal_profits.or(solution.nominal_costs).unwrap_or_default().map(number);
        report.line(if is_profit { "nominal profits" } else { "nominal costs" }, format_args!("{first} and {second}"));
        if let Some(single) = two_adapt::single_plan(instance, run).ok().and_then(price::proved) {
            let gain = if is_profit { difference(objective, single) } else { difference(single, objective) };
            report.line(
                "gain of plan B",
                format_args!("{} on the best single plan, at {}", price::with_share(gain, single), number(single)),
            );
        }
        report.gap();
        let name = |element: usize| instance.nominal().element_name(element);
        for (label, plan) in ["plan A", "plan B"].into_iter().zip(&solution.plans) {
            report.list(label, plan.iter().copied().map(name));
        }
        report.line("in both", shared(solution).len());
        let sign = if is_profit { '-' } else { '+' };
        report.list(
            "worst case",
            solution.scenario.iter().map(|one| format!("{} {sign}{}", name(one.index), number(one.increase))),
        );
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let graph = instance.nominal().graph()?;
        let mut drawing = Drawing::of(graph.network());
        drawing.directed = graph.is_directed();
        Some(drawing)
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        drawing.mark_edges(solution.plans[0].iter().copied(), Role("plan A only", Style::Second));
        drawing.mark_edges(solution.plans[1].iter().copied(), Role("plan B only", Style::Later));
        drawing.mark_edges(shared(solution), Role("both plans", Style::Main));
        drawing.mark_ends(Role("reached", Style::Main));
    }

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(two_adapt::compact_mps(instance)?)
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new(
                "two-adapt-complete",
                "Spanning trees of a complete Euclidean graph, after Chassein",
                Complete::generate,
            ),
            Class::new("two-adapt-grid", "Paths across a square grid", Grid::generate),
        ]
    }

    fn with_cost_deviation(instance: Instance, share: f64) -> Result<Instance, Failure> {
        Ok(instance.with_cost_deviation(share)?)
    }
}

fn shared(solution: &Solution) -> BTreeSet<usize> {
    let [first, second] = solution.plans.each_ref().map(|plan| plan.iter().copied().collect::<BTreeSet<_>>());
    &first & &second
}
