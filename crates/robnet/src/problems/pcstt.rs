//! Prize-collecting Steiner trees.

use pcstt::generate::{Geometric, Unstructured};
use pcstt::{Instance, Solution, Variant};
use robnet_core::{Error, NodeId, Outcome};

use super::class::Class;
use super::decision::Decision;
use super::price;
use super::problem::{Deviation, Explained, MissingCost, Problem, Tables, solver};
use crate::drawing::{Drawing, Role, Style};
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, number, rounded};

solver!(Pcstt, pcstt, "pcstt");

impl Problem for Pcstt {
    const NAMES: &'static [&'static str] = &[pcstt::PROBLEM];
    const TABLES: Tables = Tables {
        missing_cost: MissingCost::One,
        takes_confidence: true,
        takes_arcs: true,
        headerless: Some(["cost", "prize"]),
        tells_parallels_apart: false,
        ..Tables::WITH_COSTS
    };

    fn describe(instance: &Instance) -> String {
        let network = instance.network();
        let robust = if instance.is_robust() { "robust " } else { "" };
        let kind = if has_prizes(instance) { "prize-collecting Steiner tree" } else { "Steiner tree" };
        let variant = match instance.variant() {
            Variant::NetWorth => " by net worth".to_owned(),
            Variant::CostLimit(limit) => format!(" with cost at most {}", number(limit)),
            Variant::LostPrizeLimit(limit) => format!(" with lost prize at most {}", number(limit)),
            _ => String::new(),
        };
        let (nodes, edges) = (counted(network.nodes().len(), "node"), counted(network.edges().len(), "edge"));
        format!("{robust}{kind}{variant}; {nodes}, {edges}")
    }

    fn report(Explained { instance, solution, objective, run, names }: Explained<Self>, report: &mut Report) {
        let network = instance.network();
        let node_name = |node: usize| network.nodes()[node].display_name();
        let id_name = |id: &NodeId| network.position(id).map(node_name).unwrap_or_default();
        let edge_name = |&edge: &usize| names.edge(network, edge);
        let span = |nominal: f64, worst: f64| match instance.is_robust() {
            true => format!("{} nominal, {} in the worst case", rounded(nominal), rounded(worst)),
            false => rounded(nominal),
        };

        let size = [counted(solution.nodes.len(), "node"), counted(solution.edges.len(), "edge")];
        match solution.nodes.len() - solution.edges.len() {
            1 => report.list("tree", size),
            trees => {
                report.list("forest", [counted(trees, "tree")].into_iter().chain(size));
                report.list("roots", solution.roots.iter().map(id_name));
            }
        }
        report.line("cost", span(solution.nominal_cost, solution.worst_case_cost));
        if let (Some(nominal), Some(worst)) = (solution.nominal_prize, solution.worst_case_prize) {
            report.line("prize won", span(nominal, worst));
            report.line("net worth", span(nominal - solution.nominal_cost, -objective));
        } else if let (Some(nominal), Some(worst)) = (solution.nominal_lost_prize, solution.worst_case_lost_prize)
            && has_prizes(instance)
        {
            report.line("prize lost", span(nominal, worst));
        }
        if instance.is_robust() {
            if let Some(optimum) = price::optimum::<Self>(run, || instance.clone().with_budgets(0.0, 0.0).ok()) {
                price::report(objective, optimum, report);
            }
            report.list("worst-case edges", solution.deviating_edges.iter().map(edge_name));
            report.list("worst-case nodes", solution.deviating_nodes.iter().map(id_name));
        }
        report.gap();
        if has_prizes(instance) {
            let mut in_tree = vec![false; network.nodes().len()];
            solution.nodes.iter().filter_map(|id| network.position(id)).for_each(|node| in_tree[node] = true);
            let customers = (0..in_tree.len()).filter(|&node| network.nodes()[node].data.is_customer());
            report.list("customers served", customers.clone().filter(|&node| in_tree[node]).map(node_name));
            report.list("customers left out", customers.filter(|&node| !in_tree[node]).map(node_name));
        }
        report.list("edges", solution.edges.iter().map(edge_name));
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.network())
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing { is_forest: true, ..Drawing::of(instance.network()) };
        for (dot, _) in
            drawing.nodes.iter_mut().zip(instance.network().nodes()).filter(|(_, node)| node.data.is_customer())
        {
            dot.role = Role("customer left out", Style::Missed);
        }
        drawing.edges.iter_mut().for_each(|edge| edge.is_arc = instance.is_directed_edge(edge.row));
        drawing.directed = !drawing.edges.is_empty() && drawing.edges.iter().all(|edge| edge.is_arc);
        for node in instance.required() {
            (drawing.nodes[node].role, drawing.nodes[node].is_landmark) =
                (Role("root or terminal", Style::Second), true);
        }
        Some(drawing)
    }

    fn mark(instance: &Instance, solution: &Solution, drawing: &mut Drawing) {
        for node in solution.nodes.iter().filter_map(|id| instance.network().position(id)) {
            let dot = &mut drawing.nodes[node];
            dot.role = match dot.role.1 {
                Style::Missed => Role("customer served", Style::Second),
                Style::Background => Role("junction", Style::Main),
                _ => dot.role,
            };
        }
        drawing.mark_edges(solution.edges.iter().copied(), Role("tree", Style::Main));
        drawing
            .mark_edges(solution.deviating_edges.iter().copied(), Role("tree, dearer in the worst case", Style::Alert));
    }

    fn decisions(_: &Instance) -> Vec<Decision> {
        vec![Decision::ids("nodes", "nodes").unless(&["customer left out"]), Decision::positions("edges", "edges")]
    }

    fn solve_best(
        instance: &Instance,
        options: &pcstt::Options,
        count: usize,
    ) -> Option<Result<Vec<Outcome<Solution>>, Error>> {
        Some(pcstt::solve_best(instance, options, count))
    }

    fn perturbed(instance: &Instance, noise: f64, seed: u64) -> Option<Result<Instance, Error>> {
        Some(instance.perturbed(noise, seed))
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new(
                "pcstt-geometric",
                "Points in a square, joined when near, like a street map",
                Geometric::generate,
            ),
            Class::new("pcstt-unstructured", "A connected random graph with uniform costs", Unstructured::generate),
        ]
    }

    fn with_deviation(instance: Instance, deviation: Deviation) -> Option<Result<Instance, Error>> {
        Some(match deviation {
            Deviation::Cost(share) => instance.with_cost_deviation(share),
            Deviation::Prize(share) => instance.with_prize_deviation(share),
        })
    }
}

fn has_prizes(instance: &Instance) -> bool {
    instance.network().nodes().iter().any(|node| node.data.is_customer())
}
