//! Recoverable robust two-level network design.

use std::time::Instant;

use itertools::Itertools;
use robnet_core::{Error, Outcome, RunOptions};
use rrtlnd::generate::{Geometric, ScaleFree};
use rrtlnd::{Instance, Method, Options, Policy, Solution};

use super::{Class, Problem, price};
use crate::drawing::{Drawing, Role, Style};
use crate::failure::Failure;
use crate::report::{Report, counted, difference, number, percent};

pub struct Rrtlnd;

impl Problem for Rrtlnd {
    const PACKAGE: &'static str = "rrtlnd";
    const NAMES: &'static [&'static str] = &[rrtlnd::PROBLEM];

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        rrtlnd::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        rrtlnd::evaluate(instance, solution)
    }

    fn describe(instance: &Instance) -> String {
        let network = instance.network();
        let policy = match instance.policy() {
            Policy::Absolute => "absolute robust",
            Policy::WaitAndSee => "wait-and-see",
            _ => "recoverable",
        };
        let kind = if instance.customers().count() == network.nodes().len() { "spanning" } else { "Steiner" };
        let (nodes, edges) = (counted(network.nodes().len(), "node"), counted(network.edges().len(), "edge"));
        format!("{policy} two-level {kind} tree; {nodes}, {edges}, {}", counted(instance.scenarios().len(), "scenario"))
    }

    fn report(instance: &Instance, solution: &Solution, objective: f64, run: &RunOptions, report: &mut Report) {
        let network = instance.network();
        let name =
            |&edge: &usize| network.ends()[edge].map(|end| network.nodes()[end as usize].display_name()).join(" – ");
        report.line("first stage", number(solution.first_stage_cost));
        let worst = solution.recoveries.iter().find_position(|recovery| recovery.cost == solution.recovery_cost);
        let worst = worst.filter(|_| instance.policy() != Policy::Absolute);
        if let Some((index, recovery)) = worst {
            report.line("worst recovery", format_args!("{} in scenarios[{index}]", number(recovery.cost)));
        }
        if worst.is_some() && instance.policy() == Policy::Recoverable {
            let start = Instant::now();
            let gains = [(Policy::Absolute, "absolute"), (Policy::WaitAndSee, "wait-and-see")].map(|(policy, name)| {
                let mut run = run.clone();
                run.time_limit = run.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
                let solve = |run| Self::solve(&instance.clone().with_policy(policy), Options::default(), run).ok();
                let other = price::nominal_optimum(&run, solve).filter(|&other| other > 0.0)?;
                Some(format!("{} of {} ({name})", percent(difference(other, objective) / other), number(other)))
            });
            if gains.iter().any(Option::is_some) {
                report.list("gain of recovery", gains.into_iter().flatten());
            }
        }
        report.gap();
        let root = network.position(&solution.root).map(|root| network.nodes()[root].display_name());
        report.list("root", root);
        report.list("build primary", solution.primary_edges.iter().map(name));
        let secondary = solution.edges.iter().filter(|edge| solution.primary_edges.binary_search(edge).is_err());
        report.list("build secondary", secondary.map(name));
        if let Some((index, recovery)) = worst {
            report.gap();
            report.line(format_args!("in scenarios[{index}]"), "(--json has every scenario)");
            report.list("  upgrade", recovery.edges.iter().map(name));
        }
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(rrtlnd::compact_mps(instance)?)
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing::of(instance.network());
        instance.customers().for_each(|node| drawing.nodes[node].role = Role("customer", Style::Second));
        instance.root().iter().for_each(|&root| drawing.nodes[root].is_landmark = true);
        Some(drawing)
    }

    fn mark(instance: &Instance, solution: &Solution, drawing: &mut Drawing) {
        drawing.mark_edges(solution.edges.iter().copied(), Role("secondary", Style::Second));
        drawing.mark_edges(solution.primary_edges.iter().copied(), Role("primary", Style::Main));
        if let Some(worst) = solution.recoveries.iter().find(|recovery| recovery.cost == solution.recovery_cost) {
            drawing.mark_edges(worst.edges.iter().copied(), Role("upgraded in the worst scenario", Style::Later));
        }
        drawing.mark_ends(Role("junction", Style::Second));
        if let Some(root) = instance.network().position(&solution.root) {
            (drawing.nodes[root].role, drawing.nodes[root].is_landmark) = (Role("root", Style::Main), true);
        }
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("rrtlnd-g", "Points in a square, joined when near", Geometric::generate),
            Class::new(
                "rrtlnd-sc",
                "A tree with hubs, laid out in a square, with short cross edges",
                ScaleFree::generate,
            ),
        ]
    }
}
