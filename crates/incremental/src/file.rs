//! Instances in JSON.

use robnet_core::Error;
use robnet_core::json::{Envelope, InstanceFile};
use robnet_nominal::two_stage::{Choice, Distance};
use robnet_nominal::uncertainty::{BudgetType, Uncertainty};

use crate::instance::FAMILIES;
use crate::{Instance, PROBLEM};

robnet_nominal::instance_file! {
    #[derive(schemars::JsonSchema)]
    pub(crate) struct File;
    struct Keys {
        recovery: f64,
        distance: Option<Distance>,
        budget: Option<f64>,
        budget_type: Option<BudgetType>,
        initial: Option<Choice>,
    }
    struct ElementKeys { initial_cost: f64 }
}

impl InstanceFile for File {
    const PROBLEMS: &'static [&'static str] = &[PROBLEM];
}

robnet_core::read_instance!(Instance, File);

impl TryFrom<Envelope<File>> for Instance {
    type Error = Error;

    fn try_from(Envelope { name, body, .. }: Envelope<File>) -> Result<Self, Error> {
        let (nominal, keys, elements) = body.read(FAMILIES)?;
        let mut instance = Self::new(nominal)?
            .with_initial_costs(elements.iter().map(|element| element.initial_cost))?
            .with_recovery(keys.recovery)?;
        instance.name = name;
        if let Some(distance) = keys.distance {
            instance = instance.with_distance(distance)?;
        }
        if keys.budget.is_some() || keys.budget_type.is_some() {
            instance =
                instance.under(Uncertainty::from_keys((keys.budget.or(Some(0.0)), keys.budget_type, None, None))?)?;
        }
        match keys.initial {
            Some(initial) => instance.with_initial(&initial),
            None => Ok(instance),
        }
    }
}

impl From<Instance> for Envelope<File> {
    fn from(instance: Instance) -> Self {
        let (budget, budget_type, ..) = instance.uncertainty().to_keys();
        let keys = Keys {
            recovery: instance.recovery(),
            distance: Some(instance.distance()),
            budget,
            budget_type,
            initial: instance.initial(),
        };
        let elements = instance.initial_costs().iter().map(|&initial_cost| ElementKeys { initial_cost });
        Self::new(instance.name.clone(), File::write(instance.nominal(), keys, elements))
    }
}
