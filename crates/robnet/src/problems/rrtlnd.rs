//! Recoverable robust two-level network design.

use std::time::Instant;

use itertools::Itertools;
use rrtlnd::generate::{Geometric, ScaleFree};
use rrtlnd::{Instance, Policy, Solution};

use super::class::Class;
use super::decision::{Decision, Form};
use super::price;
use super::problem::{Explained, Problem, Scenarios, Tables, solver};
use crate::drawing::{Drawing, Role, Style};
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, difference, percent, rounded};

solver!(Rrtlnd, rrtlnd, "rrtlnd");

impl Problem for Rrtlnd {
    const NAMES: &'static [&'static str] = &[rrtlnd::PROBLEM];
    const TABLES: Tables = Tables { tells_parallels_apart: false, scenarios: Scenarios::Primaries, ..Tables::PLAIN };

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

    fn report(Explained { instance, solution, objective, run, names }: Explained<Self>, report: &mut Report) {
        let network = instance.network();
        let name = |&edge: &usize| names.edge(network, edge);
        report.line("first stage", rounded(solution.first_stage_cost));
        let worst = solution.recoveries.iter().find_position(|recovery| recovery.cost == solution.recovery_cost);
        let worst = worst.filter(|_| instance.policy() != Policy::Absolute);
        if let Some((index, recovery)) = worst {
            report.line("worst recovery", format_args!("{} in {}", rounded(recovery.cost), names.scenario(index)));
        }
        if worst.is_some() && instance.policy() == Policy::Recoverable {
            let start = Instant::now();
            let others = [
                (Policy::Absolute, "absolute", "absolute_optimum"),
                (Policy::WaitAndSee, "wait-and-see", "wait_and_see_optimum"),
            ];
            let gains = others.map(|(policy, name, figure)| {
                let mut run = run.clone();
                run.time_limit = run.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
                let other = price::optimum::<Self>(&run, || Some(instance.clone().with_policy(policy)))
                    .filter(|&other| other > 0.0)?;
                report.figure(figure, other);
                Some(format!("{} of {} ({name})", percent(difference(other, objective) / other), rounded(other)))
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
            report.line(format_args!("in {}", names.scenario(index)), "(--json has every scenario)");
            report.list("  upgrade", recovery.edges.iter().map(name));
        }
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.network())
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing { is_forest: true, ..Drawing::of(instance.network()) };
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
        drawing.mark_ends(Role("junction", Style::Main));
        if let Some(root) = instance.network().position(&solution.root) {
            (drawing.nodes[root].role, drawing.nodes[root].is_landmark) = (Role("root", Style::Main), true);
        }
    }

    fn decisions(_: &Instance) -> Vec<Decision> {
        vec![
            Decision::positions("edges", "edges"),
            Decision::positions("primary_edges", "edges").only(&["primary"]),
            Decision::new("root", "nodes", Form::Id).only(&["root"]),
        ]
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
