//! Any 0/1 problem under budgeted uncertainty.

use budgeted::generate::Uniform;
use budgeted::{Instance, Method, Options, Solution};
use itertools::Itertools;
use robnet_core::{Error, Outcome, RunOptions};

use super::{Class, Problem, price};
use crate::drawing::{Drawing, Role, Style};
use crate::failure::Failure;
use crate::report::{Report, counted, number};

pub struct Budgeted;

impl Problem for Budgeted {
    const PACKAGE: &'static str = "budgeted";
    const NAMES: &'static [&'static str] = &[budgeted::PROBLEM];

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        budgeted::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        budgeted::evaluate(instance, solution)
    }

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

    fn report(instance: &Instance, solution: &Solution, objective: f64, run: &RunOptions, report: &mut Report) {
        let (label, sign) = if solution.nominal_profit.is_some() { ("profit", '-') } else { ("cost", '+') };
        let nominal = solution.nominal_profit.or(solution.nominal_cost).unwrap_or(objective);
        report.line(label, format_args!("{} nominal, {} in the worst case", number(nominal), number(objective)));
        let certain = |run| Self::solve(&instance.clone().without_uncertainty(), Options::default(), run).ok();
        if let Some(optimum) = price::nominal_optimum(run, certain) {
            price::report(objective, optimum, report);
        }
        report.line("nominal solves", solution.nominal_solves);
        report.gap();
        let name = |element: usize| instance.nominal().element_name(element);
        report.list("chosen", solution.chosen.iter().copied().map(name));
        let raised =
            solution.scenario.iter().map(|raised| format!("{} {sign}{}", name(raised.index), number(raised.increase)));
        report.list("worst case", raised);
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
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

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(budgeted::compact_mps(instance)?)
    }

    fn classes() -> Vec<Class> {
        let summary = "A subset, selection, knapsack, path, tree or assignment with uniform costs";
        vec![Class::new("budgeted", summary, Uniform::generate)]
    }

    fn with_cost_deviation(instance: Instance, share: f64) -> Result<Instance, Failure> {
        Ok(instance.with_cost_deviation(share)?)
    }
}
