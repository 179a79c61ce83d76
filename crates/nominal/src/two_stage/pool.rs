//! The adversary with a polytope: an LP over the replies met so far (Hradovich, algorithm 3.1).
//!
//! The LP's own scenarios jump about, so replies are asked for between them and the best scenario known.

use itertools::Itertools;
use robnet_core::Error;
use robnet_core::engine::{Lp, LpStatus, Model, Row, Var};
use robnet_core::tolerance::lp::CONFIRMED_GAP;
use robnet_core::tolerance::{ACCUMULATED, ROUNDING, Sum};

use super::{Adversary, Plan, Reply};
use crate::uncertainty::Scenario;

/// The share of the way from the best scenario to the LP's at which the next reply is asked for.
const FIRST_STEP: f64 = 0.2;
const LEAST_STEP: f64 = 0.02;
const SHRINKAGE: f64 = 0.7;
const GROWTH: f64 = 2.5;
/// A reply leaves the LP once it has had no weight in this many solves.
const MOST_IDLE: u32 = 30;

struct Pooled {
    reply: Reply,
    idle: u32,
}

/// Maximises what the cheapest pooled reply costs. Rows are written relative to one reply, which keeps them sparse.
struct Pool<'a> {
    lp: Lp,
    nominal: &'a [f64],
    increases: Vec<Var>,
    base: Reply,
    /// What the cheapest reply costs more than the base.
    margin: Var,
    first_row: usize,
    replies: Vec<Pooled>,
}

impl Pool<'_> {
    /// False if the reply is in the pool already.
    fn add(&mut self, reply: Reply) -> bool {
        // Real values differ by rounding noise, which would upset the scaling of the LP.
        let is_change = |&(element, change): &(usize, f64)| change.abs() > ACCUMULATED * reply.plan.value(element);
        let changes = |from| reply.plan.minus(from).filter(is_change);
        if self
            .replies
            .iter()
            .any(|known| known.reply.offset <= reply.offset && changes(&known.reply.plan).next().is_none())
        {
            return false;
        }
        let parts = changes(&self.base.plan).map(|(element, change)| change * self.nominal[element]);
        let parts = parts.chain([reply.offset - self.base.offset]).collect_vec();
        let dearer = Some(Sum::of(parts.iter().copied()))
            .filter(|sum| parts.iter().all(|part| sum.abs() > ROUNDING * part.abs()));
        let terms = changes(&self.base.plan).map(|(element, change)| (self.increases[element], -change));
        self.lp.add_row(Row::at_most(terms.chain([(self.margin, 1.0)]), dearer.unwrap_or(0.0)));
        self.replies.push(Pooled { reply, idle: 0 });
        true
    }

    /// The replies that bound the last solve, with their weights.
    fn mix(&self) -> Vec<(f64, Plan)> {
        let weights =
            self.lp.duals()[self.first_row..].iter().map(|dual| -dual).zip(&self.replies).filter(|pair| pair.0 > 0.0);
        let total: f64 = weights.clone().map(|pair| pair.0).sum();
        weights.map(|(weight, pooled)| (weight / total, pooled.reply.plan.clone())).collect()
    }

    fn drop_idle(&mut self) {
        for (pooled, dual) in self.replies.iter_mut().zip(&self.lp.duals()[self.first_row..]) {
            pooled.idle = if *dual == 0.0 { pooled.idle + 1 } else { 0 };
        }
        if self.replies.iter().filter(|pooled| pooled.idle > MOST_IDLE).count() > MOST_IDLE as usize {
            let (first_row, replies) = (self.first_row, &self.replies);
            self.lp.retain_rows(|row| row < first_row || replies[row - first_row].idle <= MOST_IDLE);
            self.replies.retain(|pooled| pooled.idle <= MOST_IDLE);
        }
    }
}

impl Adversary<'_> {
    pub(super) fn pool_replies(&mut self, most_solves: usize) -> Result<(), Error> {
        let (costs, base) = (self.costs, self.worst.reply.clone());
        let mut model = Model::new();
        let increases = costs.add_increases(&mut model);
        base.plan.entries().for_each(|(element, value)| model.set_cost(increases[element], -value));
        model.set_offset(-base.offset - base.plan.cost(costs.nominal()));
        let margin = model.continuous(-1.0, f64::NEG_INFINITY, f64::INFINITY);
        let (lp, first_row) = (Lp::new(&model)?, model.rows().len());
        let mut pool = Pool { lp, nominal: costs.nominal(), increases, base, margin, first_row, replies: Vec::new() };
        // A reply that is always dearer than the base would only bring its large numbers into the LP.
        let least_cost = |reply: &Reply| reply.offset + reply.plan.cost(costs.nominal());
        let ceiling = least_cost(&pool.base) + pool.base.plan.cost(costs.deviations());
        let known = [pool.base.clone()].into_iter().chain(self.known.drain(..));
        known.filter(|reply| least_cost(reply) <= ceiling).for_each(|reply| _ = pool.add(reply));

        let mut step = FIRST_STEP;
        for _ in 0..most_solves {
            if self.is_done() {
                break;
            }
            match pool.lp.solve(self.monitor)? {
                LpStatus::Optimal => {}
                LpStatus::Stopped => break,
                status => return Err(Error::SolverFailed(format!("the adversary's LP ended as {status:?}"))),
            }
            let upper = -pool.lp.objective();
            let target = pool.increases.iter().map(|&var| pool.lp.values()[var]).collect_vec();
            // Dropping only after progress keeps the same replies from coming and going for ever.
            if upper < self.worst.upper {
                (self.worst.upper, self.worst.mix) = (upper, pool.mix());
                pool.drop_idle();
            }
            self.cap(upper);
            step = self.cut_off(&mut pool, &target, upper, step)?;
        }
        Ok(())
    }

    /// Walks from the best scenario towards the LP's, which promises `upper`, until a reply refutes that.
    /// Returns the share of the way to begin with next time, which shrinks while the best scenario holds its own.
    fn cut_off(&mut self, pool: &mut Pool, target: &[f64], upper: f64, mut step: f64) -> Result<f64, Error> {
        let target_costs = self.costs.costs(&Scenario::Increases(target.to_vec()));
        while !self.is_done() {
            let Scenario::Increases(best) = &self.worst.scenario else { break };
            let between = best.iter().zip(target).map(|(best, target)| (1.0 - step) * best + step * target).collect();
            let reply = self.query(&self.costs.clamped(between))?;
            let shortfall = upper - reply.offset - reply.plan.cost(&target_costs);
            let refutes = shortfall > CONFIRMED_GAP * (reply.offset.abs() + reply.plan.magnitude(&target_costs));
            let (is_proved, is_worse) = (reply.is_proved(), reply.bound < self.worst.reply.bound);
            if pool.add(reply) && refutes {
                return Ok(if is_worse { (step * SHRINKAGE).max(LEAST_STEP) } else { step });
            }
            if step == 1.0 {
                // The LP's scenario keeps its promise, up to the LP's tolerance.
                self.worst.is_proved = is_proved;
                if !is_proved && !self.monitor.should_stop() {
                    return Err(Error::SolverFailed("a reply could not be proved best".to_owned()));
                }
            }
            step = (GROWTH * step).min(1.0);
        }
        Ok(step)
    }
}
