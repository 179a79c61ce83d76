//! Any 0/1 problem under budgeted uncertainty.

use budgeted::generate::Uniform;
use budgeted::{Instance, Solution};
use itertools::Itertools;
use robnet_core::Error;

use super::class::Class;
use super::decision::Decision;
use super::problem::{Deviation, Explained, Problem, Tables, solver};
use super::{elements, price};
use crate::drawing::{Drawing, Role, Style};
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, number, rounded};

solver!(Budgeted, budgeted, "budgeted");

impl Problem for Budgeted {
    const NAMES: &'static [&'static str] = &[budgeted::PROBLEM];
    const TABLES: Tables = Tables { takes_arcs: true, tells_parallels_apart: false, ..Tables::WITH_COSTS };

    fn describe(instance: &Instance) -> String {
        let nominal = instance.nominal();
        let budgets = match instance.budgets() {
            &[budget] => format!("a budget of {}", number(budget)),
            budgets => counted(budgets.len(), "budget"),
        };
        let size = counted(nominal.elements().len(), nominal.element_key().trim_end_matches('s'));
        let rows = Some(instance.constraints().len()).filter(|&rows| rows > 0).map(|rows| counted(rows, "constraint"));
        format!("robust {} under {budgets}; {}", nominal.family(), [size].into_iter().chain(rows).join(", "))
    }

    fn report(Explained { instance, solution, objective, run, names }: Explained<Self>, report: &mut Report) {
        let (label, sign) = if solution.nominal_profit.is_some() { ("profit", '-') } else { ("cost", '+') };
        let nominal = solution.nominal_profit.or(solution.nominal_cost).unwrap_or(objective);
        report.line(label, format_args!("{} nominal, {} in the worst case", rounded(nominal), rounded(objective)));
        if let Some(optimum) = price::optimum::<Self>(run, || Some(instance.clone().without_uncertainty())) {
            price::report(objective, optimum, report);
        }
        report.line("nominal solves", solution.nominal_solves);
        report.gap();
        let name = |element: usize| elements::name(instance.nominal(), names, element);
        report.list("chosen", elements::in_order(instance.nominal(), &solution.chosen).into_iter().map(name));
        let raised =
            solution.scenario.iter().map(|raised| format!("{} {sign}{}", name(raised.index), rounded(raised.increase)));
        report.list("worst case", raised);
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.nominal().graph()?.network())
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        instance
            .nominal()
            .graph()
            .map(|graph| Drawing { directed: graph.is_directed(), ..Drawing::of(graph.network()) })
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        drawing.mark_edges(solution.chosen.iter().copied(), Role("chosen", Style::Main));
        let raised = solution.scenario.iter().map(|raised| raised.index);
        drawing.mark_edges(raised, Role("chosen, dearer in the worst case", Style::Alert));
        drawing.mark_ends(Role("reached", Style::Main));
    }

    fn decisions(instance: &Instance) -> Vec<Decision> {
        vec![Decision::positions("chosen", instance.nominal().element_key())]
    }

    fn classes() -> Vec<Class> {
        let summary = "A subset, selection, knapsack, path, tree or assignment with uniform costs";
        vec![Class::new("budgeted", summary, Uniform::generate)]
    }

    fn with_deviation(instance: Instance, deviation: Deviation) -> Option<Result<Instance, Error>> {
        let Deviation::Cost(share) = deviation else { return None };
        Some(instance.with_cost_deviation(share))
    }
}
