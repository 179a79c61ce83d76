//! The worst case of one first stage: which scenarios the adversary gets to try before its search.

use itertools::Itertools;
use robnet_core::Error;

use super::{Adversary, Plan, Reply, Solver, WorstCase};
use crate::matroid::Kind;
use crate::set::FeasibleSet;
use crate::uncertainty::Scenario;

/// With more elements, guesses at the worst scenario are left out if the relaxation can be had.
const MOST_FOR_GUESSES: usize = 200;
/// With more elements, the relaxation of a 0/1 set is too slow to be worth its scenario.
const MOST_FOR_RELAXATION: usize = 50_000;
/// The same for a matroid whose rows have to be separated, if the evaluation need not be exact.
const MOST_FOR_SEPARATION: usize = 600;

impl Solver<'_> {
    pub(super) fn reply(&self, initial: &Plan, costs: &[f64]) -> Result<Reply, Error> {
        match self.replier {
            Some(replier) => replier(initial, costs, self.monitor),
            None => self.problem.reply(initial, costs, self.monitor),
        }
    }

    fn has_separated_rows(&self) -> bool {
        matches!(&self.problem.set, FeasibleSet::Bases(bases) if !matches!(bases.kind, Kind::Partition { .. }))
    }

    /// Whether an LP with a continuous second stage is the quickest way to a bad scenario.
    fn has_relaxation(&self) -> bool {
        let set = &self.problem.set;
        let most = if self.has_separated_rows() && self.effort < usize::MAX {
            MOST_FOR_SEPARATION
        } else {
            MOST_FOR_RELAXATION
        };
        let pays = set.is_continuous() || (!matches!(set, FeasibleSet::Paths(_)) && set.element_count() <= most);
        cfg!(feature = "lp") && self.reductions && pays && self.costs.uncertainty().is_polytope()
    }

    /// The worst case for `initial`, or any scenario whose best reply costs `enough`.
    pub(super) fn worst_case(
        &mut self,
        initial: &Plan,
        enough: f64,
        clue: Option<(Scenario, f64)>,
    ) -> Result<WorstCase, Error> {
        let mut respond = |costs: &[f64]| self.reply(initial, costs);
        let mut adversary =
            Adversary::new(&self.costs, (initial, 0.0), &mut respond, self.monitor)?.until(enough, self.accuracy);
        adversary.effort = self.effort;
        if self.costs.only_scenario().is_none() {
            if let Some((scenario, upper)) = clue {
                adversary.hint(&scenario)?;
                adversary.cap(upper);
            }
            #[cfg(feature = "lp")]
            self.hint_by_prices(initial, &mut adversary)?;
            let is_rigid = self.problem.is_rigid();
            // In a large knapsack or assignment one exact reply can cost more than the relaxation.
            let is_reply_dear = !matches!(self.problem.set, FeasibleSet::Bases(_))
                && self.problem.set.element_count() > MOST_FOR_GUESSES;
            if !(is_rigid || (is_reply_dear && self.has_relaxation())) {
                self.scenarios.iter().try_for_each(|scenario| adversary.hint(scenario))?;
                adversary.hint(&self.costs.first_scenario())?;
                adversary.hint(&self.costs.worst_for(initial)?)?;
            }
            #[cfg(feature = "lp")]
            if !is_rigid && self.has_relaxation() {
                self.hint_by_relaxation(initial, &mut adversary)?;
            }
        }
        let worst = adversary.search()?;
        self.statistics.count("evaluations", 1);
        self.statistics.count("replies", worst.replies);
        Ok(worst)
    }

    /// Raises `count` costs, each time the one that hurts `initial` most. Returns a bound on the reply too.
    pub(super) fn greedy_attack(&mut self, initial: &Plan, count: usize) -> Result<(Scenario, f64), Error> {
        let deviations = self.costs.deviations();
        let (mut costs, mut increases) = (self.costs.nominal().to_vec(), vec![0.0; deviations.len()]);
        let (mut reply, mut replies) = (self.reply(initial, &costs)?, 1);
        for _ in 0..count {
            let harms = reply.plan.entries().filter(|entry| increases[entry.0] == 0.0);
            let harms = harms.map(|(element, value)| (element, value * deviations[element]));
            let mut worst: Option<(usize, Reply)> = None;
            for (element, harm) in harms.sorted_by(|a, b| b.1.total_cmp(&a.1)) {
                let is_hopeless = worst.as_ref().is_some_and(|(_, worst)| reply.value + harm <= worst.value);
                if is_hopeless || self.monitor.should_stop() {
                    break;
                }
                costs[element] += deviations[element];
                let next = self.reply(initial, &costs)?;
                costs[element] = self.costs.nominal()[element];
                replies += 1;
                worst = worst.filter(|(_, worst)| worst.value >= next.value).or(Some((element, next)));
            }
            let Some((element, next)) = worst else { break };
            (increases[element], reply) = (deviations[element], next);
            costs[element] += deviations[element];
        }
        self.statistics.count("replies", replies);
        Ok((Scenario::Increases(increases), reply.bound))
    }

    /// Gives the adversary the attacks on a knapsack that are worst when the second stage need not be integral.
    #[cfg(feature = "lp")]
    fn hint_by_prices(&self, initial: &Plan, adversary: &mut Adversary) -> Result<(), Error> {
        let attacks = super::priced::PricedAttacks::new(self.problem, &self.costs, f64::INFINITY);
        let Some(attacks) = attacks.filter(|_| self.reductions) else { return Ok(()) };
        let values = (0..self.problem.set.element_count()).map(|item| initial.value(item)).collect_vec();
        let found = attacks.against(&values, self.problem.recovery.allowance(initial.size()));
        found.iter().try_for_each(|attack| adversary.hint(&attack.scenario(&self.costs)))
    }

    /// Gives the adversary the scenario that is worst when the second stage need not be integral.
    #[cfg(feature = "lp")]
    fn hint_by_relaxation(&self, initial: &Plan, adversary: &mut Adversary) -> Result<(), Error> {
        // With little recovery a few replies settle the matter long before the separation ends.
        if self.has_separated_rows() && self.problem.set.element_count() > MOST_FOR_GUESSES {
            adversary.pool_replies(super::solver::LEAST_EFFORT)?;
        }
        if adversary.is_done() {
            return Ok(());
        }
        let ceiling = if self.has_rising_sums() { adversary.worst.upper } else { f64::INFINITY };
        let found =
            self.problem.saddle(&self.costs, Some(initial), ceiling, &super::Stages::relaxed_recovery, self.monitor)?;
        let Some((saddle, value)) = found.solution.zip(found.objective) else { return Ok(()) };
        if matches!(self.problem.set, FeasibleSet::Bases(_) | FeasibleSet::Continuous(_)) {
            adversary.hint(&saddle.scenario)?;
            adversary.cap(value);
            Ok(())
        } else {
            adversary.peel(saddle.recovered, &saddle.scenario, value)
        }
    }
}
