//! Prize-collecting Steiner trees.

use pcstt::generate::{Geometric, Unstructured};
use pcstt::{Instance, Method, Options, Solution, Variant};
use robnet_core::{Error, NodeId, Outcome, RunOptions};
use robnet_steiner::stp;

use super::{Class, Problem, price};
use crate::args::InstanceArgs;
use crate::drawing::{Drawing, Role, Style};
use crate::failure::Failure;
use crate::input::{Input, Source};
use crate::report::{Report, counted, number};

pub struct Pcstt;

impl Problem for Pcstt {
    const PACKAGE: &'static str = "pcstt";
    const NAMES: &'static [&'static str] = &[pcstt::PROBLEM];

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        pcstt::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        pcstt::evaluate(instance, solution)
    }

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

    fn report(instance: &Instance, solution: &Solution, objective: f64, run: &RunOptions, report: &mut Report) {
        let network = instance.network();
        let node_name = |node: usize| network.nodes()[node].display_name();
        let id_name = |id: &NodeId| network.position(id).map(node_name).unwrap_or_default();
        let edge_name = |&edge: &usize| network.ends()[edge].map(|end| node_name(end as usize)).join(" – ");
        let span = |nominal: f64, worst: f64| match instance.is_robust() {
            true => format!("{} nominal, {} in the worst case", number(nominal), number(worst)),
            false => number(nominal),
        };

        report.list("tree", [counted(solution.nodes.len(), "node"), counted(solution.edges.len(), "edge")]);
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
            let certain =
                |run| Self::solve(&instance.clone().with_budgets(0.0, 0.0).ok()?, Options::default(), run).ok();
            if let Some(optimum) = price::nominal_optimum(run, certain) {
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

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing::of(instance.network());
        for (dot, _) in
            drawing.nodes.iter_mut().zip(instance.network().nodes()).filter(|(_, node)| node.data.is_customer())
        {
            dot.role = Role("customer left out", Style::Missed);
        }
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

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(pcstt::compact_mps(instance)?)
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

    fn recognises(source: &Source, _: &InstanceArgs) -> bool {
        stp::recognise(&source.text) == Some(stp::Kind::EdgeCosts)
    }

    fn read(input: &Input) -> Result<Instance, Failure> {
        input.source.parse(Instance::from_stp)
    }

    fn with_cost_deviation(instance: Instance, share: f64) -> Result<Instance, Failure> {
        Ok(instance.with_cost_deviation(share)?)
    }

    fn with_prize_deviation(instance: Instance, share: f64) -> Result<Instance, Failure> {
        Ok(instance.with_prize_deviation(share)?)
    }
}

fn has_prizes(instance: &Instance) -> bool {
    instance.network().nodes().iter().any(|node| node.data.is_customer())
}
