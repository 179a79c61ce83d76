//! Single-commodity robust network design.

use itertools::Itertools;
use robnet_core::{Error, Outcome, RunOptions};
use srnd::generate::{Hose, Hypercube, Jmp, PreferentialAttachment};
use srnd::{Instance, Method, Options, Solution, Uncertainty, sndlib};

use super::{Class, Problem, price};
use crate::args::InstanceArgs;
use crate::drawing::{Drawing, Role, Style};
use crate::failure::Failure;
use crate::input::{Input, ReaderFlag, Source};
use crate::output;
use crate::report::{Report, counted, number, percent};

pub struct Srnd;

impl Problem for Srnd {
    const PACKAGE: &'static str = "srnd";
    const NAMES: &'static [&'static str] = &[srnd::PROBLEM];

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        srnd::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        srnd::evaluate(instance, solution)
    }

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

    fn report(instance: &Instance, solution: &Solution, objective: f64, run: &RunOptions, report: &mut Report) {
        let (network, capacities) = (instance.network(), &solution.capacities);
        let used = capacities.iter().positions(|&capacity| capacity > 0.0);
        let used = used.sorted_by(|&a, &b| capacities[b].total_cmp(&capacities[a])).collect_vec();
        let units = number(capacities.iter().sum());
        report.line("design", format_args!("{}, total capacity {units}", counted(used.len(), "edge")));
        if let Some((index, cost)) = dearest_scenario(instance, run) {
            report.line("dearest scenario", format_args!("scenarios[{index}], which alone costs {}", number(cost)));
            let share = percent((objective - cost) / cost);
            report.line("price of robustness", format_args!("{} ({share}) over that", number(objective - cost)));
        }
        report.gap();
        let entry = |&edge: &usize| {
            let [source, target] = network.ends()[edge].map(|end| network.nodes()[end as usize].display_name());
            format!("{source} – {target}: {}", number(capacities[edge]))
        };
        report.list("capacities", used.iter().map(entry));
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(srnd::compact_mps(instance)?)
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

    fn recognises(source: &Source, _: &InstanceArgs) -> bool {
        sndlib::recognise(&source.text)
    }

    fn reader_flags(_: &Source) -> &'static [ReaderFlag] {
        &[ReaderFlag::Demands, ReaderFlag::Hose]
    }

    fn read(input: &Input) -> Result<Instance, Failure> {
        let network = input.source.parse(sndlib::File::parse)?;
        let instance = input.source.parse(|_| network.network())?;
        if !network.unused().is_empty() {
            output::warn(format_args!("{}: ignored the {}", input.source.name, network.unused().join(", ")));
        }
        let scenario = |source: &Source| {
            let balances = source.parse(|text| sndlib::File::parse(text)?.balances(&network))?;
            if balances.iter().all(|(_, balance)| *balance == 0.0) {
                output::warn(format_args!("{}: each node sends what it receives, so all balances are 0", source.name));
            }
            Ok::<_, Failure>(balances)
        };
        let scenarios = match &input.args.demands[..] {
            [] => vec![scenario(input.source)?],
            paths => paths.iter().map(|path| scenario(&Source::read(path)?)).try_collect()?,
        };
        let instance = instance.with_scenarios(scenarios)?;
        Ok(if input.args.hose { instance.with_enclosing_hose()? } else { instance })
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
        let mut run = run.clone();
        run.time_limit = Some(run.time_limit?.checked_sub(start.elapsed())?);
        let mut by_flow = Options::default();
        by_flow.method = Method::MinCostFlow;
        let outcome =
            Srnd::solve(&single, by_flow, run.clone()).or_else(|_| Srnd::solve(&single, Options::default(), run));
        price::proved(outcome.ok()?)
    };
    let costs: Vec<f64> = (list.len() > 1).then(|| list.iter().map(alone).collect::<Option<_>>())??;
    costs.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, cost)| *cost > 0.0)
}
