//! Maximum weight connected subgraphs.

use mwcs::generate::{Euclidean, EuclideanCorridor, Grid};
use mwcs::{Instance, Method, Options, Solution};
use robnet_core::{Error, Outcome, RunOptions};
use robnet_steiner::stp;

use super::{Class, Problem};
use crate::args::InstanceArgs;
use crate::drawing::{Drawing, Role, Style};
use crate::failure::Failure;
use crate::input::{Headerless, Input, Source};
use crate::report::{Report, counted, number};

pub struct Mwcs;

impl Problem for Mwcs {
    const PACKAGE: &'static str = "mwcs";
    const NAMES: &'static [&'static str] = &[mwcs::PROBLEM];
    // The pair of tables that heinz and BioNet use.
    const HEADERLESS: Option<Headerless> = Some([&["source", "target", "weight"], &["id", "weight"]]);

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        mwcs::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        mwcs::evaluate(instance, solution)
    }

    fn describe(instance: &Instance) -> String {
        let network = instance.network();
        let size = instance.cardinality().map(|count| format!(" of {}", counted(count, "node"))).unwrap_or_default();
        let limit =
            instance.cost_limit().map(|limit| format!(" with cost at most {}", number(limit))).unwrap_or_default();
        let edges = counted(network.edges().len(), if instance.is_directed() { "arc" } else { "edge" });
        format!("maximum weight connected subgraph{size}{limit}; {}, {edges}", counted(network.nodes().len(), "node"))
    }

    fn report(instance: &Instance, solution: &Solution, _: f64, _: &RunOptions, report: &mut Report) {
        let network = instance.network();
        let mut nodes: Vec<_> =
            solution.nodes.iter().filter_map(|id| network.position(id)).map(|node| &network.nodes()[node]).collect();
        nodes.sort_by(|a, b| b.data.weight.total_cmp(&a.data.weight));
        report.list("subgraph", [counted(nodes.len(), "node"), counted(solution.edges.len(), "edge")]);
        if let Some(limit) = instance.cost_limit() {
            report.line("cost", format_args!("{} of {}", number(solution.cost), number(limit)));
        }
        if let Some(root) =
            solution.root.as_ref().and_then(|id| network.position(id)).filter(|_| instance.is_directed())
        {
            report.line("root", network.nodes()[root].display_name());
        }
        let (gaining, connecting) = nodes.split_at(nodes.partition_point(|node| node.data.weight > 0.0));
        report.list("positive nodes", gaining.iter().map(|node| node.display_name()));
        report.list("other nodes", connecting.iter().map(|node| node.display_name()));
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing { directed: instance.is_directed(), ..Drawing::of(instance.network()) };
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

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(mwcs::compact_mps(instance)?)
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

    fn recognises(source: &Source, _: &InstanceArgs) -> bool {
        stp::recognise(&source.text).map_or_else(|| is_corridor(&source.text), |kind| kind == stp::Kind::NodeWeights)
    }

    fn read(input: &Input) -> Result<Instance, Failure> {
        input.source.parse(if is_corridor(&input.source.text) { Instance::from_corridor } else { Instance::from_stp })
    }
}

/// A corridor file has a line `p parcels reserves` near its top, and parcels right after it.
fn is_corridor(text: &str) -> bool {
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let is = |words: &[&str], keyword: &str| words.first().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
    let mut data = lines
        .filter(|words| !words.is_empty() && !is(words, "c") && !is(words, "b"))
        .take(8)
        .skip_while(|words| !is(words, "p"));
    data.next().is_some_and(|words| words.len() == 3 && words[1].parse::<u64>().is_ok())
        && data.next().is_none_or(|words| is(&words, "n"))
}
