//! The user's own pair of plans.

use robnet_core::{Error, Monitor, Outcome, RunOptions, pricing};
use serde::{Deserialize, Serialize};

use crate::solution::priced;
use crate::{Instance, Solution};

/// The decisions of a [`Solution`], from whose JSON it can be read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The elements of each of the two plans, as positions in the instance.
    pub plans: [Vec<usize>; 2],
}

impl Plan {
    /// This pair, as yet unchecked.
    pub fn new(plans: [Vec<usize>; 2]) -> Self {
        Self { plans }
    }

    pub(crate) fn priced(&self, instance: &Instance) -> Result<(Solution, f64), Error> {
        self.plans
            .iter()
            .zip(["plans[0]", "plans[1]"])
            .try_for_each(|(plan, key)| instance.nominal().check_known(plan, key))?;
        priced(instance, &self.plans)
    }
}

/// Works out the worst case of `plan`. It is infeasible unless both of its parts are solutions.
pub fn price(instance: &Instance, plan: &Plan, run: &RunOptions) -> Result<Outcome<Solution>, Error> {
    let monitor = Monitor::start(run)?;
    Ok(monitor.conclude(pricing::outcome(plan.priced(instance), instance.sense())?))
}
