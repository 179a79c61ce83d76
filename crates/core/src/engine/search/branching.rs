//! Chooses how to split a node: by the problem's rule, or by reliability branching (Achterberg, Koch and Martin,
//! "Branching rules revisited").

use itertools::Itertools;

use super::run::Run;
use crate::Error;
use crate::engine::context::Sight;
use crate::engine::domain::Change;
use crate::engine::problem::Split;
use crate::engine::pseudocosts::Rounding;
use crate::engine::tree::Child;
use crate::engine::{Branching, Problem, Var};
use crate::tolerance::lp::INTEGRALITY;

/// The best candidates by pseudocost, among which strong branching tries the unreliable ones.
const SHORTLIST: usize = 10;
/// Strong branching may spend this many iterations, and beyond them half as many as all other solves.
const FREE_PROBE_ITERATIONS: u64 = 5000;

fn is_fractional(value: f64) -> bool {
    // A cast is much cheaper than `round` on processors without a rounding instruction.
    let fraction = (value - value as i64 as f64).abs();
    fraction > INTEGRALITY && fraction < 1.0 - INTEGRALITY
}

struct Candidate {
    var: Var,
    rises: [f64; 2],
    score: f64,
}

impl<P: Problem> Run<'_, P> {
    pub(super) fn fractional_vars(&self) -> impl Iterator<Item = Var> {
        let values = self.relaxation.lp.values();
        self.integers.iter().copied().filter(move |&var| is_fractional(values[var]))
    }

    /// Splits a node whose LP point is fractional.
    pub(super) fn split_fractional(&mut self) -> Result<Vec<Child>, Error> {
        let (chosen, _) = self.show(None, Sight::Fractional, |problem, context| problem.branch(context));
        let narrows = |child: &Vec<Change>| child.iter().any(|&change| self.domain.is_narrowed_by(change));
        let candidate = match chosen {
            Some(Branching(Split::Children(children))) if children.iter().all(narrows) => {
                return Ok(children.into_iter().map(|child| (child, None)).collect());
            }
            Some(Branching(Split::Variable(var))) if self.fractional_vars().contains(&var) => self.candidate(var),
            _ => self.most_promising()?,
        };

        let Candidate { var, rises, .. } = candidate;
        let value = self.relaxation.lp.values()[var];
        let [down, up] = self.roundings(var);
        let down = (vec![Change::at_most(var, value.floor())], Some(down));
        let up = (vec![Change::at_least(var, value.ceil())], Some(up));
        // A side that looks hopeless is closed first, while the parent's basis is still in place.
        let down_first = rises[0].is_infinite() || (rises[1].is_finite() && value - value.floor() < 0.3);
        Ok(if down_first { vec![down, up] } else { vec![up, down] })
    }

    fn roundings(&self, var: Var) -> [Rounding; 2] {
        let (value, objective) = (self.relaxation.lp.values()[var], self.relaxation.lp.objective());
        [(false, value - value.floor()), (true, value.ceil() - value)].map(|(up, distance)| Rounding {
            var,
            up,
            distance,
            objective,
        })
    }

    fn candidate(&self, var: Var) -> Candidate {
        let rises = self.pseudocosts.expected(var, self.roundings(var)[0].distance);
        Candidate { var, rises, score: self.pseudocosts.score(rises) }
    }

    fn most_promising(&mut self) -> Result<Candidate, Error> {
        let better = |a: &Candidate, b: &Candidate| b.score.total_cmp(&a.score).then(a.var.cmp(&b.var));
        let foremost = self.fractional_vars().max_set_by_key(|&var| self.model.columns[var].priority);
        let candidates = foremost.into_iter().map(|var| self.candidate(var));
        let mut shortlist: Vec<Candidate> = candidates.k_smallest_by(SHORTLIST, better).collect();
        if shortlist.len() > 1 {
            self.probe(&mut shortlist)?;
            shortlist.iter_mut().for_each(|candidate| candidate.score = self.pseudocosts.score(candidate.rises));
        }
        let best = shortlist.into_iter().min_by(better);
        best.ok_or_else(|| Error::SolverFailed("a fractional point has no fractional variable".to_owned()))
    }

    /// Replaces the estimates of unreliable candidates by the results of strong branching. These only guide the
    /// choice: a side that looks infeasible is still solved as a node, where the claim is checked.
    fn probe(&mut self, shortlist: &mut [Candidate]) -> Result<(), Error> {
        let is_unreliable =
            |candidate: &&mut Candidate| self.pseudocosts.observations(candidate.var) < self.settings.reliability;
        let unreliable: Vec<&mut Candidate> = shortlist.iter_mut().filter(is_unreliable).collect();
        let lp = &mut self.relaxation.lp;
        let before = lp.iterations();
        let other_iterations = before - self.counters.probe_iterations;
        if unreliable.is_empty() || self.counters.probe_iterations > FREE_PROBE_ITERATIONS + other_iterations / 2 {
            return Ok(());
        }
        let vars: Vec<Var> = unreliable.iter().map(|candidate| candidate.var).collect();
        let iteration_limit = (2 * other_iterations / self.counters.lp_solves).clamp(10, 100) as usize;
        let limit = self.incumbent.limit(0.0);
        let results = lp.probe(&vars, iteration_limit, limit, self.monitor)?;
        self.counters.probe_iterations += lp.iterations() - before;
        for (candidate, rises) in unreliable.into_iter().zip(results) {
            candidate.rises = rises;
            for (rounding, rise) in self.roundings(candidate.var).into_iter().zip(rises) {
                self.pseudocosts.observe(rounding, rise.min(limit - rounding.objective));
            }
        }
        Ok(())
    }

    /// Splits the range of some integer variable next to its value, whatever that is. `None` if all are fixed.
    pub(super) fn split_anywhere(&self) -> Option<Vec<Child>> {
        let values = self.relaxation.lp.values();
        // Variables that are slightly off an integer are the likely cause; next come those in use.
        let suspicion = |var: Var| ((values[var] - values[var].round()).abs(), values[var].abs());
        let free = self.integers.iter().copied().filter(|&var| self.domain.fixed(var).is_none());
        let var = free.max_by(|&a, &b| suspicion(a).partial_cmp(&suspicion(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        let [lower, upper] = self.domain.bounds(var);
        let below = if values[var].is_finite() { values[var].floor() } else { 0.0 }.min(upper - 1.0).max(lower);
        Some(vec![(vec![Change::at_most(var, below)], None), (vec![Change::at_least(var, below + 1.0)], None)])
    }
}
