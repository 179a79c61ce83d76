//! Maximum weight connected subgraphs.

use mwcs::generate::{Euclidean, EuclideanCorridor, Grid};
use mwcs::{Instance, Solution};
use robnet_core::{Error, Outcome};

use super::class::Class;
use super::decision::Decision;
use super::problem::{Explained, Problem, Tables, solver};
use crate::drawing::{Drawing, Role, Style};
use crate::report::Report;
use crate::topology::Topology;
use crate::words::{counted, number, rounded};

solver!(Mwcs, mwcs, "mwcs");

impl Problem for Mwcs {
    const NAMES: &'static [&'static str] = &[mwcs::PROBLEM];
    const TABLES: Tables = Tables {
        takes_arcs: true,
        tells_parallels_apart: false,
        headerless: Some(["weight", "weight"]),
        ..Tables::PLAIN
    };

    fn describe(instance: &Instance) -> String {
        let network = instance.network();
        let size = instance.cardinality().map(|count| format!(" of {}", counted(count, "node"))).unwrap_or_default();
        let limit =
            instance.cost_limit().map(|limit| format!(" with cost at most {}", number(limit))).unwrap_or_default();
        let edges = counted(network.edges().len(), if instance.is_directed() { "arc" } else { "edge" });
        format!("maximum weight connected subgraph{size}{limit}; {}, {edges}", counted(network.nodes().len(), "node"))
    }

    fn report(Explained { instance, solution, .. }: Explained<Self>, report: &mut Report) {
        let network = instance.network();
        let mut nodes: Vec<_> =
            solution.nodes.iter().filter_map(|id| network.position(id)).map(|node| &network.nodes()[node]).collect();
        nodes.sort_by(|a, b| b.data.weight.total_cmp(&a.data.weight));
        report.list("subgraph", [counted(nodes.len(), "node"), counted(solution.edges.len(), "edge")]);
        if let Some(scores) = instance.scores() {
            let known = [("λ", "lambda", scores.lambda), ("a", "a", scores.a), ("τ", "tau", Some(scores.tau))];
            let known: Vec<_> =
                known.into_iter().filter_map(|(symbol, name, value)| Some((symbol, name, value?))).collect();
            report.list("scores", known.iter().map(|&(symbol, _, value)| format!("{symbol} = {}", rounded(value))));
            known.into_iter().for_each(|(_, name, value)| report.figure(name, value));
        }
        if let Some(limit) = instance.cost_limit() {
            report.line("cost", format_args!("{} of {}", rounded(solution.cost), rounded(limit)));
        }
        if let Some(root) =
            solution.root.as_ref().and_then(|id| network.position(id)).filter(|_| instance.is_directed())
        {
            report.line("root", network.nodes()[root].display_name());
        }
        if !instance.signals().is_empty() {
            return report.list("nodes", nodes.iter().map(|node| node.display_name()));
        }
        let (gaining, connecting) = nodes.split_at(nodes.partition_point(|node| node.data.weight > 0.0));
        report.list("positive nodes", gaining.iter().map(|node| node.display_name()));
        report.list("other nodes", connecting.iter().map(|node| node.display_name()));
    }

    fn topology(instance: &Instance) -> Option<&dyn Topology> {
        Some(instance.network())
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing =
            Drawing { directed: instance.is_directed(), is_forest: true, ..Drawing::of(instance.network()) };
        for node in instance.required() {
            (drawing.nodes[node].role, drawing.nodes[node].is_landmark) =
                (Role("root or terminal", Style::Second), true);
        }
        Some(drawing)
    }

    fn mark(instance: &Instance, solution: &Solution, drawing: &mut Drawing) {
        let network = instance.network();
        for node in solution.nodes.iter().filter_map(|id| network.position(id)) {
            drawing.nodes[node].role = match network.nodes()[node].data.weight > 0.0 {
                _ if drawing.nodes[node].is_landmark => continue,
                true => Role("chosen, positive weight", Style::Second),
                false => Role("chosen to connect", Style::Later),
            };
        }
        drawing.mark_edges(solution.edges.iter().copied(), Role("subgraph", Style::Main));
    }

    fn decisions(_: &Instance) -> Vec<Decision> {
        vec![Decision::ids("nodes", "nodes"), Decision::positions("edges", "edges")]
    }

    fn solve_best(
        instance: &Instance,
        options: &mwcs::Options,
        count: usize,
    ) -> Option<Result<Vec<Outcome<Solution>>, Error>> {
        Some(mwcs::solve_best(instance, options, count))
    }

    fn perturbed(instance: &Instance, noise: f64, seed: u64) -> Option<Result<Instance, Error>> {
        Some(instance.perturbed(noise, seed))
    }

    fn doubts(instance: &Instance) -> Vec<String> {
        let count = Some(instance.nodes_without_p_value().len()).filter(|&count| count > 0);
        count.map(|count| format!("{} with no p-value, scored as p = 1", counted(count, "node"))).into_iter().collect()
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("mwcs-euclidean", "Points in a square with weights of both signs", Euclidean::generate),
            Class::new(
                "mwcs-euclidean-corridor",
                "Points in a square with prizes, costs and three reserves",
                EuclideanCorridor::generate,
            ),
            Class::new("mwcs-grid", "A grid of parcels with prizes, costs and three reserves", Grid::generate),
        ]
    }
}
