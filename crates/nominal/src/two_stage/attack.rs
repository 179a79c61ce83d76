//! The adversary who may raise a number of costs.
//!
//! An attack can only beat the best one if it raises an element of every reply that is no dearer than that.
//! So the search takes one such reply and branches on which of its elements is the first to be raised.

use robnet_core::Error;

use super::{Adversary, Plan};
use crate::sum;
use crate::uncertainty::Scenario;

/// The replies that are kept for pruning, most recently useful first.
const POOL_SIZE: usize = 48;

/// The choices at one node of the search.
struct Fork {
    /// The elements that may be raised, each with a bound on the attacks that spare the ones before it.
    choices: Vec<(usize, f64)>,
    taken: usize,
}

struct Attack<'a> {
    nominal: &'a [f64],
    deviations: &'a [f64],
    increases: Vec<f64>,
    /// Raised already, or to be spared.
    decided: Vec<bool>,
    /// Replies, each with its fixed cost.
    pool: Vec<(Plan, f64)>,
}

impl Attack<'_> {
    /// What a pooled reply costs now, and its open elements with what raising each would add.
    fn exposure(&self, (plan, offset): &(Plan, f64)) -> (f64, Vec<(usize, f64)>) {
        let cost =
            sum(plan.entries().map(|(element, value)| value * (self.nominal[element] + self.increases[element])));
        let open = plan.entries().filter(|&(element, _)| !self.decided[element] && self.deviations[element] > 0.0);
        (offset + cost, open.map(|(element, value)| (element, value * self.deviations[element])).collect())
    }
}

fn largest_sum(harms: &mut [(usize, f64)], count: usize) -> f64 {
    if count < harms.len() {
        harms.select_nth_unstable_by(count, |a, b| b.1.total_cmp(&a.1));
    }
    sum(harms.iter().take(count).map(|harm| harm.1))
}

impl Adversary<'_> {
    pub(super) fn attack(&mut self, budget: usize) -> Result<(), Error> {
        let (nominal, deviations) = (self.costs.nominal(), self.costs.deviations());
        let pool = self.known.drain(..).map(|reply| (reply.plan, reply.offset)).collect();
        let mut attack = Attack {
            nominal,
            deviations,
            increases: vec![0.0; nominal.len()],
            decided: vec![false; nominal.len()],
            pool,
        };
        let mut forks = vec![self.fork(&mut attack, budget)?];
        while let Some(fork) = forks.last_mut() {
            if self.is_done() {
                return Ok(());
            }
            if let Some(last) = fork.taken.checked_sub(1) {
                attack.increases[fork.choices[last].0] = 0.0;
            }
            match fork.choices.get(fork.taken).filter(|choice| !self.is_met(choice.1)) {
                Some(&(element, _)) => {
                    fork.taken += 1;
                    (attack.increases[element], attack.decided[element]) = (deviations[element], true);
                    forks.push(self.fork(&mut attack, budget - forks.len())?);
                }
                None => {
                    fork.choices[..fork.taken].iter().for_each(|choice| attack.decided[choice.0] = false);
                    forks.pop();
                }
            }
        }
        self.cap(self.worst.reply.value);
        Ok(())
    }

    /// Values the attack as it stands, and lists how `left` more raises could improve on the best.
    fn fork(&mut self, attack: &mut Attack, left: usize) -> Result<Fork, Error> {
        let mut narrowest: Option<(f64, usize)> = None;
        for at in 0..attack.pool.len() {
            let (cost, mut harms) = attack.exposure(&attack.pool[at]);
            let reach = cost + largest_sum(&mut harms, left);
            if self.is_met(reach) {
                attack.pool[..=at].rotate_right(1);
                return Ok(Fork { choices: Vec::new(), taken: 0 });
            }
            if self.is_met(cost) && narrowest.is_none_or(|(least, _)| reach < least) {
                narrowest = Some((reach, at));
            }
        }
        // The best reply leaves the fewest choices, but near the leaves a known one is cheaper to come by.
        let at = match narrowest {
            Some((_, at)) if left <= 1 => at,
            _ => {
                let reply = self.query(&Scenario::Increases(attack.increases.clone()))?;
                attack.pool.retain(|known| known.0 != reply.plan);
                attack.pool.truncate(POOL_SIZE - 1);
                attack.pool.insert(0, (reply.plan, reply.offset));
                0
            }
        };
        let (cost, mut harms) = attack.exposure(&attack.pool[at]);
        harms.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut window = sum(harms.iter().take(left).map(|harm| harm.1));
        let choice = |first: usize| {
            let reach = cost + window;
            window += harms.get(first + left).map_or(0.0, |harm| harm.1) - harms[first].1;
            (harms[first].0, reach)
        };
        Ok(Fork { choices: (0..if left == 0 { 0 } else { harms.len() }).map(choice).collect(), taken: 0 })
    }
}
