//! Recoverable robust facility location.

use itertools::Itertools;
use robnet_core::{NodeId, RunOptions};
use rrufl::generate::{Disaster, Transport};
use rrufl::{Instance, Policy, Recovery, Solution};

use super::class::Class;
use super::decision::Decision;
use super::price;
use super::problem::{Explained, Problem, Scenarios, Tables, solver};
use crate::drawing::{Dot, Drawing, Link, Role, Style};
use crate::report::Report;
use crate::words::{counted, difference, percent, rounded};

solver!(Rrufl, rrufl, "rrufl");

const LATER: &[&str] = &["added in the worst scenario", "reallocated in the worst scenario"];

impl Problem for Rrufl {
    const NAMES: &'static [&'static str] = &[rrufl::PROBLEM];
    const TABLES: Tables = Tables { scenarios: Scenarios::Presence, ..Tables::PLAIN };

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

    fn report(Explained { instance, solution, objective, run, names }: Explained<Self>, report: &mut Report) {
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
            report.line("first stage", rounded(solution.first_stage_cost));
            report.line("worst recovery", format_args!("{} in {}", rounded(recovery.cost), names.scenario(index)));
            if let Some(without) = optimum_without_recovery(instance, run) {
                report.figure("optimum_without_recovery", without);
                report.figure("gain_of_recovery", difference(without, objective));
                let gain = percent(difference(without, objective) / without);
                report.line("gain of recovery", format_args!("{gain} of {}, the optimum without it", rounded(without)));
            }
            report.gap();
        }
        report.list("open now", sites(&solution.facilities));
        report.list("allocate now", solution.links.iter().map(allocation));
        if let Some((index, recovery)) = worst {
            report.gap();
            report.line(format_args!("in {}", names.scenario(index)), "(--json has every scenario)");
            report.list("  open", sites(&recovery.facilities));
            report.list("  allocate", recovery.links.iter().map(allocation));
            report.list("  reallocate", recovery.reallocated_links.iter().map(allocation));
            if !recovery.unserved.is_empty() {
                report.list("  leave unserved", &recovery.unserved);
            }
        }
    }

    /// The sites and then the customers. Links are too many to show, so only those in use are added later.
    fn sketch(instance: &Instance) -> Option<Drawing> {
        let mut drawing = Drawing { is_forest: true, edge_list: "links", ..Drawing::default() };
        drawing.nodes.extend(Dot::all("facilities", instance.facilities()));
        drawing.nodes.iter_mut().for_each(|site| site.is_landmark = true);
        drawing.nodes.extend(Dot::all("customers", instance.customers()));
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
            for (row, link) in links.iter().map(|&row| (row, instance.links()[row])) {
                let customer = instance.facilities().len() + link.customer;
                drawing.nodes[customer].role = role;
                drawing.edges.push(Link { role, ..Link::new([customer, link.facility], row) });
            }
        }
    }

    fn decisions(_: &Instance) -> Vec<Decision> {
        vec![
            Decision::ids("facilities", "facilities").unless(LATER),
            Decision::positions("links", "links").unless(LATER),
        ]
    }

    fn classes() -> Vec<Class> {
        vec![
            Class::new("rrufl-trans", "Cities whose costs grow with their populations", Transport::generate),
            Class::new("rrufl-dis", "A road network that each scenario damages", Disaster::generate),
        ]
    }
}

fn optimum_without_recovery(instance: &Instance, run: &RunOptions) -> Option<f64> {
    let rigid = || (instance.policy() == Policy::Recoverable).then(|| instance.clone().with_policy(Policy::NoRecovery));
    price::optimum::<Rrufl>(run, rigid).filter(|&optimum| optimum > 0.0)
}

fn worst_recovery(solution: &Solution) -> Option<(usize, &Recovery)> {
    solution.recoveries.iter().find_position(|recovery| recovery.cost == solution.recovery_cost)
}
