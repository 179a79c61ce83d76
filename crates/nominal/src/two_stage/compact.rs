//! The whole problem as one mixed-integer program, where there is one.

use robnet_core::Error;
use robnet_core::engine::{Model, Row};

use super::{Problem, Stages};
use crate::set::FeasibleSet;
use crate::uncertainty::Uncertainty;

impl Problem {
    /// A model whose optimum is the problem's. Its first variables are the first stage, unless that is fixed.
    ///
    /// Each listed scenario gets a second stage of its own. Against a polytope, the adversary's LP can be dualised
    /// only if the replies form a polytope with whole vertices, as they do for matroids, or are continuous.
    /// It fails in the other cases.
    pub fn compact_model(&self) -> Result<Model, Error> {
        let costs = self.costs.simplified();
        let only = costs.only_scenario().map(|scenario| vec![costs.costs(&scenario)]);
        let has_convex_replies = self.set.is_continuous() || matches!(self.set, FeasibleSet::Bases(_));
        let mut stages = Stages::new(self, self.initial.as_ref());
        stages.model.set_offset(self.initial.as_ref().map_or(0.0, |plan| plan.cost(&self.initial_costs)));
        let mut has_hull = false;
        match (&only, costs.uncertainty()) {
            (Some(scenarios), _) | (None, Uncertainty::Scenarios(scenarios)) => {
                let worst = stages.model.continuous(1.0, f64::NEG_INFINITY, f64::INFINITY);
                for scenario in scenarios {
                    let terms = stages.add_recovery(true).recovered.into_iter().zip(scenario.iter().copied());
                    stages.model.add_row(Row::at_most(terms.chain([(worst, -1.0)]), 0.0));
                }
            }
            (None, uncertainty) if uncertainty.is_polytope() && has_convex_replies => {
                let recovered = stages.add_recovery(false).recovered;
                stages.charge_worst_cost(&costs, &recovered, [0.0, f64::INFINITY]);
                has_hull = true;
            }
            (None, uncertainty) => {
                let message = format!("no compact model is known for this problem under {uncertainty}");
                return Err(Error::invalid("budget", message));
            }
        }
        let Stages { mut model, mut formulations, .. } = stages;
        if let Some(second) = formulations.pop_if(|_| has_hull) {
            second.make_hull_compact(&mut model)?;
        }
        formulations.iter().try_for_each(|formulation| formulation.make_compact(&mut model))?;
        Ok(model)
    }
}
