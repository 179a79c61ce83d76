//! Writes a fractional second stage as a mean of true replies, which caps the adversary at its worst cost.
//!
//! In a large instance the relaxed optimum usually is such a mean, of more replies than an LP would collect in
//! reasonable time. Each step takes off a reply that is best in the relaxation's scenario and close to what is left.
//! Half the possible step keeps the rest away from 0 and 1, so that its weight falls geometrically.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::tolerance::lp::{CONFIRMED_GAP, SNAPPED};

use super::{Adversary, Plan, Reply};
use crate::uncertainty::Scenario;

/// With fewer fractional values than this, the LP over replies is quicker.
const LEAST_FRACTIONAL: usize = 24;
/// How much closeness counts beside cost, as a share of the mean cost.
const TIE_BREAK: f64 = 1e-5;
/// A shorter step is taken whole, which at least clears a fractional value.
const LEAST_HALVED: f64 = 0.05;
const LEAST_STEP: f64 = 1e-6;
const LEAST_WEIGHT: f64 = 1e-12;

fn snap(values: &mut [f64]) {
    values
        .iter_mut()
        .filter(|value| (**value - value.round()).abs() < SNAPPED)
        .for_each(|value| *value = value.round());
}

impl Adversary<'_> {
    /// `rest` is the optimum of the relaxation, and no reply costs less than its `value` in its `scenario`.
    pub(super) fn peel(&mut self, mut rest: Vec<f64>, scenario: &Scenario, value: f64) -> Result<(), Error> {
        snap(&mut rest);
        if rest.iter().filter(|value| value.fract() != 0.0).count() < LEAST_FRACTIONAL {
            return self.hint(scenario);
        }
        let costs = self.costs.costs(scenario);
        let relaxed = Plan::of_values(rest.iter().copied());
        let nudge = TIE_BREAK * relaxed.magnitude(&costs) / relaxed.size();
        let (mut mix, mut weight): (Vec<(f64, Plan)>, _) = (Vec::new(), 1.0);
        while weight > LEAST_WEIGHT && !self.is_done() {
            let reluctance = |value: f64| ((1.0 - value) / value).abs().ln().clamp(-30.0, 30.0);
            let nudged = costs.iter().zip(&rest).map(|(cost, &value)| cost + nudge * reluctance(value)).collect_vec();
            let reply = self.ask(&nudged)?;
            if mix.is_empty() {
                // The scenario has so many ties that a best reply is much easier to confirm than to find.
                let confirmed = Reply::best(reply.plan.clone(), &costs);
                match confirmed.value <= value + CONFIRMED_GAP * confirmed.plan.magnitude(&costs) {
                    true => self.record(scenario, &costs, &confirmed)?,
                    false => self.hint(scenario)?,
                }
            }
            let taken = reply.plan.values(rest.len());
            let step = rest.iter().zip(&taken).map(|(value, taken)| 1.0 - (value - taken).abs()).fold(1.0, f64::min);
            let step = if step < LEAST_HALVED { step } else { step / 2.0 };
            mix.push((weight * step.max(LEAST_STEP), reply.plan.clone()));
            self.known.push(reply);
            if step < LEAST_STEP {
                break;
            }
            let fractional = rest.iter_mut().zip(taken).filter(|(value, taken)| **value != *taken);
            fractional.for_each(|(value, taken)| *value = (*value - step * taken) / (1.0 - step));
            snap(&mut rest);
            weight *= 1.0 - step;
        }
        let total: f64 = mix.iter().map(|entry| entry.0).sum();
        mix.iter_mut().for_each(|entry| entry.0 /= total);
        let upper = self.costs.worst_cost(&Plan::mixed(rest.len(), &mix))?;
        if !mix.is_empty() && upper < self.worst.upper {
            (self.worst.upper, self.worst.mix) = (upper, mix);
            self.cap(upper);
        }
        Ok(())
    }
}
