//! Recoverable robust facility location.

use itertools::Itertools;
use robnet_core::{Error, NodeId, Outcome, RunOptions};
use rrufl::generate::{Disaster, Transport};
use rrufl::{Instance, Method, Options, Policy, Recovery, Solution};

use super::{Class, Problem, price};
use crate::args::InstanceArgs;
use crate::drawing::{Dot, Drawing, Link, Role, Style};
use crate::failure::Failure;
use crate::input::{Input, Source};
use crate::report::{Report, counted, difference, number, percent};

pub struct Rrufl;

impl Problem for Rrufl {
    const PACKAGE: &'static str = "rrufl";
    const NAMES: &'static [&'static str] = &[rrufl::PROBLEM];

    type Instance = Instance;
    type Solution = Solution;
    type Method = Method;
    type Options = Options;

    fn solve(instance: &Instance, mut options: Options, run: RunOptions) -> Result<Outcome<Solution>, Error> {
        options.run = run;
        rrufl::solve(instance, &options)
    }

    fn evaluate(instance: &Instance, solution: &Solution) -> Result<f64, Error> {
        rrufl::evaluate(instance, solution)
    }

    fn describe(instance: &Instance) -> String {
        let (sites, customers) = (instance.facilities().len(), instance.customers().len());
        let size = format!("{}, {}", counted(sites, "site"), counted(customers, "customer"));
        match (instance.scenarios().len(), instance.policy()) {
            (0, _) => format!("uncapacitated facility location; {size}"),
            (count, Policy::NoRecovery) => {
                format!("facility location without recovery; {size}, {}", counted(count, "scenario"))
            }
            (count, _) => format!("recoverable facility location; {size}, {}", counted(count, "scenario")),
        }
    }

    fn report(instance: &Instance, solution: &Solution, objective: f64, run: &RunOptions, report: &mut Report) {
        let sites = |ids: &[NodeId]| {
            let listed = instance.facilities().iter().filter(|site| ids.contains(&site.id));
            listed.map(|site| site.display_name()).collect_vec()
        };
        let allocation = |&link: &usize| {
            let link = instance.links()[link];
            let (customer, site) = (&instance.customers()[link.customer], &instance.facilities()[link.facility]);
            format!("{} → {}", customer.display_name(), site.display_name())
        };
        let worst = worst_recovery(solution);
        if let Some((index, recovery)) = worst {
            report.line("first stage", number(solution.first_stage_cost));
            report.line("worst recovery", format_args!("{} in scenarios[{index}]", number(recovery.cost)));
            if let Some(without) = optimum_without_recovery(instance, run) {
                let gain = percent(difference(without, objective) / without);
                report.line("gain of recovery", format_args!("{gain} of {}, the optimum without it", number(without)));
            }
            report.gap();
        }
        report.list("open now", sites(&solution.facilities));
        report.list("allocate now", solution.links.iter().map(allocation));
        if let Some((index, recovery)) = worst {
            report.gap();
            report.line(format_args!("in scenarios[{index}]"), "(--json has every scenario)");
            report.list("  open", sites(&recovery.facilities));
            report.list("  allocate", recovery.links.iter().map(allocation));
            report.list("  reallocate", recovery.reallocated_links.iter().map(allocation));
            if !recovery.unserved.is_empty() {
                report.list("  leave unserved", &recovery.unserved);
            }
        }
    }

    fn schema() -> schemars::Schema {
        schemars::schema_for!(Instance)
    }

    fn compact_mps(instance: &Instance) -> Result<String, Failure> {
        Ok(rrufl::compact_mps(instance)?)
    }

    /// The sites and then the customers. Links are too many to show, so only those in use are added later.
    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing::default();
        drawing.nodes.extend(instance.facilities().iter().map(Dot::new));
        drawing.nodes.iter_mut().for_each(|site| site.is_landmark = true);
        drawing.nodes.extend(instance.customers().iter().map(Dot::new));
        Some(drawing)
    }

    fn mark(instance: &Instance, solution: &Solution, drawing: &mut Drawing) {
        let mut stages = vec![(&solution.facilities[..], &solution.links, Role("first stage", Style::Main))];
        if let Some((_, recovery)) = worst_recovery(solution) {
            stages.push((&recovery.facilities, &recovery.links, Role("added in the worst scenario", Style::Later)));
            stages.push((&[], &recovery.reallocated_links, Role("reallocated in the worst scenario", Style::Alert)));
        }
        for (sites, links, role) in stages {
            let opened = instance.facilities().iter().positions(|site| sites.contains(&site.id));
            opened.for_each(|site| drawing.nodes[site].role = role);
            for link in links.iter().map(|&link| instance.links()[link]) {
                let customer = instance.facilities().len() + link.customer;
                let mut line = Link::new([customer, link.facility], &serde_json::json!({"cost": link.data.cost}));
                (line.role, drawing.nodes[customer].role) = (role, role);
                drawing.edges.push(line);
            }
        }
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("rrufl-trans", "Cities whose costs grow with their populations", Transport::generate),
            Class::new("rrufl-dis", "A road network that each scenario damages", Disaster::generate),
        ]
    }

    fn recognises(source: &Source, args: &InstanceArgs) -> bool {
        args.nodes.is_none() && Instance::is_orlib(&source.text)
    }

    fn read(input: &Input) -> Result<Instance, Failure> {
        input.source.parse(Instance::from_orlib)
    }
}

fn optimum_without_recovery(instance: &Instance, run: &RunOptions) -> Option<f64> {
    let rigid = (instance.policy() == Policy::Recoverable).then(|| instance.clone().with_policy(Policy::NoRecovery))?;
    price::nominal_optimum(run, |run| Rrufl::solve(&rigid, Options::default(), run).ok())
        .filter(|&optimum| optimum > 0.0)
}

fn worst_recovery(solution: &Solution) -> Option<(usize, &Recovery)> {
    solution.recoveries.iter().find_position(|recovery| recovery.cost == solution.recovery_cost)
}
