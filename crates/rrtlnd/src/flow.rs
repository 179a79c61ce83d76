//! The compact model, in which a unit flow from the root stands for each family of cuts.

use itertools::Itertools;
use robnet_core::engine::{Model, Row, Settings};
use robnet_core::{Error, Monitor, Outcome};

use crate::cutting::Formulation;
use crate::design::Design;
use crate::domain::Domain;
use crate::rooted::{PRIMARY, Rooted, SCENARIOS, TREE, check_size};
use crate::{Instance, Method};

const MOST_FLOW_VARIABLES: usize = 1_000_000;

/// The layer and the sink of each flow.
fn commodities(rooted: &Rooted) -> Result<Vec<(usize, usize)>, Error> {
    let customers = rooted.customers.iter().map(|&node| (TREE, node));
    let optional = (0..rooted.node_count()).filter(|&node| rooted.builds_primary && node != rooted.root);
    let named =
        rooted.scenarios.iter().enumerate().flat_map(|(k, nodes)| nodes.iter().map(move |&node| (SCENARIOS + k, node)));
    let commodities = customers.chain(optional.map(|node| (PRIMARY, node))).chain(named).collect_vec();
    match commodities.len() * rooted.arcs.len().max(rooted.node_count()) {
        0..=MOST_FLOW_VARIABLES => Ok(commodities),
        count => Err(Error::does_not_fit(
            Method::Flow,
            format_args!("takes up to {MOST_FLOW_VARIABLES} flow variables, not {count}"),
        )),
    }
}

pub fn check_fit(rooted: &Rooted) -> Result<(), Error> {
    commodities(rooted).map(drop)
}

fn formulate<'a>(rooted: &'a Rooted, domain: &'a Domain) -> Result<(Model, Formulation<'a>), Error> {
    let commodities = commodities(rooted)?;
    let (mut model, formulation) = Formulation::new(rooted, domain);
    formulation.link_rows().for_each(|(.., row)| _ = model.add_row(row));
    for (layer, sink) in commodities {
        let flows = rooted.arcs.iter().map(|_| model.continuous(0.0, 0.0, 1.0)).collect_vec();
        for (arc, &flow) in flows.iter().enumerate() {
            model.add_row(Row::at_most(formulation.terms(arc, layer, -1.0).chain([(flow, 1.0)]), 0.0));
        }
        for node in (0..rooted.node_count()).filter(|&node| node != rooted.root) {
            let arriving = rooted.arcs_into(node).map(|arc| (flows[arc], 1.0));
            let mut balance = arriving.chain(rooted.arcs_from(node).map(|arc| (flows[arc], -1.0))).collect_vec();
            if node == sink && layer == PRIMARY {
                balance.extend(rooted.arcs_into(node).flat_map(|arc| formulation.terms(arc, PRIMARY, -1.0)));
            }
            model.add_row(Row::equal(balance, f64::from(node == sink && layer != PRIMARY)));
        }
    }
    Ok((model, formulation))
}

/// One model for the whole instance, even if its root is free.
pub fn whole_model(instance: &Instance) -> Result<Model, Error> {
    check_size(instance, Method::Flow)?;
    crate::job::roots_and_floor(instance).map(drop).or_else(|reason| {
        if instance.required.is_empty() { Ok(()) } else { Err(Error::invalid("required_edges", reason)) }
    })?;
    let rooted = Rooted::new(instance, instance.root(), false);
    let domain = Domain::whole(&rooted);
    let (mut model, formulation) = formulate(&rooted, &domain)?;
    if instance.spends_at_once() && instance.first_stage_limit.is_some() {
        model.add_row(Row::at_most(model.vars().map(|var| (var, model.cost(var))), instance.most_spent()));
    }
    if instance.root().is_none() {
        model.add_row(Row::equal(rooted.arcs_from(rooted.root).flat_map(|arc| formulation.terms(arc, TREE, 1.0)), 1.0));
    }
    Ok(model)
}

pub fn solve(rooted: &Rooted, settings: &Settings, monitor: &Monitor) -> Result<Outcome<Design>, Error> {
    let domain = Domain::whole(rooted);
    let (model, formulation) = formulate(rooted, &domain)?;
    Ok(model.solve_with_cbc(settings, monitor)?.map(|point| formulation.design(&point)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::Geometric;
    use crate::{Options, Policy};

    #[test]
    fn the_model_with_a_free_root_has_the_best_value_of_any_root() {
        for (seed, policy) in (0..).zip([Policy::Recoverable, Policy::Absolute, Policy::WaitAndSee]) {
            let class = Geometric { nodes: 7, scenarios: 3, primary_share: 0.3, ..Geometric::default() };
            let mut json = serde_json::to_value(class.generate(seed).unwrap().with_policy(policy)).unwrap();
            json["root"].take();
            let instance: Instance = serde_json::from_value(json).unwrap();
            let by_model = whole_model(&instance).unwrap().solve(&Settings::default(), &Monitor::unlimited()).unwrap();
            let by_roots = crate::solve(&instance, &Options::default()).unwrap();
            approx::assert_relative_eq!(by_model.objective.unwrap(), by_roots.objective.unwrap(), max_relative = 1e-6);
        }
    }
}
