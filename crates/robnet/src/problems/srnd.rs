//! Single-commodity robust network design.

use itertools::Itertools;
use robnet_core::RunOptions;
use srnd::generate::{Hose, Hypercube, Jmp, PreferentialAttachment};
use srnd::{Instance, Method, Options, Solution, Uncertainty};

use super::class::Class;
use super::decision::{Decision, Form};
use super::price;
use super::problem::{Explained, MissingCost, Problem, Scenarios, Tables, solver};
use crate::drawing::{Drawing, Role, Style};
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, percent, rounded};

solver!(Srnd, srnd, "srnd");

impl Problem for Srnd {
    const NAMES: &'static [&'static str] = &[srnd::PROBLEM];
    const TABLES: Tables = Tables {
        missing_cost: MissingCost::OneByDefault,
        tells_parallels_apart: false,
        scenarios: Scenarios::Balances,
        ..Tables::WITH_COSTS
    };

    fn describe(instance: &Instance) -> String {
        let network = instance.network();
        let uncertainty = match instance.uncertainty() {
            Uncertainty::Scenarios(list) => counted(list.len(), "scenario"),
            Uncertainty::Polytope(rows) => format!("a Hose set with {}", counted(rows.len(), "constraint")),
            _ => "a Hose set".to_owned(),
        };
        let kind = if instance.is_integral() { "integer" } else { "real" };
        let (nodes, edges) = (counted(network.nodes().len(), "node"), counted(network.edges().len(), "edge"));
        format!("network design with {kind} capacities for {uncertainty}; {nodes}, {edges}")
    }

    fn report(Explained { instance, solution, objective, run, names }: Explained<Self>, report: &mut Report) {
        let (network, capacities) = (instance.network(), &solution.capacities);
        let used = capacities.iter().positions(|&capacity| capacity > 0.0);
        let used = used.sorted_by(|&a, &b| capacities[b].total_cmp(&capacities[a])).collect_vec();
        let units = rounded(capacities.iter().sum());
        report.line("design", format_args!("{}, total capacity {units}", counted(used.len(), "edge")));
        if let Some((index, cost)) = dearest_scenario(instance, run) {
            report.line(
                "dearest scenario",
                format_args!("{}, which alone costs {}", names.scenario(index), rounded(cost)),
            );
            report.figure("dearest_scenario_optimum", cost);
            report.figure("price_of_robustness", objective - cost);
            let share = percent((objective - cost) / cost);
            report.line("price of robustness", format_args!("{} ({share}) over that", rounded(objective - cost)));
        }
        report.gap();
        let entry = |&edge: &usize| format!("{}: {}", names.edge(network, edge), rounded(capacities[edge]));
        report.list("capacities", used.iter().map(entry));
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.network())
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing { amount_name: "capacity", ..Drawing::of(instance.network()) };
        for (node, (dot, record)) in drawing.nodes.iter_mut().zip(instance.network().nodes()).enumerate() {
            let has_traffic = match instance.uncertainty() {
                Uncertainty::Scenarios(list) => list.iter().any(|balances| balances[node] != 0.0),
                _ => record.data != srnd::Node::default(),
            };
            dot.role = if has_traffic { Role("supply or demand", Style::Second) } else { Role::UNUSED };
        }
        Some(drawing)
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        for (edge, &capacity) in
            drawing.edges.iter_mut().zip(&solution.capacities).filter(|(_, capacity)| **capacity > 0.0)
        {
            (edge.role, edge.amount) = (Role("built", Style::Main), Some(capacity));
        }
        drawing.mark_ends(Role("junction", Style::Main));
    }

    fn decisions(_: &Instance) -> Vec<Decision> {
        vec![Decision::new("capacities", "edges", Form::Amounts("capacity"))]
    }

    fn simulated(_: &Instance, _: f64) -> (&'static str, f64) {
        ("demand not routed", 0.0)
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("srnd-jmp", "Points in a square, joined when near, with random scenarios", Jmp::generate),
            Class::new(
                "srnd-preferential-attachment",
                "A graph with hubs, with random scenarios",
                PreferentialAttachment::generate,
            ),
            Class::new("srnd-hose", "A graph with hubs, with uniform, geometric or zero-one bounds", Hose::generate),
            Class::new("srnd-hypercube", "A hypercube with traffic between opposite corners", Hypercube::generate),
        ]
    }
}

/// The scenario of a list that costs most on its own, if all of them can be solved in the time left.
fn dearest_scenario(instance: &Instance, run: &RunOptions) -> Option<(usize, f64)> {
    let Uncertainty::Scenarios(list) = instance.uncertainty() else { return None };
    let start = std::time::Instant::now();
    let graph = instance.clone().with_scenarios([[(0, 0.0); 0]; 0]).ok()?;
    let alone = |balances: &Vec<f64>| {
        let scenario = instance.network().nodes().iter().map(|node| &node.id).zip(balances.iter().copied());
        let single = graph.clone().with_scenarios([scenario]).ok()?;
        let mut by_flow = Options::default();
        (by_flow.method, by_flow.run) = (Method::MinCostFlow, run.clone());
        if let Some(limit) = &mut by_flow.run.time_limit {
            *limit = limit.checked_sub(start.elapsed())?;
        }
        srnd::solve(&single, &by_flow)
            .map_or_else(|_| price::optimum::<Srnd>(&by_flow.run, || Some(single)), price::proved)
    };
    let costs: Vec<f64> = (list.len() > 1).then(|| list.iter().map(alone).collect::<Option<_>>())??;
    costs.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, cost)| *cost > 0.0)
}
