//! Instances in JSON.

use std::collections::BTreeMap;

use itertools::Itertools;
use robnet_core::json::{Envelope, InstanceFile};
use robnet_core::{Error, NodeId};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::instance::FAMILIES;
use crate::{Constraint, Instance, PROBLEM};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a number, or an object with a number for each group")]
enum Budget {
    Whole(f64),
    ByGroup(BTreeMap<String, f64>),
}

robnet_nominal::instance_file! {
    #[derive(JsonSchema)]
    pub(crate) struct File;
    struct Keys { budget: Option<Budget>, weight_budget: f64, constraints: Vec<Constraint> }
    struct ElementKeys { group: Option<NodeId>, weight_deviation: f64 }
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body, .. }: Envelope<File>) -> Result<Self, Error> {
        let (nominal, keys, elements) = body.read(FAMILIES)?;
        let mut instance = Self::new(nominal)?;
        instance.name = name;
        if keys.weight_budget != 0.0 || elements.iter().any(|element| element.weight_deviation != 0.0) {
            let deviations = elements.iter().map(|element| element.weight_deviation);
            instance = instance.with_weight_deviations(deviations, keys.weight_budget)?;
        }
        instance = keys.constraints.into_iter().try_fold(instance, Self::with_constraint)?;
        match keys.budget.unwrap_or(Budget::Whole(0.0)) {
            Budget::Whole(budget) => instance.with_budget(budget),
            Budget::ByGroup(budgets) => {
                let groups = elements.iter().map(|element| element.group.as_ref().map(NodeId::to_string)).collect_vec();
                let budgets = budgets.iter().map(|(name, &budget)| (name.as_str(), budget));
                instance.with_groups(budgets, groups.iter().map(Option::as_deref))
            }
        }
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let (names, row) = (&instance.group_names, instance.knapsack_row.as_ref());
        let budget = match instance.budgets() {
            &[budget] if names.is_empty() => Budget::Whole(budget),
            budgets => Budget::ByGroup(names.iter().cloned().zip(budgets.iter().copied()).collect()),
        };
        let weight_budget = row.map_or(0.0, |row| row.budget);
        let keys = Keys { budget: Some(budget), weight_budget, constraints: instance.constraints().to_vec() };
        let elements = instance.uncertainty.groups.iter().enumerate().map(|(element, &group)| ElementKeys {
            group: names.get(group).map(|name| name.as_str().into()),
            weight_deviation: row.map_or(0.0, |row| row.deviation(element)),
        });
        Self::new(instance.name.clone(), File::write(instance.nominal(), keys, elements))
    }
}
