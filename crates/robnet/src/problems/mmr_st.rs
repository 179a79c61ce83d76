//! Minmax regret spanning trees.

use mmr_st::generate::{Hierarchical, Layered, Montemanni, Yaman};
use mmr_st::{Instance, Solution};

use super::class::Class;
use super::decision::Decision;
use super::problem::{Explained, Problem, Tables, solver};
use crate::drawing::{Drawing, Role, Style};
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, rounded};

solver!(MmrSt, mmr_st, "mmr-st");

impl Problem for MmrSt {
    const NAMES: &'static [&'static str] = &[mmr_st::PROBLEM];
    const TABLES: Tables = Tables::PLAIN;

    fn describe(instance: &Instance) -> String {
        let network = instance.network();
        let (nodes, edges) = (counted(network.nodes().len(), "node"), counted(network.edges().len(), "edge"));
        format!("minmax regret spanning tree; {nodes}, {edges}")
    }

    fn report(Explained { instance, solution, names, .. }: Explained<Self>, report: &mut Report) {
        let network = instance.network();
        let edge_name = |&edge: &usize| names.edge(network, edge);
        let least: f64 = solution.edges.iter().fold(0.0, |sum, &edge| sum + network.edges()[edge].lower);
        let (most, hindsight) = (rounded(solution.worst_case_cost), rounded(solution.adversary_cost));
        report.line("cost", format_args!("from {} to {most}", rounded(least)));
        report.line("worst case", format_args!("the tree costs {most}, where {hindsight} would have done"));
        report.gap();
        report.list("edges", solution.edges.iter().map(edge_name));
        let missed = solution.adversary_edges.iter().filter(|edge| solution.edges.binary_search(edge).is_err());
        report.list("better in hindsight", missed.map(edge_name));
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.network())
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        Some(Drawing { is_forest: true, ..Drawing::of(instance.network()) })
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        drawing.mark_edges(solution.adversary_edges.iter().copied(), Role("better in hindsight", Style::Missed));
        drawing.mark_edges(solution.edges.iter().copied(), Role("tree", Style::Main));
        drawing.mark_ends(Role("node", Style::Main));
    }

    fn decisions(_: &Instance) -> Vec<Decision> {
        vec![Decision::positions("edges", "edges").unless(&["better in hindsight"])]
    }

    fn simulated(_: &Instance, objective: f64) -> (&'static str, f64) {
        ("regret", objective)
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("mmr-st-ya", "A complete graph with independent intervals", Yaman::generate),
            Class::new(
                "mmr-st-mo",
                "A complete graph with intervals around distances in a square",
                Montemanni::generate,
            ),
            Class::new("mmr-st-he", "Clusters of five nodes with dearer edges between them", Hierarchical::generate),
            Class::new("mmr-st-la", "A clique and two further layers, all intervals from 0 to 1", Layered::generate),
        ]
    }
}
