//! Two plans against budgeted uncertainty.

use std::collections::BTreeSet;

use robnet_core::Error;
use two_adapt::generate::{Complete, Grid};
use two_adapt::{Instance, Solution};

use super::class::Class;
use super::decision::Decision;
use super::problem::{Deviation, Explained, Problem, Tables, solver};
use super::{elements, price};
use crate::drawing::{Drawing, Role, Style};
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, difference, number, rounded};

solver!(TwoAdapt, two_adapt, "two-adapt", simulate_futures);

impl Problem for TwoAdapt {
    const NAMES: &'static [&'static str] = &[two_adapt::PROBLEM];
    const TABLES: Tables = Tables { takes_arcs: true, ..Tables::WITH_COSTS };

    fn describe(instance: &Instance) -> String {
        let (nominal, budget) = (instance.nominal(), number(instance.budget()));
        let size = counted(nominal.elements().len(), nominal.element_key().trim_end_matches('s'));
        format!("{} with a plan B under a budget of {budget}; {size}", nominal.family())
    }

    fn report(Explained { instance, solution, objective, run, names }: Explained<Self>, report: &mut Report) {
        let is_profit = solution.nominal_profits.is_some();
        let [first, second] = solution.nominal_profits.or(solution.nominal_costs).unwrap_or_default().map(rounded);
        report.line(if is_profit { "nominal profits" } else { "nominal costs" }, format_args!("{first} and {second}"));
        if let Some(single) = two_adapt::single_plan(instance, run).ok().and_then(price::proved) {
            let gain = if is_profit { difference(objective, single) } else { difference(single, objective) };
            report.line(
                "gain of plan B",
                format_args!("{} on the best single plan, at {}", price::with_share(gain, single), rounded(single)),
            );
            report.figure("single_plan_optimum", single);
            report.figure("gain_of_plan_b", gain);
        }
        report.gap();
        let name = |element: usize| elements::name(instance.nominal(), names, element);
        for (label, plan) in ["plan A", "plan B"].into_iter().zip(&solution.plans) {
            report.list(label, elements::in_order(instance.nominal(), plan).into_iter().map(name));
        }
        report.line("in both", shared(solution).len());
        let sign = if is_profit { '-' } else { '+' };
        report.list(
            "worst case",
            solution.scenario.iter().map(|one| format!("{} {sign}{}", name(one.index), rounded(one.increase))),
        );
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.nominal().graph()?.network())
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

    fn decisions(instance: &Instance) -> Vec<Decision> {
        let plan = Decision::positions("plans", instance.nominal().element_key());
        vec![plan.unless(&["plan b only", "plan b", "b", "2"]), plan.unless(&["plan a only", "plan a", "a", "1"])]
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

    fn with_deviation(instance: Instance, deviation: Deviation) -> Option<Result<Instance, Error>> {
        let Deviation::Cost(share) = deviation else { return None };
        Some(instance.with_cost_deviation(share))
    }
}

fn shared(solution: &Solution) -> BTreeSet<usize> {
    let [first, second] = solution.plans.each_ref().map(|plan| plan.iter().copied().collect::<BTreeSet<_>>());
    &first & &second
}
