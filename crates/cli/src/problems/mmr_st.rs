//! Minmax regret spanning trees.

use mmr_st::generate::{Hierarchical, Layered, Montemanni, Yaman};
use mmr_st::{Instance, Method, Options, Solution};
use robnet_core::{Error, Outcome, RunOptions};

use super::{Class, Problem};
use crate::drawing::{Drawing, Role, Style};
use crate::failure::Failure;
use crate::report::{Report, counted, number};

pub struct MmrSt;

impl Problem for MmrSt {
    const PACKAGE: &'static str = "mmr-st";
    const NAMES: &'static [&'static str] = &[mmr_st::PROBLEM];

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        mmr_st::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        mmr_st::evaluate(instance, solution)
    }

    fn describe(instance: &Instance) -> String {
        let network = instance.network();
        let (nodes, edges) = (counted(network.nodes().len(), "node"), counted(network.edges().len(), "edge"));
        format!("minmax regret spanning tree; {nodes}, {edges}")
    }

    fn report(instance: &Instance, solution: &Solution, _: f64, _: &RunOptions, report: &mut Report) {
        let network = instance.network();
        let edge_name =
            |&edge: &usize| network.ends()[edge].map(|end| network.nodes()[end as usize].display_name()).join(" – ");
        let least: f64 = solution.edges.iter().fold(0.0, |sum, &edge| sum + network.edges()[edge].lower);
        let (most, hindsight) = (number(solution.worst_case_cost), number(solution.adversary_cost));
        report.line("cost", format_args!("from {} to {most}", number(least)));
        report.line("worst case", format_args!("the tree costs {most}, where {hindsight} would have done"));
        report.gap();
        report.list("edges", solution.edges.iter().map(edge_name));
        let missed = solution.adversary_edges.iter().filter(|edge| solution.edges.binary_search(edge).is_err());
        report.list("better in hindsight", missed.map(edge_name));
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(mmr_st::compact_mps(instance)?)
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        Some(Drawing::of(instance.network()))
    }

    fn mark(_: &Instance, solution: &Solution, drawing: &mut Drawing) {
        drawing.mark_edges(solution.adversary_edges.iter().copied(), Role("better in hindsight", Style::Missed));
        drawing.mark_edges(solution.edges.iter().copied(), Role("tree", Style::Main));
        drawing.mark_ends(Role("node", Style::Main));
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
